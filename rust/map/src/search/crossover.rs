//! The best of two covers of one function, part by part.
//!
//! Signals that are gates in both divide the covers into parts that can be exchanged independently. So a
//! restructuring that helps here and hurts there is kept only where it helps. This is partition crossover, as
//! Whitley, Hains and Howe use it for tours.

use fastrand::Rng;
use petgraph::unionfind::UnionFind;
use renesis_net::{Lit, Truth};

use crate::cover::{Block, Cover, IncrementalCost, Leaves, LitExt, NodeId, Pricer};
use crate::parts::least_members;

/// A gate of the incumbent whose signal the rival has too.
struct Common {
    node: NodeId,
    /// In the rival.
    equal: Lit,
    /// Whether the rival's gate takes the name of this one. If it has a name already, this one would be a copy.
    is_namesake: bool,
}

/// The reads that exchanging one part may touch, for each of its gates.
const READS_PER_GATE: usize = 200;

/// Two covers of one function in one numbering, divided into the parts that can be exchanged.
pub struct Crossover<'a> {
    incumbent: &'a IncrementalCost,
    /// The incumbent's blocks, and then the rival's.
    mixed: Cover,
    /// For each node of `mixed`, the least node of its part.
    parts: Vec<usize>,
    /// What taking the rival's side of each part would save, kept at the part's least node.
    gains: Vec<i64>,
    /// The rival's priced blocks for nodes of `mixed`, by part, each after those that it reads.
    offers: Vec<(NodeId, Block)>,
}

impl<'a> Crossover<'a> {
    /// `images` says which node of `rival` each node of `incumbent` equals, where that is known.
    pub fn new(
        incumbent: &'a IncrementalCost,
        rival: &IncrementalCost,
        images: &[Option<Lit>],
    ) -> Crossover<'a> {
        let (ours, theirs) = (&incumbent.cover, &rival.cover);
        let offset = ours.blocks.len();
        // One numbering for both: the rival's own gates follow the incumbent's, and a common gate keeps ours.
        let shifted = |node: NodeId| NodeId::new(offset + node.index());
        let name = |node: NodeId| if theirs.is_gate(node) { shifted(node) } else { node };
        let mut names: Vec<Lit> = theirs.nodes().map(name).map(NodeId::lit).collect();
        let mut equals: Vec<Option<Lit>> = images.to_vec();
        equals.resize(offset, None);
        ours.outputs
            .iter()
            .zip(&theirs.outputs)
            .for_each(|(our, &their)| equals[our.id()] = Some(their ^ our.is_complemented()));
        let mut common: Vec<Common> = Vec::new();
        for node in ours.gates() {
            let Some(equal) =
                equals[node].filter(|lit| !theirs.is_gate(lit.id()) || rival.references(lit.id()) > 0)
            else {
                continue;
            };
            let is_namesake = names[equal.id()].node() >= offset;
            if is_namesake {
                names[equal.id()] = node.lit() ^ equal.is_complemented();
            }
            common.push(Common { node, equal, is_namesake });
        }
        let mut mixed = ours.clone();
        let renamed = |node: NodeId| {
            let block = &theirs.blocks[node];
            if rival.references(node) > 0 {
                Block { price: block.price, ..block.renamed(&names) }
            } else {
                Block::default()
            }
        };
        mixed.blocks.extend(theirs.nodes().map(renamed));
        let mut is_common = vec![false; mixed.blocks.len()];
        common.iter().for_each(|common| is_common[common.node] = true);

        // A part is a set of common gates with the private gates that either cover has below them.
        let mut parts = UnionFind::new(mixed.blocks.len());
        for node in mixed.gates() {
            let private =
                mixed.blocks[node].leaves.nodes().filter(|&leaf| mixed.is_gate(leaf) && !is_common[leaf]);
            private.for_each(|leaf| _ = parts.union(node.index(), leaf.index()));
        }
        let alternative = |&Common { node, equal, is_namesake }: &Common| {
            let name = names[equal.id()];
            let copy = Block {
                leaves: Leaves::single(name.id()),
                truth: Truth::var(0) ^ name.is_complemented(),
                price: 0,
            };
            let block = if is_namesake {
                mixed.blocks[shifted(equal.id())]
            } else {
                Block::from_unsorted(&copy.leaves, copy.truth)
            };
            (equal.id(), node, Block { truth: block.truth ^ equal.is_complemented(), ..block })
        };
        let private =
            theirs.gates().filter(|&node| rival.references(node) > 0 && names[node].node() >= offset);
        let private = private.map(|node| (node, shifted(node), mixed.blocks[shifted(node)]));
        let mut offers: Vec<(NodeId, NodeId, Block)> =
            private.chain(common.iter().map(alternative)).collect();
        common.iter().filter(|common| common.is_namesake).for_each(|&Common { node, equal, .. }| {
            _ = parts.union(node.index(), shifted(equal.id()).index())
        });
        let parts = least_members(parts);
        let mut gains = vec![0; mixed.blocks.len()];
        ours.gates().for_each(|node| gains[parts[node]] += incumbent.share(node));
        theirs.gates().for_each(|node| gains[parts[shifted(node)]] -= rival.share(node));
        offers.sort_by_key(|&(in_rival, node, _)| (parts[node], in_rival));
        let offers = offers.into_iter().map(|(_, node, block)| (node, block)).collect();
        Crossover { incumbent, mixed, parts, gains, offers }
    }

    /// Takes each part of the rival that costs no more there than the incumbent's does here, plus a random share of
    /// `slack`. In a pipeline that is a guess, since the two schedules differ.
    pub fn by_shares(&self, slack: i64, random: &mut Rng, pricer: &mut Pricer) -> Cover {
        let (parts, gains, mut mixed) = (&self.parts, &self.gains, self.mixed.clone());
        let mut is_taken: Vec<bool> =
            gains.iter().map(|&gain| gain >= 0 || gain + random.i64(0..=slack) >= 0).collect();
        loop {
            for &(node, block) in &self.offers {
                mixed.blocks[node] = if is_taken[parts[node]] { block } else { self.mixed.blocks[node] };
            }
            // The covers may order two common gates differently; then one part on the loop stays ours.
            let Err(on_loop) = mixed.depth_first(mixed.outputs.iter().map(|lit| lit.id()).collect(), |_| {})
            else {
                return mixed.tidy(pricer);
            };
            let culprits = on_loop.into_iter().map(|node| parts[node]).filter(|&part| is_taken[part]);
            let culprit = culprits.min_by_key(|&part| gains[part]).expect("the incumbent has no loop");
            is_taken[culprit] = false;
        }
    }

    /// For a pipeline: tries each part in the incumbent's schedule. That is exact, but misses a part that needs other
    /// gates to move.
    pub fn by_trials(&self, slack: i64, random: &mut Rng, pricer: &mut Pricer) -> Cover {
        let mut child = self.incumbent.clone();
        child.resize(self.mixed.blocks.len());
        for part in self.offers.chunk_by(|left, right| self.parts[left.0] == self.parts[right.0]) {
            child.patch_within(part, random.i64(0..=slack), READS_PER_GATE * part.len());
        }
        // A gate that was out of use while its leaves moved can close a loop.
        child.cover.try_tidy(pricer).unwrap_or_else(|| self.incumbent.cover.clone())
    }
}
