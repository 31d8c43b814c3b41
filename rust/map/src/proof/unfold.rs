//! Proof by unfolding: the difference of two signals is held as a decision diagram over nodes, and its
//! latest node is replaced by that node's gate until nothing is left. Regrouped parities, which are hard
//! for SAT, stay small this way.

use renesis_net::{Lit, Logic, Node};
use rustc_hash::FxHashMap;

const NEVER: u32 = 0;
const ALWAYS: u32 = 1;

/// Later nodes of the logic are nearer the root, so the one to replace is always on top.
#[derive(Default)]
pub struct Unfolder {
    /// The logic node tested, and the diagram if it is 0 and if it is 1.
    vertices: Vec<(u32, u32, u32)>,
    unique: FxHashMap<(u32, u32, u32), u32>,
    choices: FxHashMap<(u32, u32, u32), u32>,
    steps_left: usize,
}

impl Unfolder {
    /// Whether `left` and `right` are shown equal within `steps` steps.
    pub fn agree(&mut self, logic: &Logic, left: Lit, right: Lit, steps: usize) -> bool {
        self.vertices = vec![(0, NEVER, NEVER), (0, ALWAYS, ALWAYS)];
        self.unique.clear();
        self.choices.clear();
        self.steps_left = steps;
        self.unfold(logic, left, right).is_some()
    }

    fn unfold(&mut self, logic: &Logic, left: Lit, right: Lit) -> Option<()> {
        let mut difference = self.gate(Node::Xor(left, right))?;
        while difference != NEVER {
            let (node, low, high) = self.vertices[difference as usize];
            let gate = self.gate(logic.nodes()[node as usize])?;
            difference = self.choose(gate, high, low, 0)?;
        }
        Some(())
    }

    fn gate(&mut self, gate: Node) -> Option<u32> {
        let [a, b] = gate.fanins()?;
        let otherwise = if matches!(gate, Node::Xor(..)) { self.literal(b) } else { NEVER };
        let (select, then) = (self.literal(a), self.literal(b ^ matches!(gate, Node::Xor(..))));
        self.choose(select, then, otherwise, 0)
    }

    fn literal(&mut self, lit: Lit) -> u32 {
        let (low, high) = if lit.is_complemented() { (ALWAYS, NEVER) } else { (NEVER, ALWAYS) };
        if lit.is_constant() { low } else { self.vertex(lit.node() as u32, low, high) }
    }

    fn vertex(&mut self, node: u32, low: u32, high: u32) -> u32 {
        if low == high {
            return low;
        }
        *self.unique.entry((node, low, high)).or_insert_with(|| {
            self.vertices.push((node, low, high));
            self.vertices.len() as u32 - 1
        })
    }

    /// If-then-else.
    fn choose(&mut self, select: u32, then: u32, otherwise: u32, depth: usize) -> Option<u32> {
        const MAX_DEPTH: usize = 500;
        if select == ALWAYS || then == otherwise {
            return Some(then);
        } else if select == NEVER {
            return Some(otherwise);
        } else if let Some(&known) = self.choices.get(&(select, then, otherwise)) {
            return Some(known);
        }
        self.steps_left = self.steps_left.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
        let operands = [select, then, otherwise].map(|diagram| (diagram, self.vertices[diagram as usize]));
        let top = operands.iter().fold(0, |top, (_, vertex)| top.max(vertex.0));
        let [s, t, o] = operands
            .map(|(diagram, (node, low, high))| if node == top { (low, high) } else { (diagram, diagram) });
        let (low, high) = (self.choose(s.0, t.0, o.0, depth + 1)?, self.choose(s.1, t.1, o.1, depth + 1)?);
        let result = self.vertex(top, low, high);
        self.choices.insert((select, then, otherwise), result);
        Some(result)
    }
}
