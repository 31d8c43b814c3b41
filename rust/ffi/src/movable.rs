//! Which gates of a module are plain combinational logic.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::bridge::{CONSTANTS, Source};
use crate::gate;

const NAMES_PER_WARNING: usize = 8;

/// The positions of the gates that can move, drivers before readers. Those on a loop, on a net with
/// several drivers or in the path of a `z` stay.
pub fn movable_gates(source: &Source, warnings: &mut Vec<String>) -> Vec<usize> {
    let mut drivers: Vec<u32> = source.nets.iter().map(|net| net.other_drivers).collect();
    source.gates.iter().for_each(|gate| drivers[gate.output as usize] += 1);
    let contested = |net: u32| net < CONSTANTS || drivers[net as usize] > 1;
    // A bus or a pad is read for its resolved value; only a private tri-state net hands on its `z`.
    let private = |net: usize| drivers[net] == 1 && !source.nets[net].exposed;
    let mut floats: Vec<bool> =
        source.nets.iter().enumerate().map(|(index, net)| net.may_float && private(index)).collect();

    let (mut movable, mut conflicts) = (Vec::new(), Vec::new());
    for component in components(source) {
        let gate = &source.gates[component[0]];
        if component.len() > 1 || gate.inputs.contains(&gate.output) {
            let nets = names(source, component.iter().map(|&gate| source.gates[gate].output));
            warnings.push(format!(
                "module `{}` has a combinational loop through {nets}; the gates on it stay unmapped",
                source.name
            ));
        } else if gate::passed_through(&gate.kind, &gate.inputs).iter().any(|&net| floats[net as usize]) {
            floats[gate.output as usize] = private(gate.output as usize);
        } else if contested(gate.output) {
            conflicts.push(gate.output);
        } else {
            movable.push(component[0]);
        }
    }
    if !conflicts.is_empty() {
        let nets = names(source, conflicts.into_iter());
        warnings.push(format!("module `{}` has several drivers on {nets}; they stay unmapped", source.name));
    }
    movable
}

/// The gates in topological order, with those of one loop in one group.
fn components(source: &Source) -> Vec<Vec<usize>> {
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
    let gates_of = |nodes: Vec<NodeIndex>| -> Vec<usize> {
        nodes.into_iter().map(NodeIndex::index).filter(|&node| node < gate_count).collect()
    };
    kosaraju_scc(&reads).into_iter().map(gates_of).filter(|gates| !gates.is_empty()).collect()
}

fn names(source: &Source, nets: impl Iterator<Item = u32>) -> String {
    let named = nets.map(|net| &source.nets[net as usize].name).filter(|name| !name.is_empty());
    let mut names: Vec<String> = named.map(|name| format!("`{name}`")).collect();
    names.sort();
    names.dedup();
    if names.len() > NAMES_PER_WARNING {
        let more = names.split_off(NAMES_PER_WARNING).len();
        return format!("{} and {more} more", names.join(", "));
    }
    if names.is_empty() { "unnamed nets, which `check` lists".to_owned() } else { names.join(", ") }
}
