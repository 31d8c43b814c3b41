//! Transistor circuits and ngspice decks for Renesis.
//!
//! A family's builder turns a mapped network into a circuit that knows nothing of logic: cells of
//! transistors, sources and probes, timed in *ticks* of one ramp. The SPICE writer gives it devices
//! and a ramp time, and appends the check against the source function.

mod built;
mod circuit;
mod cmos;
mod dual_rail;
pub mod measure;
mod quad_rail;
mod spice;
mod stimulus;
mod timing;
mod waveforms;

use std::ops::RangeInclusive;

use renesis_net::{Clocking, Drive, Logic, Mapped};
use renesis_tech::Family;
pub use renesis_tech::{Process, ProcessError, Pulse};

pub use crate::built::{Built, built};
use crate::dual_rail::Wiring;
use crate::quad_rail::Pipeline;
use crate::spice::Style;
use crate::stimulus::Stimulus;
pub use crate::timing::{Timing, Trial};
pub use crate::waveforms::{Waveform, waveforms};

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
    /// Draws the vectors from a workload, one drive for each input. They may then repeat.
    pub drives: Option<Vec<Drive>>,
}

impl Default for DeckParams {
    fn default() -> DeckParams {
        DeckParams { vectors: 32, ramp_s: None, process: Process::generic(), drives: None }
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
    inner_ff: f64,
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
    #[error("{family} has no {clocking} circuit: it erases each signal from the next stage of a pipeline")]
    Clocking { family: String, clocking: Clocking },
    #[error("{family} needs series-parallel networks, but a gate shares switches between its rails")]
    SharedNetwork { family: String },
    #[error(
        "the {family} pipeline has {transistors} transistors, over a deck's limit of {}; \
         simulate a smaller or shallower part of the design",
        quad_rail::MAX_TRANSISTORS
    )]
    TooLarge { family: String, transistors: u64 },
}

/// A deck that simulates `mapped` as a circuit of `family`, and checks its outputs against `source`.
///
/// The clocks follow `mapped.clocking`, also where the family cannot work with it: that deck fails.
/// A reversible family has no circuit but its pipeline, and refuses any other clocking.
pub fn deck(
    mapped: &Mapped,
    source: &Logic,
    family: &Family,
    params: &DeckParams,
) -> Result<Deck, DeckError> {
    styled_deck(mapped, source, family, params, Style::PLAIN)
}

fn styled_deck(
    mapped: &Mapped,
    source: &Logic,
    family: &Family,
    params: &DeckParams,
    style: Style,
) -> Result<Deck, DeckError> {
    validate(mapped, source, params)?;
    let process = params.process.for_family(family);
    let Built { transistors, safe_ramp_s, .. } = built(mapped, family, &params.process);
    let ramp_s = params.ramp_s.unwrap_or(safe_ramp_s);

    let (circuit, stimulus) = if family.topology.is_reversible() {
        let pipeline = Pipeline::new(mapped, family);
        pipeline.validate(transistors)?;
        let stimulus = Stimulus::new(source, params, pipeline.schedule.fill_cycles());
        (pipeline.circuit(&stimulus), stimulus)
    } else {
        let wiring = Wiring::new(mapped, family);
        let stimulus = Stimulus::new(source, params, wiring.schedule.fill_cycles());
        (wiring.circuit(&stimulus), stimulus)
    };
    let text = spice::Bench { circuit: &circuit, stimulus: &stimulus, process, ramp_s, style }.to_string();
    let inner_ff = measure::inner_ff(&circuit, process);
    Ok(Deck { text, ramp_s, safe_ramp_s, transistors: circuit.transistors(), inner_ff })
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
        (
            "driven inputs",
            params.drives.as_ref().map_or(source.input_count(), Vec::len),
            source.input_count(),
        ),
        ("outputs", mapped.outputs.len(), source.outputs().len()),
        ("output names", mapped.interface.outputs.len(), source.outputs().len()),
    ] {
        if mapped != expected {
            return Err(DeckError::Ports { ports, mapped, expected });
        }
    }
    Ok(())
}
