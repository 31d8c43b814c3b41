//! Every kind of cell that a design brings to the pass.

use crate::pass_design::LOGIC_LEFT;
use crate::sandbox::Sandbox;

/// Type, pins, parameters.
const COARSE_STORAGE: [(&str, &str, &str); 16] = [
    ("ff", "D", ""),
    ("dff", "CLK D", "CLK_POLARITY"),
    ("dffe", "CLK EN D", "CLK_POLARITY EN_POLARITY"),
    ("adff", "CLK ARST D", "CLK_POLARITY ARST_POLARITY ARST_VALUE"),
    ("adffe", "CLK ARST EN D", "CLK_POLARITY ARST_POLARITY ARST_VALUE EN_POLARITY"),
    ("sdff", "CLK SRST D", "CLK_POLARITY SRST_POLARITY SRST_VALUE"),
    ("sdffe", "CLK SRST EN D", "CLK_POLARITY SRST_POLARITY SRST_VALUE EN_POLARITY"),
    ("sdffce", "CLK SRST EN D", "CLK_POLARITY SRST_POLARITY SRST_VALUE EN_POLARITY"),
    ("aldff", "CLK ALOAD AD D", "CLK_POLARITY ALOAD_POLARITY"),
    ("aldffe", "CLK ALOAD AD EN D", "CLK_POLARITY ALOAD_POLARITY EN_POLARITY"),
    ("dffsr", "CLK SET CLR D", "CLK_POLARITY SET_POLARITY CLR_POLARITY"),
    ("dffsre", "CLK SET CLR EN D", "CLK_POLARITY SET_POLARITY CLR_POLARITY EN_POLARITY"),
    ("sr", "SET CLR", "SET_POLARITY CLR_POLARITY"),
    ("dlatch", "EN D", "EN_POLARITY"),
    ("adlatch", "EN ARST D", "EN_POLARITY ARST_POLARITY ARST_VALUE"),
    ("dlatchsr", "EN SET CLR D", "EN_POLARITY SET_POLARITY CLR_POLARITY"),
];

/// Each type with every choice of polarities and reset value. An OR drives each pin that acts at once,
/// and an XOR each other one. Returns the text, and the numbers of cells and of ORs.
fn every_storage_cell() -> (String, usize, usize) {
    let (mut body, mut cells, mut timing_pins) = (String::new(), 0, 0);
    for (kind, pins, parameters) in COARSE_STORAGE {
        for choice in 0..1 << parameters.split_whitespace().count() {
            let values = parameters.split_whitespace().enumerate();
            let values: String =
                values.map(|(bit, name)| format!(", .{name}(1'b{})", choice >> bit & 1)).collect();
            let mut connections = String::new();
            for (index, pin) in pins.split(' ').enumerate() {
                let is_data = matches!(pin, "D" | "AD" | "SRST") || pin == "EN" && pins.contains("CLK");
                timing_pins += usize::from(!is_data);
                let operator = if is_data { '^' } else { '|' };
                connections += &format!(".{pin}(x[{index}] {operator} x[{}]), ", 5 + cells % 3);
            }
            body += &format!(
                "(* init = 1'b{} *) wire q{cells}; assign y[{cells}] = q{cells} ^ x[0];
                 \\${kind} #(.WIDTH(1){values}) state{cells} ({connections}.Q(q{cells}));\n",
                cells % 2
            );
            cells += 1;
        }
    }
    (format!("module top (input [7:0] x, output [{cells}-1:0] y);\n{body}endmodule\n"), cells, timing_pins)
}

