//! The formats that can be read, and how a file's format is told.

use crate::error::Fault;
use crate::source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Verilog,
    Blif,
    Bench,
    Pla,
    /// ASCII or binary: the header tells which.
    Aiger,
}

impl Format {
    pub const ALL: &[Format] = &[Format::Verilog, Format::Blif, Format::Bench, Format::Pla, Format::Aiger];

    pub fn name(self) -> &'static str {
        match self {
            Format::Verilog => "verilog",
            Format::Blif => "blif",
            Format::Bench => "bench",
            Format::Pla => "pla",
            Format::Aiger => "aiger",
        }
    }

    /// The format of this name or file extension, in either case.
    pub fn from_name(name: &str) -> Option<Format> {
        match name.to_ascii_lowercase().as_str() {
            "v" | "sv" | "vg" => Some(Format::Verilog),
            "eblif" => Some(Format::Blif),
            "aig" | "aag" => Some(Format::Aiger),
            other => Format::ALL.iter().copied().find(|format| format.name() == other),
        }
    }

    /// The format that begins as `text` does.
    pub(crate) fn guess(text: &str) -> Option<Format> {
        let first = source::lines(text).next()?.split_whitespace().next()?.to_ascii_lowercase();
        let begins = |openings: &[&str]| openings.iter().any(|opening| first.starts_with(opening));
        match first.as_str() {
            "aag" | "aig" => Some(Format::Aiger),
            ".model" | ".inputs" | ".outputs" => Some(Format::Blif),
            ".i" | ".o" | ".type" => Some(Format::Pla),
            _ if begins(&["module", "//", "/*", "(*", "`"]) => Some(Format::Verilog),
            _ if begins(&["input", "output"]) => Some(Format::Bench),
            _ => None,
        }
    }

    pub(crate) fn unknown() -> Fault {
        let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
        Fault::anywhere(format!(
            "neither the extension nor the content tells the format; Renesis reads {}",
            names.join(", ")
        ))
    }
}
