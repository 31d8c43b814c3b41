//! Random logic must map to an equivalent network within the cap, whatever the family and thread count.

use renesis_map::{Accept, Effort, Outcome, Params, Pass, Verification, map};
use renesis_net::{Interface, Lit, Logic};
use renesis_tech::Family;

fn random_logic(seed: u64, inputs: usize, gates: usize) -> Logic {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut logic = Logic::new(inputs);
    let mut signals: Vec<Lit> = (0..inputs).map(|input| logic.input(input)).collect();
    for _ in 0..gates {
        let reach = if random.bool() { signals.len() } else { signals.len().min(8) };
        let [a, b, c] = [(); 3].map(|()| signals[signals.len() - 1 - random.usize(..reach)] ^ random.bool());
        signals.push(match random.u8(..6) {
            0 => logic.xor(a, b),
            1 => logic.mux(a, b, c),
            _ => logic.and(a, b),
        });
    }
    logic.push_output(Lit::TRUE);
    for _ in 0..2 + gates / 8 {
        logic.push_output(signals[random.usize(..signals.len())] ^ random.bool());
    }
    logic
}

/// Each layer reads only the one before, and every signal of it several times. The XOR keeps signals from
/// becoming constant, and some are redundant copies, which only the cover sees through.
fn deep_logic(seed: u64, width: usize, depth: usize) -> Logic {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut logic = Logic::new(width);
    let mut signals: Vec<Lit> = (0..width).map(|input| logic.input(input)).collect();
    for _ in 0..depth {
        random.shuffle(&mut signals);
        for place in 0..width {
            let [a, b, c] = [0, 1, 2].map(|step| signals[(place + step) % width] ^ random.bool());
            let product = logic.and(b, c);
            signals[place] = logic.xor(a, product);
            if random.u8(..4) == 0 {
                let never = logic.and(product, !b);
                signals[place] = logic.or(signals[place], never);
            }
        }
    }
    signals.into_iter().for_each(|signal| logic.push_output(signal));
    logic
}

fn mapped(logic: &Logic, family: &Family, params: &Params) -> Outcome {
    let names = |prefix: &str, count: usize| (0..count).map(|index| format!("{prefix}{index}")).collect();
    let (inputs, outputs) = (names("x", logic.input_count()), names("y", logic.outputs().len()));
    map(logic, &Interface { inputs, outputs, ..Interface::default() }, family, params).unwrap()
}

#[test]
fn every_family_and_cap_gives_an_equivalent_network() {
    let mut random = fastrand::Rng::with_seed(7);
    for family in Family::built_in() {
        for cap in 2..=8 {
            for inputs in [3, 9, 30] {
                let logic = random_logic(random.u64(..), inputs, random.usize(1..120));
                let mut params = Params::new(&family);
                params.cap = cap;
                let outcome = mapped(&logic, &family, &params);
                assert_eq!(outcome.verification, Verification::Proved);
                assert!(outcome.mapped.series_depth() <= cap as usize);
                assert!(outcome.t1_pj <= outcome.bill.t2_pj);
                let vectors: Vec<u64> = (0..inputs).map(|_| random.u64(..)).collect();
                assert_eq!(outcome.mapped.evaluate(&vectors), logic.evaluate(&vectors));
            }
        }
    }
}

#[test]
fn deep_reconvergent_logic_is_mapped_and_proved() {
    let mut random = fastrand::Rng::with_seed(13);
    let low = Family::built_in().into_iter().map(|family| (family, Effort::Low, 150));
    let default = ["tgate", "ecrl"].map(|name| (Family::load(name).unwrap(), Effort::Default, 60));
    for (family, effort, depth) in low.chain(default) {
        let logic = deep_logic(random.u64(..), random.usize(9..12), depth);
        let mut params = Params::new(&family);
        (params.effort, params.cap) = (effort, random.u8(2..=6));
        let outcome = mapped(&logic, &family, &params);
        assert_eq!(outcome.verification, Verification::Proved);
        let vectors: Vec<u64> = (0..logic.input_count()).map(|_| random.u64(..)).collect();
        assert_eq!(outcome.mapped.evaluate(&vectors), logic.evaluate(&vectors));
    }
}

#[test]
fn a_layer_of_deep_logic_costs_no_more_than_one_of_shallow_logic() {
    for name in ["tgate", "ecrl"] {
        let family = Family::load(name).unwrap();
        let mut params = Params::new(&family);
        params.effort = Effort::Low;
        let per_layer =
            |seed, depth| mapped(&deep_logic(seed, 12, depth), &family, &params).bill.t2_pj / depth as f64;
        let shallow = (0..8).map(|seed| per_layer(seed, 12)).sum::<f64>() / 8.0;
        let deep = per_layer(8, 400);
        assert!(deep < 1.1 * shallow, "{name}: {deep} pJ against {shallow}");
    }
}

