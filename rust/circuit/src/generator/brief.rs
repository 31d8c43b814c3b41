//! All that is known before a generator is designed, and the loads that follow for a number of copies.

use std::ops::{Deref, Range};

use super::GeneratorParams;
use super::controller::Gates;
use super::demand::Demand;
use super::kit::Kit;
use super::load::Loads;
use super::timeline::Timeline;

/// What a generator is designed from.
pub struct Brief {
    pub params: GeneratorParams,
    pub kit: Kit,
    pub gates: Gates,
    pub demand: Demand,
    pub timeline: Timeline,
    pub loads: Loads,
    /// A cycle of the power clocks.
    pub period_s: f64,
}

/// A brief for so many copies.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub brief: &'a Brief,
    pub copies: f64,
}

impl Brief {
    pub fn job(&self) -> Job<'_> {
        Job { brief: self, copies: self.params.copies.into() }
    }
}

impl Deref for Job<'_> {
    type Target = Brief;

    fn deref(&self) -> &Brief {
        self.brief
    }
}

impl Job<'_> {
    pub fn load_f(&self, phase: usize) -> f64 {
        self.copies * self.loads.farads[phase]
    }

    /// How much of that vanishes somewhere in the swing, as a latch's does below its threshold.
    pub fn hollow_f(&self, phase: usize) -> f64 {
        (self.load_f(phase) - self.copies * self.loads.bands_f[phase].into_iter().fold(f64::MAX, f64::min))
            .max(0.0)
    }

    /// The part of that load which is taken to be latches.
    pub fn latches_f(&self, phase: usize) -> f64 {
        (2.0 * self.hollow_f(phase) - self.load_f(phase)).max(0.0)
    }

    /// The most that its switch to the supply may resist. A latch that leftover charge has turned the wrong way conducts
    /// until it is overpowered, and would keep a weak phase at its threshold.
    pub fn firm_ohms(&self, phase: usize) -> f64 {
        self.kit.latch_s() / self.latches_f(phase)
    }

    pub fn phases(&self) -> Range<usize> {
        0..self.demand.phases.len()
    }

    pub fn whole_load_f(&self) -> f64 {
        self.phases().map(|phase| self.load_f(phase)).sum()
    }

    pub fn pin_f(&self) -> f64 {
        self.params.pin_pf * 1e-12
    }
}
