//! When a search must stop, and how far it has come.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use crate::Params;

/// Called from any thread with the steps done and the steps planned so far.
#[derive(Clone)]
pub struct Progress(Arc<dyn Fn(u64, u64) + Send + Sync>);

impl Progress {
    pub fn new(report: impl Fn(u64, u64) + Send + Sync + 'static) -> Progress {
        Progress(Arc::new(report))
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Progress")
    }
}

pub struct Deadline {
    at: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
    progress: Option<Progress>,
    done: AtomicU64,
    planned: AtomicU64,
    cut_short: AtomicBool,
}

impl Deadline {
    pub fn start(params: &Params) -> Deadline {
        let (interrupt, progress) = (params.interrupt.clone(), params.progress.clone());
        let at = params.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Deadline { at, interrupt, progress, done: 0.into(), planned: 0.into(), cut_short: false.into() }
    }

    pub fn plan(&self, steps: usize) {
        self.planned.fetch_add(steps as u64, Ordering::Relaxed);
    }

    /// Whether there is time for more optional work. A refusal marks the search as cut short.
    pub fn has_time(&self) -> bool {
        let is_late = self.is_over();
        self.cut_short.fetch_or(is_late, Ordering::Relaxed);
        !is_late
    }

    pub fn is_over(&self) -> bool {
        self.at.is_some_and(|at| Instant::now() >= at)
            || self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Counts a planned step, and says whether there is time for it.
    pub fn step(&self) -> bool {
        let done = self.done.fetch_add(1, Ordering::Relaxed);
        if let Some(Progress(report)) = &self.progress {
            let planned = self.planned.load(Ordering::Relaxed);
            report(done.min(planned), planned);
        }
        self.has_time()
    }

    /// Counts planned steps that will not be taken.
    pub fn skip(&self, steps: usize) {
        self.done.fetch_add(steps as u64, Ordering::Relaxed);
    }

    pub fn was_cut_short(&self) -> bool {
        self.cut_short.load(Ordering::Relaxed)
    }
}
