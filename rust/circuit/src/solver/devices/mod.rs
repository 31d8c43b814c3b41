//! What a transistor does at given voltages: its conductance and the charges on its terminals.

mod cache;
mod characterise;
mod square_law;
mod table;

use std::sync::Arc;

use renesis_tech::{Channel, Process, SquareLaw};
use wide::f32x4;

pub use characterise::DeviceError;
use table::Table;

/// The voltages of an nFET whose bulk is at 0. A pFET's are negated, and count from the supply.
#[derive(Clone, Copy)]
pub struct Bias {
    /// The lower end of the channel.
    pub low: f32,
    /// From there to the other end.
    pub drop: f32,
    /// From there to the gate.
    pub gate: f32,
}

/// Each vector holds the logarithm of current over drop in siemens, and then the charges in fC on the high end,
/// the low end and the gate. In logarithms, the current below the threshold is a straight line.
pub struct Response {
    pub value: f32x4,
    pub by_low: f32x4,
    pub by_drop: f32x4,
    pub by_gate: f32x4,
}

#[derive(Clone)]
pub enum Model {
    SquareLaw(SquareLaw),
    Table(Arc<Table>),
}

impl Model {
    #[inline(always)]
    pub fn respond(&self, bias: Bias) -> Response {
        match self {
            Model::SquareLaw(law) => square_law::respond(law, bias),
            Model::Table(table) => table.respond(bias),
        }
    }
}

/// A device at one [`Bias`].
pub struct Operating {
    pub siemens: f64,
    /// The charges on the high end of the channel and on the gate.
    pub high_c: f64,
    pub gate_c: f64,
}

/// The nFET and the pFET of a process at its corner and temperature.
#[derive(Clone)]
pub struct Devices(pub(super) [Model; 2]);

impl Devices {
    /// Runs ngspice for a device that has no closed form and is not in the cache.
    pub fn of(process: &Process) -> Result<Devices, DeviceError> {
        let model = |channel| match process.square_law(channel) {
            Some(law) => Ok(Model::SquareLaw(law)),
            None => {
                let sweep = characterise::Sweep::new(process, channel);
                cache::table(sweep.key(), sweep.span_v(), || sweep.run()).map(Model::Table)
            }
        };
        let (nfet, pfet) = rayon::join(|| model(Channel::N), || model(Channel::P));
        Ok(Devices([nfet?, pfet?]))
    }

    /// The voltages are those of a [`Bias`].
    pub fn operating(&self, channel: Channel, low: f64, drop: f64, gate: f64) -> Operating {
        let bias = Bias { low: low as f32, drop: drop as f32, gate: gate as f32 };
        let [log, high_fc, _, gate_fc] =
            self.0[usize::from(channel == Channel::P)].respond(bias).value.to_array().map(f64::from);
        Operating { siemens: log.exp(), high_c: high_fc * 1e-15, gate_c: gate_fc * 1e-15 }
    }

    /// The resistance of a fully open device with half the supply across it.
    pub fn on_ohms(&self, channel: Channel, supply_v: f64) -> f64 {
        1.0 / self.operating(channel, 0.0, supply_v / 2.0, supply_v).siemens
    }

    /// Whether the logarithm of each conductance has no corner at the threshold.
    pub fn are_smooth(&self) -> bool {
        self.0.iter().all(|model| matches!(model, Model::Table(table) if !table.is_coarse()))
    }

    /// Whether a device switches off more sharply than its table can follow, as models without a
    /// subthreshold current do.
    pub fn are_coarse(&self) -> bool {
        self.0.iter().any(|model| matches!(model, Model::Table(table) if table.is_coarse()))
    }
}
