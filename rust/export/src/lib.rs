//! The files for the next tools in a flow: Verilog, Liberty, SDC, a testbench and a generator's controller.
//!
//! A [`VerilogFile`] settles the names of modules, cells and ports, and the other writers take them from it.
//! What a cell is comes from the cell model of `renesis_tech`.

mod clocked_cell;
mod controller;
mod liberty;
mod sdc;
mod testbench;
mod verilog;

pub use controller::controller;
pub use liberty::{LIBERTY_HEAD, liberty};
pub use sdc::sdc;
pub use testbench::{Bench, testbench};
pub use verilog::{VerilogFile, write_verilog};

/// To nine decimals, which hides the noise of binary arithmetic.
fn rounded(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}
