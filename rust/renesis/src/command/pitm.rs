//! `renesis pitm`.

use renesis::driver::{Error, PitmOptions, pitm};

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: PitmOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) = pitm(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}