#[test]
fn every_flip_flop_and_latch_stays_with_the_same_functions_on_its_pins() {
    let sandbox = Sandbox::with(&[]);
    let (text, cells, timing_pins) = every_storage_cell();
    sandbox.write("storage.v", &text);
    let storage = "top/t:$*ff* top/t:$*FF* top/t:$*latch* top/t:$*LATCH* top/t:$sr top/t:$_SR_*";
    for prepare in ["", "simplemap;"] {
        let before =
            format!("read_verilog -icells storage.v; {prepare} rename -enumerate -pattern state% {storage}");
        let show = |file: &str| {
            format!("select -assert-count {cells} {storage}; dump -o {file} {storage} top/a:init")
        };
        let after = format!(
            "{before}; {}; renesis -verilog out.v; check -assert; {}; \
             select -assert-count {timing_pins} top/t:$_OR_; select -assert-none top/t:$_XOR_",
            show("before"),
            show("after")
        );
        let cut = format!("expose -evert {storage}");
        sandbox.prove("top", &format!("{before}; {cut}"), &format!("{after}; {cut}"));
        let [before, after] = ["before", "after"].map(|file| {
            let text = sandbox.read(file);
            let lines = text.lines().filter(|line| !line.contains("connect") && !line.contains("autoidx"));
            let mut lines: Vec<String> = lines.map(str::to_owned).collect();
            lines.sort();
            lines
        });
        assert_eq!(before, after);
        sandbox.yosys("read_verilog -icells out.v; hierarchy -check -top top").succeeds();
    }
}

#[test]
fn word_level_cells_of_every_flow_are_mapped() {
    let sandbox = Sandbox::with(&["operators.v"]);
    // Newer versions of Yosys still have the cell, but no `abc -sop` to make it.
    let sum = "\\$sop #(.WIDTH(3), .DEPTH(2), .TABLE(12'b100100_000110)) sum (.A(a), .Y(y));";
    sandbox.write("sop.v", &format!("module top (input [2:0] a, output y); {sum} endmodule"));
    let abc_makes_sums = sandbox.yosys("help abc").succeeds().contains("-sop");
    for (prepare, present) in [
        ("proc; select -assert-any t:$pmux", "$shiftx"),
        // `$macc_v2` in newer versions of Yosys.
        ("synth -run :fine", "$macc*"),
        ("proc; alumacc", "$alu"),
        ("synth; abc -lut 4", "$lut"),
        (
            if abc_makes_sums { "synth; abc -sop" } else { "design -reset; read_verilog -icells sop.v" },
            "$sop",
        ),
        ("synth; abc -g cmos4", "$_AOI3_"),
        ("synth -noabc; extract_fa", "$fa"),
    ] {
        let before = format!("read_verilog operators.v; {prepare}; select -assert-any t:{present}");
        let only_ours = "select -assert-none top/c:* a:renesis %d";
        sandbox.prove("top", &before, &format!("{before}; renesis; check -assert; {only_ours}"));
    }
}

#[test]
fn memories_stay_in_every_form() {
    let sandbox = Sandbox::with(&["accumulator.v"]);
    for (prepare, ports) in [
        ("proc", "t:$memrd*"),
        ("proc; memory_collect", "t:$mem_v2"),
        ("proc; opt; memory -nomap", "t:$mem_v2"),
    ] {
        let before = format!("read_verilog accumulator.v; hierarchy -top top; {prepare}");
        sandbox
            .yosys(&format!(
                "{before}; renesis -verilog out.v; check -assert; select -assert-any {ports}; \
                 select -assert-none {LOGIC_LEFT}; design -reset; read_verilog out.v; hierarchy -check -top top"
            ))
            .succeeds();
    }
}

#[test]
fn boxes_and_kept_cells_stay_and_a_kept_module_is_mapped() {
    let before = "read_verilog -icells boxes.v; hierarchy -top top";
    let checks = "check -assert; select -assert-count 4 top/kept top/white top/black top/unread; \
                  select -assert-count 1 top/r:GAIN=3; select -assert-count 1 =model/t:$and; \
                  select -assert-count 1 A:keep A:keep_hierarchy %i t:monitor_dual_rail %i; \
                  select -assert-none top/t:$_AND_ top/t:$_OR_ top/t:$_XOR_";
    let open = "setattr -mod -unset keep_hierarchy; expose -evert top/black; flatten -wb";
    let after = format!("{before}; renesis; {checks}; {open}");
    Sandbox::with(&["boxes.v"]).prove("top", &format!("{before}; {open}"), &after);
}

#[test]
fn assertions_hold_and_fail_as_before() {
    let sandbox = Sandbox::with(&["assertions.v"]);
    for (bound, verdict) in [(6, "-verify"), (5, "-falsify")] {
        sandbox
            .yosys(&format!(
                "read_verilog -formal -DBOUND={bound} assertions.v; renesis; check -assert; \
                 select -assert-none {LOGIC_LEFT}; chformal -cover -remove; flatten; async2sync; \
                 sat -seq 5 -prove-asserts -set-assumes {verdict} top"
            ))
            .succeeds();
    }
}

