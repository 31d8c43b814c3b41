//! A sweep over ramp times: take a circuit, write its decks, run them, report.

mod subject;
mod summary;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use renesis_circuit::measure::{
    Folder, FolderError, Measurement, Trial, default_steps, solve_adiabatic, solve_static_cmos,
};
use renesis_circuit::{DEFAULT_STEPS, DeckError, PredictError, built, ramp_at};
use renesis_io::leftovers::Scratch;
use renesis_net::Clocking;
use renesis_report::html::simulation::Sections;
use renesis_report::json::simulation::{Engine, Report, Sweep, TrialResult, tidy};
use renesis_report::wording::format_seconds;
use renesis_report::{OutputError, html, json};

use self::subject::{Origin, Subject};
use crate::bench::{DeviceOptions, TestOptions, device_warnings};
use crate::error::Error;
use crate::options::{CircuitOptions, SearchOptions};
use crate::searcher::Searcher;
use crate::single_report::SingleReport;
use crate::source::Source;
use crate::staging::Written;
use crate::state::StateOptions;
use crate::terminal;
use crate::time::{parse_rate, parse_seconds};
use crate::values::{count_in, one_of};
use crate::workload::WorkloadOptions;

const ENGINES: [(&str, Engine); 2] = [("ngspice", Engine::Ngspice), ("builtin", Engine::Builtin)];
/// The default sweep, in safe ramps. It starts there, because a faster one may give wrong outputs.
const DEFAULT_RAMPS: [f64; 5] = [1.0, 3.0, 10.0, 30.0, 100.0];
const MAX_STEPS: usize = 100_000;

#[derive(Args, Clone, Debug)]
struct SimulateOptions {
    #[command(flatten)]
    sweep: SweepOptions,
    #[command(flatten)]
    circuit: CircuitOptions,
    #[command(flatten)]
    state: StateOptions,
    #[command(flatten)]
    devices: DeviceOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    workload: WorkloadOptions,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Sweep")]
struct SweepOptions {
    /// The rise times of the power clocks, such as 1n,10n,100n [default: the safe ramp, times 1, 3, 10,
    /// 30 and 100]
    #[arg(long, value_name = "TIME,...", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| parse_seconds(text.trim()))]
    ramp: Vec<f64>,

    /// Vectors per second in place of ramps, such as 100k,1M,10M
    #[arg(
        long,
        value_name = "RATE,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        conflicts_with = "ramp"
    )]
    #[arg(value_parser = |text: &str| parse_rate(text.trim()))]
    rate: Vec<f64>,

    /// What solves the circuit. The built-in solver is hundreds of times faster, and a few percent off
    #[arg(long, value_name = "ENGINE", default_value = "ngspice", value_parser = one_of(&ENGINES))]
    engine: Engine,

    #[command(flatten)]
    test: TestOptions,

    /// The fewest time steps in a ramp; more are slower and more exact [default: from the family and the engine]
    #[arg(long, value_name = "N", value_parser = count_in(10..=MAX_STEPS), allow_negative_numbers = true)]
    steps: Option<usize>,

    /// Give up on a deck after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = count_in(1..=u32::MAX as usize))]
    #[arg(allow_negative_numbers = true)]
    timeout: Option<usize>,

    /// Leave the decks, their logs and a Makefile in this folder, and reuse the results that it holds
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,

    /// Write the decks and report what has finished, but do not start ngspice
    #[arg(long, requires = "keep")]
    no_run: bool,

    /// Write the sweep, the fit and the static CMOS figures as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Write a self-contained page: energy against ramp time, and the circuit that was simulated
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(
    after_help = "INPUT may also be a .tgn file. It runs as it is, on the devices and with the timing that it names, \
                  unless an option says otherwise.\nA wrong output or a failed run still gives the table and the report, then exit status 1."
)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: SimulateOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let simulation = Simulation::prepare(options, &source)?;
    simulation.warnings().iter().for_each(|warning| terminal::warn(warning));
    let (written, verdict) = simulation.run()?;
    terminal::summarise(&written);
    verdict
}

struct Simulation {
    options: SweepOptions,
    destination: SingleReport,
    searcher: Searcher,
    subject: Subject,
    sweep: Sweep,
    /// The part of the page that describes the circuit, if a page is written.
    circuit_html: Option<Sections>,
    warnings: Vec<String>,
}

