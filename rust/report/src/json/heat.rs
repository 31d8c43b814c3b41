//! The `heat` of a mapping's report.

use std::collections::BTreeMap;

use renesis_circuit::{Rival, Sample, Thresholds};
use renesis_net::{Design, Mapped};
use schemars::JsonSchema;
use serde::Serialize;

use super::generator::GeneratorFigures;
use crate::Heat;
use crate::origins::{gate_name, origins};

const LISTED_RAILS: usize = 8;

/// From the built-in solver, on the vectors of the deck. Energies are per vector, and per copy.
#[derive(Clone, Serialize, JsonSchema)]
pub struct HeatFigures {
    /// The heat: what the `energy` line of a deck with ideal clocks will say.
    pub energy_j: f64,
    /// The supply times the charge that leaves the power clocks, the control pulses and the inputs.
    pub circulated_j: f64,
    /// The part of that in pulses too sharp to be recovered.
    pub sharp_j: f64,
    /// `clock_loss` times the rest of `circulated_j`, plus `sharp_j`; 0 on ideal clocks.
    pub generator_j: f64,
    /// `energy_j + generator_j`: what the `energy` line of a deck with its generator will say.
    pub total_j: f64,
    /// That of the generator's controller, estimated from its gates, and not in `total_j`. Null unless a generator is built.
    pub controller_j: Option<f64>,
    /// The generator, if one is built. The totals of several modules have none.
    pub generator: Option<GeneratorFigures>,
    /// The shape of the ideal clocks.
    pub waveform: &'static str,
    /// The share of the circulated energy that the generator loses.
    pub clock_loss: f64,
    /// If not, it is that of the generator that is built, or else of the family's usual one for a large block.
    pub clock_loss_is_given: bool,
    /// Whether the deck will print PASS.
    pub works: bool,
    /// The least distance of an output rail from its limit, below 0 if it is beyond; null without outputs.
    pub margin_v: Option<f64>,
    /// The input vectors behind all these figures.
    pub vectors: usize,
    /// Vectors per second.
    pub rate_hz: f64,
    /// The rise time of the power clocks.
    pub ramp_s: f64,
    /// The peak of the power clocks.
    pub supply_v: f64,
    /// The name of the devices.
    pub process: String,
    /// The corner of their models.
    pub corner: &'static str,
    /// Their temperature.
    pub celsius: f64,
    /// The parts of `energy_j`.
    pub by_cause: Causes,
    /// The parts of `energy_j`, the largest first. Within a flattened module this is an attribution.
    pub by_module: Vec<ModuleHeat>,
    /// The gates and outputs whose rails come closest to their limits, the worst first.
    pub weakest_rails: Vec<WeakRail>,
    /// Static CMOS at the lowest supply that meets the rate; null if none does.
    pub cmos: Option<RivalFigures>,
    /// Static CMOS at the process's own supply; null if it cannot meet the rate.
    pub cmos_nominal: Option<RivalFigures>,
    /// The loss at which `total_j`, with any `controller_j`, equals the energy of `cmos`. It is 0 if no real generator is good enough.
    pub break_even_loss: Option<f64>,
    /// Why these figures deserve less trust than usual.
    pub caveats: Vec<&'static str>,
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
pub struct Causes {
    /// In channels that follow a ramp. It falls with the rate.
    pub ramps_j: f64,
    /// In channels that close across a voltage: thresholds, trapped charge, and paths from a clock to ground.
    pub abrupt_j: f64,
    /// In channels that are off, and in junctions.
    pub leakage_j: f64,
    /// What the charges in the device models took and did not give back. It can be below 0.
    pub charges_j: f64,
}

#[derive(Clone, Serialize, JsonSchema)]
pub struct ModuleHeat {
    /// The mapped module, followed by the path of an instance that was flattened into it.
    pub name: String,
    /// Its heat, without that of the instances that are listed apart.
    pub energy_j: f64,
}

#[derive(Clone, Serialize, JsonSchema)]
pub struct WeakRail {
    /// The mapped module.
    pub module: String,
    /// An output, or a gate as in the `.tgn` file.
    pub name: String,
    /// The vector of its worst sample.
    pub vector: usize,
    /// Its true rail then.
    pub true_v: f64,
    /// Its false rail then.
    pub false_v: f64,
    /// The distance of the worse rail from its limit.
    pub margin_v: f64,
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
pub struct RivalFigures {
    /// With the leakage of the whole cycle.
    pub energy_j: f64,
    /// That leakage.
    pub leakage_j: f64,
    /// Its supply.
    pub supply_v: f64,
    /// The thresholds that suit it best.
    pub thresholds: Thresholds,
    /// In the static circuit.
    pub transistors: u64,
    /// Of its slowest path, which may take 80% of the cycle.
    pub delay_s: f64,
}

impl RivalFigures {
    pub fn new(rival: &Rival) -> RivalFigures {
        RivalFigures {
            energy_j: rounded(rival.energy_j),
            leakage_j: rounded(rival.leakage_j),
            supply_v: rival.supply_v,
            thresholds: rival.thresholds,
            transistors: rival.transistors as u64,
            delay_s: rounded(rival.delay_s),
        }
    }
}

impl HeatFigures {
    pub fn new(module: &str, heat: &Heat, mapped: &Mapped, source: &Design) -> HeatFigures {
        let (forecast, process, origins) = (&heat.forecast, &heat.params.process, origins(mapped, source));
        let (prediction, joules) = (&forecast.prediction, |femtojoules: f64| rounded(femtojoules * 1e-15));
        let mut instances = BTreeMap::<&str, f64>::from([("", prediction.heat.total_fj())]);
        for (origin, heat_fj) in origins.iter().zip(&prediction.gates_fj) {
            if !origin.instance.is_empty() {
                *instances.entry(origin.instance).or_default() += heat_fj;
                *instances.entry("").or_default() -= heat_fj;
            }
        }
        // What is left for the top may be mere rounding.
        instances
            .retain(|path, heat_fj| !path.is_empty() || heat_fj.abs() >= 1e-12 * prediction.heat.total_fj());
        let by_module = instances.into_iter().map(|(path, heat_fj)| ModuleHeat {
            name: if path.is_empty() { module.to_owned() } else { format!("{module}.{path}") },
            energy_j: joules(heat_fj),
        });

        let rail = |name: String, sample: &Sample| {
            let [true_v, false_v, margin_v] = [sample.true_v, sample.false_v, sample.margin_v].map(rounded);
            WeakRail { module: module.to_owned(), name, vector: sample.vector, true_v, false_v, margin_v }
        };
        let mut gates: Vec<(usize, Sample)> = prediction
            .gates
            .iter()
            .enumerate()
            .filter_map(|(gate, sample)| Some((gate, (*sample)?)))
            .collect();
        gates.sort_by(|one, other| one.1.margin_v.total_cmp(&other.1.margin_v));
        gates.truncate(LISTED_RAILS);
        // An output is the rails of a gate, whose name then tells both.
        let is_listed = |sample: &Sample| gates.iter().any(|(_, known)| known.margin_v == sample.margin_v);
        let outputs = mapped.interface.outputs.iter().zip(&prediction.outputs);
        let outputs =
            outputs.filter(|(_, sample)| !is_listed(sample)).map(|(name, sample)| rail(name.clone(), sample));
        let rails = gates.iter().map(|(gate, sample)| rail(gate_name(mapped, &origins, *gate), sample));

        let figures = HeatFigures {
            energy_j: joules(prediction.heat.total_fj()),
            circulated_j: joules(prediction.circulated_fj),
            sharp_j: joules(prediction.sharp_fj),
            generator_j: joules(forecast.generator_fj()),
            total_j: 0.0,
            controller_j: forecast.generator.as_ref().map(|generator| rounded(generator.controller_j)),
            generator: forecast.generator.as_ref().map(|generator| {
                let spare_j = |rival: &Option<Rival>| {
                    Some(rival.as_ref()?.energy_j - prediction.heat.total_fj() * 1e-15)
                        .filter(|_| prediction.works())
                };
                GeneratorFigures::new(generator, [&heat.rivals.lowest, &heat.rivals.nominal].map(spare_j))
            }),
            waveform: heat.params.shape.name(),
            clock_loss: rounded(forecast.clock_loss),
            clock_loss_is_given: heat.clock_loss.is_some(),
            works: prediction.works(),
            margin_v: prediction.margin_v().map(rounded),
            vectors: heat.params.vectors,
            rate_hz: heat.rate_hz,
            ramp_s: rounded(prediction.ramp_s),
            supply_v: process.supply_v(),
            process: process.name().to_owned(),
            corner: process.corner().name(),
            celsius: process.celsius(),
            by_cause: Causes {
                ramps_j: joules(prediction.heat.ramps_fj),
                abrupt_j: joules(prediction.heat.abrupt_fj),
                leakage_j: joules(prediction.heat.leakage_fj),
                charges_j: joules(prediction.heat.charges_fj),
            },
            by_module: by_module.collect(),
            weakest_rails: rails.chain(outputs).collect(),
            cmos: heat.rivals.lowest.as_ref().map(RivalFigures::new),
            cmos_nominal: heat.rivals.nominal.as_ref().map(RivalFigures::new),
            break_even_loss: None,
            caveats: forecast.caveats.iter().map(|caveat| caveat.text()).collect(),
        };
        figures.completed()
    }

