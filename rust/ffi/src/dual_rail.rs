//! A mapped network as modules for the design: the cells, the dual-rail module and its boundary.

use std::ops::Range;

use renesis_net::{Binding, Junction, Mapped, Rail};
use renesis_tech::{CellModel, CellPin, Family, Role};

use crate::ports::POWER_CLOCKS;
use crate::records::{Assignment, CONSTANTS, Connection, Instance, Netlist, Port};

const RAILS: [&str; 2] = ["t", "f"];

/// A cell whose body is the logic of its switches: a rail is 1 when a path to it conducts.
pub fn cell(name: &str, model: CellModel) -> Netlist {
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
    cell.assign(outputs[0], reached[Junction::TRUE.index()]);
    cell.assign(outputs[1], reached[Junction::FALSE.index()]);
    cell.netlist
}

/// The instances of `cells`, one name per cell of `mapped`, between two rails for each of `ports`.
/// `output_nets` are the source's nets on the outputs.
pub fn network(
    name: &str,
    ports: &[Port],
    mapped: &Mapped,
    family: &Family,
    cells: &[String],
    output_nets: &[u32],
) -> Netlist {
    let phases = family.phases(mapped.clocking, mapped.levels());
    let mut module = Builder::new(name);
    let origins = origins(mapped, output_nets);
    let (mut signals, mut outputs) = (Vec::new(), Vec::new());
    for port in ports {
        let [true_bits, false_bits] = RAILS.map(|rail| module.port(rail_port(port, rail)));
        let pairs = true_bits.zip(false_bits).map(<[u32; 2]>::from);
        if port.is_output { outputs.extend(pairs) } else { signals.extend(pairs) }
    }
    let clocks = module.port(bus_port(POWER_CLOCKS, phases));
    let controls: Vec<Range<u32>> =
        control_buses(family).iter().map(|bus| module.port(bus_port(bus, phases))).collect();
    let pins: Vec<Vec<CellPin>> = CellModel::all(mapped, family).map(|model| model.pins()).collect();
    let rails_of = |signals: &[[u32; 2]], rail: Rail| {
        let [high, low] = signals[rail.signal.index()];
        if rail.positive { [high, low] } else { [low, high] }
    };
    for (index, gate) in mapped.gates().iter().enumerate() {
        let output = RAILS.map(|rail| module.wire(format!("g{index}_{rail}")));
        let phase = (gate.level - 1) % phases;
        let bit = |role| match role {
            Role::Input(pin) => rails_of(&signals, gate.control(pin))[0],
            Role::Output { positive } => output[usize::from(!positive)],
            Role::Control(control) => controls[control].start + phase,
            _ => clocks.start + phase,
        };
        let connections =
            pins[gate.cell.0 as usize].iter().map(|pin| connect(&pin.name, [bit(pin.role)])).collect();
        module.instance(
            format!("g{index}"),
            &cells[gate.cell.0 as usize],
            connections,
            origins[signals.len()],
        );
        signals.push(output);
    }
    for (targets, binding) in outputs.into_iter().zip(&mapped.outputs) {
        let sources = match *binding {
            Binding::Constant(value) => [u32::from(value), u32::from(!value)],
            Binding::Rail(rail) => rails_of(&signals, rail),
        };
        targets.into_iter().zip(sources).for_each(|(target, source)| module.assign(target, source));
    }
    module.netlist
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

/// An instance of `dual_rail` behind single-rail `ports`: an inverter makes each false input rail, and
/// each output is its true rail. The `controls` are tied low, as in the Verilog netlist.
pub fn boundary(name: &str, ports: &[Port], dual_rail: &str, controls: &[String], phases: u32) -> Netlist {
    let mut module = Builder::new(name);
    let true_rails: Vec<Range<u32>> = ports.iter().map(|port| module.port(port.clone())).collect();
    let mut connections = vec![connect(POWER_CLOCKS, module.port(bus_port(POWER_CLOCKS, phases)))];
    connections.extend(controls.iter().map(|bus| connect(bus, vec![0; phases as usize])));
    for (port, bits) in ports.iter().zip(true_rails) {
        let false_rail =
            |bit| if port.is_output { module.wire(String::new()) } else { module.gate("$_NOT_", &[bit]) };
        connections.push(connect(rail_port(port, RAILS[1]).name, bits.clone().map(false_rail)));
        connections.push(connect(rail_port(port, RAILS[0]).name, bits));
    }
    module.instance("renesis_logic".to_owned(), dual_rail, connections, 0);
    module.netlist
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

fn connect(port: impl Into<String>, bits: impl IntoIterator<Item = u32>) -> Connection {
    Connection { port: port.into(), bits: bits.into_iter().collect() }
}

/// Numbers the bits of a [`Netlist`]. All ports must come before the first wire.
struct Builder {
    netlist: Netlist,
    next_bit: u32,
}

impl Builder {
    fn new(name: &str) -> Builder {
        Builder { netlist: Netlist { name: name.to_owned(), ..Netlist::default() }, next_bit: CONSTANTS }
    }

    fn port(&mut self, port: Port) -> Range<u32> {
        assert!(self.netlist.wires.is_empty(), "ports are numbered before wires");
        let first = self.next_bit;
        self.next_bit += port.width();
        self.netlist.ports.push(port);
        first..self.next_bit
    }

    fn wire(&mut self, name: String) -> u32 {
        self.netlist.wires.push(name);
        self.next_bit += 1;
        self.next_bit - 1
    }

    fn instance(&mut self, name: String, module: &str, connections: Vec<Connection>, origin: u32) {
        self.netlist.instances.push(Instance { name, kind: format!("\\{module}"), connections, origin });
    }

    /// Adds one of Yosys's own gates, and returns its output.
    fn gate(&mut self, kind: &str, inputs: &[u32]) -> u32 {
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

    fn assign(&mut self, target: u32, source: u32) {
        self.netlist.assignments.push(Assignment { target, source });
    }
}