impl Simulation {
    /// Maps or reads the circuit, and makes its decks.
    fn prepare(options: SimulateOptions, source: &Source) -> Result<Simulation, Error> {
        let SimulateOptions { sweep: mut options, circuit, state, mut devices, search, workload } = options;
        if options.engine == Engine::Builtin && (options.keep.is_some() || options.timeout.is_some()) {
            return Err(Error::Usage(
                "--keep and --timeout are about ngspice; the built-in engine takes neither".to_owned(),
            ));
        }
        let origin = Origin::read(source, &circuit, &state, &search, !options.rate.is_empty())?;
        let (saved_rate_hz, saved_ramp_s) = origin.complete(&mut devices, &mut options.test);
        if options.ramp.is_empty() && options.rate.is_empty() {
            options.ramp.extend(saved_ramp_s);
            options.rate.extend(saved_rate_hz);
        }
        let mut deck_params =
            devices.deck_params(&options.test, saved_rate_hz.is_some() || !options.rate.is_empty())?;
        let mut warnings = Vec::new();
        if let Some(workload) = workload.load()? {
            deck_params.drives = Some(workload.apply(&origin.design.interface, &mut warnings)?.drives);
        }
        // The report may be meant for that folder.
        if let Some(keep) = &options.keep {
            std::fs::create_dir_all(keep).map_err(Error::writing(keep))?;
        }
        let named =
            [source.files(), circuit.files(&origin.family), workload.files(), search.files()].concat();
        let inputs = [&named, deck_params.process.files()].concat();
        let destination =
            SingleReport::with_page(options.report.as_deref(), options.html.as_deref(), inputs)?;

        let searcher = Searcher::new(&search)?;
        let subject = origin.into_subject(&searcher, &mut deck_params, &mut warnings)?;
        let Subject { design, family, outcome, .. } = &subject;
        let built = built(&outcome.mapped, family, &deck_params.process);
        let usual_steps =
            if options.engine == Engine::Builtin { DEFAULT_STEPS } else { default_steps(family) };
        let steps = options.steps.map_or(usual_steps, |steps| steps as u32);

        let by_rate = |&rate_hz: &f64| ramp_at(rate_hz, built.ticks_per_vector);
        let asked_s: Vec<f64> = match (&options.ramp[..], &options.rate[..]) {
            ([], []) => DEFAULT_RAMPS.map(|factor| factor * built.safe_ramp_s).into(),
            (ramps_s, rates_hz) => ramps_s.iter().copied().chain(rates_hz.iter().map(by_rate)).collect(),
        };
        let refusal = |cause| {
            let cause = match cause {
                DeckError::Ramp { asked_s } if !options.rate.is_empty() => {
                    DeckError::Rate { ramp_s: asked_s }
                }
                cause => cause,
            };
            OutputError::Deck { module: design.interface.module.clone(), cause }
        };
        let (mut ramps_s, mut trials, mut names) = (Vec::new(), Vec::new(), HashSet::new());
        for ramp_s in asked_s.into_iter().map(tidy) {
            deck_params.ramp_s = Some(ramp_s);
            let trial = Trial::adiabatic(&outcome.mapped, &design.logic, family, &deck_params, steps)
                .map_err(refusal)?;
            if names.insert(trial.name().to_owned()) {
                ramps_s.push(ramp_s);
                trials.push(trial);
            }
        }
        trials.push(Trial::static_cmos(&design.logic, &outcome.mapped, family, &deck_params));

        let circuit_html = options
            .html
            .is_some()
            .then(|| Sections::new(outcome, design, family, built.safe_ramp_s, &deck_params));
        let sweep = Sweep {
            design: design.interface.module.clone(),
            family: family.clone(),
            clocking: outcome.mapped.clocking,
            cap: subject.cap,
            effort: subject.effort,
            engine: options.engine,
            cut_short: outcome.cut_short,
            deck_params,
            built,
            steps,
            ramps_s,
            trials,
        };
        Ok(Simulation { options, destination, searcher, subject, sweep, circuit_html, warnings })
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        if self.sweep.clocking == Clocking::Unbalanced {
            warnings.push("unbalanced clocking is for comparison only: the circuit will not work".to_owned());
        }
        warnings.extend(device_warnings(&self.sweep.family, &self.sweep.deck_params.process));
        let hasty: Vec<String> = self
            .sweep
            .ramps_s
            .iter()
            .filter(|&&ramp_s| self.is_hasty(ramp_s))
            .map(|&ramp_s| format_seconds(ramp_s))
            .collect();
        if !hasty.is_empty() {
            let (asked, safe) = (hasty.join(" or "), format_seconds(self.sweep.built.safe_ramp_s));
            warnings.push(format!(
                "a ramp of {asked} is faster than the {safe} that is safe: outputs may be wrong"
            ));
        }
        warnings
    }

