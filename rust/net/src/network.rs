//! The switches of one dual-rail gate: two series-parallel trees, or one graph that both rails share.

use std::ops::Not;

/// The control of a switch: it conducts when input `index` of its gate equals `positive`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pin {
    pub index: u16,
    pub positive: bool,
}

impl Pin {
    fn conducts(self, inputs: &[u64]) -> u64 {
        if self.positive { inputs[self.index as usize] } else { !inputs[self.index as usize] }
    }
}

impl Not for Pin {
    type Output = Pin;
    fn not(self) -> Pin {
        Pin { positive: !self.positive, ..self }
    }
}

/// A series-parallel network between two terminals. A series lists its parts from the common node on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    Switch(Pin),
    Series(Vec<Tree>),
    Parallel(Vec<Tree>),
}

impl Tree {
    /// `parts` in series, with nested series flattened.
    pub fn series(parts: impl IntoIterator<Item = Tree>) -> Tree {
        Tree::join(true, parts)
    }

    /// `parts` in parallel, with nested parallels flattened.
    pub fn parallel(parts: impl IntoIterator<Item = Tree>) -> Tree {
        Tree::join(false, parts)
    }

    fn join(in_series: bool, parts: impl IntoIterator<Item = Tree>) -> Tree {
        let mut flat = Vec::new();
        for part in parts {
            match (part, in_series) {
                (Tree::Series(inner), true) | (Tree::Parallel(inner), false) => flat.extend(inner),
                (other, _) => flat.push(other),
            }
        }
        match flat.len() {
            1 => flat.swap_remove(0),
            _ if in_series => Tree::Series(flat),
            _ => Tree::Parallel(flat),
        }
    }

    /// The most switches on any path.
    pub fn series_depth(&self) -> usize {
        match self {
            Tree::Switch(_) => 1,
            Tree::Series(parts) => parts.iter().map(Tree::series_depth).sum(),
            Tree::Parallel(parts) => parts.iter().map(Tree::series_depth).max().unwrap_or(0),
        }
    }

    /// Whether the tree conducts, on 64 vectors at once.
    pub fn conducts(&self, inputs: &[u64]) -> u64 {
        match self {
            Tree::Switch(pin) => pin.conducts(inputs),
            Tree::Series(parts) => parts.iter().fold(!0, |all, part| all & part.conducts(inputs)),
            Tree::Parallel(parts) => parts.iter().fold(0, |any, part| any | part.conducts(inputs)),
        }
    }

    /// The tree that conducts exactly when this one does not, by De Morgan's laws.
    pub fn complement(&self) -> Tree {
        match self {
            Tree::Switch(pin) => Tree::Switch(!*pin),
            Tree::Series(parts) => Tree::Parallel(parts.iter().map(Tree::complement).collect()),
            Tree::Parallel(parts) => Tree::Series(parts.iter().map(Tree::complement).collect()),
        }
    }

    /// The tree with each switch replaced by a tree.
    pub fn substitute(&self, replace: &mut impl FnMut(Pin) -> Tree) -> Tree {
        match self {
            Tree::Switch(pin) => replace(*pin),
            Tree::Series(parts) => Tree::series(parts.iter().map(|part| part.substitute(replace))),
            Tree::Parallel(parts) => Tree::parallel(parts.iter().map(|part| part.substitute(replace))),
        }
    }

    pub fn for_each_switch(&self, visit: &mut impl FnMut(Pin)) {
        match self {
            Tree::Switch(pin) => visit(*pin),
            Tree::Series(parts) | Tree::Parallel(parts) => {
                parts.iter().for_each(|part| part.for_each_switch(visit));
            }
        }
    }
}

/// A place in a [`Graph`] where switches meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Junction(pub u32);

impl Junction {
    pub const COMMON: Junction = Junction(0);
    pub const TRUE: Junction = Junction(1);
    pub const FALSE: Junction = Junction(2);
    /// Inner junctions are numbered from here.
    pub const FIRST_INNER: u32 = 3;

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A switch of a [`Graph`], directed away from the common node. It conducts both ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: Junction,
    pub to: Junction,
    pub pin: Pin,
}

/// Switches from the common node to both rails. Every edge into a junction precedes every edge out of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Graph {
    pub edges: Vec<Edge>,
}

impl Graph {
    /// One more than the highest junction, counting the three terminals.
    pub fn junction_count(&self) -> usize {
        let highest = self.edges.iter().map(|edge| edge.from.max(edge.to).0 + 1).max();
        highest.unwrap_or(0).max(Junction::FIRST_INNER) as usize
    }

    /// Appends `tree` between two junctions, numbering new ones from `next_junction` on.
    pub fn add_tree(&mut self, tree: &Tree, from: Junction, to: Junction, next_junction: &mut u32) {
        match tree {
            Tree::Switch(pin) => self.edges.push(Edge { from, to, pin: *pin }),
            Tree::Parallel(parts) => {
                parts.iter().for_each(|part| self.add_tree(part, from, to, next_junction))
            }
            Tree::Series(parts) => {
                let mut here = from;
                for (position, part) in parts.iter().enumerate() {
                    let mut there = to;
                    if position + 1 < parts.len() {
                        there = Junction(*next_junction);
                        *next_junction += 1;
                    }
                    self.add_tree(part, here, there, next_junction);
                    here = there;
                }
            }
        }
    }

