//! `renesis map`.

use renesis::driver::{Error, Flow, MapOptions};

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
    let mut flow = Flow::of_file(options, source.files())?;
    let design = source.read()?;
    if !design.registers.is_empty() {
        terminal::warn(&format!(
            "the flip-flops ({}) are cut into ports, and only the logic between them is mapped; \
             the Yosys pass keeps them in the netlist",
            design.registers.len()
        ));
    }
    flow.map(&design.interface.module, &design, 1)?;
    let written = flow.write(renesis::write_verilog)?;
    terminal::conclude(&written, flow.take_warnings());
    Ok(())
}
