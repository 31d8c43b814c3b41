//! Priority cuts: for each node, the few priced blocks that promise most for their size.
//!
//! After Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with Priority Cuts"
//! (ICCAD 2007). There every cut costs one LUT; here its price depends on its function. Pricing is dear and most
//! wide cuts are never chosen, so they carry a low guess until that guess would win.

use arrayvec::ArrayVec;
use renesis_net::{Lit, Node, Truth};

use super::{Block, Leaves, LitExt, NodeId, Pricer, UNBUILDABLE};

/// Of one node.
const MAX_CUTS: usize = 64;

/// Every node's cuts in one array. The trivial cut is implied, unless the node is a wire.
pub struct Cuts {
    blocks: Vec<Block>,
    /// Whether the price of each is only a guess.
    is_guess: Vec<bool>,
    starts: Vec<u32>,
    size_limit: usize,
    breadth: usize,
    /// The cuts of the two fanins, each with the signature of its leaves.
    operands: [Vec<(Block, u64)>; 2],
    unions: Vec<Union>,
    ranking: Vec<Rank>,
}

/// The leaves of two operand cuts together, not yet given a function or a price.
struct Union {
    leaves: Leaves,
    places: [u8; 2],
    operands: [usize; 2],
}

/// Orders unions by their size, then by their bound, then as they were found. Sorting these is the inner loop of
/// the cover, so the three share one word, in that order from the top.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u64);

impl Rank {
    /// A float that is not negative sorts as its bits do. Two nodes have far fewer than 2¹⁶ pairs of cuts.
    fn new(size: usize, bound: f32, union: usize) -> Rank {
        Rank((size as u64) << 48 | u64::from(bound.to_bits()) << 16 | union as u64)
    }

    fn bound(self) -> f32 {
        f32::from_bits((self.0 >> 16) as u32)
    }

    fn union(self) -> usize {
        usize::from(self.0 as u16)
    }
}

/// Ranks a cut by its leaves and a price for its switches; lower is better, and never negative.
pub trait Merit {
    fn of(&self, leaves: &Leaves, price: u32) -> f32;
}

impl Cuts {
    /// A cut is kept unless `breadth` cuts that are no larger rank better: small cuts that rank poorly here
    /// are the ones that the node's readers can still extend.
    pub fn new(first_gate: usize, size_limit: usize, breadth: usize) -> Cuts {
        let starts = vec![0; first_gate + 1];
        let (blocks, is_guess, operands, unions, ranking) = Default::default();
        Cuts { blocks, is_guess, starts, size_limit, breadth, operands, unions, ranking }
    }

    pub fn of(&self, node: NodeId) -> &[Block] {
        &self.blocks[self.starts[node] as usize..self.starts[node.index() + 1] as usize]
    }

    /// The cut of `node` with the least value, among those that have one. A value must not fall as the price rises.
    pub fn best<V: Ord + Copy>(
        &mut self,
        node: NodeId,
        pricer: &mut Pricer,
        mut value: impl FnMut(&Block) -> Option<V>,
    ) -> Option<Block> {
        let mut value = |block: &Block| (block.price < UNBUILDABLE).then(|| value(block)).flatten();
        let mut values: ArrayVec<Option<V>, MAX_CUTS> = self.of(node).iter().map(&mut value).collect();
        loop {
            let (_, least) = values.iter().zip(0..).filter_map(|(&value, cut)| Some((value?, cut))).min()?;
            let place = self.starts[node] as usize + least;
            let guess = self.blocks[place].price;
            self.settle(place, pricer);
            if self.blocks[place].price <= guess {
                return Some(self.blocks[place]);
            }
            values[least] = value(&self.blocks[place]);
        }
    }

    /// Replaces every guess by the price.
    pub fn settle_all(&mut self, pricer: &mut Pricer) {
        (0..self.blocks.len()).for_each(|place| self.settle(place, pricer));
    }

    fn settle(&mut self, place: usize, pricer: &mut Pricer) {
        if std::mem::take(&mut self.is_guess[place]) {
            self.blocks[place].price =
                pricer.price(self.blocks[place]).map_or(UNBUILDABLE, |block| block.price);
        }
    }

    /// The node that `lit` copies if it is a wire, and else `lit`.
    pub fn resolve(&self, lit: Lit) -> Lit {
        match self.of(lit.id()) {
            [block] if block.is_wire() => block.wire() ^ lit.is_complemented(),
            _ => lit,
        }
    }

