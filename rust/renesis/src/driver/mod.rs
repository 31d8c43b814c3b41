//! What the command and the Yosys pass share. Not a stable interface.

mod destination;
mod error;
mod flow;
mod options;
mod report;
mod staging;
mod summary;
mod time;

pub use error::Error;
pub use flow::{Flow, Written};
pub use options::MapOptions;
