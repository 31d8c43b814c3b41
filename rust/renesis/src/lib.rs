//! Synthesis of adiabatic dual-rail logic from conventional netlists: read, map, write.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("nand.bench");
//! # std::fs::write(&path, "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n")?;
//! use renesis::{Family, Params, ReadOptions};
//!
//! let design = renesis::read_design(&path, &ReadOptions::default())?;
//! let family = Family::load("ecrl")?;
//! let outcome = renesis::map(&design.logic, &design.interface, &family, &Params::new(&family))?;
//! assert_eq!(outcome.mapped.gates().len(), 1);
//! println!("{} pJ\n{}", outcome.bill.total_pj, renesis::write_tgn(&outcome.mapped, &family));
//! # Ok(())
//! # }
//! ```

#[doc(hidden)]
pub mod driver;

pub use renesis_circuit::{Deck, DeckError, DeckParams, Process, ProcessError, deck};
pub use renesis_io::{Format, ReadError, ReadOptions, read_design, write_tgn, write_verilog};
pub use renesis_map::{
    Accept, Activity, Bill, Certificate, CertifyParams, CoverSpace, Effort, Goal, MapError, MaxSat, Outcome,
    Params, Pass, Progress, Receipt, Standing, Verification, certify, map,
};
pub use renesis_net::{
    Clocking, Design, Drive, Family, FamilyError, Inadmissible, Interface, Lit, Logic, Mapped,
};
