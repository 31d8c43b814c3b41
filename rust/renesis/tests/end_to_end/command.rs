//! What `renesis map` computes, and how it refuses.

use crate::sandbox::{FAMILIES, Sandbox};

/// A gate-level multiplier, large enough to be cut and covered in many ways.
pub fn multiplier() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("rtl.v", "module top(input [3:0] a, b, output [7:0] p); assign p = a * b; endmodule");
    sandbox.yosys("read_verilog rtl.v; synth; write_verilog -noattr gates.v").succeeds();
    sandbox
}

#[test]
fn the_written_verilog_proves_against_the_source() {
    let sandbox = multiplier();
    for family in FAMILIES {
        sandbox.renesis(&format!("map gates.v --family {family} --cap 4 --verilog out.v")).succeeds();
        sandbox.prove("top", "read_verilog rtl.v", "read_verilog out.v");
    }
}

#[test]
fn decks_pass_in_ngspice() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    for family in FAMILIES {
        sandbox
            .renesis(&format!("map full_adder.bench --family {family} --spice out.sp --vectors 8"))
            .succeeds();
        sandbox.deck_passes("out.sp", 8 * 2);
    }
}

#[test]
fn any_thread_count_gives_the_same_bytes() {
    let sandbox = multiplier();
    for family in ["tgate", "ecrl"] {
        let [one, two] = [1, 2].map(|threads| {
            let outputs = "--tgn o.tgn --verilog o.v --spice o.sp --report o.json";
            let summary =
                sandbox.renesis(&format!("map gates.v --family {family} --threads {threads} {outputs}"));
            (summary.succeeds(), ["o.tgn", "o.v", "o.sp", "o.json"].map(|file| sandbox.read(file)))
        });
        assert!(one == two, "{family} depends on the thread count");
    }
}

#[test]
fn the_report_bills_one_gate_as_the_formula_does() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("nand.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n");
    let summary = sandbox.renesis("map nand.bench --family ecrl --report r.json").succeeds();
    assert!(summary.contains("proved") && summary.contains("1 power-clock cycle"), "{summary}");
    let report = sandbox.json("r.json");
    for (field, value) in [("schema", 1), ("gates", 1), ("buffers", 0), ("devices", 6), ("levels", 1)] {
        assert_eq!(report[field], value, "{field}");
    }
    for (field, value) in [("family", "ecrl"), ("clocking", "pipelined"), ("verification", "proved")] {
        assert_eq!(report[field], value, "{field}");
    }
    let (t2_ff, input_ff) = (0.85 + 3.4, 4.0 * 0.85);
    for (field, ff) in
        [("t1_pj", t2_ff), ("t2_pj", t2_ff), ("input_pj", input_ff), ("total_pj", t2_ff + input_ff)]
    {
        assert!((report["energy"][field].as_f64().unwrap() - 1.21e-3 * ff).abs() < 1e-9, "{field}");
    }
    assert!(report["receipts"][0]["pass"].is_string() && report["receipts"][0]["accepted"].is_boolean());
}

#[test]
fn search_options_reach_the_mapper() {
    let sandbox = multiplier();
    let figure = |options: &str, pointer: &str| {
        sandbox.renesis(&format!("map gates.v --report r.json {options}")).succeeds();
        sandbox.json("r.json").pointer(pointer).unwrap().as_f64().unwrap()
    };
    assert!(figure("--cap 2", "/gates") > figure("--cap 6", "/gates"));
    assert!(figure("--input-weight 4", "/energy/input_pj") < figure("--input-weight 0", "/energy/input_pj"));
    assert!(figure("--family ecrl", "/buffers") > 0.0);
    assert_eq!(figure("--family ecrl --clocking unbalanced", "/buffers"), 0.0);
    assert_eq!(figure("--spice o.sp --ramp 2.5us", "/modules/0/deck/ramp_s"), 2.5e-6);
}

#[test]
fn doubtful_options_draw_a_warning() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    for (options, warning) in [
        ("--family ecrl --clocking unbalanced", "will not work"),
        ("--spice o.sp --ramp 2p", "a ramp of 2 ps is faster"),
        ("--vectors 4", "no effect"),
    ] {
        let run = sandbox.renesis(&format!("map full_adder.bench {options}"));
        assert!(run.stderr.starts_with("warning: ") && run.stderr.contains(warning), "{}", run.stderr);
        run.succeeds();
    }
    assert_eq!(sandbox.renesis("map full_adder.bench --spice o.sp --ramp 1m").stderr, "");
}

#[test]
fn each_mistake_gets_one_message_and_changes_no_file() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    sandbox.write("broken.bench", "INPUT(a)\nOUTPUT(y)\ny = FROB(a)\n");
    sandbox.write("family.toml", "schema = 1\n");
    sandbox.write("old.tgn", "before");
    let listing = sandbox.listing();
    for (arguments, status, cause) in [
        ("absent.v", 1, "absent.v"),
        ("broken.bench", 1, "broken.bench:3"),
        ("full_adder.bench --family cmos", 2, "unknown family `cmos`"),
        ("full_adder.bench --family family.toml", 1, "family.toml"),
        ("full_adder.bench --cap 1", 2, "at least 2"),
        ("full_adder.bench --cap -3", 2, "at least 2"),
        ("full_adder.bench --clocking pipelined", 2, "`tgate` cannot use pipelined"),
        ("full_adder.bench --family pfal --clocking retractile", 2, "`pfal` cannot use retractile"),
        ("full_adder.bench --input-weight nan", 2, "--input-weight"),
        ("full_adder.bench --effort max", 2, "low, default, high"),
        ("full_adder.bench --time-limit 2m", 2, "write 2min or 2ms"),
        ("full_adder.bench --time-limit -1", 2, "must not be negative"),
        ("full_adder.bench --time-limit soon", 2, "such as 30"),
        ("full_adder.bench --threads 0", 2, "--threads"),
        ("full_adder.bench --spice o.sp --ramp soon", 2, "such as 10n"),
        ("full_adder.bench --spice o.sp --ramp 10", 2, "ramp"),
        ("full_adder.bench --verilog absent/o.v", 1, "cannot write absent/o.v"),
        ("full_adder.bench --verilog .", 1, "is a directory"),
        ("full_adder.bench --verilog /dev/full", 1, "No space left"),
        ("full_adder.bench --verilog ./new.json", 2, "two outputs"),
        ("full_adder.bench --verilog ./full_adder.bench", 2, "is an input"),
    ] {
        let run = sandbox.renesis(&format!("map {arguments} --tgn old.tgn --report new.json"));
        assert_eq!((run.status, run.stdout.as_str()), (Some(status), ""), "{arguments}: {}", run.stderr);
        assert!(
            run.stderr.starts_with("error: ") && run.stderr.contains(cause),
            "{arguments}: {}",
            run.stderr
        );
        assert_eq!(run.stderr.lines().filter(|line| line.starts_with("error")).count(), 1, "{}", run.stderr);
        assert_eq!((sandbox.listing(), sandbox.read("old.tgn")), (listing.clone(), "before".to_owned()));
    }
}
