//! From a cover back to logic. Each gate is decomposed from its function alone, so covering and unmapping
//! is a rewrite with cuts of up to eight inputs, chosen by the bill.

use fastrand::Rng;
use renesis_net::{Lit, Logic, Pin, Truth};

use super::{Draft, port_images};
use crate::cover::{Cover, LitExt, NodeId};
use crate::realise::disjoint::{Operator, split};
use crate::realise::factor::{Algebra, MAX_CUBES, factor, sum_of_products};
use crate::realise::normal::members;

/// Gates come out in a random topological order and with a random choice among good decompositions.
pub fn unmap(cover: &Cover, random: &mut Rng) -> Draft {
    let mut logic = Logic::new(cover.input_count);
    let mut images = port_images(cover.input_count);
    images.resize(cover.blocks.len(), Lit::FALSE);
    for node in shuffled_order(cover, random) {
        let block = &cover.blocks[node];
        let leaves: Vec<Lit> = block.leaves.nodes().map(|leaf| images[leaf]).collect();
        let mut gate = Decomposer { logic: &mut logic, leaves: &leaves, priority: [0; 8], known: Vec::new() };
        random.fill(&mut gate.priority);
        images[node] = gate.build(block.truth, random);
    }
    cover.outputs.iter().for_each(|lit| logic.push_output(lit.translate(&images)));
    Draft::new(&logic, images.into_iter().map(Some))
}

/// A step can reuse only what comes before it, so each order offers other chances.
fn shuffled_order(cover: &Cover, random: &mut Rng) -> Vec<NodeId> {
    let mut roots: Vec<NodeId> = cover.outputs.iter().map(|lit| lit.id()).collect();
    random.shuffle(&mut roots);
    let mut order = cover.depth_first(roots, |leaves| random.shuffle(leaves)).expect("a cover has no loop");
    if random.bool() {
        let mut levels = vec![0; cover.blocks.len()];
        for &gate in &order {
            levels[gate] = 1 + cover.blocks[gate].leaves.nodes().map(|leaf| levels[leaf]).max().unwrap_or(0);
        }
        order.sort_by_key(|&gate| levels[gate]);
    }
    order
}

struct Decomposer<'a> {
    logic: &'a mut Logic,
    leaves: &'a [Lit],
    /// Breaks ties between variables, the same way throughout a gate so that its cofactors meet.
    priority: [u8; 8],
    known: Vec<(Truth, Lit)>,
}

impl Decomposer<'_> {
    fn build(&mut self, function: Truth, random: &mut Rng) -> Lit {
        let (support, inverted) = (function.support(), function.row(0));
        if support.count_ones() < 2 {
            return members(support).next().map_or(Lit::FALSE, |var| self.leaves[var]) ^ inverted;
        }
        if let Some(&(_, lit)) = self.known.iter().find(|(known, _)| *known == function ^ inverted) {
            return lit ^ inverted;
        }
        let seed = members(support).max_by_key(|&var| self.priority[var]).expect("there are variables");
        let lit = match split(function, support, seed) {
            Some(top) => {
                let [left, right] = top.parts.map(|part| self.build(part, random));
                match top.operator {
                    Operator::Xor => self.logic.xor(left, right),
                    and => self.logic.and(left, right) ^ (and == Operator::Nand),
                }
            }
            None => self.build_prime(function, support, random),
        };
        self.known.push((function ^ inverted, lit ^ inverted));
        lit
    }

    fn build_prime(&mut self, function: Truth, support: u8, random: &mut Rng) -> Lit {
        let vars = support.count_ones() as usize;
        let covers = [false, true].map(|complement| {
            let (cubes, _) =
                sum_of_products(function ^ complement, function ^ complement, Truth::VARS, MAX_CUBES)?;
            Some((factor(&cubes, 0, &mut Literals) + random.usize(..2), complement, cubes))
        });
        // A formula that reads each variable about once is as good as a diagram, and shares better.
        let allowance = vars + random.usize(..=vars);
        if let Some((_, complement, cubes)) =
            covers.into_iter().flatten().filter(|cover| cover.0 <= allowance).min_by_key(|cover| cover.0)
        {
            return factor(&cubes, 0, self) ^ complement;
        }
        let remaining = |&var: &usize| {
            let [low, high] = function.cofactors(var);
            (low.support().count_ones() + high.support().count_ones(), self.priority[var])
        };
        let var = members(support).min_by_key(remaining).expect("there are variables");
        let [low, high] = function.cofactors(var);
        let select = self.leaves[var];
        let (base, select) = if low.support().count_ones() <= high.support().count_ones() {
            (low, select)
        } else {
            (high, !select)
        };
        // Davio's expansion, where the difference is simpler than the larger cofactor.
        if (low ^ high).support().count_ones() < (base ^ low ^ high).support().count_ones() && random.bool() {
            let [base, difference] = [base, low ^ high].map(|part| self.build(part, random));
            let change = self.logic.and(select, difference);
            return self.logic.xor(base, change);
        }
        let [low, high] = [low, high].map(|part| self.build(part, random));
        self.logic.mux(self.leaves[var], high, low)
    }
}

impl Algebra for Decomposer<'_> {
    type Term = Lit;

    fn literal(&mut self, pin: Pin) -> Lit {
        self.leaves[pin.index as usize] ^ !pin.positive
    }

    fn and(&mut self, left: Lit, right: Lit) -> Lit {
        self.logic.and(left, right)
    }

    fn or(&mut self, left: Lit, right: Lit) -> Lit {
        self.logic.or(left, right)
    }
}

/// Counts the literals of a factored form.
struct Literals;

impl Algebra for Literals {
    type Term = usize;

    fn literal(&mut self, _: Pin) -> usize {
        1
    }

    fn and(&mut self, left: usize, right: usize) -> usize {
        left + right
    }

    fn or(&mut self, left: usize, right: usize) -> usize {
        left + right
    }
}
