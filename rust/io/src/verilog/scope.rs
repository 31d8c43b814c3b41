//! The names inside one module, for one choice of its parameters.

use renesis_net::{Bus, Direction};

use super::MAX_WIDTH;
use super::expression::{Value, too_wide};
use super::parser::needs_yosys;
use super::switches::Switch;
use super::syntax::{Declaration, Definition, Expression, Form, Name, Parameter, Port, Range, Role, Select};
use super::words::{self, Word};
use crate::error::{Fault, Offset, Result};
use crate::name_table::NameTable;
use crate::netlist::{Label, Module, Wire};

/// The indices of a vector: `[left:right]`.
#[derive(Clone, Copy, PartialEq)]
pub struct Bounds {
    left: i64,
    right: i64,
}

impl Bounds {
    pub fn width(self) -> usize {
        self.left.abs_diff(self.right) as usize + 1
    }

    /// How the index changes toward the most significant bit.
    fn step(self) -> i64 {
        if self.left >= self.right { 1 } else { -1 }
    }

    /// The indices, least significant first.
    pub fn indices(self) -> impl Iterator<Item = i64> {
        (0..self.width() as i64).map(move |position| self.right + position * self.step())
    }

    fn position(self, index: i64) -> Option<usize> {
        usize::try_from((index - self.right) * self.step()).ok().filter(|&position| position < self.width())
    }
}

/// A net or a parameter.
struct Symbol {
    bits: Bits,
    signed: bool,
    bounds: Option<Bounds>,
    role: Role,
    /// Whether the port list has it.
    is_listed: bool,
    at: Offset,
}

enum Bits {
    /// Consecutive nets, from this one on.
    Nets(u32),
    Parameter(Box<[Wire]>),
}

impl Symbol {
    fn width(&self) -> usize {
        self.bounds.map_or(1, Bounds::width)
    }

    fn part(&self, positions: std::ops::Range<usize>) -> Word {
        match &self.bits {
            Bits::Nets(first) => positions.map(|bit| Wire::of_net(*first as usize + bit)).collect(),
            Bits::Parameter(bits) => bits[positions].to_vec(),
        }
    }

    fn word(&self) -> Word {
        self.part(0..self.width())
    }
}

/// A port as an instance sees it: `width` consecutive inputs or outputs of the module from `first` on.
#[derive(Clone, Copy)]
pub struct PortBits {
    pub direction: Direction,
    pub first: usize,
    pub width: usize,
    pub signed: bool,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub module: Module,
    /// Bits handled so far, in the whole file.
    pub work: usize,
    pub missed_a_name: bool,
    pub switches: Vec<Switch>,
    symbols: NameTable<'a, Symbol>,
}

impl<'a> Scope<'a> {
    /// Declares the parameters and nets of `definition`. `overrides` has an entry per parameter.
    pub fn new(definition: &Definition<'a>, overrides: &[Option<Value>], work: usize) -> Result<Self> {
        let count = definition.declarations.iter().map(|declaration| declaration.names.len()).sum();
        let symbols = NameTable::with_capacity(count);
        let mut scope =
            Scope { module: Module::new(definition.name.text), work, symbols, ..Scope::default() };
        scope.spend(naming_cost(definition.name.text, None) + definition.items.len(), definition.name.at)?;
        for (parameter, given) in definition.parameters.iter().zip(overrides) {
            scope.declare_parameter(parameter, given.clone())?;
        }
        // All nets are charged before any is made, so that too many are refused at once.
        let ranges: Vec<_> = definition.declarations.iter().map(|nets| scope.charge(nets).ok()).collect();
        for (declaration, charged) in definition.declarations.iter().zip(ranges) {
            // A fault is found again here, where the nets that it may mention exist.
            let bounds = charged.map_or_else(|| scope.charge(declaration), Ok)?;
            scope.declare_nets(declaration, bounds)?;
        }
        Ok(scope)
    }

    fn charge(&mut self, declaration: &Declaration<'a>) -> Result<Option<Bounds>> {
        let bounds = self.bounds(&declaration.kind.range)?;
        declaration.names.iter().try_for_each(|name| self.spend(naming_cost(name.text, bounds), name.at))?;
        Ok(bounds)
    }

