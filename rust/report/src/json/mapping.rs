//! The JSON report of a mapping.

use std::fmt;

use renesis_circuit::{Built, Deck};
use renesis_map::{Accept, Activity, Certificate, Effort, Goal, Outcome, Params, Receipt, Verification};
use renesis_net::Clocking;
use renesis_tech::{Family, Schedule};
use schemars::JsonSchema;
use serde::{Serialize, Serializer};
use serde_json::Value;

use super::common::{Kind, Version};
use super::heat::HeatFigures;
use super::state::StateFigures;
use super::workload::Workload;

/// What is known of the network's equivalence to its source.
#[derive(Clone, Debug, PartialEq, Eq, JsonSchema)]
#[schemars(with = "String", extend("pattern" = "^(proved$|simulated: |nothing was mapped$)"))]
pub enum Verdict {
    Checked(Verification),
    /// A run without any logic must not read as a proof.
    NothingMapped,
}

impl Verdict {
    pub fn is_proved(&self) -> bool {
        *self == Verdict::Checked(Verification::Proved)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Checked(verification) => verification.fmt(out),
            Verdict::NothingMapped => out.write_str("nothing was mapped"),
        }
    }
}

impl Serialize for Verdict {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

/// Counts and energies at the top level are sums over all instances; depths and times are those of the worst
/// module. Only `certify` gives the fields from `shipped_pj` to `maxsat`, in the mapper's objective.
#[derive(Serialize, JsonSchema)]
pub struct Report<'a> {
    schema: Version<1>,
    /// The name of the family record.
    pub family: &'a str,
    /// How the power clocks sequence the gates.
    pub clocking: Clocking,
    /// The most switches in series.
    pub cap: usize,
    /// The weight of `input_pj` in the objective. `check` gives neither this nor the next three.
    #[serde(skip_serializing_if = "Option::is_none")]
    input_weight: Option<f64>,
    /// How hard the search tried.
    #[serde(skip_serializing_if = "Option::is_none")]
    effort: Option<Effort>,
    /// What the result of a pass had to do to be kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    accept: Option<Accept>,
    /// What the search minimised.
    #[serde(skip_serializing_if = "Option::is_none")]
    cover: Option<Goal>,
    #[serde(flatten)]
    pub certificate: Option<&'a Certificate>,
    #[serde(flatten)]
    pub total: Figures<'a>,
    /// Each module that has mapped logic.
    pub modules: Vec<ModuleReport<'a>>,
}

/// The figures of one instance.
#[derive(Serialize, JsonSchema)]
pub struct ModuleReport<'a> {
    /// The module.
    pub name: &'a str,
    /// How often it counts in the totals.
    pub instances: u64,
    /// Bits into its mapped logic.
    pub inputs: usize,
    /// Bits out of it.
    pub outputs: usize,
    #[serde(flatten)]
    pub figures: Figures<'a>,
    /// Only if a deck was written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deck: Option<DeckFigures>,
    /// Only if a recording has some of its inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub workload: Option<&'a Workload>,
}

#[derive(Serialize, JsonSchema)]
pub struct Figures<'a> {
    /// Dual-rail gates, relay buffers included.
    pub gates: u64,
    /// Relay buffers.
    pub buffers: u64,
    /// Switches, and the family's devices around each gate.
    pub devices: u64,
    /// Gates on the longest path.
    pub levels: u32,
    /// Power clocks.
    pub phases: u32,
    /// Power-clock cycles from a vector to its outputs.
    pub latency_cycles: u32,
    /// The bill.
    pub energy: Energy,
    /// The bill under a workload, if there is one or activity was the goal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activity: Option<ActivityFigures>,
    /// The transistor circuit.
    pub built: BuiltFigures,
    /// Only for a design with registers or boundary cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub state: Option<StateFigures>,
    /// What the circuit takes from the supply, beside static CMOS. Only with a rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heat: Option<HeatFigures>,
    /// `proved`, or what was done instead.
    pub verification: Verdict,
    /// Whether the time limit ended the search early.
    pub cut_short: bool,
    /// One for each step of the search, and each pass.
    pub receipts: Vec<&'a Receipt>,
}

/// Switched CV² per vector, not heat.
#[derive(Serialize, JsonSchema)]
pub struct Energy {
    /// `t2_pj` with the series cap lifted.
    pub t1_pj: f64,
    /// Without the load on the inputs.
    pub t2_pj: f64,
    /// The load on the inputs.
    pub input_pj: f64,
    /// `t2_pj + input_pj`.
    pub total_pj: f64,
    /// The share of `t2_pj` in the switches of logic gates.
    pub logic_pj: f64,
    /// The share of `t2_pj` in the switches of relay buffers.
    pub buffer_pj: f64,
    /// The share of `t2_pj` in every gate's own latch and clock load.
    pub latch_pj: f64,
    /// The share of `t2_pj` in output pads.
    pub pad_pj: f64,
}

