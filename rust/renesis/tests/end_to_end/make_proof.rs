//! The proof of `renesis.mk`: the designs that it takes, and the damage that it sees.

use std::fs;

use crate::sandbox::{Run, Sandbox, plugin, repository, third_party};

/// A sandbox with `design.v` and a Makefile for it.
fn project(source: &str, settings: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("design.v", source);
    let (plugin, flow) = (plugin().display(), repository().join("examples/flow/renesis.mk"));
    sandbox.write(
        "Makefile",
        &format!(
            "RENESIS_TOP = top\nRENESIS_RTL = design.v\nRENESIS_OPTIONS = -effort low -vectors 2\n\
             RENESIS_PLUGIN = {plugin}\n{settings}\ninclude {}\n",
            flow.display()
        ),
    );
    sandbox
}

fn fixture(path: &str) -> String {
    fs::read_to_string(repository().join("tests").join(path)).unwrap()
}

fn make(sandbox: &Sandbox, target: &str) -> Run {
    Run::of(sandbox.command("make").arg(target).env_remove("MAKEFLAGS"))
}

#[track_caller]
fn proved(source: &str, settings: &str) -> Sandbox {
    let sandbox = project(source, settings);
    make(&sandbox, "renesis-prove").succeeds();
    sandbox
}

/// Asserts that the proof itself, and no reader, rejects each of these replacements in the netlist.
#[track_caller]
fn assert_caught(sandbox: &Sandbox, damage: &[(&str, &str)]) {
    let netlist = sandbox.read("build/top.v");
    for (old, new) in damage {
        assert!(netlist.contains(old), "no `{old}` in {netlist}");
        sandbox.write("build/top.v", &netlist.replace(old, new));
        _ = fs::remove_file(sandbox.path("build/top.prove.ok"));
        let run = make(sandbox, "renesis-prove");
        let log = sandbox.read("build/top.prove.log");
        assert!(run.status == Some(2) && !sandbox.path("build/top.prove.ok").exists(), "`{new}` passed");
        let verdicts = ["NOT EQUIVALENT", "instances differ", "Networks have different"];
        assert!(verdicts.iter().any(|verdict| log.contains(verdict)), "{new}: {}", run.stderr);
    }
}

#[test]
fn the_clock_edge_and_initial_value_of_a_register_count() {
    let sandbox = proved(&fixture("field/flow_clock_edge.v"), "");
    assert_caught(
        &sandbox,
        &[("negedge", "posedge"), ("edge clk)", "edge clk2)"), (" = 1'h1;", " = 1'h0;"), (" = 1'h1;", ";")],
    );
}

#[test]
fn the_controls_of_registers_and_latches_count() {
    let sandbox = proved(
        "module top (input clk, rst, set, en, open, input [1:0] a, b, output reg q, r, s, output reg [1:0] p);
           initial {p[1], q} = 0;
           always @(posedge clk, posedge rst) if (rst) q <= 0; else if (en) q <= ^a;
           always @(posedge clk, negedge set) if (!set) r <= 1; else r <= &b;
           always @* if (open) s = a[0] | b[1];
           always @(posedge clk) p[1] <= a < b;
           always @* p[0] = a == b;
         endmodule",
        "",
    );
    assert_caught(
        &sandbox,
        &[
            ("q <= 1'h0", "q <= 1'h1"),
            (", posedge rst", ""),
            ("set)\n    if (!set)", "rst)\n    if (!rst)"),
            ("if (en)", "if (open)"),
            ("if (open)", "if (!open)"),
            ("reg q = 1'h0", "reg q = 1'h1"),
        ],
    );
}

#[test]
fn what_goes_into_a_black_box_counts() {
    let sandbox = proved(&fixture("field/flow_black_box.v"), "");
    assert_caught(&sandbox, &[("ram r", "rom r"), (".clk(clk)", ".clk(a[0])"), (".clk(clk)", ".clk()")]);

    let sandbox = proved(
        "(* blackbox *) module box #(parameter W = 1) (input [W-1:0] i, output [W-1:0] o); endmodule
         module top (input [2:0] a, b, output [2:0] y);
           wire [2:0] between, last;
           box #(.W(3)) first (.i({a[2], a[1:0] & b[1:0]}), .o(between)), second (.i(between), .o(last));
           assign y = last ^ b;
         endmodule",
        "",
    );
    assert_caught(&sandbox, &[("'sd3)", "'sd4)"), (".i({ a[2],", ".i({ b[2],"), (".i(between)", ".i(last)")]);
}

#[test]
fn what_goes_into_a_memory_counts() {
    let source = "module top (input clk, we, input [1:0] a, b, d, output reg [1:0] y);
                    reg [1:0] words [0:3];
                    initial words[2] = 1;
                    always @(posedge clk) begin if (we) words[a] <= d ^ b; y <= words[a ^ b]; end
                  endmodule";
    proved(source, "");
    let sandbox = proved(source, "RENESIS_SYNTH = synth -flatten -top top -run :fine");
    assert!(sandbox.read("build/top.v").contains("words [3:0]"));
    assert_caught(&sandbox, &[("words[2] = 2'h1", "words[2] = 2'h3"), ("words[2] =", "words[1] =")]);
    assert_caught(&sandbox, &[("] <= ", "] <= ~"), ("(posedge clk) begin", "(negedge clk) begin")]);
}

