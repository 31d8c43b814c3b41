//! One design in every family, beside the paper's structural baselines.

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use renesis_circuit::{DeckError, DeckParams, Forecast, PredictError, choose_clamps};
use renesis_io::Sequential;
use renesis_map::{Baseline, MapError, Outcome, baseline};
use renesis_net::{Design, StateMode};
use renesis_report::json::comparison::{Comparison, Rank, Row};
use renesis_report::json::heat::HeatFigures;
use renesis_report::json::{self, Version};
use renesis_report::wording::heat::LEFT_OUT;
use renesis_report::wording::{format_hertz, format_seconds, si};
use renesis_report::{Heat, Module, OutputError, contest, html};
use renesis_tech::Family;

use crate::bench::{DeviceOptions, HeatOptions};
use crate::error::Error;
use crate::options::{CircuitOptions, SearchOptions, parse_cap};
use crate::searcher::{Searcher, cut_short_warning};
use crate::single_report::SingleReport;
use crate::source::Source;
use crate::staging::Written;
use crate::state::StateOptions;
use crate::table;
use crate::terminal;
use crate::workload::WorkloadOptions;

#[derive(Args, Clone, Debug)]
struct CompareOptions {
    /// The families to compare, by name or record [default: all that ship]
    #[arg(long, value_name = "NAME|FILE,...", value_delimiter = ',')]
    family: Vec<String>,

    /// The most switches in series in a gate [default: each family's own]
    #[arg(long, value_name = "N", value_parser = parse_cap, allow_negative_numbers = true)]
    cap: Option<u8>,

    /// Write the table as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Write a self-contained page with the families side by side
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    #[command(flatten)]
    state: StateOptions,
    #[command(flatten)]
    devices: DeviceOptions,
    #[command(flatten)]
    heat: HeatOptions,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    workload: WorkloadOptions,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    options: CompareOptions,
}

pub fn run(Arguments { source, options }: Arguments) -> Result<(), Error> {
    let (written, warnings) = compare(&options, source.files(), &source.read_sequential()?)?;
    terminal::conclude(&written, warnings);
    Ok(())
}

