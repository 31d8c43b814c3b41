//! The law of the outputs from decision diagrams: the inputs are split by one output after another.

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariableSet, op_function};
use num_bigint::BigUint;
use renesis_net::{Lit, Node};

use super::Budget;
use super::cone::Cone;
use super::figure::{Law, Tally};

pub const STEPS: f64 = 6e6;
const MAX_INPUTS: usize = 4096;
/// One operation may take this many steps, which bounds its memory.
const MAX_OPERATION: usize = 1 << 19;
/// What an operation costs however small it is.
const OVERHEAD: usize = 16;

type Operator = fn(Option<bool>, Option<bool>) -> Option<bool>;

pub fn solve(cone: &Cone, budget: &mut Budget) -> Option<Law> {
    if cone.p1.len() > MAX_INPUTS {
        return None;
    }
    let variables = BddVariableSet::new_anonymous(cone.p1.len() as u16);
    let outputs = output_diagrams(cone, &variables, budget)?;
    let (mut tally, mut largest) = (Tally::default(), BigUint::ZERO);
    let mut stack = vec![(variables.mk_true(), 0)];
    while let Some((class, depth)) = stack.pop() {
        let Some(output) = outputs.get(depth) else {
            let probability = probability(&class, &cone.p1);
            // Floats cannot order counts that are nearly equal.
            if probability >= tally.likeliest * (1.0 - 1e-9) {
                largest = largest.max(class.exact_cardinality().magnitude().clone());
            }
            tally.add(probability);
            continue;
        };
        for operator in [op_function::and as Operator, op_function::and_not] {
            let part = apply(&class, output, operator, budget)?;
            if !part.is_false() {
                stack.push((part, depth + 1));
            }
        }
    }
    Some(tally.law(largest))
}

fn output_diagrams(cone: &Cone, variables: &BddVariableSet, budget: &mut Budget) -> Option<Vec<Bdd>> {
    let mut nodes = vec![variables.mk_false()];
    nodes.extend(variables.variables().into_iter().map(|variable| variables.mk_var(variable)));
    let of = |nodes: &[Bdd], lit: Lit| match lit.is_complemented() {
        true => nodes[lit.node()].not(),
        false => nodes[lit.node()].clone(),
    };
    for gate in cone.logic.gates() {
        let (a, b, operator) = match cone.logic.nodes()[gate] {
            Node::And(a, b) => (a, b, op_function::and as Operator),
            Node::Xor(a, b) => (a, b, op_function::xor as Operator),
            Node::False | Node::Input => unreachable!("gates follow the inputs"),
        };
        nodes.push(apply(&of(&nodes, a), &of(&nodes, b), operator, budget)?);
    }
    Some(cone.logic.outputs().iter().map(|&output| of(&nodes, output)).collect())
}

fn apply(a: &Bdd, b: &Bdd, operator: Operator, budget: &mut Budget) -> Option<Bdd> {
    // A dry run, since a small result can take many steps.
    let limit = budget.0.min(MAX_OPERATION);
    let steps = Bdd::check_binary_op(limit, a, b, operator).map(|(_, steps)| steps);
    budget.spend(steps.unwrap_or(limit) + OVERHEAD + (a.size() + b.size()) / 8)?;
    steps.map(|_| Bdd::binary_op(a, b, operator))
}

fn probability(diagram: &Bdd, p1: &[f64]) -> f64 {
    let mut nodes = vec![0.0, 1.0];
    for node in (2..diagram.size()).map(BddPointer::from_index) {
        let p1 = p1[diagram.var_of(node).to_index()];
        let [low, high] =
            [diagram.low_link_of(node), diagram.high_link_of(node)].map(|to| nodes[to.to_index()]);
        nodes.push((1.0 - p1) * low + p1 * high);
    }
    nodes[diagram.size() - 1]
}
