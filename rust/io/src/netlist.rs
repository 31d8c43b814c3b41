//! What every reader builds: modules of one-bit nets, each with at most one driver, in any order.

use std::ops::{BitXor, Not};

use renesis_net::Bus;
use rustc_hash::FxHashMap;

use crate::error::{Fault, Offset, Result};
use crate::name_table::NameTable;

/// The most nets and gate operands in a flattened design.
pub const MAX_SIZE: usize = 1 << 26;
/// The most ports that a header may declare by number.
pub const MAX_PORTS: usize = 1 << 20;

/// A net of a module or its complement: bit 0 marks the complement. Net 0 is the constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Wire(u32);

impl Wire {
    pub const LOW: Wire = Wire(0);
    pub const HIGH: Wire = Wire(1);

    pub fn of_net(net: usize) -> Wire {
        Wire((net as u32) << 1)
    }

    pub fn net(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.net() == 0
    }
}

impl Not for Wire {
    type Output = Wire;
    fn not(self) -> Wire {
        self ^ true
    }
}

impl BitXor<bool> for Wire {
    type Output = Wire;
    fn bitxor(self, complement: bool) -> Wire {
        Wire(self.0 ^ u32::from(complement))
    }
}

#[derive(Clone, Copy)]
pub enum Operator {
    And,
    Xor,
    /// Select, value if true, value if false.
    Mux,
}

#[derive(Clone, Copy)]
pub enum Driver {
    None,
    Wire(Wire),
    /// Reads `Module::operands[first..end]`.
    Gate {
        operator: Operator,
        first: u32,
        end: u32,
    },
    Input(u32),
    FlipFlop(u32),
    Instance {
        instance: u32,
        output: u32,
    },
}

pub enum Label {
    /// Part of an expression or a cover. It is built only if a labelled net needs it.
    None,
    Name(Box<str>),
    /// An output of a standard cell that is no plain function of its inputs and states. Nothing drives it.
    Opaque(Box<str>),
    /// An AIGER literal, which messages mention but which names nothing.
    Number(u32),
}

pub struct Net {
    pub label: Label,
    pub driver: Driver,
    /// Where the driver stands.
    pub at: Offset,
}

pub struct Port {
    pub name: String,
    pub wire: Wire,
    pub at: Offset,
}

/// What makes a storage element take its next state: the rise of `signal`, or its being high.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock<Signal> {
    pub signal: Signal,
    /// A latch.
    pub level: bool,
}

pub struct FlipFlop {
    pub name: String,
    /// Set by [`Module::add_flip_flop`].
    pub state: Wire,
    pub next: Wire,
    pub clock: Option<Clock<Wire>>,
    /// Whether `next` includes a control that acts at once in the source.
    pub asynchronous: bool,
    pub at: Offset,
}

impl FlipFlop {
    /// One on the format's implicit clock.
    pub fn new(name: &str, next: Wire, at: Offset) -> FlipFlop {
        FlipFlop { name: name.to_owned(), state: Wire::LOW, next, clock: None, asynchronous: false, at }
    }
}

pub struct Instance {
    pub name: String,
    /// An index into [`Netlist::modules`].
    pub module: usize,
    /// What each input of that module is connected to.
    pub inputs: Vec<Option<Wire>>,
    pub at: Offset,
}

pub struct Netlist {
    pub modules: Vec<Module>,
    pub top: usize,
}

impl From<Module> for Netlist {
    fn from(only: Module) -> Netlist {
        Netlist { modules: vec![only], top: 0 }
    }
}

#[derive(Default)]
pub struct Module {
    pub name: String,
    pub nets: Vec<Net>,
    pub operands: Vec<Wire>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub buses: Vec<Bus>,
    pub flip_flops: Vec<FlipFlop>,
    /// The value at which a net starts, if it holds state.
    pub initial: FxHashMap<Wire, bool>,
    pub instances: Vec<Instance>,
    /// A cell, whose state is named after the net that it drives.
    pub is_cell: bool,
    /// How many of the last inputs are clocks that the source does not count among its inputs.
    pub bare_clocks: usize,
}