/// Maps `design`, which was read from `sources`, in every family asked for. Also returns any warnings.
fn compare(
    options: &CompareOptions,
    sources: Vec<PathBuf>,
    source: &Sequential,
) -> Result<(Written, Vec<String>), Error> {
    let (design, registers) = (&source.design, options.state.registers(source));
    let mut names = options.family.clone();
    let (mut deck_params, tgate) = (options.heat.deck_params(&options.devices)?, Family::load("tgate")?);
    let named: Vec<PathBuf> = names.iter().map(PathBuf::from).chain(sources).collect();
    let inputs =
        [&named, deck_params.process.files(), &options.search.files(), &options.workload.files()].concat();
    let report = SingleReport::with_page(options.report.as_deref(), options.html.as_deref(), inputs)?;
    if names.is_empty() {
        names = Family::built_in().into_iter().map(|family| family.name).collect();
    }
    let circuit = |family| {
        CircuitOptions { family: Some(family), clocking: None, cap: options.cap }.resolve(&options.search)
    };
    let mut families = names.into_iter().map(circuit).collect::<Result<Vec<_>, _>>()?;
    let (Design { logic, interface, .. }, mut warnings) = (design, Vec::new());
    let mode = options.state.wanted(!design.registers.is_empty(), deck_params.rate_hz.is_some());
    families.iter_mut().for_each(|(_, params)| params.state = mode);
    warnings.extend(registers.warning(design.registers.len(), mode, "--").filter(|_| mode != StateMode::Cut));
    if let Some(workload) = options.workload.load()? {
        deck_params.drives = Some(workload.apply(interface, &mut warnings)?.drives);
        families.iter_mut().for_each(|(_, params)| params.drives.clone_from(&deck_params.drives));
    }
    let searcher = Searcher::new(&options.search)?;
    let searches: Vec<_> = families.iter().map(|(family, params)| (family, params)).collect();
    let mapped = searcher.map_each(&interface.module, design, &registers.storage, &searches);
    let translated = searcher.pool.install(|| {
        Baseline::ALL
            .par_iter()
            .filter(|_| mode == StateMode::Cut)
            .map(|&style| baseline(style, logic, interface, &tgate))
            .collect()
    });
    // A pipeline too large to balance, or a state that it cannot hold, is one row's news; anything else stops the run.
    let keep = |results: Vec<Result<Outcome, MapError>>| -> Result<Vec<Result<Outcome, String>>, Error> {
        let sort = |result| match result {
            Ok(outcome) => Ok(Ok(outcome)),
            Err(cause @ (MapError::TooManyBuffers(_) | MapError::State { .. })) => Ok(Err(cause.to_string())),
            Err(cause) => Err(Error::Map { module: interface.module.clone(), cause }),
        };
        results.into_iter().map(sort).collect()
    };
    let ((mut mapped, mut translated), process) = ((keep(mapped)?, keep(translated)?), &deck_params.process);
    let owners = families.iter().map(|(family, _)| family).chain(std::iter::repeat(&tgate));
    for (result, family) in mapped.iter_mut().chain(&mut translated).zip(owners) {
        result.iter_mut().for_each(|outcome| choose_clamps(&mut outcome.mapped, family, process));
    }
    let entrants: Vec<_> =
        families.iter().zip(&mapped).map(|((family, _), result)| (family, result.as_ref().ok())).collect();
    let heats =
        searcher.solve(|| heats(design, &entrants, &deck_params, options.heat.clock_loss, &mut warnings));
    let heats = heats.map_err(OutputError::predicting(&interface.module))?;
    let warning = cut_short_warning(families.iter().zip(&mapped).filter_map(|((family, _), result)| {
        result.as_ref().is_ok_and(|outcome| outcome.cut_short).then_some(family.name.as_str())
    }));
    let rows = families.iter().zip(&mapped).zip(heats);
    let rows: Vec<Row> = rows
        .map(|(((family, _), result), heat)| Row::new(&family.name, result, family, process, heat))
        .collect();
    let comparison = Comparison {
        schema: Version,
        design: &interface.module,
        effort: options.search.effort,
        cut_short: warning.is_some(),
        ranking: Rank::all(&rows),
        families: rows,
        baselines: Baseline::ALL
            .iter()
            .zip(&translated)
            .map(|(style, result)| Row::new(style.name(), result, &tgate, process, None))
            .collect(),
    };
    Ok((
        report.write_with_page(
            || json::text(&comparison),
            || html::comparison::page(&comparison),
            summary(&comparison),
        )?,
        warnings.into_iter().chain(warning).collect(),
    ))
}

