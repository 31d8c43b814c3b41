use super::{Error, Section, Subject};

#[derive(clap::Args, Clone, Debug)]
pub struct TagOptions {}

impl TagOptions {
    pub fn run(&self, _: &Subject) -> Result<Option<Section>, Error> {
        Ok(None)
    }

    /// What `analyze` does when nothing is asked for.
    pub fn run_default(&self, _: &Subject) -> Result<Section, Error> {
        Err(Error::Usage("name an analysis".to_owned()))
    }
}
