use fastrand::Rng;
use renesis_solve::bdd::Weight;

use super::*;
use crate::cost::Objective;
use crate::cover::{CoverParams, Pricers, cover};

const INPUTS: usize = 9;

fn random_logic(random: &mut Rng) -> Logic {
    let mut logic = Logic::new(INPUTS);
    let mut signals: Vec<Lit> = (0..INPUTS).map(|input| logic.input(input)).collect();
    for _ in 0..random.usize(5..150) {
        let [a, b] = [(); 2].map(|()| signals[random.usize(..signals.len())] ^ random.bool());
        signals.push(if random.u8(..6) == 0 { logic.xor(a, b) } else { logic.and(a, b) });
    }
    signals.iter().rev().step_by(7).take(6).for_each(|&lit| logic.push_output(lit));
    logic.pruned()
}

fn every_vector() -> impl Iterator<Item = Vec<u64>> {
    (0..8).map(|word: u64| {
        (0..INPUTS)
            .map(|var| {
                if var < 6 {
                    renesis_net::Truth::var(var).0[0]
                } else {
                    (word >> (var - 6) & 1).wrapping_neg()
                }
            })
            .collect()
    })
}

fn assert_same(before: &Logic, after: &Logic) {
    every_vector().for_each(|inputs| assert_eq!(before.evaluate(&inputs), after.evaluate(&inputs)));
}

#[test]
fn every_step_keeps_the_outputs_and_the_nodes_that_it_traces() {
    let mut random = Rng::with_seed(5);
    let pricers = Pricers::new(crate::cost::BillCost { input_weight: 0.25 }, Objective::for_test(6, true));
    for _ in 0..300 {
        let logic = random_logic(&mut random);
        for draft in [
            balance(&logic, random.bool(), &mut random),
            shorten(&logic, depth(&logic) / 2),
            resubstitute(&logic, Reach::Window(random.usize(4..11)), &mut random),
            resubstitute(&logic, Reach::Whole(&mut Samples::new(logic.input_count())), &mut random),
        ] {
            assert_same(&logic, &draft.logic);
            for inputs in every_vector() {
                let (before, after) = (logic.simulate(&inputs), draft.logic.simulate(&inputs));
                assert!(
                    draft
                        .images
                        .iter()
                        .zip(before)
                        .all(|(image, value)| image.is_none_or(|lit| lit.value(&after) == value))
                );
            }
        }
        assert_same(&logic, &extract(&logic, 100_000).unwrap());
        prefix_networks(&logic).iter().for_each(|network| assert_same(&logic, network));
        reduce(&logic).iter().for_each(|reduced| assert_same(&logic, reduced));
        for weight in [Weight::Vertices, Weight::Switching] {
            collapse(&logic, weight, random.usize(..20_000))
                .iter()
                .for_each(|collapsed| assert_same(&logic, collapsed));
        }
        let pricer = &mut pricers.lend(INPUTS);
        let params = CoverParams { cut_size: 8, breadth: 2, rounds: 1, window: 10 };
        assert_same(
            &logic,
            &unmap(&cover(&logic, &Default::default(), &params, pricer).cover.tidy(pricer), &mut random)
                .logic,
        );
    }
}

#[test]
fn collapsing_finds_a_formula_behind_its_minterms() {
    let mut logic = Logic::new(8);
    let value = |row: usize| {
        ((row & 0x11 == 0x11) ^ (row & 0x22 != 0)) && ((row & 0x44 == 0x44) || (row & 0x88 == 0x80))
    };
    let minterm = |row: usize| (0..8).map(|var| Lit::new(var + 1, row >> var & 1 == 0)).collect::<Vec<_>>();
    let products: Vec<Lit> =
        (0..256).filter(|&row| value(row)).map(|row| logic.and_all(&minterm(row))).collect();
    let sum = logic.or_all(&products);
    logic.push_output(sum);
    assert_eq!(collapse(&logic, Weight::Vertices, 100_000).unwrap().gates().len(), 7);
}

#[test]
fn extraction_factors_a_product_of_sums() {
    let mut logic = Logic::new(6);
    let products: Vec<Lit> =
        (0..9).map(|term| logic.and(logic.input(term / 3), logic.input(3 + term % 3))).collect();
    let sum = logic.or_all(&products);
    logic.push_output(sum);
    assert_eq!(extract(&logic, 1000).unwrap().gates().len(), 5);
}

/// A chain of 24 links from each of the first `starts` places in a ring of 32, every link in its own polarities.
fn rotating_chains(starts: usize, random: &mut Rng) -> Logic {
    let mut logic = Logic::new(64);
    let mut input = |place: usize| logic.input(place) ^ random.bool();
    let ring: Vec<[Lit; 2]> = (0..32).map(|place| [input(place), input(32 + place)]).collect();
    for start in 0..starts {
        let mut carry = ring[start][0];
        for &[generate, propagate] in ring.iter().cycle().skip(start + 1).take(24) {
            let passed = logic.and(propagate, carry);
            carry = logic.or(generate, passed);
        }
        logic.push_output(carry);
    }
    logic
}

