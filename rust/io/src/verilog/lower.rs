//! From module definitions to a netlist, with one module for each choice of parameters in use.

use renesis_net::Direction;
use rustc_hash::{FxHashMap, FxHashSet};

use super::MAX_NESTING;
use super::expression::Value;
use super::scope::{Bounds, PortBits, Scope, bit_names, naming_cost};
use super::syntax::{self, Argument, Definition, Expression, Item, Name, Range};
use super::words::{self, Word};
use crate::error::{Fault, Offset, Result};
use crate::netlist::{Instance, MAX_SIZE, Module, Netlist, Port, Wire, no_such_top, too_large};
use crate::yosys_cells;

/// The most copies of modules that differ only in their parameters.
const MAX_VARIANTS: usize = 1 << 16;

pub fn lower(definitions: &[Definition], top: Option<&str>) -> Result<Netlist> {
    let mut lowering = Lowering::default();
    for definition in definitions {
        let Name { text, at } = definition.name;
        if let Some(first) = lowering.definitions.insert(text, definition) {
            return Err(
                Fault::at(at, format!("module `{text}` is defined twice")).see("the first", first.name.at)
            );
        }
    }
    let top = match top {
        Some(name) => *(lowering.definitions.get(name))
            .ok_or_else(|| no_such_top(name, definitions.iter().map(|definition| definition.name.text)))?,
        None => find_top(definitions)?,
    };
    let top = lowering.variant(top.name, vec![None; top.parameters.len()], 0, &mut 0)?;
    let (mut work, mut size) = (0, 0);
    while let Some(Unfinished { index, definition, mut scope, depth }) = lowering.unfinished.pop() {
        scope.work = work;
        lowering.body(&mut scope, &definition.items, depth)?;
        (work, size) = (scope.work, size + scope.module.size());
        if size > MAX_SIZE {
            return Err(too_large(definition.name.at));
        }
        lowering.modules[index] = scope.module;
    }
    Ok(Netlist { modules: lowering.modules, top })
}

/// The one module that no other instantiates.
fn find_top<'d, 'a>(definitions: &'d [Definition<'a>]) -> Result<&'d Definition<'a>> {
    let mut instantiated = FxHashSet::default();
    for definition in definitions {
        definition.fault.clone().map_or(Ok(()), Err)?;
        for item in &definition.items {
            if let Item::Instance(instance) = item {
                instantiated.insert(instance.module.text);
            }
        }
    }
    let roots: Vec<_> =
        definitions.iter().filter(|definition| !instantiated.contains(definition.name.text)).collect();
    match roots[..] {
        [only] => Ok(only),
        // Without a root some module contains itself, which elaboration reports.
        [] => definitions.first().ok_or_else(|| Fault::anywhere("the file defines no module")),
        [_, second, ..] => {
            let names: Vec<&str> = roots.iter().map(|root| root.name.text).collect();
            let cause =
                format!("several modules could be the top; choose one with --top: {}", names.join(", "));
            Err(Fault::at(second.name.at, cause))
        }
    }
}

/// A module whose ports are known, but whose body is still to be lowered.
struct Unfinished<'d, 'a> {
    index: usize,
    definition: &'d Definition<'a>,
    scope: Scope<'a>,
    depth: usize,
}

/// What an instance needs to know of its module.
struct Signature {
    ports: Vec<PortBits>,
    positions: FxHashMap<String, usize>,
    input_count: usize,
}

impl Signature {
    fn new(module: &Module, ports: Vec<(&str, PortBits)>) -> Signature {
        let positions =
            ports.iter().enumerate().map(|(position, (name, _))| (name.to_string(), position)).collect();
        Signature {
            ports: ports.into_iter().map(|(_, bits)| bits).collect(),
            positions,
            input_count: module.inputs.len(),
        }
    }

