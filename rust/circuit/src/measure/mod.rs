//! Measuring dissipation: the decks of a sweep, running them, and fitting what they print.

mod fit;
mod folder;
mod log;
mod solved;

use std::sync::Arc;

use renesis_net::{Logic, Mapped};
use renesis_tech::{Cell, Family, fnv1a};

use crate::circuit::Circuit;
use crate::spice::{Bench, Number, SEED, SOLVER, Style};
use crate::{DeckError, DeckParams, Process, cmos};
pub use fit::{FIT_POINTS, Fit, fit};
pub use folder::{Folder, FolderError};
pub use log::{Failure, Measurement, WrongSample};
pub use solved::{solve_adiabatic, solve_static_cmos};

/// Time steps in one input edge of the static CMOS circuit.
const CMOS_STEPS: u32 = 4;

/// One deck of a sweep. It prints a fingerprint of itself, so that no other deck's log is taken for its own.
pub struct Trial {
    /// The stem of its files.
    name: String,
    text: String,
    fingerprint: String,
    /// What ngspice is run with.
    flags: Vec<String>,
    /// The models in the deck, and the same with every size bin.
    models: [Arc<str>; 2],
    pub transistors: usize,
    /// The time from one vector to the next.
    pub period_s: f64,
    /// The capacitance inside its switch networks, of which the data decide how much swings.
    pub inner_ff: f64,
}

/// The time steps per ramp at which the energy of `family` has settled. A latch snaps far faster than
/// any ramp, and the energy depends on when it does.
pub fn default_steps(family: &Family) -> u32 {
    if family.topology.has_latch() { 200 } else { 50 }
}

impl Trial {
    /// The circuit of [`deck`](crate::deck), with at least `steps` time steps per ramp.
    pub fn adiabatic(
        mapped: &Mapped,
        source: &Logic,
        family: &Family,
        params: &DeckParams,
        steps: u32,
    ) -> Result<Trial, DeckError> {
        let style = Style { steps, detailed: true };
        let deck = crate::styled_deck(mapped, source, family, params, style)?;
        let ticks = f64::from(crate::built(mapped, family, &params.process).ticks_per_vector);
        let name = format!("ramp-{}ns", Number(deck.ramp_s * 1e9));
        Ok(Trial::new(
            name,
            deck.text,
            params.process.for_family(family),
            deck.transistors,
            ticks * deck.ramp_s,
            deck.inner_ff,
        ))
    }

    /// `source` as static CMOS on the standard devices of the same process, with the pads of `family`.
    pub fn static_cmos(source: &Logic, mapped: &Mapped, family: &Family, params: &DeckParams) -> Trial {
        let frame = &cmos::Frame::of(mapped);
        let (process, stimulus) = (&params.process, &frame.stimulus(source, params));
        let (circuit, ramp_s) = cmos::build(source, frame, process, family.bill.pad_ff, stimulus);
        let style = Style { steps: CMOS_STEPS, detailed: true };
        let text = Bench { circuit: &circuit, stimulus, process, ramp_s, style, generator: None }.to_string();
        let period_s = f64::from(circuit.period) * ramp_s;
        Trial::new(
            "cmos".to_owned(),
            text,
            process,
            circuit.transistors(),
            period_s,
            inner_ff(&circuit, process),
        )
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    fn new(
        name: String,
        mut text: String,
        process: &Process,
        transistors: usize,
        period_s: f64,
        inner_ff: f64,
    ) -> Trial {
        const CONTROL: &str = "\n.control\n";
        let models = [process.models.clone(), process.whole_models.clone()];
        let fingerprint = format!("x{:016x}", fnv1a(essence(&text, &models).as_bytes()));
        let script = text.rfind(CONTROL).expect("a deck has a script") + CONTROL.len();
        text.insert_str(script, &format!("echo {} {fingerprint}\n", log::FINGERPRINT_WORD));
        Trial {
            name,
            text,
            fingerprint,
            flags: crate::spice::flags(process),
            models,
            transistors,
            period_s,
            inner_ff,
        }
    }
}

/// The text that tells one deck from another. Lines that only pin ngspice's defaults do not, nor does leaving out
/// unused size bins, so that the logs of earlier releases still count.
fn essence(deck: &str, [in_use, whole]: &[Arc<str>; 2]) -> String {
    let deck = if deck.contains(&**whole) { deck.to_owned() } else { deck.replacen(&**in_use, whole, 1) };
    deck.split_inclusive('\n').filter(|line| ![SOLVER, SEED].contains(line)).collect()
}

/// The junctions on nodes that are neither rails nor sources.
pub(crate) fn inner_ff(circuit: &Circuit, process: &Process) -> f64 {
    let by_cell: Vec<usize> = circuit.cells.iter().map(Cell::inner_junctions).collect();
    let ends: usize = circuit.instances.iter().map(|instance| by_cell[instance.cell]).sum();
    ends as f64 * process.estimates.junction_ff
}
