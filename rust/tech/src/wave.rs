//! The waveforms of clocks, control pulses and inputs. Times are in ticks of one ramp.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

/// The straight pieces that stand for a sine in each ramp. They make 0.3% less heat than the curve.
const SINE_PIECES: f64 = 16.0;

/// The shape of ideal power clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    #[default]
    Trapezoid,
    /// Clocks that rise, hold, fall and rest for a ramp each become sines, unless control pulses need the rest.
    /// Any other ramp becomes half of one.
    Sine,
}

impl Shape {
    pub const ALL: &[Shape] = &[Shape::Trapezoid, Shape::Sine];

    pub fn name(self) -> &'static str {
        ["trapezoid", "sine"][self as usize]
    }
}

/// The level of half a sine where a straight ramp has `level`.
pub fn half_sine(level: f64) -> f64 {
    (1.0 - (PI * level).cos()) / 2.0
}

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

    /// With ramps that meet in the middle of its hold.
    pub fn widened(self) -> Pulse {
        Pulse::new(self.start - self.hold / 2.0, self.edge + self.hold, 0.0)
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
    /// The wave with half a sine for each ramp.
    Sine(Box<Wave>),
    /// Ramps of any form: ticks with their levels.
    Drawn(Vec<(f64, f64)>),
}

impl Wave {
    /// As [`Shape::Sine`] has it, under clocks that become whole sines or not. Sharp edges stay.
    pub fn into_sine(self, is_whole: bool) -> Wave {
        let shaped = |pulse: Pulse| if is_whole { pulse.widened() } else { pulse };
        Wave::Sine(Box::new(match self {
            Wave::Mirror(wave) => return Wave::Mirror(Box::new(wave.into_sine(is_whole))),
            Wave::Clock(pulse, repeats) if pulse.edge == 1.0 => Wave::Clock(shaped(pulse), repeats),
            Wave::Data(pulse, cycles) if pulse.edge == 1.0 => Wave::Data(shaped(pulse), cycles),
            Wave::Bursts(pulse, cycles, repeats) if pulse.edge == 1.0 => {
                Wave::Bursts(shaped(pulse), cycles, repeats)
            }
            other => return other,
        }))
    }

    /// The time that it takes to rise, unless it is steady.
    pub fn edge(&self) -> Option<f64> {
        match self {
            Wave::High => None,
            Wave::Clock(pulse, _) | Wave::Data(pulse, _) | Wave::Bursts(pulse, ..) => Some(pulse.edge),
            Wave::Mirror(wave) | Wave::Sine(wave) => wave.edge(),
            Wave::Drawn(_) => Some(1.0),
        }
    }

    /// The ticks at which it turns in so many cycles of `period`, each with its level from 0 to 1.
    pub fn corners(&self, period: f64, cycles: usize) -> Vec<(f64, f64)> {
        let (pulse, starts): (Pulse, Vec<f64>) = match self {
            Wave::High => return vec![(0.0, 1.0)],
            Wave::Drawn(corners) => return corners.clone(),
            Wave::Sine(wave) => return rounded(&wave.corners(period, cycles)),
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

fn rounded(corners: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let pieces = corners.windows(2).flat_map(|pair| {
        let ((from, first), (to, last)) = (pair[0], pair[1]);
        let count = if first == last { 1.0 } else { ((to - from) * SINE_PIECES).round().max(1.0) };
        let shares = (1..=count as u32).map(move |piece| f64::from(piece) / count);
        shares.map(move |share| (from + (to - from) * share, first + (last - first) * half_sine(share)))
    });
    corners.first().copied().into_iter().chain(pieces).collect()
}
