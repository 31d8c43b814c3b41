//! What all searches of one run share: the threads, the time limit and the progress bar.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;
use renesis_map::{MapError, Outcome, Params};
use renesis_net::{Design, Storage};
use renesis_tech::Family;

use crate::error::Error;
use crate::options::SearchOptions;
use crate::progress::{with_bar, with_spinner};

pub struct Searcher {
    pub pool: rayon::ThreadPool,
    /// Whether a terminal gets a progress bar.
    pub shows_progress: bool,
    time_limit: Option<Duration>,
    /// When the first search began, so that reading the input does not count.
    start: OnceLock<Instant>,
}

impl Searcher {
    pub fn new(options: &SearchOptions) -> Result<Searcher, Error> {
        let pool = crate::threads::pool(options.threads)?;
        Ok(Searcher { pool, shows_progress: true, time_limit: options.time_limit, start: OnceLock::new() })
    }

    /// Runs `work`, which may take the solver a while, on the threads.
    pub fn solve<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let work = || self.pool.install(work);
        if self.shows_progress { with_spinner("solving", work) } else { work() }
    }

    /// Maps and proves `design`, the logic of `module`, in the time that is left.
    pub fn map(
        &self,
        module: &str,
        design: &Design,
        storage: &Storage,
        family: &Family,
        params: &Params,
    ) -> Result<Outcome, Error> {
        let result =
            self.map_each(module, design, storage, &[(family, params)]).pop().expect("one result for each");
        result.map_err(|cause| Error::Map { module: module.to_owned(), cause })
    }

    /// Maps `design` in several families. Each gets its share of the time, or the first would use it all.
    pub fn map_each(
        &self,
        module: &str,
        design: &Design,
        storage: &Storage,
        families: &[(&Family, &Params)],
    ) -> Vec<Result<Outcome, MapError>> {
        let start = *self.start.get_or_init(Instant::now);
        let waiting = AtomicUsize::new(families.len());
        let map = |(&(family, params), progress): (&(&Family, &Params), _)| {
            let turns = waiting.fetch_sub(1, Ordering::Relaxed).div_ceil(self.pool.current_num_threads());
            let mut params = params.clone();
            params.time_limit =
                self.time_limit.map(|limit| limit.saturating_sub(start.elapsed()) / turns as u32);
            params.progress = progress;
            renesis_map::map_with_storage(design, storage, family, &params)
        };
        let work =
            |listeners: Vec<_>| self.pool.install(|| families.par_iter().zip(listeners).map(map).collect());
        if self.shows_progress {
            with_bar(module, start, families.len(), work)
        } else {
            work(vec![None; families.len()])
        }
    }
}

/// The warning for a run in which the time limit ended the searches of `names`, if there are any.
pub fn cut_short_warning<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let names = crate::summary::name_list(names);
    (!names.is_empty()).then(|| {
        format!(
            "the time limit cut the search short for {names}: more time may save energy, \
             and another run may give another network"
        )
    })
}
