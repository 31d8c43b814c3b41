//! Decision diagrams with complemented edges (Brace, Rudell and Bryant, 1990), whose variables are nodes of the
//! circuit, and two proofs on them. They settle parities and adders, which are hard for SAT.

mod fold;
mod unfold;

use std::hash::BuildHasher;
use std::ops::{BitXor, Not};

use renesis_net::Node;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::fold::fold;
pub use self::unfold::unfold;

const KEPT_ENTRIES: usize = 28_000;
const MAX_CHOICES: u64 = 1 << 16;

/// Twice a vertex, plus one for its complement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Diagram(u32);

const NEVER: Diagram = Diagram(0);
const ALWAYS: Diagram = Diagram(1);

impl Diagram {
    fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    fn regular(self) -> Diagram {
        Diagram(self.0 & !1)
    }
}

impl Not for Diagram {
    type Output = Diagram;
    fn not(self) -> Diagram {
        self ^ true
    }
}

impl BitXor<bool> for Diagram {
    type Output = Diagram;
    fn bitxor(self, complement: bool) -> Diagram {
        Diagram(self.0 ^ u32::from(complement))
    }
}

/// As it is stored, `low` is not complemented.
#[derive(Clone, Copy)]
struct Vertex {
    node: u32,
    low: Diagram,
    high: Diagram,
    /// The latest node tested here or below.
    latest: u32,
    /// The fewest tests on any path that only invert the result. A parity of n signals has n.
    inversions: u32,
}

/// The diagrams of one proof. An operation gives `None` once the steps have run out.
#[derive(Default)]
pub struct Diagrams {
    vertices: Vec<Vertex>,
    unique: FxHashMap<(u32, Diagram, Diagram), Diagram>,
    /// Recent operands of `choose` and their results. A newer entry takes the place of an older one.
    choices: Vec<([Diagram; 3], Diagram)>,
    /// By node. The lowest is tested first.
    levels: Vec<u32>,
    steps_left: u64,
}

impl Diagrams {
    /// Of those that the last proof was given.
    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    fn start(&mut self, nodes: usize, steps: u64) {
        self.vertices.clear();
        self.vertices.push(Vertex { node: 0, low: NEVER, high: NEVER, latest: 0, inversions: 0 });
        // Most questions are small, and a table that one large one has grown would miss the cache in all of them.
        self.unique.clear();
        self.unique.shrink_to(KEPT_ENTRIES);
        self.choices.clear();
        self.choices
            .resize((steps / 4).clamp(1, MAX_CHOICES).next_power_of_two() as usize, ([NEVER; 3], NEVER));
        self.levels.resize(nodes, 0);
        self.levels[0] = u32::MAX;
        self.steps_left = steps;
    }

    /// The first test of a diagram, with the diagrams that follow it.
    fn top(&self, diagram: Diagram) -> Vertex {
        let (vertex, complement) = (self.vertices[diagram.0 as usize / 2], diagram.is_complemented());
        Vertex { low: vertex.low ^ complement, high: vertex.high ^ complement, ..vertex }
    }

    fn variable(&mut self, node: u32) -> Diagram {
        self.vertex(node, NEVER, ALWAYS)
    }

    fn vertex(&mut self, node: u32, low: Diagram, high: Diagram) -> Diagram {
        if low == high {
            return low;
        }
        let complement = low.is_complemented();
        let (low, high) = (low ^ complement, high ^ complement);
        let stored = self.unique.entry((node, low, high)).or_insert_with(|| {
            let [a, b] = [low, high].map(|below| self.vertices[below.0 as usize / 2]);
            let latest = node.max(a.latest).max(b.latest);
            let inversions = a.inversions.min(b.inversions) + u32::from(low == !high);
            self.vertices.push(Vertex { node, low, high, latest, inversions });
            Diagram(2 * (self.vertices.len() as u32 - 1))
        });
        *stored ^ complement
    }

    /// The output of `gate`, given the diagrams of its two operands.
    fn apply(&mut self, gate: Node, [a, b]: [Diagram; 2]) -> Option<Diagram> {
        if matches!(gate, Node::And(..)) { self.choose(a, b, NEVER) } else { self.choose(a, !b, b) }
    }

    /// If-then-else.
    fn choose(&mut self, select: Diagram, then: Diagram, otherwise: Diagram) -> Option<Diagram> {
        let (then, otherwise) = if select.is_complemented() { (otherwise, then) } else { (then, otherwise) };
        let select = select.regular();
        if select == NEVER {
            return Some(otherwise);
        }
        let given = |branch: Diagram, value: Diagram| {
            if branch.regular() == select { value ^ branch.is_complemented() } else { branch }
        };
        let (then, otherwise) = (given(then, ALWAYS), given(otherwise, NEVER));
        if then == otherwise {
            return Some(then);
        }
        let complement = otherwise.is_complemented();
        let operands = [select, then ^ complement, otherwise ^ complement];
        if operands[1..] == [ALWAYS, NEVER] {
            return Some(select ^ complement);
        }
        let place =
            FxBuildHasher.hash_one((select, operands[1], operands[2])) as usize & (self.choices.len() - 1);
        if self.choices[place].0 == operands {
            return Some(self.choices[place].1 ^ complement);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let tops = operands.map(|diagram| (diagram, self.top(diagram)));
        let first = tops.iter().map(|(_, top)| top.node).min_by_key(|&node| self.levels[node as usize])?;
        let [s, t, o] =
            tops.map(|(whole, top)| if top.node == first { (top.low, top.high) } else { (whole, whole) });
        let (low, high) = (self.choose(s.0, t.0, o.0)?, self.choose(s.1, t.1, o.1)?);
        let result = self.vertex(first, low, high);
        self.choices[place] = (operands, result);
        Some(result ^ complement)
    }
}

#[cfg(test)]
mod tests;
