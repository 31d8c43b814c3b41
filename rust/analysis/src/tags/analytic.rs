//! Tags on the assumption that the inputs of each source gate are independent.

use renesis_net::{Drive, Lit, Logic, Node, Truth};

use super::enclosure::{Enclosure, Support};
use super::{Tag, table};

const MAX_LEAVES: usize = 6;
const MAX_NODES: usize = 48;

/// The tag of every node. The unnamed nodes between `named` nets count as one gate, such as a multiplexer,
/// if it has at most six inputs.
pub fn analytic(logic: &Logic, drives: &[Drive], named: &[Lit]) -> Vec<Tag> {
    let mut is_leaf: Vec<bool> = logic.nodes().iter().map(|node| node.fanins().is_none()).collect();
    named.iter().for_each(|lit| is_leaf[lit.node()] = true);
    let (supports, memoryless) = (Support::of_every_node(logic), are_memoryless(drives));
    let mut tags = source_tags(drives);
    let mut enclosures: Vec<Enclosure> = tags.iter().copied().map(Enclosure::around).collect();
    for root in logic.gates() {
        let gate = Cone::grow(logic, root, |node| is_leaf[node])
            .or_else(|| Cone::grow(logic, root, |_| true))
            .expect("two fanins always fit");
        let leaves: Vec<Tag> = gate.leaves.iter().map(|&leaf| tags[leaf]).collect();
        let truth = gate.truth(logic);
        let estimate = table::tag_of(&leaves, |row| truth >> row & 1 == 1);
        let disjoint = gate.leaves.iter().try_fold(Support::default(), |seen, &leaf| {
            seen.is_disjoint(supports[leaf]).then(|| seen.union(supports[leaf]))
        });
        let mut enclosure = match disjoint.is_some() && leaves.iter().all(Tag::is_exact) {
            true => Enclosure::around(estimate),
            false => Enclosure::of_gate(logic.nodes()[root], &enclosures, &supports),
        };
        if memoryless {
            enclosure = enclosure.without_memory();
        }
        tags.push(enclosure.bound(estimate));
        enclosures.push(enclosure);
    }
    tags
}

/// The tags of the constant and of the inputs.
pub(super) fn source_tags(drives: &[Drive]) -> Vec<Tag> {
    let inputs = drives.iter().map(|drive| Tag::exact(drive.p1(), drive.alpha()));
    std::iter::once(Tag::default()).chain(inputs).collect()
}

pub(super) fn are_memoryless(drives: &[Drive]) -> bool {
    drives.iter().all(|drive| (drive.alpha() - 2.0 * drive.p1() * (1.0 - drive.p1())).abs() < 1e-15)
}

struct Cone {
    leaves: Vec<usize>,
    /// Ascending, so the root is last.
    gates: Vec<usize>,
}

impl Cone {
    fn grow(logic: &Logic, root: usize, is_leaf: impl Fn(usize) -> bool) -> Option<Cone> {
        let (mut leaves, mut gates, mut next) = (Vec::new(), vec![root], 0);
        while let Some(&gate) = gates.get(next) {
            for fanin in logic.nodes()[gate].fanins()?.map(Lit::node) {
                let list = if is_leaf(fanin) { &mut leaves } else { &mut gates };
                if !list.contains(&fanin) {
                    list.push(fanin);
                }
            }
            if leaves.len() > MAX_LEAVES || gates.len() > MAX_NODES {
                return None;
            }
            next += 1;
        }
        gates.sort_unstable();
        Some(Cone { leaves, gates })
    }

    fn truth(&self, logic: &Logic) -> u64 {
        let mut known: Vec<(usize, u64)> =
            self.leaves.iter().enumerate().map(|(at, &leaf)| (leaf, Truth::var_word(at, 0))).collect();
        for &gate in &self.gates {
            let node = logic.nodes()[gate];
            let [a, b] = node.fanins().expect("a gate has fanins").map(|lit| {
                let (_, word) =
                    known.iter().find(|(node, _)| *node == lit.node()).expect("fanins come first");
                if lit.is_complemented() { !word } else { *word }
            });
            known.push((gate, if matches!(node, Node::Xor(..)) { a ^ b } else { a & b }));
        }
        known[known.len() - 1].1
    }
}
