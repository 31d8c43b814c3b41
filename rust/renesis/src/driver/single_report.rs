//! The output of a subcommand whose only file is an optional JSON report.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::destination::{Destination, Target};
use super::{Error, Written, staging};

pub struct SingleReport(Option<Destination>);

impl SingleReport {
    /// Checks the path now, so that a long run does not fail at its end. It may replace none of `inputs`.
    pub fn new(path: Option<&Path>, inputs: Vec<PathBuf>) -> Result<SingleReport, Error> {
        let destination = path.map(Destination::resolve).transpose()?;
        Destination::check_distinct(&destination, &inputs)?;
        Ok(SingleReport(destination))
    }

    pub fn write(self, report: &impl Serialize, summary: String) -> Result<Written, Error> {
        let Some(destination) = self.0 else { return Ok(Written { summary, used_stdout: false }) };
        let used_stdout = destination.target == Target::Stdout;
        let json = serde_json::to_string_pretty(report).expect("a report has only string keys") + "\n";
        staging::write_all(&[(destination, json)])?;
        Ok(Written { summary, used_stdout })
    }
}
