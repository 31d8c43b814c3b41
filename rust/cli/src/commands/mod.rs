//! The `renesis` command. Each subcommand has a file beside this one.

mod analyze;
mod certify;
mod check;
mod compare;
mod completions;
mod convert;
mod families;
mod man_pages;
mod map;
mod pitm;
mod simulate;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Error;
use crate::terminal;

/// Maps conventional logic to dual-rail adiabatic logic
#[derive(Parser)]
#[command(name = "renesis", version, args_override_self = true, max_term_width = 110)]
#[command(after_help = "Exit status: 0 done, 1 bad input or a failed check, 2 bad usage.")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Map a netlist, prove the result against it, and report the energy
    Map(map::Arguments),
    /// Run a mapped netlist in ngspice or the built-in solver at several ramps, check its outputs, and measure what it dissipates
    Simulate(simulate::Arguments),
    /// Map a netlist in every family, and tabulate energy, size and speed
    Compare(compare::Arguments),
    /// Bound how far a mapping is from the best cover, and write a better one if there is any
    Certify(certify::Arguments),
    /// Prove a saved network against its source, and bill it again
    Check(check::Arguments),
    /// Find the activity of every net, the inputs behind an output, the entropy, or the wasted energy
    Analyze(analyze::Arguments),
    /// Find the reachable states of a sequential netlist, and the long-run statistics of its flip-flops
    Pitm(pitm::Arguments),
    /// Write a netlist in another format
    Convert(convert::Arguments),
    /// List the logic families, or print the record of one
    Families(families::Arguments),
    /// Print a completion script for a shell
    Completions(completions::Arguments),
    /// Write the man pages into a folder
    ManPages(man_pages::Arguments),
}

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    // Once it is caught, a write beyond `ulimit -f` fails like any other.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::<AtomicBool>::default());
    let status = match Arguments::try_parse() {
        Ok(arguments) => status_of(run(arguments.command)),
        Err(message) => {
            terminal::show(&message);
            if message.use_stderr() { 2 } else { 0 }
        }
    };
    ExitCode::from(status.max(status_of(terminal::verdict())))
}

fn run(command: Command) -> Result<(), Error> {
    match command {
        Command::Map(arguments) => map::run(arguments),
        Command::Simulate(arguments) => simulate::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Certify(arguments) => certify::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Analyze(arguments) => analyze::run(arguments),
        Command::Pitm(arguments) => pitm::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Families(arguments) => families::run(arguments),
        Command::Completions(arguments) => completions::run(arguments, Arguments::command()),
        Command::ManPages(arguments) => man_pages::run(arguments, Arguments::command()),
    }
}

/// Prints the error, if there is one.
fn status_of(result: Result<(), Error>) -> u8 {
    let Err(error) = result else { return 0 };
    terminal::to_stderr(&format!("error: {error}\n"));
    error.exit_status()
}
