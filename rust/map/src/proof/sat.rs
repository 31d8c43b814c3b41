//! One SAT question about two signals, asked of the logic nearest to them.

use std::collections::BinaryHeap;

use batsat::{Solver, SolverInterface, SolverOpts, lbool};
use renesis_net::{Lit, Node};
use rustc_hash::FxHashMap;

use crate::conflicts::ConflictsLeft;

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
    solver: Solver<ConflictsLeft>,
    variables: FxHashMap<usize, batsat::Var>,
    /// Gates not yet encoded: nearest to the question first, then latest.
    frontier: BinaryHeap<(std::cmp::Reverse<u32>, usize)>,
    clause: Vec<batsat::Lit>,
}

impl Encoder {
    fn literal(&mut self, gates: &[Node], lit: Lit, distance: u32) -> batsat::Lit {
        let node = lit.node();
        let variable = *self.variables.entry(node).or_insert_with(|| {
            let variable = self.solver.new_var_default();
            match gates[node] {
                Node::False => _ = self.solver.add_clause_reuse(&mut vec![batsat::Lit::new(variable, false)]),
                Node::Input => {}
                Node::And(..) | Node::Xor(..) => self.frontier.push((std::cmp::Reverse(distance), node)),
            }
            variable
        });
        batsat::Lit::new(variable, !lit.is_complemented())
    }

    fn add(&mut self, clauses: &[&[batsat::Lit]]) {
        for clause in clauses {
            self.clause.clear();
            self.clause.extend_from_slice(clause);
            self.solver.add_clause_reuse(&mut self.clause);
        }
    }
}

impl Query {
    /// Can `left` and `right` differ? Also returns the work done, in the solver's propagations.
    pub fn differ(self, gates: &[Node], lemmas: &Lemmas, left: Lit, right: Lit) -> (Answer, u64) {
        let solver = Solver::new(SolverOpts::default(), ConflictsLeft(self.conflicts));
        let mut cnf = Encoder {
            solver,
            variables: FxHashMap::default(),
            frontier: BinaryHeap::new(),
            clause: Vec::new(),
        };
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
        let result = cnf.solver.solve_limited(&[]);
        let answer = if result == lbool::FALSE {
            Answer::Never
        } else if result != lbool::TRUE {
            Answer::OutOfConflicts
        } else if cnf.frontier.is_empty() {
            let value = |input| {
                cnf.variables.get(&input).is_some_and(|&var| cnf.solver.value_var(var) == lbool::TRUE)
            };
            Answer::Yes((1..gates.len()).take_while(|&node| gates[node] == Node::Input).map(value).collect())
        } else {
            Answer::Locally
        };
        (answer, cnf.solver.num_propagations() + 4 * cnf.variables.len() as u64)
    }
}
