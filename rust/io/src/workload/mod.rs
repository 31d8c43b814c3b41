//! The statistics of a design's inputs, from a simulator's record of them.

mod saif;
mod vcd;

use std::path::Path;

use renesis_net::{Drive, Interface};
use rustc_hash::FxHashMap;

pub use self::saif::write_saif;
use crate::error::{Fault, Offset, ReadError, Result};
use crate::source;

/// The names that are taken for the clock when none is given, in order.
const CLOCKS: [&str; 8] = [saif::OWN_CLOCK, "clk", "clock", "ck", "clk_i", "i_clk", "sys_clk", "aclk"];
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

/// The scopes of a recording and its one-bit nets, by their paths with `.` between the levels.
#[derive(Default)]
struct Index {
    scopes: Vec<String>,
    nets: FxHashMap<String, usize>,
    unit_s: Option<f64>,
}

#[derive(Clone, Copy)]
enum Cycle {
    Clock(usize),
    /// In time units of the file.
    Period(f64),
    Unknown,
}

/// What a format has to say about some nets: `None` for one that never had a value.
#[derive(PartialEq)]
struct Counted {
    drives: Vec<Option<Drive>>,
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
        let (text, mut index) = (source::decode(bytes), Index::default());
        let body = match format {
            _ if text.trim().is_empty() => Err(Fault::anywhere("the file is empty")),
            RecordingFormat::Saif => saif::read(&text, &mut index).map(Body::Saif),
            RecordingFormat::Vcd => vcd::read_header(&text, &mut index).map(Body::Vcd),
        };
        let body = body.map_err(|fault| fault.locate(&origin, &text))?;
        Ok(Recording { origin, text, index, body })
    }

    /// The drive of each input of a design. `None` if no scope has any of them.
    pub fn measure(
        &self,
        design: &Interface,
        hints: &Hints,
    ) -> std::result::Result<Option<Measured>, ReadError> {
        self.try_measure(design, hints).map_err(|fault| fault.locate(&self.origin, &self.text))
    }

    fn try_measure(&self, design: &Interface, hints: &Hints) -> Result<Option<Measured>> {
        let scopes = self.index.best_scopes(design, hints.scope.as_deref())?;
        let Some((&scope, rivals)) = scopes.split_first() else { return Ok(None) };
        let clock = self.index.clock(scope, hints)?;
        let cycle = match (&clock, hints.period_s, self.index.unit_s) {
            (Some(path), ..) => Cycle::Clock(self.index.nets[path]),
            (_, Some(period_s), Some(unit_s)) => Cycle::Period(period_s / unit_s),
            (_, Some(_), None) => {
                return Err(Fault::anywhere("the file has no time scale, so a period means nothing"));
            }
            (_, None, _) => Cycle::Unknown,
        };
        let count = |scope: &str| {
            let nets: Vec<Option<usize>> =
                design.inputs.iter().map(|name| self.index.net(scope, name)).collect();
            match &self.body {
                Body::Saif(body) => body.count(&nets, cycle),
                Body::Vcd(body) => body.count(&self.text, &nets, cycle),
            }
        };
        let (counted, mut warnings) = (count(scope)?, Vec::new());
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
        if let Some(rival) =
            rivals.iter().take(MAX_RIVALS).find(|rival| count(rival).is_ok_and(|other| other != counted))
        {
            let [scope, rival] = [scope, rival].map(str::escape_debug);
            warnings.push(format!(
                "scopes `{scope}` and `{rival}` both fit, with different activity; the first is used"
            ));
        }
        let unused = self.index.strangers(scope, design, clock.as_deref());
        Ok(Some(Measured {
            drives: counted.drives,
            scope: scope.to_owned(),
            clock,
            cycles: counted.cycles,
            unused,
            warnings,
        }))
    }
}

fn join(scope: &str, name: &str) -> String {
    if scope.is_empty() { name.to_owned() } else { format!("{scope}.{name}") }
}

