//! Reads a netlist, maps it and prints dual-rail Verilog:
//! `cargo run -p renesis --example map_file -- examples/adder4.v ecrl`.

use std::error::Error;
use std::process::ExitCode;

use renesis::{Family, Params, ReadOptions};

fn run() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().ok_or("usage: map_file NETLIST [FAMILY]")?;
    let design = renesis::read_design(path.as_ref(), &ReadOptions::default())?;
    let family = Family::load(arguments.next().as_deref().unwrap_or("tgate"))?;

    let mut params = Params::new(&family);
    params.input_weight = 1.0;
    let outcome = renesis::map(&design.logic, &design.interface, &family, &params)?;

    eprintln!(
        "{} gates, {} pJ, {}",
        outcome.mapped.gates().len(),
        outcome.bill.total_pj,
        outcome.verification
    );
    print!("{}", renesis::write_verilog(&[&outcome.mapped], &family));
    Ok(())
}

fn main() -> ExitCode {
    run().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
