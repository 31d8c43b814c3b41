//! One SAT question about two signals, asked of the logic nearest to them.

use std::collections::BinaryHeap;

use renesis_net::{Lit, Node};
use renesis_solve::sat::{Literal, Solver, Verdict};
use rustc_hash::FxHashMap;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Never,
    /// On this input vector.
    Yes(Vec<bool>),
    /// Only if the logic left out of the question allows it.
    Locally,
    OutOfConflicts,
}

/// For some nodes, other signals that are proved equal to them.
pub type Lemmas = FxHashMap<usize, Vec<Lit>>;

/// How much logic a question may see, and how hard the solver may try.
#[derive(Clone, Copy)]
pub struct Query {
    pub nodes: usize,
    pub conflicts: u64,
}

struct Encoder {
    solver: Solver<'static>,
    variables: FxHashMap<usize, Literal>,
    /// Gates not yet encoded: nearest to the question first, then latest.
    frontier: BinaryHeap<(std::cmp::Reverse<u32>, usize)>,
}

impl Encoder {
    fn literal(&mut self, gates: &[Node], lit: Lit, distance: u32) -> Literal {
        let node = lit.node();
        let variable = *self.variables.entry(node).or_insert_with(|| {
            let variable = self.solver.new_variable();
            match gates[node] {
                Node::False => self.solver.add_clause(&[!variable]),
                Node::Input => {}
                Node::And(..) | Node::Xor(..) => self.frontier.push((std::cmp::Reverse(distance), node)),
            }
            variable
        });
        variable ^ lit.is_complemented()
    }

    fn add(&mut self, clauses: &[&[Literal]]) {
        clauses.iter().for_each(|clause| self.solver.add_clause(clause));
    }
}

impl Query {
    /// Can `left` and `right` differ? Also returns the work done, in the solver's propagations.
    pub fn differ(self, gates: &[Node], lemmas: &Lemmas, left: Lit, right: Lit) -> (Answer, u64) {
        let solver = Solver::new(self.conflicts);
        let mut cnf = Encoder { solver, variables: FxHashMap::default(), frontier: BinaryHeap::new() };
        let (left, right) = (cnf.literal(gates, left, 0), cnf.literal(gates, right, 0));
        while cnf.variables.len() < self.nodes {
            let Some((std::cmp::Reverse(distance), node)) = cnf.frontier.pop() else { break };
            let gate = gates[node];
            let out = cnf.literal(gates, Lit::new(node, false), distance);
            let [a, b] =
                gate.fanins().expect("it is a gate").map(|lit| cnf.literal(gates, lit, distance + 1));
            for &equal in lemmas.get(&node).into_iter().flatten() {
                let equal = cnf.literal(gates, equal, distance + 1);
                cnf.add(&[&[!out, equal], &[out, !equal]]);
            }
            match gate {
                Node::And(..) => cnf.add(&[&[!out, a], &[!out, b], &[out, !a, !b]]),
                _ => cnf.add(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]]),
            }
        }
        cnf.add(&[&[left, right], &[!left, !right]]);
        let result = cnf.solver.solve(&[]);
        let answer = if result == Verdict::Unsatisfiable {
            Answer::Never
        } else if result == Verdict::Undecided {
            Answer::OutOfConflicts
        } else if cnf.frontier.is_empty() {
            let value = |input| cnf.variables.get(&input).is_some_and(|&var| cnf.solver.value(var));
            Answer::Yes((1..gates.len()).take_while(|&node| gates[node] == Node::Input).map(value).collect())
        } else {
            Answer::Locally
        };
        (answer, cnf.solver.propagations() + 4 * cnf.variables.len() as u64)
    }
}
