use super::{Error, Section, Subject};

#[derive(clap::Args, Clone, Debug)]
pub struct ObservabilityOptions {}

impl ObservabilityOptions {
    pub fn run(&self, _: &Subject) -> Result<Option<Section>, Error> {
        Ok(None)
    }
}