#[test]
fn the_thread_count_changes_nothing() {
    let logic = random_logic(3, 40, 16_000);
    assert!(logic.pruned().gates().len() > 10_000, "large enough to be divided into regions");
    for (name, effort, logic) in [
        ("tgate", Effort::Low, logic),
        ("tgate", Effort::High, random_logic(5, 40, 200)),
        ("ecrl", Effort::Default, random_logic(4, 40, 600)),
    ] {
        let family = Family::load(name).unwrap();
        let mut params = Params::new(&family);
        params.effort = effort;
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| mapped(&logic, &family, &params)).mapped
        });
        assert!(one == three);
    }
}

#[test]
fn the_bill_of_a_wide_and_is_as_worked_by_hand() {
    let mut logic = Logic::new(8);
    let inputs: Vec<Lit> = (0..8).map(|input| logic.input(input)).collect();
    let all = logic.and_all(&inputs);
    logic.push_output(all);
    let family = Family::load("tgate").unwrap();
    let outcome = mapped(&logic, &family, &Params::new(&family));
    // Eight in series break the cap of six, so one gate reads another: two switches, beside the pad.
    let pj = |femtofarads: f64| 1.1 * 1.1 * femtofarads / 1000.0;
    assert!((outcome.t1_pj - pj(3.4)).abs() < 1e-9);
    assert!((outcome.bill.t2_pj - pj(3.4 + 2.0 * 1.7)).abs() < 1e-9);
    assert!((outcome.bill.input_pj - pj(16.0 * 1.7)).abs() < 1e-9);
}

#[test]
fn a_long_chain_and_wide_gates_map_on_a_small_stack() {
    let mut logic = Logic::new(10_000);
    let inputs: Vec<Lit> = (0..10_000).map(|input| logic.input(input)).collect();
    let link = |last, step: usize| {
        if step.is_multiple_of(3) {
            logic.xor(last, inputs[step % 61])
        } else {
            !logic.and(last, inputs[step % 61])
        }
    };
    let chain = (1..30_000).fold(inputs[0], link);
    for output in [chain, logic.and_all(&inputs), logic.xor_all(&inputs)] {
        logic.push_output(output);
    }
    let family = Family::load("tgate").unwrap();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(512 << 10).build().unwrap();
    assert_eq!(
        pool.install(|| mapped(&logic, &family, &Params::new(&family))).verification,
        Verification::Proved
    );
}

#[test]
fn more_effort_saves_energy() {
    let family = Family::load("tgate").unwrap();
    let [low, default, high] = [Effort::Low, Effort::Default, Effort::High].map(|effort| {
        let mut params = Params::new(&family);
        params.effort = effort;
        let bills = (0..4).map(|seed| mapped(&random_logic(seed, 12, 100), &family, &params).bill);
        bills.map(|bill| bill.t2_pj + 0.25 * bill.input_pj).sum::<f64>()
    });
    assert!(high < default && default < low, "{high} {default} {low}");
}

#[test]
fn a_gate_absorbs_its_fanins_beyond_the_width_of_a_cut() {
    let mut logic = Logic::new(16);
    let inputs: Vec<Lit> = (0..16).map(|input| logic.input(input)).collect();
    let products: Vec<Lit> = inputs.chunks(4).map(|factors| logic.and_all(factors)).collect();
    let sum = logic.or_all(&products);
    logic.push_output(sum);
    let family = Family::load("tgate").unwrap();
    let outcome = mapped(&logic, &family, &Params::new(&family));
    assert_eq!((outcome.mapped.gates().len(), outcome.bill.devices), (1, 32));
}

#[test]
fn the_passes_propose_only_equivalent_networks_and_never_regress() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut kept = 0;
    for (name, cap) in [("tgate", 2), ("tgate", 6), ("ecrl", 3), ("ecrl", 6), ("2lal", 4)] {
        let family = Family::load(name).unwrap();
        for accept in [Accept::Objective, Accept::Dominance].repeat(2) {
            let logic = random_logic(random.u64(..), random.usize(4..20), random.usize(20..120));
            let mut params = Params::new(&family);
            (params.cap, params.effort) = (cap, Effort::Low);
            let plain = mapped(&logic, &family, &params);
            (params.passes, params.accept) = (Some(Pass::all().to_vec()), accept);
            let outcome = mapped(&logic, &family, &params);
            let audited = renesis_map::audit(&logic, outcome.mapped.clone(), &family).unwrap();
            assert_eq!((audited.verification, audited.bill), (Verification::Proved, outcome.bill));
            assert!(outcome.mapped.series_depth() <= cap as usize);
            let mut standing = plain.receipts[0].after.unwrap();
            for receipt in &outcome.receipts[1..] {
                let after = receipt.after.unwrap();
                assert!(!receipt.refused.contains_key("not equivalent"), "{receipt:?}");
                assert_eq!((receipt.before, receipt.accepted), (Some(standing), after != standing));
                assert!(after.objective_pj <= standing.objective_pj);
                assert!(
                    accept == Accept::Objective
                        || after.t1_pj <= standing.t1_pj && after.t2_pj <= standing.t2_pj
                );
                (standing, kept) = (after, kept + receipt.kept);
            }
            assert_eq!((standing.t1_pj, standing.total_pj), (outcome.t1_pj, outcome.bill.total_pj));
        }
    }
    assert!(kept > 10, "only {kept} candidates were kept");
}
