//! What a mapping minimises. The cover, the search, the passes and the ledger know it only as a [`Cost`].
//!
//! A cost is asked at three scales, and sees more at each. While cuts are chosen there is only logic. A finished
//! cover also shows each gate's load and the depth of the whole. The ledger shows it the network as it would be
//! shipped. The first two answers only steer the search, so they may be estimates; the last decides what is kept.

mod activity;
mod bill;
mod objective;

use renesis_net::{Logic, Mapped};
use renesis_tech::Bill;

pub use self::activity::{Activity, ActivityCost, Purpose, activity};
pub use self::bill::BillCost;
pub use self::objective::{Objective, SWITCH};
use crate::cover::{Cover, NodeId};

/// Every answer must be a function of its arguments alone, so that any number of threads gives the same result.
pub trait Cost: Send + Sync {
    /// What a switch on each node of `logic` costs, before any gate is chosen.
    fn prices_in_logic(&self, logic: &Logic, objective: &Objective) -> SwitchPrices;

    /// What a switch on each node of a tidy cover costs.
    fn prices_in_cover(&self, cover: &Cover, objective: &Objective) -> SwitchPrices;

    /// The energy by which the ledger compares clocked networks. `bill` is that of `mapped`.
    fn energy_pj(&self, mapped: &Mapped, bill: &Bill) -> f64;
}

/// In the unit of [`SWITCH`].
pub enum SwitchPrices {
    /// Those of the [`Objective`]. A gate's price then follows from its function alone, so it is cached, and a
    /// region or a window can be priced apart from the design.
    Uniform,
    /// One for each node of the network that was asked about.
    ByNode(Vec<u32>),
}

impl SwitchPrices {
    /// The price on each node, unless they are uniform. A node that was added since costs one [`SWITCH`].
    #[inline]
    pub fn by_node(&self) -> Option<impl Fn(NodeId) -> u32> {
        match self {
            SwitchPrices::Uniform => None,
            SwitchPrices::ByNode(prices) => {
                Some(|node: NodeId| prices.get(node.index()).copied().unwrap_or(SWITCH))
            }
        }
    }
}

/// `t2_pj + input_weight · input_pj`, rounded so that equal bills compare equal.
fn weigh_inputs(t2_pj: f64, input_pj: f64, input_weight: f64) -> f64 {
    ((t2_pj + input_weight * input_pj) * 1e12).round() / 1e12
}
