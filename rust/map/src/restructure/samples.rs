//! The values of every node on a thousand input vectors, and SAT to decide what they only suggest.
//!
//! A vector that refutes a guess joins the samples, so the same mistake is not made twice. This follows Lee, Riener,
//! Mishchenko, Brayton and De Micheli, "A Simulation-Guided Paradigm for Logic Synthesis and Verification" (2022).

use renesis_net::{Lit, Logic, Node};
use renesis_proof::input_word;
use renesis_solve::sat::{Solver, Verdict};
use rustc_hash::FxHashMap;

pub const WORDS: usize = 16;
/// The words that counterexamples may overwrite.
const LEARNT_WORDS: usize = 12;
/// What one question may spend. The proof must be able to follow, so this is less than it allows itself.
const MAX_CONFLICTS: u64 = 40;
const MAX_NODES: usize = 600;
/// Questions are paid for by the node, from what the start, each pass and each success grant. So they soon end in
/// arithmetic, where they are hard and find nothing.
const FIRST_CREDIT: usize = 10_000;
const CREDIT_PER_GATE: usize = 2;
const REWARD: usize = 1000;

pub type Signature = [u64; WORDS];

pub struct Samples {
    /// Of the constant, the inputs, and the gates that were simulated so far.
    signatures: Vec<Signature>,
    inputs: usize,
    learnt: usize,
    /// The nodes that questions may still look at.
    credit: usize,
}

/// Whether two signals are equal.
pub enum Answer {
    Equal,
    /// They differ if these inputs, given as nodes, have these values.
    Differ(Vec<(usize, bool)>),
    Unknown,
}

impl Samples {
    pub fn new(inputs: usize) -> Samples {
        let mut random = fastrand::Rng::with_seed(4);
        let words: [Vec<u64>; WORDS] = std::array::from_fn(|word| input_word(word, inputs, &mut random));
        let of_inputs = (0..inputs).map(|input| words.each_ref().map(|word| word[input]));
        Samples {
            signatures: [[0; WORDS]].into_iter().chain(of_inputs).collect(),
            inputs,
            learnt: 0,
            credit: FIRST_CREDIT,
        }
    }

    /// Prepares for another network on the same inputs.
    pub fn restart(&mut self, logic: &Logic) {
        self.credit += CREDIT_PER_GATE * logic.gates().len();
        self.signatures.truncate(self.inputs + 1);
    }

    /// Simulates the gates that `logic` has gained.
    pub fn extend(&mut self, logic: &Logic) {
        for &gate in &logic.nodes()[self.signatures.len()..] {
            let [a, b] = gate.fanins().expect("it is a gate").map(|lit| self.values(lit));
            self.signatures.push(std::array::from_fn(|word| apply(gate, a[word], b[word])));
        }
    }

    pub fn values(&self, lit: Lit) -> Signature {
        self.signatures[lit.node()].map(|word| complement(word, lit))
    }

    /// Whether too many questions have failed for more to be asked.
    pub fn is_spent(&self) -> bool {
        self.credit == 0
    }

    /// Whether two signals are proved equal where all `guards` are 1.
    pub fn confirm(&mut self, logic: &Logic, signals: [Lit; 2], guards: &[Lit]) -> bool {
        let (answer, nodes) = compare(logic, signals, guards, MAX_NODES);
        match &answer {
            Answer::Equal => self.credit += REWARD,
            Answer::Differ(inputs) => self.learn(logic, inputs),
            Answer::Unknown => self.credit = self.credit.saturating_sub(nodes),
        }
        self.credit = self.credit.saturating_sub(nodes);
        matches!(answer, Answer::Equal)
    }

    /// Makes room for a vector with the given values. Its other inputs stay as they were.
    fn learn(&mut self, logic: &Logic, values: &[(usize, bool)]) {
        let (word, bit) = (self.learnt % LEARNT_WORDS, self.learnt / LEARNT_WORDS % 64);
        self.learnt += 1;
        for &(input, value) in values {
            let bits = &mut self.signatures[input][word];
            *bits = *bits & !(1 << bit) | u64::from(value) << bit;
        }
        for node in self.inputs + 1..self.signatures.len() {
            let gate = logic.nodes()[node];
            let [a, b] = gate
                .fanins()
                .expect("it is a gate")
                .map(|lit| complement(self.signatures[lit.node()][word], lit));
            self.signatures[node][word] = apply(gate, a, b);
        }
    }
}

fn complement(word: u64, lit: Lit) -> u64 {
    word ^ u64::from(lit.is_complemented()).wrapping_neg()
}

fn apply(gate: Node, a: u64, b: u64) -> u64 {
    if matches!(gate, Node::Xor(..)) { a ^ b } else { a & b }
}

/// Compares two signals where all `guards` are 1, on the `max_nodes` nodes that are nearest to them.
/// Also says how many it looked at.
pub fn compare(logic: &Logic, [left, right]: [Lit; 2], guards: &[Lit], max_nodes: usize) -> (Answer, usize) {
    let mut solver = Solver::new(MAX_CONFLICTS);
    let (mut nodes, mut variables) = (Vec::new(), FxHashMap::default());
    let mut clause = Vec::new();
    let mut require = |clauses: &[&[Lit]], nodes: &mut Vec<usize>| {
        for lits in clauses {
            clause.clear();
            for lit in *lits {
                let variable = *variables.entry(lit.node()).or_insert_with(|| {
                    nodes.push(lit.node());
                    solver.new_variable()
                });
                clause.push(variable ^ lit.is_complemented());
            }
            solver.add_clause(&clause);
        }
    };
    require(&[&[Lit::TRUE], &[left, right], &[!left, !right]], &mut nodes);
    guards.iter().for_each(|&guard| require(&[&[guard]], &mut nodes));
    let mut next = 0;
    while next < nodes.len() && nodes.len() < max_nodes {
        let out = Lit::new(nodes[next], false);
        match logic.nodes()[out.node()] {
            Node::And(a, b) => require(&[&[!out, a], &[!out, b], &[out, !a, !b]], &mut nodes),
            Node::Xor(a, b) => {
                require(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]], &mut nodes)
            }
            Node::False | Node::Input => {}
        }
        next += 1;
    }
    let answer = match solver.solve(&[]) {
        Verdict::Unsatisfiable => Answer::Equal,
        Verdict::Satisfiable if next == nodes.len() => {
            let inputs = nodes.into_iter().filter(|node| (1..=logic.input_count()).contains(node));
            Answer::Differ(inputs.map(|input| (input, solver.value(variables[&input]))).collect())
        }
        _ => Answer::Unknown,
    };
    (answer, next)
}
