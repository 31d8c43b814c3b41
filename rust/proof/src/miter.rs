//! The source and one mapped network side by side on the same inputs, as they were given.

use std::ops::Range;

use renesis_net::{Lit, Logic, Node};

/// The values of a node on 256 vectors.
pub type Block = [u64; BLOCK_WORDS];
pub const BLOCK_WORDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Mapped,
}

/// The constant, the inputs, the gates of the source, and those of the mapped network. Each side is in order of
/// level, and reads no gate of the other.
pub struct Miter {
    nodes: Vec<Node>,
    levels: Vec<u32>,
    input_count: usize,
    source_end: usize,
    source_outputs: Vec<Lit>,
    /// Whether a node is a signal of its side, and not inside a mapped gate.
    is_signal: Vec<bool>,
    values: Vec<Block>,
}

/// The number of a pair whose signals differ, and an input vector on which they do.
pub struct Difference {
    pub question: usize,
    pub vector: Vec<bool>,
}

impl Miter {
    pub fn new(source: &Logic) -> Miter {
        let first = source.gates().start;
        let mut miter = Miter {
            nodes: source.nodes()[..first].to_vec(),
            levels: vec![0; first],
            input_count: source.input_count(),
            source_end: 0,
            source_outputs: Vec::new(),
            is_signal: Vec::new(),
            values: Vec::new(),
        };
        let images = miter.append(source, source.outputs());
        miter.source_outputs = source.outputs().iter().map(|output| output.translate(&images)).collect();
        miter.source_end = miter.nodes.len();
        miter.is_signal = vec![true; miter.source_end];
        miter
    }

    /// Replaces the mapped side. Returns the pairs that must be equal: each of `zeros` and the constant, then each
    /// output and the source's.
    pub fn set_mapped(&mut self, logic: &Logic, signals: &[Lit], zeros: &[Lit]) -> Vec<[Lit; 2]> {
        self.nodes.truncate(self.source_end);
        self.levels.truncate(self.source_end);
        self.is_signal.truncate(self.source_end);
        let roots = [zeros, logic.outputs()].concat();
        let images = self.append(logic, &roots);
        self.is_signal.resize(self.nodes.len(), false);
        signals.iter().for_each(|signal| self.is_signal[images[signal.node()].node()] = true);
        let partners = zeros.iter().map(|_| Lit::FALSE).chain(self.source_outputs.iter().copied());
        roots.iter().zip(partners).map(|(root, partner)| [root.translate(&images), partner]).collect()
    }

    /// Adds the gates that `roots` need, and returns their images. The others have the constant.
    fn append(&mut self, logic: &Logic, roots: &[Lit]) -> Vec<Lit> {
        let mut gates = logic.nodes().to_vec();
        let mut is_needed = vec![false; gates.len()];
        roots.iter().for_each(|root| is_needed[root.node()] = true);
        let (mut levels, mut order) = (vec![0; gates.len()], Vec::new());
        for node in logic.gates().rev() {
            if is_needed[node] {
                gates[node] = as_xor(logic.nodes(), node).unwrap_or(gates[node]);
                gates[node].fanins().into_iter().flatten().for_each(|fanin| is_needed[fanin.node()] = true);
                order.push(node);
            }
        }
        order.reverse();
        for &node in &order {
            levels[node] =
                1 + fanins(gates[node]).iter().fold(0, |most, fanin| levels[fanin.node()].max(most));
        }
        order.sort_by_key(|&node| levels[node]);
        let mut images: Vec<Lit> = (0..logic.gates().start).map(|node| Lit::new(node, false)).collect();
        images.resize(gates.len(), Lit::FALSE);
        for node in order {
            let [a, b] = fanins(gates[node]).map(|fanin| fanin.translate(&images));
            images[node] = Lit::new(self.nodes.len(), false);
            self.nodes.push(if matches!(gates[node], Node::And(..)) {
                Node::And(a, b)
            } else {
                Node::Xor(a, b)
            });
            self.levels.push(levels[node]);
        }
        images
    }

    /// Unlike those of a [`Logic`], the operands of a gate are in any order and of either polarity.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn input_count(&self) -> usize {
        self.input_count
    }

    pub fn gates(&self, side: Side) -> Range<usize> {
        match side {
            Side::Source => self.input_count + 1..self.source_end,
            Side::Mapped => self.source_end..self.nodes.len(),
        }
    }

    /// The gates of a side in runs, within which none reads another.
    pub fn levels(&self, side: Side) -> Vec<Range<usize>> {
        let mut end = self.gates(side).start;
        let runs = self.levels[self.gates(side)].chunk_by(|a, b| a == b);
        runs.map(|run| {
            end += run.len();
            end - run.len()..end
        })
        .collect()
    }

    pub fn is_signal(&self, node: usize) -> bool {
        self.is_signal[node]
    }

    /// The values of all nodes, of which only the inputs and `gates` are brought up to date.
    pub fn simulate(&mut self, inputs: &[Block], gates: Range<usize>) -> &[Block] {
        self.values.resize(self.nodes.len(), Block::default());
        self.values[1..=self.input_count].copy_from_slice(inputs);
        for node in gates {
            let [a, b] = fanins(self.nodes[node]).map(|fanin| block_of(fanin, &self.values));
            // A mask in place of a branch, which would be mispredicted.
            let xor = u64::from(matches!(self.nodes[node], Node::Xor(..))).wrapping_neg();
            self.values[node] = std::array::from_fn(|word| a[word] & b[word] ^ xor & (a[word] | b[word]));
        }
        &self.values
    }

    /// Looks in `blocks` for a vector on which one of the numbered pairs differs.
    pub fn find_difference(
        &mut self,
        pairs: &[(usize, [Lit; 2])],
        blocks: impl Iterator<Item = impl AsRef<[Block]>>,
    ) -> Result<(), Difference> {
        for inputs in blocks.take_while(|_| !pairs.is_empty()) {
            let values = self.simulate(inputs.as_ref(), self.input_count + 1..self.nodes.len());
            for &(question, pair) in pairs {
                let [left, right] = pair.map(|lit| block_of(lit, values));
                if let Some(word) = (0..BLOCK_WORDS).find(|&word| left[word] != right[word]) {
                    let bit = (left[word] ^ right[word]).trailing_zeros();
                    let vector = inputs.as_ref().iter().map(|block| block[word] >> bit & 1 == 1).collect();
                    return Err(Difference { question, vector });
                }
            }
        }
        Ok(())
    }
}

#[inline]
pub fn fanins(gate: Node) -> [Lit; 2] {
    gate.fanins().expect("gates follow the inputs")
}

#[inline]
fn block_of(lit: Lit, values: &[Block]) -> Block {
    let complement = u64::from(lit.is_complemented()).wrapping_neg();
    values[lit.node()].map(|word| word ^ complement)
}

/// The XOR that `node` spells, if it is "neither both, nor neither" of two signals.
fn as_xor(nodes: &[Node], node: usize) -> Option<Node> {
    let Node::And(left, right) = nodes[node] else { return None };
    let (Node::And(a, b), Node::And(c, d)) = (nodes[left.node()], nodes[right.node()]) else { return None };
    (left.is_complemented() && right.is_complemented() && (c, d) == (!a, !b)).then_some(Node::Xor(a, b))
}
