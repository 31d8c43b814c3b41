//! Flattens a netlist into a design, in linear time and without recursion.
//!
//! Each instance gets a block of slots, one per net of its module. A depth-first walk fills the slots
//! with literals, crossing ports as it meets them, so a loop is a loop of bits and not of modules.

use renesis_net::{Design, Direction, Interface, Lit, Logic, Register};

use rustc_hash::FxHashMap;

use crate::error::{Fault, Offset, Result};
use crate::names::UniqueNames;
use crate::netlist::{Clock, Driver, FlipFlop, Label, MAX_SIZE, Module, Netlist, Operator, Wire, too_large};

/// Hierarchical names are spelt out, so their total length needs a bound of its own.
const MAX_NAME_BYTES: usize = 1 << 30;
const MAX_INSTANCES: usize = 1 << 22;
/// Nets named in the message about a loop.
const LOOP_NETS_SHOWN: usize = 8;

/// A design, and what cutting its flip-flops took from it.
pub struct Circuit {
    pub design: Design,
    /// One for each register, where the source gives it.
    pub clocks: Vec<Option<Clock<Lit>>>,
    /// For each register, whether an asynchronous control was folded into its next state.
    pub asynchronous: Vec<bool>,
    /// How many of the last real inputs are clocks that the source does not count among its inputs.
    pub bare_clocks: usize,
}

pub fn elaborate(netlist: &Netlist) -> Result<Circuit> {
    check_hierarchy(netlist)?;
    let mut flattener = Flattener::new(netlist);
    for scope in 0..flattener.scopes.len() {
        for (net, record) in flattener.scopes[scope].module.nets.iter().enumerate() {
            if !matches!(record.label, Label::None) && !matches!(record.driver, Driver::None) {
                flattener.resolve(Site { scope, net }, record.at)?;
            }
        }
    }
    flattener.finish()
}

/// What a module comes to when flattened.
#[derive(Clone, Copy)]
struct Extent {
    size: usize,
    instances: usize,
    names: usize,
    name_bytes: usize,
}

/// Refuses a module that contains itself, and a hierarchy that is too large, before anything is copied.
fn check_hierarchy(netlist: &Netlist) -> Result<()> {
    let count = netlist.modules.len();
    let (mut entered, mut extents) = (vec![false; count], vec![None::<Extent>; count]);
    let mut stack = vec![(netlist.top, 0)];
    while let Some((index, next)) = stack.pop() {
        let module = &netlist.modules[index];
        entered[index] = true;
        if let Some(instance) = module.instances.get(next) {
            stack.push((index, next + 1));
            if !entered[instance.module] {
                stack.push((instance.module, 0));
            } else if extents[instance.module].is_none() {
                let name = &netlist.modules[instance.module].name;
                return Err(Fault::at(instance.at, format!("module `{name}` contains itself")));
            }
            continue;
        }
        let mut extent = Extent { size: module.size(), instances: 0, names: 1, name_bytes: 0 };
        for net in &module.nets {
            if let Label::Name(name) = &net.label {
                extent.names += 1;
                extent.name_bytes += name.len();
            }
        }
        for instance in &module.instances {
            let inner = extents[instance.module].expect("inner modules are measured first");
            extent.size += inner.size;
            extent.instances += inner.instances + 1;
            extent.names += inner.names;
            extent.name_bytes += inner.name_bytes + inner.names * (instance.name.len() + 1);
            if extent.size > MAX_SIZE {
                return Err(too_large(instance.at));
            } else if extent.instances > MAX_INSTANCES {
                let cause = format!("the flattened design exceeds the limit of {MAX_INSTANCES} instances");
                return Err(Fault::at(instance.at, cause));
            } else if extent.name_bytes > MAX_NAME_BYTES {
                return Err(Fault::at(instance.at, "the flattened names exceed the limit of 1 GiB"));
            }
        }
        extents[index] = Some(extent);
    }
    Ok(())
}

/// One use of a module. The scopes of its instances are consecutive.
struct Scope<'a> {
    module: &'a Module,
    /// The instance names from the top down, each followed by a dot.
    path: String,
    parent: Option<usize>,
    first_child: usize,
    first_slot: usize,
    /// Where its flip-flops begin in `Flattener::state_inputs`.
    first_state: usize,
}

/// A net of the flattened design.
#[derive(Clone, Copy, PartialEq)]
struct Site {
    scope: usize,
    net: usize,
}

