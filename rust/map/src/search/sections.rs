//! Dividing a large cover into sections that are annealed apart, and joining them again.
//!
//! Each section of a pipeline is given its place in the schedule of the whole, and keeps to it. So what the sections
//! save adds up, and the whole is scheduled once afterwards.

use fastrand::Rng;
use renesis_net::Lit;

use crate::cover::{Cover, Frame, IncrementalCost, LitExt, NodeId, Pricer, Span};

pub struct Section {
    /// Its blocks are not priced yet.
    pub cover: Cover,
    /// How many of its inputs, which come first, are primary inputs of the design.
    pub primary_inputs: usize,
    pub frame: Option<Frame>,
    /// The node of the whole behind each input, and each output.
    inputs: Vec<NodeId>,
    outputs: Vec<NodeId>,
}

/// Sections of about `size` gates of a tidy cover, in topological order. Their borders are random.
pub fn divide(whole: &IncrementalCost, size: usize, pipelined: bool, random: &mut Rng) -> Vec<Section> {
    let cover = &whole.cover;
    // Outputs that stand together tend to share logic, so their order is kept.
    let mut roots: Vec<NodeId> = cover.outputs.iter().map(|lit| lit.id()).collect();
    let turn = random.usize(..roots.len());
    roots.rotate_left(turn);
    if random.bool() {
        roots.reverse();
    }
    let order = cover.depth_first(roots, |leaves| random.shuffle(leaves)).expect("a cover has no loop");
    // With an odd number, one of two threads would wait through the last section.
    let size = order.len().div_ceil(order.len().div_ceil(size).max(1).next_multiple_of(2)).max(1);
    let mut homes = vec![usize::MAX; cover.blocks.len()];
    order.iter().enumerate().for_each(|(place, &gate)| homes[gate] = place / size);
    // The two sections that need each signal latest, as `(level, section)`. The outputs count as another.
    let mut needs: Vec<[Option<(u32, usize)>; 2]> = vec![[None; 2]; cover.blocks.len()];
    let reads =
        order.iter().flat_map(|&gate| cover.blocks[gate].leaves.nodes().map(move |leaf| (leaf, gate)));
    let reads = reads.map(|(leaf, gate)| (leaf, whole.level(gate).saturating_sub(1), homes[gate]));
    for (node, level, home) in
        reads.chain(cover.outputs.iter().map(|lit| (lit.id(), whole.depth(), usize::MAX)))
    {
        let [first, second] = &mut needs[node];
        let slot = if first.is_some_and(|(_, section)| section == home) { &mut *first } else { &mut *second };
        *slot = Some((level, home)).max(*slot);
        if second > first {
            std::mem::swap(first, second);
        }
    }
    let mut images: Vec<Lit> = vec![Lit::FALSE; cover.blocks.len()];
    let extract = |(index, gates): (usize, &[NodeId])| {
        let elsewhere = |node: NodeId| needs[node].into_iter().flatten().find(|&(_, home)| home != index);
        let span = |&node: &NodeId| {
            let born = whole.level(node);
            Span { born, carried: elsewhere(node).map_or(born, |(level, _)| level) }
        };
        let leaves = gates.iter().flat_map(|&gate| cover.blocks[gate].leaves.nodes());
        let mut inputs: Vec<NodeId> = leaves.filter(|&leaf| homes[leaf] != index).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let outputs: Vec<NodeId> = gates.iter().copied().filter(|&gate| elsewhere(gate).is_some()).collect();
        let mut local = Cover::new(inputs.len());
        inputs.iter().zip(1..).for_each(|(&node, place)| images[node] = Lit::new(place, false));
        gates.iter().for_each(|&gate| images[gate] = local.add(cover.blocks[gate].renamed(&images)));
        local.outputs = outputs.iter().map(|&gate| images[gate]).collect();
        let frame = pipelined.then(|| Frame {
            depth: whole.depth(),
            inputs: [Span::default()].into_iter().chain(inputs.iter().map(span)).collect(),
            outputs: outputs.iter().map(span).collect(),
        });
        let primary_inputs = inputs.partition_point(|&node| !cover.is_gate(node));
        Section { cover: local, primary_inputs, frame, inputs, outputs }
    };
    order.chunks(size).enumerate().map(extract).collect()
}