#[test]
fn a_tri_state_still_floats() {
    let sandbox = proved(&fixture("field/flow_tristate.v"), "");
    assert_caught(&sandbox, &[("1'bz", "1'h0"), ("1'bz", "1'h1"), ("oe ?", "!oe ?")]);

    let sandbox = proved(
        "module top (input to_p, to_q, from_a, a, b, inout p, q, output y);
           assign p = to_p ? q ^ a : 1'bz, q = to_q ? p : 1'bz, q = from_a ? a & b : 1'bz, y = p & q;
         endmodule",
        "",
    );
    assert_caught(&sandbox, &[("from_a ?", "to_p ?"), ("to_q ? p", "to_q ? q")]);
}

#[test]
fn a_z_floats_in_the_netlist_whenever_it_does_in_the_source() {
    let source =
        "module top (input [1:0] s, input a, b, output reg [1:0] last, item, output reg nested, output y);
          always @* case (s) 0: last = {a, b}; 1: last = a + b; default: last = 2'bzz; endcase
          always @* case (s) 0: item = 1; 1: item = 2'bzz; 2: item = a - b; default: item = {b, a}; endcase
          always @* if (s[0]) nested = 1; else if (s[1]) nested = a ^ b; else nested = 1'bz;
          pad pad (s[1], a & b, y);
        endmodule
        module pad (input enable, value, output y); bufif0 (y, value, enable); endmodule";
    let sandbox = proved(source, "");
    let trace = |file: &str, clocks: &str| {
        let bench = format!(
            "module bench; integer x; wire [5:0] y; top dut (x[1:0], x[2], x[3], y[1:0], y[3:2], y[4], y[5]{clocks});
             initial for (x = 0; x < 16; x = x + 1) #1 $display(\"%b\", y); endmodule"
        );
        sandbox.write("bench.v", &bench);
        Run::of(sandbox.command("iverilog").args(["-o", "sim", "bench.v", file])).succeeds();
        Run::of(sandbox.command("vvp").arg("sim")).succeeds()
    };
    assert_eq!(trace("build/top.v", ", 1'b0"), trace("design.v", ""));
    assert_caught(&sandbox, &[("1'bz", "1'b0")]);
}

#[test]
fn standard_cells_are_proved_by_their_functions() {
    let library = third_party().osu_liberty;
    let library = library.display();
    let source = "module top (input clk, rst, en, input [2:0] a, output reg [2:0] q, output y);
                    always @(posedge clk, posedge rst) if (rst) q <= 0; else q <= q + a;
                    wire gated = clk & en;
                    DFFPOSX1 last (.CLK(gated), .D(^q), .Q(y));
                  endmodule";
    let synthesis = format!("synth -flatten -top top; dfflibmap -liberty {library}; abc -liberty {library}");
    for named in ["RENESIS_LIB =", "RENESIS_OPTIONS += -lib"] {
        let sandbox = proved(source, &format!("{named} {library}\nRENESIS_SYNTH = {synthesis}"));
        assert!(!sandbox.read("build/top.v").contains("XOR2X1"));
        assert_caught(
            &sandbox,
            &[("DFFPOSX1", "DFFNEGX1"), (".CLK(clk)", ".CLK(en)"), (".S(1'h1)", ".S(en)"), ("AND2X", "OR2X")],
        );
    }
}

#[test]
fn a_combinational_loop_is_cut() {
    assert_caught(&proved(&fixture("rtl/comb_loop.v"), ""), &[("~(r)", "r"), ("= q |", "= a |")]);
}

#[test]
fn the_logic_of_an_assertion_is_not_mapped() {
    let sandbox = proved(&fixture("field/flow_assert.v"), "RENESIS_READ_OPTIONS = -sv");
    assert_eq!(sandbox.json("build/top.json")["gates"], 4);
}

#[test]
fn a_result_that_the_pass_did_not_prove_stops_the_flow() {
    let sandbox = proved(&fixture("field/flow_clock_edge.v"), "");
    fs::remove_file(sandbox.path("build/top.map.ok")).unwrap();
    sandbox.write("build/top.json", &sandbox.read("build/top.json").replacen("\"proved", "\"simulated", 1));
    for target in ["renesis-map", "renesis-prove", "renesis-icarus", "renesis-map"] {
        let run = make(&sandbox, target);
        assert!(run.status == Some(2) && run.stderr.contains("simulated"), "{target}: {}", run.stderr);
    }
}

#[test]
fn a_processor_is_proved() {
    let settings = format!("RENESIS_TOP = picorv32\nRENESIS_RTL = {}", third_party().picorv32.display());
    let run = make(&project("", &settings), "renesis-prove");
    assert_eq!((run.status, run.stderr.lines().count()), (Some(0), 1), "{}", run.stderr);
    assert!(run.stderr.contains("the flip-flops (1597) are cut into ports"), "{}", run.stderr);
}
