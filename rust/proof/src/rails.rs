//! What a switch network conducts, worked out from its switches alone, backward paths included.

use renesis_net::{Junction, Lit, Logic, Network, Pin, Tree};

use super::solver::{Solver, Verdict};
use super::window::exhaustive_words;

/// Truth values: 64 at a time, or symbolic.
pub trait Boolean {
    type Value: Copy + PartialEq + std::ops::Not<Output = Self::Value>;
    const NEVER: Self::Value;
    fn both(&mut self, left: Self::Value, right: Self::Value) -> Self::Value;
    fn either(&mut self, left: Self::Value, right: Self::Value) -> Self::Value {
        !self.both(!left, !right)
    }
}

struct Words;

impl Boolean for Words {
    type Value = u64;
    const NEVER: u64 = 0;
    fn both(&mut self, left: u64, right: u64) -> u64 {
        left & right
    }
}

impl Boolean for Logic {
    type Value = Lit;
    const NEVER: Lit = Lit::FALSE;
    fn both(&mut self, left: Lit, right: Lit) -> Lit {
        self.and(left, right)
    }
}

fn closed<V: Copy + std::ops::Not<Output = V>>(pin: Pin, inputs: &[V]) -> V {
    if pin.positive { inputs[pin.index as usize] } else { !inputs[pin.index as usize] }
}

fn through_tree<B: Boolean>(algebra: &mut B, tree: &Tree, inputs: &[B::Value]) -> B::Value {
    let (parts, in_series) = match tree {
        Tree::Switch(pin) => return closed(*pin, inputs),
        Tree::Series(parts) => (parts, true),
        Tree::Parallel(parts) => (parts, false),
    };
    parts.iter().fold(if in_series { !B::NEVER } else { B::NEVER }, |so_far, part| {
        let part = through_tree(algebra, part, inputs);
        if in_series { algebra.both(so_far, part) } else { algebra.either(so_far, part) }
    })
}

/// When the true rail conducts, along forward paths.
pub fn true_rail<B: Boolean>(algebra: &mut B, network: &Network, inputs: &[B::Value]) -> B::Value {
    match network {
        Network::Trees { pos, .. } => through_tree(algebra, pos, inputs),
        Network::Shared(graph) => {
            let mut onward = vec![B::NEVER; graph.junction_count()];
            onward[Junction::TRUE.index()] = !B::NEVER;
            for edge in graph.edges.iter().rev() {
                let path = algebra.both(closed(edge.pin, inputs), onward[edge.to.index()]);
                onward[edge.from.index()] = algebra.either(onward[edge.from.index()], path);
            }
            onward[Junction::COMMON.index()]
        }
    }
}

/// When the gate misbehaves: a rail, reached in any direction, disagrees with [`true_rail`].
pub fn fault<B: Boolean>(algebra: &mut B, network: &Network, inputs: &[B::Value]) -> B::Value {
    let value = true_rail(algebra, network, inputs);
    let (pos, neg) = match network {
        Network::Trees { neg, .. } => (value, through_tree(algebra, neg, inputs)),
        Network::Shared(graph) => {
            let mut reached = vec![B::NEVER; graph.junction_count()];
            reached[Junction::COMMON.index()] = !B::NEVER;
            for _ in 0..reached.len() {
                let before = reached.clone();
                let forward = graph.edges.iter().map(|edge| (edge.from, edge.to, edge.pin));
                for (from, to, pin) in
                    forward.clone().chain(forward.rev().map(|(to, from, pin)| (from, to, pin)))
                {
                    let path = algebra.both(reached[from.index()], closed(pin, inputs));
                    reached[to.index()] = algebra.either(reached[to.index()], path);
                }
                if reached == before {
                    break;
                }
            }
            (reached[Junction::TRUE.index()], reached[Junction::FALSE.index()])
        }
    };
    let (only_false, wrong_when_true) = (algebra.both(neg, !pos), algebra.both(value, neg));
    let wrong_when_false = algebra.both(!value, !only_false);
    algebra.either(wrong_when_true, wrong_when_false)
}

/// Whether exactly one rail conducts for every value of the network's own inputs.
pub fn is_sound(network: &Network) -> bool {
    const ENUMERATED_INPUTS: usize = 16;
    let inputs = network.input_count();
    if inputs <= ENUMERATED_INPUTS {
        return exhaustive_words(inputs).all(|words| fault(&mut Words, network, &words) == 0);
    }
    let mut logic = Logic::new(inputs);
    let pins: Vec<Lit> = (0..inputs).map(|input| logic.input(input)).collect();
    let fault = fault(&mut logic, network, &pins);
    let mut solver = Solver::default();
    fault == Lit::FALSE || {
        solver.pose(logic.nodes(), [fault, Lit::FALSE]);
        solver.read_on_demand();
        solver.solve(logic.nodes(), 100_000, u64::MAX) == Verdict::Equal
    }
}