#[derive(Serialize, JsonSchema)]
pub struct ActivityFigures {
    /// Always `sampled`.
    status: Kind,
    #[serde(flatten)]
    pub energy: Activity,
}

/// The transistor circuit, as against the paper's bill of it. Times are at the safe ramp.
#[derive(Serialize, JsonSchema)]
pub struct BuiltFigures {
    /// As in the deck.
    pub transistors: u64,
    /// The gates that hold their idle rail at ground, as this process needs.
    pub clamps: u64,
    /// The capacitance that one vector switches.
    pub switched_ff: f64,
    /// Its CV².
    pub switched_pj: f64,
    /// The default ramp, which is slow enough for the network's worst RC path.
    pub safe_ramp_s: f64,
    /// From a vector to its outputs.
    pub latency_s: f64,
    /// The throughput.
    pub vectors_per_s: f64,
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
pub struct DeckFigures {
    /// The rise time of the deck's power clocks.
    pub ramp_s: f64,
    /// The default ramp.
    safe_ramp_s: f64,
    /// In the deck.
    pub transistors: usize,
}

impl DeckFigures {
    pub fn new(deck: &Deck) -> DeckFigures {
        DeckFigures { ramp_s: deck.ramp_s, safe_ramp_s: deck.safe_ramp_s, transistors: deck.transistors }
    }
}

impl<'a> Figures<'a> {
    pub fn new(outcome: &'a Outcome, family: &Family, built: &Built) -> Self {
        let (mapped, bill) = (&outcome.mapped, &outcome.bill);
        let levels = mapped.latency_levels();
        Figures {
            gates: mapped.gates().len() as u64,
            buffers: mapped.buffer_count() as u64,
            devices: bill.devices,
            levels,
            phases: Schedule::of(mapped, family).bus_width(),
            latency_cycles: built.latency_cycles,
            energy: Energy {
                t1_pj: tidy(outcome.t1_pj),
                t2_pj: tidy(bill.t2_pj),
                input_pj: tidy(bill.input_pj),
                total_pj: tidy(bill.total_pj),
                logic_pj: tidy(bill.logic_pj),
                buffer_pj: tidy(bill.buffer_pj),
                latch_pj: tidy(bill.latch_pj),
                pad_pj: tidy(bill.pad_pj),
            },
            activity: outcome.activity.map(|energy| ActivityFigures { status: Kind::Sampled, energy }),
            built: BuiltFigures {
                transistors: built.transistors,
                clamps: mapped.clamp_count() as u64,
                switched_ff: tidy(built.switched_ff),
                switched_pj: tidy(built.switched_pj),
                safe_ramp_s: built.safe_ramp_s,
                latency_s: built.safe_ramp_s * f64::from(built.latency_ticks),
                vectors_per_s: 1.0 / (built.safe_ramp_s * f64::from(built.ticks_per_vector)),
            },
            state: StateFigures::new(mapped, None, 0, &[]),
            heat: None,
            verification: Verdict::Checked(outcome.verification.clone()),
            cut_short: outcome.cut_short,
            receipts: outcome.receipts.iter().collect(),
        }
    }
}

impl<'a> Report<'a> {
    pub fn new(
        family: &'a Family,
        params: &Params,
        certificate: Option<&'a Certificate>,
        modules: Vec<ModuleReport<'a>>,
    ) -> Self {
        let report = Report::of_saved(family, params.clocking, params.cap.into(), modules);
        Report {
            input_weight: Some(params.input_weight),
            effort: Some(params.effort),
            accept: Some(params.accept),
            cover: Some(params.goal),
            certificate,
            ..report
        }
    }

    /// For networks whose search options are not known.
    pub fn of_saved(
        family: &'a Family,
        clocking: Clocking,
        cap: usize,
        modules: Vec<ModuleReport<'a>>,
    ) -> Self {
        let total = total(&modules);
        Report {
            schema: Version,
            family: &family.name,
            clocking,
            cap,
            input_weight: None,
            effort: None,
            accept: None,
            cover: None,
            certificate: None,
            total,
            modules,
        }
    }

