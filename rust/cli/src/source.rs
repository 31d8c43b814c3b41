//! The arguments that name a source netlist.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use renesis_io::{Format, ReadError, ReadOptions, Sequential};
use renesis_net::{Design, Mapped};
use renesis_tech::Family;

use crate::error::Error;
use crate::options::LibraryOptions;

#[derive(clap::Args)]
pub struct Source {
    /// A netlist: structural Verilog, BLIF, BENCH, PLA, AIGER or ISCAS-85, gzipped or not; - is standard input
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,

    #[command(flatten)]
    pub reading: ReadingOptions,
}

#[derive(clap::Args)]
pub struct ReadingOptions {
    /// The module to read from a file that has several [default: the one that no other uses]
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,

    /// The format of the netlist [default: what its extension says, or else its first line]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = format_parser())]
    format: Option<Format>,

    #[command(flatten)]
    pub libraries: LibraryOptions,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let value = |format: &Format| PossibleValue::new(format.name()).aliases(format.extensions());
    PossibleValuesParser::new(Format::ALL.iter().map(value))
        .map(|name| Format::from_name(&name).expect("each possible value names a format"))
}

impl ReadingOptions {
    pub fn options(&self) -> ReadOptions {
        ReadOptions { top: self.top.clone(), format: self.format }
    }
}

impl Source {
    pub fn read(&self) -> Result<Design, ReadError> {
        renesis_io::read_design_with(&self.path, &self.reading.options(), &self.reading.libraries.read()?)
    }

    pub fn read_sequential(&self) -> Result<Sequential, ReadError> {
        renesis_io::read_sequential(&self.path, &self.reading.options(), &self.reading.libraries.read()?)
    }

    /// What no output may replace.
    pub fn files(&self) -> Vec<PathBuf> {
        [&self.path].into_iter().chain(&self.reading.libraries.lib).cloned().collect()
    }
}

/// The family of a network that was read from `path`: the one that was `chosen`, or else the one that it names.
pub fn saved_family(path: &Path, mapped: &Mapped, chosen: Option<&str>) -> Result<Family, Error> {
    match chosen {
        Some(chosen) => Ok(Family::load(chosen)?),
        None => Family::shipped(&mapped.family).ok_or_else(|| {
            let name = mapped.family.escape_debug();
            let cause = format!("family `{name}` is not one that ships; give its record with --family");
            Error::Check { path: path.to_owned(), cause }
        }),
    }
}
