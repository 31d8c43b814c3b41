//! Forgetting the given structure: the outputs become one sifted forest of decision diagrams, which is
//! decomposed back into logic. Decomposing at narrow cuts follows Yang and Ciesielski, "BDS: A BDD-Based Logic
//! Optimization System" (2002).

use std::collections::BTreeSet;

use renesis_net::{Lit, Logic};
use renesis_solve::bdd::{Forest, Operator, Weight};
use rustc_hash::FxHashMap;

use super::port_images;

/// Bounds the depth of every recursion here.
const MAX_INPUTS: usize = 600;
/// The most vertices of one function that are searched for a disjoint decomposition.
const MAX_SEARCHED: usize = 300;

/// The logic with every output collapsed that fits in `budget` steps, or `None` if none does.
pub fn collapse(logic: &Logic, weight: Weight, budget: usize) -> Option<Logic> {
    if logic.input_count() > MAX_INPUTS {
        return None;
    }
    let mut forest = Forest::new(depth_first_inputs(logic), budget);
    let roots = build(logic, &mut forest);
    roots.iter().flatten().find(|root| !root.is_constant())?;
    forest.budget.0 += budget / 2;
    let mut before = usize::MAX;
    while forest.size() < before {
        before = forest.size();
        forest.sift(Weight::Vertices);
    }
    if weight != Weight::Vertices {
        forest.budget.0 += budget / 2;
        forest.sift(weight);
    }
    let mut builder = Builder { forest, logic: Logic::new(logic.input_count()), built: FxHashMap::default() };
    let mut images = port_images(logic.input_count());
    for &gate in &logic.nodes()[logic.gates()] {
        images.push(builder.logic.copy_gate(gate, &images));
    }
    for (root, output) in roots.into_iter().zip(logic.outputs()) {
        let lit = root.map_or(output.translate(&images), |root| builder.build(root));
        builder.logic.push_output(lit);
    }
    Some(builder.logic.pruned())
}

/// Inputs that meet early in the logic end up next to each other, with the first ones at the bottom.
fn depth_first_inputs(logic: &Logic) -> Vec<u32> {
    let (mut order, mut seen) = (Vec::new(), vec![false; logic.nodes().len()]);
    let outputs = logic.outputs().iter().rev().map(|lit| lit.node());
    let mut pending: Vec<usize> = (1..=logic.input_count()).chain(outputs).collect();
    while let Some(node) = pending.pop() {
        if node > 0 && !std::mem::replace(&mut seen[node], true) {
            match logic.nodes()[node].fanins() {
                Some([a, b]) => pending.extend([a.node(), b.node()]),
                None => order.push(node as u32 - 1),
            }
        }
    }
    order.reverse();
    order
}

/// The diagram of each output, where it is not much larger than the logic that it would replace.
fn build(logic: &Logic, forest: &mut Forest) -> Vec<Option<Lit>> {
    // A forest beyond twice this after sifting is given up; one operation may swell it to three times.
    let limit = 1000 + 3 * logic.gates().len();
    forest.max_vertices = 3 * limit;
    let mut readers = logic.reader_counts();
    let mut edges = vec![Some(Lit::FALSE)];
    for input in 0..logic.input_count() {
        edges.push(Some(forest.variable(input)));
        edges.last().into_iter().flatten().for_each(|&edge| forest.keep(edge));
    }
    let (mut next_collection, mut next_sift) = (500, 300);
    for &gate in &logic.nodes()[logic.gates()] {
        let fanins = gate.fanins().expect("it is a gate");
        let operands = super::follow(Some(fanins[0]), &edges).zip(super::follow(Some(fanins[1]), &edges));
        let edge = operands.and_then(|(a, b)| forest.apply(Operator::of(gate), a, b).ok());
        edge.iter().for_each(|&edge| forest.keep(edge));
        edges.push(edge);
        for fanin in fanins.map(Lit::node) {
            readers[fanin] -= 1;
            edges[fanin].filter(|_| readers[fanin] == 0).into_iter().for_each(|edge| forest.release(edge));
        }
        if forest.size() > next_collection && forest.budget.0 > 0 {
            forest.collect();
            if forest.size() > next_sift {
                // A third of what is left, so that reordering never starves the building.
                let reserve = forest.budget.0 - forest.budget.0 / 3;
                forest.budget.0 -= reserve;
                forest.sift(Weight::Vertices);
                forest.budget.0 += reserve;
                next_sift = 2 * forest.size().max(next_sift / 2);
            }
            if forest.size() > 2 * limit {
                forest.budget.0 = 0;
            }
            next_collection = forest.size() + 500.max(forest.size() / 2);
        }
    }
    logic.outputs().iter().map(|&lit| super::follow(Some(lit), &edges)).collect()
}

struct Builder {
    forest: Forest,
    logic: Logic,
    built: FxHashMap<usize, Lit>,
}

impl Builder {
    fn build(&mut self, edge: Lit) -> Lit {
        if edge.is_constant() {
            return edge;
        }
        if let Some(&lit) = self.built.get(&edge.node()) {
            return lit ^ edge.is_complemented();
        }
        let (select, [low, high]) = match self.narrow_cut(edge) {
            Some(below) => {
                let upper = self.upper_part(edge, below, &mut FxHashMap::default());
                (self.build(upper), below)
            }
            None => (self.logic.input(self.forest.var(edge)), self.forest.children(edge)),
        };
        let (low, high) = (self.build(low), self.build(high));
        let lit = self.logic.mux(select, high, low);
        self.built.insert(edge.node(), lit ^ edge.is_complemented());
        lit
    }

    /// Two functions through which all paths pass, below more than the top vertex. The variables above them
    /// then act through one signal: a disjoint AND, OR, XOR or multiplexer. A cut at a vertex that is built
    /// already is best, and else the most even one.
    fn narrow_cut(&self, root: Lit) -> Option<[Lit; 2]> {
        let entry = |edge: Lit| (self.forest.level(edge), edge);
        let mut frontier = BTreeSet::from(self.forest.children(root).map(entry));
        let mut cuts = Vec::new();
        for _ in 0..MAX_SEARCHED {
            let (level, edge) = frontier.pop_first().expect("the constants remain");
            if edge.is_constant()
                || cuts.is_empty() && self.built.contains_key(&edge.node()) && frontier.len() == 1
            {
                break;
            }
            frontier.extend(self.forest.children(edge).map(entry));
            let below = [frontier.first(), frontier.last()].map(|end| *end.expect("it is not empty"));
            if frontier.len() == 2 && below[0].0 > level && !below[0].1.is_constant() {
                cuts.push(below.map(|(_, edge)| edge));
                if self.built.contains_key(&below[0].1.node()) {
                    return cuts.pop();
                }
            }
        }
        cuts.get(cuts.len() / 2).copied()
    }

    /// The function that says which of `below` a path from `edge` reaches.
    fn upper_part(&mut self, edge: Lit, below: [Lit; 2], known: &mut FxHashMap<Lit, Lit>) -> Lit {
        if below.contains(&edge) {
            return Lit::FALSE ^ (edge == below[1]);
        }
        if let Some(&part) = known.get(&edge) {
            return part;
        }
        let [low, high] = self.forest.children(edge).map(|child| self.upper_part(child, below, known));
        let part = self.forest.decide(self.forest.var(edge), low, high);
        known.insert(edge, part);
        part
    }
}
