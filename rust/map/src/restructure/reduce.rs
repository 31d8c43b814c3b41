//! Functional reduction: a gate that always equals a constant or an earlier signal is replaced by it.
//!
//! The proof does the like to its copy of the source, in code of its own, so that one mistake cannot fool both.

use renesis_net::{Lit, Logic};
use rustc_hash::FxHashMap;

use super::port_images;
use super::samples::{Answer, Samples, Signature, compare};

/// What one question may see.
const MAX_NODES: usize = 250;
/// The failures that each replacement pays for.
const REWARD: usize = 8;

/// The logic without its repeated signals, if that leaves it much smaller.
pub fn reduce(source: &Logic) -> Option<Logic> {
    let mut reducer = Reducer::new(source);
    let mut images = port_images(source.input_count());
    for &gate in &source.nodes()[source.gates()] {
        let lit = reducer.logic.copy_gate(gate, &images);
        if lit.node() == reducer.stand_ins.len() {
            reducer.admit(lit.node());
        }
        images.push(lit.translate(&reducer.stand_ins));
    }
    source.outputs().iter().for_each(|lit| reducer.logic.push_output(lit.translate(&images)));
    super::if_much_smaller(reducer.logic.pruned(), source)
}

struct Reducer {
    logic: Logic,
    /// For each node, itself or the signal that replaces it.
    stand_ins: Vec<Lit>,
    samples: Samples,
    /// The signals that stay, by their values, each in the polarity that is 0 on the first vector.
    classes: FxHashMap<Signature, Vec<Lit>>,
    /// How many more questions may fail.
    credit: usize,
}

impl Reducer {
    fn new(source: &Logic) -> Reducer {
        let inputs = source.input_count();
        let mut reducer = Reducer {
            logic: Logic::new(inputs),
            stand_ins: port_images(inputs),
            samples: Samples::new(inputs),
            classes: FxHashMap::default(),
            credit: 20 + source.gates().len() / 200,
        };
        for node in 0..=inputs {
            let lit = reducer.normal(node);
            reducer.classes.entry(reducer.samples.values(lit)).or_default().push(lit);
        }
        reducer
    }

    fn normal(&self, node: usize) -> Lit {
        Lit::new(node, self.samples.values(Lit::new(node, false))[0] & 1 == 1)
    }

    /// Compares a new gate with the signals that look like it: the oldest, its own fanins, and the newest.
    fn admit(&mut self, node: usize) {
        let gate = self.logic.nodes()[node];
        self.samples.extend(&self.logic);
        let lit = self.normal(node);
        let class = self.classes.entry(self.samples.values(lit)).or_default();
        let fanins = gate.fanins().into_iter().flatten().map(Lit::node);
        let read = fanins.filter_map(|fanin| class.binary_search_by_key(&fanin, |lit| lit.node()).ok());
        let mut places: Vec<usize> =
            [0].into_iter().chain(read).chain([class.len().saturating_sub(1)]).collect();
        places.dedup();
        for &other in places.iter().filter_map(|&place| class.get(place)) {
            if self.credit == 0 {
                break;
            } else if matches!(compare(&self.logic, [lit, other], &[], MAX_NODES).0, Answer::Equal) {
                self.credit += REWARD;
                return self.stand_ins.push(other ^ lit.is_complemented());
            }
            self.credit -= 1;
        }
        class.push(lit);
        self.stand_ins.push(Lit::new(node, false));
    }
}
