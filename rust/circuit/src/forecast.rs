//! What a circuit takes from the supply at a rate: its heat, its generator's share, and what to do if it fails.

use renesis_net::{Logic, Mapped};
use renesis_tech::{Channel, Family, Schedule};

use crate::generator::{Design, Subject};
use crate::predict::{DEFAULT_STEPS, PredictError, Prediction, predict};
use crate::{ClosedForm, DeckParams, Generator, built, choose_clamps};

/// Heat below this share of the circulated energy is no larger than what the solver's steps leave over.
const RESOLVED_SHARE: f64 = 3e-4;
/// Inner junctions can double what the rails circulate. More than this flows straight through.
const MOST_CIRCULATED: f64 = 3.0;
const SLOWEST_CHECKED_RAMP_S: f64 = 1e-6;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The heat is that on ideal clocks. The samples are those on the generator's waveforms, if there is one.
    pub prediction: Prediction,
    pub generator: Option<Generator>,
    /// The share of the circulated energy that the generator loses.
    pub clock_loss: f64,
    pub caveats: Vec<Caveat>,
}

/// Why a figure deserves less trust than usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Caveat {
    NoLeakage,
    CoarseTables,
    OwnDevices,
    SlowRamps,
    TinyHeat,
    ShortCircuit,
    Stall,
    Fails,
}

/// A change under which a failing circuit was solved again, and worked.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Remedy {
    RateHz(f64),
    SupplyV(f64),
    LowThresholds,
    StandardThresholds,
}

impl Caveat {
    pub fn text(self) -> &'static str {
        match self {
            Caveat::NoLeakage => {
                "these devices have no current below the threshold, which flatters slow circuits and low supplies"
            }
            Caveat::CoarseTables => {
                "these devices switch off more sharply than the solver's tables can follow: confirm the heat in ngspice"
            }
            Caveat::OwnDevices => {
                "the solver has been checked on the processes that ship, and not on this one: confirm the heat in ngspice"
            }
            Caveat::SlowRamps => {
                "on ramps over 1 us, the solver and the deck can each be a third off or more"
            }
            Caveat::TinyHeat => "the heat is too small a part of the circulated energy to be resolved well",
            Caveat::ShortCircuit => {
                "a current runs from the clocks to ground, and its heat turns on a few millivolts: confirm it in ngspice"
            }
            Caveat::Stall => {
                "on these devices a latch can hold a generator's phase at its threshold: confirm the total and the verdict in ngspice"
            }
            Caveat::Fails => "the heat of a circuit that fails is rough, and compares with nothing",
        }
    }
}

impl Forecast {
    /// Without a generator in `params` or a `clock_loss`, the closed form of the usual one for a large block is taken.
    pub fn new(
        mapped: &Mapped,
        source: &Logic,
        family: &Family,
        params: &DeckParams,
        clock_loss: Option<f64>,
    ) -> Result<Forecast, PredictError> {
        Forecast::solve(mapped, source, family, params, clock_loss, false)
    }

    /// Also detunes a generator, and designs it for other numbers of copies.
    pub fn thorough(
        mapped: &Mapped,
        source: &Logic,
        family: &Family,
        params: &DeckParams,
        clock_loss: Option<f64>,
    ) -> Result<Forecast, PredictError> {
        Forecast::solve(mapped, source, family, params, clock_loss, true)
    }

