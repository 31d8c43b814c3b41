//! Proved intervals for a group that no exact method fits.
//!
//! Blocks of outputs are solved exactly. The whole has at least the entropy of any blocks that share no
//! input, and at most that of one block plus H0 of the others. H1 is subadditive too.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use renesis_net::{Lit, Logic, Node};

use super::cone::Cone;
use super::figure::{Estimate, Figure, Law, input_bits};
use super::{Budget, diagram, enumerate, power_of_two, sample};

const BLOCK_INPUTS: usize = 20;
const BLOCK_OUTPUTS: usize = 6;
const CUTTING_STEPS: f64 = 4e6;
const CUBE_STEPS: f64 = 5e7;

struct Block {
    inputs: Vec<usize>,
    law: Law,
}

pub fn solve(group: &Cone, effort: f64) -> Law {
    let (inputs, outputs) = (group.p1.len(), group.logic.outputs().len());
    let (mut blocks, unsolved) = solve_blocks(group, effort);
    blocks.sort_by(|a, b| b.law.orders[3].lower.total_cmp(&a.law.orders[3].lower));
    let (mut apart, mut taken, mut others) = (Law::flat(0, 0), BTreeSet::new(), unsolved as f64);
    for block in &blocks {
        if block.inputs.iter().any(|input| taken.contains(input)) {
            others += block.law.orders[0].upper;
        } else {
            taken.extend(block.inputs.iter().copied());
            apart.join(&block.law);
        }
    }
    let mut lower = apart.orders.map(|figure| figure.lower);
    let mut upper = apart.orders.map(|figure| figure.upper + others);

    let sample = sample::draw(group, effort);
    lower[0] = lower[0].max((sample.distinct as f64).log2());
    upper[0] = upper[0].min(inputs as f64);
    let summed: f64 = blocks.iter().map(|block| block.law.orders[1].upper).sum();
    upper[1] = upper[1].min(summed + unsolved as f64).min(input_bits(&group.p1));
    let mut most_free = inputs.saturating_sub(outputs);
    for vector in [sample.commonest, vec![false; inputs], vec![true; inputs]] {
        let cube = widen(&group.logic, &vector, &mut Budget::new(CUBE_STEPS * effort));
        let fixed =
            cube.iter().zip(&group.p1).filter_map(|(value, &p1)| Some(if (*value)? { p1 } else { 1.0 - p1 }));
        upper[3] = upper[3].min(fixed.map(|probability| -probability.log2()).sum());
        most_free = most_free.max(cube.iter().filter(|value| value.is_none()).count());
    }
    // The orders descend, and H2 is at most twice H∞.
    upper[2] = upper[2].min(2.0 * upper[3]);
    (1..4).for_each(|order| upper[order] = upper[order].min(upper[order - 1]));
    (0..3).rev().for_each(|order| lower[order] = lower[order].max(lower[order + 1]));

    let estimates = [None, sample.h1, sample.h2, None];
    let orders = std::array::from_fn(|order| {
        let (lower, upper) = (lower[order], upper[order]);
        if upper <= lower {
            return Figure::exactly(lower);
        }
        let inside = |estimate: Estimate| Estimate { value: estimate.value.clamp(lower, upper), ..estimate };
        Figure { lower, upper, estimate: estimates[order].map(inside) }
    });
    let least = power_of_two(most_free).max(below_power(inputs as f64 - upper[3]));
    Law { orders, largest: [least, &apart.largest[1] << (inputs - taken.len())] }
}

/// A whole number a little below 2^`exponent`, whatever the rounding of the exponent.
fn below_power(exponent: f64) -> BigUint {
    let exponent = (exponent - 1e-6).max(0.0);
    BigUint::from((exponent.fract() + 52.0).exp2() as u64) << exponent as usize >> 52
}

/// The blocks that could be solved, and the number of outputs in none.
fn solve_blocks(group: &Cone, effort: f64) -> (Vec<Block>, usize) {
    let mut cutting = Budget::new(CUTTING_STEPS * effort);
    let mut supports: Vec<(Lit, Vec<usize>)> = (group.logic.outputs().iter())
        .map_while(|&output| {
            let cone = group.part(&[output]);
            cutting.spend(cone.logic.nodes().len()).map(|()| (output, cone.sources))
        })
        .collect();
    supports.sort_by_key(|(_, inputs)| inputs.len());
    let mut members: Vec<(Vec<Lit>, BTreeSet<usize>)> = Vec::new();
    for (output, inputs) in supports {
        let fits = |(outputs, read): &&mut (Vec<Lit>, BTreeSet<usize>)| match inputs.len() <= BLOCK_INPUTS {
            true => read.len() + inputs.iter().filter(|input| !read.contains(input)).count() <= BLOCK_INPUTS,
            false => read.len() > BLOCK_INPUTS && outputs.len() < BLOCK_OUTPUTS,
        };
        match members.iter_mut().rev().take(64).find(fits) {
            Some((outputs, read)) => {
                outputs.push(output);
                read.extend(inputs);
            }
            None => members.push((vec![output], inputs.into_iter().collect())),
        }
    }
    let share = effort / members.len().max(2) as f64;
    let (mut blocks, mut unsolved) = (Vec::new(), group.logic.outputs().len());
    for (outputs, _) in members {
        let cone = group.part(&outputs);
        let law = enumerate::solve(&cone, share / 2.0)
            .or_else(|| diagram::solve(&cone, &mut Budget::new(diagram::STEPS * share)));
        if let Some(law) = law {
            unsolved -= outputs.len();
            blocks.push(Block { inputs: cone.sources, law });
        }
    }
    (blocks, unsolved)
}

/// A cube around `vector` on which three-valued simulation shows the outputs to be constant.
fn widen(logic: &Logic, vector: &[bool], budget: &mut Budget) -> Vec<Option<bool>> {
    let mut nodes = vec![Some(false)];
    nodes.extend(vector.iter().copied().map(Some));
    nodes.resize(logic.nodes().len(), None);
    let of = |nodes: &[Option<bool>], lit: Lit| nodes[lit.node()].map(|value| value != lit.is_complemented());
    for input in (1..=vector.len()).take_while(|_| budget.spend(logic.nodes().len()).is_some()) {
        let kept = nodes[input].take();
        for gate in logic.gates() {
            nodes[gate] = match logic.nodes()[gate] {
                Node::And(a, b) => match (of(&nodes, a), of(&nodes, b)) {
                    (Some(false), _) | (_, Some(false)) => Some(false),
                    (a, b) => a.and(b),
                },
                Node::Xor(a, b) => of(&nodes, a).zip(of(&nodes, b)).map(|(a, b)| a != b),
                Node::False | Node::Input => unreachable!("gates follow the inputs"),
            };
        }
        if logic.outputs().iter().any(|&output| of(&nodes, output).is_none()) {
            nodes[input] = kept;
        }
    }
    nodes[1..=vector.len()].to_vec()
}