#[derive(Clone, Copy)]
enum Slot {
    Fresh,
    /// On the walk's stack: meeting it again closes a loop.
    Open,
    Known(Lit),
    /// Depends on this entry of `Flattener::undriven`, which is a fault only if an output needs it.
    Floating(u32),
}

/// A flip-flop of the flattened design.
struct State<'a> {
    scope: usize,
    flip_flop: &'a FlipFlop,
    /// The net that it is named after, as a scope and a wire.
    owner: (usize, Wire),
    at: Offset,
}

struct Frame {
    site: Site,
    next_operand: usize,
    /// The nearest statement, for messages.
    at: Offset,
}

struct Flattener<'a> {
    scopes: Vec<Scope<'a>>,
    slots: Vec<Slot>,
    logic: Logic,
    /// In the order of their ports.
    states: Vec<State<'a>>,
    /// The input of `logic` for each flip-flop, scope by scope.
    state_inputs: Vec<usize>,
    /// Each undriven net that was read, and where.
    undriven: Vec<(Site, Offset)>,
    stack: Vec<Frame>,
}

impl<'a> Flattener<'a> {
    fn new(netlist: &'a Netlist) -> Self {
        let scope = |module, path, parent| Scope {
            module,
            path,
            parent,
            first_child: 0,
            first_slot: 0,
            first_state: 0,
        };
        let top = &netlist.modules[netlist.top];
        let (mut scopes, mut slots) = (vec![scope(top, String::new(), None)], Vec::new());
        let (mut index, mut state_count) = (0, 0);
        while index < scopes.len() {
            let first_child = scopes.len();
            let here = &mut scopes[index];
            (here.first_child, here.first_slot, here.first_state) = (first_child, slots.len(), state_count);
            let module = here.module;
            slots.push(Slot::Known(Lit::FALSE));
            slots.resize(here.first_slot + module.nets.len(), Slot::Fresh);
            state_count += module.flip_flops.len();
            for instance in &module.instances {
                let path = format!("{}{}.", scopes[index].path, instance.name);
                scopes.push(scope(&netlist.modules[instance.module], path, Some(index)));
            }
            index += 1;
        }
        let mut states: Vec<(usize, State)> = states(&scopes).into_iter().enumerate().collect();
        states.sort_by_key(|(_, state)| (state.owner.0, state.at));
        let mut state_inputs = vec![0; state_count];
        for (position, (original, _)) in states.iter().enumerate() {
            state_inputs[*original] = top.inputs.len() + position;
        }
        let states = states.into_iter().map(|(_, state)| state).collect();
        let logic = Logic::new(top.inputs.len() + state_count);
        Flattener { scopes, slots, logic, states, state_inputs, undriven: Vec::new(), stack: Vec::new() }
    }

    fn slot(&self, site: Site) -> usize {
        self.scopes[site.scope].first_slot + site.net
    }

    /// The wires that a net's driver reads, and the scope that they belong to.
    fn operands(&self, site: Site) -> (usize, &'a [Wire]) {
        let scope = &self.scopes[site.scope];
        let module = scope.module;
        match (&module.nets[site.net].driver, scope.parent) {
            (Driver::Wire(wire), _) => (site.scope, std::slice::from_ref(wire)),
            (&Driver::Gate { first, end, .. }, _) => {
                (site.scope, &module.operands[first as usize..end as usize])
            }
            (&Driver::Input(input), Some(parent)) => {
                let outer = &self.scopes[parent];
                (
                    parent,
                    outer.module.instances[site.scope - outer.first_child].inputs[input as usize].as_slice(),
                )
            }
            (&Driver::Instance { instance, output }, _) => {
                let inner = scope.first_child + instance as usize;
                (inner, std::slice::from_ref(&self.scopes[inner].module.outputs[output as usize].wire))
            }
            (Driver::None | Driver::Input(_) | Driver::FlipFlop(_), _) => (site.scope, &[]),
        }
    }

    /// Fills the slot of `root`, read at `at`, and of everything that it depends on.
    fn resolve(&mut self, root: Site, at: Offset) -> Result<()> {
        self.enter(root, at)?;
        while let Some(&Frame { site, next_operand, at }) = self.stack.last() {
            let (scope, operands) = self.operands(site);
            if let Some(operand) = operands.get(next_operand) {
                let top = self.stack.len() - 1;
                self.stack[top].next_operand += 1;
                self.enter(Site { scope, net: operand.net() }, at)?;
            } else {
                let slot = self.slot(site);
                self.slots[slot] = self.build(site, at);
                self.stack.pop();
            }
        }
        Ok(())
    }

