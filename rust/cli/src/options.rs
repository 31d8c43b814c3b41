//! The options, in groups that subcommands combine. Their doc comments are the help text of both the
//! command and the pass, so they never spell an option with its dashes.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use renesis_io::{ReadError, StandardCells};
use renesis_map::{Accept, Effort, Goal, Params, Pass, read_cells};
use renesis_net::Clocking;
use renesis_report::Output;
use renesis_tech::{Family, MAX_CAP, MIN_CAP};

use crate::bench::{DeviceOptions, TimingOptions};
use crate::error::Error;
use crate::generator::GeneratorOptions;
use crate::state::StateOptions;
use crate::time::parse_limit;
use crate::values::{count_in, number_in, one_of};
use crate::workload::WorkloadOptions;

const EFFORTS: [(&str, Effort); 3] =
    [("low", Effort::Low), ("default", Effort::Default), ("high", Effort::High)];
const RULES: [(&str, Accept); 2] = [("objective", Accept::Objective), ("dominance", Accept::Dominance)];
const GOALS: [(&str, Goal); 2] = [("bill", Goal::Bill), ("activity", Goal::Activity)];
const DEFAULT_FAMILY: &str = "tgate";
const MAX_THREADS: usize = 1024;
const MAX_INPUT_WEIGHT: f64 = 100.0;

// Every option that `renesis map`, the pass and the C library share.
#[derive(Args, Clone, Debug)]
pub struct MapOptions {
    #[command(flatten)]
    pub(crate) circuit: CircuitOptions,
    #[command(flatten)]
    pub(crate) state: StateOptions,
    #[command(flatten)]
    pub(crate) devices: DeviceOptions,
    #[command(flatten)]
    pub(crate) timing: TimingOptions,
    #[command(flatten)]
    pub(crate) generator: GeneratorOptions,
    #[command(flatten)]
    pub(crate) outputs: OutputOptions,
    #[command(flatten)]
    pub(crate) search: SearchOptions,
    #[command(flatten)]
    pub(crate) workload: WorkloadOptions,
}

#[derive(Args, Clone, Debug)]
pub struct LibraryOptions {
    /// A Liberty library, gzipped or not, that tells what the standard cells in the design do. Give it once
    /// for each library
    #[arg(long, value_name = "FILE")]
    pub lib: Vec<PathBuf>,
}

impl LibraryOptions {
    pub fn read(&self) -> Result<StandardCells, ReadError> {
        StandardCells::read(&self.lib)
    }
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Circuit")]
pub struct CircuitOptions {
    #[arg(long, value_name = "NAME|FILE", help = family_help())]
    pub family: Option<String>,

    /// How the power clocks sequence the gates. The default is what makes the family work. Choose
    /// unbalanced only to compare with published figures: it has no relay buffers, and does not work
    #[arg(long, value_name = "SCHEME", value_parser = clocking_parser())]
    pub clocking: Option<Clocking>,

    /// The most switches in series in a gate, at least 2 [default: from the family]
    #[arg(long, value_name = "N", value_parser = parse_cap, allow_negative_numbers = true)]
    pub cap: Option<u8>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Search")]
pub struct SearchOptions {
    /// How hard to search: low covers the logic as it is given, default also restructures it, and high
    /// searches much longer
    #[arg(long, value_name = "LEVEL", default_value = "default", value_parser = one_of(&EFFORTS))]
    pub effort: Effort,

    /// The re-synthesis passes to run after the search, in order and separated by commas: davio, elim, prefix,
    /// linwin, mowin and bdec; or all, or none [default: those that pay at this effort]
    #[arg(long, value_name = "LIST", value_parser = parse_passes)]
    pub passes: Option<PassList>,

    /// What the result of such a pass must do to be kept: lower the objective, or, by the paper's rule of
    /// dominance, also raise neither T1 nor T2
    #[arg(long, value_name = "RULE", default_value = "objective", value_parser = one_of(&RULES))]
    pub accept: Accept,

