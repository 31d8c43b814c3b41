//! The sections on heat: the total beside static CMOS, both against the rate, and the weakest rails.

use renesis_circuit::Forecast;

use super::escape::{Html, html, pieces};
use super::markup::{
    code, count, counted, note, percent, quantity, section, table, tile, tiles, visible, warning,
};
use super::plot::Plot;
use crate::heat::Curve;
use crate::json::heat::{HeatFigures, RivalFigures, WeakRail};
use crate::wording::heat::{left_out, loss, supply, winner};

const LISTED_MODULES: usize = 24;

/// Rates with their energies in joules.
type Series = Vec<(f64, f64)>;

fn joules(energy_j: f64) -> String {
    quantity(energy_j, "J")
}

pub fn sections(heat: &HeatFigures, curve: Option<&Curve>) -> Html {
    let rival = |label, rival: Option<RivalFigures>| match rival {
        Some(rival) => {
            tile(label, joules(rival.energy_j), format!("at {}: {}", supply(&rival), winner(heat, &rival)))
        }
        None => tile(label, "–", "cannot meet the rate"),
    };
    let verdict = if heat.works { html!("works") } else { html!("<span class=\"bad\">fails</span>") };
    let margin = heat.margin_v.map_or(String::new(), |margin_v| format!("least margin {margin_v:.2} V"));
    let headline = tiles([
        tile(
            "Total per vector",
            joules(heat.total_j),
            heat.controller_j.map_or("heat and generator".to_owned(), |controller_j| {
                format!("heat and generator; its controller adds {}", joules(controller_j))
            }),
        ),
        tile("Heat", joules(heat.energy_j), format!("of {} circulated", joules(heat.circulated_j))),
        tile("Generator", joules(heat.generator_j), loss(heat)),
        rival("Static CMOS, lowest supply", heat.cmos),
        rival("Static CMOS, nominal", heat.cmos_nominal),
        tile("The circuit", verdict, margin),
    ]);
    let method = note(format!(
        "From the built-in solver: {} on {} devices, corner {}, {} °C, {} V, ramps of {}. Left out: {}.",
        counted(heat.vectors, "vector"),
        visible(&heat.process),
        heat.corner,
        heat.celsius,
        heat.supply_v,
        quantity(heat.ramp_s, "s"),
        left_out(heat)
    ));
    let caveats: Html = heat.caveats.iter().map(|caveat| warning(format!("Caution: {caveat}."))).collect();
    let body =
        headline + method + caveats + curve.map(|curve| chart(heat, curve)) + shares(heat) + rails(heat);
    section(&format!("From the supply at {}", quantity(heat.rate_hz, "Hz")), body)
}

fn shares(heat: &HeatFigures) -> Html {
    let row = |(label, energy_j): (Html, f64)| {
        let width = (100.0 * energy_j / heat.energy_j.max(f64::MIN_POSITIVE)).clamp(0.0, 100.0);
        let bar =
            html!("<div class=\"bar\"><i class=\"logic\" style=\"width:{width:.2}%\"></i></div>", width);
        pieces![label, joules(energy_j), percent(energy_j, heat.energy_j), bar]
    };
    let causes = [
        ("following the ramps", heat.by_cause.ramps_j),
        ("closing across a voltage", heat.by_cause.abrupt_j),
        ("leakage", heat.by_cause.leakage_j),
        ("the devices' own charges", heat.by_cause.charges_j),
    ];
    let causes =
        table(&["cause", "#heat", "#share", ""], causes.map(|(cause, part)| row((Html::of(cause), part))));
    let modules =
        heat.by_module.iter().take(LISTED_MODULES).map(|module| row((code(&module.name), module.energy_j)));
    let modules = (heat.by_module.len() > 1)
        .then(|| html!("<h3>By source module</h3>\n") + table(&["module", "#heat", "#share", ""], modules));
    html!("<h3>Where the heat arises</h3>\n") + causes + modules
}

fn rails(heat: &HeatFigures) -> Html {
    let row = |rail: &WeakRail| {
        let [true_v, false_v, margin] =
            [rail.true_v, rail.false_v, rail.margin_v].map(|volts| format!("{volts:.2} V"));
        let margin = if rail.margin_v > 0.0 {
            Html::of(margin)
        } else {
            html!("<b class=\"bad\">{margin}</b>", margin)
        };
        pieces![code(&rail.name), count(rail.vector), true_v, false_v, margin]
    };
    html!("<h3>The rails with the least margin</h3>\n")
        + table(
            &["gate or output", "#vector", "#true rail", "#false rail", "#margin"],
            heat.weakest_rails.iter().map(row),
        )
}