impl Module {
    pub fn new(name: &str) -> Module {
        let mut module = Module { name: name.to_owned(), ..Module::default() };
        module.push(Label::None, Driver::None);
        module
    }

    pub fn size(&self) -> usize {
        self.nets.len() + self.operands.len()
    }

    pub fn check_size(&self, at: Offset) -> Result<()> {
        if self.size() > MAX_SIZE { Err(too_large(at)) } else { Ok(()) }
    }

    pub fn set_initial(&mut self, state: Wire, initial: Option<bool>) {
        self.initial.extend(initial.map(|value| (state, value)));
    }

    /// A new net, not yet driven.
    pub fn net(&mut self, label: Label) -> Wire {
        self.push(label, Driver::None)
    }

    /// How messages refer to a net.
    pub fn describe(&self, net: usize, path: &str) -> Option<String> {
        match &self.nets[net].label {
            Label::None => None,
            Label::Name(name) | Label::Opaque(name) => Some(format!("`{path}{name}`")),
            Label::Number(literal) => Some(format!("literal {literal}")),
        }
    }

    pub fn name_of(&self, wire: Wire) -> Option<&str> {
        if let Label::Name(name) = &self.nets[wire.net()].label { Some(name) } else { None }
    }

    /// Each use of a wire, but for those as a clock.
    pub fn wires_read(&self) -> impl Iterator<Item = Wire> {
        let copied = self.nets.iter().filter_map(|net| match net.driver {
            Driver::Wire(wire) => Some(wire),
            _ => None,
        });
        let pins = self.instances.iter().flat_map(|instance| instance.inputs.iter().flatten());
        let ends = self
            .outputs
            .iter()
            .map(|port| port.wire)
            .chain(self.flip_flops.iter().map(|flip_flop| flip_flop.next));
        copied.chain(self.operands.iter().chain(pins).copied()).chain(ends)
    }

    /// What each net is a copy or a complement of, in the end.
    pub fn origins(&self) -> Vec<Wire> {
        let mut origins: Vec<Option<Wire>> = vec![None; self.nets.len()];
        for first in 0..self.nets.len() {
            let (mut way, mut net) = (Vec::new(), first);
            // Marking a net on the way down ends a loop, which elaboration reports.
            while origins[net].is_none() {
                origins[net] = Some(Wire::of_net(net));
                let Driver::Wire(source) = self.nets[net].driver else { break };
                way.push((net, source));
                net = source.net();
            }
            for (net, source) in way.into_iter().rev() {
                origins[net] = origins[source.net()].map(|origin| origin ^ source.is_complemented());
            }
        }
        origins.into_iter().flatten().collect()
    }

    pub fn drive(&mut self, target: Wire, driver: Driver, at: Offset) -> Result<()> {
        let net = &mut self.nets[target.net()];
        if let Driver::None = net.driver {
            (net.driver, net.at) = (driver, at);
            return Ok(());
        }
        let (first, name) = (net.at, self.describe(target.net(), "").unwrap_or_default());
        Err(Fault::at(at.max(first), format!("{name} has two drivers")).see("the first", at.min(first)))
    }

    pub fn assign(&mut self, target: Wire, value: Wire, at: Offset) -> Result<()> {
        self.drive(target, Driver::Wire(value), at)
    }

    pub fn add_input(&mut self, name: &str, wire: Wire, at: Offset) -> Result<()> {
        self.drive(wire, Driver::Input(self.inputs.len() as u32), at)?;
        self.inputs.push(Port { name: name.to_owned(), wire, at });
        Ok(())
    }

    pub fn add_output(&mut self, name: &str, wire: Wire, at: Offset) {
        self.outputs.push(Port { name: name.to_owned(), wire, at });
    }

