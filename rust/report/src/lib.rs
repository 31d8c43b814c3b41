//! What Renesis tells of its results: typed JSON reports with their schemas, HTML pages and DOT graphs.
//!
//! [`render`] gives the text of any [`Output`] of a finished [`Run`]. The command, the Yosys pass
//! and both libraries all write through it.

mod dot;
mod heat;
pub mod html;
pub mod json;
mod origins;
mod output;
mod run;
pub mod wording;

pub use heat::{Heat, contest};
pub use output::{Output, OutputError, is_per_module, render};
pub use run::{Module, Run};
