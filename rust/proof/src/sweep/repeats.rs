//! Nodes that only repeat an earlier signal or a constant. A mapper drops them, so the source must lose them too:
//! otherwise each question about their readers would have to show again why they repeat.

use renesis_net::{Lit, Node};

use super::super::sat::{Answer, Query};
use super::{ATTEMPTS, Sweeper};

/// Wide enough for what a mapper can see in one cut or window.
const QUERY: Query = Query { nodes: 300, conflicts: 50 };
/// The failures that each repeat which is found pays for.
const REWARD: usize = 8;
/// In a larger class, simulation says too little about which members are equal.
const MAX_CLASS: usize = 8;

impl Sweeper {
    /// Sweeps the source against itself, for as long as that finds enough.
    pub(super) fn remove_repeats(&mut self) {
        let mut credit = 20 + self.source_nodes / 200;
        for node in self.miter.gates().start..self.source_nodes {
            let (root, key) = (Lit::new(node, false), self.keys[node]);
            let class = &self.classes[&key];
            if class[0] as usize == node || self.is_repeat(node) {
                continue;
            }
            let earlier = class.iter().copied().take_while(|&other| (other as usize) < node);
            let mut others = self.upstream(node);
            if class.len() <= MAX_CLASS {
                others
                    .extend(earlier.filter(|other| !others.contains(other)).collect::<Vec<_>>().iter().rev());
            }
            let alike = others.into_iter().filter_map(|other| self.alike(root, key, other));
            for other in alike.take(ATTEMPTS).collect::<Vec<_>>() {
                if QUERY.differ(&self.gates, &self.lemmas, root, other).0 == Answer::Never {
                    self.equate(root, other);
                    credit += REWARD;
                    break;
                }
                credit -= 1;
                if credit == 0 {
                    return;
                }
            }
        }
    }

    /// Of two equal signals, makes the later a copy of the earlier, and its readers read that. A reader that thereby
    /// becomes a constant, a wire or the twin of another gate is treated alike.
    pub(super) fn equate(&mut self, left: Lit, right: Lit) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let [left, right] = [left, right].map(|lit| self.resolve(lit));
            if left == right {
                continue;
            }
            let (repeat, original) = (left.max(right), left.min(right));
            let original = original ^ repeat.is_complemented();
            self.gates[repeat.node()] = Node::And(original, original);
            for reader in self.readers.get_mut(repeat.node()).map(std::mem::take).unwrap_or_default() {
                let (root, gate) = (Lit::new(reader as usize, false), self.gates[reader as usize]);
                if self.is_repeat(root.node()) {
                    continue;
                }
                let [a, b] = gate.fanins().expect("readers are gates").map(|lit| self.resolve(lit));
                let is_xor = matches!(gate, Node::Xor(..));
                if a.node() != b.node() {
                    self.gates[root.node()] = if is_xor { Node::Xor(a, b) } else { Node::And(a, b) };
                    self.readers[original.node()].push(reader);
                }
                pending.push((root, if is_xor { self.miter.xor(a, b) } else { self.miter.and(a, b) }));
                self.simulate_new_nodes();
            }
        }
    }

    /// The signal that `lit` is known to repeat, or else `lit`.
    pub(super) fn resolve(&self, mut lit: Lit) -> Lit {
        while let Node::And(original, same) = self.gates[lit.node()]
            && original == same
        {
            lit = original ^ lit.is_complemented();
        }
        lit
    }

    pub(super) fn is_repeat(&self, node: usize) -> bool {
        matches!(self.gates[node], Node::And(original, same) if original == same)
    }
}

#[cfg(test)]
mod tests {
    use renesis_net::{Logic, Truth};

    use super::super::super::window::gate_value;
    use super::*;
    use crate::ProofBudget;

    #[test]
    fn every_node_keeps_its_function_and_few_repeats_are_left() {
        let mut random = fastrand::Rng::with_seed(1);
        let inputs: Vec<u64> = (0..6).map(|var| Truth::var_word(var, 0)).collect();
        let (mut before, mut after) = (0, 0);
        for _ in 0..200 {
            let mut logic = Logic::new(6);
            for _ in 0..150 {
                let [a, b] = [(); 2].map(|()| Lit::new(random.usize(1..logic.nodes().len()), random.bool()));
                _ = if random.u8(..5) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
            }
            let mut sweeper = Sweeper::new(&logic, ProofBudget::all(&logic));
            sweeper.remove_repeats();
            let values = sweeper.miter.simulate(&inputs);
            for node in sweeper.miter.gates() {
                assert!(sweeper.gates[node].fanins().unwrap().iter().all(|lit| lit.node() < node));
                assert_eq!(gate_value(sweeper.gates[node], &values), values[node]);
            }
            let repeats =
                |&node: &usize| values[..node].iter().any(|&other| [other, !other].contains(&values[node]));
            before += logic.gates().filter(repeats).count();
            after += logic.gates().filter(repeats).filter(|&node| !sweeper.is_repeat(node)).count();
        }
        assert!(before > 1000 && 20 * after < before, "{after} of {before}");
    }
}