#[test]
fn chains_that_overlap_share_their_links_and_a_lone_one_stays() {
    let mut random = Rng::with_seed(3);
    for _ in 0..20 {
        let logic = rotating_chains(32, &mut random);
        let shared = share_chains(&logic).unwrap();
        assert!(2 * shared.gates().len() < logic.gates().len(), "{}", shared.gates().len());
        for _ in 0..100 {
            let inputs: Vec<u64> = (0..64).map(|_| random.u64(..)).collect();
            assert_eq!(shared.evaluate(&inputs), logic.evaluate(&inputs));
        }
    }
    assert!(share_chains(&rotating_chains(1, &mut random)).is_none());
}

#[test]
fn reduction_merges_a_regrouped_copy_and_keeps_what_only_looks_constant() {
    let mut logic = Logic::new(60);
    let inputs: Vec<Lit> = (0..60).map(|input| logic.input(input) ^ (input % 3 == 0)).collect();
    let tree = logic.and_all(&inputs[..12]);
    let chain = inputs[..12].iter().rev().fold(Lit::TRUE, |all, &input| logic.and(all, input));
    let (never, rare) = (logic.xor(tree, chain), logic.and_all(&inputs[12..]));
    [never, rare].into_iter().for_each(|output| logic.push_output(output));
    let reduced = reduce(&logic).unwrap();
    assert_eq!((reduced.outputs()[0], reduced.gates().len()), (Lit::FALSE, 47));
}

fn assert_alike(before: &Logic, after: &Logic) {
    let mut random = Rng::with_seed(8);
    for word in 0..200 {
        let inputs = renesis_proof::input_word(word, before.input_count(), &mut random);
        assert_eq!(before.evaluate(&inputs), after.evaluate(&inputs));
    }
}

/// An adder in which each carry is found from the sum bit before it, as a mapper for tables leaves it.
fn adder_through_its_sums(bits: usize) -> Logic {
    let (mut logic, mut carry) = (Logic::new(2 * bits), Lit::FALSE);
    for bit in 0..bits {
        let [a, b] = [bit, bits + bit].map(|input| logic.input(input));
        let (differ, both, either) = (logic.xor(a, b), logic.and(a, b), logic.or(a, b));
        let sum = logic.xor(differ, carry);
        logic.push_output(sum);
        carry = logic.mux(sum, both, either);
    }
    logic.pruned()
}

#[test]
fn a_carry_that_is_spelled_through_the_sums_still_becomes_a_tree() {
    let logic = adder_through_its_sums(64);
    let networks = prefix_networks(&logic);
    networks.iter().for_each(|network| assert_alike(&logic, network));
    let least = networks.iter().map(depth).min().unwrap();
    assert!(5 * least < depth(&logic), "{least} of {}", depth(&logic));
}

#[test]
fn balancing_shortens_a_chain_and_leaves_what_has_slack() {
    let logic = rotating_chains(1, &mut Rng::with_seed(1));
    let shorter = shorten(&logic, depth(&logic) / 2).logic;
    assert_alike(&logic, &shorter);
    assert!(3 * depth(&shorter) <= 2 * depth(&logic), "{}", depth(&shorter));
    assert_eq!(shorten(&logic, depth(&logic)).logic.gates().len(), logic.gates().len());
}

#[test]
fn resubstitution_sees_past_any_window_and_is_not_fooled_by_rare_values() {
    let mut logic = Logic::new(48);
    let inputs: Vec<Lit> = (0..48).map(|input| logic.input(input) ^ (input % 3 == 0)).collect();
    // All of the first twenty imply one of them, but only a window with twenty leaves could see that.
    let (all, rare) = (logic.and_all(&inputs[..20]), logic.and_all(&inputs[20..]));
    let redundant = logic.and(all, inputs[7]);
    [all, redundant, rare].into_iter().for_each(|output| logic.push_output(output));
    let (mut samples, mut random) = (Samples::new(48), Rng::with_seed(1));
    let mut improved = logic.clone();
    for _ in 0..4 {
        improved = resubstitute(&improved, Reach::Whole(&mut samples), &mut random).logic;
    }
    assert_eq!(improved.outputs()[0], improved.outputs()[1]);
    for wrong in 0..48 {
        let is_set = |input: usize| !inputs[input].is_complemented();
        let word =
            |input: usize| u64::from(is_set(input) != (input == wrong)) | u64::from(is_set(input)) << 1;
        let vector: Vec<u64> = (0..48).map(word).collect();
        assert_eq!(improved.evaluate(&vector), logic.evaluate(&vector));
    }
}
