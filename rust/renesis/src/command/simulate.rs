//! `renesis simulate`.

use renesis::driver::{Error, SimulateOptions, Simulation};

use crate::source::Source;
use crate::terminal;

#[derive(clap::Args)]
#[command(
    after_help = "A wrong output or a failed run still gives the table and the report, then exit status 1."
)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: SimulateOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let simulation = Simulation::prepare(options, &source.files(), &source.read()?)?;
    simulation.warnings().iter().for_each(|warning| terminal::warn(warning));
    let (written, verdict) = simulation.run()?;
    terminal::summarise(&written);
    verdict
}
