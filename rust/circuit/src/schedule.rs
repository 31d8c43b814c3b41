//! When each level of a network is powered. Level 0 is the inputs.

use renesis_net::{Clocking, Family};

use crate::circuit::Pulse;

pub struct Schedule {
    retractile: bool,
    levels: u32,
    phases: u32,
}

impl Schedule {
    pub fn new(family: &Family, clocking: Clocking, levels: u32) -> Schedule {
        // Without gates, constant outputs still need a clock.
        let levels = levels.max(1);
        let phases = family.phases(clocking, levels);
        Schedule { retractile: clocking == Clocking::Retractile, levels, phases }
    }

    pub fn last_level(&self) -> u32 {
        self.levels
    }

    /// Ticks from one vector to the next.
    pub fn period(&self) -> u32 {
        if self.retractile { 2 * self.levels + 4 } else { self.phases }
    }

    /// The pulse that carries the vector of cycle 0 through `level`.
    pub fn pulse(&self, level: u32) -> Pulse {
        let hold = if self.retractile { 2 * (self.levels - level) + 1 } else { 1 };
        Pulse { start: f64::from(level + 1), edge: 1.0, hold: hold.into() }
    }

    /// The first pulse of each power clock.
    pub fn clocks(&self) -> impl Iterator<Item = Pulse> {
        (1..=self.phases).map(|level| self.pulse(level))
    }

    /// The power clock of a level of gates.
    pub fn clock_of(&self, level: u32) -> usize {
        ((level - 1) % self.phases) as usize
    }

    /// The whole cycles after which the first vector has left the last level.
    pub fn fill_cycles(&self) -> usize {
        let last = self.pulse(self.levels);
        ((last.start + 2.0 * last.edge + last.hold) / f64::from(self.period())).ceil() as usize
    }
}
