//! The table that a sweep prints for a person.

use std::path::Path;

use renesis_circuit::measure::FIT_POINTS;

use super::report::{CHARGE_TOLERANCE, Point, Report, Run, Status};
use crate::driver::table;
use crate::driver::time::format_seconds;

/// A fit that misses a point by more than this share does not describe the curve.
pub const POOR_FIT: f64 = 0.25;

pub fn render(report: &Report, keep: Option<&Path>) -> String {
    let Report { family, clocking, transistors, process, supply_v, vectors, .. } = report;
    let design: String =
        report.design.chars().map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    let safe = format_seconds(report.safe_ramp_s);
    let mut text = format!(
        "{design}: {family}, {clocking}, {transistors} transistors, {process} devices at {supply_v} V\n\
         vectors: {vectors}; safe ramp: {safe}\n\n"
    );
    let heading = ["ramp", "energy/vector", "of CMOS", "vectors/s", "charge/V", "outputs"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    rows.extend(report.sweep.iter().map(|point| row(report, point)));
    text += &table::render(&rows, &[5]);

    let cmos = &report.cmos;
    let cmos_result =
        cmos.run.working_energy_j().map_or(outputs(&cmos.run), |energy_j| si(energy_j, "J") + " per vector");
    let notes = [
        ("static CMOS", format!("{cmos_result}, {} transistors", cmos.transistors)),
        ("fit", fit_note(report)),
        ("charge", charge_note(report)),
    ];
    text.push('\n');
    notes.iter().for_each(|(label, note)| text += &format!("{label:<13}{note}\n"));
    if report.cut_short {
        text += &format!("{:<13}cut short by the time limit\n", "search");
    }

    let mut runs = report.sweep.iter().map(|point| &point.run).chain([&cmos.run]);
    if let Some(keep) = keep {
        text += &format!("{:<13}in {}", "decks", keep.display());
        if runs.any(|run| run.status == Status::Pending) {
            text += ": run `make -j` there, then repeat this command to collect the results";
        }
        text.push('\n');
    }
    text
}

fn row(report: &Report, Point { ramp_s, run, drawn_ff, .. }: &Point) -> Vec<String> {
    let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".to_owned());
    let cmos_j =
        report.cmos.run.working_energy_j().filter(|&cmos_j| cmos_j > 0.0 && report.cmos.transistors > 0);
    vec![
        format_seconds(*ramp_s),
        or_dash(run.energy_j.map(|energy_j| si(energy_j, "J"))),
        or_dash(run.working_energy_j().zip(cmos_j).map(|(energy_j, cmos_j)| three_digits(energy_j / cmos_j))),
        format!("{:.2e}", run.vectors_per_s),
        or_dash(drawn_ff.map(|drawn_ff| si(drawn_ff * 1e-15, "F"))),
        outputs(run),
    ]
}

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

fn three_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().expect("a printed number parses");
    let decimals = if rounded == 0.0 { 0.0 } else { (2.0 - rounded.abs().log10().floor()).max(0.0) };
    format!("{rounded:.*}", decimals as usize)
}

fn si(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 7] = ["", "m", "u", "n", "p", "f", "a"];
    let scaled = |step: usize| value * 1e3f64.powi(step as i32);
    match (0..PREFIXES.len()).find(|&step| scaled(step).abs() >= 0.9995) {
        Some(step) => format!("{} {}{unit}", three_digits(scaled(step)), PREFIXES[step]),
        None if value == 0.0 => format!("0 {unit}"),
        None => format!("{value:.2e} {unit}"),
    }
}
