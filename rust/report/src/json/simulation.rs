//! The JSON report of a sweep.

use renesis_circuit::measure::{Failure, Fit, Measurement, Trial, fit};
use renesis_circuit::{Built, DeckParams};
use renesis_map::Effort;
use renesis_net::Clocking;
use renesis_tech::Family;
use schemars::JsonSchema;
use serde::Serialize;

use super::common::Version;

/// The sum takes every signal to be true half the time, and every device to be the same linear capacitor.
pub const CHARGE_TOLERANCE: f64 = 0.2;

/// `None` for a deck that has not been run.
pub type TrialResult = Option<Result<Measurement, Failure>>;

/// What solves the circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Engine {
    /// The judge.
    Ngspice,
    /// The solver of Renesis, which is hundreds of times faster.
    Builtin,
}

impl Engine {
    pub fn title(self) -> &'static str {
        if self == Engine::Ngspice { "ngspice" } else { "the built-in solver" }
    }
}

/// The decks of one mapping at several ramps.
pub struct Sweep {
    pub design: String,
    pub family: Family,
    pub clocking: Clocking,
    pub cap: u8,
    /// `None` for a network from a file.
    pub effort: Option<Effort>,
    pub engine: Engine,
    pub cut_short: bool,
    pub deck_params: DeckParams,
    pub built: Built,
    pub steps: u32,
    pub ramps_s: Vec<f64>,
    /// One for each ramp, then static CMOS.
    pub trials: Vec<Trial>,
}

/// What a mapped circuit dissipates, against the ramp time.
#[derive(Serialize, JsonSchema)]
pub struct Report {
    schema: Version<1>,
    /// The module.
    pub design: String,
    /// The name of the family record.
    pub family: String,
    /// How the power clocks sequence the gates.
    pub clocking: Clocking,
    /// The most switches in series.
    cap: u8,
    /// How hard the search tried. A network from a file has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    effort: Option<Effort>,
    /// What solved the circuits.
    pub engine: Engine,
    /// Whether the time limit ended the search early.
    pub cut_short: bool,
    /// The name of the devices.
    pub process: String,
    /// The peak of the power clocks.
    pub supply_v: f64,
    /// The corner of the models.
    pub corner: &'static str,
    /// The temperature of the devices.
    pub celsius: f64,
    /// The shape of the power clocks.
    pub waveform: &'static str,
    /// The input vectors that each deck checks.
    pub vectors: usize,
    /// The fewest time steps in a ramp.
    steps: u32,
    /// In the adiabatic circuit.
    pub transistors: u64,
    /// The capacitance that one vector switches.
    pub switched_ff: f64,
    /// The capacitance of the inner junctions, which a vector may switch too.
    pub inner_ff: f64,
    /// A ramp that is slow enough for the network's worst RC path.
    pub safe_ramp_s: f64,
    /// One point for each ramp.
    pub sweep: Vec<Point>,
    /// `E(T) = A/T + residue + leakage · T`; null with fewer than three ramps that work.
    pub fit: Option<Fit>,
    /// The same logic in static CMOS, at the same supply.
    pub cmos: Cmos,
}

