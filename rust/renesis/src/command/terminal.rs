//! Printing that survives a closed pipe, where `println!` would panic.

use std::io::{self, Write};

pub fn to_stdout(text: &str) {
    let _ = io::stdout().write_all(text.as_bytes());
}

pub fn to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn warn(message: &str) {
    to_stderr(&format!("warning: {message}\n"));
}

/// Prints a run's summary, on standard error if an output has taken standard output.
pub fn summarise(written: &renesis::driver::Written) {
    if written.used_stdout { to_stderr(&written.summary) } else { to_stdout(&written.summary) }
}

/// Prints a run's warnings, and then its summary.
pub fn conclude(written: &renesis::driver::Written, warnings: impl IntoIterator<Item = String>) {
    warnings.into_iter().for_each(|warning| warn(&warning));
    summarise(written);
}
