//! Catching signals for a while. `signal-hook` cannot give a signal back, and so does not suit a plugin.

use std::sync::atomic::{AtomicI32, Ordering};
use std::{mem, ptr};

use libc::c_int;

const STOPPING: [c_int; 5] = [libc::SIGTERM, libc::SIGINT, libc::SIGHUP, libc::SIGQUIT, libc::SIGXCPU];
/// Once these are caught, the write that caused them fails like any other.
const OF_WRITES: [c_int; 2] = [libc::SIGXFSZ, libc::SIGPIPE];

static PENDING: AtomicI32 = AtomicI32::new(0);

/// The signals that are caught, each with the action that it had.
pub struct Caught(Vec<(c_int, libc::sigaction)>);

extern "C" fn note(signal: c_int) {
    if !OF_WRITES.contains(&signal) {
        PENDING.store(signal, Ordering::SeqCst);
    }
}

impl Caught {
    /// A signal that is ignored, as under `nohup`, stays so.
    pub fn new() -> Caught {
        let catch = |signal| {
            // SAFETY: all zeros is a valid `sigaction`, and the handler only stores to an atomic.
            unsafe {
                let [mut old, mut new]: [libc::sigaction; 2] = mem::zeroed();
                (new.sa_sigaction, new.sa_flags) = (note as *const () as usize, libc::SA_RESTART);
                let is_wanted =
                    libc::sigaction(signal, ptr::null(), &mut old) == 0 && old.sa_sigaction != libc::SIG_IGN;
                (is_wanted && libc::sigaction(signal, &new, ptr::null_mut()) == 0).then_some((signal, old))
            }
        };
        Caught(STOPPING.into_iter().chain(OF_WRITES).filter_map(catch).collect())
    }

    pub fn release(&mut self) {
        for (signal, old) in self.0.drain(..) {
            // SAFETY: this is the action that the system gave for this signal.
            unsafe { libc::sigaction(signal, &old, ptr::null_mut()) };
        }
    }
}

pub fn take_pending() -> Option<c_int> {
    Some(PENDING.swap(0, Ordering::SeqCst)).filter(|&signal| signal != 0)
}

pub fn raise(signal: c_int) {
    // SAFETY: it takes no pointer.
    unsafe { libc::raise(signal) };
}
