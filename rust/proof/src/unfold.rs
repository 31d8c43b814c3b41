//! Proof by unfolding: the difference of two signals is held as a decision diagram over nodes, and its
//! latest node is replaced by that node's gate until nothing is left. Regrouped parities, which are hard
//! for SAT, stay small this way.

use renesis_net::{Lit, Node};
use rustc_hash::{FxHashMap, FxHashSet};

const NEVER: u32 = 0;
const ALWAYS: u32 = 1;
/// Bounds the depth of every recursion here.
const MAX_VARIABLES: usize = 400;
const KEPT_ENTRIES: usize = 7000;

#[derive(Clone, Copy)]
struct Vertex {
    node: u32,
    low: u32,
    high: u32,
    /// The latest node tested here or below.
    latest: u32,
}

#[derive(Default)]
pub struct Unfolder {
    vertices: Vec<Vertex>,
    unique: FxHashMap<(u32, u32, u32), u32>,
    choices: FxHashMap<(u32, u32, u32), u32>,
    replaced: FxHashMap<u32, u32>,
    /// The nodes from the root down. A gate's fanins take its place, which keeps related nodes together.
    order: Vec<u32>,
    levels: Vec<u32>,
    steps_left: usize,
}

impl Unfolder {
    /// If `left` and `right` are shown equal within `steps` steps, the most nodes that were in play at once.
    pub fn agree(&mut self, gates: &[Node], left: Lit, right: Lit, steps: usize) -> Option<usize> {
        self.vertices =
            [NEVER, ALWAYS].map(|value| Vertex { node: 0, low: value, high: value, latest: 0 }).to_vec();
        // Most questions are small, and a table that one large one has grown would miss the cache in all of them.
        for table in [&mut self.unique, &mut self.choices] {
            table.clear();
            table.shrink_to(KEPT_ENTRIES);
        }
        self.order.clear();
        self.levels.resize(gates.len(), 0);
        self.levels[0] = u32::MAX;
        self.steps_left = steps;
        self.unfold(gates, left, right)
    }

    fn unfold(&mut self, gates: &[Node], left: Lit, right: Lit) -> Option<usize> {
        let mut stages = Vec::new();
        self.admit(&[left.node(), right.node()], 0)?;
        let mut difference = self.gate(gates, Node::Xor(left, right), &[left.node(), right.node()])?;
        while difference != NEVER {
            let node = self.vertices[difference as usize].latest;
            let leaves = cluster_leaves(gates, node as usize)?;
            self.admit(&leaves, self.levels[node as usize] as usize)?;
            let gate = self.gate(gates, gates[node as usize], &leaves)?;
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
    fn gate(&mut self, gates: &[Node], gate: Node, leaves: &[usize]) -> Option<u32> {
        let [a, b] = gate.fanins()?.map(|lit| {
            let value = match lit.node() {
                0 => NEVER,
                node if leaves.contains(&node) => self.vertex(node as u32, NEVER, ALWAYS),
                node => self.gate(gates, gates[node], leaves)?,
            };
            if lit.is_complemented() { self.choose(value, NEVER, ALWAYS) } else { Some(value) }
        });
        if matches!(gate, Node::And(..)) {
            return self.choose(a?, b?, NEVER);
        }
        let not_b = self.choose(b?, NEVER, ALWAYS)?;
        self.choose(a?, not_b, b?)
    }

    /// How many nodes a diagram tests.
    fn support(&self, diagram: u32) -> usize {
        let (mut seen, mut nodes, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![diagram]);
        while let Some(diagram) = pending.pop() {
            if diagram > ALWAYS && seen.insert(diagram) {
                let vertex = self.vertices[diagram as usize];
                nodes.insert(vertex.node);
                pending.extend([vertex.low, vertex.high]);
            }
        }
        nodes.len()
    }

    fn renumber(&mut self) {
        (0..).zip(&self.order).for_each(|(level, &node)| self.levels[node as usize] = level);
    }

    fn replace(&mut self, diagram: u32, node: u32, gate: u32) -> Option<u32> {
        let vertex = self.vertices[diagram as usize];
        if vertex.latest < node {
            return Some(diagram);
        } else if vertex.node == node {
            return self.choose(gate, vertex.high, vertex.low);
        } else if let Some(&known) = self.replaced.get(&diagram) {
            return Some(known);
        }
        let (low, high) = (self.replace(vertex.low, node, gate)?, self.replace(vertex.high, node, gate)?);
        let select = self.vertex(vertex.node, NEVER, ALWAYS);
        let result = self.choose(select, high, low)?;
        self.replaced.insert(diagram, result);
        Some(result)
    }

    fn vertex(&mut self, node: u32, low: u32, high: u32) -> u32 {
        if low == high {
            return low;
        }
        *self.unique.entry((node, low, high)).or_insert_with(|| {
            let latest =
                node.max(self.vertices[low as usize].latest).max(self.vertices[high as usize].latest);
            self.vertices.push(Vertex { node, low, high, latest });
            self.vertices.len() as u32 - 1
        })
    }

    /// If-then-else.
    fn choose(&mut self, select: u32, then: u32, otherwise: u32) -> Option<u32> {
        if select == ALWAYS || then == otherwise {
            return Some(then);
        } else if select == NEVER {
            return Some(otherwise);
        } else if let Some(&known) = self.choices.get(&(select, then, otherwise)) {
            return Some(known);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let operands = [select, then, otherwise].map(|diagram| (diagram, self.vertices[diagram as usize]));
        let top =
            operands.iter().map(|(_, vertex)| vertex.node).min_by_key(|&node| self.levels[node as usize])?;
        let [s, t, o] =
            operands.map(
                |(diagram, vertex)| {
                    if vertex.node == top { (vertex.low, vertex.high) } else { (diagram, diagram) }
                },
            );
        let (low, high) = (self.choose(s.0, t.0, o.0)?, self.choose(s.1, t.1, o.1)?);
        let result = self.vertex(top, low, high);
        self.choices.insert((select, then, otherwise), result);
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
