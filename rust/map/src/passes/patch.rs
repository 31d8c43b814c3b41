//! New gates for one part of a cover.

use renesis_net::{Lit, Truth};

use super::region::Boundary;
use crate::cover::{Block, Cover, LitExt, NodeId, Pricer};

/// Blocks for the roots and for nodes past the end of the cover, each after the ones that it reads.
/// The roots keep their functions, so patches of different parts can be applied in any combination.
pub struct Patch(pub Vec<(NodeId, Block)>);

impl Patch {
    /// Puts the tidy cover `part` between the leaves and roots of `boundary`. `None` if a gate misses the cap.
    pub fn new(cover: &Cover, boundary: &Boundary, part: &Cover, pricer: &mut Pricer) -> Option<Patch> {
        let mut images: Vec<Lit> =
            [NodeId::CONSTANT].iter().chain(&boundary.leaves).map(|node| node.lit()).collect();
        let (mut blocks, mut fresh) = (Vec::new(), cover.blocks.len()..);
        let roots = || boundary.roots.iter().zip(&part.outputs);
        for gate in part.gates() {
            let as_root = roots().find(|(_, output)| output.id() == gate);
            let image = as_root.map(|(&root, output)| root.lit() ^ output.is_complemented());
            let image = image.or_else(|| Some(Lit::new(fresh.next()?, false)))?;
            let block = part.blocks[gate].renamed(&images);
            blocks.push((
                image.id(),
                pricer.price(Block { truth: block.truth ^ image.is_complemented(), ..block })?,
            ));
            images.push(image);
        }
        for (&root, output) in roots() {
            let image = output.translate(&images);
            if image.id() != root {
                blocks.push((
                    root,
                    Block::from_unsorted(&[image.id()], Truth::var(0) ^ image.is_complemented()),
                ));
            }
        }
        Some(Patch(blocks))
    }

    pub fn applied_to(&self, mut cover: Cover) -> Cover {
        for &(node, block) in &self.0 {
            cover.blocks.resize(cover.blocks.len().max(node.index() + 1), Block::default());
            cover.blocks[node] = block;
        }
        cover
    }
}
