//! Workloads as Icarus and Verilator record them, and what they change.

use serde_json::Value;

use crate::command::multiplier;
use crate::sandbox::{Run, Sandbox};

const BENCH: &str = include_str!("../../../../tests/workload/bench.v");
const VERILATOR_VCD: &str = include_str!("../../../../tests/workload/verilator.vcd");
const VERILATOR_SAIF: &str = include_str!("../../../../tests/workload/verilator.saif");

/// A SAIF file of 1,000 cycles of 10 ns, with `(name, p1, alpha)` for each net.
fn saif(nets: impl IntoIterator<Item = (String, f64, f64)>) -> String {
    let entry = |(name, p1, alpha): (String, f64, f64)| {
        let (name, high) = (name.replace('[', "\\[").replace(']', "\\]"), (p1 * 1e4).round());
        format!("({name} (T0 {}) (T1 {high}) (TC {}))\n", 1e4 - high, (alpha * 1e3).round())
    };
    let entries: String = [("clk".to_owned(), 0.5, 2.0)].into_iter().chain(nets).map(entry).collect();
    format!("(SAIFILE (TIMESCALE 1 ns) (DURATION 10000) (INSTANCE dut (NET\n{entries})))\n")
}

fn bus(name: &str, width: usize, p1: f64, alpha: f64) -> Vec<(String, f64, f64)> {
    (0..width).map(|bit| (format!("{name}[{bit}]"), p1, alpha)).collect()
}

fn adder_saif(p1: f64, alpha: f64) -> String {
    saif([bus("a", 4, p1, alpha), bus("b", 4, p1, alpha), vec![("cin".to_owned(), p1, alpha)]].concat())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn icarus_and_verilator_give_the_statistics_of_the_testbench() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.write("bench.v", BENCH);
    sandbox.write("verilator.vcd", VERILATOR_VCD);
    sandbox.write("verilator.saif", VERILATOR_SAIF);
    Run::of(sandbox.command("sh").args(["-c", "iverilog bench.v adder4.v && vvp a.out"])).succeeds();
    for options in [
        "--vcd bench.vcd",
        "--vcd bench.vcd --period 10n --scope bench/dut",
        "--vcd verilator.vcd --clock clk",
        "--saif verilator.saif",
        "--saif verilator.saif --period 10ns --scope dut",
    ] {
        let run = sandbox.renesis(&format!("map adder4.v --report r.json {options}"));
        assert_eq!(run.stderr, "", "{options}");
        let workload = &sandbox.json("r.json")["modules"][0]["workload"];
        assert!(
            workload["scope"].as_str().unwrap().ends_with("bench.dut")
                && (number(&workload["cycles"]) - 64.0).abs() < 0.5
        );
        for (input, p1, alpha) in
            [("a[0]", 0.5, 1.0), ("a[2]", 0.5, 0.25), ("b[1]", 0.125, 0.25), ("b[3]", 0.0, 0.0)]
        {
            let found = &workload["inputs"][input];
            assert!(
                (number(&found["p1"]) - p1).abs() < 0.02 && (number(&found["alpha"]) - alpha).abs() < 0.02,
                "{options}: {input} {found}"
            );
        }
    }
}

#[test]
fn a_dump_is_sampled_once_a_cycle_whatever_its_spelling() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "top.v",
        "module top (input [0:1] r, input \\b.c , output y); assign y = r[0] & r[1] & \\b.c ; endmodule",
    );
    let header = "$scope module t $end $var wire 2 ! r [0:1] $end $var wire 1 # \\b.c $end $var real 64 % v $end\n\
                  $var wire 1 k tick $end $upscope $end $enddefinitions $end\n#0 $dumpvars bx ! 0# 0k r0.5 % $end\n";
    // `r` is unknown, then 01 and 10 in turn. `b.c` only glitches between the edges.
    let cycle = |n: u32| {
        format!("#{n}1 1k b{} ! #{n}2 1# #{n}3 0# $comment 1# $end #{n}6 0k\n", ["1", "10"][n as usize % 2])
    };
    sandbox.write("top.vcd", &(header.to_owned() + &(1..=9).map(cycle).collect::<String>()));
    sandbox.renesis("map top.v --vcd top.vcd --clock tick --report r.json").succeeds();
    let expected =
        r#"{"r[1]":{"p1":0.5,"alpha":1.0},"r[0]":{"p1":0.5,"alpha":1.0},"b.c":{"p1":0.0,"alpha":0.0}}"#;
    assert_eq!(sandbox.json("r.json")["modules"][0]["workload"]["inputs"].to_string(), expected);
}