    fn solve(
        mapped: &Mapped,
        source: &Logic,
        family: &Family,
        params: &DeckParams,
        clock_loss: Option<f64>,
        is_thorough: bool,
    ) -> Result<Forecast, PredictError> {
        let ideal = DeckParams { generator: None, ..params.clone() };
        let (mut prediction, mut generator) = (predict(mapped, source, family, &ideal, DEFAULT_STEPS)?, None);
        let clock_loss = match (params.generator, clock_loss) {
            (Some(asked), _) => {
                let subject = Subject { mapped, source, family, params };
                let (made, shaped) =
                    Generator::new(subject, &Design::new(subject, asked)?, &prediction, is_thorough)?;
                (prediction.outputs, prediction.gates, prediction.wrong) =
                    (shaped.outputs, shaped.gates, shaped.wrong);
                let lost_fj = generator.insert(made).losses.total() * 1e15 - prediction.sharp_fj;
                lost_fj / (prediction.circulated_fj - prediction.sharp_fj).max(f64::MIN_POSITIVE)
            }
            (None, Some(share)) => share,
            (None, None) => {
                let schedule = Schedule::of(mapped, family);
                ClosedForm::usual(mapped.clocking, &params.process)?
                    .loss(prediction.ramp_s, schedule.period() / schedule.pulses_per_vector())
            }
        };
        let switched_fj = 1e3 * built(mapped, family, &params.process).switched_pj;
        let caveats = [
            (Caveat::NoLeakage, params.process.square_law(Channel::N).is_some()),
            (Caveat::CoarseTables, prediction.is_coarse),
            (Caveat::OwnDevices, !params.process.is_shipped()),
            (Caveat::SlowRamps, prediction.ramp_s > SLOWEST_CHECKED_RAMP_S),
            (Caveat::TinyHeat, prediction.heat.total_fj() < RESOLVED_SHARE * prediction.circulated_fj),
            (
                Caveat::ShortCircuit,
                prediction.works() && prediction.circulated_fj > MOST_CIRCULATED * switched_fj,
            ),
            (Caveat::Stall, generator.as_ref().is_some_and(|built| built.may_stall)),
            (Caveat::Fails, !prediction.works()),
        ];
        Ok(Forecast {
            clock_loss,
            generator,
            caveats: caveats.into_iter().filter_map(|(caveat, applies)| applies.then_some(caveat)).collect(),
            prediction,
        })
    }

    /// Only ideal clocks, whose loss is 0, take back sharp pulses.
    pub fn generator_fj(&self) -> f64 {
        let Prediction { circulated_fj, sharp_fj, .. } = self.prediction;
        if self.clock_loss == 0.0 { 0.0 } else { self.clock_loss * (circulated_fj - sharp_fj) + sharp_fj }
    }

    pub fn total_fj(&self) -> f64 {
        self.prediction.heat.total_fj() + self.generator_fj()
    }
}

impl Remedy {
    /// The first of a few single changes to `params`, which has a rate, that gives the circuit `margin_v`.
    pub fn find(
        mapped: &Mapped,
        source: &Logic,
        family: &Family,
        params: &DeckParams,
        margin_v: f64,
    ) -> Option<Remedy> {
        let (process, rate_hz) = (&params.process, params.rate_hz?);
        let thresholds =
            if family.low_threshold { Remedy::StandardThresholds } else { Remedy::LowThresholds };
        let candidates = [
            Some(Remedy::RateHz(rate_hz / 3.0)),
            Some(Remedy::RateHz(rate_hz / 10.0)),
            (process.supply_v() != process.nominal_supply_v())
                .then_some(Remedy::SupplyV(process.nominal_supply_v())),
            Some(Remedy::RateHz(rate_hz / 100.0)),
            process.has_low_threshold().then_some(thresholds),
            // Floating rails leak, so a circuit can also be too slow.
            Some(Remedy::RateHz(rate_hz * 10.0)),
            Some(Remedy::RateHz(rate_hz * 1000.0)),
            Some(Remedy::RateHz(rate_hz / 1000.0)),
        ];
        candidates.into_iter().flatten().find(|remedy| {
            let (mut mapped, mut family, mut params) = (mapped.clone(), family.clone(), params.clone());
            match *remedy {
                Remedy::RateHz(rate_hz) => params.rate_hz = Some(rate_hz),
                Remedy::SupplyV(supply_v) => params.process = params.process.with_supply(supply_v),
                Remedy::LowThresholds | Remedy::StandardThresholds => family.low_threshold ^= true,
            }
            choose_clamps(&mut mapped, &family, &params.process);
            Forecast::new(&mapped, source, &family, &params, Some(0.0))
                .is_ok_and(|forecast| forecast.prediction.margin_v() >= Some(margin_v))
        })
    }
}
