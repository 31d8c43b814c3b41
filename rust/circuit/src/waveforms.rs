//! The clocks of a deck, for drawing.

use renesis_net::{Mapped, StateMode};
use renesis_tech::{Family, Pulse, Schedule, Wave};

use crate::dual_rail::{clock_node, control_node};
use crate::quad_rail::Pipeline;

/// A pulse that repeats for ever. Times are in ticks of one ramp.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waveform {
    /// Its node in the deck, or `inputs`.
    pub name: String,
    pub is_power_clock: bool,
    pub start: f64,
    /// The time that it takes to rise, and to fall.
    pub edge: f64,
    pub hold: f64,
    pub period: f64,
}

/// The system clock if there is one, or else the firing rail of an input, whose period is that of a vector, then the power clocks, then any control
/// pulses. The mirror images of a reversible family are left out.
pub fn waveforms(mapped: &Mapped, family: &Family) -> Vec<Waveform> {
    let schedule = if family.topology.is_reversible() {
        Pipeline::new(mapped, family).schedule
    } else {
        Schedule::of(mapped, family)
    };
    let waveform = |name: String, is_power_clock: bool, wave: Wave| {
        let Wave::Clock(Pulse { start, edge, hold, .. }, repeats) = wave else { return None };
        let period = f64::from(schedule.period()) / f64::from(repeats);
        Some(Waveform { name, is_power_clock, start, edge, hold, period })
    };
    let inputs = waveform("inputs".into(), false, Wave::Clock(schedule.pulse(0), 1));
    let inputs = inputs.filter(|_| mapped.mode() != StateMode::Boundary);
    let system = schedule.system_edge().and_then(|start| {
        let half = f64::from(schedule.period()) / 2.0;
        waveform("clock".into(), false, Wave::Clock(Pulse::new(start, 0.02, half), 1))
    });
    let clocks = schedule.clocks().into_iter().enumerate();
    let clocks = clocks.filter_map(|(phase, wave)| waveform(clock_node(phase), true, wave));
    let controls = schedule.controls().flat_map(|(name, waves)| {
        waves
            .into_iter()
            .enumerate()
            .filter_map(move |(phase, wave)| waveform(control_node(name, phase), false, wave))
    });
    system.into_iter().chain(inputs).chain(clocks).chain(controls).collect()
}
