//! The digital circuit that times the switches, and an estimate of its energy from its gates.
//!
//! It is a Johnson counter, in which one flip-flop changes in each slot. So any interval is one gate on two of them, and
//! has no glitch. The flip-flops are in banks, and a bank gets the oscillator only while the change passes through it.

use std::ops::Range;

use renesis_tech::{Process, flip_flop};

use super::kit::{Build, Kit};
use super::plan::{Plan, Switch};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Controller {
    /// The periods of its oscillator in a cycle of the power clocks: twice its flip-flops.
    pub slots: u32,
    pub oscillator_hz: f64,
    /// The flip-flops behind each clock gate.
    pub bank: u32,
    pub outputs: Vec<Control>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Control {
    /// As the node that it drives in the deck.
    pub name: String,
    pub is_active_low: bool,
    /// Slots. Each range starts within the cycle, and may end in the next.
    pub active: Vec<Range<u32>>,
}

/// What the controller's gates take each time they pulse.
#[derive(Clone, Copy)]
pub struct Gates {
    /// A flip-flop's clock, and the rest of it.
    clock_j: f64,
    data_j: f64,
    /// One input of a gate with its wire, and a whole gate of two inputs.
    input_j: f64,
    gate_j: f64,
}

impl Gates {
    pub fn new(process: &Process, kit: &Kit) -> Gates {
        let (cell, [input_f, output_f], wire_f) =
            (flip_flop(false, true), kit.inverter_f(), process.wire_ff * 1e-15);
        let farads = |names: &[&str]| {
            let nodes: Vec<_> = names.iter().filter_map(|name| cell.find(name)).collect();
            1e-15 * cell.loads_ff(&nodes, process).iter().sum::<f64>()
        };
        let joules = |farads: f64| farads * kit.drive_v.powi(2);
        Gates {
            clock_j: joules(farads(&["ck", "ck_n", "ck_p"]) + wire_f),
            data_j: joules(farads(&["d", "m", "m_n", "s", "s_n", "q"])),
            input_j: joules(input_f + wire_f),
            gate_j: joules(2.5 * output_f + input_f + wire_f),
        }
    }

    /// The bank that takes least, and what the counter then takes in a cycle.
    pub fn counter(&self, slots: u32) -> (u32, f64) {
        let flops = slots / 2;
        let with = |bank: u32| {
            let banks = f64::from(flops.div_ceil(bank));
            // Each bank has an XOR, which pulses twice a cycle, and an OR. A single one needs neither.
            let gating_j = if banks > 1.0 {
                f64::from(slots) * (banks * self.input_j + self.gate_j) + 4.0 * banks * self.gate_j
            } else {
                0.0
            };
            (bank, f64::from(slots * bank) * self.clock_j + f64::from(flops) * self.data_j + gating_j)
        };
        (1..=flops.min(64)).map(with).min_by(|one, other| one.1.total_cmp(&other.1)).unwrap_or_default()
    }

    /// All of it in a cycle, with the first inverter of each driver.
    pub fn cycle_j(&self, kit: &Kit, plan: &Plan) -> f64 {
        let decoded = plan.switches.iter().map(|switch| {
            let driver_j = f64::from(kit.drivers(&switch.finger, switch.fingers)[0])
                * kit.inverter_f()[0]
                * kit.drive_v.powi(2);
            switch.closed.len() as f64 * (2.0 * self.input_j + 2.0 * self.gate_j + driver_j)
        });
        self.counter(plan.pace.slots()).1 + decoded.sum::<f64>()
    }
}

impl Controller {
    /// With a `system_slot`, it also gives the system clock.
    pub(super) fn new(plan: &Plan, gates: &Gates, system_slot: Option<u32>) -> Controller {
        let slots = plan.pace.slots();
        let switches = plan.switches.iter().map(|switch| Control {
            name: control_node(switch),
            is_active_low: switch.finger.build == Build::Pfet,
            active: switch.closed.clone(),
        });
        let system = system_slot.map(|slot| Control {
            name: "system_clock".to_owned(),
            is_active_low: false,
            active: std::iter::once(slot..slot + slots / 2).collect(),
        });
        Controller {
            slots,
            oscillator_hz: 1.0 / plan.slot_s,
            bank: gates.counter(slots).0,
            outputs: switches.chain(system).collect(),
        }
    }
}

pub fn control_node(switch: &Switch) -> String {
    format!("{}{}", switch.name, if switch.finger.build == Build::Pfet { "_n" } else { "" })
}
