//! Cuts a network into the parts that some of its outputs need.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use renesis_net::{Lit, Logic, Node};
use rustc_hash::{FxHashMap, FxHashSet};

/// A network that reads all its inputs, none of which is stuck.
pub struct Cone {
    pub logic: Logic,
    pub p1: Vec<f64>,
    /// Where each input was in the network that this was cut from.
    pub sources: Vec<usize>,
}

impl Cone {
    /// Inputs come in depth-first order, which suits a decision diagram.
    pub fn of(logic: &Logic, p1: &[f64], outputs: &[Lit]) -> Cone {
        let (mut seen, mut sources, mut gates) = (FxHashSet::default(), Vec::new(), Vec::new());
        let mut stack: Vec<usize> = outputs.iter().rev().map(|output| output.node()).collect();
        while let Some(node) = stack.pop() {
            match logic.nodes()[node] {
                _ if !seen.insert(node) => {}
                Node::False => {}
                Node::Input => sources.push(node - 1),
                Node::And(a, b) | Node::Xor(a, b) => {
                    gates.push(node);
                    stack.extend([a.node(), b.node()]);
                }
            }
        }
        gates.sort_unstable();
        let mut cone = Logic::new(sources.len());
        let mut images: FxHashMap<usize, Lit> =
            sources.iter().enumerate().map(|(new, old)| (old + 1, cone.input(new))).collect();
        images.insert(0, Lit::FALSE);
        let image = |images: &FxHashMap<usize, Lit>, lit: Lit| images[&lit.node()] ^ lit.is_complemented();
        for gate in gates {
            let made = match logic.nodes()[gate] {
                Node::And(a, b) => cone.and(image(&images, a), image(&images, b)),
                Node::Xor(a, b) => cone.xor(image(&images, a), image(&images, b)),
                Node::False | Node::Input => unreachable!("only gates were listed"),
            };
            images.insert(gate, made);
        }
        outputs.iter().for_each(|&output| cone.push_output(image(&images, output)));
        Cone { logic: cone, p1: sources.iter().map(|&input| p1[input]).collect(), sources }
    }

    pub fn part(&self, outputs: &[Lit]) -> Cone {
        Cone::of(&self.logic, &self.p1, outputs)
    }

    pub fn is_uniform(&self) -> bool {
        self.p1.iter().all(|&p1| p1 == 0.5)
    }
}

/// Groups of outputs that share no input. Constant and repeated outputs add no entropy, and are left out.
pub fn independent_groups(logic: &Logic, p1: &[f64]) -> Vec<Cone> {
    let logic = without_stuck_inputs(logic, p1);
    let mut connected = UnionFind::new(logic.nodes().len());
    for gate in logic.gates() {
        logic.nodes()[gate]
            .fanins()
            .into_iter()
            .flatten()
            .for_each(|fanin| _ = connected.union(gate, fanin.node()));
    }
    // Groups go in the order of their last nodes, which fixes the order in which their entropies are added.
    let roots = connected.into_labeling();
    let mut last = vec![0; roots.len()];
    roots.iter().enumerate().for_each(|(node, &root)| last[root] = node);
    let (mut groups, mut seen) = (BTreeMap::<usize, Vec<Lit>>::new(), FxHashSet::default());
    for output in logic.outputs().iter().filter(|lit| !lit.is_constant() && seen.insert(lit.node())) {
        groups.entry(last[roots[output.node()]]).or_default().push(*output);
    }
    groups.values().map(|outputs| Cone::of(&logic, p1, outputs)).collect()
}

fn without_stuck_inputs(logic: &Logic, p1: &[f64]) -> Logic {
    let mut copy = Logic::new(logic.input_count());
    let mut images = vec![Lit::FALSE];
    images.extend(p1.iter().enumerate().map(|(input, &p1)| match p1 == 0.0 || p1 == 1.0 {
        true => Lit::FALSE ^ (p1 == 1.0),
        false => copy.input(input),
    }));
    for gate in logic.gates() {
        images.push(copy.copy_gate(logic.nodes()[gate], &images));
    }
    logic.outputs().iter().for_each(|output| copy.push_output(output.translate(&images)));
    copy.pruned()
}
