//! Transistor circuits and ngspice decks for Renesis.
//!
//! A family's builder turns a mapped network into a circuit that knows nothing of logic: cells of
//! transistors, sources and probes, timed in *ticks* of one ramp. The SPICE writer gives it devices
//! and a ramp time, and appends the check against the source function. The built-in solver takes the same circuit.

mod built;
mod circuit;
mod clamps;
mod cmos;
mod dual_rail;
mod forecast;
mod generator;
pub mod measure;
mod predict;
mod quad_rail;
mod solver;
mod spice;
mod stimulus;
mod timing;
mod waveforms;

use std::ops::RangeInclusive;

use renesis_net::{Clocking, Drive, Logic, Mapped};
pub use renesis_tech::{Corner, Process, ProcessError, Pulse, Shape};
use renesis_tech::{Family, Schedule};

pub use crate::built::{Built, built};
use crate::circuit::Circuit;
pub use crate::clamps::choose_clamps;
pub use crate::cmos::rival::{Contest, Rival, Rivals, Thresholds, USABLE_CYCLE};
use crate::dual_rail::Wiring;
pub use crate::forecast::{Caveat, Forecast, Remedy};
pub use crate::generator::controller::{Control, Controller};
pub use crate::generator::params::{
    COIL_Q, COPIES, GeneratorError, GeneratorKind, GeneratorParams, PIN_OHMS, PIN_PF, STEPS,
};
pub use crate::generator::summary::{DETUNING, Generator, Part, PhaseLoad};
pub use crate::generator::{ClosedForm, Losses, check_pairing};
use crate::generator::{Design, Subject};
pub use crate::predict::{DEFAULT_STEPS, PredictError, Prediction, Sample, predict};
use crate::quad_rail::Pipeline;
pub use crate::solver::{DeviceError, Heat};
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
    /// Vectors per second. It sets the ramp, unless `ramp_s` does.
    pub rate_hz: Option<f64>,
    /// The devices; by default [`Process::generic`].
    pub process: Process,
    /// Draws the vectors from a workload, one drive for each input. They may then repeat.
    pub drives: Option<Vec<Drive>>,
    /// That of ideal clocks.
    pub shape: Shape,
    /// Builds a generator in their place. It is sized on the built-in solver.
    pub generator: Option<GeneratorParams>,
}

impl Default for DeckParams {
    fn default() -> DeckParams {
        DeckParams {
            vectors: 32,
            ramp_s: None,
            rate_hz: None,
            process: Process::generic(),
            drives: None,
            shape: Shape::Trapezoid,
            generator: None,
        }
    }
}

/// The ramp of a circuit that takes so many for a vector, to six digits. With more, the times of two sources would
/// round apart in a deck, and ngspice would stall between them.
pub fn ramp_at(rate_hz: f64, ticks_per_vector: u32) -> f64 {
    let exact_s = 1.0 / (rate_hz * f64::from(ticks_per_vector));
    format!("{exact_s:.5e}").parse().expect("a printed number parses")
}

impl DeckParams {
    /// The ramp that was asked for, if any, of a circuit that takes so many for a vector.
    fn asked_ramp_s(&self, ticks_per_vector: u32) -> Result<Option<f64>, DeckError> {
        let by_rate_s = self.rate_hz.map(|rate_hz| ramp_at(rate_hz, ticks_per_vector));
        match (self.ramp_s.or(by_rate_s), self.ramp_s) {
            (Some(asked_s), Some(_)) if !RAMP_S.contains(&asked_s) => Err(DeckError::Ramp { asked_s }),
            (Some(ramp_s), None) if !RAMP_S.contains(&ramp_s) => Err(DeckError::Rate { ramp_s }),
            (ramp_s, _) => Ok(ramp_s),
        }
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
    #[error("that rate needs ramps of {ramp_s:.1e} s, but they must lie between 1 ps and 10 ms")]
    Rate { ramp_s: f64 },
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
    #[error(transparent)]
    Generator(#[from] GeneratorError),
}

/// A deck that simulates `mapped` as a circuit of `family`, and checks its outputs against `source`.
///
/// The clocks follow `mapped.clocking`, also where the family cannot work with it: that deck fails.
/// For a network with registers, `source` is the logic of its `Outcome::machine`.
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
    let subject = Subject { mapped, source, family, params };
    designed_deck(
        subject,
        params.generator.map(|asked| Design::new(subject, asked)).transpose()?.as_ref(),
        style,
    )
}

/// On the generator `design`, or else on ideal sources.
fn designed_deck(subject: Subject, design: Option<&Design>, style: Style) -> Result<Deck, DeckError> {
    let Subject { mapped, source, family, params } = subject;
    let (mut circuit, stimulus, ramp_s) = elaborate(mapped, source, family, params)?;
    design.iter().for_each(|design| design.warp().retime(&mut circuit, 0));
    let (process, safe_ramp_s) =
        (params.process.for_family(family), built(mapped, family, &params.process).safe_ramp_s);
    let text =
        spice::Bench { circuit: &circuit, stimulus: &stimulus, process, ramp_s, style, generator: design }
            .to_string();
    let inner_ff = measure::inner_ff(&circuit, process);
    Ok(Deck { text, ramp_s, safe_ramp_s, transistors: circuit.transistors(), inner_ff })
}

/// The transistor circuit, its vectors and its ramp: what both a deck and the solver are made from.
fn elaborate(
    mapped: &Mapped,
    source: &Logic,
    family: &Family,
    params: &DeckParams,
) -> Result<(Circuit, Stimulus, f64), DeckError> {
    validate(mapped, source, params)?;
    let Built { transistors, safe_ramp_s, ticks_per_vector, .. } = built(mapped, family, &params.process);
    let ramp_s = params.asked_ramp_s(ticks_per_vector)?.unwrap_or(safe_ramp_s);
    let lead_in = params.generator.map_or(0, |asked| asked.kind.settling_cycles());
    let (mut circuit, stimulus) = if family.topology.is_reversible() {
        let pipeline = Pipeline::new(mapped, family);
        pipeline.validate(transistors)?;
        let mut stimulus = Stimulus::new(source, params, pipeline.schedule.fill_cycles());
        stimulus.lead_in(lead_in, false);
        (pipeline.circuit(&stimulus, &params.process), stimulus)
    } else {
        let wiring = Wiring::new(mapped, family);
        let mut stimulus =
            Stimulus::of(source, &mapped.interface, mapped.state(), params, wiring.schedule.fill_cycles());
        stimulus.lead_in(lead_in, mapped.state().is_some());
        (wiring.circuit(&stimulus, &params.process, ramp_s), stimulus)
    };
    if params.shape == Shape::Sine && params.generator.is_none() {
        let is_whole = Schedule::of(mapped, family).suits_sines();
        circuit.sources.iter_mut().for_each(|source| source.wave = source.wave.clone().into_sine(is_whole));
    }
    Ok((circuit, stimulus, ramp_s))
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
        ("outputs", mapped.outputs.len() + mapped.taps().len(), source.outputs().len()),
        ("output names", mapped.interface.outputs.len() + mapped.taps().len(), source.outputs().len()),
    ] {
        if mapped != expected {
            return Err(DeckError::Ports { ports, mapped, expected });
        }
    }
    Ok(())
}
