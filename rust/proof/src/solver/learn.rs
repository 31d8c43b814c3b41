//! What a conflict teaches: the clause of its first unique implication point, without the literals that follow
//! from the others (Sörensson and Biere, 2009).

use super::{DECIDED, Literal, Reason, Solver};

/// Bounds the recursion that looks for a redundant literal.
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// Met in the conflict, or implied by the clause.
    Seen,
    NotImplied,
}

#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    clause: Vec<Literal>,
}

impl Analysis {
    fn mark(&mut self, variable: usize, mark: Mark) {
        self.marks[variable] = mark;
        self.marked.push(variable);
    }
}

impl Solver {
    /// Learns from a false `literal` that `reason` implies, jumps back, and asserts the new clause.
    pub(super) fn learn(&mut self, literal: Literal, reason: Reason) {
        let mut analysis = std::mem::take(&mut self.analysis);
        analysis.marks.resize(self.variables.len().max(analysis.marks.len()), Mark::Unseen);
        self.resolve(&mut analysis, literal, reason);

        let mut clause = std::mem::take(&mut analysis.clause);
        let level = |literal: Literal| self.levels[literal as usize / 2];
        let levels = clause[1..].iter().fold(0, |levels, &literal| levels | 1 << (level(literal) % 64));
        let asserted = clause[0];
        clause.retain(|&literal| literal == asserted || !self.follows(&mut analysis, literal, levels, 0));
        clause[1..].sort_unstable_by_key(|&literal| (!level(literal), literal));
        let glue = clause.chunk_by(|&a, &b| level(a) == level(b)).count() as u32;

        self.backtrack(clause.get(1).map_or(0, |&second| level(second) as usize));
        let reason = self.clauses.add(&clause, glue);
        self.assign(asserted, reason);
        self.order.decay();
        analysis.marked.drain(..).for_each(|variable| analysis.marks[variable] = Mark::Unseen);
        self.analysis = Analysis { clause, ..analysis };
    }

    /// Resolves the conflict until one literal of the last level is left, which comes first in the clause.
    fn resolve(&mut self, analysis: &mut Analysis, literal: Literal, mut reason: Reason) {
        analysis.clause.clear();
        analysis.clause.push(literal);
        let (mut first, mut open, mut trail) = (Some(literal), 0, self.trail.iter().rev());
        loop {
            for &cause in first.take().iter().chain(self.clauses.causes(&reason)) {
                let (variable, level) = (cause as usize / 2, self.levels[cause as usize / 2] as usize);
                if level > 0 && analysis.marks[variable] == Mark::Unseen {
                    analysis.mark(variable, Mark::Seen);
                    self.order.bump(variable as u32);
                    if level == self.level_starts.len() { open += 1 } else { analysis.clause.push(cause) }
                }
            }
            let latest = trail.find(|&&literal| analysis.marks[literal as usize / 2] == Mark::Seen);
            let latest = *latest.expect("a conflict involves the last level");
            open -= 1;
            if open == 0 {
                analysis.clause[0] = latest ^ 1;
                return;
            }
            reason = self.reasons[latest as usize / 2];
        }
    }

    /// Whether the rest of the clause, whose levels are hashed in `levels`, makes `literal` false.
    fn follows(&self, analysis: &mut Analysis, literal: Literal, levels: u64, depth: usize) -> bool {
        let reason = &self.reasons[literal as usize / 2];
        *reason != DECIDED
            && depth < MAX_DEPTH
            && self.clauses.causes(reason).iter().all(|&cause| {
                let (variable, level) = (cause as usize / 2, self.levels[cause as usize / 2]);
                if level > 0 && analysis.marks[variable] == Mark::Unseen {
                    let follows =
                        levels >> (level % 64) & 1 == 1 && self.follows(analysis, cause, levels, depth + 1);
                    analysis.mark(variable, if follows { Mark::Seen } else { Mark::NotImplied });
                }
                level == 0 || analysis.marks[variable] == Mark::Seen
            })
    }
}
