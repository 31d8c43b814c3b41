//! Resubstitution on the mapped network: a gate drops an input, or trades it for another gate's signal,
//! wherever the values that can really occur allow it and the exact cost falls. After Mishchenko, Brayton, Jiang and
//! Jang, "Scalable Don't-Care-Based Logic Optimization and Resynthesis" (FPGA 2009), with truth tables for SAT.

use renesis_net::{Logic, Truth};

use super::{Block, IncrementalCost, NodeId, Pricer};
use crate::realise::factor::{MAX_CUBES, sum_of_products};
use crate::window::{Readers, Window};

/// The nodes of one window. More offer more substitutes, and each is tried against every leaf.
const MAX_NODES: usize = 150;

/// One pass over the used gates of a cover of `logic`. Every node keeps its function.
pub fn rewire(logic: &Logic, costed: &mut IncrementalCost, max_leaves: usize, pricer: &mut Pricer) {
    let (mut readers, mut window, mut classes) = (Readers::default(), Window::default(), Classes::default());
    for node in costed.cover.gates() {
        let block = costed.cover.blocks[node];
        if costed.references(node) == 0 || block.is_wire() {
            continue;
        }
        readers.extend(logic, node.index());
        let leaves: Vec<usize> = block.leaves.nodes().map(NodeId::index).collect();
        window.open(logic, &readers, &leaves, max_leaves, MAX_NODES);
        let occurring = classes.split(&window, &leaves);
        let (on, off) = (occurring & block.truth, occurring & !block.truth);
        let mut trials = Trials { costed, pricer, node, best: None };
        if occurring != Truth::TRUE {
            trials.consider(&block.leaves, on, off, usize::MAX);
        }
        let is_divisor = |&&other: &&usize| {
            (other <= logic.input_count() || trials.costed.references(NodeId::new(other)) > 0)
                && !leaves.contains(&other)
        };
        let divisors: Vec<usize> = window.nodes.iter().filter(is_divisor).copied().collect();
        for var in 0..leaves.len() {
            // The pairs of input values that only this leaf tells apart, and that a substitute must too.
            let torn = on.exists(var) & off.exists(var);
            let pairs: Vec<usize> =
                (0..1 << leaves.len()).filter(|&row| row >> var & 1 == 0 && torn.row(row)).collect();
            for &divisor in &divisors {
                let table = window.table(divisor);
                let separates = |&row: &usize| {
                    let low = classes.steady(row, table);
                    low.is_some_and(|low| classes.steady(row | 1 << var, table) == Some(!low))
                };
                if !pairs.is_empty() && pairs.iter().all(separates) {
                    let [when_low, when_high] = classes.rows_where(table, leaves.len());
                    let [on, off] = [on, off].map(|set| {
                        Truth::var(var).mux((set & when_high).exists(var), (set & when_low).exists(var))
                    });
                    let mut nodes = block.leaves.to_vec();
                    nodes[var] = NodeId::new(divisor);
                    trials.consider(&nodes, on, off, var);
                }
            }
        }
        if let Some((_, better)) = trials.best {
            costed.replace(node, better);
        }
    }
}

/// The rows of a window, sorted by the values that a gate's leaves take in them.
#[derive(Default)]
struct Classes {
    words: usize,
    masks: Vec<u64>,
}

impl Classes {
    /// Returns the values that occur.
    fn split(&mut self, window: &Window, leaves: &[usize]) -> Truth {
        self.words = window.words();
        self.masks.clear();
        self.masks.resize(self.words, !0);
        for &leaf in leaves {
            let half = self.masks.len();
            self.masks.extend_from_within(..);
            let (low, high) = self.masks.split_at_mut(half);
            for (low, high) in low.chunks_mut(self.words).zip(high.chunks_mut(self.words)) {
                for ((low, high), value) in low.iter_mut().zip(high).zip(window.table(leaf)) {
                    (*low, *high) = (*low & !value, *high & value);
                }
            }
        }
        let occurs: Vec<bool> =
            self.masks.chunks(self.words).map(|mask| mask.iter().any(|&word| word != 0)).collect();
        Truth::from_fn(leaves.len(), |row| occurs[row])
    }

    /// Whether `table` is ever 0, and ever 1, in a class.
    fn takes(&self, row: usize, table: &[u64]) -> [bool; 2] {
        let mask = &self.masks[row * self.words..][..self.words];
        let (low, high) = mask
            .iter()
            .zip(table)
            .fold((0, 0), |(low, high), (mask, value)| (low | mask & !value, high | mask & value));
        [low != 0, high != 0]
    }

    fn steady(&self, row: usize, table: &[u64]) -> Option<bool> {
        let [low, high] = self.takes(row, table);
        (low != high).then_some(high)
    }

    /// The leaf values with which `table` can be 0, and 1.
    fn rows_where(&self, table: &[u64], vars: usize) -> [Truth; 2] {
        let takes: Vec<[bool; 2]> = (0..1 << vars).map(|row| self.takes(row, table)).collect();
        [0, 1].map(|value| Truth::from_fn(vars, |row| takes[row][value]))
    }
}

struct Trials<'a, 'b> {
    costed: &'a mut IncrementalCost,
    pricer: &'a mut Pricer<'b>,
    node: NodeId,
    best: Option<(i64, Block)>,
}

impl Trials<'_, '_> {
    /// Tries functions of `nodes` that are 1 on `on` and 0 on `off`, with as few variables as will do.
    fn consider(&mut self, nodes: &[NodeId], mut on: Truth, mut off: Truth, newcomer: usize) {
        for var in (0..nodes.len()).rev().filter(|&var| var != newcomer) {
            if (on.exists(var) & off.exists(var)).is_false() {
                (on, off) = (on.exists(var), off.exists(var));
            }
        }
        let mut functions = vec![merge_cofactors(on, off, nodes.len())];
        if on != !off {
            functions.extend(sum_of_products(on, !off, nodes.len(), MAX_CUBES).map(|(_, function)| function));
            functions
                .extend(sum_of_products(off, !on, nodes.len(), MAX_CUBES).map(|(_, function)| !function));
            functions.dedup();
        }
        for function in functions {
            let Some(block) = self.pricer.price(Block::from_unsorted(nodes, function)) else { continue };
            let change = self.costed.trial(self.node, &block);
            if let Some(change) = change.filter(|&change| change < self.best.map_or(1, |(least, _)| least)) {
                self.best = Some((change, block));
            }
        }
    }
}

/// Fills the don't-cares so that cofactors become equal or opposite, which keeps a decision diagram small.
fn merge_cofactors(on: Truth, off: Truth, vars: usize) -> Truth {
    if on.is_false() || off.is_false() || on == !off {
        return if on.is_false() || !off.is_false() { on } else { Truth::TRUE };
    }
    let var = vars - 1;
    let ([on_low, on_high], [off_low, off_high]) = (on.cofactors(var), off.cofactors(var));
    if ((on_low | on_high) & (off_low | off_high)).is_false() {
        return merge_cofactors(on_low | on_high, off_low | off_high, var);
    }
    let has_constant_side = [on_low, on_high, off_low, off_high].iter().any(|set| set.is_false());
    if !has_constant_side && ((on_low | off_high) & (off_low | on_high)).is_false() {
        return Truth::var(var) ^ merge_cofactors(on_low | off_high, off_low | on_high, var);
    }
    Truth::var(var).mux(merge_cofactors(on_high, off_high, var), merge_cofactors(on_low, off_low, var))
}
