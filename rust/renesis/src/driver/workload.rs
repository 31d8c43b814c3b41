//! The options that name a workload, and its match with a design's inputs.

use std::path::PathBuf;

use renesis_net::{Drive, Interface};
use serde::Serialize;

use super::Error;

#[derive(clap::Args, Clone, Debug)]
pub struct WorkloadOptions {}

pub struct Workload {}

/// A workload on one design. It goes into reports as it is.
#[derive(Serialize)]
pub struct Applied {
    /// One for each input.
    #[serde(skip)]
    pub drives: Vec<Drive>,
}

impl WorkloadOptions {
    pub fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    pub fn load(&self) -> Result<Option<Workload>, Error> {
        Ok(None)
    }
}

impl Workload {
    pub fn apply(&self, interface: &Interface, _warnings: &mut Vec<String>) -> Result<Applied, Error> {
        Ok(Applied { drives: vec![Drive::UNIFORM; interface.inputs.len()] })
    }
}
