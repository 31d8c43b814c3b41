//! A transistor of a block: its state, and its tangent at given voltages, whichever way it is turned.

use renesis_tech::Channel;
use wide::{CmpLt, f32x4};

use super::board::Board;
use super::devices::Bias;

pub const FEMTO: f32 = 1e15;

/// A transistor about one point of Newton's method.
#[derive(Clone, Copy, Default)]
pub struct Tangent {
    /// The logarithm of the conductance and the three charges.
    pub value: f32x4,
    /// Conductances in fC per volt and second: at the end of the step, over it, and the slope of that in the logarithm.
    pub last: f32,
    mean: f32,
    by_log: f32,
    /// [`Tangent::current`] at that point.
    pub current: f64,
    pub current_slopes: [f64; 3],
}

pub struct Transistor {
    /// Nothing, then the charges on the drain, the source and the gate after the last step.
    pub charges: f32x4,
    /// The last look-up: its voltages, its values, and how each follows the three terminals. It serves for
    /// voltages near those, as in SPICE's bypass.
    known_at: f32x4,
    known: f32x4,
    pub slopes: [f32x4; 3],
    /// The drain, the source and the gate, as places in the block.
    pub ends: [u32; 3],
    pub is_p: bool,
    pub log_siemens: f32,
}

impl Transistor {
    pub fn new(channel: Channel, ends: [u32; 3]) -> Transistor {
        Transistor {
            charges: f32x4::ZERO,
            known_at: f32x4::splat(f32::MAX),
            known: f32x4::ZERO,
            slopes: [f32x4::ZERO; 3],
            ends,
            is_p: channel == Channel::P,
            log_siemens: 0.0,
        }
    }

    /// Takes the device's values and slopes at these voltages.
    #[inline(always)]
    fn look_up(&mut self, board: &Board, [drain, source, gate]: [f64; 3]) {
        let (sign, bulk_v) = if self.is_p { (-1.0, board.supply_v) } else { (1.0, 0.0) };
        let is_reversed = sign * (drain - source) < 0.0;
        let low = if is_reversed { drain } else { source };
        let drop = (drain - source).abs();
        let bias = Bias {
            low: (sign * (low - bulk_v)) as f32,
            drop: drop as f32,
            gate: (sign * (gate - low)) as f32,
        };
        let response = board.devices.0[usize::from(self.is_p)].respond(bias);
        let by_low_end = response.by_low - response.by_drop - response.by_gate;
        let (mut value, mut slopes) = (response.value, [response.by_drop, by_low_end, response.by_gate]);
        if is_reversed {
            let swapped = |vector: f32x4| {
                let [log, high, low, gate] = vector.to_array();
                f32x4::from([log, low, high, gate])
            };
            (value, slopes) = (swapped(value), [slopes[1], slopes[0], slopes[2]].map(swapped));
        }
        // For a pFET, the charges and the voltages are negated, but not the conductance.
        let sign = sign as f32;
        value *= f32x4::from([1.0, sign, sign, sign]);
        slopes = slopes.map(|slope| slope * f32x4::from([sign, 1.0, 1.0, 1.0]));
        (self.known, self.slopes) = (value, slopes);
    }

    #[inline(always)]
    fn value(&mut self, board: &Board, [drain, source, gate]: [f64; 3]) -> f32x4 {
        let volts = f32x4::from([drain as f32, source as f32, gate as f32, 0.0]);
        let moved = volts - self.known_at;
        if moved.abs().cmp_lt(f32x4::splat(board.bypass_v)).all() {
            let [drain, source, gate, _] = moved.to_array();
            return self.known + self.slopes[0] * drain + self.slopes[1] * source + self.slopes[2] * gate;
        }
        self.look_up(board, [drain, source, gate]);
        self.known_at = volts;
        self.known
    }
}

/// The tangents of `fets` at the voltages of their block. Short loops, and four conductances at a time, keep the
/// processor from waiting on one long chain of results.
pub fn take_tangents(fets: &mut [Transistor], board: &Board, volts: &[f64], tangents: &mut Vec<Tangent>) {
    tangents.clear();
    tangents.extend(fets.iter_mut().map(|fet| Tangent {
        value: fet.value(board, fet.ends.map(|end| volts[end as usize])),
        ..Tangent::default()
    }));
    for (fets, tangents) in fets.chunks(4).zip(tangents.chunks_mut(4)) {
        let lanes = [0, 1, 2, 3].map(|lane| lane.min(fets.len() - 1));
        let from_log = f32x4::from(lanes.map(|lane| fets[lane].log_siemens));
        let to_log = f32x4::from(lanes.map(|lane| tangents[lane].value.to_array()[0])).fast_min(f32x4::ZERO);
        let [last, mean, by_log] = conductances(from_log, to_log).map(|siemens| (siemens * FEMTO).to_array());
        for (lane, tangent) in tangents.iter_mut().enumerate() {
            (tangent.last, tangent.mean, tangent.by_log) = (last[lane], mean[lane], by_log[lane]);
        }
    }
}

impl Tangent {
    /// From drain to source with `across` between them, as a mean over the step, in fC a second; and how that
    /// follows the three terminals.
    #[inline(always)]
    pub fn current(&self, fet: &Transistor, across: f64) -> (f64, [f64; 3]) {
        let (mean, by_log) = (f64::from(self.mean), f64::from(self.by_log) * across);
        let [by_drain, by_source, by_gate] = fet.slopes.map(|slope| by_log * f64::from(slope.to_array()[0]));
        (mean * across, [by_drain + mean, by_source - mean, by_gate])
    }
}

/// For a step in which the logarithm moves steadily: the conductance at its end, the mean, and the slope of that in
/// the last logarithm. With the first alone, a switch would close up to a step early, and hide a part of its
/// threshold loss.
#[inline(always)]
fn conductances(from_log: f32x4, to_log: f32x4) -> [f32x4; 3] {
    let (last, rise) = (exp(to_log), to_log - from_log);
    let is_level = rise.abs().cmp_lt(f32x4::splat(0.1));
    let per_rise = f32x4::ONE / is_level.blend(f32x4::ONE, rise);
    let mean = is_level.blend(last - last * rise * 0.5, (last - exp(from_log)) * per_rise);
    [last, mean, is_level.blend(last * 0.5, (last - mean) * per_rise)]
}

/// To a part in ten thousand, at a fraction of the library's time. `power` must be below 80.
#[inline(always)]
fn exp(power: f32x4) -> f32x4 {
    let octaves = power.fast_max(f32x4::splat(-80.0)) * std::f32::consts::LOG2_E + 127.0;
    let whole = octaves.fast_trunc_int();
    let part = octaves - whole.round_float();
    let scale = f32x4::from((whole << 23_i32).to_array().map(|bits| f32::from_bits(bits as u32)));
    scale * (((part * 0.078_099_2 + 0.226_067_2) * part + 0.695_833_6) * part + 1.0)
}
