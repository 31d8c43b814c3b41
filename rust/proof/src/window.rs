//! The logic in which two signals differ, and the proof by enumerating its leaves.

use std::collections::BinaryHeap;

use renesis_net::{Lit, Node};

use crate::merged::Merged;
use crate::miter::fanins;

const MAX_ENUMERATED_LEAVES: usize = 11;
/// The most gates of the mapped network in a window that has not been widened.
const MAX_MAPPED_GATES: usize = 4000;
/// Two drawings of one function are of like size. A side that grows far beyond the other has slipped past the
/// signals that they share, and would run on to the inputs.
const SOURCE_GATES: usize = 24;
const SOURCE_GATES_PER_MAPPED: usize = 3;
/// The most gates in a window that has been sharpened.
const MAX_SHARP_GATES: usize = 20_000;
/// How many gates may lie between a leaf and the nodes that decide it.
const CLOSING_DEPTH: usize = 4;
/// The most gates that one search for merged source gates visits.
const MAX_RECALLED: usize = 200;

const BOTH_SIDES: u8 = 3;

/// Every assignment of `inputs` variables, 64 to a word.
pub fn exhaustive_words(inputs: usize) -> impl Iterator<Item = Vec<u64>> {
    (0..1usize << inputs.saturating_sub(6))
        .map(move |word| (0..inputs).map(|input| exhaustive_word(input, word)).collect())
}

pub fn exhaustive_word(input: usize, word: usize) -> u64 {
    const WITHIN_WORD: [u64; 6] = [
        0xaaaa_aaaa_aaaa_aaaa,
        0xcccc_cccc_cccc_cccc,
        0xf0f0_f0f0_f0f0_f0f0,
        0xff00_ff00_ff00_ff00,
        0xffff_0000_ffff_0000,
        0xffff_ffff_0000_0000,
    ];
    WITHIN_WORD.get(input).copied().unwrap_or_else(|| ((word >> (input - 6) & 1) as u64).wrapping_neg())
}

#[derive(Default)]
pub struct Window {
    /// By node, a bit for each of the two signals that reaches it.
    sides: Vec<u8>,
    values: Vec<u64>,
    pending: BinaryHeap<u32>,
    leaves: Vec<u32>,
    gates: Vec<u32>,
    /// Whether a side was cut off for its size.
    is_cut_off: bool,
}

impl Window {
    /// Goes down from both signals to the nodes that they share. The first `source_nodes` are the source's.
    pub fn open(&mut self, nodes: &[Node], source_nodes: usize, pair: [Lit; 2]) {
        self.clear(nodes);
        self.reach(pair[0], 1);
        self.reach(pair[1], 2);
        let mut room = SOURCE_GATES;
        // Latest first, so that all readers of a node in the window have been seen before it is judged.
        while let Some(node) = self.pending.pop() {
            let (sides, is_source) = (self.sides[node as usize], (node as usize) < source_nodes);
            let fits = if is_source { room > 0 } else { self.gates.len() < MAX_MAPPED_GATES };
            self.is_cut_off |= !fits && sides != BOTH_SIDES;
            match nodes[node as usize].fanins().filter(|_| fits && sides != BOTH_SIDES) {
                Some(fanins) => {
                    room = if is_source { room - 1 } else { room + SOURCE_GATES_PER_MAPPED };
                    self.gates.push(node);
                    fanins.into_iter().for_each(|fanin| self.reach(fanin, sides));
                }
                None => self.leaves.push(node),
            }
        }
    }

