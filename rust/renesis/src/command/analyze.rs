//! `renesis analyze`.

use renesis::driver::{AnalyzeOptions, Error, analyze};

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: AnalyzeOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) = analyze(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}
