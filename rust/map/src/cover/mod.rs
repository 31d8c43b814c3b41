//! Covering a logic network with gates, and the running cost of a cover while it is edited.

mod block;
mod cuts;
mod flow;
mod frame;
mod incremental;
mod node;
mod pricer;
mod rewire;
mod select;

use rayon::prelude::*;
use renesis_net::{Binding, Clocking, Interface, Lit, Mapped, Rail, Signal};

pub use self::block::{Block, Leaves};
pub use self::flow::Guide;
pub use self::frame::{Frame, Span};
pub use self::incremental::IncrementalCost;
pub use self::node::{LitExt, NodeId};
pub use self::pricer::{Pricer, Pricers, UNBUILDABLE};
pub use self::select::{CoverParams, cover, cuts_and_cover};

/// A network of gates. Nodes are numbered as in a logic network: the constant, the inputs, then gates.
#[derive(Clone, Debug)]
pub struct Cover {
    pub input_count: usize,
    /// One per node; those of the constant and the inputs are empty.
    pub blocks: Vec<Block>,
    pub outputs: Vec<Lit>,
}

impl Cover {
    pub fn new(input_count: usize) -> Cover {
        Cover { input_count, blocks: vec![Block::default(); input_count + 1], outputs: Vec::new() }
    }

    pub fn gates(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        NodeId::range(self.input_count + 1..self.blocks.len())
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        NodeId::range(0..self.blocks.len())
    }

    pub fn gate_blocks(&self) -> &[Block] {
        &self.blocks[self.input_count + 1..]
    }

    pub fn is_gate(&self, node: NodeId) -> bool {
        node.index() > self.input_count
    }

    /// The signal of `block`: a new gate, unless it is a wire.
    pub fn add(&mut self, block: Block) -> Lit {
        if block.is_wire() {
            return block.wire();
        }
        self.blocks.push(block);
        Lit::new(self.blocks.len() - 1, false)
    }

    /// Adds the gates of the tidy cover `part` on the signals `inputs`, and returns its outputs.
    pub fn embed(
        &mut self,
        part: &Cover,
        inputs: impl Iterator<Item = Lit>,
        pricer: &mut Pricer,
    ) -> Vec<Lit> {
        let mut images: Vec<Lit> = [Lit::FALSE].into_iter().chain(inputs).collect();
        for block in part.gate_blocks() {
            let block = self.fit(block.renamed(&images), pricer);
            images.push(self.add(block));
        }
        part.outputs.iter().map(|lit| lit.translate(&images)).collect()
    }

    /// The gates that the outputs need, each after its leaves.
    pub fn used_gates(&self) -> Vec<NodeId> {
        self.depth_first(self.outputs.iter().map(|lit| lit.id()).collect(), |_| {})
            .expect("a cover has no loop")
    }

    /// The gates below `roots`, each after its leaves, which `arrange` may reorder; or the gates of a loop.
    pub fn depth_first(
        &self,
        roots: Vec<NodeId>,
        mut arrange: impl FnMut(&mut [(NodeId, bool)]),
    ) -> Result<Vec<NodeId>, Vec<NodeId>> {
        let (mut order, mut seen, mut done) =
            (Vec::new(), vec![false; self.blocks.len()], vec![false; self.blocks.len()]);
        let mut pending: Vec<(NodeId, bool)> = roots.into_iter().rev().map(|root| (root, false)).collect();
        while let Some((node, leaves_done)) = pending.pop() {
            if leaves_done {
                done[node] = true;
                order.push(node);
            } else if self.is_gate(node) && !std::mem::replace(&mut seen[node], true) {
                pending.push((node, true));
                let first_leaf = pending.len();
                pending.extend(self.blocks[node].leaves.nodes().rev().map(|leaf| (leaf, false)));
                arrange(&mut pending[first_leaf..]);
            } else if self.is_gate(node) && !done[node] {
                let path = pending.into_iter().filter_map(|(gate, is_open)| is_open.then_some(gate));
                return Err(path.skip_while(|&gate| gate != node).collect());
            }
        }
        Ok(order)
    }

