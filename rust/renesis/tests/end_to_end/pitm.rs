//! `renesis pitm`, against ABC, a brute-force chain, and machines whose laws are known.

use std::collections::HashMap;

use renesis::Design;
use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

const STICKY: &str =
    "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(d)\nt = AND(a, b)\nd = XOR(q, t)\ny = AND(q, a)\n";

fn machine(text: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("m.bench", text);
    sandbox
}

#[track_caller]
fn report(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.renesis(&format!("pitm {arguments} --report r.json")).succeeds();
    sandbox.json("r.json")
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// Two inputs, two outputs and five flip-flops.
fn random_machine(seed: u64) -> String {
    let mut state = seed;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % limit
    };
    let mut text = "INPUT(n0)\nINPUT(n1)\nOUTPUT(n12)\nOUTPUT(n20)\n".to_owned();
    (2..7).for_each(|net| text += &format!("n{net} = DFF(n{})\n", 12 + 2 * net - 3 - below(2)));
    for net in 7..24 {
        let (gate, first) = (["AND", "OR", "NAND", "NOR", "XOR"][below(5)], below(net));
        text += &format!("n{net} = {gate}(n{first}, n{})\n", (first + 1 + below(net - 1)) % net);
    }
    text
}

/// By state and input vector: the vector's probability, the next state, and the flip-flops and outputs.
fn transitions(design: &Design, p1: [f64; 2]) -> Vec<[(f64, usize, usize); 4]> {
    let transition = |state: usize, vector: usize| {
        let inputs: Vec<u64> = (0..7).map(|bit| ((state << 2 | vector) >> bit & 1) as u64).collect();
        let outputs =
            design.logic.evaluate(&inputs).iter().rev().fold(0, |all, bit| all << 1 | bit & 1) as usize;
        let chance = (0..2).map(|bit| if vector >> bit & 1 == 1 { p1[bit] } else { 1.0 - p1[bit] }).product();
        (chance, outputs >> 2, (outputs & 3) << 5 | state)
    };
    (0..32).map(|state| std::array::from_fn(|vector| transition(state, vector))).collect()
}

#[test]
fn random_machines_agree_with_a_brute_force_chain_and_with_abc() {
    let (mut solved, mut refused) = (0, 0);
    for seed in 0..40 {
        let sandbox = machine(&random_machine(seed));
        let design = renesis::read_design(&sandbox.path("m.bench"), &Default::default()).unwrap();
        let table = transitions(&design, [0.3, 0.6]);
        let mut law = vec![0.0; 32];
        law[0] = 1.0;
        for _ in 0..20_000 {
            let mut later: Vec<f64> = law.iter().map(|weight| weight / 2.0).collect();
            for (row, weight) in table.iter().zip(&law) {
                row.iter().for_each(|&(chance, to, _)| later[to] += weight * chance / 2.0);
            }
            law = later;
        }
        let arguments = "m.bench --p1 n0=0.3 --p1 0.6";
        if (0..32).any(|state| law[state] > 0.0 && table[state].iter().all(|edge| edge.1 == state)) {
            assert!(sandbox.renesis(&format!("pitm {arguments}")).stderr.contains("halts"), "{seed}");
            refused += 1;
            continue;
        }
        let found = report(&sandbox, arguments);
        let entropy = law.iter().filter(|&&p| p > 0.0).map(|p| -p * p.log2()).sum();
        assert_near(&found["entropy_bits"], entropy, 1e-9);
        let flip_flops = design.interface.inputs[2..].iter().map(|name| &found["flip_flops"][name]);
        for (bit, net) in flip_flops.chain(["n12", "n20"].map(|name| &found["outputs"][name])).enumerate() {
            let (mut p1, mut alpha) = (0.0, 0.0);
            for (row, weight) in table.iter().zip(&law) {
                for &(first, to, now) in row {
                    p1 += weight * first * (now >> bit & 1) as f64;
                    for &(second, _, later) in &table[to] {
                        alpha += weight * first * second * ((now ^ later) >> bit & 1) as f64;
                    }
                }
            }
            assert_near(&net["p1"], p1, 1e-9);
            assert_near(&net["alpha"], alpha, 1e-9);
        }
        solved += 1;
        if solved <= 6 {
            let script = "read_bench m.bench; strash; zero; reach -y -v";
            let log = Run::of(sandbox.command("berkeley-abc").args(["-c", script])).succeeds();
            let count = log.rsplit_once("Reachable states = ").unwrap().1.split('.').next().unwrap();
            assert_eq!(found["reachable_states"].to_string(), count, "{seed}");
        }
    }
    assert!(solved >= 10 && refused >= 2, "{solved} {refused}");
}

