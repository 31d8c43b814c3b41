//! How many input vectors make every output of a network 1.

use biodivine_lib_bdd::{Bdd, BddVariableSet, op_function};
use num_bigint::BigUint;
use rayon::prelude::*;
use renesis_net::{Lit, Logic, Node, Truth};

/// Words times nodes.
const ENUMERATION_WORK: usize = 1 << 28;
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
    let variables = BddVariableSet::new_anonymous(support.len() as u16);
    let mut diagrams: Vec<Option<Bdd>> = vec![None; goals.nodes().len()];
    diagrams[0] = Some(variables.mk_false());
    for (&node, variable) in support.iter().zip(variables.variables()) {
        diagrams[node] = Some(variables.mk_var(variable));
    }
    let (mut unread, mut work_left) = (goals.reader_counts(), DIAGRAM_WORK);
    let mut apply = |is_xor: bool, (a, flip_a): (&Bdd, bool), (b, flip_b): (&Bdd, bool)| {
        let operator = |a: Option<bool>, b: Option<bool>| {
            let (a, b) = (a.map(|a| a != flip_a), b.map(|b| b != flip_b));
            if is_xor { op_function::xor(a, b) } else { op_function::and(a, b) }
        };
        let limit = Some(work_left.min(MAX_DIAGRAM_NODES)).filter(|&limit| limit > 0)?;
        let result = Bdd::binary_op_with_limit(limit, a, b, operator);
        work_left = work_left.saturating_sub(result.as_ref().map_or(4 * limit, Bdd::size));
        result
    };
    let (mut all, mut exact) = (variables.mk_true(), true);
    let mut waiting = goals.outputs().to_vec();
    waiting.sort_unstable_by(|a, b| b.cmp(a));
    for (index, &node) in goals.nodes().iter().enumerate() {
        if let Some(fanins) = node.fanins() {
            let [a, b] = fanins.map(|lit| Some((diagrams[lit.node()].as_ref()?, lit.is_complemented())));
            diagrams[index] = a.zip(b).and_then(|(a, b)| apply(matches!(node, Node::Xor(..)), a, b));
            for fanin in fanins.map(Lit::node) {
                unread[fanin] -= 1;
                diagrams[fanin].take_if(|_| unread[fanin] == 0);
            }
        }
        while let Some(goal) = waiting.pop_if(|goal| goal.node() == index) {
            let diagram = diagrams[index].as_ref();
            match diagram.and_then(|diagram| apply(false, (&all, false), (diagram, goal.is_complemented()))) {
                Some(narrowed) => all = narrowed,
                None => exact = false,
            }
        }
    }
    (all.exact_cardinality().into_parts().1, exact)
}
