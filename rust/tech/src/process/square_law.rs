//! SPICE's level 1 transistor, where a process uses no more of it than a closed form covers.

use super::Device;
use super::card::{self, Statement};

const KNOWN: [&str; 14] =
    ["level", "vto", "kp", "gamma", "phi", "lambda", "cgso", "cgdo", "cgbo", "cbd", "cbs", "mj", "fc", "is"];
const NOMINAL_KELVIN: f64 = 300.15;
const VOLTS_PER_KELVIN: f64 = 8.617_087e-5;

/// As an nFET: a pFET has the same figures with every voltage negated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SquareLaw {
    pub threshold_v: f64,
    /// kp · W / L, in A/V².
    pub gain: f64,
    pub gamma: f64,
    pub phi_v: f64,
    pub lambda: f64,
    /// From the gate to each end of the channel.
    pub overlap_ff: f64,
    pub gate_to_bulk_ff: f64,
    pub junction_ff: f64,
}

impl SquareLaw {
    pub(super) fn of(device: &Device, models: &str, celsius: f64) -> Option<SquareLaw> {
        let (statements, call): (Vec<Statement>, _) =
            (card::statements(models).collect(), Statement::new(&device.call));
        let model = statements.iter().find(|line| line.word(1) == call.word(0))?;
        let is_plain = device.element.eq_ignore_ascii_case(&'M')
            && statements.iter().all(|line| line.word(0) == ".model")
            && call.names().iter().all(|name| name == "w" || name == "l")
            && model
                .names()
                .iter()
                .all(|name| KNOWN.contains(&name.as_str()) && model.number(name).is_some());
        let or = |name, default| model.number(name).unwrap_or(default);
        // The ends must be alike, and the junctions linear.
        let has_linear_ends = or("cgso", 0.0) == or("cgdo", 0.0)
            && or("cbd", 0.0) == or("cbs", 0.0)
            && (or("cbd", 0.0) == 0.0 || or("mj", 0.5) == 0.0);
        let (width, length) = (call.number("w")?, call.number("l")?);
        let sign = if model.word(2) == "pmos" { -1.0 } else { 1.0 };
        let law = SquareLaw {
            threshold_v: sign * or("vto", 0.0),
            gain: or("kp", 2e-5) * width / length,
            gamma: or("gamma", 0.0),
            phi_v: or("phi", 0.6),
            lambda: or("lambda", 0.0),
            overlap_ff: or("cgso", 0.0) * width * 1e15,
            gate_to_bulk_ff: or("cgbo", 0.0) * length * 1e15,
            junction_ff: or("cbd", 0.0) * 1e15,
        };
        (is_plain && has_linear_ends && or("level", 1.0) == 1.0).then(|| law.warmed(celsius + 273.15, sign))
    }

    /// Mobility falls with T^1.5, and the surface potential and the threshold follow the band gap.
    fn warmed(self, kelvin: f64, sign: f64) -> SquareLaw {
        let gap_v = |kelvin: f64| 1.16 - 7.02e-4 * kelvin * kelvin / (kelvin + 1108.0);
        let ratio = kelvin / NOMINAL_KELVIN;
        let phi_v = ratio * (self.phi_v - gap_v(NOMINAL_KELVIN)) + gap_v(kelvin)
            - 3.0 * VOLTS_PER_KELVIN * kelvin * ratio.ln();
        let shift_v = self.gamma * (phi_v.sqrt() - self.phi_v.sqrt())
            + (phi_v - self.phi_v) / 2.0
            + sign * (gap_v(NOMINAL_KELVIN) - gap_v(kelvin)) / 2.0;
        SquareLaw {
            threshold_v: self.threshold_v + shift_v,
            gain: self.gain / ratio.powf(1.5),
            phi_v,
            ..self
        }
    }
}
