//! SAT sweeping: each mapped gate is rebuilt beside the source and merged with the source node that it
//! equals, so that every later question is again a local one.

use renesis_net::{Lit, Logic};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sat::{Answer, Query};
use super::unfold::Unfolder;
use super::window::{Window, gate_value};

/// Words of random patterns that sort nodes into classes: as many as fit in `CLASS_MEMORY` words.
const CLASS_WORDS: (usize, usize) = (8, 32);
const CLASS_MEMORY: usize = 2_000_000;
/// Words kept for counterexamples, which tell the members of a class apart.
const LEARNED_WORDS: usize = 24;
/// How many members of its class a gate is compared with.
const ATTEMPTS: usize = 3;
/// The ways to settle one pair, cheapest first.
const METHODS: [Method; 6] = [
    Method::Sat(Query { nodes: 100, conflicts: 50 }),
    Method::Unfold { steps: 3000 },
    Method::Sat(Query { nodes: 500, conflicts: 300 }),
    Method::Unfold { steps: 60_000 },
    Method::Sat(Query { nodes: 3000, conflicts: 1000 }),
    Method::Sat(Query { nodes: 50_000, conflicts: 2000 }),
];

#[derive(Clone, Copy)]
enum Method {
    Sat(Query),
    Unfold { steps: usize },
}

/// What a proof may spend.
#[derive(Clone, Copy)]
pub struct Means {
    /// In propagations of the solver.
    pub budget: u64,
    /// Without it, the proof has only the methods of an ordinary equivalence checker.
    pub unfolding: bool,
}

pub struct Sweeper {
    pub miter: Logic,
    source_nodes: usize,
    /// Each pattern word's value on every node.
    words: Vec<Vec<u64>>,
    class_words: usize,
    lessons: usize,
    classes: FxHashMap<u64, Vec<u32>>,
    /// The source gates that read each node.
    readers: Vec<Vec<u32>>,
    window: Window,
    random: fastrand::Rng,
    unfolder: Unfolder,
    /// What is left.
    means: Means,
}

impl Sweeper {
    pub fn new(source: &Logic, means: Means) -> Sweeper {
        let mut random = fastrand::Rng::with_seed(0x5eed);
        let class_words = (CLASS_MEMORY / source.nodes().len()).clamp(CLASS_WORDS.0, CLASS_WORDS.1);
        // Four words lean toward all 0 or all 1, which wakes wide ANDs and long carry chains.
        let words = (0..class_words).map(|word| {
            let mut draw = || match word {
                2..6 => (0..word).fold(random.u64(..), |sparse, _| sparse & random.u64(..)) ^ 0xffff_ffff,
                _ => random.u64(..),
            };
            source.simulate(&(0..source.input_count()).map(|_| draw()).collect::<Vec<_>>())
        });
        let mut sweeper = Sweeper {
            miter: source.clone(),
            source_nodes: source.nodes().len(),
            words: words.collect(),
            class_words,
            lessons: 0,
            classes: FxHashMap::default(),
            readers: vec![Vec::new(); source.nodes().len()],
            window: Window::default(),
            random,
            unfolder: Unfolder::default(),
            means,
        };
        for (node, gate) in source.nodes().iter().enumerate() {
            sweeper.classes.entry(sweeper.class_key(node)).or_default().push(node as u32);
            gate.fanins().into_iter().flatten().for_each(|lit| sweeper.readers[lit.node()].push(node as u32));
        }
        sweeper
    }

    /// A source signal proved equal to `root`, which was built on `fanins`; or else `root`.
    pub fn merge(&mut self, root: Lit, fanins: &[Lit]) -> Lit {
        if root.node() < self.source_nodes {
            return root;
        }
        self.simulate_new_nodes();
        let candidates = self.candidates(root, fanins);
        if let Some(&equal) =
            candidates.iter().find(|&&other| self.window.agree(&self.miter, [root, other], fanins))
        {
            return equal;
        }
        for method in METHODS {
            for &other in candidates.iter().take(ATTEMPTS) {
                if self.means.budget > 0 && self.separating_word(root, other).is_none() {
                    match self.attempt(method, root, other) {
                        Answer::Never => return other,
                        Answer::Yes(vector) => self.learn(&vector),
                        Answer::Locally | Answer::OutOfConflicts => {}
                    }
                }
            }
        }
        root
    }

    /// Settles whether two signals can differ, as far as the budget allows.
    pub fn differ(&mut self, left: Lit, right: Lit) -> Answer {
        if left == right {
            return Answer::Never;
        }
        self.simulate_new_nodes();
        if let Some(word) = self.separating_word(left, right) {
            let bit = (left.value(word) ^ right.value(word)).trailing_zeros();
            return Answer::Yes(
                word[1..=self.miter.input_count()].iter().map(|input| input >> bit & 1 == 1).collect(),
            );
        }
        if self.attempt(Method::Unfold { steps: 300_000 }, left, right) == Answer::Never {
            return Answer::Never;
        }
        match self.means.budget {
            0 => Answer::OutOfConflicts,
            left_over => self.ask(Query { nodes: usize::MAX, conflicts: left_over / 2000 + 1 }, left, right),
        }
    }