    /// Sweeps `step` along the edges from `start` at the common node, and returns the two rails' values.
    fn sweep<T: Copy + Default>(&self, start: T, step: impl Fn(T, Pin, T) -> T) -> [T; 2] {
        let mut at = vec![T::default(); self.junction_count()];
        at[Junction::COMMON.index()] = start;
        for edge in &self.edges {
            at[edge.to.index()] = step(at[edge.from.index()], edge.pin, at[edge.to.index()]);
        }
        [at[Junction::TRUE.index()], at[Junction::FALSE.index()]]
    }
}

/// For every input vector, exactly one rail is joined to the common node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Network {
    Trees { pos: Tree, neg: Tree },
    Shared(Graph),
}

impl Network {
    /// The network of a relay buffer.
    pub fn buffer() -> Network {
        Network::with_complement(Tree::Switch(Pin { index: 0, positive: true }))
    }

    /// `pos` on the true rail, and its De Morgan complement on the false rail.
    pub fn with_complement(pos: Tree) -> Network {
        Network::Trees { neg: pos.complement(), pos }
    }

    pub fn is_buffer(&self) -> bool {
        matches!(self, Network::Trees { pos: Tree::Switch(_), neg: Tree::Switch(_) })
    }

    pub fn for_each_switch(&self, mut visit: impl FnMut(Pin)) {
        match self {
            Network::Trees { pos, neg } => {
                pos.for_each_switch(&mut visit);
                neg.for_each_switch(&mut visit);
            }
            Network::Shared(graph) => graph.edges.iter().for_each(|edge| visit(edge.pin)),
        }
    }

    pub fn switch_count(&self) -> usize {
        let mut count = 0;
        self.for_each_switch(|_| count += 1);
        count
    }

    /// One more than the highest input index.
    pub fn input_count(&self) -> usize {
        let mut count = 0;
        self.for_each_switch(|pin| count = count.max(pin.index as usize + 1));
        count
    }

    /// The most switches between the common node and the true rail, and the false rail.
    pub fn rail_depths(&self) -> [usize; 2] {
        match self {
            Network::Trees { pos, neg } => [pos.series_depth(), neg.series_depth()],
            Network::Shared(graph) => graph.sweep(0, |from, _, to| to.max(from + 1)),
        }
    }

    pub fn series_depth(&self) -> usize {
        let [pos, neg] = self.rail_depths();
        pos.max(neg)
    }

    /// Whether the true and the false rail conduct, on 64 vectors at once, following edges forward only.
    pub fn conducts(&self, inputs: &[u64]) -> [u64; 2] {
        match self {
            Network::Trees { pos, neg } => [pos.conducts(inputs), neg.conducts(inputs)],
            Network::Shared(graph) => graph.sweep(!0, |from, pin, to| to | from & pin.conducts(inputs)),
        }
    }

    /// The same switches as a graph, whichever form they have.
    pub fn to_graph(&self) -> Graph {
        match self {
            Network::Shared(graph) => graph.clone(),
            Network::Trees { pos, neg } => {
                let (mut graph, mut next_junction) = (Graph::default(), Junction::FIRST_INNER);
                graph.add_tree(pos, Junction::COMMON, Junction::TRUE, &mut next_junction);
                graph.add_tree(neg, Junction::COMMON, Junction::FALSE, &mut next_junction);
                graph
            }
        }
    }

    /// The same shape with other controls, visited in the order of [`Network::for_each_switch`].
    pub fn map_pins(&self, mut rename: impl FnMut(Pin) -> Pin) -> Network {
        match self {
            Network::Trees { pos, neg } => {
                let mut replace = |pin| Tree::Switch(rename(pin));
                Network::Trees { pos: pos.substitute(&mut replace), neg: neg.substitute(&mut replace) }
            }
            Network::Shared(graph) => {
                let edges = graph.edges.iter().map(|edge| Edge { pin: rename(edge.pin), ..*edge });
                Network::Shared(Graph { edges: edges.collect() })
            }
        }
    }

    /// The network of the complementary function.
    pub fn swap_rails(self) -> Network {
        match self {
            Network::Trees { pos, neg } => Network::Trees { pos: neg, neg: pos },
            Network::Shared(mut graph) => {
                for edge in &mut graph.edges {
                    edge.to = match edge.to {
                        Junction::TRUE => Junction::FALSE,
                        Junction::FALSE => Junction::TRUE,
                        inner => inner,
                    };
                }
                Network::Shared(graph)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trees_and_their_graph_agree() {
        let switch = |index| Tree::Switch(Pin { index, positive: true });
        let trees =
            Network::with_complement(Tree::series([switch(0), Tree::parallel([switch(1), switch(2)])]));
        let inputs = [0xaa, 0xcc, 0xf0];
        for network in [Network::Shared(trees.to_graph()), trees] {
            assert_eq!(network.conducts(&inputs), [0xa8, !0xa8]);
            assert_eq!(network.rail_depths(), [2, 2]);
            assert_eq!((network.switch_count(), network.input_count()), (6, 3));
            assert_eq!(network.swap_rails().conducts(&inputs), [!0xa8, 0xa8]);
        }
    }
}
