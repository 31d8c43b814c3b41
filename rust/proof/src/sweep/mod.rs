//! SAT sweeping: each mapped gate is rebuilt beside the source and merged with the source node that it
//! equals, so that every later question is again a local one. Simulation proposes the pairs, and each
//! counterexample refines it.

mod candidates;
mod repeats;

use renesis_net::{Lit, Logic, Node};
use rustc_hash::FxHashMap;

use super::patterns::Patterns;
use super::sat::{Answer, Lemmas, Query};
use super::unfold::Unfolder;
use super::window::Window;

/// How many members of its class a gate is compared with: by the first method, and by each later one.
const NEAR_ATTEMPTS: usize = 12;
const ATTEMPTS: usize = 2;
/// The ways to settle one pair, cheapest first.
const FIRST_METHOD: Method = Method::Sat(Query { nodes: 100, conflicts: 50 });
const METHODS: [Method; 5] = [
    Method::Unfold { steps: 5000 },
    Method::Sat(Query { nodes: 500, conflicts: 300 }),
    Method::Unfold { steps: 50_000 },
    Method::Sat(Query { nodes: 3000, conflicts: 1000 }),
    Method::Sat(Query { nodes: 50_000, conflicts: 2000 }),
];

/// An ordinary equivalence checker has no unfolding. So where one holds more signals than this at once, SAT
/// must be able to follow it.
const SAT_CHECKABLE_WIDTH: usize = 30;
const SAT_CHECKABLE_QUERY: Query = Query { nodes: 3000, conflicts: 30_000 };

/// Propagations per source node after which the proof is no longer easy, and the source is worth sweeping.
const EASY_WORK_PER_NODE: u64 = 20;
/// How many more times each of [`METHODS`] may fail than succeed before it is dropped. A failure costs a method
/// its whole limit, so the dear ones get few. More would find a few more merges, and leave less of the budget
/// for the outputs.
const FAILURES_ALLOWED: [u32; METHODS.len()] = [300, 3000, 60, 200, 12];

#[derive(Clone, Copy)]
enum Method {
    Sat(Query),
    Unfold { steps: usize },
}

/// What a proof may spend.
#[derive(Clone, Copy)]
pub struct ProofBudget {
    /// Of the SAT solver. Other work is converted to them.
    pub propagations: u64,
    /// Without it, the proof has only the methods of an ordinary equivalence checker.
    pub beyond_sat: bool,
    /// Whether to give up on a regrouped parity that would stall such a checker.
    pub sat_checkable: bool,
}

pub struct Sweeper {
    pub miter: Logic,
    /// The miter's gates, with each node that is known to repeat an earlier one made a copy of it.
    gates: Vec<Node>,
    /// A merged gate's own logic stays in view, since its readers may rely on it and not on the source's.
    lemmas: Lemmas,
    source_nodes: usize,
    patterns: Patterns,
    /// The class of each source node, and the members of each class.
    keys: Vec<u64>,
    classes: FxHashMap<u64, Vec<u32>>,
    /// The source gates that read each node.
    readers: Vec<Vec<u32>>,
    /// How many more times each method may fail than succeed, so that none drains the budget to no end.
    failures_left: [u32; METHODS.len()],
    /// The source is swept against itself once the budget falls to this. An easy proof never needs that.
    sweep_source_at: Option<u64>,
    window: Window,
    unfolder: Unfolder,
    /// What is left.
    pub budget: ProofBudget,
}

impl Sweeper {
    pub fn new(source: &Logic, budget: ProofBudget) -> Sweeper {
        let mut sweeper = Sweeper {
            miter: source.clone(),
            gates: source.nodes().to_vec(),
            lemmas: Lemmas::default(),
            source_nodes: source.nodes().len(),
            patterns: Patterns::new(source),
            keys: Vec::new(),
            classes: FxHashMap::default(),
            readers: vec![Vec::new(); source.nodes().len()],
            failures_left: FAILURES_ALLOWED,
            sweep_source_at: Some(
                budget.propagations.saturating_sub(EASY_WORK_PER_NODE * source.nodes().len() as u64),
            ),
            window: Window::default(),
            unfolder: Unfolder::default(),
            budget,
        };
        for (node, gate) in source.nodes().iter().enumerate() {
            sweeper.keys.push(sweeper.patterns.class_key(node));
            sweeper.classes.entry(sweeper.keys[node]).or_default().push(node as u32);
            gate.fanins().into_iter().flatten().for_each(|lit| sweeper.readers[lit.node()].push(node as u32));
        }
        sweeper
    }

