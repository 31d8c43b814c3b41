//! Printing. A failure does not end the run, as it would with `println!`, but it decides the exit status.

use std::io::{self, Write};
use std::sync::Mutex;

use crate::error::Error;
use crate::staging::{Written, write_to};

/// The first thing that could not be printed.
static FAILURE: Mutex<Option<Error>> = Mutex::new(None);

pub fn to_stdout(text: &str) {
    note(false, write_to(io::stdout(), text.as_bytes()));
}

pub fn to_stderr(text: &str) {
    note(true, write_to(io::stderr(), text.as_bytes()));
}

/// Prints the help, the version or a usage error, in colour where that suits.
pub fn show(message: &clap::Error) {
    note(message.use_stderr(), message.print().and_then(|()| io::stdout().flush()));
}

/// Whether everything so far was printed. A closed pipe is no failure.
pub fn verdict() -> Result<(), Error> {
    FAILURE.lock().expect("no holder panics").take().map_or(Ok(()), Err)
}

fn note(is_stderr: bool, result: io::Result<()>) {
    if let Some(cause) = result.err().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe) {
        let path = if is_stderr { "to standard error" } else { "to standard output" }.into();
        FAILURE.lock().expect("no holder panics").get_or_insert(Error::Write { path, cause });
    }
}

pub fn warn(message: &str) {
    to_stderr(&format!("warning: {message}\n"));
}

/// Prints a run's summary, on standard error if an output has taken standard output.
pub fn summarise(written: &Written) {
    if written.used_stdout { to_stderr(&written.summary) } else { to_stdout(&written.summary) }
}

/// Prints a run's warnings, and then its summary.
pub fn conclude(written: &Written, warnings: impl IntoIterator<Item = String>) {
    warnings.into_iter().for_each(|warning| warn(&warning));
    summarise(written);
}