#[test]
fn a_loop_is_named_whatever_it_runs_through() {
    let sandbox = Sandbox::with(&["hidden_loops.v"]);
    let looped = ["instances", "kept_wire", "kept_cell", "lookup", "tristate"];
    for prepare in ["hierarchy", "proc; tribuf; memory_collect; techmap"] {
        let log = sandbox
            .yosys(&format!(
                "read_verilog -icells hidden_loops.v; {prepare}; renesis; select -assert-none nor2/t:*dual_rail; \
                 select -assert-count 7 t:*dual_rail; flatten; scc -expect 1 instances"
            ))
            .succeeds();
        let warnings: Vec<&str> = log.lines().filter(|line| line.contains("combinational loop")).collect();
        assert_eq!(warnings.len(), looped.len(), "{warnings:?}");
        for module in looped {
            let names_it =
                |line: &&str| line.contains(&format!("module `{module}`")) && line.contains("`ring`");
            assert!(warnings.iter().any(names_it), "{module}: {warnings:?}");
        }
    }
    let partly = "read_verilog -icells hidden_loops.v; renesis instances no_loop";
    let log = sandbox.yosys(partly).succeeds();
    assert!(log.contains("`ring` and instances of `nor2`"), "{log}");
    // The other one is the front end's, about tri-state logic.
    assert_eq!(log.matches("Warning: ").count(), 2, "{log}");
}

#[test]
fn lowering_does_not_cut_a_ring_of_inverters() {
    let sandbox = Sandbox::with(&["inverter_ring.v"]);
    let log = sandbox.yosys("read_verilog inverter_ring.v; renesis; scc -expect 1 top").succeeds();
    assert!(log.contains("combinational loop through `m`, `n`"), "{log}");
    sandbox
        .yosys("read_verilog inverter_ring.v; proc; renesis; select -assert-any t:top_dual_rail")
        .succeeds();
}

#[test]
fn a_full_table_is_mapped_unless_it_already_is_a_rom() {
    let sandbox = Sandbox::with(&[]);
    let rows: String = (0..16).map(|row| format!("{row}: y = {};", row * row % 13)).collect();
    let table = format!("wire [3:0] c = a ^ b; always @* case (c) {rows} endcase");
    sandbox.write("rom.v", &format!("module top (input [3:0] a, b, output reg [3:0] y); {table} endmodule"));
    for (prepare, roms) in [("hierarchy", 0), ("proc", 1)] {
        let before = format!("read_verilog rom.v; {prepare}");
        let checks = format!("select -assert-count {roms} t:$memrd*; select -assert-none {LOGIC_LEFT}");
        sandbox.prove(
            "top",
            "read_verilog rom.v; proc",
            &format!("{before}; renesis; check -assert; {checks}"),
        );
    }
}

#[test]
fn cells_outside_the_selection_are_written_as_plain_verilog() {
    let sandbox = Sandbox::with(&["operators.v"]);
    let before =
        "read_verilog operators.v; synth -run :fine; select -assert-any t:$macc*; select -assert-any t:$alu";
    sandbox.yosys(&format!("{before}; renesis -verilog out.v t:$pmux")).succeeds();
    sandbox.prove("top", before, "read_verilog out.v; hierarchy -check");
}

#[test]
fn an_unselected_module_is_written_with_its_processes_lowered() {
    let sandbox = Sandbox::with(&["system.v"]);
    let script = "read_verilog system.v; hierarchy -top top; renesis -verilog out.v top; \
                  select -assert-any processor/p:*; design -reset; read_verilog out.v; hierarchy -check -top top";
    let log = sandbox.yosys(script).succeeds();
    assert!(!log.contains("unmapped RTLIL processes"), "{log}");
}

#[test]
fn logic_before_a_clock_or_a_reset_stays_and_is_named() {
    let script = "read_verilog derived_clocks.v; hierarchy -top top; renesis; check -assert; \
                  select -assert-count 3 gating/t:$_AND_; select -assert-none gating/t:$_XOR_ top/t:$_XOR_; \
                  select -assert-any relay_dual_rail/w:y_t; select -assert-none relay_dual_rail/w:*clock*";
    let log = Sandbox::with(&["derived_clocks.v"]).yosys(script).succeeds();
    assert!(log.contains("module `gating` has logic that drives a clock"), "{log}");
    assert!(log.contains("through `clear`, `gated`;") && log.contains("through `held.EN`;"), "{log}");
}

