//! The rival: the same function as static CMOS at the same rate, with every advantage that a designer would take.
//!
//! It picks the best of the structures that it is offered and of the process's thresholds, and runs at the lowest
//! supply at which its slowest path fits the cycle. The solver then confirms its outputs and gives its energy.

use std::collections::HashMap;

use rayon::prelude::*;
use renesis_net::{Lit, Logic, Mapped};
use renesis_tech::{Channel, Process};

use super::Frame;
use super::cover::{Gate, cover};
use super::timing::{loads_ff, slowest_path_s};
use crate::circuit::Circuit;
use crate::predict::Run;
use crate::solver::Devices;
use crate::spice::{Bench, Style};
use crate::stimulus::Stimulus;
use crate::{DeckParams, DeviceError, ramp_at};

/// The slowest path may take this share of the cycle. The rest stands for registers, skew and variation.
pub const USABLE_CYCLE: f64 = 0.8;
const SUPPLY_STEP_V: f64 = 0.01;
/// Below about eight thermal voltages a stack of four no longer tells on from off.
const LEAST_SUPPLY_V: f64 = 0.2;
/// The solver takes so many steps for an edge of an input.
const STEPS: u32 = 4;
/// Bounds the ticks of a very slow cycle.
const MOST_EDGES_PER_CYCLE: f64 = 1e7;
/// ngspice steps evenly, so in a deck a slow cycle gets slower edges. At a low supply they cost nothing.
const MOST_EDGES_PER_DECK_CYCLE: u32 = 2000;
/// An edge of an input takes as long as the slowest path, over this, but no less than a lightly loaded gate.
const MOST_EDGES_PER_PATH: f64 = 400.0;
/// The structures are ranked by so many words of 64 vectors.
const RANKING_WORDS: usize = 4;

