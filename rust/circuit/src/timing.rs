//! The clocks and vectors of a deck, for files that describe the dual-rail netlist to digital tools.

use std::ops::Range;

use renesis_net::{Family, Logic, Mapped, Topology};

use crate::cell::{Control, Recipe};
use crate::circuit::{Pulse, Wave};
use crate::schedule::Schedule;
use crate::stimulus::Stimulus;
use crate::{DeckError, DeckParams, Process, RAMP_S, built, validate};

/// When the ports of a dual-rail netlist pulse for the vector of cycle 0. Times are in ticks of one ramp.
///
/// Of a reversible family it describes the netlist's gates, level by level, and not the deck's stages.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    pub ramp_s: f64,
    /// From one vector to the next.
    pub period: u32,
    /// The power clock of each phase.
    pub clocks: Vec<Pulse>,
    /// From one pulse of a power clock to the next.
    pub clock_period: u32,
    /// The enable or the discharge pulse of each phase, once per vector, if the family has them.
    pub controls: Vec<Pulse>,
    pub inputs: Pulse,
    /// When the outputs are read.
    pub read: f64,
    fill_cycles: usize,
}

/// One vector per cycle, with the source function's answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    pub inputs: Vec<Vec<bool>>,
    pub answers: Vec<Vec<bool>>,
    /// The cycles whose vectors are checked. The others keep the pipeline busy.
    pub checked: Range<usize>,
}

impl Timing {
    pub fn new(mapped: &Mapped, family: &Family, params: &DeckParams) -> Result<Timing, DeckError> {
        if let Some(asked_s) = params.ramp_s.filter(|ramp_s| !RAMP_S.contains(ramp_s)) {
            return Err(DeckError::Ramp { asked_s });
        }
        let schedule = Schedule::new(family, mapped.clocking, mapped.levels());
        let waves = schedule.clocks();
        let clock = |level| waves[schedule.clock_of(level)].clone();
        let control =
            if family.topology.is_reversible() { None } else { Recipe::of(family.topology).control };
        let controls = schedule.first_levels().filter_map(|level| match control? {
            Control::Enable => first_pulse(schedule.enable(level)),
            Control::Discharge => first_pulse(schedule.discharge(level)),
        });
        // The rest of a long pulse serves only the erasing drivers, which the netlist does not have.
        let forward = |level| match family.topology {
            Topology::S2lal => Pulse { hold: 1.0, ..schedule.pulse(level) },
            _ => schedule.pulse(level),
        };
        Ok(Timing {
            ramp_s: params.ramp_s.unwrap_or_else(|| built(mapped, family, &params.process).safe_ramp_s),
            period: schedule.period(),
            clocks: schedule.first_levels().map(clock).filter_map(first_pulse).collect(),
            clock_period: schedule.period() / if schedule.has_enables() { 2 } else { 1 },
            controls: controls.collect(),
            inputs: forward(0),
            read: forward(mapped.levels()).mid_hold(),
            fill_cycles: schedule.fill_cycles(),
        })
    }

    /// The vectors that a deck would apply.
    pub fn trial(&self, mapped: &Mapped, source: &Logic, params: &DeckParams) -> Result<Trial, DeckError> {
        validate(mapped, source, params)?;
        let stimulus = Stimulus::new(source, params, self.fill_cycles);
        let checked = stimulus.checked();
        let (inputs, answers) = stimulus.into_rows();
        Ok(Trial { inputs, answers, checked })
    }
}

/// The resistance of one switch of `family`, as the default ramp assumes it.
pub fn switch_kohm(family: &Family, process: &Process) -> f64 {
    process.for_family(family).estimates.on_kohm
}

fn first_pulse(wave: Wave) -> Option<Pulse> {
    match wave {
        Wave::Clock(pulse) | Wave::DoubleClock(pulse) => Some(pulse),
        _ => None,
    }
}