    /// The summary, and whether every deck that ran gave the right outputs.
    fn run(self) -> Result<(Written, Result<(), Error>), Error> {
        let results = match self.options.engine {
            Engine::Ngspice => self.run_ngspice()?,
            Engine::Builtin => self.run_builtin().map_err(OutputError::predicting(&self.sweep.design))?,
        };
        let report = Report::new(&self.sweep, &results);
        let summary = summary::render(&report, self.options.keep.as_deref());
        let faults = self.faults(&results);
        let verdict = if faults.is_empty() { Ok(()) } else { Err(Error::Simulation(faults)) };
        let page = || html::simulation::page(&report, &self.warnings(), self.circuit_html.as_ref());
        Ok((self.destination.write_with_page(|| json::text(&report), page, summary)?, verdict))
    }

    fn run_builtin(&self) -> Result<Vec<TrialResult>, PredictError> {
        let (Subject { design, family, outcome, .. }, Sweep { ramps_s, deck_params, steps, .. }) =
            (&self.subject, &self.sweep);
        let solve = |index: usize| {
            let mut params = deck_params.clone();
            params.ramp_s = ramps_s.get(index).copied();
            let measured = match params.ramp_s {
                Some(_) => solve_adiabatic(&outcome.mapped, &design.logic, family, &params, *steps),
                None => solve_static_cmos(&design.logic, &outcome.mapped, family, &params),
            };
            Ok(Some(Ok(measured?)))
        };
        self.searcher.solve(|| (0..=ramps_s.len()).into_par_iter().map(solve).collect())
    }

    fn run_ngspice(&self) -> Result<Vec<TrialResult>, Error> {
        let scratch;
        let path = match &self.options.keep {
            Some(keep) => keep.as_path(),
            None => {
                scratch = Scratch::folder().map_err(Error::writing(&std::env::temp_dir()))?;
                scratch.path()
            }
        };
        let folder = Folder::write(path, &self.sweep.trials)?;
        let mut results: Vec<TrialResult> =
            self.sweep.trials.iter().map(|trial| folder.collect(trial)).collect();
        if !self.options.no_run {
            self.run_missing(&folder, &mut results)?;
        }
        Ok(results)
    }

    /// The margin lets a user type the safe ramp as it was printed.
    fn is_hasty(&self, ramp_s: f64) -> bool {
        ramp_s < self.sweep.built.safe_ramp_s * 0.995
    }

    fn run_missing(&self, folder: &Folder, results: &mut [TrialResult]) -> Result<(), FolderError> {
        let missing: Vec<usize> = (0..results.len()).filter(|&index| results[index].is_none()).collect();
        let limit = self.options.timeout.map(|seconds| Duration::from_secs(seconds as u64));
        let bar = progress_bar(missing.len());
        // Each thread takes one deck at a time: they are few, and their run times differ widely.
        let (next, finished) = (AtomicUsize::new(0), Vec::from_iter(missing.iter().map(|_| OnceLock::new())));
        self.searcher.pool.broadcast(|_| {
            loop {
                let turn = next.fetch_add(1, Ordering::Relaxed);
                let Some(&index) = missing.get(turn) else { break };
                finished[turn].get_or_init(|| folder.run(&self.sweep.trials[index], limit));
                bar.inc(1);
            }
        });
        bar.finish_and_clear();
        for (index, result) in missing.into_iter().zip(finished) {
            results[index] = result.into_inner().transpose()?;
        }
        Ok(())
    }

    /// A message for each deck that failed or was wrong.
    fn faults(&self, results: &[TrialResult]) -> Vec<String> {
        let places =
            self.sweep.ramps_s.iter().map(|&ramp_s| format!("at a ramp of {}", format_seconds(ramp_s)));
        let places = places.chain(["in static CMOS".to_owned()]);
        let fault = |(place, result): (String, &TrialResult)| {
            match result.as_ref()? {
            Err(failure) => Some(format!("{place}: {failure}")),
            Ok(Measurement { wrong, samples, .. }) => wrong.first().map(|first| {
                let ([on_true, on_false], expected) = (first.rails_v, u8::from(first.expected));
                format!(
                    "{place}: wrong output in {} of {samples} samples; {} should be {expected} for vector {}, \
                     but its rails are at {on_true:.2} V and {on_false:.2} V",
                    wrong.len(),
                    first.output,
                    first.vector
                )
            }),
        }
        };
        places.zip(results).filter_map(fault).collect()
    }
}

/// It draws only if standard error is a terminal.
fn progress_bar(decks: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} ngspice {bar:30} {pos} of {len} decks, {elapsed}");
    let bar = ProgressBar::new(decks as u64).with_style(style.expect("the template is valid"));
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
