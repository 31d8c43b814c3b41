//! Which source nodes a signal may equal: those that simulation cannot tell from it, nearest first.

use renesis_net::Lit;
use rustc_hash::FxHashSet;

use super::{NEAR_ATTEMPTS, Sweeper};

impl Sweeper {
    /// The polarity of `node` that no pattern tells from `root`, whose class is `key`.
    pub(super) fn alike(&self, root: Lit, key: u64, node: u32) -> Option<Lit> {
        if self.keys[node as usize] != key || self.is_repeat(node as usize) {
            return None;
        }
        let lit = self.patterns.normal(node as usize) ^ (self.patterns.normal(root.node()) != root);
        (!self.patterns.counterexample_separates(lit, root)).then_some(lit)
    }

    pub(super) fn near_candidates(&self, root: Lit, key: u64, fanins: &[Lit]) -> Vec<Lit> {
        let nodes = match self.classes.get(&key) {
            Some(class) if class.len() > 1 => self.downstream(fanins),
            class => class.cloned().unwrap_or_default(),
        };
        nodes.into_iter().filter_map(|node| self.alike(root, key, node)).take(32).collect()
    }

    /// Adds the members of the class that are fewest wires away from the fanins, and then any others.
    pub(super) fn add_far_candidates(&self, root: Lit, key: u64, fanins: &[Lit], candidates: &mut Vec<Lit>) {
        let Some(class) = self.classes.get(&key) else { return };
        let constant = class.first().filter(|&&node| node == 0);
        let around = if class.len() > 2 { self.neighbourhood(fanins) } else { Vec::new() };
        for lit in constant
            .into_iter()
            .chain(&around)
            .chain(class.iter().take(512))
            .filter_map(|&node| self.alike(root, key, node))
        {
            if !candidates.contains(&lit) {
                candidates.push(lit);
            }
            if candidates.len() >= NEAR_ATTEMPTS {
                return;
            }
        }
    }

    /// The source nodes around `fanins`, nearest first.
    fn neighbourhood(&self, fanins: &[Lit]) -> Vec<u32> {
        const LIMIT: usize = 1500;
        let mut order: Vec<u32> = fanins.iter().map(|lit| lit.node() as u32).collect();
        let mut seen: FxHashSet<u32> = order.iter().copied().collect();
        let mut next = 0;
        while next < order.len() && order.len() < LIMIT {
            let node = order[next] as usize;
            let readers = self.readers.get(node).into_iter().flatten().copied().take(LIMIT / 8);
            let operands = self.gates[node].fanins().into_iter().flatten().map(|lit| lit.node() as u32);
            order.extend(readers.chain(operands).filter(|&other| seen.insert(other)));
            next += 1;
        }
        order.retain(|&node| (node as usize) < self.source_nodes);
        order
    }

    /// The source gates that `fanins` alone decide, furthest first: a mapped gate usually stands for one of them.
    fn downstream(&self, fanins: &[Lit]) -> Vec<u32> {
        const LIMIT: usize = 128;
        let mut inside: FxHashSet<usize> = fanins.iter().map(|lit| lit.node()).collect();
        let mut order: Vec<u32> = fanins.iter().map(|lit| lit.node() as u32).collect();
        let mut next = 0;
        while next < order.len() && order.len() < LIMIT {
            for &reader in self.readers.get(order[next] as usize).into_iter().flatten().take(LIMIT) {
                let operands = self.gates[reader as usize].fanins().expect("readers are gates");
                if operands.iter().all(|lit| inside.contains(&lit.node())) && inside.insert(reader as usize) {
                    order.push(reader);
                }
            }
            next += 1;
        }
        order.drain(fanins.len()..).rev().collect()
    }

    /// The constant, and then the nodes that `node` reads, nearest first.
    pub(super) fn upstream(&self, node: usize) -> Vec<u32> {
        const LIMIT: usize = 32;
        let (mut order, mut next) = (vec![node as u32], 0);
        while next < order.len() && order.len() < LIMIT {
            for fanin in self.gates[order[next] as usize].fanins().into_iter().flatten() {
                order.extend(Some(fanin.node() as u32).filter(|fanin| !order.contains(fanin)));
            }
            next += 1;
        }
        order[0] = 0;
        order
    }
}