    /// Energies add up over the instances of each module, and the rest is the worst of any. Each module keeps
    /// its own ramp, and each rival its own supply.
    pub fn sum(parts: &[(u64, &HeatFigures)]) -> Option<HeatFigures> {
        let (&(_, first), each) = (parts.first()?, || parts.iter().map(|&(_, part)| part));
        if let [(1, only)] = parts {
            return Some((*only).clone());
        }
        let sum = |field: fn(&HeatFigures) -> f64| {
            rounded(parts.iter().map(|&(copies, part)| copies as f64 * field(part)).sum())
        };
        let rival = |field: fn(&HeatFigures) -> Option<RivalFigures>| {
            let scaled = |&(copies, part): &(u64, &HeatFigures)| Some(field(part)?.times(copies));
            parts.iter().map(scaled).collect::<Option<Vec<_>>>()?.into_iter().reduce(RivalFigures::plus)
        };
        let by_module = parts.iter().flat_map(|&(copies, part)| {
            let times = move |one: &ModuleHeat| ModuleHeat {
                energy_j: rounded(copies as f64 * one.energy_j),
                ..one.clone()
            };
            part.by_module.iter().map(times)
        });
        let mut caveats: Vec<&str> = each().flat_map(|part| part.caveats.iter().copied()).collect();
        caveats.sort_unstable();
        caveats.dedup();
        let circulated_j = sum(|part| part.circulated_j);
        let figures = HeatFigures {
            energy_j: sum(|part| part.energy_j),
            circulated_j,
            sharp_j: sum(|part| part.sharp_j),
            generator_j: sum(|part| part.generator_j),
            controller_j: first.controller_j.map(|_| sum(|part| part.controller_j.unwrap_or_default())),
            generator: None,
            clock_loss: match first.clock_loss_is_given || circulated_j <= 0.0 {
                true => first.clock_loss,
                false => rounded(sum(|part| part.clock_loss * part.circulated_j) / circulated_j),
            },
            works: each().all(|part| part.works),
            margin_v: each().filter_map(|part| part.margin_v).reduce(f64::min),
            ramp_s: each().map(|part| part.ramp_s).fold(f64::MAX, f64::min),
            by_cause: Causes {
                ramps_j: sum(|part| part.by_cause.ramps_j),
                abrupt_j: sum(|part| part.by_cause.abrupt_j),
                leakage_j: sum(|part| part.by_cause.leakage_j),
                charges_j: sum(|part| part.by_cause.charges_j),
            },
            by_module: by_module.collect(),
            weakest_rails: each().flat_map(|part| part.weakest_rails.iter().cloned()).collect(),
            cmos: rival(|part| part.cmos),
            cmos_nominal: rival(|part| part.cmos_nominal),
            caveats,
            ..first.clone()
        };
        Some(figures.completed())
    }

