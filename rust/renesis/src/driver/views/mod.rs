//! Outputs to look at: the HTML page and the Graphviz graph.

mod charts;
mod circuit;
mod clocks;
pub(super) mod comparison;
mod costs;
mod dot;
mod mapping;
pub(super) mod markup;
mod origins;
mod receipts;
mod schematic;

use std::path::PathBuf;

pub(super) use self::circuit::Circuit;
use super::Error;
use super::destination::Destination;
use super::flow::Finished;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Outputs")]
pub struct ViewOptions {
    /// Write a self-contained page: where the energy goes, the costliest gates, the clocks and the receipts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write the graph of the mapped gates for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
}

impl ViewOptions {
    pub fn paths(&self) -> Vec<&PathBuf> {
        self.html.iter().chain(&self.dot).collect()
    }

    pub(super) fn render(&self, finished: &Finished) -> Result<Vec<(Destination, String)>, Error> {
        let mut outputs = Vec::new();
        if let Some(path) = &self.html {
            outputs.push((Destination::resolve(path)?, mapping::page(finished)));
        }
        if let Some(path) = &self.dot {
            let graphs = finished.modules.iter().map(|module| dot::graph(&module.outcome.mapped));
            outputs.extend(finished.flow.one_per_module(path)?.into_iter().zip(graphs));
        }
        Ok(outputs)
    }
}
