//! Transistor circuits and ngspice decks for Renesis.
//!
//! A family's builder turns a mapped network into a circuit that knows nothing of logic: cells of
//! transistors, sources and probes, timed in *ticks* of one ramp. The SPICE writer gives it devices
//! and a ramp time, and appends the check against the source function.

mod cell;
mod circuit;
mod dual_rail;
mod process;
mod ramp;
mod schedule;
mod spice;
mod stimulus;

use std::ops::RangeInclusive;

use renesis_net::{Family, Logic, Mapped};

pub use crate::process::{Process, ProcessError};
use crate::schedule::Schedule;
use crate::stimulus::Stimulus;

const VECTORS: RangeInclusive<usize> = 1..=10_000;
const RAMP_S: RangeInclusive<f64> = 1e-12..=1e-2;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeckParams {
    /// How many input vectors are checked. Each differs from the one before it.
    pub vectors: usize,
    /// The rise time of the power clocks; by default [`Deck::safe_ramp_s`].
    pub ramp_s: Option<f64>,
    /// The devices; by default [`Process::generic`].
    pub process: Process,
}

impl Default for DeckParams {
    fn default() -> DeckParams {
        DeckParams { vectors: 32, ramp_s: None, process: Process::generic() }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deck {
    /// The file for `ngspice -b`.
    pub text: String,
    /// The ramp that the deck uses.
    pub ramp_s: f64,
    /// A ramp that is slow enough for the network's worst RC path, with a margin.
    pub safe_ramp_s: f64,
    pub transistors: usize,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DeckError {
    #[error("a deck takes {} to {} vectors, not {asked}", VECTORS.start(), VECTORS.end())]
    Vectors { asked: usize },
    #[error("the ramp must lie between 1 ps and 10 ms, not at {asked_s:e} s")]
    Ramp { asked_s: f64 },
    #[error("the mapped network has {mapped} {ports}, but its source has {expected}")]
    Ports { ports: &'static str, mapped: usize, expected: usize },
}

/// A deck that simulates `mapped` as a circuit of `family`, and checks its outputs against `source`.
///
/// The clocks follow `mapped.clocking`, also where the family cannot work with it: that deck fails.
pub fn deck(
    mapped: &Mapped,
    source: &Logic,
    family: &Family,
    params: &DeckParams,
) -> Result<Deck, DeckError> {
    validate(mapped, source, params)?;
    let process = params.process.for_family(family);
    let safe_ramp_s = ramp::safe_ramp_s(mapped, family, process);
    let ramp_s = params.ramp_s.unwrap_or(safe_ramp_s);

    let schedule = Schedule::new(family, mapped.clocking, mapped.levels());
    let stimulus = Stimulus::new(source, params.vectors, schedule.fill_cycles());
    let circuit = dual_rail::build(mapped, family, &schedule, &stimulus);
    let text = spice::Bench { circuit: &circuit, stimulus: &stimulus, process, ramp_s }.to_string();
    Ok(Deck { text, ramp_s, safe_ramp_s, transistors: circuit.transistors() })
}

fn validate(mapped: &Mapped, source: &Logic, params: &DeckParams) -> Result<(), DeckError> {
    if !VECTORS.contains(&params.vectors) {
        return Err(DeckError::Vectors { asked: params.vectors });
    }
    if let Some(asked_s) = params.ramp_s.filter(|ramp_s| !RAMP_S.contains(ramp_s)) {
        return Err(DeckError::Ramp { asked_s });
    }
    for (ports, mapped, expected) in [
        ("inputs", mapped.input_count(), source.input_count()),
        ("outputs", mapped.outputs.len(), source.outputs().len()),
        ("output names", mapped.interface.outputs.len(), source.outputs().len()),
    ] {
        if mapped != expected {
            return Err(DeckError::Ports { ports, mapped, expected });
        }
    }
    Ok(())
}
