//! Core-guided MaxSAT (OLL, after Morgado, Dodaro and Marques-Silva), which starts from the relaxation's bound.
//!
//! The dual rewrites the cost as its bound plus penalties that are never negative. Those are the soft clauses.
//! Each set of them that cannot all hold raises the bound by its least weight, so the bound is valid at any moment.

use renesis_solve::sat::{Literal, Solver, Verdict};
use rustc_hash::FxHashMap;

use super::instance::{CoverProblem, Selection};
use super::relax::{Dual, Edge, members};

/// The conflicts spent on showing that one member of a core is needless, and the largest core that is tried.
const SHRINK_CONFLICTS: u64 = 200;
const MAX_SHRUNK: usize = 150;

/// A node of a totalizer: output `k` is forced once more than `k` of the literals below it are true.
struct Counter {
    children: Option<[usize; 2]>,
    inputs: usize,
    outputs: Vec<Literal>,
}

pub enum Step {
    Raised,
    Found(Selection),
    /// The bound is the optimum.
    Finished,
    Undecided,
}

pub struct Cores<'a> {
    solver: Solver<'a>,
    scale: i64,
    bound: i64,
    /// For each option, that it is taken.
    taken: Vec<Vec<Literal>>,
    /// Literals that cost their weight when true, in the order in which they were made.
    penalties: Vec<(Literal, i64)>,
    places: FxHashMap<Literal, usize>,
    /// Only penalties of this weight or more are assumed false.
    stratum: i64,
    /// The conflicts that one step may take.
    patience: u64,
    /// Cores that are paid for but not yet relaxed: the others are then disjoint from them, and easier to find.
    waiting: Vec<(Vec<Literal>, i64)>,
    counters: Vec<Counter>,
    /// The counter and the place of each output that is a penalty.
    sums: FxHashMap<Literal, (usize, usize)>,
}

