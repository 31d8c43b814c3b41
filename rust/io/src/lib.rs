//! Netlist readers and writers of Renesis.
//!
//! `source` turns a path into text. The reader of each format turns text into `netlist` modules, and
//! `elaborate` flattens those into a [`Design`]. `convert` writes one again in any format.

mod aiger;
mod bench;
mod blif;
mod cells;
mod convert;
mod elaborate;
mod error;
mod format;
mod isc;
#[doc(hidden)]
pub mod leftovers;
mod liberty;
mod name_table;
mod names;
mod netlist;
mod pla;
mod source;
mod stack;
mod storage;
mod tgn;
mod verilog;
mod workload;
mod yosys_cells;

use std::path::Path;

use renesis_net::Design;

pub use convert::{Converted, OutputFormat, convert};
pub use error::ReadError;
pub use format::Format;
pub use liberty::{PinRole, StandardCell, StandardCells, library_head};
pub use names::UniqueNames;
pub use storage::{ASYNCHRONOUS, OTHER_CLOCK, Sequential};
pub use tgn::{Conditions, parse_tgn, read_text, read_tgn, write_tgn, write_tgn_for};
pub use verilog::{identifier, port};
pub use workload::{Hints, Measured, Recording, RecordingFormat, write_saif};

use elaborate::Circuit;
use error::Fault;

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The module or model to read, in a format that can hold several.
    pub top: Option<String>,
    /// Overrides the format that the file's extension or content implies.
    pub format: Option<Format>,
}

/// Reads a netlist, flattens its hierarchy and cuts its flip-flops. The path `-` is standard input.
pub fn read_design(path: &Path, options: &ReadOptions) -> Result<Design, ReadError> {
    read_design_with(path, options, &StandardCells::default())
}

/// As [`read_design`], for a netlist that may use the standard cells of `library`.
pub fn read_design_with(
    path: &Path,
    options: &ReadOptions,
    library: &StandardCells,
) -> Result<Design, ReadError> {
    read_sequential(path, options, library).map(|read| read.design)
}

/// As [`read_design_with`], with the clocks and the kinds of its registers.
pub fn read_sequential(
    path: &Path,
    options: &ReadOptions,
    library: &StandardCells,
) -> Result<Sequential, ReadError> {
    read_circuit(path, &Reading { options, library, keeps_clocks: false }).map(Sequential::new)
}

/// As [`read_design_with`], for a file called `path` that is in memory.
#[doc(hidden)]
pub fn parse_design(
    bytes: &[u8],
    path: &Path,
    options: &ReadOptions,
    library: &StandardCells,
) -> Result<Design, ReadError> {
    parse_sequential(bytes, path, options, library).map(|read| read.design)
}

/// As [`read_sequential`], for a file called `path` that is in memory.
#[doc(hidden)]
pub fn parse_sequential(
    bytes: &[u8],
    path: &Path,
    options: &ReadOptions,
    library: &StandardCells,
) -> Result<Sequential, ReadError> {
    let reading = Reading { options, library, keeps_clocks: false };
    parse_circuit(bytes.to_vec(), path, &reading).map(Sequential::new)
}

struct Reading<'a> {
    options: &'a ReadOptions,
    library: &'a StandardCells,
    /// Whether a clock that the source does not list among its inputs becomes one.
    keeps_clocks: bool,
}

fn read_circuit(path: &Path, reading: &Reading) -> Result<Circuit, ReadError> {
    let bytes = source::load(path).map_err(|fault| fault.locate(&source::origin(path), ""))?;
    parse_circuit(bytes, path, reading)
}

fn parse_circuit(bytes: Vec<u8>, path: &Path, reading: &Reading) -> Result<Circuit, ReadError> {
    let options = reading.options;
    let (stem, extension) = source::stem_and_extension(path);
    let stated = options.format.or_else(|| Format::from_name(&extension));
    let binary = bytes.starts_with(b"aig ") && stated.is_none_or(|format| format == Format::Aiger);
    let text = source::decode(if binary { aiger::text_part(&bytes) } else { &bytes });
    let binary = binary.then_some(bytes);
    let top = options.top.as_deref();
    let netlist = match stated.or_else(|| Format::guess(&text)) {
        _ if text.trim().is_empty() => Err(Fault::anywhere("the file is empty")),
        Some(Format::Verilog) => verilog::read(&text, top, reading.library),
        Some(Format::Blif) => blif::read(&text, &stem, reading),
        Some(Format::Bench) => bench::read(&text, &stem),
        Some(Format::Pla) => pla::read(&text, &stem),
        Some(Format::Isc) => isc::read(&text, &stem),
        Some(Format::Aiger) => match binary {
            Some(bytes) => aiger::read_binary(&bytes, &stem),
            None => aiger::read_ascii(&text, &stem),
        },
        None if extension == "tgn" => {
            Err(Fault::anywhere("this is a mapped network, which only simulate and check take"))
        }
        None => Err(Format::unknown()),
    };
    netlist
        .and_then(|netlist| elaborate::elaborate(&netlist))
        .map_err(|fault| fault.locate(&source::origin(path), &text))
}
