//! `pitm`: the long-run statistics of a sequential netlist.

mod summary;

use std::collections::HashSet;
use std::path::PathBuf;

use renesis_analysis::pitm::{Options, Statistics, statistics};
use renesis_net::{Design, Drive};
use renesis_report::json::{self, pitm::Report};

use crate::destination::{Destination, Target};
use crate::error::Error;
use crate::source::Source;
use crate::staging::{self, Written};
use crate::terminal;

#[derive(clap::Args, Clone, Debug)]
struct PitmOptions {
    /// The probability that an input, or each bit of a bus, is 1; a bare P is for all others. Repeatable [default: 0.5]
    #[arg(long, value_name = "[NAME=]P", value_parser = parse_bias, allow_negative_numbers = true)]
    p1: Vec<Bias>,

    /// Write the activity of the inputs, flip-flops and outputs as SAIF, which `map --saif` reads
    #[arg(long, value_name = "FILE")]
    saif: Option<PathBuf>,

    /// Write every figure as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Solve for the law of at most this many reachable states, and simulate a larger machine
    #[arg(long, value_name = "N", default_value_t = 1 << 20)]
    max_states: usize,

    /// The cycles that each simulated run measures, after as many to warm up
    #[arg(long, value_name = "N", default_value_t = 1 << 15, value_parser = clap::value_parser!(u32).range(2..))]
    cycles: u32,

    /// The seed of the simulation
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: PitmOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) = pitm(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

#[derive(Clone, Debug)]
struct Bias {
    name: Option<String>,
    p1: f64,
}

fn parse_bias(text: &str) -> Result<Bias, String> {
    let (name, number) = text.rsplit_once('=').map_or((None, text), |(name, number)| (Some(name), number));
    match number.parse::<f64>() {
        Ok(p1) if (0.0..=1.0).contains(&p1) => Ok(Bias { name: name.map(str::to_owned), p1: p1.abs() }),
        _ => Err("expected a probability from 0 to 1, as in 0.25 or reset=0.01".to_owned()),
    }
}

/// Analyses `design`, which was read from `sources`. Also returns any warnings.
fn pitm(
    options: &PitmOptions,
    sources: Vec<PathBuf>,
    design: &Design,
) -> Result<(Written, Vec<String>), Error> {
    let resolve = |path: &Option<PathBuf>| path.as_deref().map(Destination::resolve).transpose();
    let (report_file, saif_file) = (resolve(&options.report)?, resolve(&options.saif)?);
    Destination::check_distinct(report_file.iter().chain(&saif_file), &sources)?;
    let on_stdout = report_file.iter().chain(&saif_file).filter(|file| file.target == Target::Stdout).count();
    if on_stdout > 1 {
        return Err(Error::Usage("--report and --saif cannot both go to standard output".to_owned()));
    }
    let p1 = input_probabilities(&options.p1, design)?;
    let limits = Options { max_states: options.max_states, cycles: options.cycles, seed: options.seed };
    let found = statistics(design, &p1, &limits).map_err(|refusal| Error::Analysis {
        module: design.interface.module.clone(),
        cause: summary::refusal(&refusal, &design.interface.inputs[p1.len()..]),
    })?;
    let report = Report::new(design, &p1, &limits, &found);
    let mut files = Vec::new();
    files.extend(report_file.map(|file| (file, json::text(&report))));
    files.extend(saif_file.map(|file| (file, saif(design, &p1, &found))));
    let summary = summary::render(&report, files.iter().map(|(file, _)| file));
    Ok((staging::write_all(&files, summary)?, summary::warnings(&report)))
}

/// For each real input. A named bias overrides a bare one, and a later one an earlier.
fn input_probabilities(biases: &[Bias], design: &Design) -> Result<Vec<f64>, Error> {
    let interface = &design.interface;
    let (inputs, flip_flops) = interface.inputs.split_at(interface.inputs.len() - design.registers.len());
    let default = biases.iter().rfind(|bias| bias.name.is_none()).map_or(0.5, |bias| bias.p1);
    let mut probabilities = vec![default; inputs.len()];
    for Bias { name, p1 } in biases {
        let Some(name) = name else { continue };
        let is_bit = |input: &str| {
            let index = input.strip_prefix(name).and_then(|rest| rest.strip_prefix('[')?.strip_suffix(']'));
            index.is_some_and(|index| index.parse::<i64>().is_ok())
        };
        let places: Vec<usize> = match inputs.iter().position(|input| input == name) {
            Some(place) => vec![place],
            None => (0..inputs.len()).filter(|&place| is_bit(&inputs[place])).collect(),
        };
        if places.is_empty() {
            let what = if flip_flops.contains(name) { "a flip-flop, not an input," } else { "not an input" };
            let (name, module) = (name.escape_debug(), interface.module.escape_debug());
            return Err(Error::Usage(format!("--p1: `{name}` is {what} of module `{module}`")));
        }
        places.into_iter().for_each(|place| probabilities[place] = *p1);
    }
    Ok(probabilities)
}

fn saif(design: &Design, p1: &[f64], found: &Statistics) -> String {
    let interface = &design.interface;
    let inputs = p1.iter().map(|&p1| Drive::new(p1, 2.0 * p1 * (1.0 - p1)).expect("p1 is a probability"));
    let drives = inputs.chain(found.flip_flops.iter().chain(&found.outputs).map(|activity| activity.drive));
    // An output may bear the name of an input or a flip-flop.
    let mut named = HashSet::new();
    let nets = interface.inputs.iter().chain(&interface.outputs).cloned().zip(drives);
    let nets: Vec<(String, Drive)> = nets.filter(|(name, _)| named.insert(name.clone())).collect();
    renesis_io::write_saif(&interface.module, &nets)
}
