//! The self-contained pages.

mod charts;
mod circuit;
mod clocks;
pub mod comparison;
mod costs;
mod escape;
pub(crate) mod mapping;
pub(crate) mod markup;
mod origins;
mod receipts;
mod schematic;
pub mod simulation;
