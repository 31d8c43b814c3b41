//! Repeated SAT questions about one network, under one allowance of conflicts.

use renesis_net::{Lit, Logic, Node};
use renesis_solve::sat::{Literal, Solver, Verdict};

pub enum Answer {
    Never,
    /// On this input vector: a word per input, all ones or all zeros.
    Yes(Vec<u64>),
    Unknown,
}

pub struct Oracle {
    solver: Solver<'static>,
    variables: Vec<Literal>,
    input_count: usize,
}

impl Oracle {
    pub fn new(logic: &Logic) -> Oracle {
        // A conflict costs more in a larger network.
        let conflicts = ((1 << 28) / logic.nodes().len() as u64).clamp(2000, 100_000);
        let mut solver = Solver::new(conflicts);
        let variables = logic.nodes().iter().map(|_| solver.new_variable()).collect();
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

    fn literals(&self, lits: &[Lit]) -> Vec<Literal> {
        lits.iter().map(|lit| self.variables[lit.node()] ^ lit.is_complemented()).collect()
    }

    pub fn require_any(&mut self, clause: &[Lit]) {
        self.solver.add_clause(&self.literals(clause));
    }

    pub fn can_all_hold(&mut self, lits: &[Lit]) -> Answer {
        match self.solver.solve(&self.literals(lits)) {
            Verdict::Satisfiable => {
                let word = |&input: &Literal| u64::from(self.solver.value(input)).wrapping_neg();
                Answer::Yes(self.variables[1..=self.input_count].iter().map(word).collect())
            }
            Verdict::Unsatisfiable => Answer::Never,
            Verdict::Undecided => Answer::Unknown,
        }
    }
}