    /// Each single value outside the lists, under its path.
    pub fn headline(&self) -> Vec<(String, String)> {
        let report = serde_json::to_value(self).expect("the report has only string keys");
        let (mut found, mut open) = (Vec::new(), vec![(String::new(), report)]);
        while let Some((path, value)) = open.pop() {
            match value {
                Value::Object(fields) => {
                    let dot = if path.is_empty() { "" } else { "." };
                    open.extend(
                        fields.into_iter().rev().map(|(name, field)| (format!("{path}{dot}{name}"), field)),
                    );
                }
                Value::Array(_) => {}
                Value::String(text) => found.push((path, text)),
                _ => found.push((path, value.to_string())),
            }
        }
        found
    }
}

/// Counts and energies add up over all instances; depths and times are those of the worst module.
fn total<'a>(modules: &[ModuleReport<'a>]) -> Figures<'a> {
    let count = |field: fn(&Figures) -> u64| {
        let each = modules.iter().map(|module| module.instances.saturating_mul(field(&module.figures)));
        each.fold(0, u64::saturating_add)
    };
    let sum = |field: &dyn Fn(&Figures) -> f64| {
        tidy(modules.iter().fold(0.0, |sum, module| sum + module.instances as f64 * field(&module.figures)))
    };
    let energy = |field: fn(&Energy) -> f64| sum(&|figures| field(&figures.energy));
    let used = || modules.iter().filter(|module| module.instances > 0).map(|module| &module.figures);
    let each_built = || used().map(|figures| &figures.built);
    let most = |field: fn(&Figures) -> u32| used().map(field).max().unwrap_or(0);
    let unproved = modules.iter().find(|module| !module.figures.verification.is_proved());
    let heats = modules.iter().filter_map(|module| Some((module.instances, module.figures.heat.as_ref()?)));
    let heats: Vec<(u64, &HeatFigures)> = heats.filter(|&(instances, _)| instances > 0).collect();
    Figures {
        gates: count(|figures| figures.gates),
        buffers: count(|figures| figures.buffers),
        devices: count(|figures| figures.devices),
        levels: most(|figures| figures.levels),
        phases: most(|figures| figures.phases),
        latency_cycles: most(|figures| figures.latency_cycles),
        energy: Energy {
            t1_pj: energy(|energy| energy.t1_pj),
            t2_pj: energy(|energy| energy.t2_pj),
            input_pj: energy(|energy| energy.input_pj),
            total_pj: energy(|energy| energy.total_pj),
            logic_pj: energy(|energy| energy.logic_pj),
            buffer_pj: energy(|energy| energy.buffer_pj),
            latch_pj: energy(|energy| energy.latch_pj),
            pad_pj: energy(|energy| energy.pad_pj),
        },
        activity: total_activity(modules),
        built: BuiltFigures {
            transistors: count(|figures| figures.built.transistors),
            clamps: count(|figures| figures.built.clamps),
            switched_ff: sum(&|figures| figures.built.switched_ff),
            switched_pj: sum(&|figures| figures.built.switched_pj),
            safe_ramp_s: each_built().map(|built| built.safe_ramp_s).fold(0.0, f64::max),
            latency_s: each_built().map(|built| built.latency_s).fold(0.0, f64::max),
            vectors_per_s: each_built().map(|built| built.vectors_per_s).reduce(f64::min).unwrap_or(0.0),
        },
        state: StateFigures::sum(
            modules.iter().filter_map(|module| Some((module.instances, module.figures.state.as_ref()?))),
        ),
        heat: HeatFigures::sum(&heats),
        verification: match unproved {
            Some(module) => module.figures.verification.clone(),
            None if modules.is_empty() => Verdict::NothingMapped,
            None => Verdict::Checked(Verification::Proved),
        },
        cut_short: modules.iter().any(|module| module.figures.cut_short),
        receipts: modules.iter().flat_map(|module| module.figures.receipts.iter().copied()).collect(),
    }
}

/// The modules may share samples, so their errors add up as they are.
fn total_activity(modules: &[ModuleReport]) -> Option<ActivityFigures> {
    let each = || {
        modules.iter().filter_map(|module| Some((module.instances as f64, module.figures.activity.as_ref()?)))
    };
    let sum =
        |field: fn(&Activity) -> f64| tidy(each().map(|(copies, part)| copies * field(&part.energy)).sum());
    let first = each().min_by_key(|(_, part)| part.energy.samples)?.1;
    let mut energy = first.energy;
    energy.t2_pj = sum(|energy| energy.t2_pj);
    energy.input_pj = sum(|energy| energy.input_pj);
    energy.total_pj = sum(|energy| energy.total_pj);
    energy.standard_error_pj = sum(|energy| energy.standard_error_pj);
    energy.firing_pj = sum(|energy| energy.firing_pj);
    Some(ActivityFigures { status: first.status, energy })
}

/// Drops the noise of binary fractions, far below the energy of one switch.
fn tidy(picojoules: f64) -> f64 {
    (picojoules * 1e9).round() / 1e9
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No small design runs the solver out of budget, so no real report shows this verdict to the schema.
    #[test]
    fn an_incomplete_proof_begins_as_the_schema_says() {
        let verdict = Verdict::Checked(Verification::Incomplete { open: 1, questions: 2, vectors: 64 });
        assert!(!verdict.is_proved() && !Verdict::NothingMapped.is_proved());
        assert!(serde_json::to_string(&verdict).unwrap().starts_with("\"simulated: "));
    }
}