    fn enter(&mut self, site: Site, read_at: Offset) -> Result<()> {
        let slot = self.slot(site);
        match self.slots[slot] {
            Slot::Fresh => {
                let net = &self.scopes[site.scope].module.nets[site.net];
                let at = if let Driver::Wire(_) = net.driver { net.at } else { read_at };
                self.slots[slot] = Slot::Open;
                self.stack.push(Frame { site, next_operand: 0, at });
                Ok(())
            }
            Slot::Open => Err(self.loop_fault(site)),
            Slot::Known(_) | Slot::Floating(_) => Ok(()),
        }
    }

    /// The value of a net whose operands are resolved.
    fn build(&mut self, site: Site, at: Offset) -> Slot {
        let (scope, operands) = self.operands(site);
        let mut lits = Vec::with_capacity(operands.len());
        for operand in operands {
            match self.slots[self.slot(Site { scope, net: operand.net() })] {
                Slot::Known(lit) => lits.push(lit ^ operand.is_complemented()),
                floating => return floating,
            }
        }
        let here = &self.scopes[site.scope];
        Slot::Known(match (here.module.nets[site.net].driver, lits.as_slice()) {
            (Driver::Gate { operator: Operator::And, .. }, all) => self.logic.and_all(all),
            (Driver::Gate { operator: Operator::Xor, .. }, all) => self.logic.xor_all(all),
            (Driver::Gate { operator: Operator::Mux, .. }, all) => self.logic.mux(all[0], all[1], all[2]),
            (Driver::Input(input), _) if here.parent.is_none() => self.logic.input(input as usize),
            (Driver::FlipFlop(index), _) => {
                self.logic.input(self.state_inputs[here.first_state + index as usize])
            }
            (_, &[only]) => only,
            _ => {
                self.undriven.push((site, at));
                return Slot::Floating(self.undriven.len() as u32 - 1);
            }
        })
    }

    fn describe(&self, site: Site) -> Option<String> {
        let scope = &self.scopes[site.scope];
        scope.module.describe(site.net, &scope.path)
    }

    fn loop_fault(&self, closed_at: Site) -> Fault {
        let start = self.stack.iter().rposition(|frame| frame.site == closed_at).unwrap_or(0);
        let on_loop = self.stack[start..].iter().filter_map(|frame| self.describe(frame.site));
        let mut names: Vec<String> = on_loop.take(LOOP_NETS_SHOWN + 1).collect();
        if let Some(more) = names.get_mut(LOOP_NETS_SHOWN) {
            "...".clone_into(more);
        }
        Fault::at(self.stack[start].at, format!("combinational loop through {}", names.join(", ")))
    }

    fn push_output(&mut self, scope: usize, wire: Wire, at: Offset) -> Result<()> {
        let site = Site { scope, net: wire.net() };
        self.resolve(site, at)?;
        match self.slots[self.slot(site)] {
            Slot::Known(lit) => self.logic.push_output(lit ^ wire.is_complemented()),
            Slot::Floating(index) => {
                let (site, at) = self.undriven[index as usize];
                let name = self.describe(site).unwrap_or_default();
                let module = self.scopes[site.scope].module;
                let cause = match module.nets[site.net].label {
                    Label::Opaque(_) => format!(
                        "{name} is a pin of cell `{}` that can float, or whose function the library does not \
                         give; the Yosys plugin keeps such cells",
                        module.name
                    ),
                    _ => format!("{name} is used but never driven"),
                };
                return Err(Fault::at(at, cause));
            }
            Slot::Fresh | Slot::Open => unreachable!("the slot was just resolved"),
        }
        Ok(())
    }

    /// A clock that nothing drives, such as BLIF's `NIL`, is no clock.
    fn clock(&mut self, state: &State) -> Result<Option<Clock<Lit>>> {
        let Some(Clock { signal, level }) = state.flip_flop.clock else { return Ok(None) };
        let site = Site { scope: state.scope, net: signal.net() };
        self.resolve(site, state.at)?;
        let Slot::Known(lit) = self.slots[self.slot(site)] else { return Ok(None) };
        Ok(Some(Clock { signal: lit ^ signal.is_complemented(), level }))
    }

