//! Makes variables of the linear forms that a network computes first.
//!
//! A product of wide parities has a huge normal form, and a tiny one once the parities are variables.

use std::cmp::Reverse;

use num_bigint::BigUint;
use renesis_net::{Lit, Logic, Node};

use super::cone::Cone;
use super::power_of_two;

const MAX_INPUTS: usize = 1024;
const MAX_NODES: usize = 1 << 16;

/// The same outputs as a function of independent linear forms of the inputs, which are uniform if the
/// inputs are. `None` if the forms are the inputs themselves, or the network is too large.
pub fn rebase(logic: &Logic) -> Option<Cone> {
    if logic.input_count() > MAX_INPUTS || logic.nodes().len() > MAX_NODES {
        return None;
    }
    // The inputs of each linear node, as a set of bits.
    let mut forms = vec![Some(BigUint::ZERO)];
    forms.extend((0..logic.input_count()).map(|input| Some(power_of_two(input))));
    let mut degrees = vec![1u32; forms.len()];
    for gate in logic.gates() {
        let [a, b] = logic.nodes()[gate].fanins()?.map(Lit::node);
        let is_xor = matches!(logic.nodes()[gate], Node::Xor(..));
        forms.push(forms[a].as_ref().zip(forms[b].as_ref()).filter(|_| is_xor).map(|(a, b)| a ^ b));
        degrees.push(if is_xor { degrees[a].max(degrees[b]) } else { degrees[a].saturating_add(degrees[b]) });
    }
    // For each node that the nonlinear part reads, the highest degree of a product that it enters.
    let mut reach = vec![None; forms.len()];
    logic.outputs().iter().for_each(|output| reach[output.node()] = Some(0));
    for gate in logic.gates().rev().filter(|&gate| forms[gate].is_none()) {
        let own = matches!(logic.nodes()[gate], Node::And(..)).then_some(degrees[gate]);
        for fanin in logic.nodes()[gate].fanins()? {
            reach[fanin.node()] = reach[fanin.node()].max(reach[gate]).max(own);
        }
    }
    let mut front: Vec<usize> =
        (0..forms.len()).filter(|&node| forms[node].is_some() && reach[node].is_some()).collect();
    if front.iter().all(|&node| node <= logic.input_count()) {
        return None;
    }
    front.sort_by_key(|&node| Reverse(reach[node]));

    let mut rebased = Logic::new(logic.input_count());
    let mut images = vec![Lit::FALSE; forms.len()];
    // By leading input: a form, and the new variables whose sum it is.
    let mut rows: Vec<Option<(BigUint, BigUint)>> = vec![None; logic.input_count()];
    let mut rank = 0;
    for node in front {
        let (mut form, mut sum) = (forms[node].clone()?, BigUint::ZERO);
        while let Some(leading) = form.bits().checked_sub(1) {
            let Some((row, variables)) = &rows[leading as usize] else {
                rows[leading as usize] = Some((form, sum ^ power_of_two(rank)));
                sum = power_of_two(rank);
                rank += 1;
                break;
            };
            form ^= row;
            sum ^= variables;
        }
        let terms = (0..rank).filter(|&variable| sum.bit(variable as u64));
        images[node] = rebased.xor_all(&terms.map(|variable| rebased.input(variable)).collect::<Vec<_>>());
        if rebased.nodes().len() > 16 * MAX_NODES {
            return None;
        }
    }
    for gate in logic.gates().filter(|&gate| forms[gate].is_none()) {
        images[gate] = rebased.copy_gate(logic.nodes()[gate], &images);
    }
    let outputs: Vec<Lit> = logic.outputs().iter().map(|output| output.translate(&images)).collect();
    Some(Cone::of(&rebased, &vec![0.5; logic.input_count()], &outputs))
}
