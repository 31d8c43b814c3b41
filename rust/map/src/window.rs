//! A small part of a logic network with the truth table of every node in it. Values that the window's
//! leaves cannot produce never appear in the tables, so whatever is derived from them uses don't-cares.

use renesis_net::{Lit, Logic, Node, Truth};

/// The most inner nodes of a window, and the most readers of any one node that are looked at.
const MAX_CONE: usize = 120;
const MAX_READERS: usize = 60;

/// The gates that read each node.
#[derive(Default)]
pub struct Readers(Vec<Vec<u32>>);

impl Readers {
    /// Catches up with the gates that `logic` has gained, up to node `end`.
    pub fn extend(&mut self, logic: &Logic, end: usize) {
        for node in self.0.len()..end {
            self.0.push(Vec::new());
            logic.nodes()[node]
                .fanins()
                .into_iter()
                .flatten()
                .for_each(|lit| self.0[lit.node()].push(node as u32));
        }
    }
}

#[derive(Default)]
pub struct Window {
    /// The leaves, then the gates in topological order.
    pub nodes: Vec<usize>,
    words: usize,
    tables: Vec<u64>,
    /// For each node of the network, the window that last held it and its place there.
    places: Vec<(u32, u32)>,
    stamp: u32,
    cone: Vec<usize>,
}

impl Window {
    /// Grows a reconvergent cut of up to `max_leaves` below `roots`, then adds up to `max_nodes` in all from
    /// the gates in `readers` that the cut decides too.
    pub fn open(
        &mut self,
        logic: &Logic,
        readers: &Readers,
        roots: &[usize],
        max_leaves: usize,
        max_nodes: usize,
    ) {
        self.start(logic, roots);
        while self.cone.len() < MAX_CONE {
            let growth = |(place, &leaf): (usize, &usize)| {
                let unseen =
                    logic.nodes()[leaf].fanins()?.iter().filter(|lit| !self.holds(lit.node())).count();
                Some((unseen, std::cmp::Reverse(leaf), place))
            };
            let cheapest = self.nodes.iter().enumerate().filter_map(growth).min();
            let Some((_, _, place)) =
                cheapest.filter(|&(unseen, ..)| self.nodes.len() + unseen <= max_leaves + 1)
            else {
                break;
            };
            let inner = self.nodes.swap_remove(place);
            self.cone.push(inner);
            logic.nodes()[inner].fanins().into_iter().flatten().for_each(|lit| self.reach(lit.node()));
        }
        let leaves = self.nodes.len();
        self.cone.sort_unstable();
        self.nodes.extend(&self.cone);
        self.add_readers(logic, readers, max_nodes);
        self.simulate(logic, leaves);
    }

    /// As [`Window::open`] with no limit on the leaves. The tables are then `samples`, which prove nothing.
    pub fn open_sampled<const WORDS: usize>(
        &mut self,
        logic: &Logic,
        readers: &Readers,
        roots: &[usize],
        max_nodes: usize,
        samples: impl Fn(usize) -> [u64; WORDS],
    ) {
        self.start(logic, roots);
        let mut next = 0;
        while next < self.nodes.len() && self.nodes.len() < max_nodes / 2 {
            logic.nodes()[self.nodes[next]]
                .fanins()
                .into_iter()
                .flatten()
                .for_each(|lit| self.reach(lit.node()));
            next += 1;
        }
        self.add_readers(logic, readers, max_nodes);
        self.words = WORDS;
        self.tables.clear();
        for (place, &node) in self.nodes.iter().enumerate() {
            self.places[node].1 = place as u32;
            self.tables.extend(samples(node));
        }
    }

    fn start(&mut self, logic: &Logic, roots: &[usize]) {
        self.places.resize(logic.nodes().len(), (0, 0));
        self.stamp += 1;
        self.nodes.clear();
        self.cone.clear();
        roots.iter().for_each(|&root| self.reach(root));
    }

    fn add_readers(&mut self, logic: &Logic, readers: &Readers, max_nodes: usize) {
        let mut next = 0;
        while next < self.nodes.len() && self.nodes.len() < max_nodes {
            for &reader in readers.0.get(self.nodes[next]).into_iter().flatten().rev().take(MAX_READERS) {
                let fanins = logic.nodes()[reader as usize].fanins().expect("readers are gates");
                if fanins.iter().all(|lit| self.holds(lit.node())) {
                    self.reach(reader as usize);
                }
            }
            next += 1;
        }
    }

    pub fn words(&self) -> usize {
        self.words
    }

    pub fn holds(&self, node: usize) -> bool {
        self.places[node].0 == self.stamp
    }

    pub fn table(&self, node: usize) -> &[u64] {
        &self.tables[self.places[node].1 as usize * self.words..][..self.words]
    }

    pub fn values(&self, lit: Lit) -> impl Iterator<Item = u64> + Clone {
        let complement = u64::from(lit.is_complemented()).wrapping_neg();
        self.table(lit.node()).iter().map(move |word| word ^ complement)
    }

    fn reach(&mut self, node: usize) {
        if std::mem::replace(&mut self.places[node].0, self.stamp) != self.stamp {
            self.nodes.push(node);
        }
    }

    fn simulate(&mut self, logic: &Logic, leaves: usize) {
        let words = 1 << leaves.saturating_sub(6);
        self.words = words;
        self.tables.resize(self.tables.len().max(self.nodes.len() * words), 0);
        for (place, &node) in self.nodes.iter().enumerate() {
            self.places[node].1 = place as u32;
            let (earlier, rest) = self.tables.split_at_mut(place * words);
            let table = &mut rest[..words];
            let operand = |lit: Lit| {
                let complement = u64::from(lit.is_complemented()).wrapping_neg();
                earlier[self.places[lit.node()].1 as usize * words..][..words]
                    .iter()
                    .map(move |word| word ^ complement)
            };
            match logic.nodes()[node] {
                Node::And(a, b) if place >= leaves => {
                    table.iter_mut().zip(operand(a).zip(operand(b))).for_each(|(out, (a, b))| *out = a & b)
                }
                Node::Xor(a, b) if place >= leaves => {
                    table.iter_mut().zip(operand(a).zip(operand(b))).for_each(|(out, (a, b))| *out = a ^ b)
                }
                _ => table.iter_mut().enumerate().for_each(|(word, out)| *out = Truth::var_word(place, word)),
            }
        }
    }
}
