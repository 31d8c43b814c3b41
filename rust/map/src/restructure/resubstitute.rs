//! Resubstitution: each gate is expressed by signals that exist already, where that frees more than it costs.
//!
//! The network is rebuilt gate by gate, and only earlier signals are used, so no loop can arise. A gate need
//! only be right on values that its window can produce, and while its lone reader is listening.

use fastrand::Rng;
use renesis_net::{Lit, Logic, Node};

use super::{Draft, port_images};
use crate::window::{Readers, Window};

/// How many lone readers in a row lend their don't-cares.
const OBSERVERS: usize = 3;
const MAX_DIVISORS: usize = 100;
/// The most divisors, and pairs of them, that enter a search over three signals.
const MAX_TERMS: usize = 24;

/// An estimate of the bill before there is a cover, in quarters of a pair of switches. A formula costs a pair
/// for each operand, a signal with several readers costs one more, and an input costs a quarter.
const PAIR: i32 = 4;

pub fn resubstitute(old: &Logic, max_leaves: usize, random: &mut Rng) -> Draft {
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
            if let Some(better) = state.improve(lit, readers, &guards, max_leaves, random) {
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

/// The complement of the target, or the target, as a formula over divisors.
#[derive(Clone, Copy)]
enum Formula {
    Same(Lit),
    Or(Lit, Lit),
    Xor(Lit, Lit),
    Or3(Lit, Lit, Lit),
    OrAnd(Lit, [Lit; 2]),
    Mux([Lit; 2], [Lit; 2]),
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
        max_leaves: usize,
        random: &mut Rng,
    ) -> Option<Lit> {
        self.readers.extend(&self.logic, self.logic.nodes().len());
        let roots: Vec<usize> = [target].iter().chain(guards).map(|lit| lit.node()).collect();
        self.window.open(&self.logic, &self.readers, &roots, max_leaves, MAX_DIVISORS);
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
        // An equal estimate is taken half the time, which lets the next steps see another structure.
        let mut offers = Offers {
            limit: (saving, if random.bool() { u8::MAX } else { 0 }),
            state: self,
            random,
            best: None,
        };
        offers.search(target, &care, &divisors);
        let best = offers.best;
        freed
            .iter()
            .filter_map(|&node| self.logic.nodes()[node].fanins())
            .flatten()
            .for_each(|lit| self.references[lit.node()] += 1);
        let (formula, complement) = best?;
        let replacement = formula.build(&mut self.logic) ^ complement;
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

impl Formula {
    fn build(self, logic: &mut Logic) -> Lit {
        let (left, right) = match self {
            Formula::Same(lit) => return lit,
            Formula::Xor(a, b) => return logic.xor(a, b),
            Formula::Or(a, b) => (a, b),
            Formula::Or3(a, b, c) => (a, logic.or(b, c)),
            Formula::OrAnd(a, [b, c]) => (a, logic.and(b, c)),
            Formula::Mux([a, b], [c, d]) => (logic.and(a, b), logic.and(c, d)),
        };
        logic.or(left, right)
    }
}

impl Offers<'_> {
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

    fn search(&mut self, target: Lit, care: &[u64], divisors: &[Lit]) {
        let window = &self.state.window;
        let rows =
            |lit: Lit| window.values(lit).zip(care).map(|(value, care)| value & care).collect::<Vec<u64>>();
        let sets = [rows(target), rows(!target)];
        for complement in [false, true] {
            let (on, off) = (&sets[usize::from(complement)], &sets[usize::from(!complement)]);
            if on.iter().all(|&word| word == 0) {
                return self.offer(Formula::Same(Lit::FALSE), complement, &[]);
            }
            self.search_sums(on, off, complement, divisors);
        }
        if self.limit.0 >= 2 * PAIR - 2 {
            // A hash that is linear over XOR finds the pairs without comparing whole tables.
            let hash = |lit: Lit| {
                window
                    .values(lit)
                    .zip(care)
                    .fold(0u64, |hash, (value, care)| hash.rotate_left(7) ^ value & care)
            };
            let (wanted, hashes) =
                ([hash(target), hash(!target)], divisors.iter().map(|&lit| hash(lit)).collect::<Vec<_>>());
            for (second, &b) in divisors.iter().enumerate() {
                for (first, &a) in divisors[..second].iter().enumerate() {
                    for complement in [false, true]
                        .into_iter()
                        .filter(|&side| hashes[first] ^ hashes[second] == wanted[usize::from(side)])
                    {
                        let parity = window
                            .values(a)
                            .zip(window.values(b))
                            .zip(care)
                            .map(|((a, b), care)| (a ^ b) & care);
                        if parity.eq(sets[usize::from(complement)].iter().copied()) {
                            self.offer(Formula::Xor(a, b), complement, &[a, b]);
                        }
                    }
                }
            }
        }
    }

    /// Sums of terms that each avoid `off` and together cover `on`.
    fn search_sums(&mut self, on: &[u64], off: &[u64], complement: bool, divisors: &[Lit]) {
        let window = &self.state.window;
        let meets = |lit: Lit, set: &[u64]| window.values(lit).zip(set).any(|(value, set)| value & set != 0);
        let product = |[a, b]: [Lit; 2]| window.values(a).zip(window.values(b)).map(|(a, b)| a & b);
        let (mut terms, mut others) = (Vec::new(), Vec::new());
        for lit in divisors.iter().flat_map(|&lit| [lit, !lit]).filter(|&lit| meets(lit, on)) {
            if meets(lit, off) { others.push(lit) } else { terms.push(lit) }
        }
        if let Some(&same) = terms.iter().find(|&&lit| !meets(!lit, on)) {
            return self.offer(Formula::Same(same), complement, &[]);
        }
        self.random.shuffle(&mut terms);
        terms.truncate(MAX_TERMS);
        let mut rest = vec![0; on.len()];
        for (place, &a) in terms.iter().enumerate() {
            rest.iter_mut().zip(on.iter().zip(window.values(a))).for_each(|(rest, (on, a))| *rest = on & !a);
            for (second, &b) in terms[..place].iter().enumerate() {
                if !meets(!b, &rest) {
                    self.offer(Formula::Or(a, b), complement, &[a, b]);
                } else if self.limit.0 >= 2 * PAIR - 2 {
                    let completes =
                        |&&c: &&Lit| product([!b, !c]).zip(&rest).all(|(neither, rest)| neither & rest == 0);
                    terms[..second]
                        .iter()
                        .filter(completes)
                        .for_each(|&c| self.offer(Formula::Or3(a, b, c), complement, &[a, b, c]));
                }
            }
            if self.limit.0 >= 2 * PAIR - 2 {
                let covering: Vec<Lit> =
                    others.iter().copied().filter(|&lit| !meets(!lit, &rest)).take(MAX_TERMS).collect();
                for (second, &b) in covering.iter().enumerate() {
                    let avoids = |&&c: &&Lit| product([b, c]).zip(off).all(|(both, off)| both & off == 0);
                    covering[..second]
                        .iter()
                        .filter(avoids)
                        .for_each(|&c| self.offer(Formula::OrAnd(a, [b, c]), complement, &[a, b, c]));
                }
            }
        }
        // A multiplexer of the complement is one of the function too, so one side is enough.
        if !complement && self.limit.0 >= 2 * PAIR {
            for &select in divisors {
                let agrees = |select: Lit, data: Lit| {
                    let wrong = window
                        .values(data)
                        .zip(on.iter().zip(off))
                        .map(|(data, (on, off))| on & !data | off & data);
                    wrong.zip(window.values(select)).all(|(wrong, select)| wrong & select == 0)
                };
                let data = |select: Lit| others.iter().copied().find(|&data| agrees(select, data));
                if let Some((high, low)) = data(select).and_then(|high| Some((high, data(!select)?))) {
                    self.offer(Formula::Mux([select, high], [!select, low]), false, &[select, high, low]);
                }
            }
        }
    }
}
