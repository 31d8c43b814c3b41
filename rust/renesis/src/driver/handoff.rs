//! The files for the next tools in a flow. All of them name cells and ports as the Verilog netlist does.

use std::path::PathBuf;

use renesis_circuit::Timing;
use renesis_export::{Bench, VerilogFile, liberty, sdc, testbench};

use super::Error;
use super::destination::Destination;
use super::flow::{Finished, MappedModule};
use crate::{DeckError, Mapped};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Outputs")]
pub struct HandoffOptions {
    /// Write the dual-rail modules alone, as Verilog without cell bodies, wrappers or flip-flops
    #[arg(long, value_name = "FILE")]
    structural: Option<PathBuf>,

    /// Write the cells of the netlist as a Liberty library, with pin capacitances from the family record
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,

    /// Write the power clocks and the timing of the ports as SDC constraints on the dual-rail module
    #[arg(long, value_name = "FILE")]
    sdc: Option<PathBuf>,

    /// Write a Verilog testbench with phase-accurate cells. Compiled before the netlist, it prints PASS or FAIL
    #[arg(long, value_name = "FILE")]
    testbench: Option<PathBuf>,
}

impl HandoffOptions {
    pub fn paths(&self) -> Vec<&PathBuf> {
        [&self.structural, &self.liberty, &self.sdc, &self.testbench].into_iter().flatten().collect()
    }

    pub(super) fn render(&self, finished: &Finished) -> Result<Vec<(Destination, String)>, Error> {
        let mut files = Vec::new();
        if self.paths().is_empty() {
            return Ok(files);
        }
        let Finished { flow, modules, deck_params, .. } = finished;
        let family = flow.family();
        let networks: Vec<&Mapped> = modules.iter().map(|module| &module.outcome.mapped).collect();
        let mut netlist = VerilogFile::new(&networks, family);
        if let Some(path) = &self.structural {
            files.push((Destination::resolve(path)?, netlist.structural()));
        }
        if let Some(path) = &self.liberty {
            let text = liberty(&netlist, flow.clocking(), &deck_params.process);
            files.push((Destination::resolve(path)?, text));
        }
        if let Some(path) = &self.sdc {
            for (position, destination) in flow.one_per_module(path)?.into_iter().enumerate() {
                let timing = timing(finished, &modules[position])?;
                files.push((destination, sdc(&netlist, position, &timing)));
            }
        }
        if let Some(path) = &self.testbench {
            if modules.is_empty() {
                return Err(Error::Usage(format!(
                    "cannot write {}: there is no logic to map",
                    path.display()
                )));
            }
            let benches = (0..modules.len()).map(|position| bench(finished, position));
            let benches = benches.collect::<Result<Vec<_>, _>>()?;
            files.push((Destination::resolve(path)?, testbench(&mut netlist, &benches)));
        }
        Ok(files)
    }
}

fn timing(finished: &Finished, module: &MappedModule) -> Result<Timing, Error> {
    Timing::new(&module.outcome.mapped, finished.flow.family(), finished.deck_params).map_err(failed(module))
}

fn bench<'a>(finished: &Finished<'a>, position: usize) -> Result<Bench<'a>, Error> {
    let module = &finished.modules[position];
    let mapped = &module.outcome.mapped;
    let source = module.source.as_ref().expect("the flow keeps the source for a hand-off file");
    // The flow's own drives are those of the module that it mapped last.
    let mut params = finished.deck_params.clone();
    params.drives = finished.report.modules[position].workload.map(|workload| workload.drives.clone());
    let timing = timing(finished, module)?;
    let trial = timing.trial(mapped, &source.logic, &params).map_err(failed(module))?;
    Ok(Bench { interface: &mapped.interface, timing, trial })
}

fn failed(module: &MappedModule) -> impl FnOnce(DeckError) -> Error {
    |cause| Error::Deck { module: module.name.clone(), cause }
}
