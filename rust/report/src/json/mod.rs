//! The JSON reports as types. A field's doc comment is its description in the schema.
//!
//! No report holds a run time or a path, so the same run gives the same bytes.

pub mod analysis;
mod common;
pub mod comparison;
pub mod generator;
pub mod heat;
pub mod mapping;
pub mod pitm;
pub mod schemas;
pub mod simulation;
pub mod state;
pub mod workload;

pub use self::common::{Kind, Named, Version, text};
