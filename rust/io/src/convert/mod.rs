//! Writes a netlist again in another format.
//!
//! `signals` names the gates and ports for the formats that list gates, and each format has a file.

mod aiger;
mod bench;
mod blif;
mod diagram;
mod pla;
mod real;
mod signals;
#[cfg(test)]
mod tests;
mod verilog;

use std::fmt;
use std::io::Write;
use std::path::Path;

use flate2::write::GzEncoder;

use crate::elaborate::Circuit;
use crate::error::Result;
use crate::{Format, ReadError, ReadOptions, Reading, StandardCells, source};

/// Renamed ports that a warning lists.
const RENAMED_SHOWN: usize = 3;

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputFormat {
    Verilog,
    Blif,
    Bench,
    Pla,
    AsciiAiger,
    BinaryAiger,
    /// RevLib's reversible circuits, which cannot be read back.
    Real,
}

impl OutputFormat {
    pub const NAMES: &[&str] = &["verilog", "blif", "bench", "pla", "aag", "aig", "real"];

    /// The format of this name or file extension, in either case.
    pub fn from_name(name: &str) -> Option<OutputFormat> {
        if name.eq_ignore_ascii_case("real") {
            return Some(OutputFormat::Real);
        }
        Some(match Format::from_name(name)? {
            Format::Verilog => OutputFormat::Verilog,
            Format::Blif => OutputFormat::Blif,
            Format::Bench => OutputFormat::Bench,
            Format::Pla => OutputFormat::Pla,
            Format::Aiger if name.eq_ignore_ascii_case("aag") => OutputFormat::AsciiAiger,
            Format::Aiger => OutputFormat::BinaryAiger,
            Format::Isc => return None,
        })
    }

    /// The format that a file's extension names, before any `.gz`.
    pub fn of_path(path: &Path) -> Option<OutputFormat> {
        OutputFormat::from_name(&source::stem_and_extension(path).1)
    }
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Converted {
    pub bytes: Vec<u8>,
    /// What the format could not carry.
    pub warnings: Vec<String>,
    /// Of a reversible circuit only.
    pub embedding: Option<real::Embedding>,
}

/// The netlist at `input` as the content of the file `output`: compressed, if that ends in `.gz`.
/// Nothing is written.
pub fn convert(
    input: &Path,
    options: &ReadOptions,
    library: &StandardCells,
    output: &Path,
    format: OutputFormat,
) -> std::result::Result<Converted, ReadError> {
    let keeps_clocks = matches!(format, OutputFormat::Verilog | OutputFormat::Blif);
    let circuit = crate::read_circuit(input, &Reading { options, library, keeps_clocks })?;
    let mut converted = write(&circuit, format).map_err(|fault| fault.locate(&source::origin(input), ""))?;
    if source::names_compressed_file(output) {
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
        let packed = encoder.write_all(&converted.bytes).and_then(|()| encoder.finish());
        converted.bytes = packed.expect("a vector takes any bytes");
    }
    Ok(converted)
}

fn write(circuit: &Circuit, format: OutputFormat) -> Result<Converted> {
    let mut out = Converted { warnings: lost_timing(circuit, format), ..Converted::default() };
    match format {
        OutputFormat::Verilog => verilog::write(circuit, &mut out),
        OutputFormat::Blif => blif::write(circuit, &mut out),
        OutputFormat::Bench => bench::write(circuit, &mut out),
        OutputFormat::Pla => pla::write(&circuit.design, &mut out)?,
        OutputFormat::AsciiAiger => aiger::write(&circuit.design, false, &mut out),
        OutputFormat::BinaryAiger => aiger::write(&circuit.design, true, &mut out),
        OutputFormat::Real => real::write(&circuit.design, &mut out),
    }
    Ok(out)
}

fn lost_timing(circuit: &Circuit, format: OutputFormat) -> Vec<String> {
    let Circuit { clocks, asynchronous, .. } = circuit;
    if matches!(format, OutputFormat::Pla | OutputFormat::Real) && !clocks.is_empty() {
        let kind = if format == OutputFormat::Pla { "a PLA" } else { "a reversible circuit" };
        return vec![format!("{kind} has no flip-flops, so they ({}) are cut into ports", clocks.len())];
    }
    let mut warnings = Vec::new();
    let one_edge = clocks.iter().all(|clock| *clock == clocks[0] && clock.is_none_or(|clock| !clock.level));
    if !one_edge && !matches!(format, OutputFormat::Verilog | OutputFormat::Blif) {
        let loss = "the source has latches or several clocks; in this format all are flip-flops on one clock";
        warnings.push(loss.to_owned());
    }
    let asynchronous = asynchronous.iter().filter(|&&is_asynchronous| is_asynchronous).count();
    if asynchronous > 0 {
        warnings.push(format!(
            "flip-flops with an asynchronous set, reset or load ({asynchronous}) now take it at the clock edge"
        ));
    }
    warnings
}

impl Converted {
    /// Lets `write!` add text, with no error to handle.
    fn write_fmt(&mut self, text: fmt::Arguments) {
        self.bytes.write_fmt(text).expect("a vector takes any bytes");
    }

    /// Warns of the ports whose old and new names differ.
    fn note_renamed<'a>(&mut self, names: impl Iterator<Item = (&'a String, &'a String)>) {
        let renamed: Vec<_> = names.filter(|(old, new)| old != new).collect();
        if renamed.is_empty() {
            return;
        }
        let shown = renamed.iter().take(RENAMED_SHOWN).map(|(old, new)| format!("{old:?} is now {new:?}"));
        let more = if renamed.len() > RENAMED_SHOWN { ", ..." } else { "" };
        let (count, shown) = (renamed.len(), shown.collect::<Vec<_>>().join(", "));
        self.warnings.push(format!("this format cannot carry some port names ({count}): {shown}{more}"));
    }
}

/// `name` with each `forbidden` character as the `%XX` of its bytes. The empty name becomes `%`.
fn escape(name: &str, forbidden: impl Fn(char) -> bool) -> String {
    let mut escaped = String::from(if name.is_empty() { "%" } else { "" });
    for letter in name.chars() {
        if letter.is_control() || forbidden(letter) {
            escaped.extend(letter.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            escaped.push(letter);
        }
    }
    escaped
}
