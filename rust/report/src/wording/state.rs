//! What the summaries and the pages say of a design's registers.

use renesis_net::StateMode;

use super::numbers::format_seconds;
use crate::json::state::StateFigures;

/// Each with its label.
pub fn lines(state: &StateFigures) -> Vec<(&'static str, String)> {
    let counted = |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let (registers, cycles) =
        (counted(state.registers, "register"), counted(state.cycles_per_clock.into(), "power-clock cycle"));
    let mut lines = vec![match state.mode {
        StateMode::Cut => ("state", format!("cut: {registers} left out of every figure and of the deck")),
        mode => ("state", format!("{mode}: {registers}, {cycles} per clock")),
    }];
    lines.extend(
        state.reset.iter().map(|reset| ("start", format!("hold `{}` for 3 clocks", reset.escape_debug()))),
    );
    lines.extend(state.system_clock.map(|clock| {
        let (period, lead) = (format_seconds(clock.period_s), format_seconds(clock.lead_s));
        ("system clock", format!("an edge every {period}, {lead} before renesis_phi[0] starts to rise"))
    }));
    lines.extend(
        state
            .left_out
            .iter()
            .map(|what| ("not built", format!("{what}; left out of every figure and of the deck"))),
    );
    lines
}
