//! `--entropy`: the Rényi entropies of the outputs, what is erased, and the garbage bound.

use renesis_analysis::entropy::{Figure, entropy};
use serde_json::{Map, Value, json};

use super::{Error, Section, Subject};
use crate::driver::table;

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
    pub(super) fn run(&self, subject: &Subject) -> Result<Option<Section>, Error> {
        if !self.entropy {
            return Ok(None);
        }
        let found = entropy(&subject.design.logic, subject.drives);
        let erased = found.erased_bits();
        let landauer = erased.scaled(BOLTZMANN_J_PER_K * self.temperature * std::f64::consts::LN_2);
        let [least, most] = found.garbage_bound;
        let bits: fn(f64) -> String = |value| format!("{value:.6}");
        let small: fn(f64) -> String = |value| format!("{value:.6e}");
        let landauer_label = format!("Landauer cost at {} K, J", self.temperature);
        let figures = [
            ("h0", "H0, bits", found.h0, bits),
            ("h1", "H1, bits", found.h1, bits),
            ("h2", "H2, bits", found.h2, bits),
            ("hinf", "Hinf, bits", found.hinf, bits),
            ("collision_probability", "collision probability", found.collision_probability(), small),
            ("erased_bits", "erased bits", erased, bits),
            ("landauer_j", &landauer_label, landauer, small),
        ];
        let (mut report, mut details, mut rows) = (Map::new(), Map::new(), Vec::new());
        for (field, label, figure, show) in figures {
            report.insert(field.to_owned(), json!(figure.exact()));
            details.insert(field.to_owned(), detail(&figure));
            rows.push(row(label, &figure, show));
        }
        let garbage = Figure { lower: least as f64, upper: most as f64, estimate: None };
        rows.push(row("garbage bound, lines", &garbage, |lines| lines.to_string()));
        details.insert("garbage_bound".to_owned(), detail(&garbage));
        let methods = found.methods.iter().map(|(method, &groups)| (method.name(), groups));
        let further = [
            ("garbage_bound", json!((least == most).then_some(least))),
            ("input_bits", json!(found.input_bits)),
            ("temperature_k", json!(self.temperature)),
            ("methods", methods.clone().collect()),
            ("figures", details.into()),
        ];
        report.extend(further.map(|(field, value)| (field.to_owned(), value)));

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
        Ok(Some(Section { fields: vec![("entropy", report.into())], summary, warnings: Vec::new() }))
    }
}

fn detail(figure: &Figure) -> Value {
    let estimate = figure.estimate.filter(|_| figure.exact().is_none());
    let status = match (figure.exact(), estimate) {
        (Some(_), _) => "exact",
        (None, Some(_)) => "sampled",
        (None, None) => "bounded",
    };
    json!({
        "status": status,
        "lower": figure.lower,
        "upper": figure.upper,
        "estimate": estimate.map(|estimate| estimate.value),
        "standard_error": estimate.map(|estimate| estimate.standard_error),
    })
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
