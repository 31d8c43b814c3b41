//! `--entropy`: the Rényi entropies of the outputs, what is erased, and the garbage bound.

use renesis_analysis::entropy::{Figure, entropy};
use renesis_report::json::analysis::{Entropy, EntropyFigures};

use super::subject::{Findings, Subject};
use crate::table;

const BOLTZMANN_J_PER_K: f64 = 1.380_649e-23;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Entropy")]
pub struct EntropyOptions {
    /// Give the Rényi entropies of the outputs, the erased bits, their Landauer cost and the garbage bound
    #[arg(long)]
    entropy: bool,
    /// The temperature of the Landauer cost
    #[arg(long, value_name = "KELVIN", default_value = "300", requires = "entropy")]
    #[arg(value_parser = kelvin, allow_negative_numbers = true)]
    temperature: f64,
}

fn kelvin(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('K').unwrap_or(text).trim().parse::<f64>().ok();
    number.filter(|&kelvin| kelvin.is_normal() && kelvin > 0.0).ok_or("expected kelvins above 0, such as 300")
}

impl EntropyOptions {
    pub(super) fn run(&self, subject: &Subject, findings: &mut Findings) {
        if !self.entropy {
            return;
        }
        let found = entropy(&subject.design.logic, subject.drives);
        let erased = found.erased_bits();
        let landauer = erased.scaled(BOLTZMANN_J_PER_K * self.temperature * std::f64::consts::LN_2);
        let [least, most] = found.garbage_bound;
        let bits: fn(f64) -> String = |value| format!("{value:.6}");
        let small: fn(f64) -> String = |value| format!("{value:.6e}");
        let landauer_label = format!("Landauer cost at {} K, J", self.temperature);
        let collisions = found.collision_probability();
        let garbage = Figure { lower: least as f64, upper: most as f64, estimate: None };
        let rows = [
            row("H0, bits", &found.h0, bits),
            row("H1, bits", &found.h1, bits),
            row("H2, bits", &found.h2, bits),
            row("Hinf, bits", &found.hinf, bits),
            row("collision probability", &collisions, small),
            row("erased bits", &erased, bits),
            row(&landauer_label, &landauer, small),
            row("garbage bound, lines", &garbage, |lines| lines.to_string()),
        ];
        let methods = found.methods.iter().map(|(method, &groups)| (method.name(), groups));
        findings.report.entropy = Some(Entropy {
            exact: EntropyFigures {
                h0: found.h0.exact(),
                h1: found.h1.exact(),
                h2: found.h2.exact(),
                hinf: found.hinf.exact(),
                collision_probability: collisions.exact(),
                erased_bits: erased.exact(),
                landauer_j: landauer.exact(),
                garbage_bound: (least == most).then_some(least),
            },
            input_bits: found.input_bits,
            temperature_k: self.temperature,
            methods: methods.clone().collect(),
            figures: EntropyFigures {
                h0: found.h0.into(),
                h1: found.h1.into(),
                h2: found.h2.into(),
                hinf: found.hinf.into(),
                collision_probability: collisions.into(),
                erased_bits: erased.into(),
                landauer_j: landauer.into(),
                garbage_bound: garbage.into(),
            },
        });

        let mut summary =
            format!("Entropy of the outputs, from {:.6} bits at the inputs\n", found.input_bits);
        summary += &table::render(&rows, &[0, 1, 2]);
        let methods: Vec<String> = methods.map(|(name, groups)| format!("{groups} by {name}")).collect();
        if !methods.is_empty() {
            summary += &format!("Independent groups of outputs: {}\n", methods.join(", "));
        }
        if subject.drives.iter().any(|drive| drive.p1() != 0.5) {
            summary +=
                "The entropies follow the workload's p1. The garbage bound counts all input vectors.\n";
        }
        findings.summaries.push(summary);
    }
}

fn row(label: &str, figure: &Figure, show: fn(f64) -> String) -> Vec<String> {
    let interval = format!("{} to {}", show(figure.lower), show(figure.upper));
    let (value, status) = match (figure.exact(), figure.estimate) {
        (Some(value), _) => (show(value), "exact".to_owned()),
        (None, None) => (interval, "bounded".to_owned()),
        (None, Some(sampled)) => {
            let (value, error) = (show(sampled.value), sampled.standard_error);
            (interval, format!("bounded; sampled {value}, standard error {error:.1e}"))
        }
    };
    vec![format!("  {label}"), value, status]
}
