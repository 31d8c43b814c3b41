//! Functional reduction: a gate that always equals a constant or an earlier signal is replaced by it.
//!
//! The proof does the like to its copy of the source, in code of its own, so that one mistake cannot fool both.

use renesis_net::{Lit, Logic, Node};
use renesis_proof::input_word;
use renesis_solve::sat::{Solver, Verdict};
use rustc_hash::FxHashMap;

use super::port_images;

const WORDS: usize = 16;
/// What one question may see and spend. The proof must be able to follow, so this is less than it allows itself.
const MAX_VARIABLES: usize = 250;
const MAX_CONFLICTS: u64 = 40;
/// The failures that each replacement pays for.
const REWARD: usize = 8;

type Signature = [u64; WORDS];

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
    signatures: Vec<Signature>,
    /// The signals that stay, by their values, each in the polarity that is 0 on the first vector.
    classes: FxHashMap<Signature, Vec<Lit>>,
    /// How many more questions may fail.
    credit: usize,
}

impl Reducer {
    fn new(source: &Logic) -> Reducer {
        let (inputs, mut random) = (source.input_count(), fastrand::Rng::with_seed(4));
        let words: [Vec<u64>; WORDS] = std::array::from_fn(|word| input_word(word, inputs, &mut random));
        let of_inputs = (0..inputs).map(|input| words.each_ref().map(|word| word[input]));
        let mut reducer = Reducer {
            logic: Logic::new(inputs),
            stand_ins: port_images(inputs),
            signatures: [[0; WORDS]].into_iter().chain(of_inputs).collect(),
            classes: FxHashMap::default(),
            credit: 20 + source.gates().len() / 200,
        };
        for node in 0..=inputs {
            let lit = reducer.normal(node);
            reducer.classes.entry(reducer.values(lit)).or_default().push(lit);
        }
        reducer
    }

    fn values(&self, lit: Lit) -> Signature {
        self.signatures[lit.node()].map(|word| if lit.is_complemented() { !word } else { word })
    }

    fn normal(&self, node: usize) -> Lit {
        Lit::new(node, self.signatures[node][0] & 1 == 1)
    }

    /// Compares a new gate with the signals that look like it: the oldest, its own fanins, and the newest.
    fn admit(&mut self, node: usize) {
        let gate = self.logic.nodes()[node];
        let [a, b] = gate.fanins().expect("it is a gate").map(|lit| self.values(lit));
        let is_xor = matches!(gate, Node::Xor(..));
        self.signatures.push(std::array::from_fn(|at| if is_xor { a[at] ^ b[at] } else { a[at] & b[at] }));
        let lit = self.normal(node);
        let class = self.classes.entry(self.values(lit)).or_default();
        let fanins = gate.fanins().into_iter().flatten().map(Lit::node);
        let read = fanins.filter_map(|fanin| class.binary_search_by_key(&fanin, |lit| lit.node()).ok());
        let mut places: Vec<usize> =
            [0].into_iter().chain(read).chain([class.len().saturating_sub(1)]).collect();
        places.dedup();
        for &other in places.iter().filter_map(|&place| class.get(place)) {
            if self.credit == 0 {
                break;
            } else if are_equal(&self.logic, lit, other) {
                self.credit += REWARD;
                return self.stand_ins.push(other ^ lit.is_complemented());
            }
            self.credit -= 1;
        }
        class.push(lit);
        self.stand_ins.push(Lit::new(node, false));
    }
}

/// Whether the gates nearest to two signals are enough to show them equal.
fn are_equal(logic: &Logic, left: Lit, right: Lit) -> bool {
    let mut solver = Solver::new(MAX_CONFLICTS);
    let (mut nodes, mut variables) = (Vec::new(), FxHashMap::default());
    let mut literal = |lit: Lit, nodes: &mut Vec<usize>, solver: &mut Solver| {
        let variable = *variables.entry(lit.node()).or_insert_with(|| {
            nodes.push(lit.node());
            solver.new_variable()
        });
        variable ^ lit.is_complemented()
    };
    let mut clause = Vec::new();
    let mut require = |clauses: &[&[Lit]], nodes: &mut Vec<usize>| {
        for lits in clauses {
            clause.clear();
            clause.extend(lits.iter().map(|&lit| literal(lit, nodes, &mut solver)));
            solver.add_clause(&clause);
        }
    };
    require(&[&[Lit::TRUE], &[left, right], &[!left, !right]], &mut nodes);
    let mut next = 0;
    while next < nodes.len() && nodes.len() < MAX_VARIABLES {
        let out = Lit::new(nodes[next], false);
        match logic.nodes()[out.node()] {
            Node::And(a, b) => require(&[&[!out, a], &[!out, b], &[out, !a, !b]], &mut nodes),
            Node::Xor(a, b) => {
                require(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]], &mut nodes)
            }
            Node::False | Node::Input => {}
        }
        next += 1;
    }
    solver.solve(&[]) == Verdict::Unsatisfiable
}