    pub fn add_flip_flop(&mut self, state: Wire, flip_flop: FlipFlop) -> Result<()> {
        self.drive(state, Driver::FlipFlop(self.flip_flops.len() as u32), flip_flop.at)?;
        self.flip_flops.push(FlipFlop { state, ..flip_flop });
        Ok(())
    }

    /// A new net that carries an output of the instance that is pushed next.
    pub fn next_instance_output(&mut self, output: usize) -> Wire {
        let instance = self.instances.len() as u32;
        self.push(Label::None, Driver::Instance { instance, output: output as u32 })
    }

    /// Gates fold their constant operands, so constants in give a constant out.
    pub fn and(&mut self, operands: &[Wire]) -> Wire {
        if operands.contains(&Wire::LOW) {
            return Wire::LOW;
        }
        self.gate(Operator::And, operands.iter().copied().filter(|wire| !wire.is_constant()), Wire::HIGH)
    }

    pub fn or(&mut self, operands: &[Wire]) -> Wire {
        if operands.contains(&Wire::HIGH) {
            return Wire::HIGH;
        }
        let complements = operands.iter().filter(|wire| !wire.is_constant()).map(|&wire| !wire);
        !self.gate(Operator::And, complements, Wire::HIGH)
    }

    pub fn xor(&mut self, operands: &[Wire]) -> Wire {
        let odd = operands.iter().filter(|&&wire| wire == Wire::HIGH).count() % 2 == 1;
        self.gate(Operator::Xor, operands.iter().copied().filter(|wire| !wire.is_constant()), Wire::LOW) ^ odd
    }

    pub fn mux(&mut self, select: Wire, if_true: Wire, if_false: Wire) -> Wire {
        match select {
            Wire::HIGH => if_true,
            Wire::LOW => if_false,
            _ if if_true == if_false => if_true,
            _ if (if_true, if_false) == (Wire::HIGH, Wire::LOW) => select,
            _ => self.gate(Operator::Mux, [select, if_true, if_false].into_iter(), Wire::LOW),
        }
    }

    /// The product of a cube: `1` takes its column's wire, `0` the complement, and anything else neither.
    pub fn cube(&mut self, columns: &[Wire], cube: &[u8]) -> Wire {
        let cared = columns.iter().zip(cube).filter(|(_, value)| matches!(value, b'0' | b'1'));
        let literals: Vec<Wire> = cared.map(|(&wire, &value)| wire ^ (value == b'0')).collect();
        self.and(&literals)
    }

    fn gate(&mut self, operator: Operator, operands: impl Iterator<Item = Wire>, if_none: Wire) -> Wire {
        let first = self.operands.len();
        self.operands.extend(operands);
        match self.operands.len() - first {
            0 => if_none,
            1 => self.operands.swap_remove(first),
            _ => {
                let (first, end) = (first as u32, self.operands.len() as u32);
                self.push(Label::None, Driver::Gate { operator, first, end })
            }
        }
    }

    fn push(&mut self, label: Label, driver: Driver) -> Wire {
        self.nets.push(Net { label, driver, at: 0 });
        Wire::of_net(self.nets.len() - 1)
    }
}

/// The nets of a format in which a name exists from its first mention.
#[derive(Default)]
pub struct NetsByName<'a>(NameTable<'a, Wire>);

impl<'a> NetsByName<'a> {
    pub fn get(&mut self, module: &mut Module, name: &'a str) -> Wire {
        *self.0.get_or_insert(name, || module.net(Label::Name(name.into())))
    }
}

pub fn too_large(at: Offset) -> Fault {
    Fault::at(at, format!("the design is larger than the limit of {MAX_SIZE} nets and gate pins"))
}

/// The fault for a requested top that the file does not define.
pub fn no_such_top<'a>(wanted: &str, defined: impl Iterator<Item = &'a str>) -> Fault {
    let defined: Vec<&str> = defined.collect();
    Fault::anywhere(format!("there is no module `{wanted}`; the file defines {}", defined.join(", ")))
}
