//! Verilog: the reader of structural netlists, and the writer of mapped ones.
//!
//! Reading goes from tokens (`lexer`) to a syntax tree (`parser`, `syntax`) to one-bit nets (`lower`).
//! `scope` holds a module's names, `expression` the width rules, and `words` the operators' circuits.

mod expression;
mod identifier;
mod lexer;
mod lower;
mod number;
mod parser;
mod scope;
mod syntax;
mod words;
mod write;

pub use write::write_verilog;

use crate::error::{Fault, Result};
use crate::netlist::Netlist;

/// The deepest expression, macro expansion or hierarchy.
const MAX_NESTING: usize = 2048;
/// The widest vector.
const MAX_WIDTH: usize = 1 << 20;
/// Expressions are walked recursively, so they get a stack that holds `MAX_NESTING` levels.
const STACK_BYTES: usize = MAX_NESTING * (64 << 10);

pub fn read(text: &str, top: Option<&str>) -> Result<Netlist> {
    std::thread::scope(|threads| {
        let reader = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(threads, || lower::lower(&parser::parse(text)?, top))
            .map_err(|cause| Fault::anywhere(format!("cannot start the Verilog reader: {cause}")))?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