    pub fn bounds(&mut self, range: &Option<Range<'a>>) -> Result<Option<Bounds>> {
        let Some(range) = range else { return Ok(None) };
        let bounds = Bounds { left: self.integer(&range[0])?, right: self.integer(&range[1])? };
        if bounds.width() > MAX_WIDTH { Err(too_wide(range[0].at)) } else { Ok(Some(bounds)) }
    }

    fn declare_parameter(&mut self, parameter: &Parameter<'a>, given: Option<Value>) -> Result<()> {
        let (Name { text, at }, signed) = (parameter.name, parameter.kind.signed);
        let bounds = self.bounds(&parameter.kind.range)?;
        let mut value = match (given, bounds) {
            (Some(given), Some(bounds)) => {
                Value::unsigned(words::resize(given.bits, bounds.width(), given.signed))
            }
            (None, Some(bounds)) => Value::unsigned(self.assigned(&parameter.value, bounds.width())?),
            (Some(given), None) => given,
            (None, None) => self.value(&parameter.value)?,
        };
        if value.bits.is_empty() {
            return Err(Fault::at(at, format!("parameter `{text}` has no bits")));
        }
        value.signed |= signed;
        let bounds = bounds.or(Some(Bounds { left: value.bits.len() as i64 - 1, right: 0 }));
        if let Some(first) = self.symbols.get(text) {
            return Err(Fault::at(at, format!("`{text}` is declared twice")).see("the first", first.at));
        }
        self.spend(value.bits.len(), at)?;
        let (bits, signed) = (Bits::Parameter(value.bits.into()), value.signed);
        self.symbols.get_or_insert(text, || Symbol {
            bits,
            signed,
            bounds,
            role: Role::Net,
            is_listed: false,
            at,
        });
        Ok(())
    }

    fn declare_nets(&mut self, declaration: &Declaration<'a>, bounds: Option<Bounds>) -> Result<()> {
        for &name in &declaration.names {
            let symbol = self.net(name, bounds);
            let redirected =
                ![Role::Net, symbol.role].contains(&declaration.role) && symbol.role != Role::Net;
            if symbol.bounds != bounds || redirected || matches!(symbol.bits, Bits::Parameter(_)) {
                let cause = format!("`{}` is declared twice, in different ways", name.text);
                return Err(Fault::at(name.at, cause).see("the other", symbol.at));
            }
            if declaration.role != Role::Net {
                symbol.role = declaration.role;
            }
            symbol.signed |= declaration.kind.signed;
        }
        Ok(())
    }

    /// The symbol called `name`, made as a new net if there is none.
    fn net(&mut self, name: Name<'a>, bounds: Option<Bounds>) -> &mut Symbol {
        self.symbols.get_or_insert(name.text, || {
            let bits = Bits::Nets(self.module.nets.len() as u32);
            for bit in bit_names(name.text, bounds) {
                self.module.net(Label::Name(bit.into()));
            }
            Symbol { bits, signed: false, bounds, role: Role::Net, is_listed: false, at: name.at }
        })
    }

    /// Declares the one-bit nets that a connection or an assignment's target implies.
    pub fn declare_implicit(&mut self, connection: &Expression<'a>) {
        match &connection.form {
            Form::Name(text, None) => _ = self.net(Name { text, at: connection.at }, None),
            Form::Concatenation(parts) => parts.iter().for_each(|part| self.declare_implicit(part)),
            _ => {}
        }
    }