/// The devices that have the low threshold, for each choice.
const THRESHOLDS: [(Thresholds, &[Channel]); 3] = [
    (Thresholds::Standard, &[]),
    (Thresholds::LowNfets, &[Channel::N]),
    (Thresholds::Low, &[Channel::N, Channel::P]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Thresholds {
    /// In all devices.
    Standard,
    /// Low in the nFETs alone.
    LowNfets,
    /// In all devices.
    Low,
}

/// One function in static CMOS, ready to be matched against any rate.
#[derive(Clone, Debug)]
pub struct Contest {
    structures: Vec<Structure>,
    frame: Frame,
    params: DeckParams,
    pad_ff: f64,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rival {
    /// Per vector, with the leakage of the whole cycle.
    pub energy_j: f64,
    pub leakage_j: f64,
    pub supply_v: f64,
    pub thresholds: Thresholds,
    pub transistors: usize,
    /// Of its slowest path.
    pub delay_s: f64,
    structure: usize,
    process: Process,
    /// In edges of an input.
    period: u32,
    rate_hz: f64,
}

/// `None` where no circuit meets the rate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rivals {
    pub lowest: Option<Rival>,
    pub nominal: Option<Rival>,
}

#[derive(Clone, Debug)]
struct Structure {
    logic: Logic,
    gates: Vec<(Lit, Gate)>,
    loads_ff: HashMap<Lit, f64>,
    /// The mean capacitance that rises for a vector.
    switched_ff: f64,
}

/// One choice of devices.
struct Kit {
    thresholds: Thresholds,
    process: Process,
    devices: Devices,
}

impl Kit {
    fn ohms(&self, supply_v: f64) -> [f64; 2] {
        [Channel::N, Channel::P].map(|channel| self.devices.on_ohms(channel, supply_v))
    }
}

impl Structure {
    fn new(logic: Logic, frame: &Frame, params: &DeckParams, pad_ff: f64) -> Structure {
        let gates = cover(&logic);
        let loads_ff = loads_ff(&gates, &logic, &params.process, pad_ff);
        let params = DeckParams { vectors: 64 * RANKING_WORDS, ..params.clone() };
        let words = frame.stimulus(&logic, &params).node_values(&logic);
        let rises = |value: Lit| {
            words
                .iter()
                .map(|values| value.value(values))
                .map(|word| (!word & word >> 1).count_ones())
                .sum::<u32>()
        };
        let each = |(value, _): &(Lit, Gate)| f64::from(rises(*value)) * loads_ff[value];
        let switched_ff = gates.iter().map(each).sum::<f64>() / params.vectors as f64;
        Structure { logic, gates, loads_ff, switched_ff }
    }
}

impl Contest {
    /// `structures` are all of the function of `mapped`. `params` gives the devices, the wires and the vectors of the
    /// adiabatic circuit; its supply and its timing do not count.
    pub fn new(structures: Vec<Logic>, mapped: &Mapped, params: &DeckParams, pad_ff: f64) -> Contest {
        let frame = Frame::of(mapped);
        let structures =
            structures.into_par_iter().map(|logic| Structure::new(logic, &frame, params, pad_ff));
        Contest { structures: structures.collect(), frame, params: params.clone(), pad_ff }
    }

    pub fn with_vectors(mut self, vectors: usize) -> Contest {
        self.params.vectors = vectors;
        self
    }

    pub fn rivals(&self, rate_hz: f64) -> Result<Rivals, DeviceError> {
        let nominal_v = self.params.process.nominal_supply_v();
        let standard = self.params.process.clone().with_supply(nominal_v);
        let kit = |&(thresholds, low): &(Thresholds, &[Channel])| {
            let process =
                if low.is_empty() { standard.clone() } else { standard.with_low_thresholds(low)? };
            Some(Devices::of(&process).map(|devices| Kit { thresholds, process, devices }))
        };
        let kits = THRESHOLDS.iter().filter_map(kit).collect::<Result<Vec<Kit>, _>>()?;
        let least = |rivals: Vec<Rival>| rivals.into_iter().min_by(|a, b| a.energy_j.total_cmp(&b.energy_j));
        let best = |least_v| {
            least(kits.par_iter().filter_map(|kit| self.best_with(kit, rate_hz, least_v)).collect())
        };
        let (lowest, nominal) = rayon::join(|| best(LEAST_SUPPLY_V.min(nominal_v)), || best(nominal_v));
        Ok(Rivals { lowest: least(lowest.into_iter().chain(nominal.clone()).collect()), nominal })
    }

    /// The rival as a deck that checks itself.
    pub fn deck(&self, rival: &Rival) -> String {
        let (Rival { structure, process, .. }, period) = (rival, rival.period.min(MOST_EDGES_PER_DECK_CYCLE));
        let (structure, edge_s) = (*structure, ramp_at(rival.rate_hz, period));
        let (circuit, stimulus) = &self.circuit(structure, process, period);
        let style = Style { steps: STEPS, ..Style::PLAIN };
        Bench { circuit, stimulus, process, ramp_s: edge_s, style, generator: None }.to_string()
    }

    fn circuit(&self, structure: usize, process: &Process, period: u32) -> (Circuit, Stimulus) {
        let Structure { logic, gates, .. } = &self.structures[structure];
        let stimulus = self.frame.stimulus(logic, &self.params);
        (super::circuit(gates, logic, &self.frame, process, self.pad_ff, &stimulus, period), stimulus)
    }

    /// The structure that promises the least energy at `least_v` or above, simulated.
    fn best_with(&self, kit: &Kit, rate_hz: f64, least_v: f64) -> Option<Rival> {
        let nominal_v = kit.process.supply_v();
        let count = ((nominal_v - least_v) / SUPPLY_STEP_V + 1e-6) as usize;
        let supplies: Vec<f64> = (0..=count)
            .rev()
            .map(|step| ((nominal_v - step as f64 * SUPPLY_STEP_V) * 1e6).round() / 1e6)
            .collect();
        let lowest = |(index, structure): (usize, &Structure)| {
            let is_slow =
                |&supply_v: &f64| self.delays_s(structure, kit, supply_v).0 * rate_hz > USABLE_CYCLE;
            let first = supplies.partition_point(is_slow);
            Some((index, first, structure.switched_ff * supplies.get(first)?.powi(2)))
        };
        let (index, first, _) = self
            .structures
            .iter()
            .enumerate()
            .filter_map(lowest)
            .min_by(|one, other| one.2.total_cmp(&other.2))?;
        // Near the threshold a gate can fail in ways that its resistance does not tell. Then the supply goes up, ever faster.
        let tries = (0..)
            .map(|doubling| first + (1 << doubling) - 1)
            .take_while(|&position| position < count)
            .chain([count]);
        tries.into_iter().find_map(|position| self.simulate(kit, index, supplies[position], 1.0 / rate_hz))
    }

    /// That of the slowest path, from flip-flop to flip-flop if there are any, and that of an inverter.
    fn delays_s(&self, structure: &Structure, kit: &Kit, supply_v: f64) -> (f64, f64) {
        let (ohms, Process { estimates, wire_ff, .. }) = (kit.ohms(supply_v), &kit.process);
        let inverter_s = (ohms[0] + ohms[1]) / 2.0
            * (wire_ff + 2.0 * estimates.junction_ff + 4.0 * estimates.gate_ff)
            * 1e-15;
        let flops_s = f64::from(self.frame.flop_ticks()) / 2.0 * inverter_s;
        (slowest_path_s(&structure.gates, &structure.loads_ff, ohms) + flops_s, inverter_s)
    }

    /// `None` if an output is wrong when the cycle ends.
    fn simulate(&self, kit: &Kit, index: usize, supply_v: f64, cycle_s: f64) -> Option<Rival> {
        let (structure, process) = (&self.structures[index], kit.process.clone().with_supply(supply_v));
        let (delay_s, inverter_s) = self.delays_s(structure, kit, supply_v);
        let edge_s = inverter_s.max(delay_s / MOST_EDGES_PER_PATH);
        let period =
            (cycle_s / edge_s).clamp(f64::from(4 + self.frame.flop_ticks()), MOST_EDGES_PER_CYCLE) as u32;
        let tick_s = ramp_at(1.0 / cycle_s, period);

        let (circuit, stimulus) = self.circuit(index, &process, period);
        let run = Run {
            circuit: &circuit,
            stimulus: &stimulus,
            process: &process,
            devices: &kit.devices,
            ramp_s: tick_s,
            steps: STEPS,
        };
        let prediction = run.predict(None);
        prediction.works().then(|| Rival {
            energy_j: prediction.heat.total_fj() * 1e-15,
            leakage_j: prediction.heat.leakage_fj * 1e-15,
            supply_v,
            thresholds: kit.thresholds,
            transistors: circuit.transistors(),
            delay_s,
            structure: index,
            process: process.clone(),
            period,
            rate_hz: 1.0 / cycle_s,
        })
    }
}
