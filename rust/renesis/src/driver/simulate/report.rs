//! The JSON report of a sweep. It holds no run time and no path.

use renesis_circuit::measure::{Failure, Fit, Measurement, Trial, fit};
use serde::Serialize;

use super::{Simulation, TrialResult};
use crate::{Clocking, Effort};

/// Raised when a field changes its meaning or goes away; new fields do not raise it.
const SCHEMA: u32 = 1;
/// The sum takes every signal to be true half the time, and every device to be the same linear capacitor.
pub const CHARGE_TOLERANCE: f64 = 0.2;

#[derive(Serialize)]
pub struct Report {
    schema: u32,
    pub design: String,
    pub family: String,
    pub clocking: Clocking,
    cap: u8,
    effort: Effort,
    pub cut_short: bool,
    pub process: String,
    pub supply_v: f64,
    pub vectors: usize,
    steps: u32,
    pub transistors: u64,
    pub switched_ff: f64,
    pub inner_ff: f64,
    pub safe_ramp_s: f64,
    pub sweep: Vec<Point>,
    pub fit: Option<Fit>,
    pub cmos: Cmos,
}

#[derive(Serialize)]
pub struct Point {
    pub ramp_s: f64,
    #[serde(flatten)]
    pub run: Run,
    pub charge_c: Option<f64>,
    /// The charge over the supply: the capacitance that would draw it.
    pub drawn_ff: Option<f64>,
    /// Whether that is what the capacitance in the deck accounts for.
    pub charge_agrees: Option<bool>,
}

#[derive(Serialize)]
pub struct Cmos {
    pub transistors: usize,
    #[serde(flatten)]
    pub run: Run,
}

#[derive(Serialize)]
pub struct Run {
    pub status: Status,
    pub energy_j: Option<f64>,
    pub wrong: Option<usize>,
    pub samples: Option<usize>,
    pub vectors_per_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Pass,
    Wrong,
    NotConverged,
    TimedOut,
    Failed,
    Pending,
}

impl Report {
    pub fn new(simulation: &Simulation, results: &[TrialResult]) -> Report {
        let Simulation { ramps_s, trials, built, params, deck_params, .. } = simulation;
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
            schema: SCHEMA,
            design: simulation.design.clone(),
            family: simulation.family.name.clone(),
            clocking: params.clocking,
            cap: params.cap,
            effort: params.effort,
            cut_short: simulation.cut_short,
            process: deck_params.process.name().to_owned(),
            supply_v,
            vectors: deck_params.vectors,
            steps: simulation.steps,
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
