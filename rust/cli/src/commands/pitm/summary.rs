//! What `pitm` tells the terminal.

use renesis_analysis::pitm::{Halt, Likelihood, Refusal};
use renesis_report::json::Kind;
use renesis_report::json::pitm::{Bounds, Net, Report};

use crate::destination::{Destination, Target};
use crate::table;

pub fn render<'a>(report: &Report, files: impl Iterator<Item = &'a Destination>) -> String {
    let row = |label: &str, text: String| vec![label.to_owned(), text];
    let Bounds { kind, lower, .. } = &report.reachable;
    let reachable = match kind {
        Kind::Exact => format!("{lower} (exact)"),
        _ => format!("{lower} to 2^{} (bounded)", report.flip_flops.0.len()),
    };
    let entropy = match (report.entropy_bits, report.entropy.kind) {
        (Some(bits), Kind::Exact) => format!("{bits:.4} bits (exact)"),
        (Some(bits), _) => format!("{bits:.4} bits (bounded, within {:.1e})", report.entropy.upper - bits),
        (None, _) => format!("0 to {:.4} bits (bounded)", report.entropy.upper),
    };
    let mut rows = vec![
        row("machine", report.design.escape_debug().to_string()),
        row("reachable states", reachable),
        row("entropy", entropy),
    ];
    if let Some(law) = &report.law {
        let classes = if law.closed_classes == 1 { "class" } else { "classes" };
        let recurrent = format!("{} in {} closed {classes}", law.recurrent_states, law.closed_classes);
        let accuracy = match report.kind {
            Kind::Exact => format!("exact, with a residual of {:.1e}", law.residual),
            _ => format!("bounded, within {:.1e}", law.error),
        };
        rows.extend([row("recurrent states", recurrent), row("law and activity", accuracy)]);
    }
    if let Some(sampling) = &report.sampling {
        let (runs, cycles, seed) = (sampling.runs, sampling.cycles, sampling.seed);
        let text = format!("sampled: {runs} runs of {cycles} cycles, seed {seed}, ± one standard error");
        rows.push(row("activity", text));
    }
    let mut text = table::render(&rows, &[0, 1]);
    for (heading, nets) in [("flip-flop", &report.flip_flops.0), ("output", &report.outputs.0)] {
        if !nets.is_empty() {
            text += &format!("\n{}", activities(heading, nets, report.kind));
        }
    }
    for file in files.filter(|file| file.target != Target::Stdout) {
        text += &format!("wrote {}\n", file.path.display());
    }
    text
}

fn activities(heading: &str, nets: &[(String, Net)], kind: Kind) -> String {
    let figure = |value: f64, error: f64| match kind {
        Kind::Sampled => format!("{value:.6} ± {error:.6}"),
        _ => format!("{value:.6}"),
    };
    let mut rows = vec![[heading, "p1", "alpha", "alpha − 2p(1−p)"].map(str::to_owned).to_vec()];
    rows.extend(nets.iter().map(|(name, net)| {
        vec![
            name.escape_debug().to_string(),
            figure(net.p1, net.p1_error),
            figure(net.alpha, net.alpha_error),
            format!("{:+.6}", net.deviation).replace("-0.000000", "+0.000000"),
        ]
    }));
    table::render(&rows, &[0])
}

pub fn warnings(report: &Report) -> Vec<String> {
    let Some(sampling) = &report.sampling else { return Vec::new() };
    let (first, end) = (sampling.cycles, 2 * u64::from(sampling.cycles));
    let mut warnings = vec![format!(
        "the chain is too large to solve, so the activity is sampled from cycle {first} to {end} and misses \
         anything slower"
    )];
    if !sampling.settled {
        warnings.push("the activity was still drifting; raise --cycles".to_owned());
    }
    if !report.never_halts {
        warnings
            .push("no run was found to halt, but it is not proved that the machine never does".to_owned());
    }
    warnings
}

pub fn refusal(refusal: &Refusal, flip_flops: &[String]) -> String {
    let Refusal::Halts(Halt { state, likelihood }) = refusal else {
        return "it has no flip-flops, so it is no state machine; `renesis analyze` gives the activity of \
                combinational logic"
            .to_owned();
    };
    let assign = |(name, &value): (&String, &bool)| format!("{}={}", name.escape_debug(), u8::from(value));
    let state = flip_flops.iter().zip(state).map(assign).collect::<Vec<_>>().join(" ");
    let chance = match *likelihood {
        Likelihood::Solved { probability, others, total, error } => {
            let accuracy = if error == 0.0 { "exact".to_owned() } else { format!("within {error:.1e}") };
            let mut text = format!("it ends there with probability {} ({accuracy})", rounded(probability));
            if others > 0 {
                text += &format!(", and in one of {} such states with {}", others + 1, rounded(total));
            }
            text
        }
        Likelihood::Sampled { halted, runs, cycles } => {
            format!("it can be reached, and {halted} of {runs} sampled runs had halted after {cycles} cycles")
        }
    };
    format!(
        "the machine halts: no input leaves the state {state}; {chance}. A long-run average would describe a \
         stopped machine"
    )
}

fn rounded(probability: f64) -> String {
    match probability < 1e-3 {
        true => format!("{probability:.3e}"),
        false => ((probability * 1e6).round() / 1e6).to_string(),
    }
}
