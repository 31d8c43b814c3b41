//! Room for the few recursive walks, whatever thread the caller is on.

use crate::error::{Fault, Result};

/// Holds the deepest walk that the limits allow. Only the part that is used takes memory.
const STACK_BYTES: usize = 128 << 20;

pub fn with_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|threads| {
        let worker = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(threads, work)
            .map_err(|cause| Fault::anywhere(format!("cannot start a thread: {cause}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