    /// What to minimise: the bill, or the bill with each signal weighted by its toggle rate under the workload
    #[arg(long, value_name = "GOAL", default_value = "bill", value_parser = one_of(&GOALS))]
    pub cover: Goal,

    /// Use only the cells of a fixed library, as a layout flow needs: basic, or the path of a library
    /// [default: any switch network]
    #[arg(long, value_name = "NAME|FILE")]
    pub cells: Option<String>,

    /// Stop searching after this time in all, such as 30 (seconds), 500ms, 2min or 1h, and keep the best
    /// network so far. A first cover and the proof are always finished [default: no limit]
    #[arg(long, value_name = "TIME", value_parser = parse_limit, allow_hyphen_values = true)]
    pub time_limit: Option<Duration>,

    /// Minimise t2_pj + W * input_pj: 0 ignores the load on the inputs, 1 minimises the total
    /// [default: 0.25, or 1 for a cover by activity]
    #[arg(long, value_name = "W", value_parser = number_in(0.0..=MAX_INPUT_WEIGHT), allow_negative_numbers = true)]
    pub input_weight: Option<f64>,

    /// Worker threads; the result is the same for any number [default: one per core]
    #[arg(long, value_name = "N", value_parser = count_in(1..=MAX_THREADS), allow_negative_numbers = true)]
    pub threads: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct PassList(Vec<Pass>);

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Outputs")]
pub struct OutputOptions {
    /// Write the mapped switch networks as text
    #[arg(long, value_name = "FILE")]
    tgn: Option<PathBuf>,

    /// Write a self-contained dual-rail Verilog netlist
    #[arg(long, value_name = "FILE")]
    verilog: Option<PathBuf>,

    /// Write a transistor-level deck that checks itself: `ngspice -b FILE` prints PASS or FAIL
    #[arg(long, value_name = "FILE")]
    spice: Option<PathBuf>,

    /// Write the counts, the energy bill and the result of the proof as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Write the dual-rail modules alone, as Verilog without cell bodies, wrappers or flip-flops
    #[arg(long, value_name = "FILE")]
    structural: Option<PathBuf>,

    /// Write the cells of the netlist as a Liberty library, with pin capacitances from the family record
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,

    /// Write the power clocks and the timing of the ports as SDC constraints on the dual-rail module
    #[arg(long, value_name = "FILE")]
    sdc: Option<PathBuf>,

    /// Write a Verilog testbench with phase-accurate cells. Compiled before the netlist, it prints PASS or FAIL
    #[arg(long, value_name = "FILE")]
    testbench: Option<PathBuf>,

    /// Write a self-contained page: where the energy goes, the costliest gates, the clocks and the receipts
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write the graph of the mapped gates for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,

    /// Write the rival that a rate is compared with: static CMOS at its lowest supply, as a deck that checks itself
    #[arg(long, value_name = "FILE", requires = "rate")]
    rival: Option<PathBuf>,

    /// Write the controller that times the generator's switches, as synthesisable Verilog
    #[arg(long, value_name = "FILE", requires = "generator")]
    controller: Option<PathBuf>,
}

impl CircuitOptions {
    /// The record that `family` was read from, unless it ships.
    pub fn files(&self, family: &Family) -> Vec<PathBuf> {
        self.family.iter().filter(|given| **given != family.name).map(PathBuf::from).collect()
    }

