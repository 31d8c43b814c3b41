//! Questions that do not depend on each other, answered on all threads.

use std::sync::Mutex;

use rayon::prelude::*;

use super::candidates::Neighbourhood;
use crate::compare::Comparer;

/// Less work than this, in propagations, is done before another thread would have woken.
const MIN_SHARED_WORK: u64 = 10_000;

#[derive(Default)]
pub struct Worker {
    pub comparer: Comparer,
    pub neighbourhood: Neighbourhood,
}

#[derive(Default)]
pub struct Workers {
    idle: Mutex<Vec<Worker>>,
}

impl Workers {
    /// The answers in order, each with its work. A thread that waits for work spins, so the others are called only
    /// once the first answers suggest that the rest are worth it.
    pub fn answer<Q: Sync, A: Send>(
        &self,
        questions: &[Q],
        answer: impl Fn(&mut Worker, &Q) -> A + Sync,
    ) -> Vec<(A, u64)> {
        let idle = || self.idle.lock().expect("no thread panics while it holds the lock");
        let measured = |question: &Q| {
            let mut worker = idle().pop().unwrap_or_default();
            let result = (answer(&mut worker, question), std::mem::take(&mut worker.comparer.work));
            idle().push(worker);
            result
        };
        let (mut answers, mut work) = (Vec::with_capacity(questions.len()), 0);
        while let Some(question) = questions.get(answers.len()) {
            let rest = &questions[answers.len()..];
            if rest.len() > 1 && work * rest.len() as u64 > MIN_SHARED_WORK * answers.len() as u64 {
                answers.par_extend(rest.par_iter().map(measured));
            } else {
                let (answer, spent) = measured(question);
                work += spent;
                answers.push((answer, spent));
            }
        }
        answers
    }
}
