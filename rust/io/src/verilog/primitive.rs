//! Verilog's built-in gates and switches.

use super::instance::{check_width, share};
use super::parser::{is_switch, needs_yosys};
use super::scope::{Bounds, Scope};
use super::switches::Switch;
use super::syntax::{Expression, Name, Range};
use super::words::{self, Word};
use crate::error::{Fault, Result};

pub fn primitive<'a>(
    scope: &mut Scope<'a>,
    gate: Name,
    array: &Option<Range<'a>>,
    terminals: &[Expression<'a>],
) -> Result<()> {
    if terminals.len() < 2 {
        return Err(Fault::at(gate.at, format!("`{}` needs an output and an input", gate.text)));
    }
    if is_switch(gate.text) {
        if !scope.keeps_charge(&terminals[0]) {
            return Err(needs_yosys(gate.at, &format!("a switch (`{}`) that drives no `trireg`", gate.text)));
        }
        let expected = if gate.text.ends_with("cmos") { 4 } else { 3 };
        if terminals.len() != expected {
            return Err(Fault::at(gate.at, format!("`{}` has {expected} terminals", gate.text)));
        }
    }
    let copies = scope.bounds(array)?.map_or(1, Bounds::width);
    let output_count = if let "buf" | "not" = gate.text { terminals.len() - 1 } else { 1 };
    scope.spend(copies * terminals.len(), gate.at)?;
    let mut connections = Vec::with_capacity(terminals.len());
    for (position, terminal) in terminals.iter().enumerate() {
        let mut bits =
            if position < output_count { scope.target(terminal)? } else { scope.value(terminal)?.bits };
        // A plain `0` or `1` is 32 bits wide.
        if bits.len() != copies && matches!(words::value(&bits, false), Some(0 | 1)) {
            bits.truncate(1);
        }
        check_width(&bits, 1, copies, terminal.at)?;
        connections.push(bits);
    }
    let (outputs, inputs) = connections.split_at(output_count);
    for copy in 0..copies {
        let operands: Word = inputs.iter().map(|bits| share(bits, 1, copy)[0]).collect();
        if is_switch(gate.text) {
            let (data, enable) = (operands[0], operands[1] ^ gate.text.ends_with("pmos"));
            let also_enable = operands.get(2).map(|&control| !control);
            let stored = share(&outputs[0], 1, copy)[0];
            scope.switches.push(Switch { stored, data, enable, also_enable, at: gate.at });
            continue;
        }
        let value = match gate.text {
            "or" | "nor" => scope.module.or(&operands),
            "xor" | "xnor" => scope.module.xor(&operands),
            _ => scope.module.and(&operands),
        } ^ matches!(gate.text, "nand" | "nor" | "xnor" | "not");
        for (bits, terminal) in outputs.iter().zip(terminals) {
            scope.assign(share(bits, 1, copy), &[value], terminal.at)?;
        }
    }
    Ok(())
}
