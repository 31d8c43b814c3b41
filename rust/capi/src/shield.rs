//! Keeps the host safe from our panics and from our need of stack.

use std::sync::Once;
use std::{panic, thread};

use renesis_cli::{Failure, guard};

/// What the command has on its main thread. The caller's thread may have far less.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on a thread of its own. Any failure, a panic too, becomes a message.
pub fn shielded<T: Send>(work: impl FnOnce() -> Result<T, Failure> + Send) -> Result<T, String> {
    // The usual hook prints. The library has its own copy of `std`, so a host in Rust keeps its hook.
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| panic::set_hook(Box::new(|_| {})));
    thread::scope(|threads| {
        let guarded = || guard(work).map_err(|failure| failure.to_string());
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(threads, guarded);
        let worker = worker.map_err(|cause| format!("cannot start a thread: {cause}"))?;
        worker.join().unwrap_or_else(|_| Err("internal error, please report it".to_owned()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_stops_here() {
        assert!(shielded::<()>(|| panic!("no cover")).unwrap_err().ends_with(": no cover"));
        assert_eq!(shielded(|| Ok(7)), Ok(7));
    }
}
