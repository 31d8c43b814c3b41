//! `analyze`: each analysis that is asked for adds a section to the summary and to the report.

mod assignment;
mod entropy;
mod nets;
mod observability;
mod stimulus;
mod tags;
mod vsim;

use std::path::PathBuf;

use clap::Args;
use renesis_net::Drive;
use serde_json::{Map, Value};

use self::entropy::EntropyOptions;
use self::observability::ObservabilityOptions;
use self::tags::TagOptions;
use self::vsim::VsimOptions;
use super::destination::Destination;
use super::options::{CircuitOptions, SearchOptions};
use super::searcher::Searcher;
use super::workload::WorkloadOptions;
use super::{Error, Written, staging};
use crate::Design;

const SCHEMA: u32 = 1;

#[derive(Args, Clone, Debug)]
pub struct AnalyzeOptions {
    /// Write every figure as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    tags: TagOptions,
    #[command(flatten)]
    vsim: VsimOptions,
    #[command(flatten)]
    entropy: EntropyOptions,
    #[command(flatten)]
    observability: ObservabilityOptions,
    #[command(flatten)]
    workload: WorkloadOptions,
    #[command(flatten)]
    circuit: CircuitOptions,
    #[command(flatten)]
    search: SearchOptions,
}

/// What every analysis is given. It runs on the searcher's threads.
struct Subject<'a> {
    design: &'a Design,
    /// One for each input.
    drives: &'a [Drive],
    options: &'a AnalyzeOptions,
    searcher: &'a Searcher,
}

struct Section {
    /// Top-level fields of the report.
    fields: Vec<(&'static str, Value)>,
    summary: String,
    warnings: Vec<String>,
}

/// Analyses `design`, which was read from `sources`. Also returns any warnings.
pub fn analyze(
    options: &AnalyzeOptions,
    sources: Vec<PathBuf>,
    design: &Design,
) -> Result<(Written, Vec<String>), Error> {
    let inputs =
        sources.into_iter().chain([options.circuit.family.clone().into()]).chain(options.workload.files());
    let inputs: Vec<PathBuf> =
        inputs.chain(options.search.files()).chain(options.tags.stimulus.clone()).collect();
    let resolve = |path: &Option<PathBuf>| path.as_deref().map(Destination::resolve).transpose();
    let (report_file, stimulus_file) = (resolve(&options.report)?, resolve(&options.tags.write_stimulus)?);
    Destination::check_distinct(report_file.iter().chain(&stimulus_file), &inputs)?;
    let searcher = Searcher::new(&options.search)?;
    let mut warnings = Vec::new();
    let workload = options
        .workload
        .load()?
        .map(|workload| workload.apply(&design.interface, &mut warnings))
        .transpose()?;
    let uniform = vec![Drive::UNIFORM; design.logic.input_count()];
    let drives = workload.as_ref().map_or(&uniform, |workload| &workload.drives);
    let subject = Subject { design, drives, options, searcher: &searcher };
    if workload.is_some() && options.tags.stimulus.is_some() {
        warnings.push("the workload has no effect on the tags, which are counted on the stimulus".to_owned());
    }
    let mut files = Vec::new();
    if let Some(file) = stimulus_file {
        files.push((file, stimulus::text(drives, options.tags.sampling())?));
    }
    let sections = searcher.pool.install(|| {
        let mut sections: Vec<Section> = Vec::new();
        sections.extend(options.tags.run(&subject)?);
        sections.extend(options.vsim.run(&subject)?);
        sections.extend(options.entropy.run(&subject)?);
        sections.extend(options.observability.run(&subject)?);
        if sections.is_empty() {
            sections.push(options.tags.run_default(&subject)?);
        }
        Ok::<_, Error>(sections)
    })?;

    let mut report = Map::new();
    report.insert("schema".to_owned(), SCHEMA.into());
    report.insert("design".to_owned(), design.interface.module.clone().into());
    report.insert("workload".to_owned(), serde_json::json!(workload));
    let mut summaries = Vec::new();
    for section in sections {
        report.extend(section.fields.into_iter().map(|(name, value)| (name.to_owned(), value)));
        summaries.push(section.summary);
        warnings.extend(section.warnings);
    }
    files.extend(report_file.map(|file| (file, format!("{:#}\n", Value::Object(report)))));
    Ok((staging::write_all(&files, summaries.join("\n"))?, warnings))
}
