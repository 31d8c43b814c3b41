//! Repeated SAT questions about one network, under one allowance of conflicts.

use batsat::{Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, Var, lbool};
use renesis_net::{Lit, Logic, Node};

pub enum Answer {
    Never,
    /// On this input vector: a word per input, all ones or all zeros.
    Yes(Vec<u64>),
    Unknown,
}

struct Allowance(u64);

impl Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(u64::from(matches!(kind, ClauseKind::Learnt)));
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

pub struct Oracle {
    solver: Solver<Allowance>,
    variables: Vec<Var>,
    input_count: usize,
}

impl Oracle {
    pub fn new(logic: &Logic) -> Oracle {
        // A conflict costs more in a larger network.
        let conflicts = ((1 << 28) / logic.nodes().len() as u64).clamp(2000, 100_000);
        let mut solver = Solver::new(SolverOpts::default(), Allowance(conflicts));
        let variables = logic.nodes().iter().map(|_| solver.new_var_default()).collect();
        let mut oracle = Oracle { solver, variables, input_count: logic.input_count() };
        for (index, &node) in logic.nodes().iter().enumerate() {
            let y = Lit::new(index, false);
            match node {
                Node::False => oracle.require_any(&[!y]),
                Node::Input => {}
                Node::And(a, b) => [&[!y, a][..], &[!y, b], &[y, !a, !b]]
                    .iter()
                    .for_each(|clause| oracle.require_any(clause)),
                Node::Xor(a, b) => [[!y, a, b], [!y, !a, !b], [y, !a, b], [y, a, !b]]
                    .iter()
                    .for_each(|clause| oracle.require_any(clause)),
            }
        }
        oracle
    }

    fn literals(&self, lits: &[Lit]) -> Vec<batsat::Lit> {
        lits.iter().map(|lit| batsat::Lit::new(self.variables[lit.node()], !lit.is_complemented())).collect()
    }

    pub fn require_any(&mut self, clause: &[Lit]) {
        self.solver.add_clause_reuse(&mut self.literals(clause));
    }

    pub fn can_all_hold(&mut self, lits: &[Lit]) -> Answer {
        let result = self.solver.solve_limited(&self.literals(lits));
        if result == lbool::TRUE {
            let word = |&input: &Var| u64::from(self.solver.value_var(input) == lbool::TRUE).wrapping_neg();
            Answer::Yes(self.variables[1..=self.input_count].iter().map(word).collect())
        } else if result == lbool::FALSE {
            Answer::Never
        } else {
            Answer::Unknown
        }
    }
}
