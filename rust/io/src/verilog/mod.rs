//! Verilog: the reader of structural netlists, and the names and ports that all writers share.
//!
//! Reading goes from tokens (`lexer`) to a syntax tree (`parser`, `syntax`) to one-bit nets (`lower`).
//! `scope` holds a module's names, `expression` the width rules, and `words` the operators' circuits.
//! `storage` makes flip-flops and latches of `always` blocks, and `switches` of pass transistors.
//! `instance` and `primitive` connect modules and gates.

mod expression;
pub mod identifier;
mod instance;
mod lexer;
mod lower;
mod number;
mod parser;
pub mod port;
mod primitive;
mod scope;
mod storage;
mod switches;
mod syntax;
mod words;

use crate::StandardCells;
use crate::error::Result;
use crate::netlist::Netlist;
use crate::stack::with_large_stack;

/// The deepest expression, macro expansion or hierarchy.
const MAX_NESTING: usize = 2048;
/// The widest vector.
const MAX_WIDTH: usize = 1 << 20;

pub fn read(text: &str, top: Option<&str>, library: &StandardCells) -> Result<Netlist> {
    with_large_stack(|| lower::lower(&parser::parse(text)?, top, library))
}
