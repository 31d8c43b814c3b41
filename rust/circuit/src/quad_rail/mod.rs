//! The fully reversible pipelines, 2LAL and S2LAL.
//!
//! At every stage of its life a signal has two drivers. One computes it from the stage before, and
//! the other takes its charge back by computing it again from the stage after. Only the sender, at
//! stage 0, and the receiver, one stage past the end, are ideal sources.

mod lifetime;
mod totals;

use std::collections::BTreeMap;

use renesis_net::{Binding, CellId, Clocking, Mapped, Network, Rail, Signal};
use renesis_tech::quad_rail::{self, with_mirror};
use renesis_tech::{Cell, CellModel, Family, Process, SUPPLY, Schedule, Wave};

use self::lifetime::Lifetimes;
use crate::DeckError;
use crate::circuit::{Circuit, Instance, Port, Probe, Source};
use crate::dual_rail::{clock_node, constant_rails, stem};
use crate::stimulus::Stimulus;

/// Lifetimes grow with depth, so a modest network can ask for more than memory holds.
pub const MAX_TRANSISTORS: u64 = 5_000_000;

/// The positions of the cells: the wires, the relay, then a driver for each network of logic.
const WIRES: usize = 0;
const RELAY: usize = 1;

pub struct Pipeline<'a> {
    mapped: &'a Mapped,
    family: &'a Family,
    is_static: bool,
    lifetimes: Lifetimes,
    pub schedule: Schedule,
}

