//! Traces mapped gates back to the names and instances of the source.
//!
//! The mapper restructures freely, so this is an attribution: a gate is matched to a node of the source
//! that has the same values, or their complement, on sampled vectors.

use std::collections::HashMap;

use renesis_net::{Binding, Design, Mapped};

const WORDS: u64 = 32;
/// A signal that changes on fewer vectors looks like too many others.
const MIN_CHANGES: u32 = 8;

#[derive(Clone, Copy, Default)]
pub struct Origin<'a> {
    /// A net of the source, and whether the gate computes its complement.
    pub net: Option<(&'a str, bool)>,
    /// The path of an instance; empty for the top module.
    pub instance: &'a str,
    /// If not, the gate has the instance of a reader.
    pub is_matched: bool,
}

/// A hash of a signal's values that is the same for its complement.
#[derive(Clone, Copy, Default)]
struct Signature {
    hash: u64,
    starts_true: bool,
    changes: u32,
}

/// One for each gate.
pub fn origins<'a>(mapped: &Mapped, source: &'a Design) -> Vec<Origin<'a>> {
    let mut origins = vec![Origin::default(); mapped.gates().len()];
    if source.nets.is_empty() {
        return origins;
    }
    let logic = &source.logic;
    let nodes = signatures(logic.input_count(), |inputs| logic.simulate(inputs));
    let open = mapped.state().map(|_| mapped.opened(&[]));
    let signals = signatures(logic.input_count(), |inputs| open.as_ref().unwrap_or(mapped).simulate(inputs));
    let owners = owners(source);
    let mut by_hash = HashMap::new();
    for node in logic.gates().filter(|&node| nodes[node].changes >= MIN_CHANGES) {
        let Some(owner) = owners[node] else { continue };
        let known = by_hash.entry(nodes[node].hash).or_insert((node, owner));
        if known.1.net.is_none() && owner.net.is_some() {
            *known = (node, owner);
        }
    }
    for (index, gate) in mapped.gates().iter().enumerate().rev() {
        let signature = signals[mapped.gate_signal(index).index()];
        if let Some(&(node, owner)) = by_hash.get(&signature.hash) {
            let differs = signature.starts_true != nodes[node].starts_true;
            let net = owner.net.map(|(name, complemented)| (name, complemented != differs));
            origins[index] = Origin { net, instance: owner.instance, is_matched: true };
        }
        // The first reader comes last, and so decides.
        for fanin in
            gate.fanins.iter().filter_map(|rail| rail.signal.index().checked_sub(mapped.input_count()))
        {
            origins[fanin].instance = origins[index].instance;
        }
    }
    origins
}

/// A gate as in a `.tgn` file, with the output or the net that it computes.
pub fn gate_name(mapped: &Mapped, origins: &[Origin], gate: usize) -> String {
    let signal = mapped.gate_signal(gate);
    let output = mapped.interface.outputs.iter().zip(&mapped.outputs).find_map(|output| match output {
        (name, Binding::Rail(rail)) if rail.signal == signal => Some((name.as_str(), !rail.positive)),
        _ => None,
    });
    match output.or(origins[gate].net) {
        Some((name, complemented)) => format!("n{gate} = {}{name}", if complemented { "¬" } else { "" }),
        None => format!("n{gate}"),
    }
}

/// A node belongs to the deepest instance that names it, or else to that of a reader.
fn owners(source: &Design) -> Vec<Option<Origin<'_>>> {
    let logic = &source.logic;
    let mut owners: Vec<Option<Origin>> = vec![None; logic.nodes().len()];
    let depth = |instance: &str| instance.split_terminator('.').count();
    for (name, lit) in &source.nets {
        let instance = name.rsplit_once('.').map_or("", |(path, _)| path);
        if owners[lit.node()].is_none_or(|known| depth(instance) > depth(known.instance)) {
            let net = Some((name.as_str(), lit.is_complemented()));
            owners[lit.node()] = Some(Origin { net, instance, is_matched: true });
        }
    }
    for output in logic.outputs() {
        owners[output.node()].get_or_insert_default();
    }
    for node in logic.gates().rev() {
        let Some(owner) = owners[node] else { continue };
        for fanin in logic.nodes()[node].fanins().into_iter().flatten() {
            owners[fanin.node()].get_or_insert(Origin { net: None, ..owner });
        }
    }
    owners
}

fn signatures(input_count: usize, simulate: impl Fn(&[u64]) -> Vec<u64>) -> Vec<Signature> {
    let mut signatures = Vec::new();
    for word in 0..WORDS {
        // Biased vectors tell wide conjunctions apart.
        let draw = |input: u64| {
            let [a, b, c] = [1, 2, 3].map(|stream| mix(input << 16 | word << 2 | stream));
            [a, a, a & b & c, a | b | c][word as usize % 4]
        };
        let values = simulate(&(0..input_count as u64).map(draw).collect::<Vec<_>>());
        signatures.resize(values.len(), Signature::default());
        for (signature, value) in signatures.iter_mut().zip(values) {
            signature.starts_true |= word == 0 && value & 1 == 1;
            let value = if signature.starts_true { !value } else { value };
            signature.hash = mix(signature.hash ^ value);
            signature.changes += value.count_ones();
        }
    }
    signatures
}

/// A step of SplitMix64.
fn mix(state: u64) -> u64 {
    let state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}
