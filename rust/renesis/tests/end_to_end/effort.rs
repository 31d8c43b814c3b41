//! How long the search runs: effort levels and the time limit.

use crate::command::multiplier;
use crate::sandbox::Sandbox;

const WARNING: &str = "the time limit cut the search short";

#[test]
fn high_effort_is_no_worse_than_low() {
    let sandbox = multiplier();
    let [low, high] = ["low", "high"].map(|effort| {
        let run = sandbox.renesis(&format!("map gates.v --effort {effort} --input-weight 1 --report r.json"));
        assert_eq!(run.stderr, "");
        assert!(!run.succeeds().contains("cut short"));
        let report = sandbox.json("r.json");
        assert_eq!((&report["effort"], &report["cut_short"]), (&effort.into(), &false.into()));
        report["energy"]["total_pj"].as_f64().unwrap()
    });
    assert!(high <= low, "{high} pJ at high effort, {low} pJ at low");
}

#[test]
fn no_time_at_all_still_gives_a_proved_network() {
    let sandbox = multiplier();
    let run = sandbox.renesis("map gates.v --time-limit 0 --verilog out.v --report r.json");
    assert!(run.stderr.starts_with("warning: ") && run.stderr.contains(WARNING), "{}", run.stderr);
    assert!(run.succeeds().contains("cut short"));
    let report = sandbox.json("r.json");
    assert_eq!(report["verification"], "proved");
    assert!(report["cut_short"] == true && report["modules"][0]["cut_short"] == true);
    sandbox.prove("top", "read_verilog rtl.v", "read_verilog out.v");
}

#[test]
fn a_limit_that_is_not_reached_changes_nothing() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let [free, limited] = ["", "--time-limit 1h"].map(|limit| {
        let summary =
            sandbox.renesis(&format!("map adder4.v --tgn o.tgn --report r.json {limit}")).succeeds();
        [summary, sandbox.read("o.tgn"), sandbox.read("r.json")]
    });
    assert_eq!(free, limited);
}

#[test]
fn compare_and_simulate_say_that_they_were_cut_short() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for command in ["compare --family tgate,ecrl", "simulate --keep decks --no-run"] {
        let run =
            sandbox.renesis(&format!("{command} adder4.v --effort high --time-limit 0 --report r.json"));
        assert!(run.stderr.contains(WARNING), "{command}: {}", run.stderr);
        assert!(run.succeeds().contains("cut short"), "{command}");
        let report = sandbox.json("r.json");
        assert!(report["cut_short"] == true && report["effort"] == "high", "{command}");
    }
}

#[test]
fn the_pass_takes_both_options() {
    let sandbox = multiplier();
    let script = "help renesis; read_verilog gates.v; renesis -effort high -time-limit 0 -report r.json";
    let log = sandbox.yosys(script).succeeds();
    for text in ["-effort <LEVEL>", "-time-limit <TIME>", WARNING, "cut short by the time limit"] {
        assert!(log.contains(text), "{text}");
    }
    let report = sandbox.json("r.json");
    assert!(report["cut_short"] == true && report["effort"] == "high" && report["verification"] == "proved");
}

#[test]
fn a_round_robin_arbiter_shares_its_chains() {
    let sandbox = Sandbox::with(&["arbiter.v"]);
    sandbox.yosys("read_verilog arbiter.v; renesis -family ecrl -verilog out.v -report r.json").succeeds();
    let report = sandbox.json("r.json");
    let chains = report["receipts"].as_array().unwrap().iter().find(|receipt| receipt["pass"] == "chains");
    let [before, after] = ["before", "after"].map(|side| chains.unwrap()[side]["total_pj"].as_f64().unwrap());
    assert!(after < 0.8 * before, "{before} pJ became {after} pJ");
    sandbox.prove("top", "read_verilog arbiter.v", "read_verilog out.v");
}

/// Yosys builds a divider of stages that are twice as wide as they need be, so half of its gates are constant.
#[test]
fn a_divider_loses_its_idle_gates_and_is_proved_at_any_effort() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "d.v",
        "module top (input [19:0] a, b, output [19:0] q, r); assign {q, r} = {a / b, a % b}; endmodule",
    );
    let [low, default] = ["low", "default"].map(|effort| {
        sandbox.yosys(&format!("read_verilog d.v; renesis -effort {effort} -report r.json")).succeeds();
        sandbox.json("r.json")
    });
    assert!(low["verification"] == "proved" && default["verification"] == "proved");
    let receipts = default["receipts"].as_array().unwrap();
    assert!(receipts.iter().any(|receipt| receipt["pass"] == "reduce" && receipt["accepted"] == true));
}
