//! The page of `compare`: the families side by side.

use super::charts::{bar, legend};
use super::costs::Cost;
use super::escape::{Html, html, pieces};
use super::markup::{self, count, energy, note, quantity, section, table, tile, tiles, visible, warning};
use crate::json::comparison::{Comparison, Rank, Row};
use crate::json::mapping::Figures;
use crate::wording::heat::LEFT_OUT;

/// A family or a baseline, with its figures or the reason why it has none.
type Entry<'a> = (&'a str, Result<&'a Figures<'a>, &'a str>);

fn entry<'a>(row: &'a Row) -> Entry<'a> {
    match row {
        Row::Mapped { name, figures, .. } => (name, Ok(figures)),
        Row::Refused { name, error } => (name, Err(error)),
    }
}

pub fn page(comparison: &Comparison) -> String {
    let Comparison { design, families, baselines, .. } = comparison;
    let [families, baselines] = &[families, baselines].map(|rows| rows.iter().map(entry).collect::<Vec<_>>());
    let (mut body, mut rows) = (ranking(comparison) + headline(families), Vec::new());
    let labelled = |entries: &[Entry], suffix: &str| -> Vec<String> {
        entries.iter().map(|(name, _)| visible(name) + suffix).collect()
    };
    let labels = [labelled(families, ""), labelled(baselines, " (baseline)")].concat();
    for (label, (_, result)) in labels.into_iter().zip(families.iter().chain(baselines)) {
        match result {
            Ok(figures) => {
                if figures.cut_short {
                    body += warning(format!("{label}: the time limit cut the search short."));
                }
                if !figures.verification.is_proved() {
                    body += warning(format!("{label}: {}", visible(&figures.verification.to_string())));
                }
                rows.push((label, *figures));
            }
            Err(error) => body += warning(format!("{label}: {}", visible(error))),
        }
    }
    body += bills(&rows) + circuits(&rows);
    markup::page(&visible(design), "comparison", &labelled(families, ""), body)
}

fn headline(families: &[Entry]) -> Html {
    let best = |label, key: fn(&Figures) -> f64, show: fn(f64) -> String| {
        let mapped = families.iter().filter_map(|(name, result)| Some((name, key(result.ok()?))));
        let (name, value) = mapped.clone().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let ties = mapped.filter(|other| other.1 == value).skip(1).map(|(other, _)| visible(other));
        let ties = ties.collect::<Vec<_>>().join(", ");
        Some(tile(label, visible(name), show(value) + if ties.is_empty() { "" } else { ", as in " } + &ties))
    };
    let winners = [
        best("Lowest bill", |figures| figures.energy.total_pj, energy),
        best("Least switched as built", |figures| figures.built.switched_pj, energy),
        best("Fewest transistors", |figures| figures.built.transistors as f64, count),
        best("Shortest latency", |figures| figures.built.latency_s, |seconds| quantity(seconds, "s")),
        best("Highest vector rate", |figures| -figures.built.vectors_per_s, |rate| quantity(-rate, "Hz")),
    ];
    tiles(winners.into_iter().flatten())
}

fn ranking(Comparison { families, ranking, .. }: &Comparison) -> Html {
    let Some((_, _, heat)) = families.iter().find_map(Row::heat) else { return Html::default() };
    let working = ranking.iter().filter(|rank| rank.works);
    let most_j = working.map(|rank| rank.total_j).fold(f64::MIN_POSITIVE, f64::max);
    let row = |rank: &Rank| {
        let [own, lost] =
            [rank.energy_j, rank.total_j - rank.energy_j].map(|part| 100.0 * part.max(0.0) / most_j);
        let bar = match rank.works {
            true => html!(
                "<div class=\"bar\"><i class=\"logic\" style=\"width:{own:.2}%\"></i>\
                 <i class=\"inputs\" style=\"width:{lost:.2}%\"></i></div>",
                own,
                lost
            ),
            false => html!("<b class=\"bad\">fails</b>"),
        };
        let [total, own] = [rank.total_j, rank.energy_j].map(|energy_j| quantity(energy_j, "J"));
        pieces![
            visible(rank.name),
            format!("{} V", rank.supply_v),
            count(rank.transistors),
            rank.margin_v.map(|margin_v| format!("{margin_v:.2} V")),
            own,
            total,
            bar
        ]
    };
    let words = format!(
        "Per vector on {} devices, from the built-in solver. The grey part of a bar is the generator's. Left out: {LEFT_OUT}.",
        visible(&heat.process)
    );
    let table = table(
        &["circuit", "#supply", "#transistors", "#margin", "#heat", "#with the generator", ""],
        ranking.iter().map(row),
    );
    section(&format!("From the supply at {}", quantity(heat.rate_hz, "Hz")), table + note(words))
}

fn bills(rows: &[(String, &Figures)]) -> Html {
    let most_pj = rows.iter().map(|(_, figures)| figures.energy.total_pj).fold(0.0, f64::max);
    let row = |(label, figures): &(String, &Figures)| {
        pieces![
            label,
            count(figures.gates),
            count(figures.buffers),
            count(figures.devices),
            energy(figures.energy.t2_pj),
            energy(figures.energy.total_pj),
            bar(Cost::from(&figures.energy), most_pj),
        ]
    };
    let table =
        table(&["family", "#gates", "#buffers", "#devices", "#T2", "#total", ""], rows.iter().map(row));
    let words = "The paper's bill: switched CV² per vector, not heat. The baselines translate the source gate \
                 by gate into tgate.";
    section("Where the energy goes", legend(None) + table + note(words))
}

fn circuits(rows: &[(String, &Figures)]) -> Html {
    let most_pj = rows.iter().map(|(_, figures)| figures.built.switched_pj).fold(f64::MIN_POSITIVE, f64::max);
    let row = |(label, Figures { built, phases, .. }): &(String, &Figures)| {
        let width = 100.0 * built.switched_pj / most_pj;
        pieces![
            label,
            count(built.transistors),
            count(phases),
            quantity(built.safe_ramp_s, "s"),
            quantity(built.latency_s, "s"),
            quantity(built.vectors_per_s, "Hz"),
            energy(built.switched_pj),
            html!("<div class=\"bar\"><i style=\"width:{width:.2}%;color:var(--soft)\"></i></div>", width),
        ]
    };
    let headings = ["family", "#transistors", "#phases", "#ramp", "#latency", "#rate", "#switched", ""];
    let words =
        "The circuits in the decks, each at its own safe ramp. What they dissipate comes from simulation.";
    section("As built", table(&headings, rows.iter().map(row)) + note(words))
}