/// The heat of each of `entrants`, if there is a rate. All meet the same rivals.
fn heats(
    design: &Design,
    entrants: &[(&Family, Option<&Outcome>)],
    params: &DeckParams,
    clock_loss: Option<f64>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<HeatFigures>>, PredictError> {
    let first = entrants.iter().find_map(|&(family, outcome)| Some((family, outcome?)));
    let (Some(rate_hz), Some((family, outcome))) = (params.rate_hz, first) else {
        return Ok(vec![None; entrants.len()]);
    };
    let tested = |outcome: &Outcome| {
        let (mut module, mut params) =
            (Module::new(&design.interface.module, design.clone(), outcome.clone()), params.clone());
        module.set_drives(params.drives.as_deref(), &design.interface);
        params.drives = module.drives;
        (module.source, params)
    };
    let (module, (source, first_params)) = (&design.interface.module, tested(outcome));
    let contest = contest(&source, &outcome.mapped, family, &first_params);
    let rivals = contest.rivals(rate_hz)?;
    let solve = |&(family, outcome): &(&Family, Option<&Outcome>)| {
        let Some(outcome) = outcome else { return Ok((None, None)) };
        let (mapped, (design, params)) = (&outcome.mapped, &tested(outcome));
        let forecast = match Forecast::new(mapped, &design.logic, family, params, clock_loss) {
            Err(PredictError::Deck(cause @ DeckError::TooLarge { .. })) => {
                return Ok((None, Some(cause.to_string())));
            }
            forecast => forecast?,
        };
        let (params, contest, rivals) = (params.clone(), contest.clone(), rivals.clone());
        let heat = Heat { rate_hz, params, clock_loss, forecast, contest, rivals };
        Ok((
            Some(HeatFigures::new(module, &heat, mapped, design)),
            heat.warning(module, mapped, design, family),
        ))
    };
    let solved = entrants.par_iter().map(solve).collect::<Result<Vec<_>, PredictError>>()?;
    let (heats, doubts): (Vec<_>, Vec<_>) = solved.into_iter().unzip();
    warnings.extend(doubts.into_iter().flatten());
    Ok(heats)
}

fn ranking(comparison: &Comparison) -> Option<String> {
    let heats = || comparison.families.iter().filter_map(Row::heat);
    let (_, _, heat) = heats().next()?;
    let row = |rank: &Rank| {
        let [total, own, lost] =
            [rank.total_j, rank.energy_j, rank.total_j - rank.energy_j].map(|joules| si(joules, "J"));
        let margin = rank.margin_v.map_or(String::new(), |margin_v| format!(", margin {margin_v:.2} V"));
        let verdict = if rank.works { "works" } else { "FAILS" }.to_owned() + &margin;
        vec![
            rank.name.to_owned(),
            total,
            own,
            lost,
            format!("{} V", rank.supply_v),
            rank.transistors.to_string(),
            verdict,
        ]
    };
    let heading =
        ["circuit", "total", "heat", "generator", "supply", "transistors", ""].map(String::from).to_vec();
    let rows: Vec<_> = [heading].into_iter().chain(comparison.ranking.iter().map(row)).collect();
    let generator = if heat.clock_loss_is_given {
        "as given"
    } else {
        "that of each family's usual one for a large block"
    };
    let mut caveats: Vec<&str> =
        heats().filter(|(_, _, heat)| heat.works).flat_map(|(_, _, heat)| heat.caveats.clone()).collect();
    caveats.sort_unstable();
    caveats.dedup();
    Some(format!(
        "\nFrom the supply at {} on {}, per vector:\n\n{}\nThe generator's loss is {generator}.\nLeft out: {LEFT_OUT}.\n{}",
        format_hertz(heat.rate_hz),
        heat.process,
        table::render(&rows, &[0, 6]),
        caveats.iter().flat_map(|caveat| ["Caution: ", caveat, ".\n"]).collect::<String>()
    ))
}

fn summary(comparison: &Comparison) -> String {
    let heading = "family,T2 pJ,total pJ,devices,buffers,built pJ,transistors,phases,ramp,latency,vectors/s";
    let (mut rows, mut notes) = (vec![heading.split(',').map(String::from).collect()], String::new());
    for row in comparison.families.iter().chain(&comparison.baselines) {
        match row {
            Row::Mapped { name, figures, .. } => {
                let (energy, built) = (&figures.energy, &figures.built);
                rows.push(vec![
                    (*name).to_owned(),
                    format!("{:.4}", energy.t2_pj),
                    format!("{:.4}", energy.total_pj),
                    figures.devices.to_string(),
                    figures.buffers.to_string(),
                    format!("{:.4}", built.switched_pj),
                    built.transistors.to_string(),
                    figures.phases.to_string(),
                    format_seconds(built.safe_ramp_s),
                    format_seconds(built.latency_s),
                    format!("{:.2e}", built.vectors_per_s),
                ]);
                if figures.cut_short {
                    notes += &format!("{name}: search cut short by the time limit\n");
                }
                if !figures.verification.is_proved() {
                    notes += &format!("{name}: {}\n", figures.verification);
                }
            }
            Row::Refused { name, error } => notes += &format!("{name}: {error}\n"),
        }
    }
    table::render(&rows, &[0])
        + "\nT2, total and devices are the paper's bill; built pJ and transistors are the circuit in the deck.\n\
               Energies are switched CV² per vector, not heat. Times are at each circuit's safe ramp.\n\
               The baselines translate the source gate by gate into tgate.\n"
        + &notes
        + &ranking(comparison).unwrap_or_default()
}
