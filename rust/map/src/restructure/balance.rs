//! Regrouping wide ANDs and XORs: operands that meet elsewhere are paired so that the pair is shared.

use fastrand::Rng;
use renesis_net::{Lit, Logic, Node};
use rustc_hash::FxHashMap;

use super::Draft;

/// Wider gates are regrouped in pieces. Parities stay narrow because reordering them is hard to prove.
const MAX_AND_OPERANDS: usize = 32;
const MAX_XOR_OPERANDS: usize = 12;

/// A tree of one operator whose inner nodes have no other reader.
struct WideGate {
    root: usize,
    is_xor: bool,
    operands: Vec<Lit>,
}

/// What is left unshared is joined shallowest first if `by_depth`, and else as a chain with the inputs
/// together, where their switches are cheap.
pub fn balance(logic: &Logic, by_depth: bool, random: &mut Rng) -> Draft {
    let gates = wide_gates(logic);
    let mut meetings: FxHashMap<(bool, Lit, Lit), u32> = FxHashMap::default();
    for gate in &gates {
        pairs(gate.operands.len()).for_each(|(a, b)| {
            *meetings.entry(key(gate.is_xor, gate.operands[a], gate.operands[b])).or_default() += 1
        });
    }
    let mut builder =
        Builder { logic: Logic::new(logic.input_count()), levels: vec![0; logic.gates().start] };
    let mut images: Vec<Option<Lit>> = (0..logic.nodes().len())
        .map(|node| (node < logic.gates().start).then(|| Lit::new(node, false)))
        .collect();
    let image =
        |lit: Lit, images: &[Option<Lit>]| super::follow(Some(lit), images).expect("operands come first");
    for WideGate { root, is_xor, operands } in gates {
        // Each operand in the new network, and in the old one unless it is a new pair.
        let mut terms: Vec<(Lit, Option<Lit>)> =
            operands.iter().map(|&lit| (image(lit, &images), Some(lit))).collect();
        while terms.len() > 2 {
            let appeal = |(a, b): (usize, usize)| {
                let expected = terms[a].1.zip(terms[b].1).map_or(1, |(a, b)| meetings[&key(is_xor, a, b)]);
                let exists = builder.logic.find(is_xor, terms[a].0, terms[b].0).is_some();
                (expected > 1 || exists).then(|| (exists, expected, random.u8(..), a, b))
            };
            let Some((.., a, b)) = pairs(terms.len()).filter_map(appeal).max() else { break };
            terms[a] = (builder.join(is_xor, terms[a].0, terms[b].0), None);
            terms.remove(b);
        }
        let mut terms: Vec<Lit> = terms.into_iter().map(|(lit, _)| lit).collect();
        if random.u8(..4) == 0 {
            random.shuffle(&mut terms);
        }
        images[root] = Some(if by_depth {
            builder.shallowest_first(is_xor, terms)
        } else {
            builder.chain(is_xor, terms)
        });
    }
    logic.outputs().iter().for_each(|&lit| builder.logic.push_output(image(lit, &images)));
    Draft::new(&builder.logic, images)
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
}

fn key(is_xor: bool, a: Lit, b: Lit) -> (bool, Lit, Lit) {
    (is_xor, a.min(b), a.max(b))
}

/// The wide gates of a network, in topological order.
fn wide_gates(logic: &Logic) -> Vec<WideGate> {
    let readers = logic.reader_counts();
    let (mut gates, mut is_inner) = (Vec::new(), vec![false; logic.nodes().len()]);
    for root in logic.gates().rev() {
        if is_inner[root] {
            continue;
        }
        let is_xor = matches!(logic.nodes()[root], Node::Xor(..));
        let limit = if is_xor { MAX_XOR_OPERANDS } else { MAX_AND_OPERANDS };
        let (mut operands, mut next) = (logic.nodes()[root].fanins().expect("it is a gate").to_vec(), 0);
        while next < operands.len() && operands.len() < limit {
            let lit = operands[next];
            let inner = logic.nodes()[lit.node()];
            let is_same = matches!(inner, Node::Xor(..)) == is_xor
                && !lit.is_complemented()
                && readers[lit.node()] == 1;
            match inner.fanins().filter(|_| is_same) {
                Some(fanins) => {
                    is_inner[lit.node()] = true;
                    operands.splice(next..=next, fanins);
                }
                None => next += 1,
            }
        }
        gates.push(WideGate { root, is_xor, operands });
    }
    gates.reverse();
    gates
}

struct Builder {
    logic: Logic,
    levels: Vec<u32>,
}

impl Builder {
    fn join(&mut self, is_xor: bool, a: Lit, b: Lit) -> Lit {
        let lit = if is_xor { self.logic.xor(a, b) } else { self.logic.and(a, b) };
        self.levels.resize(self.logic.nodes().len(), 1 + self.levels[a.node()].max(self.levels[b.node()]));
        lit
    }

    fn chain(&mut self, is_xor: bool, mut terms: Vec<Lit>) -> Lit {
        terms.sort_by_key(|lit| lit.node() > self.logic.input_count());
        terms.into_iter().reduce(|so_far, term| self.join(is_xor, so_far, term)).expect("a gate has operands")
    }

    fn shallowest_first(&mut self, is_xor: bool, mut terms: Vec<Lit>) -> Lit {
        loop {
            terms.sort_by_key(|lit| self.levels[lit.node()]);
            let [a, b, ..] = terms[..] else { return terms[0] };
            terms.drain(..2);
            terms.push(self.join(is_xor, a, b));
        }
    }
}
