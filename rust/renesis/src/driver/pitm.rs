//! `pitm`: the long-run statistics of a sequential netlist.

use std::path::PathBuf;

use super::{Error, Written};
use crate::Design;

#[derive(clap::Args, Clone, Debug)]
pub struct PitmOptions {}

/// Analyses `design`, which was read from `source`. Also returns any warnings.
pub fn pitm(_: &PitmOptions, _source: PathBuf, _design: &Design) -> Result<(Written, Vec<String>), Error> {
    Err(Error::Usage("name a machine".to_owned()))
}