impl<'a> Cores<'a> {
    pub fn new(
        instance: &CoverProblem,
        edges: &[Edge],
        dual: &Dual,
        must_stop: &'a (dyn Fn() -> bool + Sync),
    ) -> Cores<'a> {
        let solver = Solver::with_interrupt(0, must_stop);
        let (taken, penalties, places, waiting, counters, sums) = Default::default();
        let (scale, bound) = (dual.scale, dual.bound);
        let mut cores = Cores {
            solver,
            scale,
            bound,
            taken,
            penalties,
            places,
            stratum: 0,
            patience: 2000,
            waiting,
            counters,
            sums,
        };
        let made: Vec<Literal> = instance.signals.iter().map(|_| cores.fresh()).collect();
        for (index, signal) in instance.signals.iter().enumerate() {
            if signal.is_required {
                cores.clause(vec![made[index]]);
            }
            cores.penalise(
                if dual.margins[index] > 0 { made[index] } else { !made[index] },
                dual.margins[index].abs(),
            );
            cores.choose_one(made[index], &dual.excess[index]);
        }
        let mut tolls = dual.tolls.iter();
        for star in edges.chunk_by(|left, right| left.leaf == right.leaf) {
            let leaf = made[star[0].leaf];
            let mut wanted = vec![!leaf];
            for (edge, &toll) in star.iter().zip(tolls.by_ref()) {
                let users: Vec<Literal> =
                    members(edge.options).map(|place| cores.taken[edge.reader][place]).collect();
                users.iter().for_each(|&user| cores.clause(vec![!user, leaf]));
                wanted.extend(&users);
                if toll > 0 {
                    let wasted = cores.fresh();
                    cores.clause([&users[..], &[!leaf, wasted]].concat());
                    cores.penalise(wasted, toll);
                }
            }
            cores.clause(wanted);
        }
        cores.stratum = cores.penalties.iter().map(|&(_, weight)| weight).max().unwrap_or(1);
        cores
    }

    /// No selection costs less.
    pub fn floor(&self) -> i64 {
        (self.bound + self.scale - 1).div_euclid(self.scale)
    }

    pub fn work(&self) -> u64 {
        self.solver.propagations()
    }

    /// Looks for one core, given a selection that costs `ceiling`. Cheaper ones are all that matter.
    pub fn step(&mut self, ceiling: i64) -> Step {
        let slack = (ceiling - 1) * self.scale - self.bound;
        for place in 0..self.penalties.len() {
            let (lit, weight) = self.penalties[place];
            if weight > slack.max(0) {
                self.penalties[place].1 = 0;
                self.clause(vec![!lit]);
            }
        }
        let active = self.penalties.iter().filter(|&&(_, weight)| weight >= self.stratum);
        let outcome = self.solve(&active.map(|&(lit, _)| lit).collect::<Vec<_>>(), self.patience);
        if outcome == Verdict::Satisfiable {
            let is_true = |lit: &Literal| self.solver.value(*lit);
            let selection =
                self.taken.iter().map(|options| options.iter().position(is_true).unwrap_or(0)).collect();
            self.relax_or_deepen();
            return Step::Found(selection);
        } else if outcome == Verdict::Undecided {
            self.patience += self.patience / 8;
            self.relax_or_deepen();
            return Step::Undecided;
        }
        let core = self.shrunk_core();
        let Some(weight) = core.iter().map(|lit| self.penalties[self.places[lit]].1).min() else {
            return Step::Finished;
        };
        self.bound += weight;
        core.iter().for_each(|lit| self.penalties[self.places[lit]].1 -= weight);
        self.waiting.push((core, weight));
        Step::Raised
    }

    /// A ladder over the options, cheapest first, which picks one of them if the signal is made.
    fn choose_one(&mut self, made: Literal, excess: &[i64]) {
        let mut order: Vec<usize> = (0..excess.len()).collect();
        order.sort_by_key(|&place| excess[place]);
        let (mut taken, mut rung) = (vec![made; excess.len()], made);
        for pair in order.windows(2) {
            let (this, beyond) = (self.fresh(), self.fresh());
            for clause in
                [vec![!rung, this, beyond], vec![!this, rung], vec![!beyond, rung], vec![!this, !beyond]]
            {
                self.clause(clause);
            }
            self.penalise(beyond, excess[pair[1]] - excess[pair[0]]);
            (taken[pair[0]], taken[pair[1]], rung) = (this, beyond, beyond);
        }
        self.taken.push(taken);
    }

    fn solve(&mut self, unpaid: &[Literal], conflicts: u64) -> Verdict {
        self.solver.allow(conflicts);
        self.solver.solve(&unpaid.iter().map(|&lit| !lit).collect::<Vec<_>>())
    }

    /// The solver's core, without the light members that it can be shown not to need.
    fn shrunk_core(&mut self) -> Vec<Literal> {
        let mut core = self.solver.core();
        core.sort_by_key(|lit| std::cmp::Reverse(self.penalties[self.places[lit]].1));
        let mut place = if core.len() <= MAX_SHRUNK { core.len() } else { 0 };
        while place > 0 && core.len() > 1 && !self.solver.is_interrupted() {
            place -= 1;
            if self.solve(&[&core[..place], &core[place + 1..]].concat(), SHRINK_CONFLICTS)
                == Verdict::Unsatisfiable
            {
                let smaller = self.solver.core();
                place = core[..place].iter().filter(|lit| smaller.contains(lit)).count();
                core.retain(|lit| smaller.contains(lit));
            }
        }
        core
    }

    /// One member of each waiting core is paid for, so every further one costs its weight again. With no core
    /// waiting, lighter penalties come into play.
    fn relax_or_deepen(&mut self) {
        if self.waiting.is_empty() {
            let lighter = self
                .penalties
                .iter()
                .map(|&(_, weight)| weight)
                .filter(|&weight| weight < self.stratum)
                .max();
            self.stratum = lighter.unwrap_or(0).min(self.stratum * 2 / 3).max(1);
        }
        for (core, weight) in std::mem::take(&mut self.waiting) {
            for lit in &core {
                if let Some(&(counter, place)) = self.sums.get(lit) {
                    self.penalise_count(counter, place + 1, weight);
                }
            }
            self.clause(core.clone());
            let counter = self.counter(&core);
            self.penalise_count(counter, 1, weight);
        }
    }

    fn penalise_count(&mut self, counter: usize, place: usize, weight: i64) {
        if place < self.counters[counter].inputs {
            self.extend(counter, place + 1);
            let output = self.counters[counter].outputs[place];
            self.sums.insert(output, (counter, place));
            self.penalise(output, weight);
        }
    }

    fn counter(&mut self, inputs: &[Literal]) -> usize {
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let children = (inputs.len() > 1).then(|| [left, right].map(|half| self.counter(half)));
        let outputs = if children.is_some() { Vec::new() } else { inputs.to_vec() };
        self.counters.push(Counter { children, inputs: inputs.len(), outputs });
        self.counters.len() - 1
    }

    /// Lets a counter count up to `limit`.
    fn extend(&mut self, counter: usize, limit: usize) {
        let Counter { children: Some(children), inputs, ref outputs } = self.counters[counter] else {
            return;
        };
        let counts = outputs.len() + 1..=limit.min(inputs);
        children.into_iter().for_each(|child| self.extend(child, limit));
        let [left, right] = children.map(|child| self.counters[child].outputs.clone());
        for count in counts {
            let output = self.fresh();
            self.counters[counter].outputs.push(output);
            for from_left in count.saturating_sub(right.len())..=count.min(left.len()) {
                let reached = [left[..from_left].last(), right[..count - from_left].last()];
                self.clause(reached.into_iter().flatten().map(|&lit| !lit).chain([output]).collect());
            }
        }
    }

    fn penalise(&mut self, lit: Literal, weight: i64) {
        if weight > 0 {
            let place = *self.places.entry(lit).or_insert(self.penalties.len());
            self.penalties.extend((place == self.penalties.len()).then_some((lit, 0)));
            self.penalties[place].1 += weight;
        }
    }

    fn fresh(&mut self) -> Literal {
        self.solver.new_variable()
    }

    fn clause(&mut self, literals: Vec<Literal>) {
        self.solver.add_clause(&literals);
    }
}
