//! `renesis map`.

use crate::error::Error;
use crate::flow::{Flow, Host};
use crate::options::MapOptions;
use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
#[command(
    after_help = "An output named - goes to standard output. A failed run leaves every file as it was."
)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: MapOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let mut flow = Flow::new(options, source.files(), Host::Command)?;
    flow.map_source(&source.read_sequential()?)?;
    let written = flow.write("")?;
    terminal::conclude(&written, flow.take_warnings());
    Ok(())
}
