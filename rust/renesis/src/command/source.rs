//! The arguments that name a source netlist.

use std::path::PathBuf;

use renesis::{Design, ReadError, ReadOptions};

#[derive(clap::Args)]
pub struct Source {
    /// A netlist: structural Verilog, BLIF, BENCH, PLA or AIGER
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,

    /// The module to read from a file that has several [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
}

impl Source {
    pub fn read(&self) -> Result<Design, ReadError> {
        renesis::read_design(&self.path, &ReadOptions { top: self.top.clone(), ..ReadOptions::default() })
    }
}
