//! Wires the cells of a dual-rail family to each other, to the power clocks and to the stimulus.

use renesis_io::cell_identifier;
use renesis_net::{Binding, CellId, Family, Gate, Mapped, Rail, Signal};

use crate::built::{Tally, loads_ff};
use crate::cell::{Control, Recipe};
use crate::circuit::{Cell, Circuit, GROUND, Instance, Port, Probe, SUPPLY, Source, Wave};
use crate::process::Process;
use crate::ramp::Delay;
use crate::schedule::Schedule;
use crate::stimulus::Stimulus;

pub struct Wiring<'a> {
    mapped: &'a Mapped,
    family: &'a Family,
    recipe: Recipe,
    pub schedule: Schedule,
}

impl<'a> Wiring<'a> {
    pub fn new(mapped: &'a Mapped, family: &'a Family) -> Wiring<'a> {
        let schedule = Schedule::new(family, mapped.clocking, mapped.levels());
        Wiring { mapped, family, recipe: Recipe::of(family.topology), schedule }
    }

    pub fn circuit(&self, stimulus: &Stimulus) -> Circuit {
        let Wiring { mapped, family, recipe, schedule } = self;
        let inputs: Vec<Port> = (mapped.interface.inputs.iter().zip(0..))
            .map(|(name, input)| Port { label: name.clone(), rails: self.rails(Signal(input).true_rail()) })
            .collect();

        let mut sources = vec![Source { node: SUPPLY.into(), wave: Wave::High }];
        for (phase, wave) in schedule.clocks().into_iter().enumerate() {
            sources.push(Source { node: clock_node(phase), wave });
        }
        for level in schedule.first_levels() {
            let wave = match recipe.control {
                Some(Control::Enable) => schedule.enable(level),
                Some(Control::Discharge) => schedule.discharge(level),
                None => break,
            };
            sources.push(Source { node: self.control_node(level), wave });
        }
        for (input, port) in inputs.iter().enumerate() {
            for (node, value) in port.rails.iter().zip([true, false]) {
                let wave = Wave::Data(schedule.pulse(0), stimulus.cycles_with(input, value));
                sources.push(Source { node: node.clone(), wave });
            }
        }

        Circuit {
            label: mapped.interface.module.clone(),
            kind: format!("{}, {}", family.name, mapped.clocking),
            cells: (mapped.cells().iter().zip(0..))
                .map(|(network, id)| Cell {
                    name: cell_identifier(mapped, CellId(id)),
                    ..recipe.cell(network)
                })
                .collect(),
            instances: mapped.gates().iter().enumerate().map(|(at, gate)| self.instance(at, gate)).collect(),
            sources,
            inputs,
            outputs: (mapped.interface.outputs.iter().zip(&mapped.outputs))
                .map(|(name, &binding)| self.probe(name, binding))
                .collect(),
            pad_ff: family.bill.pad_ff,
            period: schedule.period(),
        }
    }

    pub fn tally(&self, process: &Process) -> Tally {
        let Wiring { mapped, family, recipe, schedule } = self;
        let fets = 1 + u8::from(recipe.transmission_gates);
        let enables = u8::from(recipe.control == Some(Control::Enable));
        let cells: Vec<(u64, Vec<f64>, Delay)> = (mapped.cells().iter())
            .map(|network| {
                let cell = recipe.cell(network);
                let delay = Delay::of(network, fets, enables, process);
                (cell.fets.len() as u64, loads_ff(&cell, &cell.ports, process), delay)
            })
            .collect();

        let (mut tally, mut clock_ff, mut control_ff) = (Tally::default(), 0.0, 0.0);
        let mut rails_ff = vec![[0.0; 2]; mapped.signal_count()];
        for (position, gate) in mapped.gates().iter().enumerate() {
            let (transistors, ports_ff, _) = &cells[gate.cell.0 as usize];
            let (on_clocks, on_rails) = ports_ff.split_at(1 + usize::from(recipe.control.is_some()));
            tally.transistors += transistors;
            clock_ff += on_clocks[0];
            control_ff += on_clocks.get(1).unwrap_or(&0.0);
            for (rail, pair) in self.signals(position, gate).zip(on_rails.chunks(2)) {
                let loads = &mut rails_ff[rail.signal.index()];
                loads[usize::from(!rail.positive)] += pair[0];
                loads[usize::from(rail.positive)] += pair[1];
            }
        }
        let pad_ff = family.bill.pad_ff;
        for binding in &mapped.outputs {
            match binding {
                Binding::Rail(rail) => rails_ff[rail.signal.index()].iter_mut().for_each(|ff| *ff += pad_ff),
                Binding::Constant(_) => clock_ff += pad_ff,
            }
        }

        let (inputs_ff, gates_ff) = rails_ff.split_at(mapped.input_count());
        let firing_ff = |rails: &[[f64; 2]]| rails.as_flattened().iter().sum::<f64>() / 2.0;
        let pulses = if schedule.has_enables() { 2.0 } else { 1.0 };
        let control_is_steady = recipe.control == Some(Control::Enable) && !schedule.has_enables();
        tally.switched_ff = firing_ff(inputs_ff)
            + pulses * (firing_ff(gates_ff) + clock_ff)
            + if control_is_steady { 0.0 } else { control_ff };
        tally.slowest_ff = (mapped.gates().iter().zip(gates_ff))
            .map(|(gate, &[on_true, on_false])| cells[gate.cell.0 as usize].2.driving(on_true.max(on_false)))
            .fold(0.0, f64::max);
        tally
    }

    /// The signals on the ports of a gate's cell: its own, then its fanins.
    fn signals(&self, position: usize, gate: &'a Gate) -> impl Iterator<Item = Rail> + use<'a> {
        std::iter::once(self.mapped.gate_signal(position).true_rail()).chain(gate.fanins.iter().copied())
    }

    /// The node that fires when `value` is true, and the one that fires when it is false.
    fn rails(&self, value: Rail) -> [String; 2] {
        let stem = stem(self.mapped, value.signal);
        [value, !value].map(|rail| format!("{stem}_{}", if rail.positive { 't' } else { 'f' }))
    }

    fn control_node(&self, level: u32) -> String {
        format!("ctl{}", self.schedule.phase_of(level))
    }

    fn instance(&self, position: usize, gate: &'a Gate) -> Instance {
        let mut nodes = vec![clock_node(self.schedule.clock_of(gate.level))];
        nodes.extend(self.recipe.control.map(|_| self.control_node(gate.level)));
        nodes.extend(self.signals(position, gate).flat_map(|value| self.rails(value)));
        Instance { cell: gate.cell.0 as usize, nodes }
    }

    fn probe(&self, name: &str, binding: Binding) -> Probe {
        let (rails, level) = match binding {
            Binding::Rail(rail) => (self.rails(rail), self.mapped.level(rail.signal)),
            Binding::Constant(value) => (constant_rails(value, &self.schedule), self.schedule.last_level()),
        };
        Probe { port: Port { label: name.to_owned(), rails }, tick: self.schedule.pulse(level).mid_hold() }
    }
}

pub fn clock_node(phase: usize) -> String {
    format!("phi{phase}")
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