    fn of_cell(cell: &Module) -> Signature {
        fn scalars(ports: &[Port], direction: Direction) -> impl Iterator<Item = (&str, PortBits)> {
            let bits = move |first| PortBits { direction, first, width: 1, signed: false };
            ports.iter().enumerate().map(move |(first, port)| (port.name.as_str(), bits(first)))
        }
        Signature::new(
            cell,
            scalars(&cell.inputs, Direction::Input)
                .chain(scalars(&cell.outputs, Direction::Output))
                .collect(),
        )
    }
}

#[derive(Default)]
struct Lowering<'d, 'a> {
    definitions: FxHashMap<&'a str, &'d Definition<'a>>,
    variants: FxHashMap<(&'a str, Vec<Option<Value>>), usize>,
    modules: Vec<Module>,
    signatures: Vec<Signature>,
    unfinished: Vec<Unfinished<'d, 'a>>,
}

impl<'a> Lowering<'_, 'a> {
    /// The index of the module for `name` with these parameters.
    fn variant(
        &mut self,
        name: Name<'a>,
        overrides: Vec<Option<Value>>,
        depth: usize,
        work: &mut usize,
    ) -> Result<usize> {
        let (key, index) = ((name.text, overrides), self.modules.len());
        if let Some(&known) = self.variants.get(&key) {
            return Ok(known);
        } else if depth > MAX_NESTING {
            return Err(Fault::at(name.at, format!("modules are nested more than {MAX_NESTING} deep")));
        } else if index > self.definitions.len() + MAX_VARIANTS {
            let cause = format!("the design exceeds the limit of {MAX_VARIANTS} choices of parameters");
            return Err(Fault::at(name.at, cause));
        }
        if let Some(&definition) = self.definitions.get(name.text) {
            definition.fault.clone().map_or(Ok(()), Err)?;
            let mut scope = Scope::new(definition, &key.1, *work)?;
            let ports = scope.declare_ports(definition)?;
            *work = scope.work;
            self.signatures.push(Signature::new(&scope.module, ports));
            self.modules.push(Module::default());
            self.unfinished.push(Unfinished { index, definition, scope, depth });
        } else {
            let unknown = || {
                let (kind, hint) = (name.text, yosys_cells::hint(name.text));
                Fault::at(name.at, format!("unknown module `{kind}`: the file does not define it{hint}"))
            };
            let cell = yosys_cells::module(name.text, name.at).ok_or_else(unknown)?;
            self.signatures.push(Signature::of_cell(&cell));
            self.modules.push(cell);
        }
        self.variants.insert(key, index);
        Ok(index)
    }

