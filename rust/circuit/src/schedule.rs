//! When each level of a network is powered. Level 0 is the inputs.

use renesis_net::{Clocking, Family, Topology};

use crate::circuit::{Pulse, Wave};

/// The ticks in a cycle of cal's one power clock. A level takes one cycle, and a vector two.
const CAL_CYCLE: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    Retractile,
    Pipeline(Topology),
}

pub struct Schedule {
    timing: Timing,
    levels: u32,
    phases: u32,
}

impl Schedule {
    pub fn new(family: &Family, clocking: Clocking, levels: u32) -> Schedule {
        // Without gates, constant outputs still need a clock.
        let levels = levels.max(1);
        let timing = match clocking {
            Clocking::Retractile => Timing::Retractile,
            Clocking::Pipelined | Clocking::Unbalanced => Timing::Pipeline(family.topology),
        };
        Schedule { timing, levels, phases: family.phases(clocking, levels) }
    }

    pub fn last_level(&self) -> u32 {
        self.levels
    }

    /// Whether all levels share one power clock that pulses twice per vector, and take turns by enables.
    pub fn has_enables(&self) -> bool {
        self.timing == Timing::Pipeline(Topology::Cal)
    }

    /// Ticks from one level to the next.
    fn stride(&self) -> u32 {
        if self.has_enables() { CAL_CYCLE } else { 1 }
    }

    /// Ticks from one vector to the next.
    pub fn period(&self) -> u32 {
        if self.timing == Timing::Retractile { 2 * self.levels + 4 } else { self.phases * self.stride() }
    }

    /// Ticks from valid inputs to a valid last level.
    pub fn latency(&self) -> u32 {
        (self.pulse(self.levels).risen() - self.pulse(0).risen()) as u32
    }

    /// The same in whole cycles of the power clock.
    pub fn latency_cycles(&self) -> u32 {
        if self.has_enables() { self.levels } else { self.levels.div_ceil(self.phases) }
    }

    /// The pulse that carries the vector of cycle 0 through `level`.
    pub fn pulse(&self, level: u32) -> Pulse {
        let hold = match self.timing {
            Timing::Retractile => 2 * (self.levels - level) + 1,
            // Plain logic levels, steady for as long as the first level is enabled.
            Timing::Pipeline(Topology::Cal) if level == 0 => {
                return Pulse { start: 3.5, edge: 0.5, hold: 5.0 };
            }
            Timing::Pipeline(Topology::Pal) => 0,
            // One clock raises the wire, and the clock two phases later lowers it.
            Timing::Pipeline(Topology::S2lal) => 5,
            Timing::Pipeline(_) => 1,
        };
        Pulse { start: f64::from(level) * f64::from(self.stride()) + 1.0, edge: 1.0, hold: hold.into() }
    }

    /// The power clocks, as [`Schedule::clock_of`] numbers them.
    pub fn clocks(&self) -> Vec<Wave> {
        let clock = |level| match self.timing {
            // The first stage needs the clock of the stage before it, so the last phase starts first.
            Timing::Pipeline(Topology::S2lal) => Pulse { hold: 3.0, ..self.pulse(level % self.phases) },
            _ => self.pulse(level),
        };
        if self.has_enables() {
            return vec![Wave::DoubleClock(clock(1))];
        }
        self.first_levels().map(|level| Wave::Clock(clock(level))).collect()
    }

    pub fn clock_of(&self, level: u32) -> usize {
        if self.has_enables() { 0 } else { self.phase_of(level) }
    }

    pub fn phase_of(&self, level: u32) -> usize {
        ((level + self.phases - 1) % self.phases) as usize
    }

    /// The first level of each phase.
    pub fn first_levels(&self) -> impl Iterator<Item = u32> + use<> {
        1..=self.phases
    }

    /// The enable of a level, which switches only while the power clock is low.
    pub fn enable(&self, level: u32) -> Wave {
        if !self.has_enables() {
            return Wave::High;
        }
        Wave::Clock(Pulse { start: self.pulse(level).start - 0.75, edge: 0.5, hold: 3.5 })
    }

    /// The pulse that empties the rails of a level in the tick before its clock rises.
    pub fn discharge(&self, level: u32) -> Wave {
        Wave::Clock(Pulse { start: self.pulse(level).start - 0.95, edge: 0.3, hold: 0.3 })
    }

    /// The whole cycles after which the first vector has left the last level.
    pub fn fill_cycles(&self) -> usize {
        let last = self.pulse(self.levels);
        ((last.risen() + last.hold + last.edge) / f64::from(self.period())).ceil() as usize
    }
}
