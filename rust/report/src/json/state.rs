//! The `state` of a mapping's report.

use renesis_circuit::Timing;
use renesis_net::{Mapped, StateMode};
use schemars::JsonSchema;
use serde::Serialize;

use super::simulation::tidy;

/// How the registers were built.
#[derive(Clone, Serialize, JsonSchema)]
pub struct StateFigures {
    /// What became of them.
    pub mode: StateMode,
    /// Those that are built, or under `cut` those that are cut. A pipeline has none that no output depends on.
    pub registers: u64,
    /// Cycles of the power clock for each cycle of the design's clock. Every input is held for as many.
    pub cycles_per_clock: u32,
    /// The input that loads a pipeline with its initial values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reset: Option<String>,
    /// Only if flip-flops or ports have levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system_clock: Option<SystemClock>,
    /// What stays conventional, and is in no deck and no figure.
    pub left_out: Vec<String>,
}

/// At the ramp of the deck.
#[derive(Clone, Copy, Serialize, JsonSchema)]
pub struct SystemClock {
    /// From one active edge to the next.
    pub period_s: f64,
    /// From the active edge to the start of the first power clock's rise. Levels must settle within it.
    pub lead_s: f64,
}

impl StateFigures {
    /// `None` for a design that has no registers, unless it has boundary cells.
    pub fn new(
        mapped: &Mapped,
        timing: Option<Timing>,
        cut_registers: usize,
        left_out: &[String],
    ) -> Option<StateFigures> {
        let state = mapped.state();
        let system_clock = timing.and_then(|timing| {
            let ticks = [f64::from(timing.period), timing.clocks[0].start - timing.system_edge?];
            let [period_s, lead_s] = ticks.map(|ticks| tidy(ticks * timing.ramp_s));
            Some(SystemClock { period_s, lead_s })
        });
        (state.is_some() || cut_registers > 0).then(|| StateFigures {
            mode: mapped.mode(),
            registers: state.map_or(cut_registers, |state| state.registers()) as u64,
            cycles_per_clock: state.map_or(1, |state| state.cycles_per_clock),
            reset: state.and_then(|state| Some(mapped.interface.inputs[state.reset?].clone())),
            system_clock,
            left_out: left_out.to_vec(),
        })
    }

    /// Registers add up over the instances of each module, and the timing is that of the slowest.
    pub fn sum<'a>(parts: impl Iterator<Item = (u64, &'a StateFigures)> + Clone) -> Option<StateFigures> {
        let slowest = parts.clone().map(|(_, part)| part).max_by_key(|part| part.cycles_per_clock)?;
        Some(StateFigures {
            registers: parts
                .clone()
                .map(|(copies, part)| copies.saturating_mul(part.registers))
                .fold(0, u64::saturating_add),
            left_out: parts.flat_map(|(_, part)| part.left_out.clone()).collect(),
            ..slowest.clone()
        })
    }
}
