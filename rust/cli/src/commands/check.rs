//! Proving and billing a saved network against its source.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use clap::Args;
use renesis_circuit::{Process, built};
use renesis_io::Sequential;
use renesis_map::Verification;
use renesis_net::{Design, Lit, Logic, Machine, Mapped, Storage, SystemClock};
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
    let (written, warnings) = check(&options, source.files(), &source.read_sequential()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

/// Checks the network against `design`, which was read from `sources`. Also returns any warnings.
fn check(
    options: &CheckOptions,
    sources: Vec<PathBuf>,
    source: &Sequential,
) -> Result<(Written, Vec<String>), Error> {
    let design = &source.design;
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
    let outcome = match machine_of(design, &mapped) {
        Some(mut machine) => {
            machine.design.logic =
                in_port_order(&machine.design, machine.design.registers.len(), &mapped, &mut warnings)
                    .map_err(failure)?;
            let unknown = |name: String| {
                failure(format!(
                    "the source has no register `{}` with that initial value",
                    name.escape_debug()
                ))
            };
            renesis_map::audit_machine(&machine, mapped, &family).map_err(unknown)?
        }
        None if mapped.state().is_some() => {
            return Err(failure("the network has a state, and its source has none".to_owned()));
        }
        None => renesis_map::audit(
            &in_port_order(design, 0, &mapped, &mut warnings).map_err(failure)?,
            mapped,
            &family,
        ),
    };
    let outcome = outcome.map_err(|fault| failure(fault.to_string()))?;
    if outcome.verification != Verification::Proved {
        warnings.push(format!("the proof is incomplete: {}", outcome.verification));
    }
    let module = ModuleReport {
        name: &design.interface.module,
        instances: 1,
        inputs: outcome.mapped.port_count(),
        outputs: outcome.mapped.outputs.len(),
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

/// The source as a machine of the kind that `mapped` is. A register that is a port there stays one.
fn machine_of(design: &Design, mapped: &Mapped) -> Option<Machine> {
    let (state, ports) = (mapped.state()?, &mapped.interface.inputs[..mapped.port_count()]);
    let (names, ports) = (&design.interface.inputs, ports.iter().collect::<HashSet<_>>());
    let staying = (0..design.registers.len())
        .filter(|&index| ports.contains(&names[design.registers[index].state_input]));
    let clock = state.clock.and_then(|clock| {
        Some(SystemClock {
            input: names.iter().position(|name| *name == mapped.interface.inputs[clock.input])?,
            ..clock
        })
    });
    Machine::new(design, state.mode, &Storage { clock, staying: staying.collect(), ..Storage::default() })
}

/// The source's logic with its ports in the order of the mapped network's. Those of its last `registers` stay last.
fn in_port_order(
    design: &Design,
    registers: usize,
    mapped: &Mapped,
    warnings: &mut Vec<String>,
) -> Result<Logic, String> {
    let (ours, theirs, source) = (&design.interface, &mapped.interface, &design.logic);
    let [own_inputs, own_outputs] =
        [&ours.inputs, &ours.outputs].map(|names| &names[..names.len() - registers]);
    let mut inputs = positions("inputs", own_inputs, &theirs.inputs[..mapped.port_count()], warnings)?;
    let mut outputs = positions("outputs", &theirs.outputs, own_outputs, warnings)?;
    inputs.extend(inputs.len()..ours.inputs.len());
    outputs.extend(outputs.len()..ours.outputs.len());
    let mut logic = Logic::new(inputs.len());
    let inputs: Vec<Lit> = inputs.iter().map(|&place| logic.input(place)).collect();
    let images = logic.embed(source, inputs);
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
