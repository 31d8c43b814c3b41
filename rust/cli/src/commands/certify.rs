//! `certify`: map, then bound the best cover, with the outputs of `map`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use renesis_map::{CertifyParams, Goal};
use renesis_net::{Design, StateMode};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::destination::Destination;
use crate::error::Error;
use crate::flow::{Flow, Host};
use crate::options::MapOptions;
use crate::source::Source;
use crate::staging::Written;
use crate::terminal;
use crate::values::count_in;

const DEFAULT_LIMIT: Duration = Duration::from_secs(60);

#[derive(Args, Clone, Debug)]
struct CertifyOptions {
    /// Write the choice of a cover as weighted MaxSAT, for any solver of the MaxSAT Evaluations
    #[arg(long, value_name = "FILE")]
    wcnf: Option<PathBuf>,

    /// The most leaves of a cut in the space that is certified
    #[arg(long, value_name = "N", default_value_t = CertifyParams::default().cut_size)]
    #[arg(value_parser = count_in(2..=8), allow_negative_numbers = true)]
    cut_size: usize,

    /// A cut is left out of that space once this many that are no larger rank better
    #[arg(long, value_name = "N", default_value_t = CertifyParams::default().cut_breadth)]
    #[arg(value_parser = count_in(1..=8), allow_negative_numbers = true)]
    cut_breadth: usize,

    #[command(flatten)]
    map: MapOptions,
}

#[derive(clap::Args)]
#[command(
    after_help = "The time limit is 60 s unless given. Ctrl-C ends the search too, and a second one the run."
)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: CertifyOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (design, interrupt) = (source.read()?, Arc::new(AtomicBool::new(false)));
    let caught = flag::register_conditional_default(SIGINT, interrupt.clone());
    if let Err(cause) = caught.and_then(|_| flag::register(SIGINT, interrupt.clone())) {
        terminal::warn(&format!("Ctrl-C will end the run without a result: {cause}"));
    }
    let (written, warnings) = certify(options, source.files(), &design, interrupt)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

/// Certifies `design`, which was read from `sources`, until `interrupt` is set. Also returns any warnings.
fn certify(
    options: CertifyOptions,
    sources: Vec<PathBuf>,
    design: &Design,
    interrupt: Arc<AtomicBool>,
) -> Result<(Written, Vec<String>), Error> {
    if options.map.search.cover != Goal::Bill {
        return Err(Error::Usage("a certificate is about the bill; leave out --cover".to_owned()));
    }
    if options.map.state.state.is_some_and(|mode| mode != StateMode::Cut) {
        return Err(Error::Usage(
            "a certificate is about the logic between the registers; leave out --state".to_owned(),
        ));
    }
    let time_limit = options.map.search.time_limit.unwrap_or(DEFAULT_LIMIT);
    let wcnf = options.wcnf.as_deref().map(Destination::resolve).transpose()?;
    let mut flow = Flow::new(options.map, sources, Host::Command)?;
    flow.check_destinations(&wcnf)?;

    let (bar, module) = (spinner(), &design.interface.module);
    let mut certifying = CertifyParams::default();
    (certifying.cut_size, certifying.cut_breadth) = (options.cut_size, options.cut_breadth);
    certifying.wants_wcnf = wcnf.is_some();
    certifying.on_bounds = Some(Arc::new({
        let bar = bar.clone();
        move |lower, upper| {
            bar.set_message(format!("{lower:.4} to {upper:.4} pJ; Ctrl-C keeps the best so far"))
        }
    }));
    let mut certificate = None;
    let mapped = flow.map_by(module, design, 1, |searcher, family, params| {
        let mut params = params.clone();
        (params.time_limit, params.interrupt) = (Some(time_limit), Some(interrupt));
        let run = || renesis_map::certify_design(design, family, &params, &certifying);
        let (outcome, found) =
            searcher.pool.install(run).map_err(|cause| Error::Map { module: module.clone(), cause })?;
        certificate = Some(found);
        Ok(outcome)
    });
    bar.finish_and_clear();
    mapped?;

    let mut certificate = certificate.expect("a mapped design has its certificate");
    let instance = wcnf.into_iter().zip(certificate.wcnf.take()).collect();
    flow.set_certificate(certificate);
    Ok((flow.write_with("", instance)?, flow.take_warnings()))
}

/// It draws only if standard error is a terminal.
fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} certifying {elapsed} {wide_msg}");
    let bar =
        ProgressBar::no_length().with_style(style.expect("the template is valid")).with_message("mapping");
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}
