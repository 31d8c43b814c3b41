//! The law of the outputs from decision diagrams: the inputs are split by one output after another.

use num_bigint::BigUint;
use renesis_net::Lit;
use renesis_solve::bdd::{Forest, Operator};

use super::Budget;
use super::cone::Cone;
use super::figure::{Law, LawSums};

pub const STEPS: f64 = 6e6;
const MAX_INPUTS: usize = 4096;
/// One operation may take this many steps, which bounds its memory.
const MAX_OPERATION: usize = 1 << 19;
/// What an operation costs however small it is.
const OVERHEAD: usize = 16;

/// A function that the forest keeps, and its [`Forest::plain_size`].
#[derive(Clone, Copy)]
struct Diagram {
    edge: Lit,
    size: usize,
}

impl Diagram {
    fn kept(forest: &mut Forest, edge: Lit) -> Diagram {
        forest.keep(edge);
        Diagram { edge, size: forest.plain_size(edge) }
    }

    fn complemented(self, complement: bool) -> Diagram {
        let edge = self.edge ^ complement;
        Diagram { edge, size: if edge == Lit::FALSE { 1 } else { self.size.max(2) } }
    }
}

pub fn solve(cone: &Cone, budget: &mut Budget) -> Option<Law> {
    if cone.p1.len() > MAX_INPUTS {
        return None;
    }
    let forest = &mut Forest::in_order(cone.p1.len(), usize::MAX);
    let outputs = output_diagrams(cone, forest, budget)?;
    let (mut sums, mut largest) = (LawSums::default(), BigUint::ZERO);
    let mut stack = vec![(Diagram::kept(forest, Lit::TRUE), 0)];
    while let Some((class, depth)) = stack.pop() {
        if let Some(output) = outputs.get(depth) {
            for is_low in [false, true] {
                let part = apply(forest, Operator::And, class, output.complemented(is_low), budget)?;
                if part.edge != Lit::FALSE {
                    stack.push((part, depth + 1));
                }
            }
        } else {
            let probability = forest.probability(class.edge, &cone.p1);
            // Floats cannot order counts that are nearly equal.
            if probability >= sums.likeliest * (1.0 - 1e-9) {
                largest = largest.max(forest.count(class.edge, cone.p1.len()));
            }
            sums.add(probability);
        }
        forest.release(class.edge);
    }
    Some(sums.law(largest))
}

fn output_diagrams(cone: &Cone, forest: &mut Forest, budget: &mut Budget) -> Option<Vec<Diagram>> {
    let mut nodes = vec![Diagram::kept(forest, Lit::FALSE)];
    for var in 0..cone.p1.len() {
        let edge = forest.variable(var);
        nodes.push(Diagram::kept(forest, edge));
    }
    let of = |nodes: &[Diagram], lit: Lit| nodes[lit.node()].complemented(lit.is_complemented());
    let mut unread = cone.logic.reader_counts();
    for &gate in &cone.logic.nodes()[cone.logic.gates()] {
        let [a, b] = gate.fanins().expect("gates follow the inputs");
        nodes.push(apply(forest, Operator::of(gate), of(&nodes, a), of(&nodes, b), budget)?);
        for fanin in [a.node(), b.node()] {
            unread[fanin] -= 1;
            if unread[fanin] == 0 {
                forest.release(nodes[fanin].edge);
            }
        }
    }
    Some(cone.logic.outputs().iter().map(|&output| of(&nodes, output)).collect())
}

fn apply(
    forest: &mut Forest,
    operator: Operator,
    a: Diagram,
    b: Diagram,
    budget: &mut Budget,
) -> Option<Diagram> {
    // A dry run, since a small result can take many steps.
    let limit = budget.0.min(MAX_OPERATION);
    let steps = forest.plain_steps(operator, a.edge, b.edge, limit);
    budget.spend(steps.unwrap_or(limit) + OVERHEAD + (a.size + b.size) / 8)?;
    forest.start_afresh(steps?);
    let edge = forest.apply(operator, a.edge, b.edge).ok()?;
    Some(Diagram::kept(forest, edge))
}
