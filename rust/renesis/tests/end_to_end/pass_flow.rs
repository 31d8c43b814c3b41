//! The pass as one step of a longer script: what comes before it, a second call, and what it leaves behind.

use crate::sandbox::{Run, Sandbox};

const TWICE: &str = "read_verilog two_calls.v; hierarchy -top top";

#[test]
fn deferred_modules_are_elaborated() {
    let sandbox = Sandbox::with(&["plain.v"]);
    sandbox.write(
        "nested.v",
        "module sub #(parameter W = 8) (input [W-1:0] a, output y); assign y = &a; endmodule
         module top(input [1:0] a, output y); sub #(2) u(a, y); endmodule",
    );
    for (files, gates) in [("plain.v", 1), ("nested.v", 1), ("plain.v nested.v", 2)] {
        let mut yosys = sandbox.yosys_command();
        let script = "renesis -report r.json; select -assert-min 1 t:*dual_rail; hierarchy -check";
        Run::of(yosys.args(["-p", script]).args(files.split(' '))).succeeds();
        assert_eq!(sandbox.json("r.json")["gates"], gates, "{files}");
    }
    sandbox.prove("deferred", "read_verilog plain.v", "read -sv plain.v; renesis");
}

#[test]
fn the_totals_cover_the_top_alone() {
    let sandbox = Sandbox::with(&["plain.v", "alu.v"]);
    let read = "read_verilog plain.v alu.v; setattr -mod -set top 1 deferred";
    sandbox.yosys(&format!("{read}; renesis -report r.json; select -assert-count 2 t:*dual_rail")).succeeds();
    let report = sandbox.json("r.json");
    assert_eq!([&report["gates"], &report["levels"], &report["modules"][1]["instances"]], [1, 1, 0]);
    sandbox.yosys(&format!("{read}; renesis -report r.json alu")).succeeds();
    assert_eq!(sandbox.json("r.json")["modules"][0]["instances"], 1);
}

#[test]
fn a_run_that_maps_nothing_says_so() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("ff.v", "module top(input c, d, output reg q); always @(posedge c) q <= d; endmodule");
    for read in ["read_verilog ff.v; synth;", ""] {
        let log = sandbox.yosys(&format!("{read} renesis -report r.json")).succeeds();
        assert!(log.contains("Warning: nothing was mapped"), "{log}");
        assert_eq!(sandbox.json("r.json")["verification"], "nothing was mapped");
    }
}

#[test]
fn only_like_power_clocks_share_a_bus() {
    let sandbox = Sandbox::with(&["two_calls.v"]);
    for (first, second, shares) in [
        ("ecrl", "pfal", true),
        ("tgate", "tgate", true),
        ("ecrl", "s2lal", false),
        ("ecrl", "cal", false),
        ("cal", "pal", false),
    ] {
        let run = sandbox.yosys(&format!("{TWICE}; renesis -family {first} sub; renesis -family {second}"));
        assert_eq!(run.status == Some(0), shares, "{first} and {second}");
        assert_eq!(run.stderr.contains("power clocks, which cannot drive"), !shares, "{}", run.stderr);
    }
}

#[test]
fn a_second_call_writes_the_whole_design_once() {
    let sandbox = Sandbox::with(&["two_calls.v"]);
    for options in ["", "-cells basic", "-blackbox", "-blackbox -cells basic"] {
        let script = format!("{TWICE}; renesis {options} sub; renesis {options} -verilog o.v -report r.json");
        let log = sandbox.yosys(&script).succeeds();
        assert!(log.contains("Warning: an earlier call made `sub_dual_rail`"), "{log}");
        Run::of(sandbox.command("iverilog").args(["-o", "sim", "o.v"])).succeeds();
        sandbox.prove("top", TWICE, "read_verilog o.v");
    }
}

#[test]
fn later_steps_find_places_figures_and_dependencies() {
    let sandbox = Sandbox::with(&["tiny.lib"]);
    sandbox.write(
        "two.v",
        "module top(input a, b, c, output y, z);\nassign y = a & b;\nassign z = b ^ c;\nendmodule",
    );
    let script = "read_verilog two.v; renesis -lib tiny.lib -verilog o.v; scratchpad -assert renesis.gates 2; \
                  scratchpad -assert renesis.verification proved; scratchpad -assert-set renesis.energy.total_pj; \
                  select -assert-none c:* a:src %d; select -assert-count 1 top_dual_rail/a:src=two.v:2.*; \
                  select -assert-count 1 top_dual_rail/a:src=two.v:3.*";
    Run::of(sandbox.yosys_command().args(["-E", "d.d", "-p", script])).succeeds();
    let rule = sandbox.read("d.d");
    assert!(rule.starts_with("o.v:") && rule.contains(" tiny.lib") && rule.contains(" two.v"), "{rule}");
}

#[test]
fn bad_wiring_is_named() {
    let sandbox = Sandbox::with(&["shorted_inputs.v", "undriven_wire.v", "counter.v"]);
    let log = |file: &str| sandbox.yosys(&format!("read_verilog {file}; renesis")).succeeds();
    assert!(log("shorted_inputs.v").contains("Warning: module `top` has several drivers on `a`, `b`"));
    assert!(log("undriven_wire.v").contains("Warning: module `top` uses `f`, which nothing drives"));
    assert!(
        log("counter.v")
            .lines()
            .all(|line| !line.contains("Warning: ") || line.contains("are cut into ports"))
    );
}

#[test]
fn a_workload_follows_the_names_that_synthesis_leaves() {
    let sandbox =
        Sandbox::with(&["tiny.lib", "state_alias.v", "state_alias.saif", "fsm_state.v", "fsm_state.vcd"]);
    let synth = "synth -flatten -top top; renesis -report r.json";
    sandbox
        .yosys(&format!("read_liberty tiny.lib; read_verilog state_alias.v; {synth} -saif state_alias.saif"))
        .succeeds();
    let report = sandbox.json("r.json");
    let inputs = report["modules"][0]["workload"]["inputs"].as_object().unwrap();
    assert!(inputs.values().any(|input| input["p1"] == 0.95), "{inputs:?}");
    let log = sandbox.yosys(&format!("read_verilog fsm_state.v; {synth} -vcd fsm_state.vcd")).succeeds();
    assert!(log.contains("recoded") && log.contains("synth -nofsm"), "{log}");
}
