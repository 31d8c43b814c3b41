//! The bill as a cost: every switch costs the same, but for those that primary inputs control.

use renesis_net::{Logic, Mapped};
use renesis_tech::Bill;

use super::{Cost, Objective, SwitchPrices, weigh_inputs};
use crate::cover::Cover;

pub struct BillCost {
    pub input_weight: f64,
}

impl Cost for BillCost {
    fn prices_in_logic(&self, _: &Logic, _: &Objective) -> SwitchPrices {
        SwitchPrices::Uniform
    }

    fn prices_in_cover(&self, _: &Cover, _: &Objective) -> SwitchPrices {
        SwitchPrices::Uniform
    }

    fn energy_pj(&self, _: &Mapped, bill: &Bill) -> f64 {
        weigh_inputs(bill.t2_pj, bill.input_pj, self.input_weight)
    }
}
