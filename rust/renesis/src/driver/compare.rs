//! One design in every family, beside the paper's structural baselines.

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use renesis_circuit::{Process, built};
use renesis_map::{Baseline, baseline};
use serde::Serialize;

use super::options::{CircuitOptions, SearchOptions, parse_cap};
use super::report::Figures;
use super::searcher::{Searcher, cut_short_warning};
use super::single_report::SingleReport;
use super::time::format_seconds;
use super::views::comparison::{self, Entry};
use super::{Error, Written, table};
use crate::{Clocking, Design, Effort, Family, MapError, Outcome};

const SCHEMA: u32 = 1;

#[derive(Args, Clone, Debug)]
pub struct CompareOptions {
    /// The families to compare, by name or record [default: all that ship]
    #[arg(long, value_name = "NAME|FILE,...", value_delimiter = ',')]
    family: Vec<String>,

    /// The most switches in series in a gate [default: each family's own]
    #[arg(long, value_name = "N", value_parser = parse_cap, allow_negative_numbers = true)]
    cap: Option<u8>,

    /// The process whose devices set the built capacitance and the safe ramp
    #[arg(long, value_name = "NAME|FILE", default_value = "generic")]
    models: String,

    /// Write the table as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Write a self-contained page with the families side by side
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    #[command(flatten)]
    search: SearchOptions,
}

#[derive(Serialize)]
struct Comparison<'a> {
    schema: u32,
    design: &'a str,
    effort: Effort,
    cut_short: bool,
    families: Vec<Row<'a>>,
    baselines: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    name: &'a str,
    #[serde(flatten)]
    result: RowResult<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum RowResult<'a> {
    Mapped {
        clocking: Clocking,
        #[serde(flatten)]
        figures: Box<Figures<'a>>,
    },
    Refused {
        error: String,
    },
}

/// Maps `design`, which was read from `sources`, in every family asked for. Also returns any warning.
pub fn compare(
    options: &CompareOptions,
    sources: Vec<PathBuf>,
    design: &Design,
) -> Result<(Written, Option<String>), Error> {
    let mut names = options.family.clone();
    let (process, tgate) = (Process::load(&options.models)?, Family::load("tgate")?);
    let named: Vec<PathBuf> = names.iter().map(PathBuf::from).chain(sources).collect();
    let inputs = [&named, process.files(), &options.search.files()].concat();
    let report = SingleReport::with_page(options.report.as_deref(), options.html.as_deref(), inputs)?;
    if names.is_empty() {
        names = Family::built_in().into_iter().map(|family| family.name).collect();
    }
    let circuit =
        |family| CircuitOptions { family, clocking: None, cap: options.cap }.resolve(&options.search);
    let families = names.into_iter().map(circuit).collect::<Result<Vec<_>, _>>()?;
    let Design { logic, interface, .. } = design;
    let searcher = Searcher::new(&options.search)?;
    let searches: Vec<_> = families.iter().map(|(family, params)| (family, params)).collect();
    let mapped = searcher.map_each(&interface.module, design, &searches);
    let translated = searcher.pool.install(|| {
        Baseline::ALL.par_iter().map(|&style| baseline(style, logic, interface, &tgate)).collect()
    });
    // A pipeline too large to balance is one row's news; anything else stops the run.
    let keep = |results: Vec<Result<Outcome, MapError>>| -> Result<Vec<Result<Outcome, String>>, Error> {
        let sort = |result| match result {
            Ok(outcome) => Ok(Ok(outcome)),
            Err(cause @ MapError::TooManyBuffers(_)) => Ok(Err(cause.to_string())),
            Err(cause) => Err(Error::Map { module: interface.module.clone(), cause }),
        };
        results.into_iter().map(sort).collect()
    };
    let (mapped, translated) = (keep(mapped)?, keep(translated)?);
    let warning = cut_short_warning(families.iter().zip(&mapped).filter_map(|((family, _), result)| {
        result.as_ref().is_ok_and(|outcome| outcome.cut_short).then_some(family.name.as_str())
    }));
    let comparison = Comparison {
        schema: SCHEMA,
        design: &interface.module,
        effort: options.search.effort,
        cut_short: warning.is_some(),
        families: families
            .iter()
            .zip(&mapped)
            .map(|((family, _), result)| Row::new(&family.name, result, family, &process))
            .collect(),
        baselines: Baseline::ALL
            .iter()
            .zip(&translated)
            .map(|(style, result)| Row::new(style.name(), result, &tgate, &process))
            .collect(),
    };
    Ok((report.write_with_page(&comparison, || comparison.page(), comparison.render())?, warning))
}

impl<'a> Row<'a> {
    fn new(
        name: &'a str,
        result: &'a Result<Outcome, String>,
        family: &Family,
        process: &Process,
    ) -> Row<'a> {
        let result = match result {
            Ok(outcome) => {
                let figures = Figures::new(outcome, family, &built(&outcome.mapped, family, process));
                RowResult::Mapped { clocking: outcome.mapped.clocking, figures: Box::new(figures) }
            }
            Err(error) => RowResult::Refused { error: error.clone() },
        };
        Row { name, result }
    }

    fn entry(&self) -> Entry<'_> {
        match &self.result {
            RowResult::Mapped { figures, .. } => (self.name, Ok(figures)),
            RowResult::Refused { error } => (self.name, Err(error)),
        }
    }
}

impl Comparison<'_> {
    fn page(&self) -> String {
        let [families, baselines] =
            [&self.families, &self.baselines].map(|rows| rows.iter().map(Row::entry).collect::<Vec<_>>());
        comparison::page(self.design, &families, &baselines)
    }

    fn render(&self) -> String {
        let heading =
            "family,T2 pJ,total pJ,devices,buffers,built pJ,transistors,phases,ramp,latency,vectors/s";
        let (mut rows, mut notes) = (vec![heading.split(',').map(String::from).collect()], String::new());
        for Row { name, result } in self.families.iter().chain(&self.baselines) {
            match result {
                RowResult::Mapped { figures, .. } => {
                    let (energy, built) = (&figures.energy, &figures.built);
                    rows.push(vec![
                        (*name).to_owned(),
                        format!("{:.4}", energy.t2_pj),
                        format!("{:.4}", energy.total_pj),
                        figures.devices.to_string(),
                        figures.buffers.to_string(),
                        format!("{:.4}", built.switched_pj),
                        built.transistors.to_string(),
                        figures.phases.to_string(),
                        format_seconds(built.safe_ramp_s),
                        format_seconds(built.latency_s),
                        format!("{:.2e}", built.vectors_per_s),
                    ]);
                    if figures.cut_short {
                        notes += &format!("{name}: search cut short by the time limit\n");
                    }
                    if figures.verification != crate::Verification::Proved.to_string() {
                        notes += &format!("{name}: {}\n", figures.verification);
                    }
                }
                RowResult::Refused { error } => notes += &format!("{name}: {error}\n"),
            }
        }
        table::render(&rows, &[0])
            + "\nT2, total and devices are the paper's bill; built pJ and transistors are the circuit in the deck.\n\
               Energies are switched CV² per vector, not heat. Times are at each circuit's safe ramp.\n\
               The baselines translate the source gate by gate into tgate.\n"
            + &notes
    }
}
