//! Proof by unfolding: the difference of two signals is held as a decision diagram over nodes, and its
//! latest node is replaced by that node's gate until nothing is left. Regrouped parities, which are hard
//! for SAT, stay small this way.

use renesis_net::{Lit, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Diagram, Diagrams, NEVER};

/// Bounds the depth of every recursion here.
const MAX_VARIABLES: usize = 400;

/// If `steps` steps show the two equal, the most nodes that were in play at once.
pub fn unfold(diagrams: &mut Diagrams, nodes: &[Node], pair: [Lit; 2], steps: u64) -> Option<usize> {
    diagrams.start(nodes.len(), steps);
    Unfolder { diagrams, gates: nodes, replaced: FxHashMap::default(), order: Vec::new() }.run(pair)
}

struct Unfolder<'a> {
    diagrams: &'a mut Diagrams,
    gates: &'a [Node],
    replaced: FxHashMap<Diagram, Diagram>,
    /// The nodes from the root down. A gate's fanins take its place, which keeps related nodes together.
    order: Vec<u32>,
}

impl Unfolder<'_> {
    fn run(mut self, pair: [Lit; 2]) -> Option<usize> {
        let mut stages = Vec::new();
        self.admit(&pair.map(Lit::node), 0)?;
        let mut difference = self.gate(Node::Xor(pair[0], pair[1]), &pair.map(Lit::node))?;
        while difference != NEVER {
            let node = self.diagrams.top(difference).latest;
            let leaves = cluster_leaves(self.gates, node as usize)?;
            self.admit(&leaves, self.diagrams.levels[node as usize] as usize)?;
            let gate = self.gate(self.gates[node as usize], &leaves)?;
            self.replaced.clear();
            difference = self.replace(difference, node, gate)?;
            // No later node is in the diagram any more, nor can it come back.
            self.order.retain(|&other| other < node);
            self.renumber();
            stages.push(difference);
        }
        Some(stages.into_iter().map(|stage| self.support(stage)).max().unwrap_or(0))
    }

    /// Enters those of `nodes` that are new into the order, at `level`.
    fn admit(&mut self, nodes: &[usize], level: usize) -> Option<()> {
        for &node in nodes {
            if node != 0 && !self.order.contains(&(node as u32)) {
                self.order.insert(level, node as u32);
            }
        }
        self.renumber();
        (self.order.len() <= MAX_VARIABLES).then_some(())
    }

    /// The diagram of a gate over `leaves`.
    fn gate(&mut self, gate: Node, leaves: &[usize]) -> Option<Diagram> {
        let [a, b] = gate.fanins()?.map(|lit| {
            let value = match lit.node() {
                0 => NEVER,
                node if leaves.contains(&node) => self.diagrams.variable(node as u32),
                node => self.gate(self.gates[node], leaves)?,
            };
            Some(value ^ lit.is_complemented())
        });
        self.diagrams.apply(gate, [a?, b?])
    }

    /// How many nodes a diagram tests.
    fn support(&self, diagram: Diagram) -> usize {
        let (mut seen, mut nodes, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![diagram]);
        while let Some(diagram) = pending.pop().map(Diagram::regular) {
            if diagram != NEVER && seen.insert(diagram) {
                let top = self.diagrams.top(diagram);
                nodes.insert(top.node);
                pending.extend([top.low, top.high]);
            }
        }
        nodes.len()
    }

    fn renumber(&mut self) {
        (0..).zip(&self.order).for_each(|(level, &node)| self.diagrams.levels[node as usize] = level);
    }

    fn replace(&mut self, diagram: Diagram, node: u32, gate: Diagram) -> Option<Diagram> {
        let top = self.diagrams.top(diagram);
        if top.latest < node {
            return Some(diagram);
        } else if top.node == node {
            return self.diagrams.choose(gate, top.high, top.low);
        } else if let Some(&known) = self.replaced.get(&diagram.regular()) {
            return Some(known ^ diagram.is_complemented());
        }
        let (low, high) = (self.replace(top.low, node, gate)?, self.replace(top.high, node, gate)?);
        let select = self.diagrams.variable(top.node);
        let result = self.diagrams.choose(select, high, low)?;
        self.replaced.insert(diagram.regular(), result ^ diagram.is_complemented());
        Some(result)
    }
}

/// The fanins of `node`; or, if it tops a cluster that spells an XOR or a multiplexer, the leaves of that.
/// Many clusters half unfolded at once would blow the diagram up.
fn cluster_leaves(gates: &[Node], node: usize) -> Option<Vec<usize>> {
    let mut frontier = gates[node].fanins()?.map(Lit::node).to_vec();
    let mut leaves = frontier.clone();
    for unfolded in 1..=5 {
        let Some(fanins) = frontier.pop().and_then(|latest| gates[latest].fanins()) else { break };
        frontier.extend(fanins.map(Lit::node));
        frontier.sort_unstable();
        frontier.dedup();
        if frontier.len() == 2 || frontier.len() == 3 && unfolded == 2 {
            leaves.clone_from(&frontier);
        }
    }
    Some(leaves)
}
