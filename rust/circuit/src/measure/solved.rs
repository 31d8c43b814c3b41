//! The trials of a sweep on the built-in solver.

use renesis_net::{Interface, Logic, Mapped};
use renesis_tech::Family;

use super::{CMOS_STEPS, Measurement, WrongSample};
use crate::predict::{PredictError, Prediction, Run, predict};
use crate::solver::Devices;
use crate::{DeckParams, cmos};

/// What [`Trial::adiabatic`](super::Trial::adiabatic) would give, with `steps` time steps per ramp.
pub fn solve_adiabatic(
    mapped: &Mapped,
    source: &Logic,
    family: &Family,
    params: &DeckParams,
    steps: u32,
) -> Result<Measurement, PredictError> {
    Ok(measurement(&predict(mapped, source, family, params, steps)?, &mapped.interface, params))
}

/// What [`Trial::static_cmos`](super::Trial::static_cmos) would give.
pub fn solve_static_cmos(
    source: &Logic,
    mapped: &Mapped,
    family: &Family,
    params: &DeckParams,
) -> Result<Measurement, PredictError> {
    let frame = &cmos::Frame::of(mapped);
    let (process, stimulus) = (&params.process, &frame.stimulus(source, params));
    let (circuit, ramp_s) = cmos::build(source, frame, process, family.bill.pad_ff, stimulus);
    let devices = &Devices::of(process)?;
    let run = Run { circuit: &circuit, stimulus, process, devices, ramp_s, steps: CMOS_STEPS };
    Ok(measurement(&run.predict(None), &mapped.interface, params))
}

fn measurement(prediction: &Prediction, interface: &Interface, params: &DeckParams) -> Measurement {
    let wrong = prediction.wrong.iter().map(|(output, sample)| WrongSample {
        vector: sample.vector,
        output: interface.outputs[*output].escape_debug().to_string(),
        rails_v: [sample.true_v, sample.false_v],
        expected: sample.expected,
    });
    Measurement {
        energy_j: prediction.heat.total_fj() * 1e-15,
        charge_c: prediction.circulated_fj * 1e-15 / params.process.supply_v(),
        samples: interface.outputs.len() * params.vectors,
        wrong: wrong.collect(),
    }
}
