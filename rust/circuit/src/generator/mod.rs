//! Power-clock generators: their design for a circuit's own loads, and what they lose.
//!
//! `demand` reads from the circuit what must be generated, `timeline` orders the ramps, and `load` has the solver record
//! the charge that each phase takes on them. Each kind then makes a `plan` of parts from its closed form, and `tune` improves that
//! in the `lumped` simulation. `coupled` runs that together with the solver, for the last word. The deck and the reports are both made from the plan.

pub mod controller;
mod coupled;
pub mod demand;
mod half_sine;
pub mod kit;
pub mod load;
mod lumped;
pub mod params;
pub mod plan;
mod resonant;
mod stepwise;
pub mod summary;
mod timeline;
mod tune;

use renesis_net::{Clocking, Logic, Mapped};
use renesis_tech::{Family, Process, Schedule};

use self::controller::Gates;
use self::demand::Demand;
use self::kit::Kit;
use self::load::Warp;
pub use self::lumped::Losses;
use self::params::{GeneratorError, GeneratorKind, GeneratorParams};
use self::plan::{Brief, Job, Knobs, Plan};
use self::timeline::{Pace, Stage, Timeline};
use crate::predict::{DEFAULT_STEPS, Run};
use crate::solver::{DeviceError, Devices};
use crate::{DeckError, DeckParams, built, elaborate};

/// Transistors times vectors in the run that a generator is sized on. It does not follow the test's length.
const SIZING_BUDGET: u64 = 100_000;
/// The same for all runs that polish it.
const POLISH_BUDGET: u64 = 300_000;
const SIZING_VECTORS: (usize, usize) = (4, 32);

/// A generator that is sized for a circuit.
pub struct Design {
    pub brief: Brief,
    pub plan: Plan,
}

/// The share of the circulated energy that a generator loses on a block so large that its pins, its smallest switches
/// and its controller do not count, and whose loads are steady. Once it is made, asking it costs microseconds.
#[derive(Clone)]
pub struct ClosedForm {
    kit: Kit,
    params: GeneratorParams,
}

impl ClosedForm {
    pub fn new(params: GeneratorParams, process: &Process) -> Result<ClosedForm, DeviceError> {
        Ok(ClosedForm { kit: Kit::of(process)?, params })
    }

    /// That of the kind which suits `clocking`, with the default coil.
    pub fn usual(clocking: Clocking, process: &Process) -> Result<ClosedForm, DeviceError> {
        let kind =
            if clocking == Clocking::Retractile { GeneratorKind::HalfSine } else { GeneratorKind::Resonant };
        ClosedForm::new(GeneratorParams::new(kind), process)
    }

    /// For ideal clocks with so many ramps of `ramp_s` in a cycle.
    pub fn loss(&self, ramp_s: f64, ticks: u32) -> f64 {
        let (ClosedForm { kit, params }, period_s) = (self, ramp_s * f64::from(ticks));
        let share = match params.kind {
            GeneratorKind::Resonant => resonant::loss(kit, params.coil_q, ramp_s),
            GeneratorKind::HalfSine => half_sine::loss(kit, params.coil_q, ramp_s, period_s),
            GeneratorKind::Stepwise => stepwise::loss(kit, params.steps, ramp_s, period_s),
        };
        share.min(1.0)
    }
}

/// Refuses a kind that cannot make the clocks of `family`.
pub fn check_pairing(kind: GeneratorKind, family: &Family, clocking: Clocking) -> Result<(), GeneratorError> {
    let is_retractile = clocking == Clocking::Retractile;
    let advice = match kind {
        _ if !is_retractile && !Schedule::new(family, clocking, 1).is_four_phase() => {
            "no generator can, as they are neither retractile nor four phases; choose a family such as tgate or ecrl"
        }
        GeneratorKind::Resonant if is_retractile => "they are retractile; choose half-sine or stepwise",
        GeneratorKind::HalfSine if !is_retractile => {
            "two of its four phases ramp at once; choose resonant or stepwise"
        }
        _ => return Ok(()),
    };
    Err(GeneratorError::Pairing { kind, family: family.name.clone(), advice })
}

/// A mapped circuit with its test.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub mapped: &'a Mapped,
    pub source: &'a Logic,
    pub family: &'a Family,
    pub params: &'a DeckParams,
}

