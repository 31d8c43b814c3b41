//! A mapped network as modules for the design: the cells, the dual-rail module and its boundary.

use std::ops::Range;

use renesis_net::{Binding, Junction, Mapped, Signal};
use renesis_tech::{CellModel, CellPin, Family, Role, Schedule, StorageCell};
use rustc_hash::FxHashMap;

use crate::builder::{Builder, connect};
use crate::ports::POWER_CLOCKS;
use crate::records::{CONSTANTS, Netlist, Port};

const RAILS: [&str; 2] = ["t", "f"];

/// A cell whose body is the logic of its switches: a rail is 1 when a path to it conducts. One that
/// `is_in_ring` takes that value as its power clock rises.
pub fn cell(name: &str, model: CellModel, is_in_ring: bool) -> Netlist {
    let mut cell = Builder::new(name);
    let (mut inputs, mut outputs) = (vec![[0; 2]; model.network.input_count()], [0; 2]);
    // As in the Verilog netlist, the control pulses come last.
    let mut pins = model.pins();
    pins.sort_by_key(|pin| matches!(pin.role, Role::Control(_)));
    for CellPin { name, role, .. } in pins {
        let bit = cell.port(Port::scalar(name, matches!(role, Role::Output { .. }))).start;
        match role {
            Role::Input(pin) => inputs[pin.index as usize][usize::from(!pin.positive)] = bit,
            Role::Output { positive } => outputs[usize::from(!positive)] = bit,
            _ => {}
        }
    }

    let graph = model.network.to_graph();
    let mut reached = vec![0; graph.junction_count()];
    for edge in &graph.edges {
        let mut path = inputs[edge.pin.index as usize][usize::from(!edge.pin.positive)];
        if edge.from != Junction::COMMON {
            path = cell.gate("$_AND_", &[reached[edge.from.index()], path]);
        }
        let earlier = reached[edge.to.index()];
        reached[edge.to.index()] = if earlier == 0 { path } else { cell.gate("$_OR_", &[earlier, path]) };
    }
    for (output, (rail, initial)) in
        outputs.into_iter().zip([(Junction::TRUE, false), (Junction::FALSE, true)])
    {
        let value = if is_in_ring {
            cell.flip_flop(CONSTANTS, reached[rail.index()], initial)
        } else {
            reached[rail.index()]
        };
        cell.assign(output, value);
    }
    cell.netlist
}

/// With the body that it has in the Verilog netlist.
pub fn storage_cell(storage: StorageCell) -> Netlist {
    let mut cell = Builder::new(storage.name());
    let port =
        |pin: CellPin| cell.port(Port::scalar(pin.name, matches!(pin.role, Role::Output { .. }))).start;
    let (value, true_rail, false_rail) = match storage.pins().into_iter().map(port).collect::<Vec<u32>>()[..]
    {
        [input, complement] => (input, None, Some(complement)),
        [input, _, level] => (input, Some(level), None),
        ref pins => (
            pins[..3].iter().fold(pins[3], |value, &clock| cell.flip_flop(clock, value, false)),
            Some(pins[5]),
            Some(pins[6]),
        ),
    };
    true_rail.into_iter().for_each(|rail| cell.assign(rail, value));
    if let Some(rail) = false_rail {
        let complement = cell.gate("$_NOT_", &[value]);
        cell.assign(rail, complement);
    }
    cell.netlist
}

/// A mapped network as the module `name`. Its `ports` are its inputs and then its outputs, those of any flip-flops last.
pub struct Network<'a> {
    pub name: &'a str,
    pub ports: &'a [Port],
    pub mapped: &'a Mapped,
    pub family: &'a Family,
}

