//! The six re-synthesis passes, their options and their receipts.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// A module with inputs `a` and `b` of `width` bits, and an output for each expression.
fn module(width: usize, wires: &str, outputs: impl IntoIterator<Item = String>) -> String {
    let outputs: Vec<String> = outputs.into_iter().collect();
    let assignments: String =
        outputs.iter().enumerate().map(|(bit, value)| format!("assign y[{bit}] = {value};\n")).collect();
    let (top, last) = (width - 1, outputs.len() - 1);
    format!("module top (input [{top}:0] a, b, output [{last}:0] y);\n{wires}{assignments}endmodule\n")
}

fn parity(bits: impl Iterator<Item = usize>) -> String {
    bits.map(|bit| format!("a[{bit}]")).collect::<Vec<_>>().join(" ^ ")
}

fn ripple_adder(width: usize) -> String {
    let carry = |bit: usize| {
        format!("wire c{} = a[{bit}] & b[{bit}] | a[{bit}] & c{bit} | b[{bit}] & c{bit};\n", bit + 1)
    };
    let wires = format!("wire c0 = 0;\n{}", (0..width).map(carry).collect::<String>());
    module(width, &wires, (0..width).map(|bit| format!("a[{bit}] ^ b[{bit}] ^ c{bit}")))
}

fn sliding_parities() -> String {
    module(20, "", (0..6).map(|first| parity(first..first + 14)))
}

/// Maps `source` at low effort, has Yosys prove the result, and returns the report.
fn mapped(source: &str, options: &str) -> Value {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("top.v", source);
    sandbox.renesis(&format!("map top.v --effort low --report r.json --verilog out.v {options}")).succeeds();
    sandbox.prove("top", "read_verilog top.v", "read_verilog out.v");
    sandbox.json("r.json")
}

fn objective(report: &Value) -> f64 {
    report["energy"]["t2_pj"].as_f64().unwrap() + 0.25 * report["energy"]["input_pj"].as_f64().unwrap()
}

/// The pass lowers the bill of `improvable` in `family`, and has all its candidates for the other refused.
#[track_caller]
fn assert_gains_and_is_refused(pass: &str, family: &str, improvable: &str, as_good_as_it_gets: &str) {
    let run = |source, family| {
        ["none", pass].map(|passes| mapped(source, &format!("--family {family} --passes {passes}")))
    };
    let [without, with] = run(improvable, family);
    let receipt = &with["receipts"][1];
    assert!(receipt["pass"] == pass && receipt["accepted"] == true, "{receipt}");
    assert!(objective(&with) < 0.99 * objective(&without));
    assert!((receipt["before"]["objective_pj"].as_f64().unwrap() - objective(&without)).abs() < 1e-6);
    assert!((receipt["after"]["objective_pj"].as_f64().unwrap() - objective(&with)).abs() < 1e-6);

    let [without, with] = run(as_good_as_it_gets, "tgate");
    let receipt = &with["receipts"][1];
    assert!(receipt["accepted"] == false && receipt["reason"] == "no cheaper", "{receipt}");
    assert!(receipt["priced"].as_u64() > Some(0) && receipt["refused"]["no cheaper"] == receipt["priced"]);
    assert_eq!(without["energy"], with["energy"]);
}

fn running_parities() -> String {
    let links: String =
        (1..9).map(|bit| format!("wire s{bit} = s{} ^ a[{bit}] ^ b[{bit}];\n", bit - 1)).collect();
    module(9, &format!("wire s0 = a[0];\n{links}"), (1..9).map(|bit| format!("s{bit}")))
}

#[test]
fn davio_finds_a_parity_that_is_spelled_in_nands() {
    let nands = |name: &str, x: &str, y: &str| {
        format!("wire n{name} = ~({x} & {y}); wire {name} = ~(~({x} & n{name}) & ~({y} & n{name}));\n")
    };
    // Three inputs cancel, further apart than any cut reaches.
    let order = [1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 1, 2];
    let links = order
        .iter()
        .enumerate()
        .map(|(step, bit)| nands(&format!("s{}", step + 1), &format!("s{step}"), &format!("a[{bit}]")));
    let wires = format!("wire s0 = a[0];\n{}", links.collect::<String>());
    assert_gains_and_is_refused(
        "davio",
        "tgate",
        &module(11, &wires, ["s12".to_owned()]),
        &running_parities(),
    );
}

#[test]
fn elim_extracts_a_kernel() {
    let products =
        |common: usize| (0..4).map(|bit| format!("p{common} & q{bit}")).collect::<Vec<_>>().join(" | ");
    let wires: String = (0..4)
        .map(|bit| format!("wire p{bit} = a[{bit}] ^ b[{bit}], q{bit} = a[{0}] ^ b[{0}];\n", bit + 4))
        .collect();
    assert_gains_and_is_refused(
        "elim",
        "tgate",
        &module(8, &wires, (0..4).map(products)),
        &running_parities(),
    );
}

#[test]
fn prefix_shortens_the_pipeline_of_a_ripple_adder() {
    assert_gains_and_is_refused("prefix", "ecrl", &ripple_adder(24), &running_parities());
    let levels =
        |passes| mapped(&ripple_adder(24), &format!("--family ecrl --passes {passes}"))["levels"].as_u64();
    assert!(levels("prefix") < levels("none"));
}

#[test]
fn linwin_finds_the_factors_of_a_quadratic_form() {
    let products = (0..25).map(|term| format!("a[{}] & b[{}]", term % 5, (term + term / 5) % 5));
    let product_of_parities = module(5, "", [products.collect::<Vec<_>>().join(" ^ ")]);
    assert_gains_and_is_refused("linwin", "tgate", &product_of_parities, &running_parities());
}

#[test]
fn mowin_shares_an_encoding_between_sum_and_carry() {
    assert_gains_and_is_refused("mowin", "tgate", &ripple_adder(8), &ripple_adder(2));
}

#[test]
fn bdec_cancels_what_sliding_parities_share() {
    assert_gains_and_is_refused("bdec", "tgate", &sliding_parities(), &running_parities());
}

#[test]
fn passes_run_in_the_given_order_and_dominance_guards_both_figures() {
    let plain = mapped(&ripple_adder(6), "");
    let report = mapped(&ripple_adder(6), "--passes mowin,davio,elim,mowin --accept dominance");
    let receipts = report["receipts"].as_array().unwrap();
    let order: Vec<&str> = receipts.iter().map(|receipt| receipt["pass"].as_str().unwrap()).collect();
    assert_eq!(order, ["cover", "mowin", "davio", "elim", "mowin"]);
    assert!(report["accept"] == "dominance" && plain["accept"] == "objective");
    for figure in ["t1_pj", "t2_pj"] {
        assert!(report["energy"][figure].as_f64() <= plain["energy"][figure].as_f64());
    }
}

#[test]
fn the_yosys_pass_takes_the_options_and_a_wrong_name_is_refused() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("top.v", &sliding_parities());
    let log = sandbox
        .yosys("read_verilog top.v; renesis -effort low -passes bdec,elim -accept objective -report r.json")
        .succeeds();
    assert!(log.lines().any(|line| line.contains("bdec") && line.contains("saving")), "{log}");
    assert_eq!(sandbox.json("r.json")["receipts"][2]["pass"], "elim");
    for list in ["davio,dvaio", "none,elim", "elim,"] {
        let run = sandbox.renesis(&format!("map top.v --passes {list}"));
        assert!(run.status == Some(2) && run.stderr.contains("is no pass"), "{}", run.stderr);
    }
}
