//! Bounded elimination and extraction: gates are collapsed into their readers, written as sums of products,
//! and factored again across the whole window.

use fastrand::Rng;
use renesis_net::{Lit, Logic, Truth};

use crate::cover::{Block, Cover, Leaves, NodeId};
use crate::realise::factor::{MAX_CUBES, sum_of_products};
use crate::restructure::{Reach, extract, port_images, resubstitute, unmap};

const EXTRACTION_STEPS: usize = 50_000;

pub fn propose(excerpt: &Cover, random: &mut Rng) -> Vec<Logic> {
    let mut flat = excerpt.clone();
    for gate in flat.gates() {
        for inner in NodeId::range(flat.input_count + 1..gate.index()).rev() {
            if let Some(merged) = eliminate(&flat.blocks[gate], inner, &flat.blocks[inner]) {
                flat.blocks[gate] = merged;
            }
        }
    }
    // Parities and multiplexers swell as sums of products, and neither factoring nor covering wins that back.
    let size = unmap(excerpt, random).logic.gates().len();
    let is_within = |percent: usize| move |logic: &Logic| 100 * logic.gates().len() <= percent * size + 400;
    let eliminated =
        (flat.blocks != excerpt.blocks).then(|| unmap(&flat, random).logic).filter(is_within(150));
    let sums = sums_of_products(&flat).filter(is_within(300));
    let factored = sums.and_then(|sums| extract(&sums, EXTRACTION_STEPS)).filter(is_within(125));
    // Algebraic division misses a complement or a don't-care, which resubstitution then finds.
    eliminated
        .into_iter()
        .chain(factored.map(|logic| resubstitute(&logic, Reach::Window(8), random).logic))
        .collect()
}

/// `outer` with `inner` in the place of its leaf `node`, if it has that leaf and the result is no wider than a cut.
fn eliminate(outer: &Block, node: NodeId, inner: &Block) -> Option<Block> {
    let var = outer.leaves.nodes().position(|leaf| leaf == node)?;
    let others = ((1u16 << outer.leaves.len()) - 1) as u8 & !(1 << var);
    let (leaves, places): (Leaves, _) = outer.leaves.select(others).union(&inner.leaves, Truth::VARS)?;
    let [low, high] = outer.truth.cofactors(var).map(|cofactor| cofactor.compact(others).spread(places[0]));
    Some(Block::new(leaves, inner.truth.spread(places[1]).mux(high, low)))
}

/// Each gate as the shorter sum of products, of its function or of the complement.
fn sums_of_products(cover: &Cover) -> Option<Logic> {
    let mut logic = Logic::new(cover.input_count);
    let mut images = port_images(cover.input_count);
    images.resize(cover.blocks.len(), Lit::FALSE);
    for gate in cover.used_gates() {
        let Block { leaves, truth, .. } = cover.blocks[gate];
        let sums = [false, true].map(|complement| {
            Some((
                sum_of_products(truth ^ complement, truth ^ complement, leaves.len(), MAX_CUBES)?.0,
                complement,
            ))
        });
        let (cubes, complement) = sums.into_iter().flatten().min_by_key(|(cubes, _)| cubes.len())?;
        let products = cubes.iter().map(|&cube| {
            let literals = (0..2 * leaves.len()).filter(|bit| cube >> bit & 1 == 1);
            let factors = literals.map(|bit| leaves[bit / 2].lit() ^ (bit % 2 == 1));
            logic.and_all(&factors.map(|lit| lit.translate(&images)).collect::<Vec<_>>())
        });
        let products: Vec<Lit> = products.collect();
        images[gate] = logic.or_all(&products) ^ complement;
    }
    cover.outputs.iter().for_each(|lit| logic.push_output(lit.translate(&images)));
    Some(logic)
}
