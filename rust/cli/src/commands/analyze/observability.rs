//! `--observability`: the part of the bill that no output observes.

use renesis_analysis::observability::{Estimate, Waste, observability};
use renesis_analysis::tags::Sampling;
use renesis_map::Outcome;
use renesis_net::{Design, Drive, Mapped};
use renesis_report::json::Kind;
use renesis_report::json::analysis::{Observability, WastefulSignal};
use renesis_tech::Family;

use super::nets::{Nets, printable};
use super::subject::{Findings, Subject};
use crate::searcher::cut_short_warning;
use crate::table;

const WORST_SIGNALS: usize = 10;
/// Samples times signals, unless the user chooses.
const WORK: usize = 1 << 24;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Observability")]
pub struct ObservabilityOptions {
    /// Map the design, and sample the share of its switched capacitance that no output observes
    #[arg(long)]
    observability: bool,
}

impl ObservabilityOptions {
    pub fn is_wanted(&self) -> bool {
        self.observability
    }
}

pub fn run(subject: &Subject, family: &Family, outcome: &Outcome, findings: &mut Findings) {
    let &Subject { design, drives, .. } = subject;
    let (mapped, bill) = (&outcome.mapped, outcome.bill);
    let sampling = subject.sampling_or((WORK / mapped.signal_count().max(1)).clamp(256, 4096));
    let found = observability(mapped, family, drives, sampling);

    let percent =
        |share: Estimate| format!("{:.2}% ± {:.2}", 100.0 * share.value, 100.0 * share.standard_error);
    let row = |name: &str, pj: f64, waste: Waste| {
        vec![name.to_owned(), format!("{pj:.6}"), percent(waste.unobserved), percent(waste.local)]
    };
    let shares = [
        ["bill", "pJ", "unobserved", "locally detectable"].map(String::from).to_vec(),
        row("T2", bill.t2_pj, found.t2),
        row("total", bill.total_pj, found.total),
    ];
    let mut summary = format!(
        "observability in {}, sampled: {} vectors, seed {}; ± is the standard error\n{}",
        printable(&family.name),
        sampling.samples,
        sampling.seed,
        table::render(&shares, &[0])
    );

    let wasted_pj = |signal: usize| found.signals[signal].0 * found.signals[signal].1.value;
    let mut worst: Vec<usize> =
        (0..mapped.signal_count()).filter(|&signal| wasted_pj(signal) > 0.0).collect();
    worst.sort_by(|&a, &b| wasted_pj(b).total_cmp(&wasted_pj(a)));
    worst.truncate(WORST_SIGNALS);
    let mut rows = vec![["signal", "resembles", "pJ", "unobserved"].map(String::from).to_vec()];
    let mut entries = Vec::new();
    for (&signal, net) in worst.iter().zip(likenesses(design, mapped, &worst)) {
        let name = match signal.checked_sub(mapped.input_count()) {
            Some(gate) => format!("n{gate}"),
            None => design.interface.inputs[signal].clone(),
        };
        let (pj, share) = found.signals[signal];
        rows.push(vec![
            printable(&name),
            printable(net.as_deref().unwrap_or("-")),
            format!("{pj:.6}"),
            percent(share),
        ]);
        entries.push(WastefulSignal { signal: name, resembles: net, billed_pj: pj, unobserved: share });
    }
    if !worst.is_empty() {
        summary += &format!("the signals that waste most\n{}", table::render(&rows, &[0, 1]));
    }
    findings.report.observability = Some(Observability {
        kind: Kind::Sampled,
        samples: sampling.samples,
        seed: sampling.seed,
        family: family.name.clone(),
        t2_pj: bill.t2_pj,
        total_pj: bill.total_pj,
        t2: found.t2,
        total: found.total,
        worst: entries,
    });
    findings.summaries.push(summary);
    findings
        .warnings
        .extend(cut_short_warning(outcome.cut_short.then_some(design.interface.module.as_str())));
}

/// For each of `signals`, a named net that equals it or its complement on random vectors.
fn likenesses(design: &Design, mapped: &Mapped, signals: &[usize]) -> Vec<Option<String>> {
    /// All nets that hardly ever change look alike.
    const MIN_CHANGES: u32 = 16;
    let (nets, sampling) = (Nets::of(design), Sampling { samples: 4096, seed: 0 });
    let drives = vec![Drive::UNIFORM; mapped.input_count()];
    let everything: Vec<(usize, u64)> = (0..nets.lits.len()).flat_map(|net| [(net, 0), (net, !0)]).collect();
    let mut candidates = vec![(everything, 0); signals.len()];
    for batch in 0..sampling.batch_count() {
        let [inputs, _] = sampling.cycles(&drives, batch);
        let (source, built) = (design.logic.simulate(&inputs), mapped.simulate(&inputs));
        for ((alike, changes), &signal) in candidates.iter_mut().zip(signals) {
            alike.retain(|&(net, flip)| nets.lits[net].value(&source) ^ flip == built[signal]);
            *changes += built[signal].count_ones().min(built[signal].count_zeros());
        }
    }
    let name = |(alike, changes): (Vec<(usize, u64)>, u32)| {
        alike.first().filter(|_| changes >= MIN_CHANGES).map(|&(net, _)| nets.names[net].clone())
    };
    candidates.into_iter().map(name).collect()
}
