//! What a generator loses, without designing one.

use renesis_net::Clocking;
use renesis_tech::Process;

use super::kit::Kit;
use super::{GeneratorKind, GeneratorParams, half_sine, resonant, stepwise};
use crate::solver::DeviceError;

/// The share of the circulated energy that a generator loses on a block so large that its pins, its smallest switches
/// and its controller do not count, and whose loads are steady. Once it is made, asking it costs microseconds.
#[derive(Clone)]
pub struct ClosedForm {
    pub(super) kit: Kit,
    pub(super) params: GeneratorParams,
}

impl ClosedForm {
    pub fn new(params: GeneratorParams, process: &Process) -> Result<ClosedForm, DeviceError> {
        Ok(ClosedForm { kit: Kit::of(process)?, params })
    }

    /// That of the kind which suits `clocking`, with the default coil.
    pub fn usual(clocking: Clocking, process: &Process) -> Result<ClosedForm, DeviceError> {
        let kind =
            if clocking == Clocking::Retractile { GeneratorKind::HalfSine } else { GeneratorKind::Resonant };
        ClosedForm::new(GeneratorParams::new(kind), process)
    }

    /// For ideal clocks with so many ramps of `ramp_s` in a cycle.
    pub fn loss(&self, ramp_s: f64, ticks: u32) -> f64 {
        let (ClosedForm { kit, params }, period_s) = (self, ramp_s * f64::from(ticks));
        let share = match params.kind {
            GeneratorKind::Resonant => resonant::loss(kit, params.coil_q, ramp_s),
            GeneratorKind::HalfSine => half_sine::loss(kit, params.coil_q, ramp_s, period_s),
            GeneratorKind::Stepwise => stepwise::loss(kit, params.steps, ramp_s, period_s),
        };
        share.min(1.0)
    }
}