    /// The used gates alone, in topological order, with wires folded into their readers and equal gates merged.
    pub fn tidy(&self, pricer: &mut Pricer) -> Cover {
        let mut tidy = Cover::new(self.input_count);
        let mut images: Vec<Lit> = self.nodes().map(NodeId::lit).collect();
        let mut existing = rustc_hash::FxHashMap::default();
        let mut dropped_leaves = false;
        for node in self.used_gates() {
            let old = &self.blocks[node];
            let block = tidy.fit(old.renamed(&images), pricer);
            dropped_leaves |= block.leaves.len() < old.leaves.len();
            let inverted = block.truth.row(0);
            let key = (block.leaves, block.truth ^ inverted);
            images[node] = *existing.entry(key).or_insert_with(|| tidy.add(block) ^ inverted) ^ inverted;
        }
        tidy.outputs = self.outputs.iter().map(|lit| lit.translate(&images)).collect();
        if dropped_leaves && tidy.used_gates().len() < tidy.gates().len() {
            return tidy.tidy(pricer);
        }
        pricer.reprice(&mut tidy);
        tidy
    }

    /// As [`Cover::tidy`], unless the gates form a loop.
    pub fn try_tidy(&self, pricer: &mut Pricer) -> Option<Cover> {
        self.depth_first(self.outputs.iter().map(|lit| lit.id()).collect(), |_| {})
            .ok()
            .map(|_| self.tidy(pricer))
    }

    /// Prices `block`. The realiser is a heuristic, so a rewired block can miss the cap that it met
    /// before; it is then split on its last leaf, and the parts become gates of their own.
    pub fn fit(&mut self, block: Block, pricer: &mut Pricer) -> Block {
        if let Some(priced) = pricer.price_again(block) {
            return priced;
        }
        let last = block.leaves.len() - 1;
        let [low, high] = block.truth.cofactors(last).map(|cofactor| {
            let part = self.fit(Block::new(block.leaves, cofactor), pricer);
            self.add(part)
        });
        let var = renesis_net::Truth::var;
        let select = var(2).mux(var(1) ^ high.is_complemented(), var(0) ^ low.is_complemented());
        let mux = Block::from_unsorted(&[low.id(), high.id(), block.leaves[last]], select);
        pricer.price(mux).unwrap_or_else(|| {
            // A library may lack the multiplexer, but never the AND.
            let mut and = |left: Lit, right: Lit| {
                let truth = (var(0) ^ left.is_complemented()) & (var(1) ^ right.is_complemented());
                let block = pricer.price(Block::from_unsorted(&[left.id(), right.id()], truth));
                self.add(block.expect("an AND has two switches in series"))
            };
            let select = block.leaves[last].lit();
            let [when_high, when_low] = [and(select, high), and(!select, low)];
            let truth = (var(0) ^ when_high.is_complemented()) | (var(1) ^ when_low.is_complemented());
            self.fit(Block::from_unsorted(&[when_high.id(), when_low.id()], truth), pricer)
        })
    }

    /// The gates of a tidy cover as switch networks, with no relay buffers.
    pub fn realise(
        &self,
        pricers: &Pricers,
        interface: &Interface,
        family: &str,
        clocking: Clocking,
    ) -> Mapped {
        let mut mapped = Mapped::new(interface.clone(), family, clocking);
        let rail = |node: NodeId| Signal(node.index() as u32 - 1).true_rail();
        let blocks = self.gate_blocks();
        let networks = blocks
            .par_iter()
            .with_min_len(1000)
            .map_init(|| pricers.lend(self.input_count), |pricer, block| pricer.network(block));
        for (block, network) in blocks.iter().zip(networks.collect::<Vec<_>>()) {
            mapped.push_gate(&network, &block.leaves.nodes().map(rail).collect::<Vec<Rail>>());
        }
        let bind = |lit: &Lit| match lit.id() {
            NodeId::CONSTANT => Binding::Constant(lit.is_complemented()),
            node => Binding::Rail(rail(node) ^ lit.is_complemented()),
        };
        mapped.outputs = self.outputs.iter().map(bind).collect();
        mapped
    }
}
