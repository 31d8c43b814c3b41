//! The self-contained pages.

mod charts;
mod circuit;
mod clocks;
pub mod comparison;
mod costs;
mod escape;
mod generator;
mod heat;
pub(crate) mod mapping;
pub(crate) mod markup;
mod plot;
mod receipts;
mod schematic;
pub mod simulation;