    fn attempt(&mut self, method: Method, left: Lit, right: Lit) -> Answer {
        match method {
            Method::Sat(query) => self.ask(query, left, right),
            Method::Unfold { steps } if self.means.unfolding && self.means.budget > 0 => {
                if self.unfolder.agree(&self.miter, left, right, steps) {
                    return Answer::Never;
                }
                self.means.budget = self.means.budget.saturating_sub(steps as u64);
                Answer::OutOfConflicts
            }
            Method::Unfold { .. } => Answer::OutOfConflicts,
        }
    }

    fn ask(&mut self, query: Query, left: Lit, right: Lit) -> Answer {
        let (answer, work) = query.differ(&self.miter, left, right);
        self.means.budget = self.means.budget.saturating_sub(work);
        answer
    }

    /// Source signals that no pattern tells from `root`, the likeliest first.
    fn candidates(&self, root: Lit, fanins: &[Lit]) -> Vec<Lit> {
        const SMALL_CLASS: usize = 8;
        let Some(class) = self.classes.get(&self.class_key(root.node())) else { return Vec::new() };
        let alike = |&node: &u32| {
            let lit = Lit::new(node as usize, false);
            let lit = lit ^ ((lit.value(&self.words[0]) ^ root.value(&self.words[0])) & 1 == 1);
            self.separating_word(root, lit).is_none().then_some(lit)
        };
        if class.len() == 1 {
            return class.iter().filter_map(alike).collect();
        }
        let mut found: Vec<Lit> =
            self.downstream(fanins).iter().filter_map(alike).take(4 * SMALL_CLASS).collect();
        let newest =
            fanins.iter().map(|lit| lit.node()).filter(|&node| node < self.source_nodes).max().unwrap_or(0);
        let (older, newer) = class.split_at(class.partition_point(|&node| node as usize <= newest));
        for lit in newer.iter().chain(older).take(64 * SMALL_CLASS).filter_map(alike).take(SMALL_CLASS) {
            if !found.contains(&lit) {
                found.push(lit);
            }
        }
        found
    }

    /// The source gates that `fanins` alone decide, furthest first: a mapped gate usually stands for one of them.
    fn downstream(&self, fanins: &[Lit]) -> Vec<u32> {
        const LIMIT: usize = 128;
        let mut inside: FxHashSet<usize> = fanins.iter().map(|lit| lit.node()).collect();
        let mut order: Vec<u32> = fanins.iter().map(|lit| lit.node() as u32).collect();
        let mut next = 0;
        while next < order.len() && order.len() < LIMIT {
            for &reader in self.readers.get(order[next] as usize).into_iter().flatten().take(LIMIT) {
                let operands = self.miter.nodes()[reader as usize].fanins().expect("readers are gates");
                if operands.iter().all(|lit| inside.contains(&lit.node())) && inside.insert(reader as usize) {
                    order.push(reader);
                }
            }
            next += 1;
        }
        order.drain(fanins.len()..).rev().collect()
    }

    fn separating_word(&self, left: Lit, right: Lit) -> Option<&Vec<u64>> {
        self.words.iter().find(|word| left.value(word) != right.value(word))
    }

    /// The same for a node and its complement.
    fn class_key(&self, node: usize) -> u64 {
        let lit = Lit::new(node, self.words[0][node] & 1 == 1);
        let mix = |key: u64, word: &Vec<u64>| {
            (key.rotate_left(29) ^ lit.value(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        self.words[..self.class_words].iter().fold(0, mix)
    }

    fn simulate_new_nodes(&mut self) {
        for word in &mut self.words {
            for &gate in &self.miter.nodes()[word.len()..] {
                word.push(gate_value(gate, word));
            }
        }
    }

    /// Adds a counterexample, and 63 of its neighbours, to the patterns.
    fn learn(&mut self, vector: &[bool]) {
        let mut inputs: Vec<u64> = vector.iter().map(|&bit| u64::from(bit).wrapping_neg()).collect();
        for bit in (1..64).filter(|_| !vector.is_empty()) {
            inputs[self.random.usize(..vector.len())] ^= 1 << bit;
        }
        let (word, slot) = (self.miter.simulate(&inputs), self.class_words + self.lessons % LEARNED_WORDS);
        self.means.budget = self.means.budget.saturating_sub(word.len() as u64 / 16);
        self.lessons += 1;
        if slot < self.words.len() { self.words[slot] = word } else { self.words.push(word) }
    }
}
