//! What the summary and the page of a sweep both say.

use renesis_circuit::measure::FIT_POINTS;

use super::numbers::{format_seconds, si};
use crate::json::simulation::{CHARGE_TOLERANCE, Point, Report, Run, Status};

/// A fit that misses a point by more than this share does not describe the curve.
pub const POOR_FIT: f64 = 0.25;

pub fn outputs(run: &Run) -> String {
    let (wrong, samples) = (run.wrong.unwrap_or(0), run.samples.unwrap_or(0));
    match run.status {
        Status::Pass => format!("all {samples} right"),
        Status::Wrong => format!("{wrong} of {samples} WRONG"),
        Status::NotConverged => "did not converge".to_owned(),
        Status::TimedOut => "timed out".to_owned(),
        Status::Failed => "ngspice failed".to_owned(),
        Status::Pending => "not run yet".to_owned(),
    }
}

pub fn fit_note(report: &Report) -> String {
    let Some(fit) = report.fit else {
        return format!(
            "too few points: it needs {FIT_POINTS} ramps with right outputs and a positive energy"
        );
    };
    let mut note = format!(
        "E(T) = {} * 1 ns / T + {} + {} * T; worst miss {:.0}%",
        si(fit.adiabatic_j_s * 1e9, "J"),
        si(fit.residue_j, "J"),
        si(fit.leakage_w, "W"),
        100.0 * fit.worst_error
    );
    if fit.worst_error > POOR_FIT {
        note += ": these terms do not describe the curve";
    } else if fit.points == FIT_POINTS {
        note += " (three terms on three points: add ramps to test it)";
    }
    note
}

pub fn charge_note(report: &Report) -> String {
    let [least, most] =
        [0.0, report.inner_ff].map(|inner_ff| si((report.switched_ff + inner_ff) * 1e-15, "F"));
    let note = format!("the deck switches {least} per vector, or {most} with every inner junction");
    let working: Vec<&Point> = report.sweep.iter().filter(|point| point.run.status == Status::Pass).collect();
    let odd = working.iter().filter(|point| point.charge_agrees == Some(false));
    let odd: Vec<String> = odd.map(|point| format_seconds(point.ramp_s)).collect();
    let percent = 100.0 * CHARGE_TOLERANCE;
    match (working.is_empty(), odd.is_empty()) {
        (true, _) => note,
        (false, true) => format!("{note}; charge/V agrees within {percent}%"),
        (false, false) => format!("{note}; charge/V is over {percent}% outside that at {}", odd.join(", ")),
    }
}
