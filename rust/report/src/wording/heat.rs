//! What the summaries and the pages say of heat.

use renesis_circuit::Thresholds;

use super::generator;
use super::numbers::three_digits;
use crate::json::heat::{HeatFigures, RivalFigures};

/// What no total counts.
pub const LEFT_OUT: &str = "the generator's controller and oscillator, and the wiring of all clocks";

/// The same, for figures that may have a generator.
pub fn left_out(heat: &HeatFigures) -> &'static str {
    match &heat.generator {
        _ if heat.controller_j.is_none() => LEFT_OUT,
        Some(generator) if generator.steps.is_some() => {
            "the oscillator, start-up, the inputs' drivers, and the wiring of all clocks"
        }
        _ => "the oscillator, a tuning loop, start-up, the inputs' drivers, and the wiring of all clocks",
    }
}

pub fn loss(heat: &HeatFigures) -> String {
    if let Some(built) = &heat.generator {
        return generator::title(built, heat.clock_loss);
    }
    match (heat.clock_loss, heat.clock_loss_is_given) {
        (loss, _) if heat.controller_j.is_some() => {
            format!("a loss of {}%, in a generator for each", three_digits(100.0 * loss))
        }
        (0.0, _) => "ideal clocks".to_owned(),
        (loss, true) => format!("a loss of {}%, as given", three_digits(100.0 * loss)),
        (loss, false) => format!("a loss of {}%, usual for a large block", three_digits(100.0 * loss)),
    }
}

pub fn supply(rival: &RivalFigures) -> String {
    let thresholds = match rival.thresholds {
        Thresholds::Standard => "",
        Thresholds::LowNfets => " with low-threshold nFETs",
        _ => " with low thresholds",
    };
    format!("{} V{thresholds}", rival.supply_v)
}

/// Which of the two takes less from the supply, with any controller.
pub fn winner(heat: &HeatFigures, rival: &RivalFigures) -> String {
    match (heat.total_j + heat.controller_j.unwrap_or_default()) / rival.energy_j {
        _ if !heat.works => "the adiabatic circuit fails".to_owned(),
        ratio if !ratio.is_normal() || ratio < 0.0 => "nothing to compare".to_owned(),
        ratio if ratio < 1.0 => format!("adiabatic wins {}-fold", three_digits(1.0 / ratio)),
        ratio => format!("CMOS wins {}-fold", three_digits(ratio)),
    }
}
