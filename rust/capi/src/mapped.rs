//! `renesis map` on a netlist in memory.

use std::ffi::OsStr;
use std::path::Path;

use clap::Parser;
use clap::error::ErrorKind;
use renesis_cli::{Failure, Flow, Host, MapOptions, ReadingOptions, pool, usage_error};
use renesis_report::{Output, Run, render};

/// The options of renesis_map, which are those of `renesis map`
#[derive(Parser)]
#[command(name = "renesis_map", no_binary_name = true, args_override_self = true, term_width = 110)]
struct Options {
    #[command(flatten)]
    reading: ReadingOptions,
    #[command(flatten)]
    map: MapOptions,
}

pub struct Mapped {
    run: Run,
    threads: usize,
    summary: String,
    warnings: Vec<String>,
}

impl Mapped {
    pub fn new(name: &Path, netlist: &[u8], options: &[&OsStr]) -> Result<Mapped, Failure> {
        let Options { reading, map } =
            Options::try_parse_from(options).map_err(|error| match error.kind() {
                ErrorKind::DisplayHelp => error.to_string(),
                _ => usage_error(&error),
            })?;
        // The netlist may have come from a file of that name, which no output should then replace.
        let inputs = [&[name.to_owned()], &reading.libraries.lib[..]].concat();
        let mut flow = Flow::new(map, inputs, Host::Library)?;
        let bytes =
            renesis_file::load_bytes(netlist).map_err(|cause| format!("{}: {cause}", name.display()))?;
        let source =
            renesis_io::parse_sequential(&bytes, name, &reading.options(), &reading.libraries.read()?)?;
        flow.map_source(&source)?;
        let summary = flow.write("")?.summary;
        let warnings = flow.take_warnings();
        let (run, threads) = flow.into_run();
        Ok(Mapped { run, threads, summary, warnings })
    }

    pub fn text(&self, kind: &str) -> Result<String, Failure> {
        match (kind, Output::from_name(kind)) {
            // A page with heat runs the solver, whose threads must not outlive the call.
            (_, Some(Output::Html)) => {
                Ok(pool(Some(self.threads))?.install(|| render(&self.run, Output::Html))?.concat())
            }
            (_, Some(output)) => Ok(render(&self.run, output)?.concat()),
            ("summary", _) => Ok(self.summary.clone()),
            ("warnings", _) => Ok(self.warnings.iter().flat_map(|warning| [warning, "\n"]).collect()),
            _ => {
                let files: Vec<&str> = Output::ALL.iter().map(|output| output.name()).collect();
                let (kind, files) = (kind.escape_debug(), files.join(", "));
                Err(format!("`{kind}` is no kind of text; choose one of {files}, summary, warnings").into())
            }
        }
    }
}
