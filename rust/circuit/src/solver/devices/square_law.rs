//! The Shichman-Hodges transistor with body effect and linear capacitors, as SPICE's level 1.

use renesis_tech::SquareLaw;
use wide::f32x4;

use super::{Bias, Response};

/// Below the threshold this model has no current at all, and so no logarithm.
const FLOOR_S: f32 = 1e-15;

pub fn respond(law: &SquareLaw, Bias { low, drop, gate }: Bias) -> Response {
    let [threshold, gain, gamma, phi, lambda] =
        [law.threshold_v, law.gain, law.gamma, law.phi_v, law.lambda].map(|value| value as f32);
    // Under forward bias SPICE goes on along the tangent.
    let (root, slope) = if low >= 0.0 {
        let root = (phi + low).sqrt();
        (root, 0.5 / root)
    } else {
        (phi.sqrt() + low * 0.5 / phi.sqrt(), 0.5 / phi.sqrt())
    };
    let overdrive = (gate - threshold - gamma * (root - phi.sqrt())).max(0.0);
    let (shape, by_overdrive, by_drop) = if drop < overdrive {
        (overdrive - drop / 2.0, 1.0, -0.5)
    } else if overdrive > 0.0 {
        let ratio = overdrive / drop;
        (overdrive * ratio / 2.0, ratio, -ratio * ratio / 2.0)
    } else {
        (0.0, 0.0, 0.0)
    };
    let stretched = gain * (1.0 + lambda * drop);
    let conductance = stretched * shape + FLOOR_S;
    let by_gate = stretched * by_overdrive / conductance;

    let [overlap, bulk, junction] =
        [law.overlap_ff, law.gate_to_bulk_ff, law.junction_ff].map(|value| value as f32);
    let charge_by_low = f32x4::from([0.0, junction, junction, bulk]);
    let charge_by_drop = f32x4::from([0.0, junction + overlap, 0.0, -overlap]);
    let charge_by_gate = f32x4::from([0.0, -overlap, -overlap, bulk + 2.0 * overlap]);
    let first = |value: f32| f32x4::from([value, 0.0, 0.0, 0.0]);
    Response {
        value: first(conductance.ln()) + charge_by_low * low + charge_by_drop * drop + charge_by_gate * gate,
        by_low: first(-by_gate * gamma * slope) + charge_by_low,
        by_drop: first((stretched * by_drop + gain * lambda * shape) / conductance) + charge_by_drop,
        by_gate: first(by_gate) + charge_by_gate,
    }
}
