//! Connects an instance to the ports of its module.

use renesis_net::Direction;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::needs_yosys;
use super::scope::{PortBits, Scope, bit_names, naming_cost};
use super::syntax::{self, Argument, Definition, Expression, Form};
use super::words;
use crate::StandardCells;
use crate::cells::Cell;
use crate::error::{Fault, Offset, Result};
use crate::netlist::{Instance, Module, Wire};

/// What an instance needs to know of its module.
pub struct Signature<'a> {
    /// `None` for a port that carries no logic value.
    ports: Vec<Option<PortBits>>,
    positions: FxHashMap<String, usize>,
    /// The ports as the file lists them, if it has the module.
    listed: Option<Vec<&'a str>>,
    is_standard_cell: bool,
    input_count: usize,
}

impl<'a> Signature<'a> {
    pub fn new(module: &Module, ports: Vec<(&'a str, Option<PortBits>)>) -> Self {
        Signature {
            positions: ports.iter().map(|(name, _)| name.to_string()).zip(0..).collect(),
            listed: Some(ports.iter().map(|&(name, _)| name).collect()),
            ports: ports.into_iter().map(|(_, bits)| bits).collect(),
            is_standard_cell: false,
            input_count: module.inputs.len(),
        }
    }

    /// `stub` is the file's own module of that name, which tells the order of the ports.
    pub fn of_cell(cell: &Cell, is_standard_cell: bool, stub: Option<&Definition<'a>>) -> Self {
        let (input_count, mut next) = (cell.module.inputs.len(), 0);
        let bits = cell.ports.iter().map(|&(_, width)| {
            next += width;
            let (direction, end) = if next > input_count {
                (Direction::Output, next - input_count)
            } else {
                (Direction::Input, next)
            };
            Some(PortBits { direction, first: end - width, width, signed: false })
        });
        let names = cell.ports.iter().map(|(name, _)| name).chain(&cell.passive);
        Signature {
            ports: bits.chain(cell.passive.iter().map(|_| None)).collect(),
            positions: names.cloned().zip(0..).collect(),
            listed: stub.map(|stub| stub.ports.iter().map(|port| port.name.text).collect()),
            is_standard_cell,
            input_count,
        }
    }

    /// Adds `instance`, or the array of them, to `scope`. `module` is the index of this signature's module.
    pub fn connect(
        &self,
        scope: &mut Scope<'a>,
        instance: &syntax::Instance<'a>,
        module: usize,
        library: &StandardCells,
    ) -> Result<()> {
        let (at, array) = (instance.module.at, scope.bounds(&instance.array)?);
        let implied = self.implied_by_wildcard(instance)?;
        let mut connected = FxHashSet::default();
        let mut connections = Vec::new();
        for (position, argument) in instance.connections.iter().chain(&implied).enumerate() {
            let Some(index) = self.port_of(instance, argument, position, library)? else { continue };
            if !connected.insert(index) {
                return Err(Fault::at(argument.at, "this port is connected twice"));
            }
            let (Some(port), Some(value)) = (self.ports[index], &argument.value) else { continue };
            let bits = match (port.direction, array) {
                (Direction::Output, _) => scope.target(value)?,
                (Direction::Input, None) => scope.assigned(value, port.width)?,
                (Direction::Input, Some(_)) => scope.value(value)?.bits,
            };
            if let Some(array) = array {
                check_width(&bits, port.width, array.width(), value.at)?;
            }
            connections.push((port, bits, value.at));
        }
        scope.spend(naming_cost(instance.name, array), at)?;
        for (copy, name) in bit_names(instance.name, array).into_iter().enumerate() {
            scope.spend(self.input_count + connections.len(), at)?;
            let mut inputs = vec![None; self.input_count];
            for (port, bits, at) in &connections {
                let bits = if array.is_some() { share(bits, port.width, copy) } else { bits };
                let pins = port.first..port.first + port.width;
                if port.direction == Direction::Input {
                    pins.zip(bits).for_each(|(pin, &bit)| inputs[pin] = Some(bit));
                } else {
                    let values = pins.map(|pin| scope.module.next_instance_output(pin)).collect();
                    scope.assign(bits, &words::resize(values, bits.len(), port.signed), *at)?;
                }
            }
            scope.module.instances.push(Instance { name, module, inputs, at });
        }
        Ok(())
    }

    /// `None` for a supply pin that the library does not list.
    fn port_of(
        &self,
        instance: &syntax::Instance,
        argument: &Argument,
        position: usize,
        library: &StandardCells,
    ) -> Result<Option<usize>> {
        let missing = || no_such("port", instance, argument, position);
        let name = match (argument.name, &self.listed) {
            (Some(name), _) => name,
            (None, Some(listed)) => listed.get(position).ok_or_else(missing)?,
            (None, None) if self.is_standard_cell => {
                let cause = "a Liberty library gives the pins of a cell no order; connect them by name";
                return Err(Fault::at(argument.at, cause));
            }
            (None, None) => {
                return (position < self.ports.len()).then_some(Some(position)).ok_or_else(missing);
            }
        };
        match self.positions.get(name) {
            None if !(self.is_standard_cell && library.is_supply(name)) => Err(missing()),
            found => Ok(found.copied()),
        }
    }

    fn implied_by_wildcard(&self, instance: &syntax::Instance<'a>) -> Result<Vec<Argument<'a>>> {
        let Some(at) = instance.wildcard else { return Ok(Vec::new()) };
        let listed = self.listed.as_ref().ok_or_else(|| needs_yosys(at, "`.*` on a cell"))?;
        let given: FxHashSet<&str> =
            instance.connections.iter().filter_map(|argument| argument.name).collect();
        let connect = |&name: &&'a str| Argument {
            name: Some(name),
            value: Some(Expression { form: Form::Name(name, None), at }),
            at,
        };
        Ok(listed.iter().filter(|name| !given.contains(*name)).map(connect).collect())
    }
}

pub fn no_such(what: &str, instance: &syntax::Instance, argument: &Argument, position: usize) -> Fault {
    let which = argument.name.map_or_else(|| format!("number {}", position + 1), |name| format!("`{name}`"));
    Fault::at(argument.at, format!("module `{}` has no {what} {which}", instance.module.text))
}

/// A connection to an array of instances is either the same for all, or split among them.
pub fn check_width(bits: &[Wire], width: usize, copies: usize, at: Offset) -> Result<()> {
    if bits.len() == width || bits.len() == width * copies {
        return Ok(());
    }
    Err(Fault::at(at, format!("this connection has {} bits, {} expected", bits.len(), width * copies)))
}

/// The bits of a connection that go to one instance of an array.
pub fn share(bits: &[Wire], width: usize, copy: usize) -> &[Wire] {
    if bits.len() == width { bits } else { &bits[copy * width..][..width] }
}
