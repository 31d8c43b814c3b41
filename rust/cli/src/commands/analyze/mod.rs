//! `analyze`: each analysis that is asked for adds a section to the summary and to the report.

mod assignment;
mod entropy;
mod nets;
mod observability;
mod stimulus;
mod subject;
mod tags;
mod vsim;

use std::path::PathBuf;

use clap::Args;
use renesis_net::{Design, Drive};
use renesis_report::json::{self, analysis::Report};

use self::entropy::EntropyOptions;
use self::observability::ObservabilityOptions;
use self::subject::{Findings, Subject};
use self::tags::TagOptions;
use self::vsim::VsimOptions;
use crate::destination::Destination;
use crate::error::Error;
use crate::options::{CircuitOptions, SearchOptions};
use crate::searcher::Searcher;
use crate::source::Source;
use crate::staging::{self, Written};
use crate::terminal;
use crate::workload::WorkloadOptions;

#[derive(Args, Clone, Debug)]
struct AnalyzeOptions {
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

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: AnalyzeOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) = analyze(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

/// Analyses `design`, which was read from `sources`. Also returns any warnings.
fn analyze(
    options: &AnalyzeOptions,
    sources: Vec<PathBuf>,
    design: &Design,
) -> Result<(Written, Vec<String>), Error> {
    let inputs = sources
        .into_iter()
        .chain(options.circuit.family.iter().map(PathBuf::from))
        .chain(options.workload.files());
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
    let subject = Subject { design, drives, samples: options.tags.samples, seed: options.tags.seed };
    if workload.is_some() && options.tags.stimulus.is_some() {
        warnings.push("the workload has no effect on the tags, which are counted on the stimulus".to_owned());
    }
    let mut files = Vec::new();
    if let Some(file) = stimulus_file {
        files.push((file, stimulus::text(drives, subject.sampling())?));
    }
    let report =
        Report::new(&design.interface.module, workload.as_ref().map(|applied| applied.report.clone()));
    let mut findings = Findings { report, summaries: Vec::new(), warnings };
    searcher.pool.install(|| {
        options.tags.run(&subject, &mut findings)?;
        options.vsim.run(&subject, &mut findings)?;
        options.entropy.run(&subject, &mut findings);
        if options.observability.is_wanted() {
            let (family, params) = options.circuit.resolve(&options.search)?;
            let outcome =
                searcher.map(&design.interface.module, design, &Default::default(), &family, &params)?;
            observability::run(&subject, &family, &outcome, &mut findings);
        }
        if findings.summaries.is_empty() {
            options.tags.run_default(&subject, &mut findings);
        }
        Ok::<_, Error>(())
    })?;
    files.extend(report_file.map(|file| (file, json::text(&findings.report))));
    Ok((staging::write_all(&files, findings.summaries.join("\n"))?, findings.warnings))
}