    /// The family, and the mapper's parameters for it.
    pub fn resolve(&self, search: &SearchOptions) -> Result<(Family, Params), Error> {
        let family = Family::load(self.family.as_deref().unwrap_or(DEFAULT_FAMILY))?;
        let mut params = Params::new(&family);
        let working = params.clocking;
        params.clocking = self.clocking.unwrap_or(working);
        params.cap = self.cap.unwrap_or(params.cap);
        // A workload is about the inputs, so a cover that follows it does not discount them.
        let usual_weight = if search.cover == Goal::Activity { 1.0 } else { params.input_weight };
        params.input_weight = search.input_weight.unwrap_or(usual_weight);
        params.cells = search.cells.as_deref().map(read_cells).transpose()?;
        params.effort = search.effort;
        params.passes = search.passes.clone().map(|PassList(passes)| passes);
        params.accept = search.accept;
        params.goal = search.cover;
        let reason = match params.clocking {
            Clocking::Pipelined if working != Clocking::Pipelined => {
                "its gates have no latch to hold a value"
            }
            Clocking::Retractile if working != Clocking::Retractile => "its gates latch on fixed phases",
            _ => return Ok((family, params)),
        };
        let (name, asked) = (&family.name, params.clocking);
        Err(Error::Usage(format!("family `{name}` cannot use {asked} clocking: {reason}; choose {working}")))
    }
}

impl SearchOptions {
    /// The files that the search reads, which no output may replace.
    pub fn files(&self) -> Vec<PathBuf> {
        self.cells.iter().filter(|cells| *cells != "basic").map(PathBuf::from).collect()
    }
}

impl OutputOptions {
    /// The files that were asked for, in the order in which they are written.
    pub fn files(&self) -> Vec<(Output, &Path)> {
        let OutputOptions {
            tgn,
            verilog,
            spice,
            report,
            structural,
            liberty,
            sdc,
            testbench,
            html,
            dot,
            rival,
            controller,
        } = self;
        let paths = [
            (Output::Tgn, tgn),
            (Output::Verilog, verilog),
            (Output::Spice, spice),
            (Output::Report, report),
            (Output::Structural, structural),
            (Output::Liberty, liberty),
            (Output::Sdc, sdc),
            (Output::Testbench, testbench),
            (Output::Html, html),
            (Output::Dot, dot),
            (Output::Rival, rival),
            (Output::Controller, controller),
        ];
        paths.into_iter().filter_map(|(output, path)| Some((output, path.as_deref()?))).collect()
    }

    pub fn has_any(&self, outputs: &[Output]) -> bool {
        self.files().iter().any(|(output, _)| outputs.contains(output))
    }
}

/// Clap's first paragraph, which names the cause, on one line. The rest is about the command's usage.
pub fn usage_error(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines: Vec<&str> = text.lines().map(str::trim).take_while(|line| !line.is_empty()).collect();
    lines.join(" ").trim_start_matches("error: ").to_owned()
}

fn family_help() -> String {
    let names: Vec<String> = Family::built_in().into_iter().map(|family| family.name).collect();
    format!(
        "The logic family: {}, or the path of a family record [default: {DEFAULT_FAMILY}]",
        names.join(", ")
    )
}

fn clocking_parser() -> impl TypedValueParser<Value = Clocking> {
    PossibleValuesParser::new(Clocking::ALL.map(Clocking::name))
        .map(|name| Clocking::from_name(&name).expect("only listed names pass"))
}

fn parse_passes(text: &str) -> Result<PassList, String> {
    let named = |name: &str| {
        Pass::all().iter().copied().find(|pass| pass.name() == name.trim()).ok_or_else(|| {
            let known: Vec<&str> = Pass::all().iter().map(|pass| pass.name()).collect();
            format!(
                "`{}` is no pass; list some of {}, or give all or none alone",
                name.escape_debug(),
                known.join(", ")
            )
        })
    };
    Ok(PassList(match text {
        "none" => Vec::new(),
        "all" => Pass::all().to_vec(),
        _ => text.split(',').map(named).collect::<Result<_, _>>()?,
    }))
}

pub(crate) fn parse_cap(text: &str) -> Result<u8, String> {
    let cap = text.parse().ok().filter(|cap| (MIN_CAP..=MAX_CAP).contains(cap));
    cap.ok_or_else(|| format!("the series cap must be at least {MIN_CAP} and at most {MAX_CAP} switches"))
}
