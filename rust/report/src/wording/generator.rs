//! What the summaries and the pages say of a generator.

use renesis_circuit::DETUNING;

use super::numbers::{format_hertz, si, three_digits};
use crate::json::generator::{GeneratorFigures, LossCauses};

/// A word and a phrase for each cause, with its energy.
pub fn causes(causes: &LossCauses) -> [(&'static str, &'static str, f64); 8] {
    [
        ("coils", "the resistance of the coils", causes.coils_j),
        ("pins", "the resistance of the pins", causes.pins_j),
        ("ramps", "the switches that make ramps or steps", causes.ramps_j),
        ("holds", "topping phases up and holding them", causes.holds_j),
        ("drivers", "the gate drivers", causes.drivers_j),
        ("leakage", "leakage through open switches", causes.leakage_j),
        ("sharp", "sharp pulses and levels", causes.sharp_j),
        ("shape", "the logic's heat on these waveforms, beyond that on ideal clocks", causes.shape_j),
    ]
}

pub fn copies(count: impl Into<u64>) -> String {
    match count.into() {
        1 => "1 copy".to_owned(),
        count => format!("{count} copies"),
    }
}

pub fn break_even(count: Option<u64>) -> String {
    count.map_or("at no size".to_owned(), |count| format!("from {}", copies(count)))
}

/// Labels with their words, for a summary.
pub fn lines(generator: &GeneratorFigures) -> Vec<(&'static str, String)> {
    let values = |kind: &str| -> Vec<f64> {
        generator.parts.iter().filter(|part| part.kind == kind).map(|part| part.value).collect()
    };
    let range = |kind: &str, unit: &str| {
        let values = values(kind);
        let [least, most] =
            [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).map(|value| si(value, unit)));
        let sizes = if least == most { most? } else { format!("{} to {}", least?, most?) };
        Some(format!("{} {kind}{} of {sizes}", values.len(), if values.len() == 1 { "" } else { "s" }))
    };
    let switches = generator.parts.iter().filter(|part| part.fingers.is_some()).count();
    let parts: Vec<String> = [range("coil", "H"), range("tank", "F"), Some(format!("{switches} switches"))]
        .into_iter()
        .flatten()
        .collect();
    let loads_f = || generator.phases.iter().map(|phase| phase.load_f);
    let load = format!(
        "{} to {} on {} phases, and {} of ballast",
        si(loads_f().fold(f64::MAX, f64::min), "F"),
        si(loads_f().fold(0.0, f64::max), "F"),
        generator.phases.len(),
        si(values("ballast").iter().fold(0.0, |sum, farads| sum + farads), "F")
    );
    let lost = causes(&generator.by_cause).into_iter().filter(|cause| cause.2 != 0.0);
    let lost: Vec<String> = lost.map(|(word, _, joules)| format!("{word} {}", si(joules, "J"))).collect();
    let detuned = generator.detuned_j.map(|joules| {
        ("detuned", format!("{} more if a coil is {}% off", si(joules, "J"), 100.0 * DETUNING))
    });
    [("lost in", lost.join(", ")), ("parts", parts.join(", ")), ("loads", load)]
        .into_iter()
        .chain(detuned)
        .collect()
}

pub fn controller(generator: &GeneratorFigures) -> String {
    format!("estimated from its gates, on an oscillator of {}", format_hertz(generator.oscillator_hz))
}

pub fn title(generator: &GeneratorFigures, loss: f64) -> String {
    let detail = generator.steps.map_or(format!("Q {}", generator.coil_q), |steps| format!("{steps} steps"));
    format!(
        "a loss of {}%, {} ({detail}) for {}",
        three_digits(100.0 * loss),
        generator.kind,
        copies(generator.copies)
    )
}
