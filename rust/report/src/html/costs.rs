//! The bill, split among the gates. A gate pays for its own switches, its latch and the pads that it drives.

use std::ops::AddAssign;

use renesis_net::{Binding, Mapped};
use renesis_tech::{Family, GateLoads};

use crate::json::mapping::Energy;

/// Each is also the name of its colour in the style sheet.
pub const CAUSES: [&str; 5] = ["logic", "buffers", "latches", "pads", "inputs"];
const PADS: usize = 3;

/// Picojoules for each of the [`CAUSES`].
#[derive(Clone, Copy, Default)]
pub struct Cost(pub [f64; 5]);

impl Cost {
    pub fn total_pj(self) -> f64 {
        self.0.iter().sum()
    }

    pub fn times(self, copies: u64) -> Cost {
        Cost(self.0.map(|picojoules| picojoules * copies as f64))
    }

    pub fn sum<'a>(costs: impl IntoIterator<Item = &'a Cost>) -> Cost {
        let mut sum = Cost::default();
        costs.into_iter().for_each(|&cost| sum += cost);
        sum
    }
}

impl From<&Energy> for Cost {
    fn from(energy: &Energy) -> Cost {
        Cost([energy.logic_pj, energy.buffer_pj, energy.latch_pj, energy.pad_pj, energy.input_pj])
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Cost) {
        self.0.iter_mut().zip(other.0).for_each(|(sum, part)| *sum += part);
    }
}

pub struct Costs {
    pub gates: Vec<Cost>,
    /// The pads of constants and feed-throughs.
    pub gateless: Cost,
}

impl Costs {
    pub fn of(mapped: &Mapped, family: &Family) -> Costs {
        let record = &family.bill;
        let pj_per_ff = record.pj_per_ff();
        let switch_pj = record.switch_ff * pj_per_ff;
        let mut costs = Costs { gates: Vec::new(), gateless: Cost::default() };
        for gate in mapped.gates() {
            let GateLoads { logic, buffer, inputs, .. } = GateLoads::of(mapped, gate);
            let loads = [logic, buffer, record.gate_load(), 0, inputs];
            costs.gates.push(Cost(loads.map(|loads| f64::from(loads) * switch_pj)));
        }
        for binding in &mapped.outputs {
            let gate = match binding {
                Binding::Rail(rail) => rail.signal.index().checked_sub(mapped.input_count()),
                Binding::Constant(_) => None,
            };
            gate.map_or(&mut costs.gateless, |gate| &mut costs.gates[gate]).0[PADS] +=
                record.pad_ff * pj_per_ff;
        }
        costs
    }
}