    /// Orders the lists, and fills in what follows from the other fields.
    fn completed(mut self) -> HeatFigures {
        self.by_module.sort_by(|one, other| other.energy_j.total_cmp(&one.energy_j));
        self.weakest_rails.sort_by(|one, other| one.margin_v.total_cmp(&other.margin_v));
        self.weakest_rails.truncate(LISTED_RAILS);
        self.total_j = rounded(self.energy_j + self.generator_j);
        let recovered_j = (self.circulated_j - self.sharp_j).max(f64::MIN_POSITIVE);
        let spare_j = self.cmos.map(|rival| {
            rival.energy_j - self.energy_j - self.sharp_j - self.controller_j.unwrap_or_default()
        });
        self.break_even_loss = spare_j.map(|spare_j| rounded((spare_j / recovered_j).clamp(0.0, 1.0)));
        self
    }
}

impl RivalFigures {
    fn times(self, copies: u64) -> RivalFigures {
        let [energy_j, leakage_j] =
            [self.energy_j, self.leakage_j].map(|joules| rounded(copies as f64 * joules));
        RivalFigures { energy_j, leakage_j, transistors: self.transistors.saturating_mul(copies), ..self }
    }

    fn plus(self, other: RivalFigures) -> RivalFigures {
        RivalFigures {
            energy_j: rounded(self.energy_j + other.energy_j),
            leakage_j: rounded(self.leakage_j + other.leakage_j),
            transistors: self.transistors.saturating_add(other.transistors),
            delay_s: self.delay_s.max(other.delay_s),
            ..if self.supply_v >= other.supply_v { self } else { other }
        }
    }
}

/// Twelve digits, so that parts add up to their sums without showing binary noise.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().expect("a printed number parses")
}
