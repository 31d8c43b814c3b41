//! A device as a table over its three voltages, read by trilinear interpolation.
//!
//! An entry is one vector register, and the gate voltage, which changes fastest, runs along memory. So a
//! look-up touches four pairs of neighbours.

use wide::f32x4;

use super::{Bias, Response};

/// One of the table's voltages, in shares of its span, which is the highest supply that it serves.
pub struct Axis {
    pub first: f32,
    pub step: f32,
    pub points: usize,
}

impl Axis {
    pub fn at(&self, point: usize) -> f32 {
        self.first + self.step * point as f32
    }

    /// The interval nearest to `share`, and the place in it. Beyond the ends that is an extrapolation.
    #[inline(always)]
    fn locate(&self, share: f32) -> (usize, f32) {
        let place = (share - self.first) * (1.0 / self.step);
        let interval = (place as i32).clamp(0, self.points as i32 - 2);
        (interval as usize, place - interval as f32)
    }
}

/// Coupling pushes floating nodes a little beyond the supplies.
pub const LOW: Axis = Axis { first: -0.25, step: 1.0 / 12.0, points: 19 };
/// Of the square root of the drop: an adiabatic switch spends its life near none.
pub const ROOT_OF_DROP: Axis = Axis { first: 0.0, step: 0.06, points: 21 };
/// 25 mV at 1.8 V, which is about the thermal voltage.
pub const GATE: Axis = Axis { first: -4.0 / 3.0, step: 1.0 / 72.0, points: 193 };
const RESPONSES: usize = LOW.points * ROOT_OF_DROP.points * GATE.points;
/// After the responses comes, for each low end and gate voltage, the power that one end leaks to the bulk.
pub const ENTRIES: usize = RESPONSES + LOW.points * GATE.points;

/// No real device's current grows by more than e in a thermal voltage, even in the cold.
const STEEPEST_PER_V: f32 = 100.0;

pub struct Table {
    entries: Box<[f32x4; ENTRIES]>,
    per_volt: f32,
}

impl Table {
    pub fn new(entries: &[[f32; 4]], span_v: f64) -> Option<Table> {
        let entries: Box<[f32x4]> = entries.iter().copied().map(f32x4::from).collect();
        Some(Table { entries: entries.try_into().ok()?, per_volt: 1.0 / span_v as f32 })
    }

    #[inline(always)]
    pub fn respond(&self, bias: Bias) -> Response {
        let (low, along_low) = LOW.locate(bias.low * self.per_volt);
        let (gate, along_gate) = GATE.locate(bias.gate * self.per_volt);
        let share = bias.drop * self.per_volt;
        let (drop, _) = ROOT_OF_DROP.locate(share.sqrt());
        let [near, far] = [drop, drop + 1].map(|point| ROOT_OF_DROP.at(point).powi(2));
        let per_share = 1.0 / (far - near);
        let along_drop = (share - near) * per_share;

        let along =
            |first: f32x4, second: f32x4, place: f32| (first + (second - first) * place, second - first);
        let plane = |low: usize| {
            let start = (low * ROOT_OF_DROP.points + drop) * GATE.points + gate;
            let row = |at: usize| along(self.entries[at], self.entries[at + 1], along_gate);
            let ((near, near_by_gate), (far, far_by_gate)) = (row(start), row(start + GATE.points));
            let (value, by_drop) = along(near, far, along_drop);
            (value, by_drop, along(near_by_gate, far_by_gate, along_drop).0)
        };
        let (below, above) = (plane(low), plane(low + 1));
        let (value, by_low) = along(below.0, above.0, along_low);
        Response {
            value,
            by_low: by_low * (self.per_volt / LOW.step),
            by_drop: along(below.1, above.1, along_low).0 * (self.per_volt * per_share),
            by_gate: along(below.2, above.2, along_low).0 * (self.per_volt / GATE.step),
        }
    }

    /// In watts, for an end of the channel at `end` with the gate at `gate` above that.
    pub fn bulk_leakage(&self, end: f32, gate: f32) -> f32 {
        let nearest = |axis: &Axis, volts: f32| {
            let (interval, place) = axis.locate(volts * self.per_volt);
            interval + usize::from(place > 0.5)
        };
        self.entries[RESPONSES + nearest(&LOW, end) * GATE.points + nearest(&GATE, gate)].to_array()[0]
    }

    pub fn is_coarse(&self) -> bool {
        let slope = |point| {
            let gate = (GATE.at(point) + GATE.step / 2.0) / self.per_volt;
            self.respond(Bias { low: 0.0, drop: 0.5 / self.per_volt, gate }).by_gate.to_array()[0]
        };
        (GATE.points / 2..GATE.points - 1).any(|point| slope(point) > STEEPEST_PER_V)
    }
}