    /// A source signal proved equal to `root`, which was built on `fanins`; or else `root`.
    pub fn merge(&mut self, root: Lit, fanins: &[Lit]) -> Lit {
        self.simulate_new_nodes();
        if self.sweep_source_at.take_if(|at| (1..=*at).contains(&self.budget.propagations)).is_some() {
            self.remove_repeats();
        }
        let root = self.resolve(root);
        let fanins = &fanins.iter().map(|&lit| self.resolve(lit)).collect::<Vec<_>>();
        let key = self.patterns.class_key(root.node());
        let mut candidates = self.near_candidates(root, key, fanins);
        let agrees = |other: &Lit| *other == root || self.window.agree(&self.gates, [root, *other], fanins);
        let mut equals: Vec<Lit> = candidates.iter().copied().filter(agrees).collect();
        equals.extend((root.node() < self.source_nodes).then_some(root));
        if equals.is_empty() && self.budget.propagations > 0 {
            self.add_far_candidates(root, key, fanins, &mut candidates);
            let nearest = candidates.iter().take(NEAR_ATTEMPTS).copied();
            equals = nearest.filter(|&other| self.settle(FIRST_METHOD, root, other)).collect();
        }
        for (index, method) in METHODS.into_iter().enumerate() {
            if !equals.is_empty() || self.failures_left[index] == 0 {
                continue;
            }
            candidates.retain(|&other| !self.patterns.separates(root, other));
            equals.extend(candidates.iter().take(ATTEMPTS).find(|&&other| self.settle(method, root, other)));
            let is_wasted = equals.is_empty()
                && candidates.iter().take(ATTEMPTS).any(|&other| !self.patterns.separates(root, other));
            self.failures_left[index] = if is_wasted {
                self.failures_left[index] - 1
            } else {
                self.failures_left[index] + u32::from(!equals.is_empty())
            };
        }
        if let Some(&first) = equals.iter().min() {
            // Otherwise the gates would follow one copy of repeated logic, and be compared with the other.
            equals.into_iter().for_each(|repeat| self.equate(repeat, first));
            return self.resolve(first);
        }
        root
    }

    /// Settles whether two signals can differ, as far as the budget allows.
    pub fn differ(&mut self, left: Lit, right: Lit) -> Answer {
        self.simulate_new_nodes();
        let [left, right] = [left, right].map(|lit| self.resolve(lit));
        if left == right {
            return Answer::Never;
        }
        if let Some(vector) = self.patterns.separating_vector(left, right, self.miter.input_count()) {
            return Answer::Yes(vector);
        }
        if self.attempt(Method::Unfold { steps: 300_000 }, left, right) == Answer::Never {
            return Answer::Never;
        }
        match self.budget.propagations {
            0 => Answer::OutOfConflicts,
            left_over => self.ask(
                Query { nodes: usize::MAX, conflicts: left_over / (2000 + self.gates.len() as u64 / 4) + 1 },
                left,
                right,
            ),
        }
    }

    /// Whether `method` proves the two equal. A counterexample is remembered.
    fn settle(&mut self, method: Method, left: Lit, right: Lit) -> bool {
        if self.budget.propagations == 0 || self.patterns.separates(left, right) {
            return false;
        }
        let answer = self.attempt(method, left, right);
        if let Answer::Yes(vector) = &answer {
            self.patterns.learn(&self.miter, vector);
            self.budget.propagations = self.budget.propagations.saturating_sub(self.gates.len() as u64 / 16);
        }
        if answer == Answer::Never {
            self.lemmas.entry(right.node()).or_default().push(left ^ right.is_complemented());
        }
        answer == Answer::Never
    }

    fn attempt(&mut self, method: Method, left: Lit, right: Lit) -> Answer {
        match method {
            Method::Sat(query) => self.ask(query, left, right),
            Method::Unfold { steps } if self.budget.beyond_sat && self.budget.propagations > 0 => {
                let Some(width) = self.unfolder.agree(&self.gates, left, right, steps) else {
                    self.budget.propagations = self.budget.propagations.saturating_sub(steps as u64);
                    return Answer::OutOfConflicts;
                };
                let must_follow = self.budget.sat_checkable && width > SAT_CHECKABLE_WIDTH;
                if !must_follow || self.ask(SAT_CHECKABLE_QUERY, left, right) != Answer::OutOfConflicts {
                    return Answer::Never;
                }
                self.budget.propagations = 0;
                Answer::OutOfConflicts
            }
            Method::Unfold { .. } => Answer::OutOfConflicts,
        }
    }

    fn ask(&mut self, query: Query, left: Lit, right: Lit) -> Answer {
        let (answer, work) = query.differ(&self.gates, &self.lemmas, left, right);
        self.budget.propagations = self.budget.propagations.saturating_sub(work);
        answer
    }

    fn simulate_new_nodes(&mut self) {
        self.gates.extend_from_slice(&self.miter.nodes()[self.gates.len()..]);
        self.patterns.extend(&self.miter);
    }
}
