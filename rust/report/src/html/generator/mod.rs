//! The section on a generator: its losses, its waveforms, its parts, and the size from which it pays.

mod schematic;

use renesis_circuit::{DETUNING, Generator};

use super::escape::{Html, html, pieces};
use super::markup::{code, count, note, percent, quantity, section, svg, table, tile, tiles};
use super::plot::Plot;
use crate::json::generator::GeneratorFigures;
use crate::json::heat::HeatFigures;
use crate::wording::generator::{break_even, causes, controller, copies};

const COLOURS: [&str; 4] = ["logic", "buffers", "latches", "pads"];
/// Of many phases, so many are drawn, evenly chosen; and so many points of each.
const MOST_TRACES: usize = 12;
const MOST_POINTS: usize = 900;

fn joules(energy_j: f64) -> String {
    quantity(energy_j, "J")
}

pub fn render(heat: &HeatFigures, figures: &GeneratorFigures, generator: &Generator) -> Html {
    let controller_j = heat.controller_j.unwrap_or_default();
    let detuned = figures.detuned_j.map(|more_j| {
        tile(
            &format!("A coil {}% off", 100.0 * DETUNING),
            format!("+{}", joules(more_j)),
            "silicon needs a tuning loop",
        )
    });
    let headline = [
        tile(
            "Loss",
            joules(heat.generator_j),
            format!("{} of what circulates", percent(heat.clock_loss, 1.0)),
        ),
        tile("Controller", joules(controller_j), controller(figures)),
        tile("Beats CMOS at its lowest supply", break_even(figures.break_even_copies), "with the controller"),
        tile("Beats nominal CMOS", break_even(figures.break_even_copies_nominal), "with the controller"),
    ];
    let lost = causes(&figures.by_cause).into_iter().filter(|cause| cause.2 != 0.0);
    let lost = lost
        .map(|(_, phrase, energy_j)| pieces![phrase, joules(energy_j), percent(energy_j, heat.generator_j)]);
    let phases = figures.phases.iter().map(|phase| {
        pieces![
            code(&phase.name),
            quantity(phase.load_f, "F"),
            quantity(phase.ballast_f, "F"),
            quantity(phase.ramp_s, "s")
        ]
    });
    let parts = figures.parts.iter().map(|part| {
        pieces![
            part.kind,
            code(&part.nodes[0]),
            code(&part.nodes[1]),
            quantity(part.value, part.unit),
            part.fingers.map_or(String::new(), count)
        ]
    });
    let body = tiles(headline.into_iter().chain(detuned))
        + html!("<h3>The circuit</h3>\n")
        + schematic::render(generator)
        + html!("<h3>The clocks</h3>\n")
        + waves(generator, heat.supply_v)
        + html!("<h3>Where it loses</h3>\n")
        + table(&["cause", "#per vector and copy", "#share"], lost)
        + sizes(heat, generator)
        + html!("<h3>Loads</h3>\n")
        + table(&["phase", "#load of all copies", "#ballast", "#rise time"], phases)
        + html!("<details><summary>Parts</summary>\n")
        + table(&["part", "from", "to", "#value", "#fingers"], parts)
        + html!("</details>\n");
    section(&format!("The {} generator, for {}", figures.kind, copies(figures.copies)), body)
}

fn waves(generator: &Generator, supply_v: f64) -> Html {
    let period_s = generator.times_s.last().copied().unwrap_or(1.0);
    let (x, y) = (
        |time_s: f64| 70.0 + 890.0 * time_s / period_s,
        |volts: f64| 200.0 - 160.0 * (volts / supply_v).clamp(-0.2, 1.2),
    );
    let (mut body, mut legend) = (Html::default(), Html::default());
    for volts in [0.0, supply_v / 2.0, supply_v] {
        body += html!(
            "<path class=\"grid\" d=\"M70 {level:.1}H960\"/><text class=\"end\" x=\"60\" y=\"{baseline:.1}\">{label}</text>\n",
            level = y(volts),
            baseline = y(volts) + 4.0,
            label = quantity(volts, "V")
        );
    }
    for time_s in (0..=4).map(|quarter| period_s * f64::from(quarter) / 4.0) {
        body += html!(
            "<text class=\"middle\" x=\"{at:.1}\" y=\"250\">{label}</text>\n",
            at = x(time_s),
            label = quantity(time_s, "s")
        );
    }
    let (phases, pin) = generator.waves.split_at(generator.phases.len());
    let phases = phases.iter().step_by(phases.len().div_ceil(MOST_TRACES)).zip(COLOURS.into_iter().cycle());
    for ((name, volts), colour) in pin.iter().map(|wave| (wave, "inputs")).chain(phases) {
        let points = generator.times_s.iter().zip(volts).step_by(volts.len().div_ceil(MOST_POINTS));
        let points: Vec<String> =
            points.map(|(&time_s, &volts)| format!("{:.1} {:.1}", x(time_s), y(volts))).collect();
        let style = if colour == "inputs" { "" } else { "trace " };
        body += html!(
            "<path class=\"{style}{colour}\" d=\"M{points}\"><title>{name}</title></path>\n",
            style,
            colour,
            points = points.join("L"),
            name
        );
        legend += html!("<span><i class=\"{colour}\"></i>{name}</span>", colour, name);
    }
    html!("<div class=\"legend\">{legend}</div>\n", legend)
        + svg("The simulated power clocks", 996, 260, body)
        + note(
            "One cycle of the test, simulated with the switches as resistors and with the charge that the solver found the logic to take.",
        )
}

fn sizes(heat: &HeatFigures, generator: &Generator) -> Html {
    let totals: Vec<(f64, f64)> = generator
        .sizes
        .iter()
        .map(|&(count, lost_j)| (count, heat.energy_j + lost_j))
        .filter(|point| point.1 > 0.0)
        .collect();
    let rivals = [
        ("buffers", "CMOS at its lowest supply", heat.cmos),
        ("pads", "CMOS at the nominal supply", heat.cmos_nominal),
    ];
    let rivals: Vec<_> = rivals
        .into_iter()
        .filter_map(|(colour, name, rival)| Some((colour, name, rival?.energy_j)))
        .filter(|rival| rival.2 > 0.0)
        .collect();
    if totals.is_empty() {
        return Html::default();
    }
    let energies_j = totals.iter().map(|point| point.1).chain(rivals.iter().map(|rival| rival.2));
    let mut plot = Plot::new(totals.iter().map(|point| point.0), "", energies_j);
    plot.key("logic", "total with the controller");
    plot.trace("logic", totals.iter().copied());
    for &point in &totals {
        plot.dot("logic", point, 3, &format!("{} with {}", joules(point.1), copies(point.0 as u64)));
    }
    for (colour, name, energy_j) in rivals {
        plot.key(colour, name);
        plot.level(colour, energy_j);
    }
    html!("<h3>Against the copies</h3>\n")
        + plot.finish("Energy per vector against the number of copies")
        + note("The generator is designed anew for each size. Sizes whose parts cannot be had are left out.")
}
