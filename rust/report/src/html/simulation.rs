//! The page of a sweep: energy against ramp time, above the sections that describe the circuit.

use renesis_map::Outcome;
use renesis_net::Design;
use renesis_tech::Family;

use super::circuit::Circuit;
use super::markup::{self, count, counted, note, quantity, section, svg, table, text, tiles, warning};
use crate::json::simulation::{Point, Report, Status};
use crate::wording::sweep::{POOR_FIT, charge_note, fit_note, outputs};

const NO_VALUE: &str = "–";
const FIT_STEPS: u32 = 60;

/// The sections that describe the circuit.
pub struct Sections(String);

impl Sections {
    pub fn new(outcome: &Outcome, source: &Design, family: &Family, safe_ramp_s: f64) -> Sections {
        Sections(Circuit::new(outcome, source, family).sections(safe_ramp_s))
    }
}

pub fn page(report: &Report, warnings: &[String], circuit: Option<&Sections>) -> String {
    let facts = [
        text(&report.family),
        report.clocking.to_string(),
        format!("{} devices at {} V", text(&report.process), report.supply_v),
        counted(report.vectors, "vector"),
    ];
    let headings = ["#ramp", "#energy per vector", "#of CMOS", "#vector rate", "#charge / V", "outputs"];
    let sweep = [
        chart(report),
        table(&headings, report.sweep.iter().map(|point| row(report, point))),
        note(&format!("Fit: {}.", text(&fit_note(report)))),
        note(&format!("Charge: {}.", text(&charge_note(report)))),
    ];
    let warnings: String = warnings.iter().map(|words| warning(&text(words))).collect();
    let body = warnings
        + &headline(report)
        + &section("Energy against ramp time", &sweep.concat())
        + circuit.map_or("", |circuit| &circuit.0);
    markup::page(&text(&report.design), "simulation", &facts, &body)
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

fn headline(report: &Report) -> String {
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
    tiles(&[
        ("Least dissipated", joules(best_j), place),
        ("Static CMOS", joules(cmos.run.working_energy_j()), cmos_remark),
        ("Of static CMOS", of_cmos(report, best_j), "at that ramp".to_owned()),
        (
            "Transistors",
            count(report.transistors),
            format!("safe ramp {}", quantity(report.safe_ramp_s, "s")),
        ),
        ("Right outputs", format!("{right} of {}", report.sweep.len()), "ramps, in ngspice".to_owned()),
    ])
}

fn row(report: &Report, Point { ramp_s, run, drawn_ff, .. }: &Point) -> Vec<String> {
    let is_fine = matches!(run.status, Status::Pass | Status::Pending);
    vec![
        quantity(*ramp_s, "s"),
        joules(run.energy_j),
        of_cmos(report, run.working_energy_j()),
        quantity(run.vectors_per_s, "Hz"),
        drawn_ff.map_or(NO_VALUE.to_owned(), |drawn_ff| quantity(drawn_ff * 1e-15, "F")),
        if is_fine { outputs(run) } else { format!("<b class=\"bad\">{}</b>", outputs(run)) },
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

fn chart(report: &Report) -> String {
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
    let (mut body, mut keys) = (String::new(), vec![("logic", "ngspice")]);
    for (ramp_s, x) in across.ticks() {
        let label = quantity(ramp_s, "s");
        body += &format!("<path class=\"grid\" d=\"M{x:.1} 20V290\"/>");
        body += &format!("<text class=\"middle\" x=\"{x:.1}\" y=\"309\">{label}</text>\n");
    }
    for (energy_j, y) in up.ticks() {
        body += &format!("<path class=\"grid\" d=\"M70 {y:.1}H960\"/>");
        body +=
            &format!("<text class=\"end\" x=\"60\" y=\"{:.1}\">{}</text>\n", y + 4.0, joules(Some(energy_j)));
    }
    if let Some(cmos_j) = cmos_j(report) {
        body += &format!("<path class=\"trace dashed buffers\" d=\"M70 {:.1}H960\"/>\n", up.place(cmos_j));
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
        body += &format!("<path class=\"trace inputs\" d=\"M{}\"/>\n", curve.join("L"));
        keys.push(("inputs", "fit"));
    }
    for &(ramp_s, energy_j, is_right) in &points {
        body += &format!(
            "<circle class=\"{}\" cx=\"{:.1}\" cy=\"{:.1}\" r=\"5\"><title>{} at {}</title></circle>\n",
            if is_right { "logic" } else { "bad" },
            across.place(ramp_s),
            up.place(energy_j),
            quantity(energy_j, "J"),
            quantity(ramp_s, "s")
        );
    }
    keys.extend(points.iter().any(|point| !point.2).then_some(("bad", "wrong outputs")));
    let keys: String =
        keys.iter().map(|(colour, name)| format!("<span><i class=\"{colour}\"></i>{name}</span>")).collect();
    format!("<div class=\"legend\">{keys}</div>\n")
        + &svg("Energy per vector against ramp time", 996, 322, &body)
}
