//! A copy of `examples/flow`, run by a new user who has only the archive.

use crate::install::{installed_from_archive, shell_without_checkout};
use crate::sandbox::{Run, Sandbox};

const STEPS: [&str; 6] = ["icarus", "map", "prove", "spice", "sta", "synth"];
const AFTER_SYNTHESIS: [&str; 5] = ["icarus", "map", "prove", "spice", "sta"];

fn with_example() -> Sandbox {
    let sandbox = installed_from_archive();
    shell_without_checkout(&sandbox, "cp -r prefix/share/doc/renesis/examples/flow .").succeeds();
    sandbox
}

fn run(sandbox: &Sandbox, script: &str) -> Run {
    shell_without_checkout(sandbox, &format!("cd flow; {script}"))
}

/// Asserts PASS, and returns the steps that ran, in the order of the alphabet.
#[track_caller]
fn steps_to_pass(sandbox: &Sandbox, script: &str) -> Vec<String> {
    let log = run(sandbox, script).succeeds();
    let steps = log.strip_suffix("PASS\n").expect("the last line is PASS").lines();
    let mut steps: Vec<String> = steps.map(|line| line.split(':').next().unwrap().to_owned()).collect();
    steps.sort();
    steps
}

#[track_caller]
fn assert_fails(sandbox: &Sandbox, script: &str, step: &str) {
    let run = run(sandbox, script);
    assert!(run.status == Some(2) && !run.stdout.contains("PASS"), "{script}: {}", run.stdout);
    assert!(run.stderr.contains(&format!("FAIL: {step}, see")), "{script}: {}", run.stderr);
    assert!(!sandbox.path(&format!("flow/build/mac.{step}.ok")).exists());
}

#[test]
fn the_example_passes_and_only_what_changed_is_rebuilt() {
    let sandbox = with_example();
    assert_eq!(steps_to_pass(&sandbox, "make"), STEPS);
    assert_eq!(sandbox.json("flow/build/mac.json")["family"], "ecrl");
    assert!(steps_to_pass(&sandbox, "make -q build/mac.spice.ok; make").is_empty());
    assert_eq!(steps_to_pass(&sandbox, "rm build/mac.sta.ok; make"), ["sta"]);

    let other = "make -j4 RENESIS_FAMILY=tgate RENESIS_OPTIONS='-vectors 2 -passes davio,elim'";
    assert_eq!(steps_to_pass(&sandbox, other), AFTER_SYNTHESIS);
    assert_eq!(sandbox.json("flow/build/mac.json")["family"], "tgate");
    assert_eq!(steps_to_pass(&sandbox, &format!("touch adder.v; {other}")), STEPS);
    assert!(steps_to_pass(&sandbox, other).is_empty());

    let pipeline = "make RENESIS_OPTIONS='-state pipeline -vectors 4'";
    assert!(
        run(&sandbox, pipeline).succeeds().ends_with("ABC cannot match a pipeline with its source\nPASS\n")
    );
    assert_eq!(run(&sandbox, &format!("{pipeline} renesis-prove")).status, Some(2));

    run(&sandbox, "make clean; test ! -e build").succeeds();
}

#[test]
fn each_check_can_stop_the_flow() {
    let sandbox = with_example();
    assert_fails(&sandbox, "make RENESIS_FAMILY=cmos", "map");
    assert!(!sandbox.path("flow/build/mac.v").exists());
    assert_fails(&sandbox, "make RENESIS_OPTIONS='-clocking unbalanced' renesis-spice", "icarus");
    assert_fails(&sandbox, "make RENESIS_OPTIONS='-ramp 2p' renesis-sta", "sta");
    assert_fails(&sandbox, "make RENESIS_OPTIONS='-ramp 20p -vectors 4' renesis-spice", "spice");

    run(&sandbox, "make renesis-prove renesis-sta").succeeds();
    assert_fails(&sandbox, "echo 'no_such_command' >>build/mac.sdc; make renesis-sta", "sta");
    assert_fails(&sandbox, "make renesis-sta", "sta");
    assert_fails(&sandbox, "sed -i 's/assign y_t = /&~/' build/mac.v; make renesis-prove", "prove");
}

#[test]
fn a_design_with_flip_flops_follows_its_included_files_and_its_family_record() {
    let sandbox = with_example();
    sandbox.write("flow/step.vh", "`define STEP 1\n");
    sandbox.write(
        "flow/count.v",
        "`include \"step.vh\"
         module count (input clock, reset, up, output reg [2:0] q);
           always @(posedge clock) q <= reset ? 0 : up ? q + `STEP : q - `STEP;
         endmodule\n",
    );
    sandbox.write(
        "flow/Makefile",
        "RENESIS_TOP = count\nRENESIS_RTL = count.v\nRENESIS_FAMILY = mine.toml\nRENESIS_OPTIONS = -vectors 2\n\
         include ../prefix/include/renesis.mk\n",
    );
    // As under a prefix of the user's own, Yosys does not know the plugin by name.
    let first = "rm -r ../yosys/share/yosys/plugins; renesis families pfal >mine.toml; make -j4";
    assert_eq!(steps_to_pass(&sandbox, first), STEPS);
    assert_eq!(steps_to_pass(&sandbox, "touch step.vh; make"), STEPS);
    assert_eq!(steps_to_pass(&sandbox, "touch mine.toml; make"), AFTER_SYNTHESIS);
    let without_header = "rm step.vh; sed -i 's/`include.*/`define STEP 3/' count.v; make";
    assert_eq!(steps_to_pass(&sandbox, without_header), STEPS);
}
