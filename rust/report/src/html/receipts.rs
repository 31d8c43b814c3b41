//! What each step of the search and each pass proposed, and what was kept.

use renesis_map::Receipt;

use super::markup::{count, energy, note, section, table, text};

pub fn render(receipts: &[Receipt]) -> String {
    let headings = ["step", "verdict", "#priced", "#kept", "#T2 after", "#objective", "#change", "refused"];
    let words = "The objective is what the mapper minimises: T2 and a share of the inputs' energy.";
    section("Receipts", &(table(&headings, receipts.iter().map(row)) + &note(words)))
}

fn row(receipt: &Receipt) -> Vec<String> {
    let verdict = if receipt.accepted { "<b>accepted</b>" } else { receipt.reason.unwrap_or("refused") };
    let change = match receipt.before.zip(receipt.after) {
        Some((before, after)) if receipt.accepted && before.objective_pj > 0.0 => {
            format!("{:+.1}%", 100.0 * (after.objective_pj / before.objective_pj - 1.0))
        }
        _ => String::new(),
    };
    let refused = receipt.refused.iter().map(|(reason, number)| format!("{} {reason}", count(number)));
    vec![
        text(&receipt.pass),
        format!("{verdict}{}", if receipt.cut_short { ", cut short" } else { "" }),
        count(receipt.priced),
        count(receipt.kept),
        receipt.after.map_or(String::new(), |after| energy(after.t2_pj)),
        receipt.after.map_or(String::new(), |after| energy(after.objective_pj)),
        change,
        refused.collect::<Vec<_>>().join(", "),
    ]
}
