//! Resubstitution: each gate is expressed by signals that exist already, where that frees more than it costs.
//!
//! The network is rebuilt gate by gate, and only earlier signals are used, so no loop can arise. A gate need
//! only be right on values that its window can produce, and while its lone reader is listening.

use fastrand::Rng;
use renesis_net::{Lit, Logic, Node};

use super::formula::{Formula, Judge, search};
use super::samples::Samples;
use super::{Draft, port_images};
use crate::window::{Readers, Window};

/// How many lone readers in a row lend their don't-cares.
const OBSERVERS: usize = 3;
const MAX_DIVISORS: usize = 100;
const MAX_SAMPLED_DIVISORS: usize = 60;

/// An estimate of the bill before there is a cover, in quarters of a pair of switches. A formula costs a pair
/// for each operand, a signal with several readers costs one more, and an input costs a quarter.
const PAIR: i32 = 4;

/// Where the don't-cares of a gate are looked for.
pub enum Reach<'a> {
    /// In a window with so many leaves, by enumeration.
    Window(usize),
    /// In the whole network, by simulation and then SAT.
    Whole(&'a mut Samples),
}

pub fn resubstitute(old: &Logic, mut reach: Reach, random: &mut Rng) -> Draft {
    if let Reach::Whole(samples) = &mut reach {
        samples.restart(old);
    }
    let old_readers = old.reader_counts();
    let mut lone_reader = vec![0; old.nodes().len()];
    for node in old.gates() {
        old.nodes()[node]
            .fanins()
            .into_iter()
            .flatten()
            .filter(|lit| old_readers[lit.node()] == 1)
            .for_each(|lit| lone_reader[lit.node()] = node);
    }
    let mut state = State {
        logic: Logic::new(old.input_count()),
        references: old_readers[..old.gates().start].iter().map(|&count| count as i32).collect(),
        readers: Readers::default(),
        window: Window::default(),
    };
    let (mut images, mut is_exact) = (port_images(old.input_count()), vec![true; old.nodes().len()]);
    for node in old.gates() {
        let mut lit = state.logic.copy_gate(old.nodes()[node], &images);
        let readers = old_readers[node] as i32;
        state.refer(lit, readers);
        old.nodes()[node]
            .fanins()
            .into_iter()
            .flatten()
            .for_each(|fanin| _ = state.refer(fanin.translate(&images), -1));
        if lit.node() > old.input_count() && state.references[lit.node()] == readers {
            let (mut guards, mut silenced, mut observer) = (Vec::new(), Vec::new(), node);
            while let (Node::And(a, b), true) = (old.nodes()[lone_reader[observer]], guards.len() < OBSERVERS)
            {
                let sibling = if a.node() == observer { b } else { a };
                if sibling.node() >= node || sibling.translate(&images).is_constant() {
                    break;
                }
                guards.push(sibling.translate(&images));
                silenced.push(observer);
                observer = lone_reader[observer];
            }
            if let Some(better) = state.improve(lit, readers, &guards, &mut reach, random) {
                lit = better;
                silenced.into_iter().for_each(|changed| is_exact[changed] = false);
            }
        }
        images.push(lit);
    }
    old.outputs().iter().for_each(|lit| state.logic.push_output(lit.translate(&images)));
    Draft::new(&state.logic, images.into_iter().zip(is_exact).map(|(lit, is_exact)| is_exact.then_some(lit)))
}

struct State {
    logic: Logic,
    /// The live readers of each new node, counting those of the old network that are still to be rebuilt.
    references: Vec<i32>,
    readers: Readers,
    window: Window,
}

/// The best formula so far.
struct Offers<'a> {
    state: &'a State,
    random: &'a mut Rng,
    limit: (i32, u8),
    best: Option<(Formula, bool)>,
}

impl State {
    /// Changes the readers of `lit` by `change`, and returns the estimate of what thereby lives or dies.
    fn refer(&mut self, lit: Lit, change: i32) -> i32 {
        self.references.resize(self.logic.nodes().len(), 0);
        let (mut estimate, mut pending, mut next) = (0, Vec::new(), Some((lit, change)));
        while let Some((lit, change)) = next {
            let before = self.references[lit.node()];
            self.references[lit.node()] += change;
            let gate = self.logic.nodes()[lit.node()];
            if let Some(fanins) = gate.fanins().filter(|_| (before == 0) != (before + change == 0)) {
                estimate += self.estimate(matches!(gate, Node::Xor(..)), &fanins);
                pending.extend(fanins.map(|fanin| (fanin, change.signum())));
            }
            next = pending.pop();
        }
        estimate
    }

    fn estimate(&self, is_xor: bool, operands: &[Lit]) -> i32 {
        let inputs = operands.iter().filter(|lit| lit.node() <= self.logic.input_count()).count() as i32;
        PAIR * (operands.len() as i32 - 1) * (1 + i32::from(is_xor)) - inputs
    }

