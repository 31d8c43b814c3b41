//! Which signals of the source lie near a gate. In a large class, simulation says too little about its partner.

use renesis_net::Lit;

use crate::merged::Merged;

/// The nodes that a search may visit, and the readers of one node.
const MAX_VISITS: usize = 200;
const MAX_READERS: usize = 32;

#[derive(Default)]
pub struct Neighbourhood {
    is_visited: Vec<bool>,
    order: Vec<usize>,
}

impl Neighbourhood {
    /// The source gates that are decided by the source signals which `root` reads, furthest first: a mapped gate
    /// usually stands for one of them.
    pub fn downstream(&mut self, merged: &Merged, root: Lit) -> impl Iterator<Item = usize> {
        self.start(merged, root);
        let mut next = 0;
        while let Some(&node) = self.order.get(next).filter(|_| self.order.len() < MAX_VISITS) {
            if next == 0 || node >= merged.source_nodes() {
                merged.nodes()[node]
                    .fanins()
                    .into_iter()
                    .flatten()
                    .for_each(|fanin| self.visit(fanin.node()));
            }
            next += 1;
        }
        next = 1;
        while let Some(&node) = self.order.get(next).filter(|_| self.order.len() < MAX_VISITS) {
            for reader in merged.readers(node).take(4 * MAX_READERS) {
                let mut fanins = merged.nodes()[reader].fanins().into_iter().flatten();
                if fanins.all(|fanin| self.is_visited[merged.resolve(fanin).node()]) {
                    self.visit(reader);
                    self.visit(merged.resolve(Lit::new(reader, false)).node());
                }
            }
            next += 1;
        }
        self.order[1..].iter().rev().copied()
    }

    /// The nodes that are fewest wires away from `root`, nearest first.
    pub fn around(&mut self, merged: &Merged, root: Lit) -> impl Iterator<Item = usize> {
        self.start(merged, root);
        let mut next = 0;
        while let Some(&node) = self.order.get(next).filter(|_| self.order.len() < MAX_VISITS) {
            merged.nodes()[node].fanins().into_iter().flatten().for_each(|fanin| self.visit(fanin.node()));
            merged.readers(node).take(MAX_READERS).for_each(|reader| self.visit(reader));
            next += 1;
        }
        self.order[1..].iter().copied()
    }

    fn start(&mut self, merged: &Merged, root: Lit) {
        self.order.drain(..).for_each(|node| self.is_visited[node] = false);
        self.is_visited.resize(merged.nodes().len().max(self.is_visited.len()), false);
        self.visit(root.node());
    }

    fn visit(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_visited[node], true) {
            self.order.push(node);
        }
    }
}
