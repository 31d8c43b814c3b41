//! The options that name a workload, and its match with a design's inputs.

use std::path::PathBuf;

use clap::ArgGroup;
use renesis_io::{Hints, Recording, RecordingFormat};
use renesis_net::{Drive, Interface};
use renesis_report::json::workload::{self as report, InputActivity};

use crate::error::Error;
use crate::summary::name_list;
use crate::time::parse_seconds;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Workload", group(ArgGroup::new("recording")))]
pub struct WorkloadOptions {
    /// Take each input's probability and toggle rate from this SAIF file [default: fair coins]
    #[arg(long, value_name = "FILE", group = "recording")]
    saif: Option<PathBuf>,

    /// Take them from this value change dump
    #[arg(long, value_name = "FILE", group = "recording")]
    vcd: Option<PathBuf>,

    /// The design's instance in that file, such as tb.dut [default: the one that has most of its ports]
    #[arg(long, value_name = "PATH", requires = "recording")]
    scope: Option<String>,

    /// The net in that file whose rising edges end the cycles [default: clk, clock or the like]
    #[arg(long, value_name = "NET", requires = "recording")]
    clock: Option<String>,

    /// The length of a cycle in a file that has no clock, such as 10n
    #[arg(long, value_name = "TIME", requires = "recording", conflicts_with = "clock")]
    #[arg(value_parser = parse_seconds, allow_hyphen_values = true)]
    period: Option<f64>,
}

pub struct Workload {
    path: PathBuf,
    recording: Recording,
    hints: Hints,
}

/// A workload on one design.
pub struct Applied {
    /// One for each input.
    pub drives: Vec<Drive>,
    pub report: report::Workload,
}

impl WorkloadOptions {
    pub fn files(&self) -> Vec<PathBuf> {
        self.saif.iter().chain(&self.vcd).cloned().collect()
    }

    pub fn load(&self) -> Result<Option<Workload>, Error> {
        let Some(path) = self.files().pop() else { return Ok(None) };
        let format = if self.saif.is_some() { RecordingFormat::Saif } else { RecordingFormat::Vcd };
        let hints = Hints { scope: self.scope.clone(), clock: self.clock.clone(), period_s: self.period };
        Ok(Some(Workload { recording: Recording::read(&path, format)?, path, hints }))
    }
}

impl Workload {
    /// Refuses a design that has none of its inputs in the file.
    pub fn apply(&self, interface: &Interface, warnings: &mut Vec<String>) -> Result<Applied, Error> {
        self.try_apply(interface, &[], warnings)?.ok_or_else(|| self.mismatch(&interface.inputs))
    }

    pub fn mismatch(&self, inputs: &[String]) -> Error {
        let cause = format!(
            "the file has none of the design's inputs: {}",
            name_list(inputs.iter().map(String::as_str))
        );
        Error::Check { path: self.path.clone(), cause }
    }

    /// `aliases` holds other names for each input, and may be empty. An input's own name wins.
    /// An alias such as `st[2:0]` states the declared range of that vector.
    pub fn try_apply(
        &self,
        interface: &Interface,
        aliases: &[Vec<String>],
        warnings: &mut Vec<String>,
    ) -> Result<Option<Applied>, Error> {
        let Some(measured) = self.recording.measure_aliased(interface, aliases, &self.hints)? else {
            return Ok(None);
        };
        warnings.extend(measured.warnings);
        let named = || interface.inputs.iter().zip(&measured.drives);
        let unmatched: Vec<String> =
            named().filter(|(_, drive)| drive.is_none()).map(|(name, _)| name.clone()).collect();
        if !unmatched.is_empty() {
            let [unmatched, unused] =
                [&unmatched, &measured.unused].map(|names| name_list(names.iter().map(String::as_str)));
            let (path, scope) = (self.path.display(), measured.scope.escape_debug());
            let others = if unused.is_empty() { unused } else { format!("; it also has {unused}") };
            warnings.push(format!(
                "scope `{scope}` of {path} has no values for {unmatched}, which count as fair coins{others}"
            ));
        }
        let tag = |(name, drive): (&String, &Option<Drive>)| {
            drive.map(|drive| (name.clone(), InputActivity { p1: drive.p1(), alpha: drive.alpha() }))
        };
        let report = report::Workload {
            inputs: named().filter_map(tag).collect(),
            scope: measured.scope,
            clock: measured.clock,
            cycles: measured.cycles,
            unmatched,
            unused: measured.unused,
        };
        let drives = measured.drives.iter().map(|drive| drive.unwrap_or(Drive::UNIFORM)).collect();
        Ok(Some(Applied { drives, report }))
    }
}
