//! `certify`: map, then bound the best cover, with the outputs of `map`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::destination::Destination;
use super::flow::Extras;
use super::options::count_in;
use super::summary::row;
use super::{Error, Flow, MapOptions, Written};
use crate::{Certificate, CertifyParams, Design, Goal};

const DEFAULT_LIMIT: Duration = Duration::from_secs(60);

#[derive(Args, Clone, Debug)]
pub struct CertifyOptions {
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

/// Certifies `design`, which was read from `sources`, until `interrupt` is set. Also returns any warnings.
pub fn certify(
    options: CertifyOptions,
    sources: Vec<PathBuf>,
    design: &Design,
    interrupt: Arc<AtomicBool>,
) -> Result<(Written, Vec<String>), Error> {
    if options.map.search.cover != Goal::Bill {
        return Err(Error::Usage("a certificate is about the bill; leave out --cover".to_owned()));
    }
    let time_limit = options.map.search.time_limit.unwrap_or(DEFAULT_LIMIT);
    let wcnf = options.wcnf.as_deref().map(Destination::resolve).transpose()?;
    let mut flow = Flow::of_file(options.map, sources)?;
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
        let run = || crate::certify(&design.logic, &design.interface, family, &params, &certifying);
        let (outcome, found) =
            searcher.pool.install(run).map_err(|cause| Error::Map { module: module.clone(), cause })?;
        certificate = Some(found);
        Ok(outcome)
    });
    bar.finish_and_clear();
    mapped?;

    let mut certificate = certificate.expect("a mapped design has its certificate");
    let extras = Extras {
        files: wcnf.into_iter().zip(certificate.wcnf.take()).collect(),
        summary: summary(&certificate, flow.clocking() == crate::Clocking::Pipelined),
        fields: serde_json::to_value(&certificate)
            .ok()
            .and_then(|fields| fields.as_object().cloned())
            .unwrap_or_default(),
    };
    Ok((flow.write_with(crate::write_verilog, extras)?, flow.take_warnings()))
}

/// It draws only if standard error is a terminal.
fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} certifying {elapsed} {wide_msg}");
    let bar =
        ProgressBar::no_length().with_style(style.expect("the template is valid")).with_message("mapping");
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

fn summary(certificate: &Certificate, is_pipelined: bool) -> Vec<String> {
    let Certificate { shipped_pj, lower_pj, upper_pj, space, .. } = certificate;
    let verdict = match (certificate.exact, certificate.maxsat.solved) {
        (true, _) => "none: no cover in this space is cheaper".to_owned(),
        (false, true) if is_pipelined => {
            format!("at most {:.1}%; more time cannot narrow it", 100.0 * certificate.gap)
        }
        (false, _) => format!("at most {:.1}%", 100.0 * certificate.gap),
    };
    let buffers = if is_pipelined { "; relay buffers count as free" } else { "" };
    vec![
        "certificate, in the mapper's objective".to_owned(),
        row("shipped", format!("{shipped_pj:.4} pJ")),
        row("best found", format!("{upper_pj:.4} pJ")),
        row("lower bound", format!("{lower_pj:.4} pJ")),
        row("gap", verdict),
        row(
            "space",
            format!(
                "{} cuts on the {} nodes of the shipped structure{buffers}",
                space.cuts, space.subject_gates
            ),
        ),
    ]
}