    /// Makes the nets in the port list of `definition` the module's ports. An `inout` becomes none.
    pub fn declare_ports(&mut self, definition: &Definition<'a>) -> Result<Vec<(&'a str, Option<PortBits>)>> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut ports = Vec::new();
        for port @ &Port { name: Name { text, at }, .. } in &definition.ports {
            if !seen.insert(text) {
                return Err(Fault::at(at, format!("port `{text}` is listed twice")));
            }
            ports.push((text, self.declare_port(port)?));
        }
        let is_port = |symbol: &Symbol| matches!(symbol.role, Role::Port(_) | Role::Inout);
        let unlisted = self.symbols.iter().filter(|(_, symbol)| is_port(symbol) && !symbol.is_listed);
        match unlisted.min_by_key(|(_, symbol)| symbol.at) {
            Some((name, symbol)) => {
                Err(Fault::at(symbol.at, format!("`{name}` is not in the module's port list")))
            }
            None => Ok(ports),
        }
    }

    fn declare_port(&mut self, port: &Port<'a>) -> Result<Option<PortBits>> {
        let Name { text, at } = port.name;
        let own = Expression { form: Form::Name(text, None), at };
        let Role::Port(direction) = self.list_as_port(port.nets.as_deref().unwrap_or(&own))? else {
            return Ok(None);
        };
        let (wires, bounds, signed, at) = match &port.nets {
            None => self
                .symbol(text, at)
                .map(|symbol| (symbol.word(), symbol.bounds, symbol.signed, symbol.at))?,
            Some(nets) => {
                let wires = self.target(nets)?;
                let bounds = (wires.len() > 1).then(|| Bounds { left: wires.len() as i64 - 1, right: 0 });
                self.spend(naming_cost(text, bounds), at)?;
                (wires, bounds, false, at)
            }
        };
        let module = &mut self.module;
        let first = if direction == Direction::Input { module.inputs.len() } else { module.outputs.len() };
        for (name, &wire) in bit_names(text, bounds).iter().zip(&wires) {
            match direction {
                Direction::Input => module.add_input(name, wire, at)?,
                Direction::Output => module.add_output(name, wire, at),
            }
        }
        if let Some(Bounds { left, right }) = bounds {
            module.buses.push(Bus { name: text.to_owned(), direction, left, right, first_port: first });
        }
        Ok(Some(PortBits { direction, first, width: wires.len(), signed }))
    }

    /// Notes that the port list has `nets`, and returns the role that they share.
    fn list_as_port(&mut self, nets: &Expression<'a>) -> Result<Role> {
        match &nets.form {
            Form::Name(name, _) => match self.symbols.get_mut(name) {
                Some(symbol) if matches!(symbol.role, Role::Port(_) | Role::Inout) => {
                    symbol.is_listed = true;
                    Ok(symbol.role)
                }
                _ => Err(Fault::at(nets.at, format!("port `{name}` is neither an input nor an output"))),
            },
            Form::Concatenation(parts) => {
                let roles =
                    parts.iter().map(|part| self.list_as_port(part)).collect::<Result<Vec<Role>>>()?;
                let shared = roles.iter().all(|role| *role == roles[0]).then_some(roles[0]);
                shared.ok_or_else(|| Fault::at(nets.at, "the nets of this port differ in direction"))
            }
            _ => Err(Fault::at(nets.at, "a port must consist of nets")),
        }
    }

    /// Whether `nets` is a `trireg`, or a part of one.
    pub fn keeps_charge(&self, nets: &Expression) -> bool {
        let Form::Name(name, _) = nets.form else { return false };
        self.symbols.get(name).is_some_and(|symbol| symbol.role == Role::Storage)
    }

    fn symbol(&mut self, name: &str, at: Offset) -> Result<&Symbol> {
        let symbol = self.symbols.get(name);
        self.missed_a_name |= symbol.is_none();
        match symbol {
            Some(Symbol { role: Role::Inout, .. }) => {
                Err(needs_yosys(at, &format!("tri-state logic (a use of the `inout` port `{name}`)")))
            }
            _ => symbol.ok_or_else(|| Fault::at(at, format!("`{name}` is not declared"))),
        }
    }

    pub fn read(&mut self, name: &str, select: Option<&Select<'a>>, at: Offset) -> Result<Value> {
        match select {
            None => self.symbol(name, at).map(|symbol| Value { bits: symbol.word(), signed: symbol.signed }),
            Some(select) => self.select(name, select, at).map(Value::unsigned),
        }
    }

    fn select(&mut self, name: &str, select: &Select<'a>, at: Offset) -> Result<Word> {
        let bounds = self.symbol(name, at)?.bounds.unwrap_or(Bounds { left: 0, right: 0 });
        let (base, width, upward) = match select {
            Select::Part(left, right) => {
                let (left, right) = (self.integer(left)?, self.integer(right)?);
                return self.part(name, bounds, Bounds { left, right }, at);
            }
            Select::Bit(index) => (index, 1, true),
            Select::Indexed { base, width, upward } => (base, self.integer(width)?, *upward),
        };
        if !(1..=MAX_WIDTH as i64).contains(&width) {
            return Err(Fault::at(at, format!("the width of a part must be from 1 to {MAX_WIDTH}")));
        }
        // The least significant selected bit has the index `base + reach`.
        let reach = if upward == (bounds.step() > 0) { 0 } else { (1 - width) * bounds.step() };
        let base = match base.form {
            Form::Number(_) => self.integer(base)?,
            _ => {
                let base = self.value(base)?;
                match words::value(&base.bits, base.signed) {
                    Some(constant) => constant,
                    None => return self.moving_part(name, bounds, base, reach, width as usize, at),
                }
            }
        };
        self.part(
            name,
            bounds,
            Bounds { left: base + reach + (width - 1) * bounds.step(), right: base + reach },
            at,
        )
    }

    fn part(&mut self, name: &str, bounds: Bounds, part: Bounds, at: Offset) -> Result<Word> {
        let declared = || format!("`{name}[{}:{}]`", bounds.left, bounds.right);
        let position = |index| {
            bounds
                .position(index)
                .ok_or_else(|| Fault::at(at, format!("index {index} is outside {}", declared())))
        };
        let (high, low) = (position(part.left)?, position(part.right)?);
        if low > high {
            return Err(Fault::at(at, format!("this part runs against the direction of {}", declared())));
        }
        Ok(self.symbol(name, at)?.part(low..high + 1))
    }

    /// A part whose place is a signal. The bits that fall outside the vector read as 0.
    fn moving_part(
        &mut self,
        name: &str,
        bounds: Bounds,
        base: Value,
        reach: i64,
        width: usize,
        at: Offset,
    ) -> Result<Word> {
        let mut padded = vec![Wire::LOW; width - 1];
        padded.extend(self.symbol(name, at)?.word());
        self.spend(padded.len(), at)?;
        // Room for a 32-bit bound and a sign; a negative distance then shifts everything out.
        let room = base.bits.len().max(34) + 2;
        let index = words::resize(base.bits, room, base.signed);
        let index = words::negate_if(&mut self.module, Wire::LOW ^ (bounds.step() < 0), &index);
        let start = words::constant((reach - bounds.right) * bounds.step() + width as i64 - 1, room);
        let distance = words::add(&mut self.module, &index, &start, Wire::LOW).0;
        Ok(words::resize(words::shift_down(&mut self.module, padded, &distance, Wire::LOW), width, false))
    }

    /// The nets that an assignment or an output connection drives.
    pub fn target(&mut self, expression: &Expression<'a>) -> Result<Word> {
        let undrivable =
            || Fault::at(expression.at, "only a net, a fixed part of one or a concatenation can be driven");
        match &expression.form {
            Form::Concatenation(parts) => self.concatenate(parts, Self::target),
            Form::Name(name, select) => {
                if let Some(Select::Bit(base) | Select::Indexed { base, .. }) = select.as_deref() {
                    self.integer(base)?;
                }
                let bits = self.read(name, select.as_deref(), expression.at)?.bits;
                self.spend(bits.len(), expression.at)?;
                if bits[0].is_constant() { Err(undrivable()) } else { Ok(bits) }
            }
            _ => Err(undrivable()),
        }
    }

    pub fn assign(&mut self, targets: &[Wire], values: &[Wire], at: Offset) -> Result<()> {
        targets.iter().zip(values).try_for_each(|(&target, &value)| self.module.assign(target, value, at))
    }
}

/// The work that [`bit_names`] counts for: a named bit takes far more memory than an operand.
pub fn naming_cost(name: &str, bounds: Option<Bounds>) -> usize {
    bounds.map_or(1, Bounds::width) * (16 + name.len() / 4)
}

/// The name of each bit of a net or an array of instances, least significant first.
pub fn bit_names(name: &str, bounds: Option<Bounds>) -> Vec<String> {
    bounds.map_or_else(
        || vec![name.to_owned()],
        |bounds| bounds.indices().map(|index| format!("{name}[{index}]")).collect(),
    )
}
