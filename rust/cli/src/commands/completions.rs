//! `renesis completions`: a script that teaches a shell the subcommands and their options.

use clap_complete::Shell;

use crate::error::Error;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(arguments: Arguments, mut definition: clap::Command) -> Result<(), Error> {
    // The generator panics if it cannot write, as into a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut definition, "renesis", &mut script);
    terminal::to_stdout(&String::from_utf8_lossy(&script));
    Ok(())
}
