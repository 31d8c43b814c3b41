//! One design in every family, beside the paper's structural baselines.

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use renesis_circuit::Process;
use renesis_map::{Baseline, MapError, Outcome, baseline};
use renesis_net::Design;
use renesis_report::html;
use renesis_report::json::comparison::{Comparison, Row};
use renesis_report::json::{self, Version};
use renesis_report::wording::format_seconds;
use renesis_tech::Family;

use crate::error::Error;
use crate::options::{CircuitOptions, SearchOptions, parse_cap};
use crate::searcher::{Searcher, cut_short_warning};
use crate::single_report::SingleReport;
use crate::source::Source;
use crate::staging::Written;
use crate::table;
use crate::terminal;

#[derive(Args, Clone, Debug)]
struct CompareOptions {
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

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: CompareOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warning) = compare(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warning);
    Ok(())
}

/// Maps `design`, which was read from `sources`, in every family asked for. Also returns any warning.
fn compare(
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
        schema: Version,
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
    Ok((
        report.write_with_page(
            || json::text(&comparison),
            || html::comparison::page(&comparison),
            summary(&comparison),
        )?,
        warning,
    ))
}

fn summary(comparison: &Comparison) -> String {
    let heading = "family,T2 pJ,total pJ,devices,buffers,built pJ,transistors,phases,ramp,latency,vectors/s";
    let (mut rows, mut notes) = (vec![heading.split(',').map(String::from).collect()], String::new());
    for row in comparison.families.iter().chain(&comparison.baselines) {
        match row {
            Row::Mapped { name, figures, .. } => {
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
                if !figures.verification.is_proved() {
                    notes += &format!("{name}: {}\n", figures.verification);
                }
            }
            Row::Refused { name, error } => notes += &format!("{name}: {error}\n"),
        }
    }
    table::render(&rows, &[0])
        + "\nT2, total and devices are the paper's bill; built pJ and transistors are the circuit in the deck.\n\
               Energies are switched CV² per vector, not heat. Times are at each circuit's safe ramp.\n\
               The baselines translate the source gate by gate into tgate.\n"
        + &notes
}
