//! The circuit that a generator is made for, and how the solver is run on it.

use renesis_net::{Logic, Mapped};
use renesis_tech::{Family, Schedule};

use super::demand::Demand;
use super::load::Warp;
use super::timeline::{Pace, Timeline};
use crate::predict::{DEFAULT_STEPS, Run};
use crate::solver::Devices;
use crate::{DeckError, DeckParams, built, elaborate};

/// Transistors times vectors in the run that a generator is sized on. It does not follow the test's length.
const SIZING_BUDGET: u64 = 100_000;
const SIZING_VECTORS: (usize, usize) = (4, 32);

/// A mapped circuit with its test.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub mapped: &'a Mapped,
    pub source: &'a Logic,
    pub family: &'a Family,
    pub params: &'a DeckParams,
}

impl Subject<'_> {
    /// Its deck's parameters, with as many vectors as a generator is sized on.
    pub fn sizing_params(self) -> DeckParams {
        let affordable = SIZING_BUDGET / self.transistors();
        DeckParams {
            vectors: (affordable as usize).clamp(SIZING_VECTORS.0, SIZING_VECTORS.1),
            ..self.params.clone()
        }
    }

    /// The same with half as many, for runs that are repeated.
    pub fn trial_params(self) -> DeckParams {
        let sizing = self.sizing_params();
        DeckParams { vectors: sizing.vectors / 2, ..sizing }
    }

    pub fn transistors(self) -> u64 {
        built(self.mapped, self.family, &self.params.process).transistors.max(1)
    }

    pub fn demand(self) -> Result<(Demand, f64), DeckError> {
        let (circuit, _, ramp_s) = elaborate(self.mapped, self.source, self.family, self.params)?;
        Ok((Demand::of(&circuit, &Schedule::of(self.mapped, self.family)), ramp_s))
    }

    /// Gives `solve` the circuit on the waveforms of `timeline` at `pace`.
    pub fn solve<T>(
        self,
        timeline: &Timeline,
        pace: &Pace,
        solve: impl FnOnce(Warp, &Run) -> T,
    ) -> Result<T, DeckError> {
        let (mut circuit, stimulus, ramp_s) = elaborate(self.mapped, self.source, self.family, self.params)?;
        let warp =
            Warp { demand: &Demand::of(&circuit, &Schedule::of(self.mapped, self.family)), timeline, pace };
        warp.retime(&mut circuit, stimulus.cycles());
        let process = self.params.process.for_family(self.family);
        let devices = &Devices::of(process)?;
        Ok(solve(
            warp,
            &Run { circuit: &circuit, stimulus: &stimulus, process, devices, ramp_s, steps: DEFAULT_STEPS },
        ))
    }
}
