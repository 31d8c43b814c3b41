//! Prices blocks for one network: the realiser says what switches a block takes, and the cost what each is worth.

use std::sync::{Arc, Mutex};

use renesis_net::{Logic, Network, Truth};
use rustc_hash::FxHashMap;

use super::{Block, Cover, Frame, IncrementalCost, Leaves, NodeId};
use crate::cells::Matcher;
use crate::cost::{Cost, Objective, SWITCH, SwitchPrices};
use crate::realise::Realiser;

/// The price of a cut that no cell computes. It is never chosen, but a wider cut that one does may grow from it.
pub const UNBUILDABLE: u32 = 1 << 26;

/// Realisers with warm caches, about one per thread. Prices are pure, so it never matters who gets which.
pub struct Pricers {
    objective: Objective,
    idle: Mutex<Vec<Realiser>>,
    cost: Arc<dyn Cost>,
    /// If gates must be cells of a library.
    pub matcher: Option<Arc<Matcher>>,
}

impl Pricers {
    pub fn new(cost: impl Cost + 'static, objective: Objective) -> Pricers {
        Pricers { objective, idle: Mutex::default(), cost: Arc::new(cost), matcher: None }
    }

    pub fn of_cells(self, matcher: Option<Matcher>) -> Pricers {
        Pricers { matcher: matcher.map(Arc::new), ..self }
    }

    /// The same gates at another cost.
    pub fn with_cost(&self, cost: impl Cost + 'static) -> Pricers {
        Pricers { matcher: self.matcher.clone(), ..Pricers::new(cost, self.objective) }
    }

    /// For the gates of a pipeline without its buffers. Only its first level reads cheap inputs, so none do here.
    pub fn flat(&self) -> Pricers {
        let objective = Objective { pipelined: false, input_switch: SWITCH, ..self.objective };
        Pricers { objective, idle: Mutex::default(), cost: self.cost.clone(), matcher: self.matcher.clone() }
    }

    pub fn cost(&self) -> &dyn Cost {
        &*self.cost
    }

    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// A pricer for a network whose first `primary_inputs` inputs come from outside the design.
    pub fn lend(&self, primary_inputs: usize) -> Pricer<'_> {
        let warm = self.idle.lock().ok().and_then(|mut idle| idle.pop());
        // In a pipeline only the first level reads the inputs themselves, so the discount goes by level.
        let last_cheap =
            if self.objective.pipelined { NodeId::CONSTANT } else { NodeId::new(primary_inputs) };
        Pricer {
            lender: self,
            realiser: warm.unwrap_or_else(|| Realiser::new(self.objective)),
            last_cheap,
            frame: None,
            prices: SwitchPrices::Uniform,
            switch_counts: FxHashMap::default(),
        }
    }
}

pub struct Pricer<'a> {
    lender: &'a Pricers,
    realiser: Realiser,
    /// Nodes 1 to this one are priced as primary inputs.
    last_cheap: NodeId,
    /// If the network is a part of a pipeline.
    pub frame: Option<&'a Frame>,
    /// For the network last seen.
    prices: SwitchPrices,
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

    pub fn costed(&self, cover: Cover) -> IncrementalCost {
        IncrementalCost::in_frame(cover, self.objective(), self.frame)
    }

    /// The block with its price, if it can be built within the cap.
    pub fn price(&mut self, block: Block) -> Option<Block> {
        if block.is_wire() {
            return Some(Block { price: 0, ..block });
        }
        let uniform = match &self.lender.matcher {
            Some(matcher) => matcher.price(block.truth, self.cheap(&block.leaves))?,
            None => self.realiser.price(block.truth, block.leaves.len(), self.cheap(&block.leaves))?,
        };
        Some(Block { price: self.price_by_node(&block).unwrap_or(uniform), ..block })
    }

    /// As [`Pricer::price`] for a block that could be built before its leaves were renamed.
    pub fn price_again(&mut self, block: Block) -> Option<Block> {
        self.price(block).or_else(|| {
            let cheap = self.lender.matcher.is_none().then(|| self.cheap(&block.leaves))?;
            let uniform = self.realiser.insist(block.truth, block.leaves.len(), cheap)?;
            Some(Block { price: self.price_by_node(&block).unwrap_or(uniform), ..block })
        })
    }

    /// As [`Pricer::price`] for a cut, which with a library is worth keeping even if it cannot be built.
    pub fn price_cut(&mut self, block: Block) -> Option<Block> {
        self.price(block).or(self.lender.matcher.as_ref().map(|_| Block { price: UNBUILDABLE, ..block }))
    }

    /// Whether the price of `block` is worth putting off. A library's prices cannot be guessed, and a function with so
    /// few rows on one rail is plainly over the cap.
    pub fn can_guess(&self, block: &Block) -> bool {
        let ones = block.truth.count_ones();
        let fewest = 256u32.checked_shr(self.objective().cap.into()).unwrap_or(0);
        self.lender.matcher.is_none() && block.leaves.len() > 2 && ones.min(256 - ones) >= fewest
    }

    pub fn max_leaves(&self) -> usize {
        self.lender.matcher.as_ref().map_or(Truth::VARS, |matcher| matcher.max_inputs)
    }

    /// Prepares to price blocks on the nodes of `logic`.
    pub fn observe(&mut self, logic: &Logic) {
        self.prices = self.lender.cost.prices_in_logic(logic, &self.lender.objective);
    }

    /// Corrects the prices of a tidy cover, whose nodes have been renumbered and whose loads are now known.
    pub fn reprice(&mut self, cover: &mut Cover) {
        self.prices = self.lender.cost.prices_in_cover(cover, &self.lender.objective);
        let gates = cover.input_count + 1..;
        for block in &mut cover.blocks[gates] {
            block.price = self.price_by_node(block).unwrap_or(block.price);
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

    /// The price of a block that can be built, unless prices are uniform. Its network is still the one that
    /// uniform prices chose, so that the realiser's cache serves every cost.
    fn price_by_node(&mut self, block: &Block) -> Option<u32> {
        if matches!(self.prices, SwitchPrices::Uniform) {
            return None;
        }
        let (counts, price) = (self.switch_counts(block), self.prices.by_node()?);
        Some(block.leaves.nodes().zip(counts).map(|(leaf, count)| u32::from(count) * price(leaf)).sum())
    }

    pub fn network(&mut self, block: &Block) -> Network {
        match &self.lender.matcher {
            Some(matcher) => matcher.network(block.truth, self.cheap(&block.leaves)),
            None => self.realiser.network(block.truth, block.leaves.len(), self.cheap(&block.leaves)),
        }
    }

    /// No function of all these leaves costs less: each needs a switch in both polarities.
    pub fn floor(&self, leaves: &Leaves) -> u32 {
        if let Some(price) = self.prices.by_node() {
            return leaves.nodes().map(|leaf| 2 * price(leaf)).sum();
        }
        let cheap = self.cheap(leaves) as u32;
        2 * (cheap * self.lender.objective.input_switch + (leaves.len() as u32 - cheap) * SWITCH)
    }

    fn cheap(&self, leaves: &Leaves) -> usize {
        leaves.iter().take_while(|&&leaf| leaf <= self.last_cheap).count()
    }
}
