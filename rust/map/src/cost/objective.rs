//! The prices that every cost starts from, in whole numbers so that no result depends on rounding order.

use renesis_net::Clocking;
use renesis_tech::Family;

use crate::Params;

/// The price of one switch that a gate controls. Every other price is in the same unit, so this is
/// also how finely the input weight is resolved.
pub const SWITCH: u32 = 64;

/// The part of `t2_pj + w · input_pj` that a mapping can change, and the rules that it must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    /// The price of one switch that a primary input controls.
    pub input_switch: u32,
    /// What every gate pays for its own latch and clock load.
    pub gate: u32,
    pub cap: u8,
    pub shared_networks: bool,
    pub pipelined: bool,
}

impl Objective {
    pub fn new(family: &Family, params: &Params) -> Objective {
        Objective {
            // Never quite free, so that among equal bills the smaller network wins.
            input_switch: ((params.input_weight * f64::from(SWITCH)).round() as u32).max(1),
            gate: family.bill.gate_load() * SWITCH,
            cap: params.cap,
            shared_networks: family.shared_networks,
            pipelined: params.clocking == Clocking::Pipelined,
        }
    }

    /// The price of switches at the first level of a pipeline, where the inputs control them.
    pub fn at_first_level(&self, price: u32) -> u32 {
        (u64::from(price) * u64::from(self.input_switch) / u64::from(SWITCH)).min(1 << 28) as u32
    }

    pub fn buffer(&self) -> u32 {
        2 * SWITCH + self.gate
    }

    #[cfg(test)]
    pub fn for_test(cap: u8, shared_networks: bool) -> Objective {
        Objective { input_switch: SWITCH / 4, gate: 0, cap, shared_networks, pipelined: false }
    }
}