#[test]
fn logic_before_the_clock_of_an_assertion_stays() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "d.v",
        "module top (input clock, enable, a, b); wire gated = clock & enable; \
         always @(posedge gated) assert (a ^ b); endmodule",
    );
    let log =
        sandbox.yosys("read_verilog -formal d.v; renesis; select -assert-count 1 top/t:$_AND_").succeeds();
    assert!(log.contains("has logic that drives a clock"), "{log}");
}

#[test]
fn plain_clocks_and_resets_draw_no_warning() {
    for file in ["async_reset_ff.v", "latch.v", "enable_ff.v", "memory.v"] {
        for prepare in ["hierarchy", "proc", "synth"] {
            let log =
                Sandbox::with(&[file]).yosys(&format!("read_verilog {file}; {prepare}; renesis")).succeeds();
            // ABC has warnings of its own, and newer versions of `proc` have one for every latch.
            let is_foreign = |line: &str| line.starts_with("ABC: ") || line.contains("Latch inferred for");
            let warns = log.lines().any(|line| {
                line.contains("Warning: ") && !is_foreign(line) && !line.contains("are cut into ports")
            });
            assert!(!warns, "{file} after {prepare}: {log}");
        }
    }
}

#[test]
fn a_plain_reset_or_load_comes_straight_from_its_port() {
    let sandbox = Sandbox::with(&[]);
    for (edge, active, polarity) in [("posedge", "r", 1), ("negedge", "!r", 0)] {
        for (value, pin) in [("0", "ARST"), ("v", "ALOAD")] {
            let body = format!("always @(posedge c, {edge} r) if ({active}) q <= {value}; else q <= q ^ d;");
            sandbox.write("ff.v", &format!("module top (input c, r, v, d, output reg q); {body} endmodule"));
            let after = format!(
                "read_verilog ff.v; renesis; check -assert; select -assert-none {LOGIC_LEFT}; \
                 select -assert-count 1 top/i:r %co1:+[{pin}] r:{pin}_POLARITY=1'b{polarity} %i"
            );
            sandbox.prove("top", "read_verilog ff.v", &after);
        }
    }
}

#[test]
fn a_hierarchy_can_be_mapped_a_module_at_a_time() {
    let sandbox = Sandbox::with(&["hierarchy.v"]);
    let before = "read_verilog hierarchy.v; hierarchy -top top";
    for (first, count) in [("top", 1), ("*fold*", 2)] {
        let after = format!(
            "{before}; renesis -family ecrl {first}; check -assert; select -assert-count {count} t:*dual_rail; \
             renesis -family pfal -verilog out.v; check -assert; select -assert-count 3 t:*dual_rail"
        );
        sandbox.prove("top", before, &after);
        sandbox.prove("top", before, "read_verilog out.v");
    }
}

#[test]
fn a_process_is_mapped_only_if_it_is_selected() {
    let sandbox = Sandbox::with(&["enable_ff.v"]);
    let before = "read_verilog enable_ff.v";
    for (selection, checks) in [
        ("t:$xor %n", "select -assert-none top/t:$mux top/t:$_MUX_; select -assert-count 1 top/t:$xor"),
        ("t:$xor", "select -assert-any top/t:$mux; select -assert-none top/t:$xor"),
    ] {
        sandbox.prove("top", before, &format!("{before}; renesis {selection}; check -assert; {checks}"));
    }
}

#[test]
fn an_empty_design_or_selection_is_no_error() {
    let sandbox = Sandbox::with(&["alu.v"]);
    sandbox.write("empty.v", "module empty; endmodule module sink (input a, b); wire c = a & b; endmodule");
    for (prepare, selection) in [("", ""), ("read_verilog empty.v;", ""), ("read_verilog alu.v;", "t:$pow")] {
        let call = format!("renesis -report r.json -verilog out.v {selection}");
        sandbox
            .yosys(&format!(
                "{prepare} {call}; select -assert-count 0 w:renesis_phi; \
                 design -reset; read_verilog out.v"
            ))
            .succeeds();
        assert_eq!(sandbox.json("r.json")["gates"], 0);
    }
}
