use fastrand::Rng;
use renesis_net::{Drive, Logic};

use super::*;

pub fn random_logic(inputs: usize, gates: usize, random: &mut Rng) -> Logic {
    let mut logic = Logic::new(inputs);
    while logic.gates().len() < gates {
        let [a, b] = [0, 1].map(|_| Lit::new(random.usize(1..logic.nodes().len()), random.bool()));
        let _ = if random.u8(..4) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
    }
    logic
}

/// The value of every node on every input vector, in bit 0.
pub fn all_vectors(logic: &Logic) -> Vec<Vec<u64>> {
    let inputs = |vector: u64| (0..logic.input_count()).map(|input| vector >> input & 1).collect::<Vec<_>>();
    (0..1 << logic.input_count()).map(|vector| logic.simulate(&inputs(vector))).collect()
}

fn brute_force(logic: &Logic, drives: &[Drive]) -> Vec<[f64; 2]> {
    let (vectors, mut sums) = (all_vectors(logic), vec![[0.0; 2]; logic.nodes().len()]);
    for before in &vectors {
        for now in &vectors {
            let chance = |(input, drive): (usize, &Drive)| {
                let (was, leaving) = (before[input] == 1, drive.leaving(before[input] == 1));
                let step = if before[input] == now[input] { 1.0 - leaving } else { leaving };
                step * if was { drive.p1() } else { 1.0 - drive.p1() }
            };
            let mass: f64 = (1..).zip(drives).map(chance).product();
            for (node, [p1, alpha]) in sums.iter_mut().enumerate() {
                *p1 += mass * (now[node] & 1) as f64;
                *alpha += mass * ((now[node] ^ before[node]) & 1) as f64;
            }
        }
    }
    sums
}

#[test]
fn every_mode_is_within_its_stated_error() {
    let (mut random, mut informative) = (Rng::with_seed(1), 0);
    for round in 0..60 {
        let logic = random_logic(7, 10 + round, &mut random);
        let mut drive = |_| {
            let p1 = f64::from(random.u8(..=20)) / 20.0;
            let share = if round % 2 == 0 { p1.max(1.0 - p1) } else { random.f64() };
            Drive::new(p1, share * 2.0 * p1.min(1.0 - p1)).unwrap()
        };
        let drives: Vec<Drive> = (0..7).map(&mut drive).collect();
        let truth = brute_force(&logic, &drives);
        let check = |tags: &[Tag], errors: f64| {
            assert_eq!(tags.len(), truth.len());
            for (tag, [p1, alpha]) in tags.iter().zip(&truth) {
                assert!((tag.p1 - p1).abs() <= errors * tag.p1_error + 1e-9, "{round}: {tag:?} {p1}");
                assert!((tag.alpha - alpha).abs() <= errors * tag.alpha_error + 1e-9, "{round}: {tag:?}");
            }
        };
        let named: Vec<Lit> =
            logic.gates().step_by(1 + round % 3).map(|gate| Lit::new(gate, false)).collect();
        check(&analytic(&logic, &drives, &named), 1.0);
        check(&sampled(&logic, &drives, Sampling { samples: 5000, seed: round as u64 }), 6.0);
        check(&joint(&logic, &drives, None).tags, 0.0);
        for states in [16, 32, 100] {
            let found = joint(&logic, &drives, Some(states));
            check(&found.tags, 1.0);
            assert!(found.tags.iter().all(|tag| tag.p1_error <= found.budget + 1e-12));
            // A bound of 1 would pass the check without testing anything.
            informative += found.tags.iter().filter(|tag| tag.p1_error > 0.0 && tag.p1_error < 0.2).count();
        }
    }
    assert!(informative > 10, "{informative}");
}

#[test]
fn a_long_carry_chain_is_exact_in_the_joint_mode() {
    let (mut logic, mut carry) = (Logic::new(200), Lit::FALSE);
    for bit in 0..100 {
        let (a, b) = (logic.input(bit), logic.input(100 + bit));
        let differ = logic.xor(a, b);
        logic.xor(differ, carry);
        carry = logic.mux(differ, carry, a);
    }
    let found = joint(&logic, &[Drive::new(0.25, 0.1).unwrap(); 200], Some(4096));
    assert!(found.budget == 0.0 && found.tags.iter().all(Tag::is_exact));
    // The fixed point of c = 1/16 + 6/16 · c.
    assert!((Tag::of(carry, &found.tags).p1 - 0.1).abs() < 1e-12);
}

#[test]
fn a_multiplexer_is_one_gate_in_the_analytic_mode() {
    let mut logic = Logic::new(3);
    let chosen = logic.mux(logic.input(0), logic.input(1), logic.input(2));
    assert_eq!(Tag::of(chosen, &analytic(&logic, &[Drive::UNIFORM; 3], &[chosen])), Tag::exact(0.5, 0.5));
}
