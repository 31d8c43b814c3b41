//! Certificates, checked by an outside MaxSAT solver and by Yosys.

use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;

use crate::command::multiplier;
use crate::sandbox::{Run, Sandbox};

const RC2: &str = "import sys; from pysat.examples.rc2 import RC2Stratified; from pysat.formula import WCNF\n\
                   for path in sys.argv[1:]:\n  solver = RC2Stratified(WCNF(from_file=path)); solver.compute(); print(solver.cost)";

fn number(report: &Value, field: &str) -> f64 {
    report.pointer(field).and_then(Value::as_f64).unwrap_or_else(|| panic!("{field}"))
}

fn random_netlist(seed: usize) -> String {
    let pick = |gate: usize, side: usize| (seed * 7919 + gate * gate * 31 + side * (gate + 5) * 17) % 7;
    let gate = |gate: usize| {
        let kind = ["AND", "NOR", "NAND", "XOR", "OR", "NAND", "XOR"][pick(gate, 3)];
        format!("n{gate} = {kind}(n{}, n{})\n", gate - 1 - pick(gate, 1) % 3, gate - 4 - pick(gate, 2))
    };
    let ports = (0..10)
        .map(|input| format!("INPUT(n{input})\n"))
        .chain((28..32).map(|output| format!("OUTPUT(n{output})\n")));
    ports.chain((10..32).map(gate)).collect()
}

#[test]
fn rc2_finds_the_same_optimum_in_the_exported_instance() {
    let sandbox = Sandbox::with(&[]);
    let (mut files, mut costs) = (Vec::new(), String::new());
    for seed in 0..7 {
        sandbox.write("n.bench", &random_netlist(seed));
        let options = ["--cap 3", "--family ecrl", "--effort low --input-weight 1"][seed % 3];
        sandbox.renesis(&format!("certify n.bench --wcnf {seed}.wcnf --report r.json {options}")).succeeds();
        let report = sandbox.json("r.json");
        let floor_pj = number(&report, "/maxsat/offset_pj")
            + number(&report, "/maxsat/unit_pj") * number(&report, "/maxsat/lower_cost");
        assert!(report["maxsat"]["solved"] == true && (floor_pj - number(&report, "/lower_pj")).abs() < 1e-9);
        assert!(report["exact"] == true || report["family"] == "ecrl");
        files.push(format!("{seed}.wcnf"));
        costs += &format!("{}\n", report["maxsat"]["upper_cost"]);
    }
    let packages = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../build/solvers");
    assert!(packages.exists(), "run scripts/install-solvers.sh first");
    assert_eq!(
        Run::of(sandbox.command("python3").env("PYTHONPATH", packages).args(["-c", RC2]).args(files))
            .succeeds(),
        costs
    );
}

#[test]
fn the_best_network_is_written_and_costs_the_upper_bound() {
    let sandbox = multiplier();
    sandbox.renesis("map gates.v --effort low --cap 3 --report shipped.json").succeeds();
    let command =
        "certify gates.v --effort low --cap 3 --time-limit 3 --tgn o.tgn --verilog out.v --report r.json";
    assert!(sandbox.renesis(command).succeeds().contains("lower bound"));
    sandbox.prove("top", "read_verilog rtl.v", "read_verilog out.v");
    sandbox.renesis("check o.tgn --spec gates.v --cap 3 --report checked.json").succeeds();
    let report = sandbox.json("r.json");
    for (file, field) in [("shipped.json", "/shipped_pj"), ("checked.json", "/upper_pj")] {
        let billed = sandbox.json(file);
        let objective = number(&billed, "/energy/t2_pj") + 0.25 * number(&billed, "/energy/input_pj");
        assert!((objective - number(&report, field)).abs() < 1e-8, "{field}");
    }
    let [lower, upper, shipped] =
        ["/lower_pj", "/upper_pj", "/shipped_pj"].map(|field| number(&report, field));
    assert!(0.0 < lower && lower <= upper && upper <= shipped);
    assert!(report["space"]["cut_size"] == 8 && report["space"]["buffers_priced"] == false);
}

#[test]
fn a_run_that_is_stopped_at_once_or_by_ctrl_c_still_certifies() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("rtl.v", "module top (input [15:0] a, b, output [31:0] y); assign y = a * b; endmodule");
    sandbox.yosys("read_verilog rtl.v; synth -noabc; write_blif gates.blif").succeeds();
    let is_open_and_sound = |file: &str| {
        let report = sandbox.json(file);
        report["verification"] == "proved"
            && report["exact"] == false
            && number(&report, "/lower_pj") < number(&report, "/upper_pj")
    };
    sandbox.renesis("certify gates.blif --time-limit 0 --report now.json").succeeds();
    assert!(is_open_and_sound("now.json"));

    let mut command =
        sandbox.renesis_command("certify gates.blif --effort low --time-limit 1h --report later.json");
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    let catches_ctrl_c = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !catches_ctrl_c() {
        std::thread::sleep(Duration::from_millis(20));
    }
    std::thread::sleep(Duration::from_millis(500));
    Run::of(sandbox.command("sh").args(["-c", &format!("kill -INT {}", child.id())])).succeeds();
    Run::from(child.wait_with_output().unwrap()).succeeds();
    assert!(is_open_and_sound("later.json"));
}

#[test]
fn bad_usage_is_refused_before_the_search() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for options in ["--cover activity", "--cut-size 9", "--wcnf adder4.v", "--wcnf o --tgn o"] {
        assert_eq!(sandbox.renesis(&format!("certify adder4.v {options}")).status, Some(2), "{options}");
    }
    assert_eq!(sandbox.listing(), ["adder4.v"]);
}