#[derive(Serialize, JsonSchema)]
pub struct Point {
    /// The rise time of the power clocks.
    pub ramp_s: f64,
    #[serde(flatten)]
    pub run: Run,
    /// The charge that one vector draws.
    pub charge_c: Option<f64>,
    /// The charge over the supply: the capacitance that would draw it.
    pub drawn_ff: Option<f64>,
    /// Whether that is what the capacitance in the deck accounts for.
    pub charge_agrees: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
pub struct Cmos {
    /// In the static circuit.
    pub transistors: usize,
    #[serde(flatten)]
    pub run: Run,
}

#[derive(Serialize, JsonSchema)]
pub struct Run {
    /// What became of the deck.
    pub status: Status,
    /// Dissipated per vector; null without a measurement.
    pub energy_j: Option<f64>,
    /// The samples that differ from the source.
    pub wrong: Option<usize>,
    /// One for each output and vector.
    pub samples: Option<usize>,
    /// The throughput in this deck.
    pub vectors_per_s: f64,
    /// Why there is no measurement.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Every output was right.
    Pass,
    /// Some output was wrong.
    Wrong,
    /// ngspice did not converge.
    NotConverged,
    /// The deck ran out of time.
    TimedOut,
    /// ngspice failed in another way.
    Failed,
    /// The deck has not been run.
    Pending,
}

impl Report {
    pub fn new(decks: &Sweep, results: &[TrialResult]) -> Report {
        let Sweep { ramps_s, trials, built, deck_params, .. } = decks;
        let supply_v = deck_params.process.supply_v();
        let most_ff = built.switched_ff + trials[0].inner_ff;
        let expected_ff = (1.0 - CHARGE_TOLERANCE) * built.switched_ff..=(1.0 + CHARGE_TOLERANCE) * most_ff;
        let point = |(index, &ramp_s): (usize, &f64)| {
            let charge_c = measurement(&results[index]).map(|measured| measured.charge_c);
            let drawn_ff = charge_c.map(|charge_c| tidy(charge_c / supply_v * 1e15));
            let charge_agrees = drawn_ff.map(|drawn_ff| expected_ff.contains(&drawn_ff));
            Point {
                ramp_s,
                run: Run::new(&trials[index], &results[index]),
                charge_c,
                drawn_ff,
                charge_agrees,
            }
        };
        let sweep: Vec<Point> = ramps_s.iter().enumerate().map(point).collect();
        let working = sweep.iter().filter_map(|point| Some((point.ramp_s, point.run.working_energy_j()?)));
        let (cmos, cmos_result) = (&trials[ramps_s.len()], &results[ramps_s.len()]);
        Report {
            schema: Version,
            design: decks.design.clone(),
            family: decks.family.name.clone(),
            clocking: decks.clocking,
            cap: decks.cap,
            effort: decks.effort,
            engine: decks.engine,
            cut_short: decks.cut_short,
            process: deck_params.process.name().to_owned(),
            supply_v,
            corner: deck_params.process.corner().name(),
            celsius: deck_params.process.celsius(),
            waveform: deck_params.shape.name(),
            vectors: deck_params.vectors,
            steps: decks.steps,
            transistors: built.transistors,
            switched_ff: built.switched_ff,
            inner_ff: tidy(trials[0].inner_ff),
            safe_ramp_s: built.safe_ramp_s,
            fit: fit(&working.collect::<Vec<_>>()),
            sweep,
            cmos: Cmos { transistors: cmos.transistors, run: Run::new(cmos, cmos_result) },
        }
    }
}

impl Run {
    fn new(trial: &Trial, result: &TrialResult) -> Run {
        let status = match result {
            None => Status::Pending,
            Some(Ok(measured)) if measured.wrong.is_empty() => Status::Pass,
            Some(Ok(_)) => Status::Wrong,
            Some(Err(Failure::NotConverged(_))) => Status::NotConverged,
            Some(Err(Failure::TimedOut)) => Status::TimedOut,
            Some(Err(_)) => Status::Failed,
        };
        let measured = measurement(result);
        Run {
            status,
            energy_j: measured.map(|measured| measured.energy_j),
            wrong: measured.map(|measured| measured.wrong.len()),
            samples: measured.map(|measured| measured.samples),
            vectors_per_s: tidy(1.0 / trial.period_s),
            error: result.as_ref().and_then(|result| result.as_ref().err()).map(Failure::to_string),
        }
    }

    /// The energy of a circuit that computes the wrong thing compares with nothing.
    pub fn working_energy_j(&self) -> Option<f64> {
        self.energy_j.filter(|_| self.status == Status::Pass)
    }
}

fn measurement(result: &TrialResult) -> Option<&Measurement> {
    result.as_ref()?.as_ref().ok()
}

/// Nine digits, which hides the noise of binary arithmetic.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.8e}").parse().expect("a printed number parses")
}
