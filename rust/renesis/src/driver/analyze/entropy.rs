use super::{Error, Section, Subject};

#[derive(clap::Args, Clone, Debug)]
pub struct EntropyOptions {}

impl EntropyOptions {
    pub fn run(&self, _: &Subject) -> Result<Option<Section>, Error> {
        Ok(None)
    }
}
