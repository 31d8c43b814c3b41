//! The clocks of a deck, for drawing.

use renesis_net::{Family, Mapped};

use crate::cell::{Control, Recipe};
use crate::circuit::{Pulse, Wave};
use crate::dual_rail::clock_node;
use crate::quad_rail::Pipeline;
use crate::schedule::Schedule;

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

/// The firing rail of an input, whose period is that of a vector, then the power clocks, then any control
/// pulses. The mirror images of a reversible family are left out.
pub fn waveforms(mapped: &Mapped, family: &Family) -> Vec<Waveform> {
    let (schedule, control) = if family.topology.is_reversible() {
        (Pipeline::new(mapped, family).schedule, None)
    } else {
        (Schedule::new(family, mapped.clocking, mapped.levels()), Recipe::of(family.topology).control)
    };
    let waveform = |name: String, is_power_clock: bool, wave: Wave| {
        let (Pulse { start, edge, hold }, repeats) = match wave {
            Wave::Clock(pulse) => (pulse, 1.0),
            Wave::DoubleClock(pulse) => (pulse, 2.0),
            _ => return None,
        };
        let period = f64::from(schedule.period()) / repeats;
        Some(Waveform { name, is_power_clock, start, edge, hold, period })
    };
    let inputs = waveform("inputs".into(), false, Wave::Clock(schedule.pulse(0)));
    let clocks = schedule.clocks().into_iter().enumerate();
    let clocks = clocks.filter_map(|(phase, wave)| waveform(clock_node(phase), true, wave));
    let controls = schedule.first_levels().filter_map(|level| {
        let wave = match control? {
            Control::Enable => schedule.enable(level),
            Control::Discharge => schedule.discharge(level),
        };
        waveform(format!("ctl{}", schedule.phase_of(level)), false, wave)
    });
    inputs.into_iter().chain(clocks).chain(controls).collect()
}
