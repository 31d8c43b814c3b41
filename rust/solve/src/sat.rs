//! An incremental SAT solver that gives up after a number of conflicts.

use std::ops::{BitXor, Not};

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

/// A variable of one [`Solver`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Literal(batsat::Lit);

impl Not for Literal {
    type Output = Literal;
    #[inline]
    fn not(self) -> Literal {
        Literal(!self.0)
    }
}

/// Negates if the flag is set.
impl BitXor<bool> for Literal {
    type Output = Literal;
    #[inline]
    fn bitxor(self, negate: bool) -> Literal {
        if negate { !self } else { self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Satisfiable,
    Unsatisfiable,
    /// The conflicts ran out, or the solver was interrupted.
    Undecided,
}

/// Conflicts between two looks at the interrupt, which may read a clock.
const POLL_INTERVAL: u64 = 64;

struct Limit<'a> {
    conflicts_left: u64,
    must_stop: &'a (dyn Fn() -> bool + Sync),
}

impl Callbacks for Limit<'_> {
    // The solver learns one clause from each conflict, and reports conflicts in no other way.
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts_left = self.conflicts_left.saturating_sub(1);
            if self.conflicts_left % POLL_INTERVAL == 1 && (self.must_stop)() {
                self.conflicts_left = 0;
            }
        }
    }

    fn stop(&self) -> bool {
        self.conflicts_left == 0
    }
}

pub struct Solver<'a> {
    inner: batsat::Solver<Limit<'a>>,
    scratch: Vec<batsat::Lit>,
}

impl<'a> Solver<'a> {
    /// All questions together may take `conflicts`, until [`Solver::allow`] gives more.
    pub fn new(conflicts: u64) -> Solver<'a> {
        Solver::with_interrupt(conflicts, &|| false)
    }

    /// As [`Solver::new`], but also gives up soon after `must_stop` says so.
    pub fn with_interrupt(conflicts: u64, must_stop: &'a (dyn Fn() -> bool + Sync)) -> Solver<'a> {
        let limit = Limit { conflicts_left: conflicts, must_stop };
        Solver { inner: batsat::Solver::new(SolverOpts::default(), limit), scratch: Vec::new() }
    }

    /// Replaces what is left of the conflicts.
    pub fn allow(&mut self, conflicts: u64) {
        self.inner.cb_mut().conflicts_left = conflicts;
    }

    pub fn is_interrupted(&self) -> bool {
        (self.inner.cb().must_stop)()
    }

    pub fn new_variable(&mut self) -> Literal {
        Literal(batsat::Lit::new(self.inner.new_var_default(), true))
    }

    pub fn add_clause(&mut self, clause: &[Literal]) {
        self.load(clause);
        self.inner.add_clause_reuse(&mut self.scratch);
    }

    /// Whether the clauses and the `assumptions` can all hold.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Verdict {
        self.load(assumptions);
        match self.inner.solve_limited(&self.scratch) {
            result if result == lbool::TRUE => Verdict::Satisfiable,
            result if result == lbool::FALSE => Verdict::Unsatisfiable,
            _ => Verdict::Undecided,
        }
    }

    /// After [`Verdict::Satisfiable`]: the value in the assignment that was found.
    pub fn value(&self, literal: Literal) -> bool {
        self.inner.value_lit(literal.0) == lbool::TRUE
    }

    /// After [`Verdict::Unsatisfiable`]: the negations of some assumptions that cannot all hold. Empty if the
    /// clauses alone cannot.
    pub fn core(&self) -> Vec<Literal> {
        let core = if self.inner.is_ok() { self.inner.unsat_core() } else { &[] };
        core.iter().copied().map(Literal).collect()
    }

    /// The work done so far.
    pub fn propagations(&self) -> u64 {
        self.inner.num_propagations()
    }

    fn load(&mut self, literals: &[Literal]) {
        self.scratch.clear();
        self.scratch.extend(literals.iter().map(|literal| literal.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One pigeon more than there are holes.
    fn pigeonhole(solver: &mut Solver, holes: usize) {
        let pigeons: Vec<Vec<Literal>> =
            (0..=holes).map(|_| (0..holes).map(|_| solver.new_variable()).collect()).collect();
        for (index, pigeon) in pigeons.iter().enumerate() {
            solver.add_clause(pigeon);
            for other in &pigeons[..index] {
                pigeon.iter().zip(other).for_each(|(&here, &there)| solver.add_clause(&[!here, !there]));
            }
        }
    }

    #[test]
    fn a_limit_leaves_the_question_open() {
        let mut solver = Solver::new(3);
        pigeonhole(&mut solver, 6);
        assert_eq!(solver.solve(&[]), Verdict::Undecided);
        solver.allow(u64::MAX);
        assert_eq!((solver.solve(&[]), solver.core()), (Verdict::Unsatisfiable, Vec::new()));

        let mut interrupted = Solver::with_interrupt(u64::MAX, &|| true);
        pigeonhole(&mut interrupted, 8);
        assert_eq!(interrupted.solve(&[]), Verdict::Undecided);
    }

    #[test]
    fn a_core_names_the_assumptions_that_clash() {
        let mut solver = Solver::new(100);
        let [a, b, c] = [(); 3].map(|()| solver.new_variable());
        solver.add_clause(&[!a, !c]);
        assert_eq!(solver.solve(&[a, b]), Verdict::Satisfiable);
        assert!(solver.value(!c));
        assert_eq!(solver.solve(&[a, b, c]), Verdict::Unsatisfiable);
        let core = solver.core();
        assert!(core.len() == 2 && core.contains(&!a) && core.contains(&!c), "{core:?}");
    }
}
