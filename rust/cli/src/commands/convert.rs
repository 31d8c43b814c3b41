//! Writing a netlist in another format.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use renesis_analysis::entropy::garbage_bound;
use renesis_io::{OutputFormat, ReadOptions, StandardCells};

use crate::destination::Destination;
use crate::error::Error;
use crate::source::Source;
use crate::staging::{self, Written};
use crate::terminal;

#[derive(clap::Args)]
struct ConvertOptions {
    /// The file to write: .v, .blif, .bench, .pla, .aag, .aig or .real, with .gz to compress it; - is standard output
    #[arg(value_name = "OUTPUT")]
    output: PathBuf,

    /// The format to write [default: what the extension of OUTPUT says]
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = format_parser())]
    to: Option<OutputFormat>,
}

#[derive(clap::Args)]
#[command(after_help = "The hierarchy is flattened. A failed run leaves OUTPUT as it was.")]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: ConvertOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) =
        convert(&source.path, &source.reading.options(), &source.reading.libraries.read()?, &options)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

fn format_parser() -> impl TypedValueParser<Value = OutputFormat> {
    PossibleValuesParser::new(OutputFormat::NAMES)
        .map(|name| OutputFormat::from_name(&name).expect("each possible value names a format"))
}

/// Also returns warnings about what the format could not carry.
fn convert(
    input: &Path,
    reading: &ReadOptions,
    library: &StandardCells,
    options: &ConvertOptions,
) -> Result<(Written, Vec<String>), Error> {
    let ConvertOptions { output, to } = options;
    let format = to.or_else(|| OutputFormat::of_path(output)).ok_or_else(|| {
        Error::Usage(format!(
            "the name `{}` tells no format that can be written; give --to with one of {}",
            output.display(),
            OutputFormat::NAMES.join(", ")
        ))
    })?;
    let destination = Destination::resolve(output)?;
    Destination::check_distinct([&destination], &[&[input.to_owned()], library.files()].concat())?;
    let converted = renesis_io::convert(input, reading, library, output, format)?;
    let summary = converted.embedding.map_or_else(String::new, |circuit| {
        let bound = match garbage_bound(&circuit.logic) {
            [least, most] if least == most => format!("{least} (exact)"),
            [least, most] => format!("{least} to {most} (bounded)"),
        };
        format!(
            "lines          {}\nconstants      {}\ngarbage        {}\ngarbage bound  {bound}\nToffoli gates  {}\n",
            circuit.lines, circuit.constants, circuit.garbage, circuit.gates
        )
    });
    Ok((staging::write_all(&[(destination, converted.bytes)], summary)?, converted.warnings))
}