    /// Finds the cuts of the next node, and keeps `extras` among them.
    pub fn push(&mut self, node: Node, extras: &[Block], merit: &impl Merit, pricer: &mut Pricer) {
        let start = self.blocks.len();
        for (side, lit) in node.fanins().expect("only gates have cuts").into_iter().enumerate() {
            self.load_operand(side, self.resolve(lit), pricer);
        }
        self.rank_unions(merit, pricer);
        // The best merits so far, ascending. Smaller cuts come first, so these are of cuts that are no larger.
        let mut best = [f32::INFINITY; 8];
        for position in 0..self.ranking.len() {
            let rank = self.ranking[position];
            let Union { leaves, places, operands } = self.unions[rank.union()];
            let threshold = best[self.breadth - 1];
            let is_known =
                |blocks: &[Block], leaves: &Leaves| blocks.iter().any(|kept| kept.leaves == *leaves);
            if rank.bound() >= threshold || is_known(&self.blocks[start..], &leaves) {
                continue;
            }
            let [left, right] =
                [0, 1].map(|side| self.operands[side][operands[side]].0.truth.spread(places[side]));
            let block =
                Block::new(leaves, if matches!(node, Node::And(..)) { left & right } else { left ^ right });
            // A node that only copies a signal has no other cut: its readers look through it.
            if block.is_wire() {
                self.blocks.truncate(start);
                self.blocks.push(block);
                self.is_guess.truncate(start);
                self.is_guess.push(false);
                self.starts.push(self.blocks.len() as u32);
                return;
            }
            let (is_whole, floor) = (block.leaves.len() == leaves.len(), pricer.floor(&block.leaves));
            let value = if is_whole { rank.bound() } else { merit.of(&block.leaves, floor) };
            if !is_whole && (value >= threshold || is_known(&self.blocks[start..], &block.leaves)) {
                continue;
            }
            let is_guess = pricer.can_guess(&block);
            let block = if is_guess {
                let [left, right] = [0, 1].map(|side| self.operands[side][operands[side]].0.price);
                // Parts with no leaf in common keep their switches. Otherwise the larger usually does.
                let parts = if places[0] & places[1] == 0 { left + right } else { left.max(right) };
                let guess = if is_whole { parts } else { floor };
                Some(Block { price: guess.max(floor), ..block }).filter(|_| guess < UNBUILDABLE)
            } else {
                pricer.price_cut(block)
            };
            if let Some(block) = block.filter(|_| self.blocks.len() - start + extras.len() < MAX_CUTS) {
                best[self.breadth - 1] = value;
                best[..self.breadth].sort_unstable_by(f32::total_cmp);
                self.blocks.push(block);
                self.is_guess.push(is_guess);
            }
        }
        for extra in extras {
            let is_current =
                extra.leaves.nodes().all(|leaf| !matches!(self.of(leaf), [cut] if cut.is_wire()));
            let is_same = |kept: &Block| (kept.leaves, kept.truth) == (extra.leaves, extra.truth);
            if is_current && !extra.is_wire() && !self.blocks[start..].iter().any(is_same) {
                self.blocks.push(*extra);
                self.is_guess.push(false);
            }
        }
        self.starts.push(self.blocks.len() as u32);
    }

    fn load_operand(&mut self, side: usize, lit: Lit, pricer: &Pricer) {
        let mut operand = std::mem::take(&mut self.operands[side]);
        operand.clear();
        let trivial = match lit.id() {
            NodeId::CONSTANT => Block::default(),
            node => {
                let leaves = Leaves::single(node);
                Block { leaves, truth: Truth::var(0), price: pricer.floor(&leaves) }
            }
        };
        operand.extend([&trivial].into_iter().chain(self.of(lit.id())).map(|block| {
            (Block { truth: block.truth ^ lit.is_complemented(), ..*block }, block.leaves.signature())
        }));
        self.operands[side] = operand;
    }

    /// Orders the unions by size and then by the best merit that they could have. The node's own price says
    /// little about the cuts that its readers will build on it.
    fn rank_unions(&mut self, merit: &impl Merit, pricer: &Pricer) {
        self.unions.clear();
        self.ranking.clear();
        for (first, (left, left_bits)) in self.operands[0].iter().enumerate() {
            for (second, (right, right_bits)) in self.operands[1].iter().enumerate() {
                if (left_bits | right_bits).count_ones() as usize > self.size_limit {
                    continue;
                }
                let Some((leaves, places)) = left.leaves.union(&right.leaves, self.size_limit) else {
                    continue;
                };
                let bound = merit.of(&leaves, pricer.floor(&leaves));
                self.ranking.push(Rank::new(leaves.len(), bound, self.unions.len()));
                self.unions.push(Union { leaves, places, operands: [first, second] });
            }
        }
        self.ranking.sort_unstable();
    }
}
