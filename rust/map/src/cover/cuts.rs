//! Priority cuts: for each node, the few priced blocks that promise most for their size.
//!
//! After Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with Priority Cuts"
//! (ICCAD 2007). There every cut costs one LUT; here its price depends on its function.

use renesis_net::{Lit, Node, Truth};

use super::{Block, Leaves, LitExt, NodeId, Pricer};

/// Every node's cuts in one array. The trivial cut is implied, unless the node is a wire.
pub struct Cuts {
    blocks: Vec<Block>,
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
        let (blocks, operands, unions, ranking) = Default::default();
        Cuts { blocks, starts, size_limit, breadth, operands, unions, ranking }
    }

    pub fn of(&self, node: NodeId) -> &[Block] {
        &self.blocks[self.starts[node] as usize..self.starts[node.index() + 1] as usize]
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
            self.load_operand(side, self.resolve(lit));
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
                self.starts.push(self.blocks.len() as u32);
                return;
            }
            let Some(block) = pricer.price_cut(block) else { continue };
            let value = merit.of(&block.leaves, pricer.floor(&block.leaves));
            if value < threshold && !is_known(&self.blocks[start..], &block.leaves) {
                best[self.breadth - 1] = value;
                best[..self.breadth].sort_unstable_by(f32::total_cmp);
                self.blocks.push(block);
            }
        }
        for extra in extras {
            let is_current =
                extra.leaves.nodes().all(|leaf| !matches!(self.of(leaf), [cut] if cut.is_wire()));
            if is_current && !extra.is_wire() && !self.blocks[start..].contains(extra) {
                self.blocks.push(*extra);
            }
        }
        self.starts.push(self.blocks.len() as u32);
    }

    fn load_operand(&mut self, side: usize, lit: Lit) {
        let mut operand = std::mem::take(&mut self.operands[side]);
        operand.clear();
        let trivial = match lit.id() {
            NodeId::CONSTANT => Block::default(),
            node => Block { leaves: Leaves::single(node), truth: Truth::var(0), price: 0 },
        };
        operand.extend([&trivial].into_iter().chain(self.of(lit.id())).map(|block| {
            (Block { truth: block.truth ^ lit.is_complemented(), ..*block }, block.leaves.signature())
        }));
        self.operands[side] = operand;
    }

    /// Orders the unions by size and then by the best merit that they could have. The node's own price says
    /// little about the cuts that its readers will build on it, so only the cuts that are kept get priced.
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