fn counter(bits: usize) -> String {
    let stage =
        |n: usize| format!("q{n} = DFF(d{n})\nd{n} = XOR(q{n}, c{n})\nc{} = AND(q{n}, c{n})\n", n + 1);
    format!("INPUT(c0)\nOUTPUT(c{bits})\n{}", (0..bits).map(stage).collect::<String>())
}

fn shift_register(bits: usize) -> String {
    let stages: String = (1..=bits).map(|n| format!("q{n} = DFF(q{})\n", n - 1)).collect();
    format!("INPUT(q0)\nOUTPUT(q{bits})\n{stages}")
}

#[test]
fn periodic_and_slow_counters_are_exact() {
    for enable in [1.0, 1e-9] {
        let found = report(&machine(&counter(10)), &format!("m.bench --p1 {enable}"));
        assert_eq!((&found["reachable_states"], &found["kind"]), (&1024.into(), &"exact".into()));
        assert_near(&found["entropy_bits"], 10.0, 1e-9);
        assert_near(&found["flip_flops"]["q3"]["alpha"], enable / 8.0, enable * 1e-9);
    }
}

#[test]
fn a_densely_connected_chain_is_within_its_bound() {
    let found = report(&machine(&shift_register(14)), "m.bench --p1 0.25");
    let entropy = 14.0 * (2.0 - 0.75 * 3f64.log2());
    let [lower, upper] = ["lower", "upper"].map(|end| found["entropy"][end].as_f64().unwrap());
    assert_eq!(found["kind"], "bounded");
    assert!(lower <= entropy && entropy <= upper && upper - lower < 1e-6, "{lower} {upper}");
}

/// The first cycle stores `a` in `kept` for ever. `t` then toggles if `runs` is 1.
fn fork(runs: &str) -> String {
    format!(
        "INPUT(a)\nOUTPUT(t)\nstarted = DFF(one)\nkept = DFF(keep)\nt = DFF(flip)\nfirst = NOT(started)\n\
         one = OR(started, first)\ntake = AND(first, a)\nkeep = OR(kept, take)\nflip = XOR(t, {runs})\n"
    )
}

#[test]
fn closed_classes_are_weighted_and_transient_states_are_not() {
    let found = report(&machine(&fork("started")), "m.bench --p1 0.25");
    let law: HashMap<String, f64> = serde_json::from_value(found["law"]["likeliest"].clone()).unwrap();
    assert_eq!((law.len(), &found["reachable_states"]), (4, &5.into()));
    assert_eq!(found["law"]["closed_classes"], 2);
    assert_near(&law["101"].into(), 0.375, 1e-12);
    assert_near(&law["110"].into(), 0.125, 1e-12);
}

#[test]
fn a_machine_that_may_halt_is_refused_and_nothing_is_written() {
    let sandbox = machine(&fork("kept"));
    for (options, chance) in [("", "probability 0.75 (exact)"), ("--max-states 0", "of 64 sampled runs")] {
        let run = sandbox.renesis(&format!("pitm m.bench --p1 0.25 --report r.json --saif m.saif {options}"));
        assert_eq!(run.status, Some(1));
        assert!(run.stderr.contains("started=1 kept=0 t=0") && run.stderr.contains(chance), "{}", run.stderr);
        assert_eq!(sandbox.listing(), ["m.bench"]);
    }
    assert_eq!(report(&sandbox, "m.bench --p1 a=1")["reachable_states"], 3);
}

