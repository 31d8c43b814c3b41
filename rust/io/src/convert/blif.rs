//! Writes one flat BLIF model.

use super::signals::{Gate, Signals, real_ports};
use super::{Converted, escape};
use crate::elaborate::Circuit;

const NAMES_PER_LINE: usize = 8;

/// A backslash would join lines if its name came last.
fn legal(name: &str) -> String {
    escape(name, |letter| letter.is_whitespace() || letter == '#' || letter == '\\' && name.ends_with('\\'))
}

pub fn write(circuit: &Circuit, out: &mut Converted) {
    let (design, signals) = (&circuit.design, Signals::flat(circuit, legal, out));
    let (inputs, outputs) = real_ports(design);
    writeln!(out, ".model {}", legal(&design.interface.module));
    let (inputs, clocks) = signals.inputs[..inputs].split_at(inputs - circuit.bare_clocks);
    for (keyword, names) in [("inputs", inputs), ("outputs", &signals.outputs[..outputs]), ("clock", clocks)]
    {
        let lines: Vec<String> = names.chunks(NAMES_PER_LINE).map(|names| names.join(" ")).collect();
        if !lines.is_empty() {
            writeln!(out, ".{keyword} {}", lines.join(" \\\n  "));
        }
    }
    for (register, clock) in design.registers.iter().zip(&circuit.clocks) {
        write!(
            out,
            ".latch {} {}",
            signals.outputs[register.next_output], signals.inputs[register.state_input]
        );
        if let Some(clock) = clock {
            let (name, inverted) = signals.of(clock.signal);
            let kinds = if clock.level { ["ah", "al"] } else { ["re", "fe"] };
            write!(out, " {} {name}", kinds[usize::from(inverted)]);
        }
        writeln!(out, " {}", register.initial.map_or(2, u8::from));
    }
    let digit = |complemented: bool| u8::from(!complemented);
    for (name, gate) in signals.gates(design) {
        match gate {
            Gate::Constant(value) => writeln!(out, ".names {name}{}", if value { "\n1" } else { "" }),
            Gate::Copy((a, not_a)) => writeln!(out, ".names {a} {name}\n{} 1", digit(not_a)),
            Gate::And([(a, not_a), (b, not_b)], false) => {
                writeln!(out, ".names {a} {b} {name}\n{}{} 1", digit(not_a), digit(not_b));
            }
            Gate::And([(a, not_a), (b, not_b)], true) => {
                writeln!(out, ".names {a} {b} {name}\n{}- 1\n-{} 1", digit(!not_a), digit(!not_b));
            }
            Gate::Xor([a, b], false) => writeln!(out, ".names {a} {b} {name}\n01 1\n10 1"),
            Gate::Xor([a, b], true) => writeln!(out, ".names {a} {b} {name}\n00 1\n11 1"),
        }
    }
    writeln!(out, ".end");
}
