//! Power-clock generators: their design for a circuit's own loads, and what they lose.
//!
//! `demand` reads from the circuit what must be generated, `timeline` orders the ramps, and `load` has the solver record
//! the charge that each phase takes on them. Each kind then makes a `plan` of parts from its closed form, and `tune` improves that
//! in the `lumped` simulation. `coupled` runs that together with the solver, for the last word. The deck and the reports are both made from the plan.

pub mod brief;
mod closed_form;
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
mod subject;
pub mod summary;
mod timeline;
mod tune;

use renesis_net::Clocking;
use renesis_tech::{Family, Schedule};

use self::brief::{Brief, Job};
pub use self::closed_form::ClosedForm;
use self::controller::Gates;
use self::kit::Kit;
use self::load::Warp;
pub use self::lumped::Losses;
use self::params::{COPIES, GeneratorError, GeneratorKind, GeneratorParams};
use self::plan::{Knobs, Plan};
pub use self::subject::Subject;
use self::timeline::{Pace, Stage, Timeline};
use crate::DeckError;
use crate::solver::DeviceError;

/// Transistors times vectors in all the runs that polish a generator.
const POLISH_BUDGET: u64 = 300_000;

/// A generator that is sized for a circuit.
pub struct Design {
    pub brief: Brief,
    pub plan: Plan,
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

impl Design {
    pub fn new(subject: Subject, asked: GeneratorParams) -> Result<Design, DeckError> {
        asked.validate()?;
        check_pairing(asked.kind, subject.family, subject.mapped.clocking)?;
        let (demand, ramp_s) = subject.demand()?;
        if demand.phases.is_empty() {
            return Err(GeneratorError::NoClocks.into());
        }
        let timeline = Timeline::new(&asked, &demand);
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
        let cost = |knobs: &Knobs| {
            coupled::run(trial, &job, &settled(knobs))
                .map_or((true, f64::MAX), |system| (!system.logic.works(), system.total_j()))
        };
        let trials = (POLISH_BUDGET / (subject.transistors() * trial.params.vectors as u64)) as usize;
        let plan = settled(&tune::polish(&job, knobs, trials, cost));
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
    let is_large = coil.excess() > 1.0;
    let round = (0..8).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u32.pow(power)));
    let mut others: Vec<u32> = round
        .filter(|&copies| COPIES.contains(&(copies as usize)) && is_large == (f64::from(copies) > job.copies))
        .collect();
    if !is_large {
        others.reverse();
    }
    let copies =
        others.into_iter().find(|&copies| tune::has_coils_to_buy(&Job { copies: copies.into(), ..*job }));
    Err(match is_large {
        true => GeneratorError::CoilTooLarge { henries: coil.henries, hertz: coil.hertz, copies },
        false => GeneratorError::CoilTooSmall { henries: coil.henries, copies },
    })
}

impl From<DeviceError> for DeckError {
    fn from(error: DeviceError) -> DeckError {
        GeneratorError::Devices(error.to_string()).into()
    }
}
