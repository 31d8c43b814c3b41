//! Proving and billing a saved network against its source.

use std::collections::HashMap;
use std::path::PathBuf;

use clap::Args;
use renesis_circuit::{Process, built};
use renesis_map::Verification;
use renesis_net::{Design, Lit, Logic, Mapped};
use renesis_report::json;
use renesis_report::json::mapping::{Figures, ModuleReport, Report};

use crate::error::Error;
use crate::options::parse_cap;
use crate::single_report::SingleReport;
use crate::source::{Source, saved_family};
use crate::staging::Written;
use crate::summary;
use crate::terminal;

#[derive(Args, Clone, Debug)]
struct CheckOptions {
    /// The mapped network, as `map` writes it
    #[arg(value_name = "MAPPED.tgn")]
    mapped: PathBuf,

    /// Bill with this family or record [default: the family that the file names]
    #[arg(long, value_name = "NAME|FILE")]
    family: Option<String>,

    /// Fail if any gate has more switches in series [default: no limit]
    #[arg(long, value_name = "N", value_parser = parse_cap, allow_negative_numbers = true)]
    cap: Option<u8>,

    /// Write the counts, the energy bill and the result of the proof as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(mut_arg("path", |source| source.long("spec").value_name("SOURCE")))]
pub struct Arguments {
    #[command(flatten)]
    options: CheckOptions,
    #[command(flatten)]
    source: Source,
}

pub fn run(Arguments { options, source }: Arguments) -> Result<(), Error> {
    let (written, warnings) = check(&options, source.files(), &source.read()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

/// Checks the network against `design`, which was read from `sources`. Also returns any warnings.
fn check(
    options: &CheckOptions,
    sources: Vec<PathBuf>,
    design: &Design,
) -> Result<(Written, Vec<String>), Error> {
    let inputs =
        sources.into_iter().chain([options.mapped.clone()]).chain(options.family.iter().map(PathBuf::from));
    let report_file = SingleReport::new(options.report.as_deref(), inputs.collect())?;
    let mapped = renesis_io::read_tgn(&options.mapped)?;
    let failure = |cause: String| Error::Check { path: options.mapped.clone(), cause };
    let family = saved_family(&options.mapped, &mapped, options.family.as_deref())?;
    let depth = mapped.series_depth();
    if let Some(cap) = options.cap.filter(|&cap| depth > cap.into()) {
        return Err(failure(format!("a gate has {depth} switches in series, over the cap of {cap}")));
    }
    let mut warnings = Vec::new();
    if mapped.clocking != family.topology.clocking() {
        warnings.push(format!("family `{}` does not work with {} clocking", family.name, mapped.clocking));
    }
    let logic = in_port_order(design, &mapped, &mut warnings).map_err(failure)?;
    let outcome = renesis_map::audit(&logic, mapped, &family).map_err(|fault| failure(fault.to_string()))?;
    if outcome.verification != Verification::Proved {
        warnings.push(format!("the proof is incomplete: {}", outcome.verification));
    }
    let module = ModuleReport {
        name: &design.interface.module,
        instances: 1,
        inputs: logic.input_count(),
        outputs: logic.outputs().len(),
        figures: Figures::new(&outcome, &family, &built(&outcome.mapped, &family, &Process::generic())),
        workload: None,
        deck: None,
    };
    let report = Report::of_saved(
        &family,
        outcome.mapped.clocking,
        options.cap.map_or(depth, usize::from),
        vec![module],
    );
    Ok((
        report_file
            .write(|| json::text(&report), summary::render(&report, options.report.as_deref().into_iter()))?,
        warnings,
    ))
}

/// The source's logic with its ports in the order of the mapped network's.
fn in_port_order(design: &Design, mapped: &Mapped, warnings: &mut Vec<String>) -> Result<Logic, String> {
    let (ours, theirs) = (&design.interface, &mapped.interface);
    let inputs = positions("inputs", &ours.inputs, &theirs.inputs, warnings)?;
    let outputs = positions("outputs", &theirs.outputs, &ours.outputs, warnings)?;
    let (source, mut logic) = (&design.logic, Logic::new(inputs.len()));
    let mut images: Vec<Lit> =
        [Lit::FALSE].into_iter().chain(inputs.iter().map(|&place| logic.input(place))).collect();
    for &gate in &source.nodes()[source.gates()] {
        images.push(logic.copy_gate(gate, &images));
    }
    outputs.iter().for_each(|&place| logic.push_output(source.outputs()[place].translate(&images)));
    Ok(logic)
}

/// Where each of `names` stands in `among`: by name if both have the same names, and else by position.
fn positions(
    ports: &str,
    names: &[String],
    among: &[String],
    warnings: &mut Vec<String>,
) -> Result<Vec<usize>, String> {
    if names.len() != among.len() {
        let (few, many) = (names.len().min(among.len()), names.len().max(among.len()));
        return Err(format!(
            "the network and its source differ in their number of {ports}: {few} and {many}"
        ));
    }
    let places: HashMap<&String, usize> = among.iter().zip(0..).collect();
    Ok(names.iter().map(|name| places.get(name).copied()).collect::<Option<_>>().unwrap_or_else(|| {
        warnings
            .push(format!("the {ports} have other names than the source's, so they are matched by position"));
        (0..names.len()).collect()
    }))
}
