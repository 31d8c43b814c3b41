//! The page of a sweep: energy against ramp time, above the sections that describe the circuit.

use renesis_circuit::DeckParams;
use renesis_map::Outcome;
use renesis_net::Design;
use renesis_tech::Family;

use super::circuit::Circuit;
use super::escape::{Html, html, pieces};
use super::markup::{self, count, counted, note, quantity, section, table, tile, tiles, visible, warning};
use super::plot::Plot;
use crate::json::simulation::{Point, Report, Status};
use crate::wording::sweep::{POOR_FIT, charge_note, fit_note, outputs};

const NO_VALUE: &str = "–";
const FIT_STEPS: u32 = 60;

/// The sections that describe the circuit.
pub struct Sections(Html);

impl Sections {
    pub fn new(
        outcome: &Outcome,
        source: &Design,
        family: &Family,
        safe_ramp_s: f64,
        params: &DeckParams,
    ) -> Sections {
        Sections(Circuit::new(outcome, source, family).sections(safe_ramp_s, None, params))
    }
}

pub fn page(report: &Report, warnings: &[String], circuit: Option<&Sections>) -> String {
    let facts = [
        visible(&report.family),
        report.clocking.to_string(),
        format!("{} devices at {} V", visible(&report.process), report.supply_v),
        counted(report.vectors, "vector"),
    ];
    let headings = ["#ramp", "#energy per vector", "#of CMOS", "#vector rate", "#charge / V", "outputs"];
    let sweep = [
        chart(report),
        table(&headings, report.sweep.iter().map(|point| row(report, point))),
        note(format!("Fit: {}.", visible(&fit_note(report)))),
        note(format!("Charge: {}.", visible(&charge_note(report)))),
    ];
    let warnings: Html = warnings.iter().map(|words| warning(visible(words))).collect();
    let body = warnings
        + headline(report)
        + section("Energy against ramp time", Html::from_iter(sweep))
        + circuit.map(|circuit| &circuit.0);
    markup::page(&visible(&report.design), "simulation", &facts, body)
}

fn cmos_j(report: &Report) -> Option<f64> {
    report.cmos.run.working_energy_j().filter(|&joules| joules > 0.0 && report.cmos.transistors > 0)
}

fn joules(energy_j: Option<f64>) -> String {
    energy_j.map_or(NO_VALUE.to_owned(), |energy_j| quantity(energy_j, "J"))
}

fn of_cmos(report: &Report, energy_j: Option<f64>) -> String {
    let ratio = energy_j.zip(cmos_j(report));
    ratio.map_or(NO_VALUE.to_owned(), |(energy_j, cmos_j)| markup::percent(energy_j, cmos_j))
}

fn headline(report: &Report) -> Html {
    let working = report.sweep.iter().filter_map(|point| Some((point.ramp_s, point.run.working_energy_j()?)));
    let (right, best) = (working.clone().count(), working.min_by(|a, b| a.1.total_cmp(&b.1)));
    let (best_j, cmos) = (best.map(|(_, energy_j)| energy_j), &report.cmos);
    let place = best.map_or("no ramp has given right outputs".to_owned(), |(ramp_s, _)| {
        format!("per vector, ramp {}", quantity(ramp_s, "s"))
    });
    let cmos_remark = match cmos.run.status {
        Status::Pass => counted(cmos.transistors, "transistor"),
        _ => outputs(&cmos.run),
    };
    tiles([
        tile("Least dissipated", joules(best_j), place),
        tile("Static CMOS", joules(cmos.run.working_energy_j()), cmos_remark),
        tile("Of static CMOS", of_cmos(report, best_j), "at that ramp"),
        tile(
            "Transistors",
            count(report.transistors),
            format!("safe ramp {}", quantity(report.safe_ramp_s, "s")),
        ),
        tile(
            "Right outputs",
            format!("{right} of {}", report.sweep.len()),
            format!("ramps, in {}", report.engine.title()),
        ),
    ])
}

fn row(report: &Report, Point { ramp_s, run, drawn_ff, .. }: &Point) -> Vec<Html> {
    let is_fine = matches!(run.status, Status::Pass | Status::Pending);
    pieces![
        quantity(*ramp_s, "s"),
        joules(run.energy_j),
        of_cmos(report, run.working_energy_j()),
        quantity(run.vectors_per_s, "Hz"),
        drawn_ff.map_or(NO_VALUE.to_owned(), |drawn_ff| quantity(drawn_ff * 1e-15, "F")),
        if is_fine {
            Html::of(outputs(run))
        } else {
            html!("<b class=\"bad\">{words}</b>", words = outputs(run))
        },
    ]
}

fn chart(report: &Report) -> Html {
    let measured = |point: &Point| {
        let energy_j = point.run.energy_j.filter(|&energy_j| energy_j > 0.0)?;
        Some((point.ramp_s, energy_j, point.run.status == Status::Pass))
    };
    let points: Vec<(f64, f64, bool)> = report.sweep.iter().filter_map(measured).collect();
    if points.is_empty() {
        return note("There is no measured energy to plot.");
    }
    let energies_j = points.iter().map(|point| point.1).chain(cmos_j(report));
    let mut plot = Plot::new(points.iter().map(|point| point.0), "s", energies_j);
    plot.key("logic", report.engine.title());
    if let Some(cmos_j) = cmos_j(report) {
        plot.level("buffers", cmos_j);
        plot.key("buffers", "static CMOS");
    }
    if let Some(fit) = report.fit.filter(|fit| fit.worst_error <= POOR_FIT) {
        let ramps_s = || points.iter().filter(|point| point.2).map(|point| point.0);
        let (fastest_s, slowest_s) = (ramps_s().fold(f64::MAX, f64::min), ramps_s().fold(0.0, f64::max));
        let corner = |step: u32| {
            let ramp_s = fastest_s * (slowest_s / fastest_s).powf(f64::from(step) / f64::from(FIT_STEPS));
            (ramp_s, fit.adiabatic_j_s / ramp_s + fit.residue_j + fit.leakage_w * ramp_s)
        };
        plot.trace("inputs", (0..=FIT_STEPS).map(corner));
        plot.key("inputs", "fit");
    }
    for &(ramp_s, energy_j, is_right) in &points {
        let title = format!("{} at {}", quantity(energy_j, "J"), quantity(ramp_s, "s"));
        plot.dot(if is_right { "logic" } else { "bad" }, (ramp_s, energy_j), 5, &title);
    }
    if points.iter().any(|point| !point.2) {
        plot.key("bad", "wrong outputs");
    }
    plot.finish("Energy per vector against ramp time")
}
