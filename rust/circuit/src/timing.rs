//! The clocks and vectors of a deck, for files that describe the dual-rail netlist to digital tools.

use std::ops::Range;

use renesis_net::{Binding, Logic, Mapped};
use renesis_tech::{Family, Pulse, Schedule, Wave};

use crate::stimulus::Stimulus;
use crate::{DeckError, DeckParams, built, validate};

/// When the ports of a dual-rail netlist pulse for the vector of cycle 0. Times are in ticks of one ramp.
///
/// Of a reversible family it describes the netlist's gates, level by level, and not the deck's stages.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    pub ramp_s: f64,
    /// From one vector to the next.
    pub period: u32,
    /// The power clock of each phase, then those of any register cells.
    pub clocks: Vec<Pulse>,
    /// From one pulse of a power clock to the next.
    pub clock_period: u32,
    /// The name of each control, and its pulse for each phase, once in each of the `cycles`.
    pub controls: Vec<(&'static str, Vec<Pulse>)>,
    pub inputs: Pulse,
    /// How often the inputs pulse for one vector.
    pub cycles: u32,
    /// When the outputs are read.
    pub read: f64,
    /// Where ports or flip-flops have levels: when those change, and when the outputs among them are read.
    pub system_edge: Option<f64>,
    pub level_read: f64,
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
        let schedule = Schedule::of(mapped, family);
        let asked_s = params.asked_ramp_s(schedule.period())?;
        let waves = schedule.clocks();
        let clock = |level| waves[schedule.clock_of(level)].clone();
        let controls = schedule
            .controls()
            .map(|(name, waves)| (name, waves.into_iter().filter_map(first_pulse).collect()));
        let mut pulsed = (0..mapped.outputs.len())
            .filter(|&output| !mapped.is_level_output(output))
            .map(|output| mapped.outputs[output]);
        Ok(Timing {
            ramp_s: asked_s.unwrap_or_else(|| built(mapped, family, &params.process).safe_ramp_s),
            period: schedule.period(),
            clocks: schedule
                .first_levels()
                .map(clock)
                .filter_map(first_pulse)
                .chain(schedule.register_clocks())
                .collect(),
            clock_period: schedule.period() / schedule.pulses_per_vector(),
            controls: controls.collect(),
            inputs: schedule.forward_pulse(0),
            cycles: schedule.cycles_per_vector(),
            read: match pulsed.find_map(Binding::rail).filter(|_| mapped.is_ring()) {
                Some(rail) => schedule.gate_read(mapped.level(rail.signal)),
                None => schedule.forward_pulse(mapped.latency_levels()).mid_hold(),
            },
            system_edge: schedule.system_edge(),
            level_read: schedule.level_read(),
            fill_cycles: schedule.fill_cycles(),
        })
    }

    /// The power clocks, then each control: the name of its pin, its pulse for each phase, and their period.
    pub fn buses(&self) -> impl Iterator<Item = (&'static str, &[Pulse], u32)> {
        let controls =
            self.controls.iter().map(|(name, pulses)| (*name, &pulses[..], self.period / self.cycles));
        [("phi", &self.clocks[..], self.clock_period)].into_iter().chain(controls)
    }

    /// The vectors that a deck would apply.
    pub fn trial(&self, mapped: &Mapped, source: &Logic, params: &DeckParams) -> Result<Trial, DeckError> {
        validate(mapped, source, params)?;
        let stimulus = Stimulus::of(source, &mapped.interface, mapped.state(), params, self.fill_cycles);
        let checked = stimulus.checked();
        let (inputs, answers) = stimulus.into_rows();
        Ok(Trial { inputs, answers, checked })
    }
}

fn first_pulse(wave: Wave) -> Option<Pulse> {
    match wave {
        Wave::Clock(pulse, _) => Some(pulse),
        _ => None,
    }
}
