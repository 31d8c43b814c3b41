//! `renesis certify`.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use renesis::driver::{CertifyOptions, Error, certify};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
#[command(
    after_help = "The time limit is 60 s unless given. Ctrl-C ends the search too, and a second one the run."
)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: CertifyOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (design, interrupt) = (source.read()?, Arc::new(AtomicBool::new(false)));
    let caught = flag::register_conditional_default(SIGINT, interrupt.clone());
    if let Err(cause) = caught.and_then(|_| flag::register(SIGINT, interrupt.clone())) {
        terminal::warn(&format!("Ctrl-C will end the run without a result: {cause}"));
    }
    let (written, warnings) = certify(options, source.files(), &design, interrupt)?;
    terminal::conclude(&written, warnings);
    Ok(())
}
