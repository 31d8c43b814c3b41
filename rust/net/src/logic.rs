//! The logic network: two-input AND and XOR nodes with complemented edges, structurally hashed.

use std::ops::{BitXor, Not, Range};

use rustc_hash::FxHashMap;

/// An edge of a [`Logic`] network: bit 0 marks a complement, the other bits index the node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    pub fn new(node: usize, complemented: bool) -> Lit {
        Lit((node as u32) << 1 | u32::from(complemented))
    }

    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// The same node without its complement.
    pub fn regular(self) -> Lit {
        Lit(self.0 & !1)
    }

    /// This edge's 64 simulated values, given those of every node.
    pub fn value(self, nodes: &[u64]) -> u64 {
        nodes[self.node()] ^ u64::from(self.0 & 1).wrapping_neg()
    }

    /// This edge in another network, given the image there of every node.
    pub fn translate(self, images: &[Lit]) -> Lit {
        images[self.node()] ^ self.is_complemented()
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl BitXor<bool> for Lit {
    type Output = Lit;
    fn bitxor(self, complement: bool) -> Lit {
        Lit(self.0 ^ u32::from(complement))
    }
}

/// The operands of a gate are ascending, distinct and not constant; those of an XOR are regular.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    False,
    Input,
    And(Lit, Lit),
    Xor(Lit, Lit),
}

impl Node {
    pub fn fanins(self) -> Option<[Lit; 2]> {
        match self {
            Node::And(a, b) | Node::Xor(a, b) => Some([a, b]),
            Node::False | Node::Input => None,
        }
    }
}

/// Node 0 is the constant, the inputs follow, then the gates. Fanins precede their readers, so one
/// forward loop is a topological sweep.
#[derive(Clone, Debug)]
pub struct Logic {
    nodes: Vec<Node>,
    input_count: usize,
    outputs: Vec<Lit>,
    existing: FxHashMap<Node, u32>,
}

impl Logic {
    pub fn new(input_count: usize) -> Logic {
        let mut nodes = vec![Node::Input; input_count + 1];
        nodes[0] = Node::False;
        Logic { nodes, input_count, outputs: Vec::new(), existing: FxHashMap::default() }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn input_count(&self) -> usize {
        self.input_count
    }

    /// The node indices of the gates.
    pub fn gates(&self) -> Range<usize> {
        self.input_count + 1..self.nodes.len()
    }

    pub fn input(&self, index: usize) -> Lit {
        assert!(index < self.input_count, "input {index} does not exist");
        Lit::new(index + 1, false)
    }

    pub fn outputs(&self) -> &[Lit] {
        &self.outputs
    }

    pub fn push_output(&mut self, driver: Lit) {
        self.outputs.push(driver);
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        if a == Lit::FALSE || a == !b {
            Lit::FALSE
        } else if a == Lit::TRUE || a == b {
            b
        } else {
            self.intern(Node::And(a, b))
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let complemented = a.is_complemented() != b.is_complemented();
        let (a, b) = (a.min(b).regular(), a.max(b).regular());
        let regular = if a == b {
            Lit::FALSE
        } else if a == Lit::FALSE {
            b
        } else {
            self.intern(Node::Xor(a, b))
        };
        regular ^ complemented
    }

    pub fn mux(&mut self, select: Lit, if_true: Lit, if_false: Lit) -> Lit {
        if if_true == if_false {
            if_true
        } else if if_true == !if_false {
            self.xor(select, if_false)
        } else if if_true.is_constant() {
            self.and(!select, if_false ^ (if_true == Lit::TRUE)) ^ (if_true == Lit::TRUE)
        } else if if_false.is_constant() {
            self.mux(!select, if_false, if_true)
        } else {
            let (high, low) = (self.and(select, if_true), self.and(!select, if_false));
            self.or(high, low)
        }
    }

    /// The conjunction of any number of operands, as a balanced tree.
    pub fn and_all(&mut self, operands: &[Lit]) -> Lit {
        self.reduce(operands, Lit::TRUE, Logic::and)
    }

    pub fn or_all(&mut self, operands: &[Lit]) -> Lit {
        self.reduce(operands, Lit::FALSE, Logic::or)
    }

    pub fn xor_all(&mut self, operands: &[Lit]) -> Lit {
        self.reduce(operands, Lit::FALSE, Logic::xor)
    }

    /// Adds `node` of another network, given the images here of the nodes that it reads.
    pub fn copy_gate(&mut self, node: Node, images: &[Lit]) -> Lit {
        match node {
            Node::And(a, b) => self.and(a.translate(images), b.translate(images)),
            Node::Xor(a, b) => self.xor(a.translate(images), b.translate(images)),
            Node::False | Node::Input => unreachable!("only gates are copied"),
        }
    }

    /// Copies all gates of `other`, whose inputs are `inputs` here, and returns the image of each of its nodes.
    #[doc(hidden)]
    pub fn embed(&mut self, other: &Logic, inputs: impl IntoIterator<Item = Lit>) -> Vec<Lit> {
        let mut images: Vec<Lit> = [Lit::FALSE].into_iter().chain(inputs).collect();
        assert_eq!(images.len(), other.gates().start);
        for &gate in &other.nodes()[other.gates()] {
            images.push(self.copy_gate(gate, &images));
        }
        images
    }

    /// The network without the gates that no output needs.
    pub fn pruned(&self) -> Logic {
        self.pruned_with_images().0
    }

    /// As [`Logic::pruned`], with the new place of every node that stays.
    pub fn pruned_with_images(&self) -> (Logic, Vec<Option<Lit>>) {
        let mut needed = vec![false; self.nodes.len()];
        self.outputs.iter().for_each(|output| needed[output.node()] = true);
        for node in self.gates().rev() {
            for fanin in self.nodes[node].fanins().into_iter().flatten() {
                needed[fanin.node()] |= needed[node];
            }
        }
        let mut pruned = Logic::new(self.input_count);
        let mut images: Vec<Lit> = (0..self.nodes.len()).map(|node| Lit::new(node, false)).collect();
        for node in self.gates().filter(|&node| needed[node]) {
            images[node] = pruned.copy_gate(self.nodes[node], &images);
        }
        pruned.outputs = self.outputs.iter().map(|output| output.translate(&images)).collect();
        needed[..self.gates().start].fill(true);
        (pruned, images.into_iter().zip(needed).map(|(image, needed)| needed.then_some(image)).collect())
    }

    /// How many gates and outputs read each node.
    pub fn reader_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.nodes.len()];
        let reads = self.nodes.iter().filter_map(|node| node.fanins()).flatten();
        reads.chain(self.outputs.iter().copied()).for_each(|lit| counts[lit.node()] += 1);
        counts
    }

