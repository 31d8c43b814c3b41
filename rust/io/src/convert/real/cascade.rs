//! Places sums on lines. A sum overwrites a term that nothing else needs, or takes a line that holds a
//! constant. Adding a spent sum's products again gives that line back.

use std::collections::BinaryHeap;

use renesis_net::Lit;

use super::sums::{Network, Sum};

/// When a sum stops needing its operands. Neither choice always takes fewer lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cleanup {
    /// Once it is computed, though it may then be impossible to undo.
    Eager,
    /// Once it is undone.
    Nested,
}

/// The inputs enter on the first lines, and 0 on the others.
pub struct Cascade {
    pub lines: usize,
    /// The controls of each gate, then its target.
    pub gates: Vec<Vec<usize>>,
    /// The line of each output.
    pub outputs: Vec<usize>,
}

struct Builder<'a> {
    network: &'a Network,
    gates: Vec<Vec<usize>>,
    /// Whether each line holds the complement of its value. A NOT waits until a reader needs it.
    inverted: Vec<bool>,
    /// Lines whose value is 0.
    free: Vec<usize>,
    /// By node: its line, its readers that still need it, its sum, and the operand that it overwrote.
    line_of: Vec<Option<usize>>,
    needs: Vec<usize>,
    sum_of: Vec<Option<usize>>,
    overwrote: Vec<Option<usize>>,
    /// The sums that nothing needs, to be undone latest first.
    spent: BinaryHeap<usize>,
}

pub fn build(network: &Network, cleanup: Cleanup) -> Cascade {
    let (logic, nodes) = (&network.logic, network.logic.nodes().len());
    let mut builder = Builder {
        network,
        gates: Vec::new(),
        inverted: vec![false; logic.input_count()],
        free: Vec::new(),
        line_of: (0..nodes)
            .map(|node| node.checked_sub(1).filter(|&line| line < logic.input_count()))
            .collect(),
        needs: vec![0; nodes],
        sum_of: vec![None; nodes],
        overwrote: vec![None; nodes],
        spent: BinaryHeap::new(),
    };
    let mut is_output = vec![false; nodes];
    for output in logic.outputs() {
        is_output[output.node()] = true;
        builder.needs[output.node()] += 1;
    }
    for (index, sum) in network.sums.iter().enumerate() {
        builder.sum_of[sum.node] = Some(index);
        sum.operands.iter().for_each(|&operand| builder.needs[operand] += 1);
    }
    for sum in &network.sums {
        builder.compute(sum);
        if cleanup == Cleanup::Eager || is_output[sum.node] {
            builder.release(sum);
        }
        while let Some(index) = builder.spent.pop() {
            builder.undo(&network.sums[index]);
            if cleanup == Cleanup::Nested {
                builder.release(&network.sums[index]);
            }
        }
    }
    builder.finish()
}

impl Builder<'_> {
    fn compute(&mut self, sum: &Sum) {
        let mut factors: Vec<usize> = sum.products.iter().flatten().map(|lit| lit.node()).collect();
        factors.sort_unstable();
        let once =
            |node: usize| factors.get(factors.partition_point(|&other| other < node) + 1) != Some(&node);
        let terms = sum.products.iter().filter(|product| product.len() == 1).map(|product| product[0].node());
        let overwritten = terms.filter(|&node| self.needs[node] == 1 && once(node)).max();
        self.overwrote[sum.node] = overwritten;
        let line = overwritten.and_then(|node| self.line_of[node].take()).unwrap_or_else(|| self.zero_line());
        self.add_products(sum, line);
        self.line_of[sum.node] = Some(line);
    }

    /// Does nothing if the sum or one of its operands is on no line any more.
    fn undo(&mut self, sum: &Sum) {
        let overwritten = self.overwrote[sum.node];
        let present = |&operand: &usize| self.line_of[operand].is_some() || overwritten == Some(operand);
        let Some(line) = self.line_of[sum.node].filter(|_| sum.operands.iter().all(present)) else { return };
        self.add_products(sum, line);
        self.line_of[sum.node] = None;
        match overwritten {
            Some(operand) => {
                self.line_of[operand] = Some(line);
                self.note_if_spent(operand);
            }
            None => self.free.push(line),
        }
    }

    fn release(&mut self, sum: &Sum) {
        for &operand in &sum.operands {
            self.needs[operand] -= 1;
            self.note_if_spent(operand);
        }
    }

    fn note_if_spent(&mut self, node: usize) {
        self.spent.extend(self.sum_of[node].filter(|_| self.needs[node] == 0));
    }

    fn add_products(&mut self, sum: &Sum, target: usize) {
        for product in &sum.products {
            if Some(product[0].node()) != self.overwrote[sum.node] {
                self.add_product(product, target);
            }
        }
    }

    fn add_product(&mut self, product: &[Lit], target: usize) {
        let mut gate = Vec::new();
        for factor in product {
            let line = self.line_of[factor.node()].expect("a value that is needed stays on its line");
            if product.len() == 1 {
                self.inverted[target] ^= self.inverted[line] != factor.is_complemented();
            } else {
                self.set_polarity(line, factor.is_complemented());
            }
            gate.push(line);
        }
        gate.push(target);
        self.gates.push(gate);
    }

    fn set_polarity(&mut self, line: usize, inverted: bool) {
        if std::mem::replace(&mut self.inverted[line], inverted) != inverted {
            self.gates.push(vec![line]);
        }
    }

    fn zero_line(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.inverted.push(false);
            self.inverted.len() - 1
        })
    }

    fn finish(mut self) -> Cascade {
        let (mut outputs, mut placed) = (Vec::new(), vec![false; self.line_of.len()]);
        for output in self.network.logic.outputs() {
            let own =
                self.line_of[output.node()].filter(|_| !std::mem::replace(&mut placed[output.node()], true));
            let line = own.unwrap_or_else(|| self.zero_line());
            if own.is_none() && !output.is_constant() {
                self.add_product(&[output.regular()], line);
            }
            self.set_polarity(line, output.is_complemented());
            outputs.push(line);
        }
        // Undoing a sum was wasted if its line then stays garbage.
        let mut matters = vec![false; self.inverted.len()];
        outputs.iter().for_each(|&line| matters[line] = true);
        self.gates.reverse();
        self.gates.retain(|gate| {
            let kept = matters[gate[gate.len() - 1]];
            gate.iter().for_each(|&line| matters[line] |= kept);
            kept
        });
        self.gates.reverse();
        Cascade { lines: matters.len(), gates: self.gates, outputs }
    }
}
