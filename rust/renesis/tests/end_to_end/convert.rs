//! Netlist files through `convert` and `map`, judged by ABC and Yosys.

use std::fs;
use std::path::Path;

use crate::sandbox::{Run, Sandbox};

/// Copies the good cases in, and returns each file's name with that of its expectation.
fn good_cases(sandbox: &Sandbox) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases/good");
    for file in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), sandbox.path(file.file_name().to_str().unwrap())).unwrap();
    }
    let sources = sandbox.listing().into_iter().filter(|name| !name.ends_with(".expect.blif"));
    sources.map(|name| (name.clone(), format!("{}.expect.blif", name.split('.').next().unwrap()))).collect()
}

/// Has ABC prove each pair equivalent, matching their ports by position.
#[track_caller]
fn abc_proves(sandbox: &Sandbox, pairs: &[(String, String)]) {
    let line = |(a, b): &(String, String)| format!("echo {a}; read {a}; strash; comb; cec -n {b}\n");
    sandbox.write("script.abc", &pairs.iter().map(line).collect::<String>());
    let log = Run::of(sandbox.command("berkeley-abc").args(["-f", "script.abc"])).succeeds();
    assert_eq!(log.matches("Networks are equivalent").count(), pairs.len(), "{log}");
}

#[test]
fn every_good_case_maps_to_its_expected_function() {
    let sandbox = Sandbox::with(&[]);
    let (mut script, mut pairs) = (String::new(), Vec::new());
    for (name, expected) in good_cases(&sandbox) {
        sandbox.renesis(&format!("map {name} --verilog {name}.out.v")).succeeds();
        script += &format!(
            "design -reset; read_verilog {name}.out.v; hierarchy -auto-top; flatten; \
             delete -port A:top x:renesis_phi %i; techmap; opt_clean -purge; write_blif {name}.out.blif\n"
        );
        pairs.push((format!("{name}.out.blif"), expected));
    }
    sandbox.write("script.ys", &script);
    Run::of(sandbox.command("yosys").args(["-q", "script.ys"])).succeeds();
    abc_proves(&sandbox, &pairs);
}

#[test]
fn every_good_case_converts_to_every_format() {
    let sandbox = Sandbox::with(&[]);
    let (mut script, mut pairs) = (String::new(), Vec::new());
    for (name, expected) in good_cases(&sandbox) {
        for format in ["blif", "bench", "pla", "aig", "v", "aag"] {
            let mut file = format!("{name}.out.{format}");
            let run = sandbox.renesis(&format!("convert {name} {file}"));
            let gains_clock = run.stderr.contains("`clock` is added");
            run.succeeds();
            if format == "aag" {
                // ABC reads only the binary form, and Yosys would reorder the ports.
                sandbox.renesis(&format!("convert {file} {file}.aig")).succeeds();
                script += &format!("design -reset; read_aiger {file}\n");
                file += ".aig";
            } else if format == "v" {
                script +=
                    &format!("design -reset; read_verilog {file}; proc; techmap; write_blif {file}.blif\n");
                file += ".blif";
            }
            if !gains_clock {
                pairs.push((file, expected.clone()));
            }
        }
    }
    for name in ["bench_wide_xor.bench", "blif_constants.blif", "v_assign_expr.v", "isc_fanout_branches.isc"]
    {
        pairs.push((format!("{name}.out.v"), format!("{name}.out.blif")));
    }
    sandbox.write("script.ys", &script);
    Run::of(sandbox.command("yosys").args(["-q", "script.ys"])).succeeds();
    abc_proves(&sandbox, &pairs);
}

const REGISTERS: &str = "
module count (input clk, input [1:0] d, output reg [1:0] q = 1); always @(negedge clk) q <= q + d; endmodule
module top (input clk, rst, rst_n, en, input [1:0] d, output reg a, b, c, e, f, g, h, k, output [1:0] w);
  initial {a, b, c, e, f, g, h, k} = 8'b10100110;
  always @(posedge clk) begin
    if (en) a <= d[0] ^ a;
    if (rst) b <= 1; else if (en) b <= d[1];
    if (en) begin if (!rst_n) c <= 0; else c <= d[0]; end
    if (!rst_n) g <= 0; else g <= &d;
  end
  always @(posedge clk, negedge rst_n) if (!rst_n) e <= 0; else if (en) e <= d[0];
  always @(posedge clk, posedge rst, posedge en) if (rst) f <= 0; else if (en) f <= 1; else f <= d[1];
  always @(posedge clk, posedge rst) if (rst) h <= d[0]; else h <= d[1];
  always @* if (!en) k = d[1];
  count u (clk, d, w);
