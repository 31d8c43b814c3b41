//! The statistics of a design's inputs, from a simulator's record of them.

mod index;
mod names;
mod saif;
mod vcd;

use std::path::Path;

use renesis_net::{Drive, Interface};

use self::index::Index;
use self::names::Names;
pub use self::saif::write_saif;
use crate::error::{Fault, Offset, ReadError, Result};
use crate::source;

/// How many scopes that fit equally well are compared.
const MAX_RIVALS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordingFormat {
    Saif,
    Vcd,
}

/// What the user says about a recording. The rest is worked out.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// The instance of the design, with `.` or `/` between the levels.
    pub scope: Option<String>,
    pub clock: Option<String>,
    pub period_s: Option<f64>,
}

pub struct Recording {
    origin: String,
    text: String,
    index: Index,
    body: Body,
}

enum Body {
    Saif(saif::Body),
    Vcd(vcd::Body),
}

#[derive(Clone, Copy)]
enum Cycle {
    Clock(usize),
    /// In time units of the file.
    Period(f64),
    Unknown,
}

/// What a format has to say about some nets: `None` for one that never had a value.
struct Counted {
    drives: Vec<Option<Drive>>,
    /// The positions of the nets whose toggle rate was cut to the most that their probability allows.
    clamped: Vec<usize>,
    cycles: f64,
}

pub struct Measured {
    /// For each input; `None` where the recording has no value for it.
    pub drives: Vec<Option<Drive>>,
    pub scope: String,
    pub clock: Option<String>,
    pub cycles: f64,
    /// The nets of the scope that are no port of the design.
    pub unused: Vec<String>,
    pub warnings: Vec<String>,
}

impl Recording {
    pub fn read(path: &Path, format: RecordingFormat) -> std::result::Result<Recording, ReadError> {
        let origin = source::origin(path);
        let bytes = source::load(path).map_err(|fault| fault.locate(&origin, ""))?;
        Recording::parse(&bytes, origin, format)
    }

    pub fn parse(
        bytes: &[u8],
        origin: String,
        format: RecordingFormat,
    ) -> std::result::Result<Recording, ReadError> {
        if let Some(advice) = foreign_format(bytes, &origin) {
            return Err(Fault::anywhere(advice).locate(&origin, ""));
        }
        let (text, mut index) = (source::decode(bytes), Index::default());
        let body = match format {
            _ if text.trim().is_empty() => Err(Fault::anywhere("the file is empty")),
            RecordingFormat::Saif => saif::read(&text, &mut index).map(Body::Saif),
            RecordingFormat::Vcd => vcd::read_header(&text, &mut index).map(Body::Vcd),
        };
        let body = body.map_err(|fault| fault.locate(&origin, &text))?;
        index.finish();
        Ok(Recording { origin, text, index, body })
    }

    /// The drive of each input of a design. `None` if no scope has any of them.
    pub fn measure(
        &self,
        design: &Interface,
        hints: &Hints,
    ) -> std::result::Result<Option<Measured>, ReadError> {
        self.measure_aliased(design, &[], hints)
    }

    /// As [`Recording::measure`]. An input that the file lacks is looked up under its `aliases`, in order.
    /// The list may end early. An alias such as `st[2:0]` names no net, but states the range of that vector.
    pub fn measure_aliased(
        &self,
        design: &Interface,
        aliases: &[Vec<String>],
        hints: &Hints,
    ) -> std::result::Result<Option<Measured>, ReadError> {
        self.try_measure(design, aliases, hints).map_err(|fault| fault.locate(&self.origin, &self.text))
    }

