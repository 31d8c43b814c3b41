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
    /// The pulse, so many times in each of the listed cycles.
    Bursts(Pulse, Vec<usize>, u32),
    /// The wave upside down: it rests at the supply.
    Mirror(Box<Wave>),
}

impl Wave {
    /// The time that it takes to rise, unless it is steady.
    pub fn edge(&self) -> Option<f64> {
        match self {
            Wave::High => None,
            Wave::Clock(pulse, _) | Wave::Data(pulse, _) | Wave::Bursts(pulse, ..) => Some(pulse.edge),
            Wave::Mirror(wave) => wave.edge(),
        }
    }

    /// The ticks at which it turns in so many cycles of `period`, each with its level from 0 to 1.
    pub fn corners(&self, period: f64, cycles: usize) -> Vec<(f64, f64)> {
        let (pulse, starts): (Pulse, Vec<f64>) = match self {
            Wave::High => return vec![(0.0, 1.0)],
            Wave::Mirror(wave) => {
                return wave
                    .corners(period, cycles)
                    .into_iter()
                    .map(|(tick, level)| (tick, 1.0 - level))
                    .collect();
            }
            Wave::Clock(pulse, repeats) => {
                let count = cycles as u32 * repeats;
                (*pulse, (0..count).map(|index| f64::from(index) * period / f64::from(*repeats)).collect())
            }
            Wave::Bursts(pulse, cycles, repeats) => {
                let starts = cycles.iter().flat_map(|&cycle| {
                    (0..*repeats).map(move |index| cycle as f64 + f64::from(index) / f64::from(*repeats))
                });
                (*pulse, starts.map(|cycles| (cycles * period).round()).collect())
            }
            Wave::Data(pulse, cycles) => {
                (*pulse, cycles.iter().map(|&cycle| cycle as f64 * period).collect())
            }
        };
        let mut corners = vec![(0.0, 0.0)];
        for start in starts.into_iter().map(|start| start + pulse.start) {
            let fall = start + pulse.edge + pulse.hold;
            // A pulse that lasts until the next one begins merges with it.
            if corners.len() > 1 && corners[corners.len() - 2].0 >= start - 1e-9 {
                corners.truncate(corners.len() - 2);
            } else {
                corners.extend([(start, 0.0), (start + pulse.edge, 1.0)]);
            }
            corners.extend([(fall, 1.0), (fall + pulse.edge, 0.0)]);
        }
        corners.dedup();
        corners
    }
}
