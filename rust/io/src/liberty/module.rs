//! A standard cell as a module of a netlist.

use renesis_net::{Lit, Node};

use super::{PinRole, StandardCell};
use crate::error::{Offset, Result};
use crate::netlist::{Clock, FlipFlop, Label, Module, Wire};

impl StandardCell {
    /// Its inputs and its outputs are in the order of `ports`. Messages about it point at `at`.
    pub(crate) fn module(&self, name: &str, at: Offset) -> Result<Module> {
        let mut module = Module { is_cell: true, ..Module::new(name) };
        let mut wires = vec![Wire::LOW; self.logic.gates().start];
        let port_pins = || self.ports.iter().flat_map(|port| &port.pins).map(|&pin| (pin, &self.pins[pin]));
        for (index, pin) in port_pins().filter(|(_, pin)| pin.role == PinRole::Input) {
            wires[index + 1] = module.net(Label::Name(pin.name.as_str().into()));
            module.add_input(&pin.name, wires[index + 1], at)?;
        }
        for state in &self.states {
            wires[state.present.node()] = module.net(Label::Name(state.name.as_str().into()));
        }
        let opaque = |module: &mut Module, pin: &str| module.net(Label::Opaque(pin.into()));
        for (index, pin) in port_pins().filter(|(_, pin)| pin.role == PinRole::Inout) {
            wires[index + 1] = opaque(&mut module, &pin.name);
        }
        let wire = |wires: &[Wire], lit: Lit| wires[lit.node()] ^ lit.is_complemented();
        for &gate in &self.logic.nodes()[self.logic.gates()] {
            let operands = gate.fanins().unwrap_or_default().map(|fanin| wire(&wires, fanin));
            wires.push(if let Node::Xor(..) = gate { module.xor(&operands) } else { module.and(&operands) });
        }
        for (_, pin) in port_pins().filter(|(_, pin)| pin.role == PinRole::Output) {
            let value = match pin.function {
                Some(function) if !pin.floats => wire(&wires, function),
                _ => opaque(&mut module, &pin.name),
            };
            module.add_output(&pin.name, value, at);
        }
        for state in &self.states {
            let flip_flop = FlipFlop {
                clock: Some(Clock { signal: wire(&wires, state.clock), level: state.level }),
                asynchronous: !state.level && state.forced != Lit::FALSE,
                ..FlipFlop::new(&state.name, wire(&wires, state.next), at)
            };
            module.add_flip_flop(wire(&wires, state.present), flip_flop)?;
        }
        Ok(module)
    }
}