#[test]
fn stated_initial_values_are_the_start() {
    let sandbox = Sandbox::with(&[]);
    let ring = ".model m\n.inputs\n.outputs a\n.latch c a 1\n.latch a b 0\n.latch b c 0\n.end\n";
    sandbox.write("m.blif", ring);
    assert_near(&report(&sandbox, "m.blif")["flip_flops"]["b"]["p1"], 1.0 / 3.0, 1e-12);
}

#[test]
fn wide_inputs_are_not_enumerated() {
    let names: Vec<String> = (0..200).map(|bit| format!("x[{bit}]")).collect();
    let inputs: String = names.iter().map(|name| format!("INPUT({name})\n")).collect();
    let sandbox = machine(&format!("{inputs}OUTPUT(q)\nq = DFF(d)\nd = XOR({})\n", names.join(", ")));
    let found = report(&sandbox, "m.bench --p1 x=0.01");
    assert_near(&found["flip_flops"]["q"]["p1"], (1.0 - 0.98f64.powi(200)) / 2.0, 1e-12);
}

#[test]
fn a_large_machine_is_counted_symbolically_and_sampled() {
    let sandbox = machine(&shift_register(70));
    let found = report(&sandbox, "m.bench --p1 0.25 --cycles 2000");
    assert_eq!(found["reachable"]["lower"], (1u128 << 70).to_string());
    assert!(found["kind"] == "sampled" && found["entropy_bits"].is_null() && found["never_halts"] == true);
    let net = &found["flip_flops"]["q70"];
    assert_near(&net["alpha"], 0.375, 5.0 * net["alpha_error"].as_f64().unwrap().min(0.002));
    assert_eq!(found, report(&sandbox, "m.bench --p1 0.25 --cycles 2000"));
}

#[test]
fn bad_input_is_named() {
    let sandbox = machine(STICKY);
    sandbox.write("plain.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n");
    for (arguments, status, cause) in [
        ("plain.bench", 1, "no flip-flops"),
        ("m.bench --p1 z=0.5", 2, "`z` is not an input"),
        ("m.bench --p1 q=0.5", 2, "`q` is a flip-flop"),
        ("m.bench --p1 a=nan", 2, "from 0 to 1"),
        ("m.bench --saif m.bench", 2, "is an input of this run"),
        ("m.bench --saif x --report x", 2, "two outputs"),
    ] {
        let run = sandbox.renesis(&format!("pitm {arguments}"));
        assert!(run.status == Some(status) && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn map_reads_the_saif_for_the_machine_and_for_a_block_that_it_drives() {
    let sandbox = machine(&STICKY.replace('q', "s.q[0]"));
    sandbox.write("next.bench", "INPUT(y)\nINPUT(b)\nOUTPUT(z)\nz = AND(y, b)\n");
    let found = report(&sandbox, "m.bench --p1 b=0.2 --saif m.saif");
    assert_near(&found["flip_flops"]["s.q[0]"]["deviation"], -0.4, 1e-12);
    for (block, net, p1, alpha) in
        [("m", "s.q[0]", 0.5, 0.1), ("m", "b", 0.2, 0.32), ("next", "y", 0.25, 0.3)]
    {
        sandbox.renesis(&format!("map {block}.bench --saif m.saif --report map.json")).succeeds();
        let workload = &sandbox.json("map.json")["modules"][0]["workload"];
        assert_eq!(workload["unmatched"], serde_json::json!([]));
        assert_near(&workload["inputs"][net]["p1"], p1, 1e-6);
        assert_near(&workload["inputs"][net]["alpha"], alpha, 1e-6);
    }
}
