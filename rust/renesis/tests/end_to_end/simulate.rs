//! `renesis simulate`, with the real ngspice.

use std::fs;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox};

const SWEEP: &str = "simulate full_adder.bench --vectors 8 --threads 2 --report r.json";

fn sandbox() -> Sandbox {
    Sandbox::with(&["full_adder.bench"])
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn statuses(sandbox: &Sandbox) -> Vec<String> {
    let report = sandbox.json("r.json");
    let runs = report["sweep"].as_array().unwrap().iter().chain([&report["cmos"]]);
    runs.map(|run| run["status"].as_str().unwrap().to_owned()).collect()
}

fn without_ngspice(sandbox: &Sandbox, arguments: &str) -> Run {
    Run::of(sandbox.renesis_command(arguments).env("PATH", sandbox.path("nowhere")))
}

#[track_caller]
fn assert_fails(run: &Run, message: &str) {
    assert!(run.status == Some(1) && run.stderr.contains(message), "{:?}: {}", run.status, run.stderr);
}

#[test]
fn the_default_sweep_follows_the_adiabatic_law() {
    let sandbox = sandbox();
    let run = sandbox.renesis(SWEEP);
    assert_eq!(run.stderr, "");
    assert!(run.succeeds().contains("all 16 right"));
    assert_eq!(sandbox.listing(), ["full_adder.bench", "r.json"]);

    let report = sandbox.json("r.json");
    let (sweep, fit) = (report["sweep"].as_array().unwrap(), &report["fit"]);
    assert_eq!(sweep[0]["ramp_s"], report["safe_ramp_s"]);
    assert!(sweep.iter().all(|point| point["wrong"] == 0 && point["charge_agrees"] == true), "{report}");
    let fall = |field: &str| number(&sweep[0][field]) / number(&sweep[2][field]);
    assert!(fall("energy_j") > 6.0 && (fall("vectors_per_s") - 10.0).abs() < 1e-6, "{report}");
    let adiabatic_j = number(&fit["adiabatic_j_s"]) / number(&sweep[0]["ramp_s"]);
    assert!((adiabatic_j / number(&sweep[0]["energy_j"]) - 1.0).abs() < 0.2, "{report}");
    assert!(number(&report["cmos"]["energy_j"]) > 10.0 * number(&sweep[4]["energy_j"]));
}

#[test]
fn a_cmos_inverter_dissipates_half_cv_squared_per_edge() {
    let sandbox = sandbox();
    sandbox.write("not.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)\n");
    sandbox.renesis("simulate not.bench --ramp 10n --vectors 8 --report r.json").succeeds();
    // The pad, the wire and two drains, with their overlaps swinging twice as far.
    let expected_j = 0.5 * (3.4 + 1.0 + 2.0 * 0.3 + 4.0 * 0.08) * 1e-15 * 1.1 * 1.1;
    let measured_j = number(&sandbox.json("r.json")["cmos"]["energy_j"]);
    assert!((measured_j / expected_j - 1.0).abs() < 0.05, "{measured_j} against {expected_j}");
}

#[test]
fn static_cmos_computes_every_kind_of_gate_and_output() {
    let sandbox = sandbox();
    sandbox.write(
        "mix.v",
        "module mix (input a, b, c, d, output [8:0] y);
           assign y = {1'b0, 1'b1, a, ~b, ~(a & b | c & d), (a | d) & (~b | c), a ^ c, ~(b ^ d), b & (c | a & ~d)};
         endmodule",
    );
    sandbox.renesis("simulate mix.v --ramp 100n --vectors 16 --report r.json").succeeds();
    let cmos = &sandbox.json("r.json")["cmos"];
    assert_eq!((&cmos["wrong"], &cmos["samples"]), (&0.into(), &144.into()));
}

#[test]
fn a_rejected_time_step_does_not_jolt_the_meter() {
    let sandbox = sandbox();
    sandbox.renesis(&format!("{SWEEP} --family cal --ramp 1u,3u,10u,30u --steps 40")).succeeds();
    let report = sandbox.json("r.json");
    let energies_j: Vec<f64> = (0..4).map(|index| number(&report["sweep"][index]["energy_j"])).collect();
    assert!(energies_j.windows(2).all(|pair| (pair[1] / pair[0] - 1.0).abs() < 0.2), "{energies_j:?}");
}

#[test]
fn wrong_outputs_are_counted_reported_and_fail_the_run() {
    let sandbox = sandbox();
    let run = sandbox.renesis(&format!("{SWEEP} --ramp 100n,10p,0.1u"));
    assert_fails(&run, "error: at a ramp of 10 ps: wrong output in");
    assert!(run.stderr.contains("warning: a ramp of 10 ps is faster"), "{}", run.stderr);
    assert!(run.stdout.contains("WRONG") && run.stdout.contains("too few points"), "{}", run.stdout);
    assert_eq!(statuses(&sandbox), ["pass", "wrong", "pass"]);
    let report = sandbox.json("r.json");
    assert!(number(&report["sweep"][1]["wrong"]) > 0.0 && report["fit"].is_null());
}

#[test]
fn each_failure_of_ngspice_has_its_own_message() {
    let sandbox = sandbox();
    assert_fails(&without_ngspice(&sandbox, SWEEP), "ngspice is not on the PATH");
    assert_eq!(sandbox.listing(), ["full_adder.bench"]);

    let generic = include_str!("../../../../techlib/processes/generic.toml");
    // A node that must be the opposite of itself, from 1 ns on.
    let restless = "Bx x 0 V = time > 1n ? (v(x) > 0.5 ? 0 : 1) : 0\nRx x 0 1\n.model nch";
    for (old, new, message, status) in [
        (".model nch", restless, "did not converge", "not_converged"),
        ("\"nch w", "\"absent w", "could not run the deck", "failed"),
    ] {
        sandbox.write("p.toml", &generic.replace(old, new));
        assert_fails(&sandbox.renesis(&format!("{SWEEP} --ramp 100n --models p.toml")), message);
        assert_eq!(statuses(&sandbox)[0], status);
    }

    let endless = format!("{SWEEP} --ramp 100n --family ecrl --vectors 64 --steps 100000 --timeout 1");
    assert_fails(&sandbox.renesis(&endless), "within the time limit");
    assert_eq!(statuses(&sandbox)[0], "timed_out");
}

#[test]
fn make_runs_a_kept_sweep_and_simulate_collects_it() {
    let sandbox = sandbox();
    let kept = format!("{SWEEP} --ramp 100n,10p --keep sweep");
    let make = |arguments: &[&str]| Run::of(sandbox.command("make").args(["-C", "sweep"]).args(arguments));
    assert!(without_ngspice(&sandbox, &format!("{kept} --no-run")).succeeds().contains("make -j"));

    make(&["task", "SLURM_ARRAY_TASK_ID=0"]).succeeds();
    assert_eq!(make(&["task", "INDEX=3"]).status, Some(2));
    without_ngspice(&sandbox, &format!("{kept} --no-run")).succeeds();
    assert_eq!(statuses(&sandbox), ["pass", "pending", "pending"]);

    make(&["-j2"]).succeeds();
    assert_fails(&without_ngspice(&sandbox, &kept), "wrong output");
    make(&["--question"]).succeeds();
    let collected = sandbox.read("r.json");
    sandbox.renesis(&format!("{SWEEP} --ramp 100n,10p"));
    assert_eq!(sandbox.read("r.json"), collected);
}

#[test]
fn the_log_of_another_deck_is_never_collected() {
    let sandbox = sandbox();
    let kept = format!("{SWEEP} --ramp 100n --keep sweep");
    sandbox.renesis(&kept).succeeds();
    let stale = sandbox.read("sweep/ramp-100ns.log");
    let other = format!("{kept} --family ecrl --no-run");
    sandbox.renesis(&other).succeeds();
    // As a job that was still running would leave it.
    sandbox.write("sweep/ramp-100ns.log", &stale);
    sandbox.renesis(&other).succeeds();
    assert_eq!(statuses(&sandbox), ["pending", "pass"]);
}

#[test]
fn a_kept_sweep_replaces_no_file_of_the_user() {
    for file in ["Makefile", "cmos.sp", "cmos.log"] {
        let sandbox = sandbox();
        fs::create_dir(sandbox.path("mine")).unwrap();
        sandbox.write(&format!("mine/{file}"), "precious");
        assert_fails(&sandbox.renesis(&format!("{SWEEP} --keep mine")), "was not written by Renesis");
        assert_eq!(sandbox.read(&format!("mine/{file}")), "precious");
        assert_eq!(fs::read_dir(sandbox.path("mine")).unwrap().count(), 1);
    }
}

#[test]
fn bad_options_are_usage_errors() {
    for options in ["--ramp 1n,,2n", "--ramp 1n,-2n", "--ramp 5", "--no-run", "--steps 1", "--models tsmc"] {
        assert_eq!(sandbox().renesis(&format!("{SWEEP} {options}")).status, Some(2), "{options}");
    }
}

#[test]
fn a_start_up_file_of_ngspice_changes_no_measurement() {
    let sandbox = sandbox();
    let sweep = format!("{SWEEP} --ramp 100n");
    sandbox.renesis(&sweep).succeeds();
    let clean = sandbox.read("r.json");
    sandbox.renesis(&format!("{sweep} --keep sweep --no-run")).succeeds();
    for file in [".spiceinit", "sweep/.spiceinit"] {
        sandbox.write(file, "option temp=125\noption scale=1e-6\n");
    }
    Run::of(sandbox.command("make").args(["-C", "sweep"])).succeeds();
    for options in ["", "--keep sweep --no-run"] {
        sandbox.renesis(&format!("{sweep} {options}")).succeeds();
        assert_eq!(sandbox.read("r.json"), clean, "{options}");
    }
}

/// It bites with an ngspice that has KLU, such as 46.
#[test]
fn a_reversible_deck_runs_where_klu_is_the_default() {
    let sandbox = sandbox();
    sandbox.write("nand.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n");
    sandbox.write(".spiceinit", "option klu\n");
    for family in ["2lal", "s2lal"] {
        sandbox.renesis(&format!("map nand.bench --family {family} --vectors 4 --spice d.sp")).succeeds();
        sandbox.deck_passes("d.sp", 4);
    }
}

#[test]
fn the_log_of_a_deck_that_pinned_no_defaults_still_counts() {
    let sandbox = sandbox();
    let kept = format!("{SWEEP} --ramp 100n --keep sweep --no-run");
    sandbox.renesis(&kept).succeeds();
    let deck = sandbox.read("sweep/cmos.sp");
    let earlier = deck.replace(".options sparse\n.options seed=1\n", "");
    assert_ne!(earlier, deck);
    sandbox.write("sweep/cmos.sp", &earlier);
    Run::of(sandbox.command("make").args(["-C", "sweep"])).succeeds();
    sandbox.renesis(&kept).succeeds();
    assert_eq!(statuses(&sandbox), ["pass", "pass"]);
    Run::of(sandbox.command("make").args(["-C", "sweep", "--question"])).succeeds();
}
