//! The page of a sweep: energy against ramp time, above the sections that describe the circuit.

use renesis_map::Outcome;
use renesis_net::Design;
use renesis_tech::Family;

use super::circuit::Circuit;
use super::escape::{Html, html, pieces};
use super::markup::{
    self, count, counted, note, quantity, section, svg, table, tile, tiles, visible, warning,
};
use crate::json::simulation::{Point, Report, Status};
use crate::wording::sweep::{POOR_FIT, charge_note, fit_note, outputs};

const NO_VALUE: &str = "–";
const FIT_STEPS: u32 = 60;

/// The sections that describe the circuit.
pub struct Sections(Html);

impl Sections {
    pub fn new(outcome: &Outcome, source: &Design, family: &Family, safe_ramp_s: f64) -> Sections {
        Sections(Circuit::new(outcome, source, family).sections(safe_ramp_s))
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
        tile("Right outputs", format!("{right} of {}", report.sweep.len()), "ramps, in ngspice"),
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

/// A logarithmic axis over whole decades.
struct Axis {
    decades: [i32; 2],
    pixels: [f64; 2],
}

impl Axis {
    fn over(values: impl Iterator<Item = f64> + Clone, pixels: [f64; 2]) -> Axis {
        let logs = values.map(f64::log10);
        let low = (logs.clone().fold(f64::MAX, f64::min) + 1e-6).floor() as i32;
        let high = (logs.fold(f64::MIN, f64::max) - 1e-6).ceil() as i32;
        Axis { decades: [low, high.max(low + 1)], pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let ([low, high], [first, last]) = (self.decades.map(f64::from), self.pixels);
        first + (last - first) * (value.log10() - low) / (high - low)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, f64)> {
        (self.decades[0]..=self.decades[1])
            .map(|power| 10f64.powi(power))
            .map(|tick| (tick, self.place(tick)))
    }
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
    let across = Axis::over(points.iter().map(|point| point.0), [70.0, 960.0]);
    let up = Axis::over(points.iter().map(|point| point.1).chain(cmos_j(report)), [290.0, 20.0]);
    let (mut body, mut keys) = (Html::default(), vec![("logic", "ngspice")]);
    for (ramp_s, x) in across.ticks() {
        let label = quantity(ramp_s, "s");
        body += html!("<path class=\"grid\" d=\"M{x:.1} 20V290\"/>", x);
        body += html!("<text class=\"middle\" x=\"{x:.1}\" y=\"309\">{label}</text>\n", x, label);
    }
    for (energy_j, y) in up.ticks() {
        body += html!("<path class=\"grid\" d=\"M70 {y:.1}H960\"/>", y);
        body += html!(
            "<text class=\"end\" x=\"60\" y=\"{baseline:.1}\">{label}</text>\n",
            baseline = y + 4.0,
            label = joules(Some(energy_j))
        );
    }
    if let Some(cmos_j) = cmos_j(report) {
        body += html!("<path class=\"trace dashed buffers\" d=\"M70 {y:.1}H960\"/>\n", y = up.place(cmos_j));
        keys.push(("buffers", "static CMOS"));
    }
    if let Some(fit) = report.fit.filter(|fit| fit.worst_error <= POOR_FIT) {
        let ramps_s = || points.iter().filter(|point| point.2).map(|point| point.0);
        let (fastest_s, slowest_s) = (ramps_s().fold(f64::MAX, f64::min), ramps_s().fold(0.0, f64::max));
        let corner = |step: u32| {
            let ramp_s = fastest_s * (slowest_s / fastest_s).powf(f64::from(step) / f64::from(FIT_STEPS));
            let energy_j = fit.adiabatic_j_s / ramp_s + fit.residue_j + fit.leakage_w * ramp_s;
            format!("{:.1} {:.1}", across.place(ramp_s), up.place(energy_j))
        };
        let curve: Vec<String> = (0..=FIT_STEPS).map(corner).collect();
        body += html!("<path class=\"trace inputs\" d=\"M{points}\"/>\n", points = curve.join("L"));
        keys.push(("inputs", "fit"));
    }
    for &(ramp_s, energy_j, is_right) in &points {
        body += html!(
            "<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\"><title>{energy} at {ramp}</title></circle>\n",
            class = if is_right { "logic" } else { "bad" },
            x = across.place(ramp_s),
            y = up.place(energy_j),
            energy = quantity(energy_j, "J"),
            ramp = quantity(ramp_s, "s")
        );
    }
    keys.extend(points.iter().any(|point| !point.2).then_some(("bad", "wrong outputs")));
    let keys: Html = keys
        .iter()
        .map(|(colour, name)| html!("<span><i class=\"{colour}\"></i>{name}</span>", colour, name))
        .collect();
    html!("<div class=\"legend\">{keys}</div>\n", keys)
        + svg("Energy per vector against ramp time", 996, 322, body)
}
