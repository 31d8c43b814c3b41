//! Writes one flat Verilog module of `assign` statements, with an `always` block for each register.

use renesis_net::{Design, Direction, Interface};
use rustc_hash::FxHashMap;

use super::Converted;
use super::signals::{Gate, Signals, real_ports};
use crate::elaborate::Circuit;
use crate::names::UniqueNames;
use crate::verilog::identifier::{legal, legalise, spell};
use crate::verilog::port::{Port, ports};

pub fn write(circuit: &Circuit, out: &mut Converted) {
    let design @ Design { interface, registers, .. } = &circuit.design;
    let (input_count, output_count) = real_ports(design);
    let real = Interface {
        inputs: interface.inputs[..input_count].to_vec(),
        outputs: interface.outputs[..output_count].to_vec(),
        ..interface.clone()
    };
    let mut taken = UniqueNames::default();
    let ports = ports(&real, &mut taken);
    let side = |direction| ports.iter().filter(move |port| port.direction == direction);
    let names: Vec<String> = ports.iter().flat_map(Port::bit_names).collect();
    out.note_renamed(real.inputs.iter().chain(&real.outputs).zip(&names));

    // A bit of a bus is not an identifier, so all signals are known here by their spelling.
    let mut inputs: Vec<String> = side(Direction::Input).flat_map(|port| port.bits("")).collect();
    let mut outputs: Vec<String> = side(Direction::Output).flat_map(|port| port.bits("")).collect();
    let port_of: FxHashMap<_, _> = outputs.iter().cloned().zip(design.logic.outputs()).collect();
    for (input, name) in interface.inputs.iter().enumerate().skip(input_count) {
        // An output that is this very register keeps the name for both.
        let is_port = legal(name) == *name && port_of.get(&*spell(name)) == Some(&&design.logic.input(input));
        inputs.push(spell(&if is_port { name.clone() } else { taken.claim(&legal(name)) }).into_owned());
    }
    let next_states = legalise(interface.outputs[output_count..].iter().map(String::as_str), &mut taken);
    outputs.extend(next_states.iter().map(|name| spell(name).into_owned()));
    let clock = circuit.clocks.contains(&None).then(|| taken.claim("clock"));

    let claim = |name: &str, taken: &mut UniqueNames| spell(&taken.claim(&legal(name))).into_owned();
    let signals = Signals::new(circuit, inputs, outputs, taken, claim);

    // The directions follow the header, since ABC reads no other form.
    let header: Vec<String> = ports.iter().map(|port| port.spelt("")).chain(clock.clone()).collect();
    writeln!(out, "module {} (\n  {}\n);", spell(&legal(&interface.module)), header.join(",\n  "));
    ports.iter().for_each(|port| writeln!(out, "  {};", port.bare_declaration()));
    if let Some(clock) = &clock {
        out.warnings
            .push(format!("the source names no clock for some flip-flops, so the input `{clock}` is added"));
        writeln!(out, "  input {clock};");
    }
    signals.inputs[input_count..].iter().for_each(|state| writeln!(out, "  reg {state};"));
    for (name, _) in signals.gates(design).filter(|(name, _)| !port_of.contains_key(*name)) {
        writeln!(out, "  wire {name};");
    }
    signals.gates(design).for_each(|(name, gate)| assign(name, gate, out));
    for (register, own_clock) in registers.iter().zip(&circuit.clocks) {
        let (state, next) = (&signals.inputs[register.state_input], &signals.outputs[register.next_output]);
        if let Some(value) = register.initial {
            writeln!(out, "  initial {state} = 1'b{};", u8::from(value));
        }
        let (signal, inverted) =
            own_clock.map_or((clock.as_deref().unwrap_or_default(), false), |own| signals.of(own.signal));
        if own_clock.is_some_and(|own| own.level) {
            writeln!(out, "  always @* if ({}{signal}) {state} = {next};", tilde(inverted));
        } else {
            let edge = if inverted { "negedge" } else { "posedge" };
            writeln!(out, "  always @({edge} {signal}) {state} <= {next};");
        }
    }
    writeln!(out, "endmodule");
}

fn tilde(complemented: bool) -> &'static str {
    if complemented { "~" } else { "" }
}

fn assign(name: &str, gate: Gate, out: &mut Converted) {
    write!(out, "  assign {name} = ");
    match gate {
        Gate::Constant(value) => writeln!(out, "1'b{};", u8::from(value)),
        Gate::Copy((a, not_a)) => writeln!(out, "{}{a};", tilde(not_a)),
        Gate::Xor([a, b], not) => writeln!(out, "{}{a} ^ {b};", tilde(not)),
        Gate::And([(a, not_a), (b, not_b)], not) => {
            let operator = if not { '|' } else { '&' };
            writeln!(out, "{}{a} {operator} {}{b};", tilde(not_a ^ not), tilde(not_b ^ not));
        }
    }
}
