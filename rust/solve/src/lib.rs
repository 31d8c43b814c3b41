//! The solvers that the other crates share. Every limit counts work, never time, so that no result depends
//! on the computer.

pub mod bdd;
pub mod difference;
pub mod sat;
