//! The `renesis` command.

// The search builds and drops many small networks, on every thread.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    renesis_cli::main()
}
