use std::path::PathBuf;

use super::Error;
use super::destination::Destination;
use super::flow::Finished;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Outputs")]
pub struct HandoffOptions {}

impl HandoffOptions {
    pub fn paths(&self) -> Vec<&PathBuf> {
        Vec::new()
    }

    pub(super) fn render(&self, _: &Finished) -> Result<Vec<(Destination, String)>, Error> {
        Ok(Vec::new())
    }
}