impl Index {
    /// A vector of one bit may be recorded with or without its index.
    fn net(&self, scope: &str, name: &str) -> Option<usize> {
        let path = join(scope, name);
        let other = || path.strip_suffix("[0]").map_or_else(|| format!("{path}[0]"), str::to_owned);
        let is_wider = || self.nets.contains_key(&format!("{path}[1]"));
        self.nets.get(&path).or_else(|| self.nets.get(&other()).filter(|_| !is_wider())).copied()
    }

    /// The scopes that hold most of the design's ports, outer ones first. A testbench often repeats the names of
    /// its design, so the top level comes last.
    fn best_scopes(&self, design: &Interface, named: Option<&str>) -> Result<Vec<&str>> {
        let mut scopes: Vec<&str> = self.scopes.iter().map(String::as_str).collect();
        if let Some(named) = named {
            let (path, all) = (named.trim_matches('/').replace('/', "."), scopes.clone());
            scopes.retain(|scope| *scope == path || *scope == named || scope.ends_with(&format!(".{path}")));
            if scopes.is_empty() {
                return Err(Fault::anywhere(format!(
                    "there is no scope `{named}`; the file has {}",
                    all.join(", ")
                )));
            }
        }
        let held = |scope: &str, names: &[String]| {
            names.iter().filter(|name| self.net(scope, name).is_some()).count()
        };
        let fits: Vec<[usize; 2]> =
            scopes.iter().map(|scope| [held(scope, &design.inputs), held(scope, &design.outputs)]).collect();
        let best = fits.iter().max().filter(|best| best[0] > 0);
        let mut scopes: Vec<&str> = scopes
            .into_iter()
            .zip(&fits)
            .filter(|(_, fit)| Some(*fit) == best)
            .map(|(scope, _)| scope)
            .collect();
        scopes.sort_by_key(|scope| scope.matches('.').count().wrapping_sub(1));
        Ok(scopes)
    }

    /// The path of the clock: in `scope`, or in the nearest scope around it.
    fn clock(&self, scope: &str, hints: &Hints) -> Result<Option<String>> {
        let outward = std::iter::successors(Some(scope), |scope| {
            (!scope.is_empty()).then(|| scope.rsplit_once('.').map_or("", |(outer, _)| outer))
        });
        let names: Vec<String> = match &hints.clock {
            Some(name) => vec![name.clone(), name.replace('/', ".")],
            None if hints.period_s.is_some() => Vec::new(),
            None => CLOCKS.iter().flat_map(|name| [name.to_string(), name.to_uppercase()]).collect(),
        };
        let mut paths = outward.flat_map(|scope| names.iter().map(move |name| join(scope, name)));
        match (paths.find(|path| self.nets.contains_key(path)), &hints.clock) {
            (None, Some(name)) => {
                Err(Fault::anywhere(format!("there is no clock `{name}` in or around scope `{scope}`")))
            }
            (path, _) => Ok(path),
        }
    }

    fn strangers(&self, scope: &str, design: &Interface, clock: Option<&str>) -> Vec<String> {
        let ports = design.inputs.iter().chain(&design.outputs).filter_map(|name| self.net(scope, name));
        let known: rustc_hash::FxHashSet<usize> = ports.chain(clock.map(|path| self.nets[path])).collect();
        let prefix = join(scope, "");
        let names = self
            .nets
            .iter()
            .filter(|(_, net)| !known.contains(net))
            .filter_map(|(path, _)| path.strip_prefix(&prefix));
        let mut names: Vec<String> = names.filter(|name| !name.contains('.')).map(str::to_owned).collect();
        names.sort_unstable();
        names
    }
}

/// A time scale such as `10 ps`, in seconds.
fn time_unit(words: &[&str], at: Offset) -> Result<f64> {
    let text = words.concat();
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let exponent = ["s", "ms", "us", "ns", "ps", "fs"]
        .iter()
        .position(|unit| unit.eq_ignore_ascii_case(&text[number.len()..]));
    match (number.parse::<f64>(), exponent) {
        (Ok(value), Some(exponent)) if value > 0.0 && value.is_finite() => {
            Ok(value / 1000f64.powi(exponent as i32))
        }
        _ => Err(Fault::at(at, "expected a time scale such as `1 ns`")),
    }
}
