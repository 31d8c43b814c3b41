//! Prices blocks for one network: the realiser's cache, and which nodes are primary inputs.

use std::sync::Mutex;

use renesis_net::Network;

use super::{Block, Leaves};
use crate::objective::{Objective, SWITCH};
use crate::realise::Realiser;

/// Realisers with warm caches, about one per thread. Prices are pure, so it never matters who gets which.
pub struct Pricers {
    objective: Objective,
    idle: Mutex<Vec<Realiser>>,
}

impl Pricers {
    pub fn new(objective: Objective) -> Pricers {
        Pricers { objective, idle: Mutex::default() }
    }

    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// A pricer for a network whose first `primary_inputs` inputs come from outside the design.
    pub fn lend(&self, primary_inputs: usize) -> Pricer<'_> {
        let warm = self.idle.lock().ok().and_then(|mut idle| idle.pop());
        // In a pipeline only the first level reads the inputs themselves, so the discount goes by level.
        let last_cheap = if self.objective.pipelined { 0 } else { primary_inputs as u32 };
        Pricer { lender: self, realiser: warm.unwrap_or_else(|| Realiser::new(self.objective)), last_cheap }
    }
}

pub struct Pricer<'a> {
    lender: &'a Pricers,
    realiser: Realiser,
    /// Nodes 1 to this one are priced as primary inputs.
    last_cheap: u32,
}

impl Drop for Pricer<'_> {
    fn drop(&mut self) {
        if let Ok(mut idle) = self.lender.idle.lock() {
            idle.push(std::mem::replace(&mut self.realiser, Realiser::new(self.lender.objective)));
        }
    }
}

impl Pricer<'_> {
    pub fn objective(&self) -> Objective {
        self.lender.objective
    }

    /// The block with its price, if it can be built within the cap.
    pub fn price(&mut self, block: Block) -> Option<Block> {
        if block.is_wire() {
            return Some(Block { price: 0, ..block });
        }
        let price = self.realiser.price(block.truth, block.leaves.len(), self.cheap(&block.leaves))?;
        Some(Block { price, ..block })
    }

    pub fn network(&mut self, block: &Block) -> Network {
        self.realiser.network(block.truth, block.leaves.len(), self.cheap(&block.leaves))
    }

    /// No function of all these leaves costs less: each needs a switch in both polarities.
    pub fn floor(&self, leaves: &Leaves) -> u32 {
        let cheap = self.cheap(leaves) as u32;
        2 * (cheap * self.lender.objective.input_switch + (leaves.len() as u32 - cheap) * SWITCH)
    }

    fn cheap(&self, leaves: &Leaves) -> usize {
        leaves.iter().take_while(|&&leaf| leaf <= self.last_cheap).count()
    }
}
