//! The controller of a power-clock generator, as synthesisable Verilog.

use std::fmt::{self, Write};
use std::ops::Range;

use renesis_circuit::Controller;
use renesis_io::identifier::spell;

use crate::VerilogFile;

/// The module `NAME_controller`, for the network at `position` of `netlist`.
pub fn controller(netlist: &mut VerilogFile, position: usize, controller: &Controller) -> String {
    let (name, mut out) = (netlist.claim_beside(position, "controller"), String::new());
    write(&mut out, &spell(&name), controller).expect("a string takes any text");
    out
}

fn write(out: &mut String, name: &str, controller: &Controller) -> fmt::Result {
    let Controller { slots, oscillator_hz, bank, outputs, .. } = controller;
    let flops = slots / 2;
    writeln!(
        out,
        "// Times the switches of a power-clock generator. Written by Renesis.\n\
         // The oscillator runs at {oscillator_hz:.6e} Hz, and a cycle of the power clocks takes {slots} of its periods.\n\
         // Each output goes to the driver of the switch of its name; one that ends in _n is active low.\n\
         // Reset is asynchronous, and holds the first slot. Release it while the oscillator is high.\n\
         module {name} (\n  input oscillator,\n  input reset,"
    )?;
    let ports: Vec<String> = outputs.iter().map(|output| format!("  output {}", output.name)).collect();
    writeln!(out, "{}\n);", ports.join(",\n"))?;
    writeln!(out, "  // A Johnson counter: ring[k] is high from slot k + 1 for half the cycle.")?;
    writeln!(out, "  reg [{0}:0] ring;\n  wire [{flops}:0] next = {{ring, ~ring[{0}]}};", flops - 1)?;
    if *bank < flops {
        writeln!(
            out,
            "\n  // A bank's condition changes while the oscillator is high, so its clock has no glitch."
        )?;
    }
    for (index, low) in (0..flops).step_by(*bank as usize).enumerate() {
        let high = (low + bank).min(flops) - 1;
        let idle = if *bank < flops { format!(" | (next[{low}] == ring[{high}])") } else { String::new() };
        writeln!(
            out,
            "  wire clock{index} = oscillator{idle};\n  \
             always @(posedge clock{index} or posedge reset) if (reset) ring[{high}:{low}] <= 0; else ring[{high}:{low}] <= next[{high}:{low}];"
        )?;
    }
    writeln!(out, "\n  // One flip-flop changes in each slot, so these have none either.")?;
    for output in outputs {
        let terms: Vec<String> = output.active.iter().map(|range| interval(range, flops)).collect();
        let active = if terms.is_empty() { "1'b0".to_owned() } else { terms.join(" | ") };
        let value = if output.is_active_low { format!("~({active})") } else { active };
        writeln!(out, "  assign {} = {value};", output.name)?;
    }
    writeln!(out, "endmodule")
}

fn interval(range: &Range<u32>, flops: u32) -> String {
    // What is high for half the cycle from `slot` on.
    let from = |slot: u32| {
        let tap = (slot + 2 * flops - 1) % (2 * flops);
        format!("{}ring[{}]", if tap < flops { "" } else { "~" }, tap % flops)
    };
    let operator = if range.len() as u32 <= flops { '&' } else { '|' };
    format!("({} {operator} {})", from(range.start), from(range.end + flops))
}
