//! The pool of worker threads, within the limits of the process.

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Enough for the recursion of the mapper on any real design; untouched pages cost only address space.
const STACK_BYTES: usize = 64 << 20;
/// The address space that an allocator reserves for each thread.
const HEAP_BYTES: usize = 64 << 20;

/// As many of the threads that were `asked` for as there is room for: results do not depend on their number.
pub fn pool(asked: Option<usize>) -> Result<ThreadPool, ThreadPoolBuildError> {
    let by_environment = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok().filter(|&count| count > 0);
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    // The design needs the greater part of the memory.
    let room = memory_limit() / 3 / (STACK_BYTES + HEAP_BYTES);
    let mut count = asked.or_else(by_environment).unwrap_or_else(cores).min(room).max(1);
    loop {
        match ThreadPoolBuilder::new().stack_size(STACK_BYTES).num_threads(count).build() {
            // Such as under a limit on processes.
            Err(_) if count > 1 => count /= 2,
            result => return result,
        }
    }
}

/// The lower of `ulimit -v` and `ulimit -d`, both of which count stacks.
fn memory_limit() -> usize {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is to a live `rlimit`, which a failure leaves as it is.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    };
    limit(libc::RLIMIT_AS).min(limit(libc::RLIMIT_DATA))
}
