//! The options of Renesis, the flow from them to files, and the subcommands.
//!
//! The command, the Yosys pass and the C library all parse [`MapOptions`] and run a [`Flow`]. None of this is
//! a stable interface.

mod bench;
mod commands;
mod destination;
mod error;
mod flow;
mod generator;
mod guard;
mod module_files;
mod options;
mod progress;
mod searcher;
mod single_report;
mod source;
mod staging;
mod state;
mod summary;
mod table;
mod terminal;
mod threads;
mod time;
mod values;
mod workload;

pub use commands::main;
pub use error::Error;
pub use flow::{Flow, Host};
pub use guard::{Failure, guard};
pub use options::{LibraryOptions, MapOptions, usage_error};
pub use source::ReadingOptions;
pub use staging::Written;
pub use state::Registers;
pub use threads::pool;
