//! The miter with its equal signals made one. Every question is asked of this network.

use renesis_net::{Lit, Logic, Node};
use rustc_hash::FxHashMap;

use crate::miter::fanins;

/// What came of a question that did not end in a merge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    Differ,
    /// In this round, and so in all before it.
    Open(usize),
}

/// Gates never change. A node that is proved equal to an earlier one points to it, and gets no readers from then on.
/// So a gate that is built again, for another mapped network, finds its proof by structural hashing.
pub struct Merged {
    logic: Logic,
    /// By node, an earlier signal that it equals, or else itself.
    equals: Vec<Lit>,
    /// By node of the source, the signal of the miter that it was built for. The source's nodes come first.
    origins: Vec<Lit>,
    /// By node of the source, a list of the source's gates that read it. A link is twice the reader, plus which of
    /// its fanins this is, and 0 ends the list.
    first_reader: Vec<u32>,
    next_reader: Vec<[u32; 2]>,
    /// By node of the source, the mapped gate that was last merged with it, or 0.
    twins: Vec<u32>,
    failures: FxHashMap<(Lit, Lit), Failure>,
}

impl Merged {
    pub fn new(inputs: usize) -> Merged {
        let equals: Vec<Lit> = (0..=inputs).map(|node| Lit::new(node, false)).collect();
        Merged {
            logic: Logic::new(inputs),
            origins: equals.clone(),
            equals,
            first_reader: vec![0; inputs + 1],
            next_reader: vec![[0; 2]; inputs + 1],
            twins: vec![0; inputs + 1],
            failures: FxHashMap::default(),
        }
    }

    pub fn nodes(&self) -> &[Node] {
        self.logic.nodes()
    }

    pub fn source_nodes(&self) -> usize {
        self.origins.len()
    }

    pub fn origin(&self, node: usize) -> Option<Lit> {
        self.origins.get(node).copied()
    }

    /// Adds a gate of the miter, given the images of the nodes that it reads. One of the source has an `origin`.
    pub fn add(&mut self, gate: Node, images: &[Lit], origin: Option<usize>) -> Lit {
        let [a, b] = fanins(gate).map(|fanin| self.resolve(fanin.translate(images)));
        let lit = if matches!(gate, Node::And(..)) { self.logic.and(a, b) } else { self.logic.xor(a, b) };
        if lit.node() < self.equals.len() {
            return lit;
        }
        self.equals.push(lit.regular());
        if let Some(origin) = origin {
            self.origins.push(Lit::new(origin, lit.is_complemented()));
            self.first_reader.push(0);
            self.twins.push(0);
            let read = fanins(self.nodes()[lit.node()]);
            self.next_reader.push([0, 1].map(|side| {
                std::mem::replace(&mut self.first_reader[read[side].node()], (2 * lit.node() + side) as u32)
            }));
        }
        lit
    }

    /// The earliest signal that `lit` is known to equal.
    pub fn resolve(&self, mut lit: Lit) -> Lit {
        while self.equals[lit.node()].node() != lit.node() {
            lit = lit.translate(&self.equals);
        }
        lit
    }

    pub fn merge(&mut self, pair: [Lit; 2]) {
        let [left, right] = pair.map(|lit| self.resolve(lit));
        let (later, earlier) = (left.max(right), left.min(right));
        self.equals[later.node()] = earlier ^ later.is_complemented();
        if (earlier.node() + 1..=later.node()).contains(&self.source_nodes()) {
            self.twins[earlier.node()] = later.node() as u32;
        }
        // The earlier node inherits the readers.
        if let Some(last) = self.links(later.node()).last().filter(|_| later != earlier) {
            let first = std::mem::take(&mut self.first_reader[later.node()]);
            self.next_reader[last / 2][last % 2] =
                std::mem::replace(&mut self.first_reader[earlier.node()], first);
        }
    }

    /// The mapped gate that was last proved to equal a node of the source.
    pub fn twin(&self, node: usize) -> Option<usize> {
        self.twins.get(node).map(|&twin| twin as usize).filter(|&twin| twin != 0)
    }

    /// The gates of the source that read `node`, or a node that was merged with it.
    pub fn readers(&self, node: usize) -> impl Iterator<Item = usize> {
        self.links(node).map(|link| link / 2)
    }

    fn links(&self, node: usize) -> impl Iterator<Item = usize> {
        let first = self.first_reader.get(node).map(|&link| link as usize);
        let links = std::iter::successors(first, |link| Some(self.next_reader[link / 2][link % 2] as usize));
        links.take_while(|&link| link != 0)
    }

    pub fn failure(&self, pair: [Lit; 2]) -> Option<Failure> {
        self.failures.get(&key(pair)).copied()
    }

    pub fn note(&mut self, pair: [Lit; 2], failure: Failure) {
        self.failures.insert(key(pair), failure);
    }

    /// A new proof has its own budget and methods, and may settle what the last one left open.
    pub fn forget_open(&mut self) {
        self.failures.retain(|_, failure| *failure == Failure::Differ);
    }
}

fn key([left, right]: [Lit; 2]) -> (Lit, Lit) {
    let (later, earlier) = (left.max(right), left.min(right));
    (later.regular(), earlier ^ later.is_complemented())
}
