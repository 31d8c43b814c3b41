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
    /// The original format of ISCAS-85.
    Isc,
}

impl Format {
    pub const ALL: &[Format] =
        &[Format::Verilog, Format::Blif, Format::Bench, Format::Pla, Format::Aiger, Format::Isc];

    pub fn name(self) -> &'static str {
        match self {
            Format::Verilog => "verilog",
            Format::Blif => "blif",
            Format::Bench => "bench",
            Format::Pla => "pla",
            Format::Aiger => "aiger",
            Format::Isc => "isc",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Format::Verilog => &["v", "sv", "vg"],
            Format::Blif => &["blif", "eblif"],
            Format::Bench => &["bench"],
            Format::Pla => &["pla"],
            Format::Aiger => &["aig", "aag"],
            Format::Isc => &["isc"],
        }
    }

    /// The format of this name or file extension, in either case.
    pub fn from_name(name: &str) -> Option<Format> {
        let name = name.to_ascii_lowercase();
        Format::ALL
            .iter()
            .copied()
            .find(|format| format.name() == name || format.extensions().contains(&&*name))
    }

    /// The format that begins as `text` does.
    pub(crate) fn guess(text: &str) -> Option<Format> {
        let first = source::lines(text).next()?.split_whitespace().next()?.to_ascii_lowercase();
        let begins = |openings: &[&str]| openings.iter().any(|opening| first.starts_with(opening));
        match first.as_str() {
            "aag" | "aig" => Some(Format::Aiger),
            ".model" | ".inputs" | ".outputs" => Some(Format::Blif),
            ".i" | ".o" | ".type" | ".ilb" | ".ob" | ".p" | ".mv" => Some(Format::Pla),
            _ if begins(&["module", "//", "/*", "(*", "`"]) => Some(Format::Verilog),
            _ if begins(&["input", "output"]) => Some(Format::Bench),
            _ if first.starts_with('*') || first.parse::<u64>().is_ok() => Some(Format::Isc),
            _ => None,
        }
    }

    pub(crate) fn unknown() -> Fault {
        let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
        Fault::anywhere(format!(
            "neither the extension nor the content tells the format; give --format with one of {}",
            names.join(", ")
        ))
    }
}
