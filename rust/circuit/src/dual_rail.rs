//! Wires the cells of a dual-rail family to each other, to the power clocks and to the stimulus.

mod state;

use renesis_net::{Binding, CellId, Gate, Mapped, Rail, Signal};
use renesis_tech::{Cell, CellModel, Delay, Family, GROUND, Process, Role, SUPPLY, Schedule, Wave};

use crate::built::Totals;
use crate::circuit::{Circuit, Instance, Port, Probe, Source};
use crate::stimulus::Stimulus;

pub struct Wiring<'a> {
    mapped: &'a Mapped,
    family: &'a Family,
    pub schedule: Schedule,
}

impl<'a> Wiring<'a> {
    pub fn new(mapped: &'a Mapped, family: &'a Family) -> Wiring<'a> {
        let schedule = Schedule::of(mapped, family);
        Wiring { mapped, family, schedule }
    }

    pub fn circuit(&self, stimulus: &Stimulus, process: &Process, ramp_s: f64) -> Circuit {
        let Wiring { mapped, family, schedule } = self;
        let inputs: Vec<Port> = (mapped.interface.inputs[..mapped.port_count()].iter().zip(0..))
            .map(|(name, input)| Port { label: name.clone(), rails: self.rails(Signal(input).true_rail()) })
            .collect();

        let mut sources = vec![Source { node: SUPPLY.into(), wave: Wave::High }];
        for (phase, wave) in schedule.clocks().into_iter().enumerate() {
            sources.push(Source { node: clock_node(phase), wave });
        }
        for (name, waves) in schedule.controls() {
            let phases = waves.into_iter().enumerate();
            sources.extend(phases.map(|(phase, wave)| Source { node: control_node(name, phase), wave }));
        }
        for (input, port) in inputs.iter().enumerate() {
            if mapped.is_level(Signal(input as u32)) {
                sources.push(Source {
                    node: port.rails[0].clone(),
                    wave: self.level_wave(input, stimulus, ramp_s),
                });
                continue;
            }
            for (node, value) in port.rails.iter().zip([true, false]) {
                let wave = match (stimulus.cycles_with(input, value), schedule.cycles_per_vector()) {
                    (cycles, 1) => Wave::Data(schedule.pulse(0), cycles),
                    (cycles, repeats) => Wave::Bursts(schedule.pulse(0), cycles, repeats),
                };
                sources.push(Source { node: node.clone(), wave });
            }
        }

        let cells: Vec<Cell> = (CellModel::all(mapped, family).zip(0..))
            .map(|(model, id)| model.transistors().named(mapped.cell_identifier(CellId(id))))
            .collect();
        let wires_ff = self.wires_ff(process);
        let instances =
            mapped.gates().iter().enumerate().map(|(at, gate)| self.instance(at, gate, &cells, wires_ff[at]));
        let mut circuit = Circuit {
            label: mapped.interface.module.clone(),
            kind: format!("{}, {}", family.name, mapped.clocking),
            instances: instances.collect(),
            cells,
            sources,
            inputs,
            outputs: (mapped.interface.outputs.iter().zip(&mapped.outputs))
                .map(|(name, &binding)| self.probe(name, binding))
                .collect(),
            gates: (0..mapped.gates().len())
                .map(|gate| Some(self.probe("", Binding::Rail(mapped.gate_signal(gate).true_rail()))))
                .collect(),
            starting_high: Vec::new(),
            pad_ff: family.bill.pad_ff,
            period: schedule.period(),
        };
        self.add_state(&mut circuit, process);
        circuit
    }

    pub fn totals(&self, process: &Process) -> Totals {
        let Wiring { mapped, family, schedule } = self;
        let cells: Vec<(Cell, Vec<f64>, Delay)> = CellModel::all(mapped, family)
            .map(|model| {
                let cell = model.transistors();
                let loads_ff = cell.loads_ff(cell.ports(), process);
                (cell, loads_ff, model.delay(process))
            })
            .collect();
        let is_pulsed: Vec<bool> =
            schedule.controls().map(|(_, waves)| !matches!(waves[0], Wave::High)).collect();

        let (mut totals, mut clock_ff, mut control_ff) = (Totals::default(), 0.0, 0.0);
        let mut rails_ff = vec![[0.0; 2]; mapped.signal_count()];
        for (position, gate) in mapped.gates().iter().enumerate() {
            let (cell, ports_ff, _) = &cells[gate.cell.0 as usize];
            totals.transistors += cell.fets().len() as u64;
            for (&port, load_ff) in cell.ports().iter().zip(ports_ff) {
                match (self.rail_on(position, gate, cell.role(port)), cell.role(port)) {
                    (Some(rail), _) => {
                        let rail = mapped.wire(rail).rail().unwrap_or(rail);
                        rails_ff[rail.signal.index()][usize::from(!rail.positive)] += load_ff;
                    }
                    (None, Role::Control(control)) if is_pulsed[control] => control_ff += load_ff,
                    (None, Role::PowerClock) => clock_ff += load_ff,
                    (None, _) => {}
                }
            }
        }
        // The cells have counted the wire to one reader.
        for (rails, wire_ff) in rails_ff[mapped.input_count()..].iter_mut().zip(self.wires_ff(process)) {
            rails.iter_mut().for_each(|ff| *ff += wire_ff - process.wire_ff);
        }
        let pad_ff = family.bill.pad_ff;
        for (_, binding) in
            mapped.outputs.iter().enumerate().filter(|(output, _)| !mapped.is_level_output(*output))
        {
            match binding.rail().map_or(*binding, |rail| mapped.wire(rail)) {
                Binding::Rail(rail) => rails_ff[rail.signal.index()].iter_mut().for_each(|ff| *ff += pad_ff),
                Binding::Constant(_) => clock_ff += pad_ff,
            }
        }

        self.count_state(&mut totals, &mut rails_ff, process);
        let (inputs_ff, gates_ff) = rails_ff.split_at(mapped.input_count());
        let firing_ff = |rails: &[[f64; 2]]| rails.as_flattened().iter().sum::<f64>() / 2.0;
        let pulses = f64::from(schedule.pulses_per_vector());
        let once_ff = f64::from(schedule.cycles_per_vector()) * (firing_ff(inputs_ff) + control_ff);
        totals.switched_ff += once_ff + pulses * (firing_ff(gates_ff) + clock_ff);
        totals.slowest_switch_ff = (mapped.gates().iter().zip(gates_ff))
            .map(|(gate, &[on_true, on_false])| cells[gate.cell.0 as usize].2.driving(on_true.max(on_false)))
            .fold(0.0, f64::max);
        totals
    }

    /// The wire on each rail of each gate.
    pub fn wires_ff(&self, process: &Process) -> Vec<f64> {
        self.readers()[self.mapped.input_count()..].iter().map(|&count| process.wire_for(count)).collect()
    }

    /// The gates, pads and registers on each signal.
    fn readers(&self) -> Vec<usize> {
        let (mapped, mut readers) = (self.mapped, vec![0; self.mapped.signal_count()]);
        let registers = mapped.taps().iter().filter(|_| !mapped.is_ring()).map(|tap| tap.source);
        let ends = mapped.outputs.iter().copied().chain(registers).filter_map(Binding::rail);
        let reads = mapped.gates().iter().flat_map(|gate| gate.fanins.iter().copied()).chain(ends);
        reads.filter_map(|rail| mapped.wire(rail).rail()).for_each(|rail| readers[rail.signal.index()] += 1);
        readers
    }

    /// The rail on a port of the gate at `position`, unless the port takes a clock or a control.
    pub fn rail_on(&self, position: usize, gate: &Gate, port: Role) -> Option<Rail> {
        match port {
            Role::Output { positive } => Some(Rail { signal: self.mapped.gate_signal(position), positive }),
            Role::Input(pin) => Some(gate.control(pin)),
            _ => None,
        }
    }

    /// The node that fires when `value` is true, and the one that fires when it is false.
    fn rails(&self, value: Rail) -> [String; 2] {
        [value, !value].map(|rail| self.node(self.mapped.wire(rail)))
    }

    /// A constant is a steady level.
    fn node(&self, wire: Binding) -> String {
        match wire {
            Binding::Rail(rail) => {
                format!("{}_{}", stem(self.mapped, rail.signal), if rail.positive { 't' } else { 'f' })
            }
            Binding::Constant(value) => if value { SUPPLY } else { GROUND }.to_owned(),
        }
    }

    fn instance(&self, position: usize, gate: &Gate, cells: &[Cell], wire_ff: f64) -> Instance {
        let cell = &cells[gate.cell.0 as usize];
        let node = |&port| match (self.rail_on(position, gate, cell.role(port)), cell.role(port)) {
            (Some(rail), _) => self.rails(rail)[0].clone(),
            (None, Role::Control(_)) => {
                control_node(cell.node_name(port), self.schedule.phase_of(gate.level))
            }
            (None, _) => clock_node(self.schedule.clock_of(gate.level)),
        };
        Instance {
            cell: gate.cell.0 as usize,
            nodes: cell.ports().iter().map(node).collect(),
            wire_ff,
            signal: Some(self.mapped.gate_signal(position)),
        }
    }

    fn probe(&self, name: &str, binding: Binding) -> Probe {
        let (rails, tick) = match binding {
            Binding::Rail(rail) => {
                (self.rails(rail), self.schedule.gate_read(self.mapped.level(rail.signal)))
            }
            Binding::Constant(value) => (
                constant_rails(value, &self.schedule),
                self.schedule.pulse(self.schedule.last_level()).mid_hold(),
            ),
        };
        Probe { port: Port { label: name.to_owned(), rails }, tick, is_level: false }
    }
}

pub fn clock_node(phase: usize) -> String {
    format!("phi{phase}")
}

pub fn control_node(control: &str, phase: usize) -> String {
    format!("{control}{phase}")
}

/// What the names of a signal's nodes begin with.
pub fn stem(mapped: &Mapped, signal: Signal) -> String {
    match signal.index().checked_sub(mapped.input_count()) {
        Some(gate) => format!("g{gate}"),
        None => format!("i{}", signal.index()),
    }
}

/// A constant fires in every cycle, so its firing rail is the last level's power clock itself.
pub fn constant_rails(value: bool, schedule: &Schedule) -> [String; 2] {
    let (firing, idle) = (clock_node(schedule.clock_of(schedule.last_level())), GROUND.to_owned());
    if value { [firing, idle] } else { [idle, firing] }
}
