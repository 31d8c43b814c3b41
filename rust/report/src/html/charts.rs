//! Bars and columns of energy, stacked by cause.

use super::costs::{CAUSES, Cost};
use super::escape::{Html, html, pieces};
use super::markup::{count, energy, percent, svg, table};

const MAX_ROWS: usize = 24;
const MAX_COLUMNS: usize = 96;

fn parts(cost: Cost) -> impl Iterator<Item = (&'static str, f64)> {
    CAUSES.into_iter().zip(cost.0).filter(|&(_, picojoules)| picojoules > 0.0)
}

/// A bar that would be full at `full_pj`.
pub fn bar(cost: Cost, full_pj: f64) -> Html {
    let part = |(cause, picojoules): (&str, f64)| {
        let (width, amount) = (100.0 * picojoules / full_pj, energy(picojoules));
        html!(
            "<i class=\"{cause}\" style=\"width:{width:.2}%\" title=\"{cause}: {amount}\"></i>",
            cause,
            width,
            amount
        )
    };
    html!("<div class=\"bar\">{parts}</div>", parts = parts(cost).map(part).collect::<Html>())
}

/// The colours, with the amounts in `cost` if there is one.
pub fn legend(cost: Option<Cost>) -> Html {
    let entry = |(index, cause): (usize, &str)| {
        let amount = cost.map(|cost| {
            html!(
                " <b>{amount}</b> {share}",
                amount = energy(cost.0[index]),
                share = percent(cost.0[index], cost.total_pj())
            )
        });
        html!("<span><i class=\"{cause}\"></i>{cause}{amount}</span>", cause, amount)
    };
    html!(
        "<div class=\"legend\">{entries}</div>\n",
        entries = CAUSES.into_iter().enumerate().map(entry).collect::<Html>()
    )
}

pub fn split(cost: Cost) -> Html {
    bar(cost, cost.total_pj()) + legend(Some(cost))
}

/// Labels with their gates and costs, the costliest first. A long tail becomes one row.
pub fn ranking(heading: &str, mut rows: Vec<(Html, u64, Cost)>) -> Html {
    rows.sort_by(|a, b| b.2.total_pj().total_cmp(&a.2.total_pj()));
    if rows.len() > MAX_ROWS {
        let tail = rows.split_off(MAX_ROWS - 1);
        let gates = tail.iter().fold(0, |sum: u64, row| sum.saturating_add(row.1));
        rows.push((Html::of(count(tail.len())) + " others", gates, Cost::sum(tail.iter().map(|row| &row.2))));
    }
    let totals = || rows.iter().map(|row| row.2.total_pj());
    let (most_pj, all_pj) = (totals().fold(0.0, f64::max), totals().sum());
    let row = |(label, gates, cost): &(Html, u64, Cost)| {
        let total_pj = cost.total_pj();
        pieces![label, count(gates), energy(total_pj), percent(total_pj, all_pj), bar(*cost, most_pj)]
    };
    table(&[heading, "#gates", "#energy", "#share", ""], rows.iter().map(row))
}

/// A column for each level from `first` on, or for each run of levels in a deep network.
pub fn by_level(first: usize, levels: &[Cost]) -> Html {
    let (left, width, top, bottom) = (64.0, 920.0, 10.0, 140.0);
    let run = levels.len().div_ceil(MAX_COLUMNS).max(1);
    let columns: Vec<Cost> = levels.chunks(run).map(Cost::sum).collect();
    let most_pj = columns.iter().map(|cost| cost.total_pj()).fold(0.0, f64::max);
    if most_pj == 0.0 || columns.len() == 1 {
        return Html::default();
    }
    let decade = 10f64.powf((most_pj / 4.0).log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step_pj = steps.into_iter().find(|step| 4.0 * step >= most_pj).unwrap_or(10.0 * decade);
    let lines = (most_pj / step_pj).ceil();
    let scale = (bottom - top) / (lines * step_pj);
    let mut body = Html::default();
    for picojoules in (0..=lines as u32).map(|line| f64::from(line) * step_pj) {
        let y = bottom - picojoules * scale;
        body += html!(
            "<path class=\"grid\" d=\"M{left} {y:.1}h{width}\"/>\
             <text class=\"end\" x=\"56\" y=\"{baseline:.1}\">{label}</text>\n",
            left,
            y,
            width,
            baseline = y + 4.0,
            label = energy(picojoules)
        );
    }
    let pitch = width / columns.len() as f64;
    let thickness = (0.78 * pitch).min(72.0);
    for (column, &cost) in columns.iter().enumerate() {
        let (level, middle) = (first + column * run, left + pitch * (column as f64 + 0.5));
        let last = (level + run).min(first + levels.len()) - 1;
        let name = if last == level { format!("level {level}") } else { format!("levels {level} to {last}") };
        body += html!("<g><title>{name}: {amount}</title>", name, amount = energy(cost.total_pj()));
        let (x, mut y) = (middle - thickness / 2.0, bottom);
        for (cause, picojoules) in parts(cost) {
            let height = picojoules * scale;
            y -= height;
            body += html!(
                "<rect class=\"{cause}\" x=\"{x:.1}\" y=\"{y:.1}\" width=\"{thickness:.1}\" \
                 height=\"{height:.1}\"/>",
                cause,
                x,
                y,
                thickness,
                height
            );
        }
        body += html!("</g>\n");
        if column % columns.len().div_ceil(20) == 0 {
            body += html!("<text class=\"middle\" x=\"{middle:.1}\" y=\"157\">{level}</text>", middle, level);
        }
    }
    let each = if run > 1 { format!(", {run} to a column") } else { String::new() };
    html!("<h3>By level{each}</h3>\n", each) + svg("Energy by level", 996, 162, body)
}
