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
