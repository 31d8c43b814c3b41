//! The input vectors that give chosen values on chosen nets.

use num_bigint::BigUint;
use rayon::prelude::*;
use renesis_net::{Drive, Lit, Logic, Node};

use super::count::{count, hits};
use super::sat::{Answer, Oracle};
use crate::tags::Sampling;

pub struct Justification {
    /// Disjoint sets of vectors. Each has an entry per input, `None` where either value will do.
    pub cubes: Vec<Vec<Option<bool>>>,
    /// Whether the cubes are known to hold every vector.
    pub complete: bool,
    /// Bounds on the number of vectors, equal if it is known.
    pub at_least: BigUint,
    pub at_most: BigUint,
    /// Otherwise, the sampled share of all vectors and its standard error.
    pub share: Option<(f64, f64)>,
}

/// Counts the vectors that make all `goals` 1, and lists them in at most `max_cubes` cubes.
pub fn justify(logic: &Logic, goals: &[Lit], max_cubes: usize, sampling: Sampling) -> Justification {
    let goals = cone(logic, goals);
    let ((mut cubes, exhausted), (mut at_most, exact)) =
        rayon::join(|| list(&goals, max_cubes + 1), || count(&goals));
    let size =
        |cube: &Vec<Option<bool>>| BigUint::from(1u8) << cube.iter().filter(|bit| bit.is_none()).count();
    let listed: BigUint = cubes.iter().map(size).sum();
    if exhausted {
        at_most = listed.clone();
    }
    let complete = listed == at_most && cubes.len() <= max_cubes;
    cubes.truncate(max_cubes);
    let at_least = if exact { at_most.clone() } else { listed };
    let share = (at_least != at_most).then(|| sample(&goals, sampling));
    Justification { cubes, complete, at_least, at_most, share }
}

/// The logic that `goals` need, with them as its outputs.
fn cone(logic: &Logic, goals: &[Lit]) -> Logic {
    let mut copy = Logic::new(logic.input_count());
    let mut images: Vec<Lit> = (0..logic.gates().start).map(|node| Lit::new(node, false)).collect();
    for &gate in &logic.nodes()[logic.gates()] {
        images.push(copy.copy_gate(gate, &images));
    }
    goals.iter().for_each(|goal| copy.push_output(goal.translate(&images)));
    copy.pruned()
}

/// Also tells whether there are no more.
fn list(goals: &Logic, limit: usize) -> (Vec<Vec<Option<bool>>>, bool) {
    let mut oracle = Oracle::new(goals);
    goals.outputs().iter().for_each(|&goal| oracle.require_any(&[goal]));
    let mut cubes: Vec<Vec<Option<bool>>> = Vec::new();
    while cubes.len() < limit {
        let vector = match oracle.can_all_hold(&[]) {
            Answer::Yes(vector) => vector,
            Answer::Never => return (cubes, true),
            Answer::Unknown => break,
        };
        let mut needed = needed_inputs(goals, &vector);
        for earlier in &cubes {
            let parting = || (0..vector.len()).filter(|&input| earlier[input] == Some(vector[input] == 0));
            if !parting().any(|input| needed[input]) {
                needed[parting().next().expect("earlier cubes are ruled out")] = true;
            }
        }
        let kept = (0..vector.len()).filter(|&input| needed[input]);
        oracle.require_any(&kept.map(|input| goals.input(input) ^ (vector[input] != 0)).collect::<Vec<_>>());
        cubes.push(vector.iter().zip(needed).map(|(&word, needed)| needed.then_some(word != 0)).collect());
    }
    (cubes, false)
}

/// The backward sweep: inputs whose values in `vector` are enough to fix the outputs.
fn needed_inputs(goals: &Logic, vector: &[u64]) -> Vec<bool> {
    let (values, mut needed) = (goals.simulate(vector), vec![false; goals.nodes().len()]);
    goals.outputs().iter().for_each(|goal| needed[goal.node()] = true);
    for gate in goals.gates().rev() {
        match goals.nodes()[gate] {
            _ if !needed[gate] => {}
            Node::And(a, b) if values[gate] == 0 => {
                let zeros = [a, b].into_iter().filter(|lit| lit.value(&values) == 0).map(Lit::node);
                let reason = zeros.min_by_key(|&node| !needed[node]).expect("an AND is 0 for a reason");
                needed[reason] = true;
            }
            node => node.fanins().into_iter().flatten().for_each(|fanin| needed[fanin.node()] = true),
        }
    }
    needed[1..goals.gates().start].to_vec()
}

fn sample(goals: &Logic, sampling: Sampling) -> (f64, f64) {
    let drives = vec![Drive::UNIFORM; goals.input_count()];
    let in_batch = |batch| {
        u64::from((hits(goals, &sampling.cycles(&drives, batch)[0]) & sampling.lanes(batch)).count_ones())
    };
    let samples = sampling.samples as f64;
    let share = (0..sampling.batch_count()).into_par_iter().map(in_batch).sum::<u64>() as f64 / samples;
    (share, ((share * (1.0 - share)).max(1.0 / samples) / samples).sqrt())
}
