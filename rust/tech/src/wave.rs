//! The waveforms of clocks, control pulses and inputs. Times are in ticks of one ramp.

use serde::{Deserialize, Serialize};

/// A swing from ground to the supply and back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Pulse {
    pub start: f64,
    /// The time that it takes to rise, and to fall.
    pub edge: f64,
    pub hold: f64,
}

impl Pulse {
    pub const fn new(start: f64, edge: f64, hold: f64) -> Pulse {
        Pulse { start, edge, hold }
    }

    pub fn risen(self) -> f64 {
        self.start + self.edge
    }

    pub fn mid_hold(self) -> f64 {
        self.risen() + self.hold / 2.0
    }

    /// From the start of its rise to the end of its fall.
    pub fn length(self) -> f64 {
        2.0 * self.edge + self.hold
    }

    /// From 0 at rest to 1 at the supply, if it repeats every `period`.
    pub fn level(self, tick: f64, period: f64) -> f64 {
        let since = (tick - self.start).rem_euclid(period);
        (since.min(self.length() - since) / self.edge).clamp(0.0, 1.0)
    }
}

#[derive(Clone)]
pub enum Wave {
    High,
    /// The pulse, so many times in every cycle.
    Clock(Pulse, u32),
    /// The pulse, repeated in the listed cycles only.
    Data(Pulse, Vec<usize>),
    /// The wave upside down: it rests at the supply.
    Mirror(Box<Wave>),
}
