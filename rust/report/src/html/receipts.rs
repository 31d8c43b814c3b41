//! What each step of the search and each pass proposed, and what was kept.

use renesis_map::Receipt;

use super::escape::{Html, html, pieces};
use super::markup::{count, energy, note, section, table, visible};

pub fn render(receipts: &[Receipt]) -> Html {
    let headings = ["step", "verdict", "#priced", "#kept", "#T2 after", "#objective", "#change", "refused"];
    let words = "The objective is what the mapper minimises: T2 and a share of the inputs' energy.";
    section("Receipts", table(&headings, receipts.iter().map(row)) + note(words))
}

fn row(receipt: &Receipt) -> Vec<Html> {
    let verdict = if receipt.accepted {
        html!("<b>accepted</b>")
    } else {
        Html::of(receipt.reason.unwrap_or("refused"))
    };
    let change = match receipt.before.zip(receipt.after) {
        Some((before, after)) if receipt.accepted && before.objective_pj > 0.0 => {
            format!("{:+.1}%", 100.0 * (after.objective_pj / before.objective_pj - 1.0))
        }
        _ => String::new(),
    };
    let refused = receipt.refused.iter().map(|(reason, number)| format!("{} {reason}", count(number)));
    pieces![
        visible(&receipt.pass),
        verdict + receipt.cut_short.then_some(", cut short"),
        count(receipt.priced),
        count(receipt.kept),
        receipt.after.map(|after| energy(after.t2_pj)),
        receipt.after.map(|after| energy(after.objective_pj)),
        change,
        refused.collect::<Vec<_>>().join(", "),
    ]
}