    fn finish(mut self) -> Result<Circuit> {
        let top = self.scopes[0].module;
        for port in &top.outputs {
            let net = &top.nets[port.wire.net()];
            if matches!((&net.label, net.driver), (Label::Name(_), Driver::None)) {
                return Err(Fault::at(port.at, format!("output `{}` is never driven", port.name)));
            }
            self.push_output(0, port.wire, port.at)?;
        }
        let mut inputs: Vec<String> = top.inputs.iter().map(|port| port.name.clone()).collect();
        let mut outputs: Vec<String> = top.outputs.iter().map(|port| port.name.clone()).collect();
        let (mut registers, mut clocks, mut asynchronous) = (Vec::new(), Vec::new(), Vec::new());
        for state in std::mem::take(&mut self.states) {
            let Scope { module, path, .. } = &self.scopes[state.owner.0];
            let name = module.name_of(state.owner.1).unwrap_or(&state.flip_flop.name);
            let (state_input, next_output) = (inputs.len(), outputs.len());
            let initial = module.initial.get(&state.owner.1).copied();
            registers.push(Register { state_input, next_output, initial });
            inputs.push(format!("{path}{name}"));
            outputs.push(format!("{path}{name}_next"));
            self.push_output(state.scope, state.flip_flop.next, state.at)?;
            clocks.push(self.clock(&state)?);
            asynchronous.push(state.flip_flop.asynchronous);
        }
        let interface = Interface {
            module: top.name.clone(),
            inputs: distinct(inputs, top, Direction::Input),
            outputs: distinct(outputs, top, Direction::Output),
            buses: top.buses.clone(),
        };
        let nets = self.inner_nets();
        let design = Design { interface, logic: self.logic, registers, nets };
        Ok(Circuit { design, clocks, asynchronous, bare_clocks: top.bare_clocks })
    }

    fn inner_nets(&self) -> Vec<(String, Lit)> {
        let top = self.scopes[0].module;
        let mut is_output = vec![false; top.nets.len()];
        top.outputs.iter().for_each(|port| is_output[port.wire.net()] = true);
        let mut nets = Vec::new();
        for scope in &self.scopes {
            for (index, net) in scope.module.nets.iter().enumerate() {
                let is_port = matches!(net.driver, Driver::Input(_) | Driver::FlipFlop(_))
                    || scope.parent.is_none() && is_output[index];
                if let (Label::Name(name), Slot::Known(lit)) =
                    (&net.label, self.slots[scope.first_slot + index])
                    && !is_port
                {
                    nets.push(([scope.path.as_str(), name].concat(), lit));
                }
            }
        }
        nets
    }
}

/// Every flip-flop, scope by scope. That of a cell belongs to the net on the output that shows it.
fn states<'a>(scopes: &[Scope<'a>]) -> Vec<State<'a>> {
    let mut on_output = FxHashMap::default();
    let mut origins: FxHashMap<*const Module, Vec<Wire>> = FxHashMap::default();
    let mut states = Vec::new();
    for (index, scope) in scopes.iter().enumerate() {
        let module = scope.module;
        for (position, net) in module.nets.iter().enumerate().filter(|_| !module.instances.is_empty()) {
            if let Driver::Wire(wire) = net.driver
                && let Driver::Instance { instance, output } = module.nets[wire.net()].driver
                && let inner = scope.first_child + instance as usize
                && let cell = scopes[inner].module
                && cell.is_cell
                && !cell.flip_flops.is_empty()
            {
                let pin = cell.outputs[output as usize].wire;
                let shown =
                    origins.entry(cell).or_insert_with(|| cell.origins())[pin.net()] ^ pin.is_complemented();
                on_output.entry((inner, shown)).or_insert(((index, Wire::of_net(position)), net.at));
            }
        }
        for flip_flop in &module.flip_flops {
            let shown = on_output.remove(&(index, flip_flop.state));
            let (owner, at) = shown.unwrap_or(((index, flip_flop.state), flip_flop.at));
            states.push(State { scope: index, flip_flop, owner, at });
        }
    }
    states
}

/// Gives a suffix to each port that repeats a name. The bits of a bus always keep theirs.
fn distinct(names: Vec<String>, top: &Module, direction: Direction) -> Vec<String> {
    let mut wanted: Vec<(String, bool)> = names.into_iter().map(|name| (name, false)).collect();
    for bus in top.buses.iter().filter(|bus| bus.direction == direction) {
        let bits = &mut wanted[bus.first_port..=bus.first_port + bus.left.abs_diff(bus.right) as usize];
        bits.iter_mut().for_each(|(_, chooses_first)| *chooses_first = true);
    }
    UniqueNames::default().claim_all(wanted)
}