    /// If the window was cut off, replaces it by exactly the gates that only one of the two signals depends on. That
    /// takes a scan of their common cone, and the nodes scanned are returned.
    pub fn sharpen(&mut self, nodes: &[Node], pair: [Lit; 2]) -> usize {
        if !self.is_cut_off || pair.iter().any(|lit| lit.is_constant()) {
            return 0;
        }
        self.clear(nodes);
        let end = pair[0].node().max(pair[1].node()) + 1;
        (self.sides[pair[0].node()], self.sides[pair[1].node()]) = (1, 2);
        let (mut node, mut one_sided, mut scanned) = (end, 2, 0);
        let is_one_sided = |sides: u8| usize::from(sides == 1 || sides == 2);
        let mut sides = std::mem::take(&mut self.sides);
        let mut lowest = pair[0].node().min(pair[1].node());
        while one_sided > 0 && self.gates.len() < MAX_SHARP_GATES {
            node = sides[..node].iter().rposition(|&side| side != 0).expect("one is one-sided");
            let (own, Some(fanins)) = (sides[node], nodes[node].fanins()) else { break };
            for fanin in fanins.map(Lit::node) {
                one_sided = one_sided + is_one_sided(sides[fanin] | own) - is_one_sided(sides[fanin]);
                sides[fanin] |= own;
                lowest = lowest.min(fanin);
            }
            if own != BOTH_SIDES {
                one_sided -= 1;
                self.gates.push(node as u32);
            }
            scanned += 1;
        }
        sides[lowest..end].fill(0);
        self.sides = sides;
        self.gates.iter().for_each(|&gate| self.sides[gate as usize] = BOTH_SIDES);
        let read = self.gates.iter().flat_map(|&gate| fanins(nodes[gate as usize]));
        for leaf in pair.into_iter().chain(read).map(Lit::node).filter(|&node| node != 0) {
            if std::mem::replace(&mut self.sides[leaf], BOTH_SIDES) == 0 {
                self.leaves.push(leaf as u32);
            }
        }
        scanned
    }

    /// Replaces the window by the `count` gates that are nearest to the two signals, with the mapped gates that were
    /// merged with them. Where the sides code a carry in different ways, those merges say how the codes agree.
    pub fn surround(&mut self, merged: &Merged, pair: [Lit; 2], count: usize) {
        self.clear(merged.nodes());
        pair.into_iter().for_each(|lit| self.add_leaf(lit.node()));
        self.spread(merged.nodes(), count, |gate| merged.twin(gate));
    }

    fn add_leaf(&mut self, node: usize) {
        if node != 0 && std::mem::replace(&mut self.sides[node], BOTH_SIDES) == 0 {
            self.leaves.push(node as u32);
        }
    }

    /// Takes in the leaves that the rest of the window decides.
    pub fn close(&mut self, nodes: &[Node]) {
        let mut leaves = std::mem::take(&mut self.leaves);
        leaves.retain(|&leaf| {
            let is_decided = self.is_decided(nodes, leaf as usize, CLOSING_DEPTH);
            if is_decided {
                self.take_in(nodes, leaf as usize);
            }
            !is_decided
        });
        self.leaves = leaves;
    }

    /// Finds the source gates that the window decides and that were merged away, and takes them in. The source no longer
    /// reads them, but the mapped network may be built on their logic.
    pub fn recall(&mut self, merged: &Merged) {
        let mut reached: Vec<u32> = self.leaves.iter().chain(&self.gates).copied().collect();
        let (known, mut next, mut equalities) = (reached.len(), 0, Vec::new());
        while next < reached.len() && reached.len() < known + MAX_RECALLED {
            for reader in merged.readers(reached[next] as usize).take(MAX_RECALLED) {
                let is_reached = |lit: &Lit| self.sides[lit.node()] != 0;
                if self.sides[reader] == 0 && fanins(merged.nodes()[reader]).iter().all(is_reached) {
                    let pair = [Lit::new(reader, false), merged.resolve(Lit::new(reader, false))];
                    equalities.extend((pair[0] != pair[1]).then_some(pair));
                    for node in pair.map(Lit::node) {
                        if node != 0 && std::mem::replace(&mut self.sides[node], BOTH_SIDES) == 0 {
                            reached.push(node as u32);
                        }
                    }
                }
            }
            next += 1;
        }
        reached[known..].iter().for_each(|&node| self.sides[node as usize] = 0);
        for [gate, equal] in equalities.iter().map(|pair| pair.map(Lit::node)) {
            self.sides[gate] = BOTH_SIDES;
            self.take_in(merged.nodes(), gate);
            self.add_leaf(equal);
        }
    }

