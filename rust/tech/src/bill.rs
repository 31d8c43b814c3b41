//! The bill: the capacitance that a mapped network switches per evaluation, times V².

use renesis_net::Mapped;
use serde::{Deserialize, Serialize};

use crate::{Family, GateLoads};

/// The constants of the switched-capacitance bill.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BillRecord {
    pub supply_v: f64,
    /// The capacitance of one switch's control.
    pub switch_ff: f64,
    pub pad_ff: f64,
    /// Switch loads that a gate puts on its own rails.
    pub self_load: u32,
    /// Switch loads that a gate puts on an auxiliary clock.
    pub clock_load: u32,
    /// Copies of each network.
    pub multiplier: u32,
    /// Devices per gate outside its network.
    pub overhead_devices: u32,
    /// The share of CV² that no ramp time recovers. It is informative: no figure depends on it.
    pub residue: f64,
}

impl BillRecord {
    /// The switch loads that every gate pays for its own latch and its control pulses.
    pub fn gate_load(&self) -> u32 {
        self.self_load + self.clock_load
    }

    /// The energy that the bill charges for one femtofarad.
    pub fn pj_per_ff(&self) -> f64 {
        f64::from(self.multiplier) * self.supply_v * self.supply_v / 1000.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bill {
    pub devices: u64,
    pub t2_pj: f64,
    pub input_pj: f64,
    pub total_pj: f64,
    /// The share of `t2_pj` in the switches of logic gates.
    pub logic_pj: f64,
    /// The share of `t2_pj` in the switches of relay buffers.
    pub buffer_pj: f64,
    /// The share of `t2_pj` in every gate's own latch and clock load.
    pub latch_pj: f64,
    /// The share of `t2_pj` in output pads.
    pub pad_pj: f64,
}

/// Everything that the bill counts.
#[derive(Default)]
pub struct Census {
    pub gates: u64,
    pub logic_switches: u64,
    pub buffer_switches: u64,
    pub input_switches: u64,
    pub outputs: u64,
}

impl Census {
    pub fn price(&self, family: &Family) -> Bill {
        let record = &family.bill;
        let pj_per_ff = record.pj_per_ff();
        // To the attojoule's millionth, so that reports do not show binary noise.
        let pj = |femtofarads: f64| (femtofarads * pj_per_ff * 1e12).round() / 1e12;
        let switches = |count: u64| count as f64 * record.switch_ff;
        let latch_loads = self.gates * u64::from(record.gate_load());
        let pads_ff = self.outputs as f64 * record.pad_ff;
        let t2_ff = switches(self.logic_switches + self.buffer_switches + latch_loads) + pads_ff;
        let all_switches = self.logic_switches + self.buffer_switches + self.input_switches;
        Bill {
            devices: u64::from(record.multiplier)
                * (all_switches + u64::from(record.overhead_devices) * self.gates),
            t2_pj: pj(t2_ff),
            input_pj: pj(switches(self.input_switches)),
            total_pj: pj(t2_ff + switches(self.input_switches)),
            logic_pj: pj(switches(self.logic_switches)),
            buffer_pj: pj(switches(self.buffer_switches)),
            latch_pj: pj(switches(latch_loads)),
            pad_pj: pj(pads_ff),
        }
    }
}

pub fn bill(mapped: &Mapped, family: &Family) -> Bill {
    let mut census = Census {
        gates: mapped.gates().len() as u64,
        outputs: mapped.outputs.len() as u64,
        ..Census::default()
    };
    for gate in mapped.gates() {
        let loads = GateLoads::of(mapped, gate);
        census.logic_switches += u64::from(loads.logic);
        census.buffer_switches += u64::from(loads.buffer);
        census.input_switches += u64::from(loads.inputs);
    }
    census.price(family)
}
