use fastrand::Rng;
use renesis_net::Lit;

use super::linear::{Row, programs};
use super::*;
use crate::cost::Objective;
use crate::cover::{CoverParams, Guide, Pricers, cover};

/// A chain of random links, each of its latest signal and of inputs, with an output here and there.
fn random_chain(inputs: usize, links: usize, random: &mut Rng) -> Logic {
    let mut logic = Logic::new(inputs);
    let mut carry = logic.input(0);
    for _ in 0..links {
        let [a, b] = [(); 2].map(|()| logic.input(random.usize(..inputs)) ^ random.bool());
        carry = match random.u8(..5) {
            0 => logic.xor(carry, a),
            1 => logic.mux(carry, a, b),
            2 => logic.mux(a, carry, b),
            _ => logic.and(carry, a),
        } ^ random.bool();
        if random.bool() {
            logic.push_output(carry);
        }
    }
    logic.push_output(carry);
    logic.pruned()
}

fn depth(logic: &Logic) -> usize {
    let mut levels = vec![0; logic.nodes().len()];
    for node in logic.gates() {
        levels[node] = 1 + logic.nodes()[node]
            .fanins()
            .unwrap()
            .map(|lit| levels[lit.node()])
            .into_iter()
            .max()
            .unwrap();
    }
    levels.into_iter().max().unwrap()
}

#[test]
fn prefix_networks_keep_the_function_of_any_chain_and_are_shallow() {
    let mut random = Rng::with_seed(1);
    for _ in 0..100 {
        let logic = random_chain(200, 64, &mut random);
        let vectors: Vec<u64> = (0..200).map(|_| random.u64(..)).collect();
        let proposals = prefix_networks(&logic);
        proposals.iter().for_each(|rebuilt| assert_eq!(rebuilt.evaluate(&vectors), logic.evaluate(&vectors)));
        assert!(proposals.iter().any(|rebuilt| 2 * depth(rebuilt) < depth(&logic)));
    }
}

#[test]
fn every_window_proposal_has_the_function_of_its_window() {
    let (mut random, pricers) = (
        Rng::with_seed(2),
        Pricers::new(crate::cost::BillCost { input_weight: 0.25 }, Objective::for_test(3, true)),
    );
    let mut counts = [0; 3];
    for _ in 0..100 {
        let logic = random_chain(random.usize(3..9), 12, &mut random);
        let pricer = &mut pricers.lend(logic.input_count());
        let params = CoverParams { cut_size: 3, breadth: 2, rounds: 1, window: 0 };
        let excerpt = cover(&logic, &Guide::default(), &params, pricer).cover.tidy(pricer);
        for (count, pass) in counts.iter_mut().zip([DAVIO, ELIM, MOWIN]) {
            for proposal in (pass.propose)(&excerpt, &mut random) {
                assert!(table::Table::of(&proposal) == table::Table::of(&logic));
                *count += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

/// The fewest two-input XORs of any program, each of which must compute `rows`.
fn fewest_xors(rows: &[u64], leaves: usize) -> usize {
    let sets: Vec<Row> =
        rows.iter().map(|row| Row::of((0..leaves).filter(|leaf| row >> leaf & 1 == 1), leaves)).collect();
    let count = |program: &linear::Program| {
        let mut values: Vec<u64> =
            (0..leaves).map(|leaf| 1 << leaf).chain(program.sums.iter().map(|_| 0)).collect();
        for sum in program.order(leaves) {
            values[leaves + sum] = program.sums[sum].iter().fold(0, |value, &signal| value ^ values[signal]);
        }
        assert_eq!(&values[leaves..][..rows.len()], rows);
        program.sums.iter().map(|operands| operands.len().saturating_sub(1)).sum()
    };
    programs(&sets, leaves, leaves / 2).iter().map(count).min().unwrap()
}

#[test]
fn linear_programs_compute_their_matrix_and_reach_known_counts() {
    let mut random = Rng::with_seed(3);
    for rows in [1, 5, 20, 140] {
        let leaves = random.usize(2..24);
        let matrix: Vec<u64> = (0..rows).map(|_| random.u64(..1 << leaves)).collect();
        assert!(fewest_xors(&matrix, leaves) <= matrix.iter().map(|row| row.count_ones() as usize).sum());
    }
    let gray_decoder: Vec<u64> = (0..40).map(|bit| (1 << 40) - (1 << bit)).collect();
    assert_eq!(fewest_xors(&gray_decoder, 40), 39);
    // Boyar and Peralta's example: five XORs without cancellation, and four with it.
    assert_eq!(fewest_xors(&[0b0011, 0b0111, 0b1111, 0b1110], 4), 4);
}

#[test]
fn a_parity_is_found_behind_gates_that_are_not_affine() {
    let mut logic = Logic::new(12);
    let mut rails = [logic.input(0), !logic.input(0)];
    for input in 1..12 {
        // A redundant product hides that the two rails are complements.
        let (bit, masked) = (logic.input(input), logic.and(rails[0], !rails[1]));
        rails = [(masked, rails[1]), (rails[1], masked)].map(|(same, other)| logic.mux(bit, other, same));
    }
    logic.push_output(rails[0]);
    let pricers = Pricers::new(crate::cost::BillCost { input_weight: 0.25 }, Objective::for_test(6, true));
    let pricer = &mut pricers.lend(12);
    let params = CoverParams { cut_size: 2, breadth: 2, rounds: 1, window: 0 };
    let gates = cover(&logic.pruned(), &Guide::default(), &params, pricer).cover.tidy(pricer);
    let found = bdec::systems(&gates, &mut Rng::with_seed(0));
    let rebuilt = &found.systems[0].propose(12, pricers.objective())[0];
    assert_eq!((rebuilt.gates().len(), rebuilt.outputs()[0].regular()), (11, Lit::new(23, false)));
}
