//! Synthesis of adiabatic dual-rail logic from conventional netlists: read, map, write.
//!
//! | step | functions |
//! |---|---|
//! | read | [`read_design`], [`read_design_with`] for [`StandardCells`], or build a [`Logic`] network and its [`Interface`]; [`Family::load`], [`read_cells`] |
//! | map | [`map`] or [`map_design`] with [`Params`], which proves its [`Outcome`]; [`certify`] also bounds the best cover |
//! | write | [`write_verilog`], [`write_tgn`] and [`deck`] return text; [`read_tgn`] reads a network back |
//! | map and write | [`Mapping`] gives the text of every [`Output`] of the command, with the heat at a rate |
//!
//! Errors display as whole messages. Mapping runs on the current rayon pool, with the same result on any.
//! Options and results gain fields over time, so start from [`Params::new`] and set what you need.
//! The default feature `command` builds the command; the library is whole without it.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("nand.bench");
//! # std::fs::write(&path, "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n")?;
//! use renesis::{Family, Mapping, Output, Params, ReadOptions};
//!
//! let design = renesis::read_design(&path, &ReadOptions::default())?;
//! let family = Family::load("ecrl")?;
//! let mapping = Mapping::new(&design, &family, &Params::new(&family))?;
//! assert_eq!(mapping.outcome().mapped.gates().len(), 1);
//! println!("{} pJ\n{}", mapping.outcome().bill.total_pj, mapping.text(Output::Liberty)?);
//! # Ok(())
//! # }
//! ```

mod mapping;

pub use mapping::Mapping;
pub use renesis_circuit::{
    Corner, Deck, DeckError, DeckParams, DeviceError, GeneratorError, GeneratorKind, GeneratorParams,
    Process, ProcessError, Shape, choose_clamps, deck,
};
pub use renesis_export::write_verilog;
pub use renesis_io::{
    Format, ReadError, ReadOptions, StandardCells, read_design, read_design_with, read_tgn, write_tgn,
};
pub use renesis_map::{
    Accept, Activity, Bill, Cells, CellsError, Certificate, CertifyParams, CoverSpace, Effort, Fault, Goal,
    MapError, MaxSat, Outcome, Params, Pass, Progress, Receipt, Standing, Verification, certify, map,
    map_design, read_cells,
};
pub use renesis_net::{
    Binding, Bus, Clocking, Design, Direction, Drive, Inadmissible, Interface, Lit, Logic, Mapped, Rail,
    Register, Signal, StateMode,
};
pub use renesis_report::{Output, OutputError};
pub use renesis_tech::{BillRecord, Family, FamilyError, Topology};
