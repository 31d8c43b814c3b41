//! Builds a module for the design, bit by bit.

use std::ops::Range;

use crate::records::{Assignment, CONSTANTS, Connection, Instance, Netlist, Port};

pub fn connect(port: impl Into<String>, bits: impl IntoIterator<Item = u32>) -> Connection {
    Connection { port: port.into(), bits: bits.into_iter().collect() }
}

/// Numbers the bits of a [`Netlist`]. All ports must come before the first wire.
pub struct Builder {
    pub netlist: Netlist,
    next_bit: u32,
}

impl Builder {
    pub fn new(name: &str) -> Builder {
        Builder { netlist: Netlist { name: name.to_owned(), ..Netlist::default() }, next_bit: CONSTANTS }
    }

    pub fn port(&mut self, port: Port) -> Range<u32> {
        assert!(self.netlist.wires.is_empty(), "ports are numbered before wires");
        let first = self.next_bit;
        self.next_bit += port.width();
        self.netlist.ports.push(port);
        first..self.next_bit
    }

    pub fn wire(&mut self, name: String) -> u32 {
        self.netlist.wires.push(name);
        self.next_bit += 1;
        self.next_bit - 1
    }

    pub fn instance(&mut self, name: String, module: &str, connections: Vec<Connection>, origin: u32) {
        self.netlist.instances.push(Instance { name, kind: format!("\\{module}"), connections, origin });
    }

    /// Adds one of Yosys's own gates, and returns its output.
    pub fn gate(&mut self, kind: &str, inputs: &[u32]) -> u32 {
        let output = self.wire(String::new());
        let pins = ["A", "B"].into_iter().zip(inputs.iter().copied()).chain([("Y", output)]);
        let connections = pins.map(|(pin, bit)| connect(pin, [bit])).collect();
        self.netlist.instances.push(Instance {
            name: String::new(),
            kind: kind.to_owned(),
            connections,
            origin: 0,
        });
        output
    }

    /// Adds a flip-flop on the rising edge, and returns its state.
    pub fn flip_flop(&mut self, clock: u32, next: u32, initial: bool) -> u32 {
        let state = self.wire(String::new());
        let connections =
            [("C", clock), ("D", next), ("Q", state)].map(|(pin, bit)| connect(pin, [bit])).into();
        self.netlist.instances.push(Instance {
            name: String::new(),
            kind: "$_DFF_P_".to_owned(),
            connections,
            origin: 0,
        });
        self.netlist.initial.push(Assignment { target: state, source: initial.into() });
        state
    }

    pub fn assign(&mut self, target: u32, source: u32) {
        self.netlist.assignments.push(Assignment { target, source });
    }
}