#[test]
fn bad_workloads_are_refused_by_place_and_unmatched_names_are_listed() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let good = adder_saif(0.5, 0.1);
    for (text, options, cause) in [
        (adder_saif(0.1, 0.5), "--saif w", "w:3:1: p1 = 0.1 with alpha = 0.5 is not admissible"),
        (good[..good.len() - 3].to_owned(), "--saif w", "is never closed"),
        (good.replace("(TC 100)", "(TC -1)"), "--saif w", "w:3:29: `TC` needs one number"),
        (good.clone(), "--saif w --scope cpu", "there is no scope `cpu`"),
        (good.clone(), "--saif w --clock phi", "there is no clock `phi`"),
        (good.clone(), "--vcd w", "w:1:1: expected a declaration"),
        (saif(bus("x", 2, 0.5, 0.5)), "--saif w", "has none of the design's inputs: `a[0]`"),
        (VERILATOR_VCD.replace("#15000", "#1"), "--vcd w", "time runs backward"),
        (VERILATOR_VCD[..300].to_owned(), "--vcd w", "w:"),
    ] {
        sandbox.write("w", &text);
        let run = sandbox.renesis(&format!("map adder4.v --report r.json {options}"));
        assert!(run.status == Some(1) && run.stderr.contains(cause), "{cause}: {}", run.stderr);
        assert!(!sandbox.path("r.json").exists());
    }
    sandbox.write("w", &good.replace("cin", "carry_in"));
    let run = sandbox.renesis("map adder4.v --saif w --report r.json");
    assert!(
        run.stderr.contains("no values for `cin`") && run.stderr.contains("`carry_in`"),
        "{}",
        run.stderr
    );
    assert_eq!(sandbox.json("r.json")["modules"][0]["workload"]["unmatched"][0], "cin");
    assert_eq!(sandbox.renesis("map adder4.v --saif w --report w").status, Some(2));
}

#[test]
fn the_weighted_energy_of_a_parity_is_as_worked_by_hand() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("top.v", "module top (input [1:0] a, output y); assign y = ^a; endmodule");
    sandbox.write("w.saif", &saif(bus("a", 2, 0.5, 0.1)));
    sandbox.renesis("map top.v --saif w.saif --report r.json").succeeds();
    let (report, pj) = (sandbox.json("r.json"), |femtofarads: f64| 1.21e-3 * femtofarads);
    let activity = &report["activity"];
    // Six switches on the inputs, and a pad that changes when just one of them does.
    let expected = pj(0.1 * 6.0 * 1.7 + 2.0 * 0.1 * 0.9 * 3.4);
    assert!((number(&activity["total_pj"]) - expected).abs() < 4.0 * number(&activity["standard_error_pj"]));
    assert!(number(&activity["standard_error_pj"]) < 0.02 * expected);
    assert!((number(&activity["firing_pj"]) - pj(3.0 * 1.7 + 3.4)).abs() < 1e-8);
}

#[test]
fn the_activity_cover_saves_weighted_energy_on_a_skewed_workload() {
    let sandbox = multiplier();
    sandbox.renesis("map gates.v --effort low --tgn m.tgn").succeeds();
    let network = sandbox.read("m.tgn");
    let inputs = network.lines().find_map(|line| line.strip_prefix(".inputs ")).unwrap().split(' ');
    sandbox.write(
        "w.saif",
        &saif(inputs.map(|name| (name.to_owned(), 0.5, if name.starts_with('a') { 0.01 } else { 0.5 }))),
    );
    let [bill, activity] = ["bill", "activity"].map(|cover| {
        sandbox
            .renesis(&format!("map gates.v --saif w.saif --cover {cover} --verilog out.v --report r.json"))
            .succeeds();
        sandbox.prove("top", "read_verilog rtl.v", "read_verilog out.v");
        number(&sandbox.json("r.json")["activity"]["total_pj"])
    });
    assert!(activity < 0.97 * bill, "{activity} against {bill}");
}

#[test]
fn the_pass_takes_a_workload_and_its_deck_follows_it() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.write("w.saif", &adder_saif(1.0, 0.0));
    sandbox.yosys("read_verilog adder4.v; synth -flatten; renesis -saif w.saif -cover activity -vectors 4 -spice d.sp -report r.json").succeeds();
    assert_eq!(number(&sandbox.json("r.json")["activity"]["total_pj"]), 0.0);
    let log = Run::of(sandbox.command("ngspice").args(["-b", "d.sp"])).succeeds();
    // 15 + 15 + 1 sets every output, in every vector.
    let true_rails: Vec<f64> = log
        .lines()
        .filter(|line| line.starts_with("sample "))
        .map(|line| line.split_whitespace().nth(3).unwrap().parse().unwrap())
        .collect();
    assert!(
        true_rails.len() == 20 && true_rails.iter().all(|&volts| volts > 0.8) && log.contains("PASS"),
        "{log}"
    );
}