    fn is_decided(&self, nodes: &[Node], node: usize, depth: usize) -> bool {
        let is_known =
            |fanin: &Lit| self.sides[fanin.node()] != 0 || self.is_decided(nodes, fanin.node(), depth - 1);
        depth > 0 && nodes[node].fanins().is_some_and(|fanins| fanins.iter().all(is_known))
    }

    fn take_in(&mut self, nodes: &[Node], gate: usize) {
        self.gates.push(gate as u32);
        for fanin in fanins(nodes[gate]).map(Lit::node) {
            if std::mem::replace(&mut self.sides[fanin], BOTH_SIDES) == 0 {
                self.take_in(nodes, fanin);
            }
        }
    }

    fn clear(&mut self, nodes: &[Node]) {
        self.leaves.drain(..).chain(self.gates.drain(..)).for_each(|node| self.sides[node as usize] = 0);
        self.sides.resize(nodes.len().max(self.sides.len()), 0);
        self.is_cut_off = false;
    }

    fn reach(&mut self, lit: Lit, sides: u8) {
        if self.sides[lit.node()] == 0 && !lit.is_constant() {
            self.pending.push(lit.node() as u32);
        }
        self.sides[lit.node()] |= if lit.is_constant() { 0 } else { sides };
    }

    pub fn gates(&self) -> &[u32] {
        &self.gates
    }

    /// Whether the leaves are few, and the two agree for all their values. The window must not have been widened.
    pub fn agree(&mut self, nodes: &[Node], pair: [Lit; 2]) -> bool {
        self.values.resize(nodes.len().max(self.values.len()), 0);
        self.leaves.len() <= MAX_ENUMERATED_LEAVES
            && (0..1 << self.leaves.len().saturating_sub(6)).all(|word| {
                for (input, &leaf) in self.leaves.iter().enumerate() {
                    self.values[leaf as usize] = exhaustive_word(input, word);
                }
                for &gate in self.gates.iter().rev() {
                    self.values[gate as usize] = match nodes[gate as usize] {
                        Node::And(a, b) => a.value(&self.values) & b.value(&self.values),
                        Node::Xor(a, b) => a.value(&self.values) ^ b.value(&self.values),
                        Node::False | Node::Input => unreachable!("these are leaves"),
                    };
                }
                pair[0].value(&self.values) == pair[1].value(&self.values)
            })
    }

    /// Takes in up to `count` more gates, latest first, which follows a carry chain.
    pub fn deepen(&mut self, nodes: &[Node], count: usize) {
        let known = self.gates.len();
        self.pending.extend(self.leaves.drain(..));
        while self.gates.len() - known < count
            && let Some(fanins) = self.pending.peek().and_then(|&latest| nodes[latest as usize].fanins())
        {
            self.gates.extend(self.pending.pop());
            fanins.into_iter().for_each(|fanin| self.reach(fanin, BOTH_SIDES));
        }
        self.leaves.extend(std::iter::from_fn(|| self.pending.pop()));
    }

    /// Takes in up to `count` more gates, breadth first from the leaves, and returns them.
    pub fn widen(&mut self, nodes: &[Node], count: usize) -> &[u32] {
        self.spread(nodes, count, |_| None)
    }

    fn spread(&mut self, nodes: &[Node], count: usize, twin: impl Fn(usize) -> Option<usize>) -> &[u32] {
        let (known, mut next, mut inputs) = (self.gates.len(), 0, 0);
        while next < self.leaves.len() && self.gates.len() - known < count {
            let node = self.leaves[next];
            if let Some(fanins) = nodes[node as usize].fanins() {
                self.gates.push(node);
                fanins
                    .map(Lit::node)
                    .into_iter()
                    .chain(twin(node as usize))
                    .for_each(|leaf| self.add_leaf(leaf));
            } else {
                self.leaves[inputs] = node;
                inputs += 1;
            }
            next += 1;
        }
        self.leaves.drain(inputs..next);
        &self.gates[known..]
    }
}
