//! The progress bar of the search, and the spinner of the solver.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use renesis_map::Progress;

/// A run that ends sooner draws nothing.
const QUIET: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Steps {
    done: AtomicU64,
    planned: AtomicU64,
}

/// Runs `work`, which gets a listener for each of its `searches`, under one bar. The bar is drawn only on a
/// terminal, and is gone on return. `start` is when the run began.
pub fn with_bar<T>(
    design: &str,
    start: Instant,
    searches: usize,
    work: impl FnOnce(Vec<Option<Progress>>) -> T,
) -> T {
    if !io::stderr().is_terminal() {
        return work(vec![None; searches]);
    }
    let steps: Vec<Arc<Steps>> = (0..searches).map(|_| Arc::default()).collect();
    let listeners = steps.iter().cloned().map(|steps| {
        // Calls from several threads may arrive out of order.
        Some(Progress::new(move |done, planned| {
            steps.done.fetch_max(done, Ordering::Relaxed);
            steps.planned.fetch_max(planned, Ordering::Relaxed);
        }))
    });
    let (listeners, steps) = (listeners.collect(), &steps);
    thread::scope(|scope| {
        // Dropping the sender ends the drawing, after a panic too. Without a thread there is just no bar.
        let (_working, ended) = mpsc::channel();
        let _ = thread::Builder::new().spawn_scoped(scope, move || draw(design, start, steps, &ended));
        work(listeners)
    })
}

/// Runs `work` under a spinner, which is drawn only on a terminal.
pub fn with_spinner<T>(task: &str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        let spin = move || {
            let style =
                ProgressStyle::with_template("{spinner} {msg} {elapsed}").expect("the template is valid");
            let (bar, mut wait) =
                (ProgressBar::hidden().with_style(style).with_message(task.to_owned()), QUIET);
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                if std::mem::replace(&mut wait, REDRAW) == QUIET {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                }
                bar.tick();
            }
            bar.finish_and_clear();
        };
        let _ = thread::Builder::new().spawn_scoped(scope, spin);
        work()
    })
}

fn draw(design: &str, start: Instant, steps: &[Arc<Steps>], ended: &Receiver<()>) {
    let is_running_after = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !is_running_after(QUIET.saturating_sub(start.elapsed()).max(REDRAW)) {
        return;
    }
    let style = ProgressStyle::with_template("{spinner} mapping {bar:30} {elapsed} {wide_msg}");
    let bar = ProgressBar::new(1)
        .with_style(style.expect("the template is valid"))
        .with_elapsed(start.elapsed())
        .with_message(design.escape_debug().to_string());
    let sum = |field: fn(&Steps) -> &AtomicU64| -> u64 {
        steps.iter().map(|steps| field(steps).load(Ordering::Relaxed)).sum()
    };
    loop {
        bar.update(|state| {
            state.set_len(sum(|steps| &steps.planned).max(1));
            state.set_pos(sum(|steps| &steps.done));
        });
        if !is_running_after(REDRAW) {
            return bar.finish_and_clear();
        }
    }
}
