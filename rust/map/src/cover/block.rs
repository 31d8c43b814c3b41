//! One gate of a cover before it has switches: the nodes that it reads, its function and its price.

use std::ops::Deref;

use renesis_net::{Lit, Truth};

use super::{LitExt, NodeId};
use crate::realise::normal::members;

/// Up to eight nodes, ascending. Primary inputs have the lowest indices, so they come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Leaves {
    nodes: [NodeId; Truth::VARS],
    len: u8,
}

impl Leaves {
    pub fn single(node: NodeId) -> Leaves {
        [node].into_iter().collect()
    }

    /// The union, with the positions in it of each operand's leaves, unless it has more than `limit`.
    #[inline]
    pub fn union(&self, other: &Leaves, limit: usize) -> Option<(Leaves, [u8; 2])> {
        let (mut union, mut places) = (Leaves::default(), [0, 0]);
        let (mut mine, mut theirs) = (0, 0);
        loop {
            let (left, right) =
                (self.get(mine).map_or(NodeId::NONE, |&n| n), other.get(theirs).map_or(NodeId::NONE, |&n| n));
            let next = left.min(right);
            if next == NodeId::NONE {
                return Some((union, places));
            }
            if union.len as usize == limit {
                return None;
            }
            places[0] |= u8::from(left == next) << union.len;
            places[1] |= u8::from(right == next) << union.len;
            mine += usize::from(left == next);
            theirs += usize::from(right == next);
            union.nodes[union.len as usize] = next;
            union.len += 1;
        }
    }

    /// The leaves at the positions in `mask`.
    pub fn select(&self, mask: u8) -> Leaves {
        members(mask).map(|position| self.nodes[position]).collect()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        self.nodes.into_iter().take(self.len as usize)
    }

    /// A bit per leaf, by its index modulo 64: a quick lower bound on the size of a union.
    pub fn signature(&self) -> u64 {
        self.iter().fold(0, |bits, node| bits | 1 << (node.index() % 64))
    }
}

impl Deref for Leaves {
    type Target = [NodeId];
    #[inline]
    fn deref(&self) -> &[NodeId] {
        &self.nodes[..self.len as usize]
    }
}

impl FromIterator<NodeId> for Leaves {
    /// The nodes must be ascending.
    fn from_iter<I: IntoIterator<Item = NodeId>>(nodes: I) -> Leaves {
        let mut leaves = Leaves::default();
        for node in nodes {
            leaves.nodes[leaves.len as usize] = node;
            leaves.len += 1;
        }
        debug_assert!(leaves.is_sorted_by(|a, b| a < b));
        leaves
    }
}

/// Variable `n` of the function is leaf `n`, and it depends on every leaf.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Block {
    pub leaves: Leaves,
    pub truth: Truth,
    /// Of the switches alone.
    pub price: u32,
}

impl Block {
    /// An unpriced block, without the leaves that `truth` ignores.
    pub fn new(leaves: Leaves, truth: Truth) -> Block {
        let support = truth.support();
        if support.count_ones() as usize == leaves.len() {
            Block { leaves, truth, price: 0 }
        } else {
            Block { leaves: leaves.select(support), truth: truth.compact(support), price: 0 }
        }
    }

    /// An unpriced block from nodes in any order, perhaps repeated or constant.
    pub fn from_unsorted(nodes: &[NodeId], mut truth: Truth) -> Block {
        let mut order = [NodeId::NONE; Truth::VARS];
        for (var, &node) in nodes.iter().enumerate() {
            if node == NodeId::CONSTANT {
                truth = truth.cofactor(var, false);
            } else if let Some(earlier) = order.iter().position(|&known| known == node) {
                truth = Truth::var(earlier).mux(truth.cofactor(var, true), truth.cofactor(var, false));
            } else {
                order[var] = node;
            }
        }
        for position in 0..nodes.len() {
            let least =
                (position..nodes.len()).min_by_key(|&var| order[var]).expect("the range is not empty");
            order.swap(position, least);
            truth = truth.swap(position, least);
        }
        Block::new(order.into_iter().take_while(|&node| node != NodeId::NONE).collect(), truth)
    }

    /// The block, unpriced, on the images of its leaves.
    pub fn renamed(&self, images: &[Lit]) -> Block {
        let (mut nodes, mut truth) = ([NodeId::CONSTANT; Truth::VARS], self.truth);
        for (var, leaf) in self.leaves.nodes().enumerate() {
            nodes[var] = images[leaf].id();
            if images[leaf].is_complemented() {
                truth = truth.flip(var);
            }
        }
        Block::from_unsorted(&nodes[..self.leaves.len()], truth)
    }

    /// Whether the block is a constant or a copy of one leaf, and so needs no gate.
    pub fn is_wire(&self) -> bool {
        self.leaves.len() < 2
    }

    /// The node that a wire copies.
    pub fn wire(&self) -> Lit {
        self.leaves.nodes().next().unwrap_or(NodeId::CONSTANT).lit() ^ self.truth.row(0)
    }
}
