//! `renesis compare`.

use renesis::driver::{CompareOptions, Error, compare};

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: CompareOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warning) = compare(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warning);
    Ok(())
}