    fn try_measure(
        &self,
        design: &Interface,
        aliases: &[Vec<String>],
        hints: &Hints,
    ) -> Result<Option<Measured>> {
        let names = Names::new(design, aliases);
        let scopes = self.index.best_scopes(&names, hints.scope.as_deref())?;
        let Some((&scope, rivals)) = scopes.split_first() else { return Ok(None) };
        let (clock, clock_net) = self.index.clock(scope, hints)?.unzip();
        let cycle = match (clock_net, hints.period_s) {
            (Some(net), _) => Cycle::Clock(net),
            (_, Some(period_s)) => Cycle::Period(self.in_time_units(period_s)?),
            (_, None) => Cycle::Unknown,
        };
        let count = |nets: &[Option<usize>]| match &self.body {
            Body::Saif(body) => body.count(nets, cycle),
            Body::Vcd(body) => body.count(&self.text, nets, cycle),
        };
        let found = names.find(&self.index, scope);
        let (counted, mut warnings) = (count(&found.inputs)?, Vec::new());
        for (vector, width) in &found.recoded {
            warnings.push(format!(
                "`{}` has other bits in the design than its {width} in {}, so none of those is used; \
                 if it is a state register, synthesis may have recoded it: use `synth -nofsm`",
                vector.escape_debug(),
                self.origin
            ));
        }
        if let Some((first, others)) = found.unordered.split_first() {
            warnings.push(format!(
                "{} gives no range for `{}`{}, so the leftmost bit is taken to have the highest index",
                self.origin,
                first.escape_debug(),
                and_more(others.len())
            ));
        }
        if let Some((&first, others)) = counted.clamped.split_first() {
            let others = and_more(others.len());
            warnings.push(format!(
                "{}: the toggle rate of `{}`{others} is cut to the most that the time at 0 and at 1 allows; \
                 glitches may have been counted, or the clock or the period is wrong",
                self.origin,
                design.inputs[first].escape_debug()
            ));
        }
        if let Cycle::Unknown = cycle {
            let guess = match self.body {
                Body::Saif(_) => "each unit of time",
                Body::Vcd(_) => "the step on which the inputs change",
            };
            warnings.push(format!(
                "{} has no clock, so {guess} counts as a cycle; name the clock or give the period",
                self.origin
            ));
        }
        let differs = |rival: &&&str| {
            count(&names.find(&self.index, rival).inputs).is_ok_and(|other| other.drives != counted.drives)
        };
        if let Some(rival) = rivals.iter().take(MAX_RIVALS).find(differs) {
            let [scope, rival] = [scope, rival].map(str::escape_debug);
            warnings.push(format!(
                "scopes `{scope}` and `{rival}` both fit, with different activity; the first is used"
            ));
        }
        let known = found.inputs.into_iter().chain(found.outputs).chain([clock_net]).flatten();
        let unused = self.index.strangers(scope, known);
        Ok(Some(Measured {
            drives: counted.drives,
            scope: scope.to_owned(),
            clock,
            cycles: counted.cycles,
            unused,
            warnings,
        }))
    }

    fn in_time_units(&self, period_s: f64) -> Result<f64> {
        let Some(unit_s) = self.index.unit_s else {
            return Err(Fault::anywhere("the file has no time scale, so a period means nothing"));
        };
        if period_s < unit_s * (1.0 - 1e-9) {
            return Err(Fault::anywhere(format!(
                "the period of {period_s:e} s is below the file's time unit of {unit_s:e} s; name the clock, \
                 or give the period on the file's scale (a testbench without `timescale counts in seconds)"
            )));
        }
        Ok(period_s / unit_s)
    }
}

fn and_more(count: usize) -> String {
    if count == 0 { String::new() } else { format!(" and {count} more") }
}

/// What to do with a waveform file in a binary format.
fn foreign_format(bytes: &[u8], origin: &str) -> Option<String> {
    let is_named = |extension: &str| {
        origin.to_lowercase().ends_with(extension) && bytes.iter().take(64).any(|&byte| byte == 0)
    };
    let (format, converter) = match bytes {
        // The header block and its fixed length, or the block that holds the whole file compressed.
        [0, 0, 0, 0, 0, 0, 0, 1, 0x49, ..] | [0xfe, 0, 0, 0, ..] => ("FST", "GTKWave's `fst2vcd`"),
        _ if is_named(".fst") => ("FST", "GTKWave's `fst2vcd`"),
        _ if bytes.starts_with(b"GHDLwave") => ("GHW", "GTKWave's export"),
        _ if is_named(".fsdb") => ("FSDB", "Verdi's `fsdb2vcd`"),
        _ if is_named(".wlf") => ("WLF", "Questa's `wlf2vcd`"),
        _ if is_named(".vpd") => ("VPD", "VCS's `vpd2vcd`"),
        _ => return None,
    };
    Some(format!("the {format} format is not read; turn the file into a VCD with {converter}"))
}

/// A time scale such as `10 ps`, in seconds.
fn time_unit(words: &[&str], at: Offset) -> Result<f64> {
    let text = words.concat();
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let unit = text[number.len()..].to_ascii_lowercase().replace("sec", "s");
    let exponent = ["s", "ms", "us", "ns", "ps", "fs", "as", "zs"].iter().position(|known| unit == *known);
    match (number.parse::<f64>(), exponent) {
        (Ok(value), Some(exponent)) if value > 0.0 && value.is_finite() => {
            Ok(value / 1000f64.powi(exponent as i32))
        }
        _ => Err(Fault::at(at, "expected a time scale such as `1 ns`")),
    }
}