impl Subject<'_> {
    /// Its deck's parameters, with as many vectors as a generator is sized on.
    fn sizing_params(self) -> DeckParams {
        let affordable = SIZING_BUDGET / self.transistors();
        DeckParams {
            vectors: (affordable as usize).clamp(SIZING_VECTORS.0, SIZING_VECTORS.1),
            ..self.params.clone()
        }
    }

    /// The same with half as many, for runs that are repeated.
    fn trial_params(self) -> DeckParams {
        let sizing = self.sizing_params();
        DeckParams { vectors: sizing.vectors / 2, ..sizing }
    }

    fn transistors(self) -> u64 {
        built(self.mapped, self.family, &self.params.process).transistors.max(1)
    }

    fn demand(self) -> Result<(Demand, f64), DeckError> {
        let (circuit, _, ramp_s) = elaborate(self.mapped, self.source, self.family, self.params)?;
        Ok((Demand::of(&circuit, &Schedule::of(self.mapped, self.family)), ramp_s))
    }

    /// Gives `solve` the circuit on the waveforms of `timeline` at `pace`.
    fn solve<T>(
        self,
        timeline: &Timeline,
        pace: &Pace,
        solve: impl FnOnce(Warp, &Run) -> T,
    ) -> Result<T, DeckError> {
        let (mut circuit, stimulus, ramp_s) = elaborate(self.mapped, self.source, self.family, self.params)?;
        let warp =
            Warp { demand: &Demand::of(&circuit, &Schedule::of(self.mapped, self.family)), timeline, pace };
        warp.retime(&mut circuit, stimulus.cycles());
        let process = self.params.process.for_family(self.family);
        let devices = &Devices::of(process)?;
        Ok(solve(
            warp,
            &Run { circuit: &circuit, stimulus: &stimulus, process, devices, ramp_s, steps: DEFAULT_STEPS },
        ))
    }
}

impl Design {
    pub fn new(subject: Subject, asked: GeneratorParams) -> Result<Design, DeckError> {
        asked.validate()?;
        check_pairing(asked.kind, subject.family, subject.mapped.clocking)?;
        let (demand, ramp_s) = subject.demand()?;
        if demand.phases.is_empty() {
            return Err(GeneratorError::NoClocks.into());
        }
        let timeline = Timeline::new(asked.kind, &demand);
        let slots =
            |stage: &Stage| if let Stage::Rest { ticks, .. } = stage { 2 * (1 + 2 * ticks) } else { 8 };
        let (pace, sizing) = (
            Pace::new(timeline.stages.iter().map(slots)),
            Subject { params: &subject.sizing_params(), ..subject },
        );
        let loads = sizing.solve(&timeline, &pace, |warp, run| warp.record(run, subject.mapped))?;
        let kit = Kit::of(&subject.params.process)?;
        let (gates, period_s) = (Gates::new(&subject.params.process, &kit), ramp_s * demand.period);
        let brief = Brief { params: asked, kit, demand, timeline, gates, loads, period_s };

        let job = brief.job();
        let knobs = tune::best_knobs(&job);
        check_parts(&job, &tune::plan(&job, &knobs))?;
        let settled = |knobs: &Knobs| tune::settle_tanks(&job, tune::plan(&job, knobs));
        let trial = Subject { params: &subject.trial_params(), ..subject };
        let cost_j = |knobs: &Knobs| {
            coupled::run(trial, &job, &settled(knobs)).map_or(f64::MAX, |system| system.cost_j())
        };
        let trials = (POLISH_BUDGET / (subject.transistors() * trial.params.vectors as u64)) as usize;
        let plan = settled(&tune::polish(&job, knobs, trials, cost_j));
        Ok(Design { brief, plan })
    }

    pub fn warp(&self) -> Warp<'_> {
        Warp { demand: &self.brief.demand, timeline: &self.brief.timeline, pace: &self.plan.pace }
    }
}

fn check_parts(job: &Job, plan: &Plan) -> Result<(), GeneratorError> {
    let least_s = job.kit.least_slot_s();
    if plan.slot_s < least_s {
        return Err(GeneratorError::TooFast {
            slot_s: plan.slot_s,
            least_s,
            has_steps: job.params.steps.is_some(),
        });
    }
    let Some(coil) = plan.coils.iter().find(|coil| coil.excess() != 1.0) else { return Ok(()) };
    // What rings with the coil must change by its excess, and the pin stays as it is.
    let ringing_f = 1.0 / ((2.0 * std::f64::consts::PI * coil.hertz).powi(2) * coil.henries);
    let copies = job.copies * (coil.excess() * ringing_f - job.pin_f())
        / (ringing_f - job.pin_f()).max(job.whole_load_f() / job.phases().len() as f64);
    let unit = 10f64.powf(copies.max(1.0).log10().floor());
    Err(match coil.excess() > 1.0 {
        true => GeneratorError::CoilTooLarge {
            henries: coil.henries,
            hertz: coil.hertz,
            copies: ((copies / unit).ceil() * unit) as u64,
        },
        false => GeneratorError::CoilTooSmall {
            henries: coil.henries,
            copies: ((copies / unit).floor() * unit).max(1.0) as u64,
        },
    })
}

impl From<DeviceError> for DeckError {
    fn from(error: DeviceError) -> DeckError {
        GeneratorError::Devices(error.to_string()).into()
    }
}
