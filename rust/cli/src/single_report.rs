//! The outputs of a subcommand whose only files are an optional JSON report and an optional page.

use std::path::{Path, PathBuf};

use crate::destination::Destination;
use crate::error::Error;
use crate::staging::{self, Written};

pub struct SingleReport {
    json: Option<Destination>,
    page: Option<Destination>,
}

impl SingleReport {
    /// Checks the path now, so that a long run does not fail at its end. It may replace none of `inputs`.
    pub fn new(path: Option<&Path>, inputs: Vec<PathBuf>) -> Result<SingleReport, Error> {
        SingleReport::with_page(path, None, inputs)
    }

    pub fn with_page(json: Option<&Path>, page: Option<&Path>, inputs: Vec<PathBuf>) -> Result<Self, Error> {
        let json = json.map(Destination::resolve).transpose()?;
        let page = page.map(Destination::resolve).transpose()?;
        Destination::check_distinct(json.iter().chain(&page), &inputs)?;
        Ok(SingleReport { json, page })
    }

    pub fn write(self, json: impl FnOnce() -> String, summary: String) -> Result<Written, Error> {
        self.write_with_page(json, String::new, summary)
    }

    /// Writes both files or neither. Each text is made only if it was asked for.
    pub fn write_with_page(
        &self,
        json: impl FnOnce() -> String,
        page: impl FnOnce() -> String,
        summary: String,
    ) -> Result<Written, Error> {
        let json = self.json.clone().map(|destination| (destination, json()));
        let page = self.page.clone().map(|destination| (destination, page()));
        let outputs: Vec<_> = json.into_iter().chain(page).collect();
        staging::write_all(&outputs, summary)
    }
}
