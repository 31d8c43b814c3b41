//! The written Verilog gives the same trace as its source.

use crate::sandbox::{Run, Sandbox};

/// Connects by position, so the order of the ports is checked too.
fn compare(file: &str, top: &str, prepare: &str, (inputs, outputs): (u32, u32), ports: &str) {
    let sandbox = Sandbox::with(&[file]);
    let bench = |more_ports: &str| {
        format!(
            "module bench;
               reg clock = 0;
               reg [{inputs}-1:0] x = 0;
               wire [{outputs}-1:0] y;
               wire [3:0] phi = 0;
               integer seed = 1;
               {top} dut ({ports}{more_ports});
               initial repeat (300) begin
                 #1 x = $random(seed);
                 #1 clock = 1;
                 #1 $display(\"%b %b\", x, y);
                 clock = 0;
               end
             endmodule"
        )
    };
    let trace = |design: &str, more_ports: &str| {
        sandbox.write("bench.v", &bench(more_ports));
        let run = Run::of(sandbox.command("iverilog").args(["-o", "sim", "bench.v", design]));
        assert_eq!(run.stderr, "");
        Run::of(sandbox.command("vvp").arg("sim")).succeeds()
    };
    sandbox.yosys(&format!("read_verilog {file}; {prepare}; renesis -family ecrl -verilog out.v")).succeeds();
    let expected = trace(file, "");
    assert!(expected.lines().count() == 300 && !expected.lines().last().unwrap().contains('x'));
    assert_eq!(trace("out.v", ", phi"), expected, "{file} after {prepare}");
}

#[test]
fn combinational_logic() {
    compare("alu.v", "alu", "synth", (10, 6), "x[3:0], x[7:4], x[9:8], y[3:0], y[4], y[5]");
    compare("port_shapes.v", "top", "proc", (6, 6), "y[2:0], x[2:0], y[5:3], x[3], x[5:4]");
}

#[test]
fn flip_flops_and_memories() {
    for prepare in ["synth", "hierarchy"] {
        compare("counter.v", "counter", prepare, (5, 4), "clock, &x[4:1], x[0], y");
        compare("memory.v", "top", prepare, (7, 1), "clock, x[0], x[2:1], x[4:3], x[6:5], y");
    }
}

#[test]
fn a_hierarchy() {
    compare("hierarchy.v", "top", "synth -top top", (6, 1), "x[4:0], x[5], y");
    compare("repeated_instance.v", "top", "synth -top top", (7, 1), "x, y");
}

#[test]
fn arithmetic_around_an_initialised_memory() {
    for prepare in ["hierarchy -top top", "synth -top top -run :fine"] {
        compare("accumulator.v", "top", prepare, (16, 12), "clock, x, y");
    }
}

#[test]
fn tri_states_still_float() {
    for prepare in ["proc", "proc; tribuf"] {
        compare("nested_tristate.v", "top", prepare, (4, 1), "x[0], x[1], x[2], x[3], y");
        compare("floating_case.v", "top", prepare, (5, 1), "x[1:0], x[2], x[3], x[4], y");
    }
}

#[test]
fn an_inout_is_shared_across_the_hierarchy() {
    for prepare in ["hierarchy -top top", "hierarchy -top top; proc; tribuf; synth"] {
        compare("shared_pad.v", "top", prepare, (4, 4), "x, y[0], y[2:1], y[3]");
    }
}

#[test]
fn derived_clocks_and_resets_do_not_glitch() {
    for prepare in ["hierarchy -top top", "synth -top top"] {
        compare("derived_clocks.v", "top", prepare, (4, 4), "clock, x, y[1:0], y[2], y[3]");
    }
}

#[test]
fn a_system_of_thousands_of_cells() {
    let prepare = "synth -top top -run :fine; techmap; opt -fast; select -assert-min 3000 t:$_*; \
                   select -assert-count 2 t:$mem_v2; select -assert-min 5 t:* t:$_* t:$mem_v2 %u %d";
    let ports = "clock, &x[22:18], &x[17:16], x[15:0], y[15:0], y[31:16], y[39:32]";
    compare("system.v", "top", prepare, (23, 40), ports);
}
