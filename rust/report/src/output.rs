//! The kinds of file that a mapping has, and the writer of each.

use renesis_circuit::{Corner, DeckError, DeckParams, DeviceError, PredictError, Shape, Timing};
use renesis_export::{Bench, VerilogFile, controller, liberty, sdc, testbench, write_verilog};
use renesis_io::{Conditions, write_tgn_for};
use renesis_tech::NOMINAL_CELSIUS;

use crate::run::{Module, Run};
use crate::{dot, html, json};

/// A kind of file. Its name is that of the option of `renesis map` that writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Output {
    /// The switch networks as text.
    Tgn,
    /// A self-contained dual-rail netlist.
    Verilog,
    /// A transistor-level deck that checks itself.
    Spice,
    /// The counts, the bill and the result of the proof, as JSON.
    Report,
    /// The dual-rail modules alone, without cell bodies or wrappers.
    Structural,
    /// The cells of the netlist.
    Liberty,
    /// The power clocks and the timing of the ports.
    Sdc,
    /// A Verilog testbench with phase-accurate cells.
    Testbench,
    /// A self-contained page.
    Html,
    /// The graph of the gates, for Graphviz.
    Dot,
    /// The rival in static CMOS at its lowest supply, as a deck that checks itself. It needs a rate.
    Rival,
    /// The controller of the generator, as Verilog. It needs a rate and a generator.
    Controller,
}

/// Why a file cannot be made. Displays as a whole message.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    /// The circuit of `module` cannot be built, timed or tested as asked.
    #[error("module `{module}`: {cause}")]
    Deck { module: String, cause: DeckError },
    #[error(transparent)]
    Devices(DeviceError),
    #[error("module `{module}` has no rival: {}", if *has_rate { "no static CMOS meets the rate" } else { "that needs a rate" })]
    NoRival { module: String, has_rate: bool },
    #[error("module `{module}` has no controller: that needs a rate and a generator")]
    NoController { module: String },
}

impl OutputError {
    #[doc(hidden)]
    pub fn predicting(module: &str) -> impl FnOnce(PredictError) -> OutputError {
        move |error| match error {
            PredictError::Deck(cause) => OutputError::Deck { module: module.to_owned(), cause },
            PredictError::Devices(cause) => OutputError::Devices(cause),
        }
    }
}

impl Output {
    pub const ALL: &[Output] = &[
        Output::Tgn,
        Output::Verilog,
        Output::Spice,
        Output::Report,
        Output::Structural,
        Output::Liberty,
        Output::Sdc,
        Output::Testbench,
        Output::Html,
        Output::Dot,
        Output::Rival,
        Output::Controller,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Output::Tgn => "tgn",
            Output::Verilog => "verilog",
            Output::Spice => "spice",
            Output::Report => "report",
            Output::Structural => "structural",
            Output::Liberty => "liberty",
            Output::Sdc => "sdc",
            Output::Testbench => "testbench",
            Output::Html => "html",
            Output::Dot => "dot",
            Output::Rival => "rival",
            Output::Controller => "controller",
        }
    }

    pub fn from_name(name: &str) -> Option<Output> {
        Output::ALL.iter().copied().find(|output| output.name() == name)
    }
}

/// Whether the format holds one network, so that each module has a file of its own.
pub fn is_per_module(output: Output) -> bool {
    matches!(output, Output::Tgn | Output::Spice | Output::Sdc | Output::Dot | Output::Rival)
}

/// One text, or one for each module. All of them name cells and ports as the Verilog netlist does.
pub fn render(run: &Run, output: Output) -> Result<Vec<String>, OutputError> {
    let (family, networks) = (&run.family, run.networks());
    let netlist = || VerilogFile::new(&networks, family);
    Ok(match output {
        Output::Tgn => networks
            .iter()
            .map(|mapped| write_tgn_for(mapped, family, &conditions(&run.deck_params)))
            .collect(),
        Output::Verilog => vec![write_verilog(&networks, family)],
        Output::Spice => for_each_module(run, |run, module| Ok(run.deck(module)?.text))?,
        Output::Report => vec![json::text(&run.report())],
        Output::Structural => vec![netlist().structural()],
        Output::Liberty => vec![liberty(&netlist(), run.params.clocking, &run.deck_params.process)],
        Output::Sdc => {
            let (netlist, timings) = (netlist(), for_each_module(run, timing)?);
            timings.iter().enumerate().map(|(position, timing)| sdc(&netlist, position, timing)).collect()
        }
        Output::Testbench => vec![testbench(&mut netlist(), &for_each_module(run, bench)?)],
        Output::Html => vec![html::mapping::page(run)?],
        Output::Dot => networks.iter().copied().map(dot::graph).collect(),
        Output::Rival => run.modules.iter().map(rival).collect::<Result<_, _>>()?,
        Output::Controller => vec![controllers(run, netlist())?],
    })
}

fn for_each_module<'a, T>(
    run: &'a Run,
    make: fn(&Run, &'a Module) -> Result<T, DeckError>,
) -> Result<Vec<T>, OutputError> {
    let named = |module: &'a Module| {
        make(run, module).map_err(|cause| OutputError::Deck { module: module.name.clone(), cause })
    };
    run.modules.iter().map(named).collect()
}

fn conditions(DeckParams { process, rate_hz, ramp_s, shape, .. }: &DeckParams) -> Conditions {
    Conditions {
        models: Some(process.origin().to_owned()).filter(|origin| origin != "generic"),
        corner: Some(process.corner()).filter(|&corner| corner != Corner::Tt),
        supply_v: Some(process.supply_v()).filter(|&supply_v| supply_v != process.nominal_supply_v()),
        celsius: Some(process.celsius()).filter(|&celsius| celsius != NOMINAL_CELSIUS),
        wire_ff: process.given_wire_ff(),
        rate_hz: *rate_hz,
        ramp_s: *ramp_s,
        shape: Some(*shape).filter(|&shape| shape != Shape::Trapezoid),
    }
}

fn rival(module: &Module) -> Result<String, OutputError> {
    let deck = module.heat.as_ref().and_then(|heat| Some(heat.contest.deck(heat.rivals.lowest.as_ref()?)));
    deck.ok_or_else(|| OutputError::NoRival { module: module.name.clone(), has_rate: module.heat.is_some() })
}

fn controllers(run: &Run, mut netlist: VerilogFile) -> Result<String, OutputError> {
    let write = |(position, module): (usize, &Module)| {
        let generator = module.heat.as_ref().and_then(|heat| heat.forecast.generator.as_ref());
        let generator = generator.ok_or_else(|| OutputError::NoController { module: module.name.clone() })?;
        Ok(controller(&mut netlist, position, &generator.controller))
    };
    run.modules.iter().enumerate().map(write).collect()
}

fn timing(run: &Run, module: &Module) -> Result<Timing, DeckError> {
    Timing::new(&module.outcome.mapped, &run.family, &run.deck_params)
}

fn bench<'a>(run: &Run, module: &'a Module) -> Result<Bench<'a>, DeckError> {
    let (mapped, timing) = (&module.outcome.mapped, timing(run, module)?);
    let trial = timing.trial(mapped, &module.source.logic, &run.deck_params_of(module))?;
    Ok(Bench { mapped, timing, trial })
}
