//! Writes BENCH, with ABC's words for constants and initial values.

use rustc_hash::FxHashMap;

use super::signals::{Gate, Signals, real_ports};
use super::{Converted, escape};
use crate::elaborate::Circuit;

fn legal(name: &str) -> String {
    let name = escape(name, |letter| letter.is_whitespace() || "#(),=".contains(letter));
    // ABC takes any line that begins so for a port, and silently loses the gate.
    if name.starts_with("INPUT") || name.starts_with("OUTPUT") {
        escape(&name[..1], |_| true) + &name[1..]
    } else {
        name
    }
}

pub fn write(circuit: &Circuit, out: &mut Converted) {
    let (design, mut signals) = (&circuit.design, Signals::flat(circuit, legal, out));
    let (inputs, outputs) = real_ports(design);
    signals.inputs[..inputs].iter().for_each(|name| writeln!(out, "INPUT({name})"));
    signals.outputs[..outputs].iter().for_each(|name| writeln!(out, "OUTPUT({name})"));
    for register in &design.registers {
        let kind = register.initial.map_or("DFF", |high| if high { "DFF1" } else { "DFF0" });
        let (state, next) = (&signals.inputs[register.state_input], &signals.outputs[register.next_output]);
        writeln!(out, "{state} = {kind}({next})");
    }
    let (mut taken, mut inverters) = (std::mem::take(&mut signals.taken), FxHashMap::default());
    for (name, gate) in signals.gates(design) {
        let pick = |complemented: bool, plain, inverse| if complemented { inverse } else { plain };
        match gate {
            Gate::Constant(value) => writeln!(out, "{name} = {}", pick(value, "gnd", "vdd")),
            Gate::Copy((a, not_a)) => writeln!(out, "{name} = {}({a})", pick(not_a, "BUFF", "NOT")),
            Gate::Xor([a, b], not) => writeln!(out, "{name} = {}({a}, {b})", pick(not, "XOR", "XNOR")),
            Gate::And([(a, false), (b, false)], not) => {
                writeln!(out, "{name} = {}({a}, {b})", pick(not, "AND", "NAND"));
            }
            Gate::And([(a, true), (b, true)], not) => {
                writeln!(out, "{name} = {}({a}, {b})", pick(not, "NOR", "OR"));
            }
            Gate::And([(a, false), (b, true)] | [(b, true), (a, false)], not) => {
                let not_b: &String = inverters.entry(b).or_insert_with(|| {
                    let inverter = taken.claim(&format!("{b}_not"));
                    writeln!(out, "{inverter} = NOT({b})");
                    inverter
                });
                writeln!(out, "{name} = {}({a}, {not_b})", pick(not, "AND", "NAND"));
            }
        }
    }
}