impl Network<'_> {
    /// Each port, and whether it is a level, which has only a true rail.
    fn shapes(&self) -> impl Iterator<Item = (&Port, bool)> {
        let mut counts = [0, 0];
        self.ports.iter().map(move |port| {
            let first = counts[usize::from(port.is_output)];
            counts[usize::from(port.is_output)] += port.width();
            let is_held =
                || first as usize >= self.mapped.outputs.len() || self.mapped.is_level_output(first as usize);
            (port, if port.is_output { is_held() } else { self.mapped.is_level(Signal(first)) })
        })
    }

    /// The instances of `cells`, which has a name for each cell. `output_nets` are the source's nets on the outputs.
    pub fn module(&self, cells: &[String], output_nets: &[u32]) -> Netlist {
        let (mapped, schedule) = (self.mapped, Schedule::of(self.mapped, self.family));
        let (mut module, origins) = (Builder::new(self.name), origins(mapped, output_nets));
        let (mut signals, mut outputs) = (Vec::new(), Vec::new());
        for (port, is_level) in self.shapes() {
            let true_bits = module.port(rail_port(port, RAILS[0]));
            let mut false_bits = if is_level { 0..0 } else { module.port(rail_port(port, RAILS[1])) };
            let pairs = true_bits.map(|bit| [bit, false_bits.next().unwrap_or(0)]);
            if port.is_output { outputs.extend(pairs) } else { signals.extend(pairs) }
        }
        let clocks = module.port(bus_port(POWER_CLOCKS, schedule.bus_width()));
        let controls: Vec<Range<u32>> = control_buses(self.family)
            .iter()
            .map(|bus| module.port(bus_port(bus, schedule.phases())))
            .collect();
        for tap in 0..mapped.input_count() - signals.len() {
            signals.push(if mapped.is_ring() {
                [0; 2]
            } else {
                RAILS.map(|rail| module.wire(format!("q{tap}_{rail}")))
            });
        }
        signals.extend(
            (0..mapped.gates().len()).map(|gate| RAILS.map(|rail| module.wire(format!("g{gate}_{rail}")))),
        );
        let inverted = mapped.inverted_signals();
        inverted
            .iter()
            .for_each(|signal| signals[signal.index()][1] = module.wire(format!("i{}_f", signal.0)));
        let bit = |value: Binding, side: bool| match value.rail().map(|rail| mapped.wire(rail ^ !side)) {
            Some(Binding::Rail(rail)) => signals[rail.signal.index()][usize::from(!rail.positive)],
            Some(Binding::Constant(value)) => u32::from(value),
            None => u32::from(value == Binding::Constant(side)),
        };

        let add = |module: &mut Builder, cell: StorageCell, index: usize, input: Binding, own: [u32; 2]| {
            let mut register_clocks = clocks.start + schedule.phases()..;
            let wire = |pin: CellPin| match pin.role {
                Role::Input(side) => connect(pin.name, [bit(input, side.positive)]),
                Role::Output { positive } => connect(pin.name, [own[usize::from(!positive)]]),
                _ => connect(pin.name, register_clocks.next()),
            };
            let name = format!("{}{index}", cell.name().trim_start_matches("renesis_"));
            module.instance(name, cell.name(), cell.pins().into_iter().map(wire).collect(), 0);
        };
        for signal in inverted {
            add(
                &mut module,
                StorageCell::Inverter,
                signal.index(),
                Binding::Rail(signal.true_rail()),
                signals[signal.index()],
            );
        }
        let mut latches = FxHashMap::default();
        for (index, rail) in mapped.latched_rails().into_iter().enumerate() {
            let level = *latches.entry(rail).or_insert(module.wire(format!("l{index}_t")));
            add(&mut module, StorageCell::Latch, index, Binding::Rail(rail), [level, 0]);
        }
        for (index, tap) in mapped.taps().iter().enumerate().filter(|_| mapped.has_register_cells()) {
            add(&mut module, StorageCell::Register, index, tap.source, signals[mapped.port_count() + index]);
        }
        let pins: Vec<Vec<CellPin>> = CellModel::all(mapped, self.family).map(|model| model.pins()).collect();
        for (index, gate) in mapped.gates().iter().enumerate() {
            let (own, phase) = (mapped.gate_signal(index).index(), schedule.phase_of(gate.level) as u32);
            let wire = |role| match role {
                Role::Input(pin) => bit(Binding::Rail(gate.control(pin)), true),
                Role::Output { positive } => signals[own][usize::from(!positive)],
                Role::Control(control) => controls[control].start + phase,
                _ => clocks.start + phase,
            };
            let connections =
                pins[gate.cell.0 as usize].iter().map(|pin| connect(&pin.name, [wire(pin.role)])).collect();
            module.instance(format!("g{index}"), &cells[gate.cell.0 as usize], connections, origins[own]);
        }
        let ends = mapped.outputs.iter().copied().chain(mapped.taps().iter().map(|tap| tap.source));
        for ([high, low], binding) in outputs.into_iter().zip(ends) {
            let latch = binding.rail().filter(|_| low == 0).and_then(|rail| latches.get(&rail).copied());
            module.assign(high, latch.unwrap_or(bit(binding, true)));
            if low != 0 {
                module.assign(low, bit(binding, false));
            }
        }
        module.netlist
    }

    /// An instance of the module behind single-rail ports: an inverter makes each false input rail, and each output is
    /// its true rail. The control pulses are tied low, as in the Verilog netlist.
    pub fn boundary(&self, name: &str) -> Netlist {
        let (mut module, schedule) = (Builder::new(name), Schedule::of(self.mapped, self.family));
        let true_rails: Vec<Range<u32>> = self.ports.iter().map(|port| module.port(port.clone())).collect();
        let mut connections =
            vec![connect(POWER_CLOCKS, module.port(bus_port(POWER_CLOCKS, schedule.bus_width())))];
        connections.extend(
            control_buses(self.family).iter().map(|bus| connect(bus, vec![0; schedule.phases() as usize])),
        );
        for ((port, is_level), bits) in self.shapes().zip(true_rails) {
            let false_rail =
                |bit| if port.is_output { module.wire(String::new()) } else { module.gate("$_NOT_", &[bit]) };
            if !is_level {
                connections.push(connect(rail_port(port, RAILS[1]).name, bits.clone().map(false_rail)));
            }
            connections.push(connect(rail_port(port, RAILS[0]).name, bits));
        }
        module.instance("renesis_logic".to_owned(), self.name, connections, 0);
        module.netlist
    }
}

/// For each signal, the net of an output that it feeds. Restructuring leaves no closer tie to the source.
fn origins(mapped: &Mapped, output_nets: &[u32]) -> Vec<u32> {
    let mut origins = vec![0; mapped.input_count() + mapped.gates().len()];
    for (binding, &net) in mapped.outputs.iter().zip(output_nets).rev() {
        if let Binding::Rail(rail) = binding {
            origins[rail.signal.index()] = net;
        }
    }
    for (index, gate) in mapped.gates().iter().enumerate().rev() {
        for fanin in gate.fanins.iter().map(|rail| rail.signal.index()) {
            if origins[fanin] == 0 {
                origins[fanin] = origins[mapped.input_count() + index];
            }
        }
    }
    origins
}

fn rail_port(port: &Port, rail: &str) -> Port {
    Port { name: format!("{}_{rail}", port.name), ..*port }
}

pub fn control_buses(family: &Family) -> Vec<String> {
    family.topology.control_names().map(|name| format!("renesis_{name}")).collect()
}

fn bus_port(name: &str, phases: u32) -> Port {
    Port { left: phases as i32 - 1, ..Port::scalar(name, false) }
}
