//! Proof by enumeration, of two signals that depend on the same few nodes.

use renesis_net::{Lit, Node};

const MAX_LEAVES: usize = 12;
const MAX_GATES: usize = 256;

/// Every assignment of `inputs` variables, 64 to a word.
pub fn exhaustive_words(inputs: usize) -> impl Iterator<Item = Vec<u64>> {
    (0..1usize << inputs.saturating_sub(6))
        .map(move |word| (0..inputs).map(|input| pattern(input, word)).collect())
}

fn pattern(input: usize, word: usize) -> u64 {
    match input.checked_sub(6) {
        None => !(u64::MAX / ((1 << (1 << input)) + 1)),
        Some(high) => ((word >> high & 1) as u64).wrapping_neg(),
    }
}

#[derive(Default)]
pub struct Window {
    /// The question in which each node was last seen.
    stamps: Vec<u32>,
    stamp: u32,
    values: Vec<u64>,
    leaves: Vec<usize>,
    gates: Vec<usize>,
    pending: Vec<usize>,
}

impl Window {
    /// Whether the two signals agree for every value of `boundary`, and of any other node older than all of it.
    pub fn agree(&mut self, nodes: &[Node], roots: [Lit; 2], boundary: &[Lit]) -> bool {
        self.collect(nodes, roots, boundary).is_some()
            && (0..1 << self.leaves.len().saturating_sub(6)).all(|word| {
                for (input, &leaf) in self.leaves.iter().enumerate() {
                    self.values[leaf] = pattern(input, word);
                }
                for &gate in &self.gates {
                    self.values[gate] = gate_value(nodes[gate], &self.values);
                }
                roots[0].value(&self.values) == roots[1].value(&self.values)
            })
    }

    fn collect(&mut self, nodes: &[Node], roots: [Lit; 2], boundary: &[Lit]) -> Option<()> {
        self.stamps.resize(nodes.len(), 0);
        self.values.resize(nodes.len(), 0);
        self.stamp += 1;
        self.leaves.clear();
        self.gates.clear();
        self.pending.clear();
        self.pending.extend(roots.map(Lit::node));
        let oldest = boundary.iter().map(|lit| lit.node()).min()?;
        while let Some(node) = self.pending.pop() {
            if node == 0 || std::mem::replace(&mut self.stamps[node], self.stamp) == self.stamp {
                continue;
            }
            let is_inside = node > oldest && boundary.iter().all(|lit| lit.node() != node);
            match nodes[node].fanins().filter(|_| is_inside) {
                Some(fanins) => {
                    self.gates.push(node);
                    self.pending.extend(fanins.map(Lit::node));
                }
                None => self.leaves.push(node),
            }
            if self.leaves.len() > MAX_LEAVES || self.gates.len() > MAX_GATES {
                return None;
            }
        }
        self.gates.sort_unstable();
        Some(())
    }
}

#[inline]
pub fn gate_value(gate: Node, values: &[u64]) -> u64 {
    match gate {
        Node::And(a, b) => a.value(values) & b.value(values),
        Node::Xor(a, b) => a.value(values) ^ b.value(values),
        Node::False | Node::Input => unreachable!("only gates are evaluated"),
    }
}
