//! Prices blocks for one network: the realiser's cache, and which nodes are primary inputs.

use std::sync::{Arc, Mutex};

use renesis_net::{Logic, Network, Truth};
use rustc_hash::FxHashMap;

use super::{Block, Cover, Leaves};
use crate::activity::Transitions;
use crate::cells::Matcher;
use crate::objective::{Objective, SWITCH};
use crate::realise::Realiser;
use crate::restructure::unmap;

/// The price of a cut that no cell computes. It is never chosen, but a wider cut that one does may grow from it.
pub const UNBUILDABLE: u32 = 1 << 26;

/// Realisers with warm caches, about one per thread. Prices are pure, so it never matters who gets which.
pub struct Pricers {
    objective: Objective,
    idle: Mutex<Vec<Realiser>>,
    /// If a switch is priced by how often its signal changes. Then only whole designs can be priced.
    transitions: Option<Transitions>,
    /// If gates must be cells of a library.
    pub matcher: Option<Arc<Matcher>>,
}

impl Pricers {
    pub fn new(objective: Objective) -> Pricers {
        Pricers { objective, idle: Mutex::default(), transitions: None, matcher: None }
    }

    pub fn of_cells(self, matcher: Option<Matcher>) -> Pricers {
        Pricers { matcher: matcher.map(Arc::new), ..self }
    }

    pub fn by_activity(&self, transitions: Transitions) -> Pricers {
        Pricers {
            transitions: Some(transitions),
            matcher: self.matcher.clone(),
            ..Pricers::new(self.objective)
        }
    }

    /// The same prices as if there were no pipeline.
    pub fn flat(&self) -> Pricers {
        Pricers {
            matcher: self.matcher.clone(),
            ..Pricers::new(Objective { pipelined: false, ..self.objective })
        }
    }

    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// A pricer for a network whose first `primary_inputs` inputs come from outside the design.
    pub fn lend(&self, primary_inputs: usize) -> Pricer<'_> {
        let warm = self.idle.lock().ok().and_then(|mut idle| idle.pop());
        // In a pipeline only the first level reads the inputs themselves, so the discount goes by level.
        let last_cheap = if self.objective.pipelined { 0 } else { primary_inputs as u32 };
        Pricer {
            lender: self,
            realiser: warm.unwrap_or_else(|| Realiser::new(self.objective)),
            last_cheap,
            switch_prices: Vec::new(),
            switch_counts: FxHashMap::default(),
        }
    }
}

pub struct Pricer<'a> {
    lender: &'a Pricers,
    realiser: Realiser,
    /// Nodes 1 to this one are priced as primary inputs.
    last_cheap: u32,
    /// By activity, for each node of the network last seen; else empty.
    switch_prices: Vec<u32>,
    /// The switches on each leaf, by function and number of cheap leaves.
    switch_counts: FxHashMap<(Truth, usize), [u16; Truth::VARS]>,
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
        let price = match &self.lender.matcher {
            Some(matcher) => matcher.price(block.truth, self.cheap(&block.leaves))?,
            None => self.realiser.price(block.truth, block.leaves.len(), self.cheap(&block.leaves))?,
        };
        Some(Block {
            price: if self.switch_prices.is_empty() { price } else { self.weighted(&block) },
            ..block
        })
    }

    /// As [`Pricer::price`] for a cut, which with a library is worth keeping even if it cannot be built.
    pub fn price_cut(&mut self, block: Block) -> Option<Block> {
        self.price(block).or(self.lender.matcher.as_ref().map(|_| Block { price: UNBUILDABLE, ..block }))
    }

    pub fn max_leaves(&self) -> usize {
        self.lender.matcher.as_ref().map_or(Truth::VARS, |matcher| matcher.max_inputs)
    }

    /// Prepares to price blocks on the nodes of `logic`.
    pub fn observe(&mut self, logic: &Logic) {
        if let Some(transitions) = &self.lender.transitions {
            self.switch_prices = transitions.switch_prices(logic, &self.lender.objective);
        }
    }

    /// Corrects the prices of a cover whose nodes have been renumbered.
    pub fn reprice(&mut self, cover: &mut Cover) {
        if self.lender.transitions.is_some() {
            let draft = unmap(cover, &mut fastrand::Rng::with_seed(0));
            self.observe(&draft.logic);
            let price =
                |image: &Option<renesis_net::Lit>| image.map_or(SWITCH, |lit| self.switch_prices[lit.node()]);
            self.switch_prices = draft.images.iter().map(price).collect();
            cover.gates().for_each(|gate| cover.blocks[gate].price = self.weighted(&cover.blocks[gate]));
        }
    }

    /// The switches that each leaf controls.
    pub fn switch_counts(&mut self, block: &Block) -> [u16; Truth::VARS] {
        let key = (block.truth, self.cheap(&block.leaves));
        if let Some(&known) = self.switch_counts.get(&key) {
            return known;
        }
        let mut counts = [0; Truth::VARS];
        self.network(block).for_each_switch(|pin| counts[pin.index as usize] += 1);
        self.switch_counts.insert(key, counts);
        counts
    }

    fn weighted(&mut self, block: &Block) -> u32 {
        let counts = self.switch_counts(block);
        block.leaves.nodes().zip(counts).map(|(leaf, count)| u32::from(count) * self.switch_price(leaf)).sum()
    }

    fn switch_price(&self, node: usize) -> u32 {
        self.switch_prices.get(node).copied().unwrap_or(SWITCH)
    }

    pub fn network(&mut self, block: &Block) -> Network {
        match &self.lender.matcher {
            Some(matcher) => matcher.network(block.truth, self.cheap(&block.leaves)),
            None => self.realiser.network(block.truth, block.leaves.len(), self.cheap(&block.leaves)),
        }
    }

    /// No function of all these leaves costs less: each needs a switch in both polarities.
    pub fn floor(&self, leaves: &Leaves) -> u32 {
        if !self.switch_prices.is_empty() {
            return leaves.nodes().map(|leaf| 2 * self.switch_price(leaf)).sum();
        }
        let cheap = self.cheap(leaves) as u32;
        2 * (cheap * self.lender.objective.input_switch + (leaves.len() as u32 - cheap) * SWITCH)
    }

    fn cheap(&self, leaves: &Leaves) -> usize {
        leaves.iter().take_while(|&&leaf| leaf <= self.last_cheap).count()
    }
}
