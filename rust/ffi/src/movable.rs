//! Which gates of a module are plain combinational logic.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use renesis_io::StandardCells;

use crate::records::{CONSTANTS, Source};
use crate::wording::net_names;
use crate::{gate, timing};

/// The positions of the gates that can move, drivers before readers. Those on a loop, on a net with
/// several drivers, before a timing pin or in the path of a `z` stay.
pub fn movable_gates(source: &Source, library: &StandardCells, warnings: &mut Vec<String>) -> Vec<usize> {
    let mut drivers: Vec<u32> = source.nets.iter().map(|net| net.other_drivers).collect();
    source.gates.iter().for_each(|gate| drivers[gate.output as usize] += 1);
    let contested = |net: u32| net < CONSTANTS || drivers[net as usize] > 1;
    // A bus or a pad is read for its resolved value; only a private tri-state net hands on its `z`.
    let private = |net: usize| drivers[net] == 1 && !source.nets[net].exposed;
    let mut floats: Vec<bool> =
        source.nets.iter().enumerate().map(|(index, net)| net.may_float && private(index)).collect();

    let (mut movable, mut conflicts) = (Vec::new(), Vec::new());
    for position in drivers_first(source) {
        let gate = &source.gates[position];
        if gate::passed_through(&gate.kind, &gate.inputs).iter().any(|&net| floats[net as usize]) {
            floats[gate.output as usize] = private(gate.output as usize);
        } else if gate.on_loop {
            continue;
        } else if contested(gate.output) {
            conflicts.push(gate.output);
        } else {
            movable.push(position);
        }
    }
    let cone: Vec<usize> = movable.iter().copied().filter(|&gate| source.gates[gate].drives_timing).collect();
    let staying = timing::staying(source, library, &cone);
    movable.retain(|gate| !staying.gates.contains(gate));
    if !staying.real_logic.is_empty() {
        let ends = staying
            .real_logic
            .into_iter()
            .map(|gate| source.gates[gate].output)
            .filter(|&net| source.nets[net as usize].observed);
        warnings.push(format!(
            "module `{}` has logic that drives a clock, a latch enable or an asynchronous reset, \
             through {}; it stays unmapped",
            source.name,
            net_names(source, ends)
        ));
    }
    if !conflicts.is_empty() {
        let nets = net_names(source, conflicts.into_iter());
        warnings.push(format!("module `{}` has several drivers on {nets}; they stay unmapped", source.name));
    }
    movable
}

/// The gates in topological order, those of one loop in any order.
fn drivers_first(source: &Source) -> Vec<usize> {
    // Nets are nodes too, so that a net with many drivers and many readers costs only their sum.
    let gate_count = source.gates.len();
    let net_node = |net: u32| NodeIndex::new(gate_count + net as usize);
    let mut reads = DiGraph::<(), ()>::new();
    for _ in 0..gate_count + source.nets.len() {
        reads.add_node(());
    }
    for (position, gate) in source.gates.iter().enumerate() {
        reads.add_edge(net_node(gate.output), NodeIndex::new(position), ());
        for &input in gate.inputs.iter().filter(|&&input| input >= CONSTANTS) {
            reads.add_edge(NodeIndex::new(position), net_node(input), ());
        }
    }
    kosaraju_scc(&reads)
        .into_iter()
        .flatten()
        .map(NodeIndex::index)
        .filter(|&node| node < gate_count)
        .collect()
}
