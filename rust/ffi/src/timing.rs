//! Gates before a clock or a reset that amount to a piece of wire, as those that `proc` puts before a latch.

use petgraph::unionfind::UnionFind;
use renesis_io::StandardCells;
use renesis_net::{Lit, Logic};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::gate;
use crate::records::{CONSTANTS, Source};

pub struct Staying {
    pub gates: FxHashSet<usize>,
    /// Those of them that are more than a buffer tree or a tie.
    pub real_logic: Vec<usize>,
}

/// Those of `gates`, which list drivers before readers, that compute something or that the user chose from
/// a library. The others may move, because a region turns a constant or a copy of an input into a tie.
pub fn staying(source: &Source, library: &StandardCells, gates: &[usize]) -> Staying {
    let gates_at = || gates.iter().map(|&position| &source.gates[position]);
    let driven: FxHashSet<u32> = gates_at().map(|gate| gate.output).collect();
    let mut leaves: Vec<u32> = gates_at().flat_map(|gate| gate.inputs.iter().copied()).collect();
    leaves.retain(|net| *net >= CONSTANTS && !driven.contains(net));
    leaves.sort_unstable();
    leaves.dedup();

    let mut logic = Logic::new(leaves.len());
    let inputs = leaves.iter().enumerate().map(|(index, &net)| (net, logic.input(index)));
    let mut values: FxHashMap<u32, Lit> = inputs.chain([(0, Lit::FALSE), (1, Lit::TRUE)]).collect();
    let plain_wires: FxHashSet<Lit> = values.values().copied().collect();
    // Connected gates go or stay together: half of a double inversion is no wire.
    let mut groups = UnionFind::new(source.nets.len());
    for gate in gates_at() {
        let pins: Vec<Lit> = gate.inputs.iter().map(|net| values[net]).collect();
        values.insert(gate.output, gate::build(&mut logic, library, gate, &pins));
        for &input in gate.inputs.iter().filter(|input| driven.contains(input)) {
            groups.union(input, gate.output);
        }
    }

    let staying_readers =
        source.gates.iter().filter(|gate| gate.drives_timing && !driven.contains(&gate.output));
    let read: FxHashSet<u32> = staying_readers.flat_map(|gate| gate.inputs.iter().copied()).collect();
    let computes = |net: &u32| {
        let facts = &source.nets[*net as usize];
        facts.exposed || (facts.observed || read.contains(net)) && !plain_wires.contains(&values[net])
    };
    let real: FxHashSet<u32> = driven.iter().copied().filter(computes).map(|net| groups.find(net)).collect();
    let chosen = gates_at().filter(|gate| gate::standard_cell(gate).is_some());
    let chosen: FxHashSet<u32> = chosen.map(|gate| groups.find(gate.output)).collect();
    let within = |kept: &FxHashSet<u32>| -> Vec<usize> {
        gates.iter().copied().filter(|&gate| kept.contains(&groups.find(source.gates[gate].output))).collect()
    };
    Staying { gates: within(&real).into_iter().chain(within(&chosen)).collect(), real_logic: within(&real) }
}
