//! Dividing a large network into regions that are mapped apart, and joining their covers.
//!
//! Regions depend on the network's size alone, so any number of threads gives the same result. They also
//! keep every search within the processor's caches, and the whole run linear.

use renesis_net::{Lit, Logic};
use rustc_hash::FxHashMap;

use crate::cover::{Cover, Pricer};

pub struct Region {
    pub logic: Logic,
    /// How many of the region's inputs, which come first, are primary inputs of the design.
    pub primary_inputs: usize,
    /// The node of the whole network behind each input, and each output.
    inputs: Vec<usize>,
    outputs: Vec<usize>,
}

/// Regions of about `size` gates, in topological order, from a network with no unused gate.
pub fn divide(logic: &Logic, size: usize) -> Vec<Region> {
    let readers = logic.reader_counts();
    let order = depth_first(logic, &readers);
    // With an odd number, one of two threads would wait through the last region.
    let size = order.len().div_ceil(order.len().div_ceil(size).max(1).next_multiple_of(2));
    let mut parts: Vec<&[usize]> = Vec::new();
    let mut rest = &order[..];
    while !rest.is_empty() {
        // A node with several readers is likely to be a gate anyway, so a region ends on one where it can.
        let shared = (size - 1..rest.len().min(size + size / 8)).find(|&place| readers[rest[place]] != 1);
        let (part, later) = rest.split_at(shared.map_or(size.min(rest.len()), |place| place + 1));
        parts.push(part);
        rest = later;
    }
    let mut home = vec![usize::MAX; logic.nodes().len()];
    parts.iter().enumerate().for_each(|(index, part)| part.iter().for_each(|&node| home[node] = index));
    let mut is_exported = vec![false; logic.nodes().len()];
    logic.outputs().iter().for_each(|lit| is_exported[lit.node()] = true);
    for &node in &order {
        for lit in logic.nodes()[node].fanins().into_iter().flatten() {
            is_exported[lit.node()] |= home[lit.node()] != home[node];
        }
    }
    let mut images = vec![Lit::FALSE; logic.nodes().len()];
    let extract = |part: &&[usize]| {
        let fanins = part.iter().filter_map(|&node| logic.nodes()[node].fanins()).flatten();
        let mut inputs: Vec<usize> =
            fanins.map(Lit::node).filter(|&node| home[node] != home[part[0]]).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let mut local = Logic::new(inputs.len());
        inputs.iter().enumerate().for_each(|(index, &node)| images[node] = local.input(index));
        part.iter().for_each(|&node| images[node] = local.copy_gate(logic.nodes()[node], &images));
        let outputs: Vec<usize> = part.iter().copied().filter(|&node| is_exported[node]).collect();
        outputs.iter().for_each(|&node| local.push_output(images[node]));
        Region {
            logic: local,
            primary_inputs: inputs.partition_point(|&node| node <= logic.input_count()),
            inputs,
            outputs,
        }
    };
    parts.iter().map(extract).collect()
}

/// The gates in topological order, each fanout-free tree in one piece and close to its first reader.
fn depth_first(logic: &Logic, readers: &[u32]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::with_capacity(logic.gates().len()), vec![false; logic.nodes().len()]);
    let mut pending: Vec<(usize, bool)> =
        logic.outputs().iter().rev().map(|lit| (lit.node(), false)).collect();
    while let Some((node, fanins_done)) = pending.pop() {
        if fanins_done {
            order.push(node);
        } else if let Some(mut fanins) = logic.nodes()[node].fanins().filter(|_| !seen[node]) {
            seen[node] = true;
            pending.push((node, true));
            fanins.sort_by_key(|lit| readers[lit.node()]);
            pending.extend(fanins.map(|lit| (lit.node(), false)));
        }
    }
    order
}

/// One tidy cover of `logic`, from a tidy cover of each of its regions.
pub fn join(logic: &Logic, regions: &[Region], covers: &[Cover], pricer: &mut Pricer) -> Cover {
    let mut whole = Cover::new(logic.input_count());
    let mut exported: FxHashMap<usize, Lit> = FxHashMap::default();
    let image = |node: usize, exported: &FxHashMap<usize, Lit>| {
        exported.get(&node).copied().unwrap_or(Lit::new(node, false))
    };
    for (region, cover) in regions.iter().zip(covers) {
        let outputs = whole.embed(cover, region.inputs.iter().map(|&node| image(node, &exported)), pricer);
        exported.extend(region.outputs.iter().copied().zip(outputs));
    }
    whole.outputs =
        logic.outputs().iter().map(|lit| image(lit.node(), &exported) ^ lit.is_complemented()).collect();
    if whole.used_gates().len() < whole.gates().len() { whole.tidy(pricer) } else { whole }
}