impl<'a> Pipeline<'a> {
    pub fn new(mapped: &'a Mapped, family: &'a Family) -> Pipeline<'a> {
        let lifetimes = Lifetimes::of(mapped);
        let schedule = Schedule::new(family, Clocking::Pipelined, lifetimes.end);
        Pipeline { mapped, family, is_static: family.topology.is_static_reversible(), lifetimes, schedule }
    }

    /// Whether this circuit, which has so many `transistors`, can be built.
    pub fn validate(&self, transistors: u64) -> Result<(), DeckError> {
        let (family, clocking) = (self.family.name.clone(), self.mapped.clocking);
        let is_shared = |network: &Network| matches!(network, Network::Shared(_));
        if clocking != Clocking::Pipelined {
            Err(DeckError::Clocking { family, clocking })
        } else if self.is_static && self.mapped.cells().iter().any(is_shared) {
            Err(DeckError::SharedNetwork { family })
        } else if transistors > MAX_TRANSISTORS {
            Err(DeckError::TooLarge { family, transistors })
        } else {
            Ok(())
        }
    }

    pub fn circuit(&self, stimulus: &Stimulus, process: &Process) -> Circuit {
        let Pipeline { mapped, family, schedule, .. } = self;
        let mut cells = vec![
            quad_rail::wires(self.is_static).named("renesis_wires"),
            CellModel { family, network: &Network::buffer(), is_clamped: false }
                .transistors()
                .named("renesis_relay"),
        ];
        let drivers = self.add_drivers(&mut cells);
        Circuit {
            label: mapped.interface.module.clone(),
            kind: format!("{}, reversible, {} stages", family.name, self.lifetimes.end),
            cells,
            instances: self.instances(&drivers, process.wire_ff),
            sources: self.sources(stimulus),
            inputs: (mapped.interface.inputs.iter().zip(0..))
                .map(|(name, n)| Port { label: name.clone(), rails: self.rails(Signal(n).true_rail(), 0) })
                .collect(),
            outputs: (mapped.interface.outputs.iter().zip(&mapped.outputs))
                .map(|(name, &binding)| self.probe(name, binding))
                .collect(),
            gates: self.gate_probes(),
            starting_high: Vec::new(),
            pad_ff: family.bill.pad_ff,
            period: schedule.period(),
        }
    }

    /// Returns the position in `cells` of the driver of each mapped cell.
    fn add_drivers(&self, cells: &mut Vec<Cell>) -> Vec<usize> {
        let position = |(network, id): (&Network, u32)| {
            let name = self.mapped.cell_identifier(CellId(id));
            if network.is_buffer() {
                cells[RELAY].name = name;
                return RELAY;
            }
            cells.push(
                CellModel { family: self.family, network, is_clamped: false }.transistors().named(name),
            );
            cells.len() - 1
        };
        self.mapped.cells().iter().zip(0..).map(position).collect()
    }

    fn instances(&self, drivers: &[usize], wire_ff: f64) -> Vec<Instance> {
        let mut instances = Vec::new();
        for (signal, life) in self.lifetimes.iter() {
            let own = [signal.true_rail()];
            let relay = (RELAY, &own[..]);
            let gate = self.mapped.driver(signal);
            let logic = gate.map_or(relay, |gate| (drivers[gate.cell.0 as usize], &gate.fanins));
            for stage in life.stages() {
                let wires: Vec<String> = self.wires(own[0], stage).collect();
                let mut drive = |(cell, reads): (usize, &[Rail]), from: u32, clocks: &[u32]| {
                    let clocks = clocks.iter().map(|&stage| clock_node(self.schedule.clock_of(stage)));
                    let reads = reads.iter().flat_map(|&read| self.wires(read, from));
                    let nodes = clocks.flat_map(with_mirror).chain(wires.iter().cloned()).chain(reads);
                    instances.push(Instance { cell, nodes: nodes.collect(), wire_ff, signal: Some(signal) });
                };
                let computes = if stage == life.born { logic } else { relay };
                let erases = if stage == life.last && !life.received { logic } else { relay };
                if self.is_static {
                    drive(computes, stage - 1, &[stage, stage - 1]);
                    drive(erases, stage + 1, &[stage + 2, stage + 3]);
                } else {
                    drive(computes, stage - 1, &[stage]);
                    drive(erases, stage + 1, &[stage]);
                }
                instances.push(Instance { cell: WIRES, nodes: wires, wire_ff, signal: Some(signal) });
            }
        }
        instances
    }

    fn sources(&self, stimulus: &Stimulus) -> Vec<Source> {
        let mut sources = vec![Source { node: SUPPLY.into(), wave: Wave::High }];
        let mut add = |node: String, wave: Wave| {
            let waves = [wave.clone(), Wave::Mirror(Box::new(wave))];
            sources
                .extend(with_mirror(node).into_iter().zip(waves).map(|(node, wave)| Source { node, wave }));
        };
        for (phase, wave) in self.schedule.clocks().into_iter().enumerate() {
            add(clock_node(phase), wave);
        }
        let mut send = |value: Rail, stage: u32, cycles: [Vec<usize>; 2]| {
            for (node, cycles) in self.rails(value, stage).into_iter().zip(cycles) {
                add(node, Wave::Data(self.schedule.pulse(stage), cycles));
            }
        };
        let receiver = self.lifetimes.end + 1;
        for (signal, _) in self.lifetimes.iter().take_while(|(_, life)| life.born == 0) {
            for stage in [0, receiver] {
                send(
                    signal.true_rail(),
                    stage,
                    [true, false].map(|v| stimulus.cycles_with(signal.index(), v)),
                );
            }
        }
        for (value, output) in self.computed_outputs().into_values() {
            send(value, receiver, [true, false].map(|value| stimulus.cycles_answering(output, value)));
        }
        sources
    }

    /// Each gate that leaves the circuit, with the value and the position of its first output.
    fn computed_outputs(&self) -> BTreeMap<Signal, (Rail, usize)> {
        let mut outputs = BTreeMap::new();
        for (output, &binding) in self.mapped.outputs.iter().enumerate() {
            let Binding::Rail(rail) = binding else { continue };
            let origin = self.lifetimes.origin(rail);
            if self.mapped.driver(origin.signal).is_some() {
                outputs.entry(origin.signal).or_insert((origin, output));
            }
        }
        outputs
    }

    /// The receiver knows the right answer, so an output is read before the receiver can drive it: in
    /// 2LAL as its rise ends, and in S2LAL a tick before the erasing driver's pass gates open.
    fn probe(&self, name: &str, binding: Binding) -> Probe {
        let rails = match binding {
            Binding::Rail(rail) => self.rails(rail, self.lifetimes.end),
            Binding::Constant(value) => constant_rails(value, &self.schedule),
        };
        Probe {
            is_level: false,
            port: Port { label: name.to_owned(), rails },
            tick: self.read_tick(self.lifetimes.end),
        }
    }

    fn read_tick(&self, stage: u32) -> f64 {
        self.schedule.pulse(stage).risen() + f64::from(u8::from(self.is_static))
    }

    /// Each gate at the stage where its logic computes it.
    fn gate_probes(&self) -> Vec<Option<Probe>> {
        let mut probes: Vec<Option<Probe>> = self.mapped.gates().iter().map(|_| None).collect();
        for (signal, life) in self.lifetimes.iter().filter(|(_, life)| life.born > 0) {
            let port = Port { label: String::new(), rails: self.rails(signal.true_rail(), life.born) };
            probes[signal.index() - self.mapped.input_count()] =
                Some(Probe { is_level: false, port, tick: self.read_tick(life.born) });
        }
        probes
    }

    /// The node that fires at `stage` when `value` is true, and the one that fires when it is false.
    fn rails(&self, value: Rail, stage: u32) -> [String; 2] {
        let value = self.lifetimes.origin(value);
        let stem = stem(self.mapped, value.signal);
        [value, !value].map(|rail| format!("{stem}s{stage}_{}", if rail.positive { 't' } else { 'f' }))
    }

    fn wires(&self, value: Rail, stage: u32) -> impl Iterator<Item = String> + use<> {
        self.rails(value, stage).into_iter().flat_map(with_mirror)
    }
}
