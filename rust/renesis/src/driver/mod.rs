//! What the command and the Yosys pass share. Not a stable interface.

mod analyze;
mod certify;
mod check;
mod compare;
mod convert;
mod destination;
mod error;
mod flow;
mod handoff;
mod options;
mod pitm;
mod progress;
mod report;
mod searcher;
mod simulate;
mod single_report;
mod staging;
mod summary;
pub mod table;
mod threads;
mod time;
mod views;
mod workload;

pub use analyze::{AnalyzeOptions, analyze};
pub use certify::{CertifyOptions, certify};
pub use check::{CheckOptions, check};
pub use compare::{CompareOptions, compare};
pub use convert::{ConvertOptions, convert};
pub use error::Error;
pub use flow::Flow;
pub use options::{LibraryOptions, MapOptions};
pub use pitm::{PitmOptions, pitm};
pub use simulate::{SimulateOptions, Simulation};
pub use staging::{Written, write_files, write_to};