endmodule";

/// The same with each asynchronous control taken at the clock edge.
fn synchronous(source: &str) -> String {
    source.replace(", negedge rst_n", "").replace(", posedge rst", "").replace(", posedge en", "")
}

#[test]
fn what_yosys_writes_keeps_its_registers() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("source.v", REGISTERS);
    sandbox.write("gold.v", &synchronous(REGISTERS));
    let script = "read_verilog source.v; synth -top top; write_verilog plain.v; write_verilog -noattr bare.v; \
        write_verilog -noexpr cells.v; flatten; write_verilog -sv flat.sv; write_verilog -noexpr flat_cells.v";
    Run::of(sandbox.command("yosys").args(["-q", "-p", script])).succeeds();
    for file in ["plain.v", "bare.v", "cells.v", "flat.sv", "flat_cells.v"] {
        for (output, reader) in [("out.v", "read_verilog"), ("out.blif", "read_blif -wideports")] {
            let run = sandbox.renesis(&format!("convert {file} {output}"));
            assert!(run.stderr.contains("asynchronous set, reset or load (3)"), "{file}: {}", run.stderr);
            run.succeeds();
            // Clocks are ordinary inputs here, so that edges, latches and initial values all count.
            let script = format!(
                "read_verilog gold.v; proc; flatten; rename top gold; {reader} {output}; proc; \
                 miter -equiv -flatten -make_assert gold top miter; hierarchy -top miter; clk2fflogic; \
                 sat -verify -prove-asserts -seq 6 -set-init-zero -set-at 1 in_clk 0 -set-at 2 in_clk 0 miter"
            );
            Run::of(sandbox.command("yosys").args(["-p", &script])).succeeds();
        }
    }
    let run = sandbox.renesis("convert plain.v out.aig");
    assert!(run.stderr.contains("latches or several clocks"), "{}", run.stderr);
}

#[test]
fn streams_compression_and_stated_formats() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let blif = sandbox.renesis("convert full_adder.bench - --to blif").succeeds();
    assert!(blif.starts_with(".model full_adder\n"), "{blif}");
    sandbox.renesis("convert full_adder.bench packed.BLIF.gz").succeeds();
    assert_eq!(Run::of(sandbox.command("gzip").args(["-dc", "packed.BLIF.gz"])).succeeds(), blif);

    let piped =
        |arguments: &str, file: &str| sandbox.renesis_fed(arguments, fs::read(sandbox.path(file)).unwrap());
    let again = sandbox.renesis("convert packed.BLIF.gz - --to blif").succeeds();
    assert_eq!(piped("convert - - --to blif", "packed.BLIF.gz").succeeds(), again);
    sandbox.renesis("convert full_adder.bench binary.aig").succeeds();
    assert!(piped("map - --tgn -", "binary.aig").succeeds().starts_with(".family"));
    let wrong = piped("map - --format pla", "full_adder.bench");
    assert!(wrong.status == Some(1) && wrong.stderr.starts_with("error: <stdin>:"), "{}", wrong.stderr);

    sandbox.write("misnamed.v", &blif);
    assert_eq!(sandbox.renesis("convert misnamed.v - --to blif").status, Some(1));
    assert_eq!(sandbox.renesis("convert misnamed.v - --to blif --format BLIF").succeeds(), again);
}

#[test]
fn a_refusal_leaves_the_output_as_it_was() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("parity.v", "module m (input [63:0] a, output y); assign y = ^a; endmodule");
    sandbox.write("old.pla", "before");
    for (arguments, status, cause) in [
        ("parity.v old.pla", 1, "output `y` is too large for a PLA"),
        ("missing.v old.pla", 1, "cannot read"),
        ("parity.v parity.v", 2, "is an input of this run"),
        ("parity.v new.isc", 2, "give --to"),
        ("parity.v -", 2, "give --to"),
    ] {
        let run = sandbox.renesis(&format!("convert {arguments}"));
        assert!(run.status == Some(status) && run.stderr.contains(cause), "{}", run.stderr);
    }
    assert_eq!(sandbox.read("old.pla"), "before");
    assert_eq!(sandbox.listing(), ["old.pla", "parity.v"]);
}
