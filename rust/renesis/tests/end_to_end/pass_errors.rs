//! An error in the pass leaves the design and the files as they were.

use std::fs::File;

use crate::sandbox::{Run, Sandbox};

/// Runs `call` in the interactive shell, which survives an error, between two dumps of the design.
fn assert_refused(sandbox: &Sandbox, prepare: &str, call: &str, cause: &str) {
    sandbox.write("commands", &format!("{prepare}\ndump -o before\n{call}\ndump -o after\n"));
    for file in ["before", "after", "old.v"] {
        sandbox.write(file, "old");
    }
    let listing = sandbox.listing();
    let run = Run::of(sandbox.yosys_command().stdin(File::open(sandbox.path("commands")).unwrap()));
    // Which of the two streams has the errors depends on the version of Yosys.
    let log = run.stderr.clone() + &run.succeeds();
    let errors: Vec<&str> = log.lines().filter(|line| line.starts_with("ERROR")).collect();
    assert!(errors.len() == 1 && errors[0].contains(cause), "{call}: {errors:?}");
    // The counter for anonymous names belongs to Yosys, not to the design.
    let [before, after] = ["before", "after"].map(|file| {
        sandbox.read(file).lines().filter(|line| !line.starts_with("autoidx")).collect::<Vec<_>>().join("\n")
    });
    assert!(before.contains("module \\") && before == after, "{call} changed the design");
    assert_eq!((sandbox.listing(), sandbox.read("old.v")), (listing, "old".to_owned()), "{call}");
}

#[test]
fn bad_options_and_unwritable_files() {
    let sandbox = Sandbox::with(&["counter.v"]);
    for (options, cause) in [
        ("-family cmos", "unknown family `cmos`"),
        ("-cap 1", "for '-cap <N>': the series cap must be at least 2"),
        ("-clocking fast", "possible values: pipelined"),
        ("-time-limit 2m", "for '-time-limit <TIME>': `m` is ambiguous"),
        ("-cap", "-cap needs a value"),
        ("-frobnicate", "Unknown option"),
        ("-spice absent/o.sp", "cannot write absent/o.sp"),
        ("-spice counter.v", "is an input"),
        // This one fails last of all, after the processes are lowered and the logic is replaced.
        ("-spice /dev/full", "No space left"),
    ] {
        let call = format!("renesis -verilog old.v -report new.json {options}");
        assert_refused(&sandbox, "read_verilog counter.v", &call, cause);
    }
}

#[test]
fn designs_that_cannot_take_the_power_clocks() {
    let sandbox = Sandbox::with(&["hierarchy.v", "word_level.v"]);
    sandbox.write(
        "clash.v",
        "module top(input a, b, output renesis_phi); assign renesis_phi = a & b; endmodule",
    );
    for (prepare, cause) in [
        ("read_verilog hierarchy.v", "run `hierarchy -top NAME` first"),
        ("read_verilog clash.v", "uses the name `renesis_phi`"),
        ("read_verilog word_level.v; renesis -family ecrl t:$lt", "already has pipelined power clocks"),
    ] {
        assert_refused(&sandbox, prepare, "renesis -verilog old.v", cause);
    }
}

#[test]
fn an_error_stops_a_script() {
    let sandbox = Sandbox::with(&["alu.v"]);
    let run = sandbox.yosys("read_verilog alu.v; renesis -family cmos; write_verilog out.v");
    assert_eq!((run.status, sandbox.listing()), (Some(1), vec!["alu.v".to_owned()]));
}