    /// The XOR or the AND of two signals, if the network has that gate already.
    pub fn find(&self, is_xor: bool, a: Lit, b: Lit) -> Option<usize> {
        let (a, b) = (a.min(b), a.max(b));
        let gate = if is_xor { Node::Xor(a.regular(), b.regular()) } else { Node::And(a, b) };
        self.existing.get(&gate).map(|&node| node as usize)
    }

    /// The values of every node on 64 vectors at once: one word per input in, one per node out.
    pub fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        assert_eq!(inputs.len(), self.input_count);
        let mut values = Vec::with_capacity(self.nodes.len());
        values.push(0);
        values.extend_from_slice(inputs);
        for &node in &self.nodes[self.gates()] {
            values.push(match node {
                Node::And(a, b) => a.value(&values) & b.value(&values),
                Node::Xor(a, b) => a.value(&values) ^ b.value(&values),
                Node::False | Node::Input => unreachable!("gates follow the inputs"),
            });
        }
        values
    }

    /// As [`Logic::simulate`], keeping only the outputs.
    pub fn evaluate(&self, inputs: &[u64]) -> Vec<u64> {
        let values = self.simulate(inputs);
        self.outputs.iter().map(|output| output.value(&values)).collect()
    }

    fn reduce(&mut self, operands: &[Lit], identity: Lit, join: fn(&mut Logic, Lit, Lit) -> Lit) -> Lit {
        match operands {
            [] => identity,
            [only] => *only,
            _ => {
                let (left, right) = operands.split_at(operands.len() / 2);
                let (left, right) = (self.reduce(left, identity, join), self.reduce(right, identity, join));
                join(self, left, right)
            }
        }
    }

    fn intern(&mut self, node: Node) -> Lit {
        let index = *self.existing.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        });
        Lit::new(index as usize, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_structures_share_a_node() {
        let mut logic = Logic::new(2);
        let (a, b) = (logic.input(0), logic.input(1));
        assert_eq!(logic.and(a, b), logic.and(b, a));
        assert_eq!(logic.xor(!a, b), !logic.xor(b, a));
        assert_eq!(logic.gates().len(), 2);
    }

    #[test]
    fn operators_are_right_on_every_choice_of_operands() {
        let mut logic = Logic::new(3);
        let lits: Vec<Lit> = (0..8).map(|code| Lit::new(code / 2, code % 2 == 1)).collect();
        for &a in &lits {
            for &b in &lits {
                for &c in &lits {
                    let made = [logic.and(a, b), logic.xor(a, b), logic.mux(a, b, c)];
                    let values = logic.simulate(&[0xaa, 0xcc, 0xf0]);
                    let [a, b, c] = [a, b, c].map(|lit| lit.value(&values));
                    assert_eq!(made.map(|lit| lit.value(&values)), [a & b, a ^ b, a & b | !a & c]);
                }
            }
        }
    }
}
