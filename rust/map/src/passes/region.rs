//! Small parts of a cover, cut out to be synthesised again.

use fastrand::Rng;

use super::table::MAX_VARIABLES;
use crate::cover::{Block, Cover, NodeId};

const MAX_GATES: usize = 16;
/// A signal with more readers than this is not eliminated, and only so many are searched for side gates.
const MAX_READERS: usize = 6;
const MAX_READER_LEAVES: usize = 20;
const MAX_SEARCHED_READERS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A gate and what lies below it, down to a few leaves.
    Cone,
    /// A cone and the other gates on its leaves. Every gate that is read from outside is a root.
    Shared,
    /// A gate and all of its readers.
    Readers,
}

/// Where a part meets the rest of its cover. Both lists are ascending, so primary inputs come first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Boundary {
    pub leaves: Vec<NodeId>,
    pub roots: Vec<NodeId>,
}

impl Boundary {
    pub fn primary_inputs(&self, cover: &Cover) -> usize {
        self.leaves.partition_point(|&leaf| !cover.is_gate(leaf))
    }
}

pub struct Region {
    pub boundary: Boundary,
    /// Ascending.
    pub gates: Vec<NodeId>,
    /// Those of the gates that a replacement makes needless: the roots, and what only they use.
    pub freed: Vec<NodeId>,
}

impl Region {
    /// The region alone, with its leaves for inputs and its roots for outputs.
    pub fn excerpt(&self, cover: &Cover) -> Cover {
        let Boundary { leaves, roots } = &self.boundary;
        let local = |node: NodeId| {
            let as_gate = |_| leaves.len() + self.gates.partition_point(|&gate| gate < node);
            NodeId::new(1 + leaves.binary_search(&node).unwrap_or_else(as_gate))
        };
        let mut excerpt = Cover::new(leaves.len());
        for block in self.gates.iter().map(|&gate| &cover.blocks[gate]) {
            let nodes: Vec<NodeId> = block.leaves.nodes().map(local).collect();
            excerpt.blocks.push(Block::from_unsorted(&nodes, block.truth));
        }
        excerpt.outputs = roots.iter().map(|&root| local(root).lit()).collect();
        excerpt
    }
}

/// Finds regions in a tidy cover.
pub struct Finder<'a> {
    cover: &'a Cover,
    readers: Vec<Vec<NodeId>>,
    is_output: Vec<bool>,
}

impl<'a> Finder<'a> {
    pub fn new(cover: &'a Cover) -> Finder<'a> {
        let (mut readers, mut is_output) =
            (vec![Vec::new(); cover.blocks.len()], vec![false; cover.blocks.len()]);
        for gate in cover.gates() {
            cover.blocks[gate].leaves.nodes().for_each(|leaf| readers[leaf].push(gate));
        }
        cover.outputs.iter().for_each(|lit| is_output[lit.node()] = true);
        Finder { cover, readers, is_output }
    }

    /// A cone comes in a small size and a large one.
    pub fn around(&self, gate: NodeId, shape: Shape, random: &mut Rng) -> Vec<Region> {
        if shape == Shape::Readers {
            let readers = &self.readers[gate];
            let gates = || [gate].iter().chain(readers).copied().collect();
            let region = (1..=MAX_READERS).contains(&readers.len()).then(|| self.region(gates(), None));
            return region
                .filter(|region| region.boundary.leaves.len() <= MAX_READER_LEAVES)
                .into_iter()
                .collect();
        }
        let sizes = [random.usize(5..=8), random.usize(9..=MAX_VARIABLES)];
        let regions = sizes.map(|size| match self.cone(gate, size, random) {
            cone if shape == Shape::Cone => self.region(cone, Some(gate)),
            cone => self.region(self.with_side_gates(cone), None),
        });
        regions.into_iter().filter(|region| shape == Shape::Cone || region.boundary.roots.len() > 1).collect()
    }

    fn cone(&self, root: NodeId, max_leaves: usize, random: &mut Rng) -> Vec<NodeId> {
        let mut gates = vec![root];
        let mut leaves = self.leaves(&gates);
        let mut fitting = 1;
        // It may swell for a while, since reconvergence can bring the leaves back down.
        while gates.len() < MAX_GATES / 2 && leaves.len() <= max_leaves + 6 {
            let growth = |&leaf: &NodeId| {
                let is_new = |node: &NodeId| !leaves.contains(node) && !gates.contains(node);
                let new_leaves = self.cover.blocks[leaf].leaves.nodes().filter(is_new).count();
                2 * new_leaves + random.usize(..4) + 2 * usize::from(self.readers[leaf].len() > 1)
            };
            let inner = leaves.iter().copied().filter(|&leaf| self.cover.is_gate(leaf)).min_by_key(growth);
            let Some(inner) = inner else { break };
            gates.push(inner);
            leaves = self.leaves(&gates);
            fitting = if leaves.len() <= max_leaves { gates.len() } else { fitting };
        }
        gates.truncate(fitting);
        gates
    }

    fn with_side_gates(&self, mut gates: Vec<NodeId>) -> Vec<NodeId> {
        let mut inside = [self.leaves(&gates), gates.clone()].concat();
        let mut next = 0;
        while let Some(&node) = inside.get(next) {
            for &reader in self.readers[node].iter().take(MAX_SEARCHED_READERS) {
                let is_decided = self.cover.blocks[reader].leaves.nodes().all(|leaf| inside.contains(&leaf));
                if is_decided && !inside.contains(&reader) && gates.len() < MAX_GATES {
                    inside.push(reader);
                    gates.push(reader);
                }
            }
            next += 1;
        }
        gates
    }

    fn leaves(&self, gates: &[NodeId]) -> Vec<NodeId> {
        let reads = gates.iter().flat_map(|&gate| self.cover.blocks[gate].leaves.nodes());
        let mut leaves: Vec<NodeId> = reads.filter(|leaf| !gates.contains(leaf)).collect();
        leaves.sort_unstable();
        leaves.dedup();
        leaves
    }

    fn region(&self, mut gates: Vec<NodeId>, lone_root: Option<NodeId>) -> Region {
        gates.sort_unstable();
        let is_private = |gate: NodeId, among: &[NodeId]| {
            !self.is_output[gate] && self.readers[gate].iter().all(|reader| among.contains(reader))
        };
        let is_root =
            |&gate: &NodeId| lone_root.map_or_else(|| !is_private(gate, &gates), |root| root == gate);
        let roots: Vec<NodeId> = gates.iter().copied().filter(is_root).collect();
        let mut freed = Vec::new();
        for &gate in gates.iter().rev() {
            if roots.contains(&gate) || is_private(gate, &freed) {
                freed.push(gate);
            }
        }
        Region { boundary: Boundary { leaves: self.leaves(&gates), roots }, gates, freed }
    }
}