fn chart(heat: &HeatFigures, Curve { vectors, points }: &Curve) -> Html {
    let series = |energy_j: &dyn Fn(usize) -> Option<f64>| -> Series {
        let each = (0..points.len()).filter_map(|index| Some((points[index].0, energy_j(index)?)));
        each.filter(|&(_, energy_j)| energy_j > 0.0).collect()
    };
    let if_works = |index: usize, wanted: bool| {
        Some(&points[index].1).filter(|found| found.prediction.works() == wanted)
    };
    let total_j = |found: &Forecast| {
        found.total_fj() * 1e-15 + found.generator.as_ref().map_or(0.0, |built| built.controller_j)
    };
    let total = series(&|index| if_works(index, true).map(total_j));
    let failing = series(&|index| if_works(index, false).map(total_j));
    let traces = [
        ("logic", "total", total.clone()),
        (
            "latches",
            "heat alone",
            series(&|index| Some(if_works(index, true)?.prediction.heat.total_fj() * 1e-15)),
        ),
        (
            "buffers",
            "CMOS at its lowest supply",
            series(&|index| Some(points[index].2.lowest.as_ref()?.energy_j)),
        ),
        (
            "pads",
            "CMOS at the nominal supply",
            series(&|index| Some(points[index].2.nominal.as_ref()?.energy_j)),
        ),
    ];
    let all = || traces.iter().flat_map(|(_, _, series)| series).chain(&failing);
    if all().next().is_none() {
        return Html::default();
    }
    let mut plot = Plot::new(all().map(|point| point.0), "Hz", all().map(|point| point.1));
    let title = |name: &str, (rate_hz, energy_j)| {
        format!("{name}: {} at {}", joules(energy_j), quantity(rate_hz, "Hz"))
    };
    for (colour, name, series) in &traces {
        plot.key(colour, name);
        plot.trace(colour, series.iter().copied());
        series.iter().for_each(|&point| plot.dot(colour, point, 3, &title(name, point)));
    }
    if !failing.is_empty() {
        plot.key("bad", "the circuit fails");
        failing.iter().for_each(|&point| plot.dot("bad", point, 4, &title("fails", point)));
    }
    let mut words = String::new();
    for (_, ours, own) in &traces[..2] {
        for (_, theirs, rival) in &traces[2..] {
            for point in crossings(own, rival) {
                plot.mark(point, &quantity(point.0, "Hz"));
                words += &format!("The {ours} crosses {theirs} at {}. ", quantity(point.0, "Hz"));
            }
        }
    }
    if words.is_empty() {
        words += "No curve crosses a rival's at these rates. ";
    }
    if *vectors != heat.vectors {
        words += &format!(
            "The curves take only {}, so they may miss the figures above. ",
            counted(vectors, "vector")
        );
    }
    if heat.controller_j.is_some() {
        words += "The total has a generator and its controller, designed anew for each rate at which they can be built. ";
    }
    html!("<h3>Against the rate</h3>\n")
        + plot.finish("Energy per vector against the rate")
        + note(words + "The adiabatic circuit is the same at every rate; the rivals are chosen anew.")
}

/// Where two series cross, if each is straight on logarithmic axes between the rates that both have.
fn crossings(one: &Series, other: &Series) -> Series {
    let lead = |&(rate_hz, energy_j): &(f64, f64)| {
        let (_, other_j) = other.iter().find(|point| point.0 == rate_hz)?;
        Some((rate_hz, energy_j, (energy_j / other_j).ln()))
    };
    let shared: Vec<(f64, f64, f64)> = one.iter().filter_map(lead).collect();
    let crossing = |pair: &[(f64, f64, f64)]| {
        let (from, to) = (pair[0], pair[1]);
        let between = |from_value: f64, to_value: f64| {
            from_value * (to_value / from_value).powf(from.2 / (from.2 - to.2))
        };
        ((from.2 < 0.0) != (to.2 < 0.0)).then(|| (between(from.0, to.0), between(from.1, to.1)))
    };
    shared.windows(2).filter_map(crossing).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_cross_where_their_logarithms_do() {
        let (rising, level) =
            (vec![(1.0, 1.0), (100.0, 100.0), (1e3, 1e3)], vec![(1.0, 10.0), (100.0, 10.0)]);
        let [(rate_hz, energy_j)] = crossings(&rising, &level)[..] else { panic!("not one crossing") };
        assert!((rate_hz - 10.0).abs() < 1e-9 && (energy_j - 10.0).abs() < 1e-9);
        assert!(crossings(&rising, &vec![(1.0, 0.5), (100.0, 50.0)]).is_empty());
    }
}