    fn body(&mut self, scope: &mut Scope<'a>, items: &[Item<'a>], depth: usize) -> Result<()> {
        // Each item declares its nets as it comes, while they are in the cache. Only a name that is read
        // before the item that implies it takes a look ahead.
        for (position, item) in items.iter().enumerate() {
            declare_implicit(scope, item);
            scope.missed_a_name = false;
            let lowered = self.item(scope, item, depth);
            if scope.missed_a_name {
                items[position..].iter().for_each(|later| declare_implicit(scope, later));
                self.item(scope, item, depth)?;
            } else {
                lowered?;
            }
        }
        Ok(())
    }

    /// Every name is looked up before any net is driven, so an item that misses one can be tried again.
    fn item(&mut self, scope: &mut Scope<'a>, item: &Item<'a>, depth: usize) -> Result<()> {
        match item {
            Item::Assign { target, value } => {
                let targets = scope.target(target)?;
                let values = scope.assigned(value, targets.len())?;
                scope.assign(&targets, &values, target.at)
            }
            Item::Primitive { gate, array, terminals } => primitive(scope, *gate, array, terminals),
            Item::Instance(instance) => self.instance(scope, instance, depth),
            Item::Block(block) => scope.block(block),
        }
    }

    /// An entry for each parameter of the instantiated module.
    fn overrides(
        &self,
        scope: &mut Scope<'a>,
        instance: &syntax::Instance<'a>,
    ) -> Result<Vec<Option<Value>>> {
        let Some(definition) = self.definitions.get(instance.module.text) else { return Ok(Vec::new()) };
        definition.fault.clone().map_or(Ok(()), Err)?;
        scope.spend(definition.parameters.len() * (instance.parameters.len() + 1), instance.module.at)?;
        let mut overrides = vec![None; definition.parameters.len()];
        for (position, argument) in instance.parameters.iter().enumerate() {
            let mut open = definition.parameters.iter().enumerate().filter(|(_, parameter)| !parameter.local);
            let found = match argument.name {
                Some(name) => open.find(|(_, parameter)| parameter.name.text == name),
                None => open.nth(position),
            };
            let (index, _) = found.ok_or_else(|| no_such("parameter", instance, argument, position))?;
            overrides[index] = argument.value.as_ref().map(|value| scope.value(value)).transpose()?;
            if overrides[index].iter().flat_map(|value| &value.bits).any(|bit| !bit.is_constant()) {
                return Err(Fault::at(argument.at, "a parameter must be a constant"));
            }
        }
        Ok(overrides)
    }

    fn instance(
        &mut self,
        scope: &mut Scope<'a>,
        instance: &syntax::Instance<'a>,
        depth: usize,
    ) -> Result<()> {
        let (overrides, at) = (self.overrides(scope, instance)?, instance.module.at);
        let module = self.variant(instance.module, overrides, depth + 1, &mut scope.work)?;
        let (signature, array) = (&self.signatures[module], scope.bounds(&instance.array)?);
        let mut connected = FxHashSet::default();
        let mut connections = Vec::new();
        for (position, argument) in instance.connections.iter().enumerate() {
            let index = argument.name.map_or(Some(position), |name| signature.positions.get(name).copied());
            let port = index.and_then(|index| signature.ports.get(index));
            let port = *port.ok_or_else(|| no_such("port", instance, argument, position))?;
            if !connected.insert(index) {
                return Err(Fault::at(argument.at, "this port is connected twice"));
            }
            let Some(value) = &argument.value else { continue };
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
            scope.spend(signature.input_count + connections.len(), at)?;
            let mut inputs = vec![None; signature.input_count];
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
}

fn declare_implicit<'a>(scope: &mut Scope<'a>, item: &Item<'a>) {
    let declare = |connection| scope.declare_implicit(connection);
    match item {
        Item::Assign { target, .. } => [target].into_iter().for_each(declare),
        Item::Primitive { terminals, .. } => terminals.iter().for_each(declare),
        Item::Instance(instance) => instance.connections.iter().flat_map(|pin| &pin.value).for_each(declare),
        Item::Block(_) => {}
    }
}

fn no_such(what: &str, instance: &syntax::Instance, argument: &Argument, position: usize) -> Fault {
    let which = argument.name.map_or_else(|| format!("number {}", position + 1), |name| format!("`{name}`"));
    Fault::at(argument.at, format!("module `{}` has no {what} {which}", instance.module.text))
}

/// A connection to an array of instances is either the same for all, or split among them.
fn check_width(bits: &[Wire], width: usize, copies: usize, at: Offset) -> Result<()> {
    if bits.len() == width || bits.len() == width * copies {
        return Ok(());
    }
    Err(Fault::at(at, format!("this connection has {} bits, {} expected", bits.len(), width * copies)))
}

/// The bits of a connection that go to one instance of an array.
fn share(bits: &[Wire], width: usize, copy: usize) -> &[Wire] {
    if bits.len() == width { bits } else { &bits[copy * width..][..width] }
}

fn primitive<'a>(
    scope: &mut Scope<'a>,
    gate: Name,
    array: &Option<Range<'a>>,
    terminals: &[Expression<'a>],
) -> Result<()> {
    if terminals.len() < 2 {
        return Err(Fault::at(gate.at, format!("`{}` needs an output and an input", gate.text)));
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
