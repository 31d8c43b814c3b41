//! The JSON report of a mapping. It holds no time and no path, so the same run gives the same bytes.

use renesis_circuit::Built;
use serde::Serialize;
use serde_json::Value;

use super::workload::Applied;
use crate::{Accept, Clocking, Deck, Effort, Family, Goal, Outcome, Params, Receipt, Verification};

/// Raised when a field changes its meaning or goes away; new fields do not raise it.
const SCHEMA: u32 = 1;
/// The verdict of a run without any logic, which must not read as a proof.
pub const NOTHING_MAPPED: &str = "nothing was mapped";

#[derive(Serialize)]
pub struct Report<'a> {
    schema: u32,
    pub family: &'a str,
    pub clocking: Clocking,
    pub cap: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    input_weight: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    effort: Option<Effort>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accept: Option<Accept>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cover: Option<Goal>,
    #[serde(flatten)]
    pub extras: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten)]
    pub total: Figures<'a>,
    pub modules: Vec<ModuleReport<'a>>,
}

#[derive(Serialize)]
pub struct ModuleReport<'a> {
    pub name: &'a str,
    pub instances: u64,
    pub inputs: usize,
    pub outputs: usize,
    /// Of one instance.
    #[serde(flatten)]
    pub figures: Figures<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deck: Option<DeckFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub workload: Option<&'a Applied>,
}

#[derive(Serialize)]
pub struct Figures<'a> {
    /// Relay buffers included.
    pub gates: u64,
    pub buffers: u64,
    pub devices: u64,
    pub levels: u32,
    pub phases: u32,
    pub latency_cycles: u32,
    pub energy: Energy,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub activity: Option<ActivityFigures>,
    pub built: BuiltFigures,
    pub verification: String,
    pub cut_short: bool,
    pub receipts: Vec<&'a Receipt>,
}

#[derive(Serialize)]
pub struct Energy {
    pub t1_pj: f64,
    pub t2_pj: f64,
    pub input_pj: f64,
    pub total_pj: f64,
    pub logic_pj: f64,
    pub buffer_pj: f64,
    pub latch_pj: f64,
    pub pad_pj: f64,
}

#[derive(Serialize)]
pub struct ActivityFigures {
    status: &'static str,
    #[serde(flatten)]
    pub energy: crate::Activity,
}

/// The transistor circuit, as against the paper's bill of it. Times are at the safe ramp.
#[derive(Serialize)]
pub struct BuiltFigures {
    pub transistors: u64,
    pub switched_ff: f64,
    pub switched_pj: f64,
    pub safe_ramp_s: f64,
    pub latency_s: f64,
    pub vectors_per_s: f64,
}

#[derive(Clone, Copy, Serialize)]
pub struct DeckFigures {
    pub ramp_s: f64,
    safe_ramp_s: f64,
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
        let levels = mapped.levels();
        Figures {
            gates: mapped.gates().len() as u64,
            buffers: mapped.buffer_count() as u64,
            devices: bill.devices,
            levels,
            phases: family.phases(mapped.clocking, levels),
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
            activity: outcome.activity.map(|energy| ActivityFigures { status: "sampled", energy }),
            built: BuiltFigures {
                transistors: built.transistors,
                switched_ff: tidy(built.switched_ff),
                switched_pj: tidy(built.switched_pj),
                safe_ramp_s: built.safe_ramp_s,
                latency_s: built.safe_ramp_s * f64::from(built.latency_ticks),
                vectors_per_s: 1.0 / (built.safe_ramp_s * f64::from(built.ticks_per_vector)),
            },
            verification: outcome.verification.to_string(),
            cut_short: outcome.cut_short,
            receipts: outcome.receipts.iter().collect(),
        }
    }
}

impl<'a> Report<'a> {
    pub fn new(family: &'a Family, params: &Params, modules: Vec<ModuleReport<'a>>) -> Self {
        let report = Report::of_saved(family, params.clocking, params.cap.into(), modules);
        Report {
            input_weight: Some(params.input_weight),
            effort: Some(params.effort),
            accept: Some(params.accept),
            cover: Some(params.goal),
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
            schema: SCHEMA,
            family: &family.name,
            clocking,
            cap,
            input_weight: None,
            effort: None,
            accept: None,
            cover: None,
            extras: serde_json::Map::new(),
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

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("the report has only string keys") + "\n"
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
    let proved = Verification::Proved.to_string();
    let unproved = modules.iter().find(|module| module.figures.verification != proved);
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
            switched_ff: sum(&|figures| figures.built.switched_ff),
            switched_pj: sum(&|figures| figures.built.switched_pj),
            safe_ramp_s: each_built().map(|built| built.safe_ramp_s).fold(0.0, f64::max),
            latency_s: each_built().map(|built| built.latency_s).fold(0.0, f64::max),
            vectors_per_s: each_built().map(|built| built.vectors_per_s).reduce(f64::min).unwrap_or(0.0),
        },
        verification: match unproved {
            Some(module) => module.figures.verification.clone(),
            None if modules.is_empty() => NOTHING_MAPPED.to_owned(),
            None => proved,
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
    let sum = |field: fn(&crate::Activity) -> f64| {
        tidy(each().map(|(copies, part)| copies * field(&part.energy)).sum())
    };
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
