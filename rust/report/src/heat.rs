//! A module at a rate: what the solver foresees for it, beside its rivals in static CMOS.

use std::sync::Arc;

use rayon::prelude::*;
use renesis_circuit::{Contest, DeckParams, Forecast, PredictError, Remedy, Rivals, Sample, built};
use renesis_net::{Clocking, Design, Mapped};
use renesis_tech::Family;

use crate::origins::{gate_name, origins};
use crate::wording::format_hertz;

/// The rates of a curve, in half decades from the one that was asked for.
const CURVE_STEPS: std::ops::RangeInclusive<i32> = -4..=4;
/// Transistors times vectors for each rate of a curve. A larger circuit gets fewer vectors, down to the second.
const CURVE_BUDGET: u64 = 50_000;
const LEAST_CURVE_VECTORS: usize = 2;
/// A margin below this share of the supply is no more than the solver's error, or what other vectors would take.
const THIN_MARGIN: f64 = 0.025;

#[derive(Clone, Debug)]
pub struct Heat {
    pub rate_hz: f64,
    pub params: DeckParams,
    /// As the user gave it.
    pub clock_loss: Option<f64>,
    pub forecast: Forecast,
    pub contest: Arc<Contest>,
    pub rivals: Rivals,
}

/// The same comparison at other rates.
pub struct Curve {
    pub vectors: usize,
    /// By ascending rate. One that no ramp can give is left out.
    pub points: Vec<(f64, Forecast, Rivals)>,
}

/// The rivals of `source`, which may use all that the search for `mapped` has learnt of its structure.
pub fn contest(source: &Design, mapped: &Mapped, family: &Family, params: &DeckParams) -> Arc<Contest> {
    let structures = renesis_map::structures(&source.logic, mapped);
    Arc::new(Contest::new(structures, mapped, params, family.bill.pad_ff))
}

impl Heat {
    pub fn curve(&self, mapped: &Mapped, source: &Design, family: &Family) -> Result<Curve, PredictError> {
        let affordable = CURVE_BUDGET / built(mapped, family, &self.params.process).transistors.max(1);
        let vectors = self.params.vectors.min((affordable as usize).max(LEAST_CURVE_VECTORS));
        let contest = Contest::clone(&self.contest).with_vectors(vectors);
        let point = |step: i32| {
            let (rate_hz, mut params) =
                (self.rate_hz * 10f64.powf(f64::from(step) / 2.0), self.params.clone());
            (params.rate_hz, params.vectors) = (Some(rate_hz), vectors);
            match Forecast::new(mapped, &source.logic, family, &params, self.clock_loss) {
                Err(PredictError::Deck(_)) => None,
                forecast => Some(forecast.and_then(|found| Ok((rate_hz, found, contest.rivals(rate_hz)?)))),
            }
        };
        Ok(Curve {
            vectors,
            points: CURVE_STEPS.into_par_iter().filter_map(point).collect::<Result<_, _>>()?,
        })
    }

    /// If the circuit fails or nearly does: where, and what to change. That takes the solver a few more runs.
    pub fn warning(&self, module: &str, mapped: &Mapped, source: &Design, family: &Family) -> Option<String> {
        let (prediction, least_v) = (&self.forecast.prediction, THIN_MARGIN * self.params.process.supply_v());
        let outputs = prediction.outputs.iter().copied().enumerate();
        let worst = outputs.min_by(|one, other| one.1.margin_v.total_cmp(&other.1.margin_v));
        let (output, at_output) = worst.filter(|(_, sample)| sample.margin_v < least_v)?;
        let (kind, name, Sample { vector, expected, true_v, false_v, .. }) =
            match prediction.first_gate_below(if prediction.works() { least_v } else { 0.0 }) {
                Some((gate, sample)) => ("gate", gate_name(mapped, &origins(mapped, source), gate), sample),
                None => ("output", mapped.interface.outputs[output].clone(), at_output),
            };
        let [true_v, false_v] = [true_v, false_v].map(|volts| (volts * 100.0).round() / 100.0 + 0.0);
        let record = |low: bool| format!("set `low_threshold = {low}` in a copy of the family's record");
        let advice = match Remedy::find(mapped, &source.logic, family, &self.params, least_v) {
            Some(Remedy::RateHz(rate_hz)) => format!("It works at a rate of {}", format_hertz(rate_hz)),
            Some(Remedy::SupplyV(supply_v)) => format!("It works at a supply of {supply_v} V"),
            Some(Remedy::LowThresholds) => format!("It works on low-threshold devices: {}", record(true)),
            Some(Remedy::StandardThresholds) => format!("It works on standard devices: {}", record(false)),
            _ if mapped.clocking == Clocking::Unbalanced => "Unbalanced clocking cannot work".to_owned(),
            _ => "No other rate or threshold that was tried cures it: choose another family".to_owned(),
        };
        Some(format!(
            "module `{}` {} in {} on {} at {}: {kind} `{}` should be {} for vector {vector}, and its rails are at \
             {true_v:.2} V and {false_v:.2} V. {advice}",
            module.escape_debug(),
            if prediction.works() { "has almost no margin, and may FAIL" } else { "is predicted to FAIL" },
            family.name.escape_debug(),
            self.params.process.name(),
            format_hertz(self.rate_hz),
            name.escape_debug(),
            u8::from(expected),
        ))
    }
}
