//! The table that a sweep prints for a person.

use std::path::Path;

use renesis_report::json::simulation::{Engine, Point, Report, Status};
use renesis_report::wording::sweep::{charge_note, fit_note, outputs};
use renesis_report::wording::{format_seconds, si, three_digits};

use crate::table;

pub fn render(report: &Report, keep: Option<&Path>) -> String {
    let Report { family, clocking, transistors, process, supply_v, vectors, .. } = report;
    let design: String =
        report.design.chars().map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    let safe = format_seconds(report.safe_ramp_s);
    let engine = if report.engine == Engine::Builtin { "; from the built-in solver" } else { "" };
    let mut text = format!(
        "{design}: {family}, {clocking}, {transistors} transistors, {process} devices at {supply_v} V\n\
         vectors: {vectors}; safe ramp: {safe}{engine}\n\n"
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
