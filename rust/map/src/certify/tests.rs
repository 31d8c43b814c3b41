use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use renesis_net::Lit;

use super::cores::{Cores, Step};
use super::instance::{Choice, CoverNode, CoverProblem};
use super::relax::Relaxation;
use super::*;
use crate::{Effort, Verification};

fn random_instance(signals: usize, random: &mut Rng) -> CoverProblem {
    let signal = |index: usize| {
        let options = (0..random.usize(1..5)).collect::<Vec<_>>().into_iter().map(|origin| {
            let leaves: Vec<usize> =
                (index.saturating_sub(7)..index).filter(|_| random.u8(..4) == 0).collect();
            // An option with few leaves does more of the work itself.
            Choice { cost: random.i64(0..6) + 7 * (3 - leaves.len().min(3) as i64), leaves, origin }
        });
        CoverNode { options: options.collect(), is_required: index + 4 >= signals, origin: index }
    };
    CoverProblem { signals: (0..signals).map(signal).collect() }
}

/// Tries every option of every signal that is needed.
fn brute_force(instance: &CoverProblem, needed: u128) -> i64 {
    let Some(signal) = needed.checked_ilog2() else { return 0 };
    let rest =
        |option: &Choice| option.leaves.iter().fold(needed ^ 1 << signal, |needed, leaf| needed | 1 << leaf);
    let options = instance.signals[signal as usize].options.iter();
    options.map(|option| option.cost + brute_force(instance, rest(option))).min().unwrap()
}

fn optimum(instance: &CoverProblem) -> i64 {
    let required = instance.signals.iter().enumerate().filter(|(_, signal)| signal.is_required);
    brute_force(instance, required.map(|(index, _)| 1 << index).sum())
}

#[test]
fn the_solver_finds_the_optimum_and_its_bound_holds_wherever_it_stops() {
    let mut random = Rng::with_seed(1);
    for _ in 0..400 {
        let instance = random_instance(random.usize(1..16), &mut random);
        let (best, start) = (optimum(&instance), vec![0; instance.signals.len()]);
        for patience in [usize::MAX, random.usize(..200)] {
            let (polls, floor) = (AtomicUsize::new(0), Mutex::new(0));
            let report = |lower, upper| {
                assert!(
                    std::mem::replace(&mut *floor.lock().unwrap(), lower) <= lower
                        && lower <= best
                        && best <= upper
                );
            };
            let bounds = solve::solve(
                &instance,
                start.clone(),
                &|| polls.fetch_add(1, Ordering::Relaxed) >= patience,
                &report,
            );
            assert_eq!(instance.cost(&bounds.selection), bounds.upper);
            assert!(patience != usize::MAX || (bounds.lower, bounds.upper) == (best, best));
        }
    }
}

#[test]
fn the_cores_alone_reach_the_optimum_from_any_tolls() {
    let (mut random, mut raised) = (Rng::with_seed(2), 0);
    for _ in 0..300 {
        let whole = random_instance(15, &mut random);
        for (instance, start) in reduce::reduce(whole, vec![0; 15]) {
            let (mut relaxation, best) = (Relaxation::new(&instance), optimum(&instance));
            (0..random.usize(..4)).for_each(|_| relaxation.sweep(1.0, false));
            let mut cores =
                Cores::new(&instance, &relaxation.edges, &relaxation.dual(random.i64(1..9)), &|| false);
            let mut ceiling = instance.cost(&start);
            while cores.floor() < ceiling {
                assert!(cores.floor() <= best);
                match cores.step(ceiling) {
                    Step::Found(selection) => ceiling = ceiling.min(instance.cost(&selection)),
                    Step::Finished => break,
                    Step::Raised | Step::Undecided => raised += 1,
                }
            }
            assert_eq!(ceiling, best);
        }
    }
    assert!(raised > 300);
}

#[test]
fn on_random_logic_the_certificate_is_the_brute_force_optimum_and_a_real_network() {
    let mut random = Rng::with_seed(3);
    for round in 0..60 {
        let mut logic = Logic::new(9);
        let mut signals: Vec<Lit> = (0..9).map(|input| logic.input(input)).collect();
        for _ in 0..22 {
            let [a, b] =
                [(); 2].map(|()| signals[random.usize(signals.len() / 2..signals.len())] ^ random.bool());
            signals.push(if random.u8(..4) == 0 { logic.xor(a, b) } else { logic.and(a, b) });
        }
        signals.iter().rev().step_by(2).take(3).for_each(|&lit| logic.push_output(lit));
        let names = |count: usize| (0..count).map(|index| index.to_string()).collect();
        let interface = Interface { inputs: names(9), outputs: names(3), ..Interface::default() };
        let family = Family::load(["tgate", "ecrl", "tgate"][round % 3]).unwrap();
        let mut params = Params::new(&family);
        (params.effort, params.cap, params.input_weight) =
            (Effort::Low, random.u8(2..5), [0.25, 0.0, 0.3, 2.0][round % 4]);
        let options =
            CertifyParams { cut_size: 4, cut_breadth: 1, wants_wcnf: true, ..CertifyParams::default() };
        let (outcome, certificate) = certify(&logic, &interface, &family, &params, &options).unwrap();
        assert_eq!(certificate.maxsat.lower_cost, optimum(&read_wcnf(certificate.wcnf.as_ref().unwrap())));
        let Certificate { lower_pj, upper_pj, shipped_pj, exact, .. } = certificate;
        assert!(
            lower_pj <= upper_pj && upper_pj <= shipped_pj && (exact || family.name == "ecrl"),
            "{round}"
        );
        let audited = crate::audit(&logic, outcome.mapped, &family).unwrap();
        assert_eq!(audited.verification, Verification::Proved);
        assert!((audited.bill.t2_pj + params.input_weight * audited.bill.input_pj - upper_pj).abs() < 1e-9);
    }
}

fn read_wcnf(text: &str) -> CoverProblem {
    let mut signals: Vec<CoverNode> = Vec::new();
    let mut is_required = false;
    for line in text.lines().filter(|line| !line.starts_with('c')) {
        let numbers: Vec<i64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        // Each signal's clause lists its gates, whose own clauses follow.
        let gate = |signals: &mut Vec<CoverNode>, variable: i64| {
            signals
                .last()
                .unwrap()
                .options
                .iter()
                .position(|option| option.origin == -variable as usize)
                .unwrap()
        };
        match (line.starts_with('h'), &numbers[..]) {
            (true, [(1..), 0]) => is_required = true,
            (true, [made, gates @ .., 0]) if -made == signals.len() as i64 + 1 && gates[0] > -made => {
                let options =
                    gates.iter().map(|&gate| Choice { cost: 0, leaves: Vec::new(), origin: gate as usize });
                signals.push(CoverNode {
                    options: options.collect(),
                    is_required: std::mem::take(&mut is_required),
                    origin: 0,
                });
            }
            (true, &[used, leaf, 0]) => {
                let place = gate(&mut signals, used);
                signals.last_mut().unwrap().options[place].leaves.push(leaf as usize - 1);
            }
            (_, &[cost, used, 0]) => {
                let place = gate(&mut signals, used);
                signals.last_mut().unwrap().options[place].cost = cost;
            }
            _ => panic!("{line}"),
        }
    }
    CoverProblem { signals }
}
