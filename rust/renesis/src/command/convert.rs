//! `renesis convert`.

use renesis::driver::{ConvertOptions, Error, convert};

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
#[command(after_help = "The hierarchy is flattened. A failed run leaves OUTPUT as it was.")]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: ConvertOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) = convert(&source.path, &source.options(), &source.libraries.read()?, &options)?;
    terminal::conclude(&written, warnings);
    Ok(())
}
