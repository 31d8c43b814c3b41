//! `renesis check`.

use renesis::driver::{CheckOptions, Error, check};

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
#[command(mut_arg("path", |source| source.long("spec").value_name("SOURCE")))]
pub struct Arguments {
    #[command(flatten)]
    options: CheckOptions,
    #[command(flatten)]
    source: Source,
}

pub fn run(Arguments { options, source }: Arguments) -> Result<(), Error> {
    let (written, warnings) = check(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}
