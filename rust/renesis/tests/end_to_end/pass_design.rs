//! What the pass does to the design in Yosys.

use crate::sandbox::{FAMILIES, Sandbox};

/// The logic cells of `top` other than the inverters that make the false rails.
pub const LOGIC_LEFT: &str = "top/t:$_*AND*_ top/t:$_*OR*_ top/t:$_MUX_ top/t:$_NOT_ a:renesis %d \
                          top/t:$and top/t:$mux top/t:$add top/t:$mul top/t:$alu top/t:$fa";

fn assert_mapped_and_equivalent(file: &str, prepare: &str, checks: &str) {
    let before = format!("read_verilog -icells {file}; {prepare}");
    let after = format!("{before}; renesis -family ecrl; check -assert; {checks}");
    Sandbox::with(&[file]).prove("top", &before, &after);
}

fn assert_wholly_mapped(files: &[&str]) {
    let checks = format!("select -assert-none {LOGIC_LEFT}; select -assert-count 1 top/t:top_dual_rail");
    for file in files {
        for prepare in ["synth -top top", "hierarchy -top top"] {
            assert_mapped_and_equivalent(file, prepare, &checks);
        }
    }
}

#[test]
fn the_examples_stay_equivalent_in_every_family() {
    let sandbox = Sandbox::with(&["alu.v", "counter.v"]);
    for top in ["alu", "counter"] {
        for family in FAMILIES {
            let before = format!("read_verilog {top}.v; synth -flatten");
            let mapped = format!("select -assert-min 4 {top}_dual_rail/t:renesis_cell*");
            sandbox.prove(top, &before, &format!("{before}; renesis -family {family}; {mapped}"));
        }
    }
}

#[test]
fn the_proof_of_these_tests_sees_swapped_rails() {
    let sandbox = Sandbox::with(&["counter.v"]);
    let before = "read_verilog counter.v; synth";
    let swap = "cd renesis_cell0_counter; rename y_t y; rename y_f y_t; rename y y_f; cd";
    let refuted =
        std::panic::catch_unwind(|| sandbox.prove("counter", before, &format!("{before}; renesis; {swap}")));
    assert!(refuted.unwrap_err().downcast_ref::<String>().unwrap().contains("unproven"));
}

#[test]
fn combinational_modules_stay_equivalent() {
    assert_wholly_mapped(&[
        "const_feedthrough.v",
        "duplicated_outputs.v",
        "escaped_names.v",
        "port_shapes.v",
        "word_level.v",
    ]);
}

#[test]
fn an_x_becomes_either_value() {
    for prepare in ["synth", "proc"] {
        let script = format!(
            "read_verilog x_constants.v; proc; rename top gold; read_verilog x_constants.v; design -save source; \
             delete gold; {prepare}; renesis; check -assert; select -assert-none {LOGIC_LEFT}; flatten; \
             delete -port top/renesis_phi; design -copy-from source gold; \
             miter -equiv -flatten -make_assert -ignore_gold_x gold top miter; \
             sat -verify -prove-asserts -enable_undef -set-def-inputs miter"
        );
        Sandbox::with(&["x_constants.v"]).yosys(&script).succeeds();
    }
}

#[test]
fn modules_with_state_stay_equivalent() {
    assert_wholly_mapped(&["async_reset_ff.v", "enable_ff.v", "latch.v"]);
    for prepare in ["synth", "synth -run :fine"] {
        assert_mapped_and_equivalent("memory.v", prepare, &format!("select -assert-none {LOGIC_LEFT}"));
    }
    assert_mapped_and_equivalent("memory.v", "synth -run :fine", "select -assert-count 1 t:$mem_v2");
}

#[test]
fn every_kind_of_gate_keeps_its_function() {
    let gold = "read_verilog -icells every_gate.v; techmap -map +/simcells.v";
    let gate = format!("read_verilog -icells every_gate.v; renesis; select -assert-none {LOGIC_LEFT}");
    Sandbox::with(&["every_gate.v"]).prove("top", gold, &gate);
}

#[test]
fn keep_wires_stay_driven() {
    let checks = "select -assert-count 2 top/w:mid top/w:probe; \
                  flatten; sat -verify -set a 1 -set b 0 -set c 1 -prove mid 1 -prove probe 1 top";
    assert_mapped_and_equivalent("keep_attribute.v", "synth", checks);
}

#[test]
fn power_clocks_reach_every_mapped_module() {
    let threaded = "select -assert-count 3 top/i:renesis_phi shell/i:renesis_phi majority/i:renesis_phi; \
                    select -assert-count 3 top/i:renesis_phi %co1 top/c:* %i";
    assert_mapped_and_equivalent("repeated_instance.v", "synth -top top", threaded);
    assert_mapped_and_equivalent("hierarchy.v", "synth -top top", "select -assert-count 3 t:*_dual_rail");
}

#[test]
fn only_the_selection_is_mapped_and_a_later_call_maps_the_rest() {
    let before = "read_verilog word_level.v";
    let after = format!(
        "{before}; renesis t:$lt; select -assert-none t:$lt; select -assert-count 3 t:$add t:$mul; \
         renesis; select -assert-none t:$add t:$mul; select -assert-count 2 top/t:*dual_rail*; check -assert"
    );
    Sandbox::with(&["word_level.v"]).prove("top", before, &after);
}

#[test]
fn a_second_call_and_a_module_of_wires_change_nothing() {
    let sandbox = Sandbox::with(&["counter.v", "no_logic.v"]);
    for prepare in ["read_verilog counter.v; synth; renesis", "read_verilog no_logic.v; synth"] {
        let log = sandbox.yosys(&format!("{prepare}; dump -o before; renesis; dump -o after")).succeeds();
        assert!(log.contains("has nothing to map"));
        let [before, after] = ["before", "after"].map(|file| sandbox.read(file));
        assert_eq!(before.split_once("\nattribute").unwrap().1, after.split_once("\nattribute").unwrap().1);
    }
}

#[test]
fn black_boxes_and_tri_states_bound_the_logic() {
    let sandbox = Sandbox::with(&["black_box.v", "tristate_inout.v"]);
    for (prepare, kept) in [
        ("read_verilog black_box.v; synth -top top", "top/u_sensor t:sensor %i r:GAIN=3 %i"),
        ("read_verilog tristate_inout.v; proc; tribuf; synth", "top/t:$_TBUF_"),
    ] {
        let checks =
            format!("select -assert-count 1 {kept}; select -assert-none {LOGIC_LEFT}; check -assert");
        sandbox.yosys(&format!("{prepare}; renesis; {checks}")).succeeds();
    }
}

#[test]
fn a_cell_that_yosys_cannot_lower_is_named() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("power.v", "module top(input [1:0] a, b, output [3:0] y); assign y = ~(a ** b); endmodule");
    let log = sandbox.yosys("read_verilog power.v; renesis; select -assert-count 1 t:$pow").succeeds();
    assert!(log.contains("cannot lower the $pow cell") && log.contains("move into top_dual_rail"), "{log}");
}

#[test]
fn a_loop_is_named_and_left_closed() {
    let script =
        "read_verilog comb_loop.v; renesis; select -assert-none top/t:$_XOR_; flatten; scc -expect 1";
    let log = Sandbox::with(&["comb_loop.v"]).yosys(script).succeeds();
    assert!(log.contains("Warning: module `top` has a combinational loop through `q`, `qn`"), "{log}");
}
