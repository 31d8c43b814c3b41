//! The limit on one SAT question. It can only leave a question open, so the mapper and the proof may share it.

use batsat::{Callbacks, ClauseKind, Lit};

pub struct ConflictsLeft(pub u64);

impl Callbacks for ConflictsLeft {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(u64::from(matches!(kind, ClauseKind::Learnt)));
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}
