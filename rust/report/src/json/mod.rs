//! The JSON reports as types. A field's doc comment is its description in the schema.
//!
//! No report holds a run time or a path, so the same run gives the same bytes.

pub mod analysis;
mod common;
pub mod comparison;
pub mod mapping;
pub mod pitm;
pub mod simulation;
pub mod workload;

pub use self::common::{Kind, Named, Version};

/// The content of a report's file.
pub fn text(report: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(report).expect("a report has only string keys") + "\n"
}