    /// Frees the gates inside the window that only `lit` needs, listing them in `freed`.
    fn release(&mut self, lit: Lit, freed: &mut Vec<usize>) -> i32 {
        let gate = self.logic.nodes()[lit.node()];
        let Some(fanins) =
            gate.fanins().filter(|fanins| fanins.iter().all(|lit| self.window.holds(lit.node())))
        else {
            return 0;
        };
        freed.push(lit.node());
        let mut estimate = self.estimate(matches!(gate, Node::Xor(..)), &fanins);
        for fanin in fanins {
            self.references[fanin.node()] -= 1;
            if self.references[fanin.node()] == 0 {
                estimate += self.release(fanin, freed);
            }
        }
        estimate
    }

    /// A replacement for `target` that is right whenever all `guards` are 1, with the readers moved to it.
    fn improve(
        &mut self,
        target: Lit,
        readers: i32,
        guards: &[Lit],
        reach: &mut Reach,
        random: &mut Rng,
    ) -> Option<Lit> {
        self.readers.extend(&self.logic, self.logic.nodes().len());
        self.references.resize(self.logic.nodes().len(), 0);
        let roots: Vec<usize> = [target].iter().chain(guards).map(|lit| lit.node()).collect();
        match reach {
            Reach::Window(leaves) => {
                self.window.open(&self.logic, &self.readers, &roots, *leaves, MAX_DIVISORS)
            }
            Reach::Whole(samples) if samples.is_spent() => return None,
            Reach::Whole(samples) => {
                samples.extend(&self.logic);
                let values = |node: usize| samples.values(Lit::new(node, false));
                self.window.open_sampled(&self.logic, &self.readers, &roots, MAX_SAMPLED_DIVISORS, values);
            }
        }
        let mut freed = Vec::new();
        let saving = self.release(target, &mut freed);
        let is_divisor = |&node: &usize| {
            !freed.contains(&node) && node != target.node() && self.is_available(node, &freed)
        };
        let divisors: Vec<Lit> =
            self.window.nodes.iter().copied().filter(is_divisor).map(|node| Lit::new(node, false)).collect();
        let mut care = vec![!0; self.window.words()];
        guards.iter().for_each(|&guard| {
            care.iter_mut().zip(self.window.values(guard)).for_each(|(care, guard)| *care &= guard)
        });
        let mut order = random.fork();
        // An equal estimate is taken half the time, which lets the next steps see another structure.
        let mut offers = Offers {
            limit: (saving, if random.bool() && matches!(reach, Reach::Window(_)) { u8::MAX } else { 0 }),
            state: self,
            random,
            best: None,
        };
        search(&self.window, target, &care, &divisors, &mut offers, &mut order);
        let best = offers.best;
        freed
            .iter()
            .filter_map(|&node| self.logic.nodes()[node].fanins())
            .flatten()
            .for_each(|lit| self.references[lit.node()] += 1);
        let (formula, complement) = best?;
        let replacement = formula.build(&mut self.logic) ^ complement;
        if let Reach::Whole(samples) = reach
            && !samples.confirm(&self.logic, [replacement, target], guards)
        {
            return None;
        }
        self.refer(replacement, readers);
        self.refer(target, -readers);
        Some(replacement)
    }

    /// Whether `node` lives on without the freed gates, or is one that they read and that is not itself freed.
    fn is_available(&self, node: usize, freed: &[usize]) -> bool {
        let reads = |&gate: &usize| {
            self.logic.nodes()[gate]
                .fanins()
                .is_some_and(|fanins| fanins.iter().any(|lit| lit.node() == node))
        };
        self.references[node] > 0 || node <= self.logic.input_count() || freed.iter().any(reads)
    }
}

impl Judge for Offers<'_> {
    fn allows(&self, gates: i32) -> bool {
        // Inputs take a little off two gates, and a multiplexer is priced as three operands.
        self.limit.0 >= if gates == 2 { 2 * PAIR - 2 } else { 2 * PAIR }
    }

    fn offer(&mut self, formula: Formula, complement: bool, operands: &[Lit]) {
        let state = self.state;
        let becomes_shared =
            |lit: &&Lit| lit.node() > state.logic.input_count() && state.references[lit.node()] == 1;
        let estimate = match formula {
            Formula::Same(_) => -PAIR,
            _ => {
                state.estimate(matches!(formula, Formula::Xor(..)), operands)
                    + operands.iter().filter(becomes_shared).count() as i32 * PAIR / 2
            }
        };
        let rank = (estimate, self.random.u8(..u8::MAX));
        if rank < self.limit {
            (self.limit, self.best) = (rank, Some((formula, complement)));
        }
    }
}
