//! How many input vectors make every output of a network 1.

use num_bigint::BigUint;
use rayon::prelude::*;
use renesis_net::{Lit, Logic, Node, Truth};
use renesis_solve::bdd::{Forest, Operator};

/// Words times nodes.
const ENUMERATION_WORK: usize = 1 << 28;
/// Nodes are counted as by [`Forest::plain_size`].
const MAX_DIAGRAM_NODES: usize = 1 << 18;
/// The nodes of all diagrams together.
const DIAGRAM_WORK: usize = 1 << 23;
const MAX_VARIABLES: usize = 60_000;

/// An upper bound on the count, and whether it is exact.
pub fn count(goals: &Logic) -> (BigUint, bool) {
    let support = support(goals);
    let (count, exact) =
        if support.len() <= 6 + (ENUMERATION_WORK / goals.nodes().len()).max(1).ilog2() as usize {
            (enumerate(goals, &support).into(), true)
        } else if support.len() <= MAX_VARIABLES {
            by_diagram(goals, &support)
        } else {
            (BigUint::from(1u8) << support.len(), false)
        };
    (count << (goals.input_count() - support.len()), exact)
}

/// The lanes in which every output is 1.
pub fn hits(goals: &Logic, inputs: &[u64]) -> u64 {
    goals.evaluate(inputs).into_iter().fold(!0, |all, goal| all & goal)
}

/// The input nodes that are read, in depth-first order, which keeps related ones together.
fn support(goals: &Logic) -> Vec<usize> {
    let (mut visited, mut inputs) = (vec![false; goals.nodes().len()], Vec::new());
    let mut stack: Vec<Lit> = goals.outputs().iter().rev().copied().collect();
    while let Some(node) = stack.pop().map(Lit::node) {
        if !std::mem::replace(&mut visited[node], true) {
            inputs.extend((goals.nodes()[node] == Node::Input).then_some(node));
            stack.extend(goals.nodes()[node].fanins().into_iter().flatten().rev());
        }
    }
    inputs
}

fn enumerate(goals: &Logic, support: &[usize]) -> u64 {
    let in_word = |word| {
        let mut inputs = vec![0; goals.input_count()];
        support
            .iter()
            .enumerate()
            .for_each(|(variable, node)| inputs[node - 1] = Truth::var_word(variable, word));
        u64::from(hits(goals, &inputs).count_ones())
    };
    let lanes: u64 = (0..1usize << support.len().saturating_sub(6)).into_par_iter().map(in_word).sum();
    lanes >> 6usize.saturating_sub(support.len())
}

/// A goal whose diagram does not fit is left out, which can only raise the count.
fn by_diagram(goals: &Logic, support: &[usize]) -> (BigUint, bool) {
    let mut forest = Forest::in_order(support.len(), usize::MAX);
    let mut diagrams: Vec<Option<Lit>> = vec![None; goals.nodes().len()];
    diagrams[0] = Some(Lit::FALSE);
    for (var, &node) in support.iter().enumerate() {
        diagrams[node] = Some(forest.variable(var));
    }
    diagrams.iter().flatten().for_each(|&edge| forest.keep(edge));
    let (mut unread, mut work_left) = (goals.reader_counts(), DIAGRAM_WORK);
    // A guess at the steps of the next operation.
    let mut last_size = 0;
    let mut apply = |forest: &mut Forest, operator, a, b| {
        let limit = Some(work_left.min(MAX_DIAGRAM_NODES)).filter(|&limit| limit > 0)?;
        forest.start_afresh(last_size);
        forest.max_vertices = forest.size() + limit;
        let sized = forest.apply(operator, a, b).ok().map(|edge| (edge, forest.plain_size(edge)));
        let sized = sized.filter(|&(edge, size)| edge.is_constant() || size <= limit);
        // A failure costs more than a success, so that a hopeless network is soon given up.
        work_left = work_left.saturating_sub(sized.map_or(4 * limit, |(_, size)| size));
        last_size = sized.map_or(limit, |(_, size)| size);
        sized.map(|(edge, _)| edge).inspect(|&edge| forest.keep(edge))
    };
    let of = |diagrams: &[Option<Lit>], lit: Lit| Some(diagrams[lit.node()]? ^ lit.is_complemented());
    let (mut all, mut exact) = (Lit::TRUE, true);
    forest.keep(all);
    let mut waiting = goals.outputs().to_vec();
    waiting.sort_unstable_by(|a, b| b.cmp(a));
    for (index, &node) in goals.nodes().iter().enumerate() {
        if let Some(fanins) = node.fanins() {
            let [a, b] = fanins.map(|lit| of(&diagrams, lit));
            diagrams[index] = a.zip(b).and_then(|(a, b)| apply(&mut forest, Operator::of(node), a, b));
            for fanin in fanins.map(Lit::node) {
                unread[fanin] -= 1;
                if let Some(spent) = diagrams[fanin].take_if(|_| unread[fanin] == 0) {
                    forest.release(spent);
                }
            }
        }
        while let Some(goal) = waiting.pop_if(|goal| goal.node() == index) {
            match of(&diagrams, goal).and_then(|goal| apply(&mut forest, Operator::And, all, goal)) {
                Some(narrowed) => forest.release(std::mem::replace(&mut all, narrowed)),
                None => exact = false,
            }
        }
    }
    (forest.count(all, support.len()), exact)
}