/// `whole` as a tidy cover, with each section replaced by its tidy cover in `covers`.
pub fn join(whole: &Cover, sections: &[Section], covers: &[Cover], pricer: &mut Pricer) -> Cover {
    let mut joined = Cover::new(whole.input_count);
    let mut images: Vec<Lit> = whole.nodes().map(NodeId::lit).collect();
    for (section, cover) in sections.iter().zip(covers) {
        let inputs = section.inputs.iter().map(|&node| images[node]);
        let outputs = joined.embed(cover, inputs, pricer);
        section.outputs.iter().zip(outputs).for_each(|(&node, lit)| images[node] = lit);
    }
    joined.outputs = whole.outputs.iter().map(|lit| lit.translate(&images)).collect();
    joined.tidy(pricer)
}

#[cfg(test)]
mod tests {
    use renesis_net::Logic;

    use super::*;
    use crate::cost::{BillCost, Objective};
    use crate::cover::{Guide, Pricers, cover};
    use crate::restructure::unmap;
    use crate::search::plan::QUICK;

    #[test]
    fn a_cover_that_has_lost_all_its_gates_has_no_sections() {
        let cover = Cover { outputs: vec![Lit::FALSE], ..Cover::new(2) };
        let whole = IncrementalCost::new(cover, Objective::for_test(6, true));
        assert!(divide(&whole, 10, false, &mut Rng::with_seed(1)).is_empty());
    }

    #[test]
    fn sections_that_are_covered_afresh_keep_the_function_and_the_depth() {
        let mut random = Rng::with_seed(1);
        let objective = Objective { pipelined: true, ..Objective::for_test(6, true) };
        let pricers = Pricers::new(BillCost { input_weight: 0.25 }, objective);
        let mut logic = Logic::new(30);
        let mut signals: Vec<Lit> = (0..30).map(|input| logic.input(input)).collect();
        for _ in 0..1500 {
            let [a, b] = [(); 2].map(|()| signals[signals.len() - random.usize(1..=30)] ^ random.bool());
            signals.push(if random.bool() { logic.xor(a, b) } else { logic.and(a, b) });
        }
        signals.iter().rev().step_by(40).for_each(|&lit| logic.push_output(lit));
        let (logic, pricer) = (logic.pruned(), &mut pricers.lend(30));
        let whole = cover(&logic, &Guide::default(), &QUICK, pricer).cover.tidy(pricer);
        let whole = IncrementalCost::new(whole, objective);
        let sections = divide(&whole, 60, true, &mut random);
        assert!(sections.len() > 3);
        let better = |section: &Section| {
            let mut pricer = pricers.lend(section.primary_inputs);
            pricer.frame = section.frame.as_ref();
            let given = section.cover.tidy(&mut pricer);
            let logic = unmap(&given, &mut random).logic;
            let fresh = cover(&logic, &Guide::default(), &QUICK, &mut pricer).cover.tidy(&mut pricer);
            [given, fresh].into_iter().min_by_key(|cover| pricer.costed(cover.clone()).cost()).unwrap()
        };
        let covers: Vec<Cover> = sections.iter().map(better).collect();
        let joined = IncrementalCost::new(join(&whole.cover, &sections, &covers, pricer), objective);
        assert!(joined.depth() <= whole.depth());
        let after = unmap(&joined.cover, &mut random).logic;
        for _ in 0..50 {
            let inputs: Vec<u64> = (0..30).map(|_| random.u64(..)).collect();
            assert_eq!(after.evaluate(&inputs), logic.evaluate(&inputs));
        }
    }
}
