//! The page of `map`, `certify` and the Yosys pass.

use std::cmp::Reverse;

use renesis_map::{Activity, Certificate};

use super::charts;
use super::circuit::Circuit;
use super::costs::Cost;
use super::escape::{Html, html};
use super::markup::{
    self, code, count, counted, energy, note, quantity, section, tile, tiles, visible, warning,
};
use super::{generator, heat};
use crate::json::mapping::{Figures, ModuleReport, Report};
use crate::json::state::StateFigures;
use crate::output::OutputError;
use crate::run::Run;
use crate::wording;

const MAX_DETAILED_MODULES: usize = 12;

pub fn page(run: &Run) -> Result<String, OutputError> {
    let report = &run.report();
    let sections = |index: usize| {
        let (module, figures) = (&run.modules[index], &report.modules[index].figures);
        let curve =
            module.heat.as_ref().map(|heat| heat.curve(&module.outcome.mapped, &module.source, &run.family));
        let curve = curve.transpose().map_err(OutputError::predicting(&module.name))?;
        let heat = figures.heat.as_ref().map(|heat| heat::sections(heat, curve.as_ref()));
        let ramp_s = figures.heat.as_ref().map(|heat| heat.ramp_s);
        let built = module.heat.as_ref().and_then(|heat| heat.forecast.generator.as_ref());
        let generator = figures
            .heat
            .as_ref()
            .zip(built)
            .and_then(|(heat, built)| Some(generator::render(heat, heat.generator.as_ref()?, built)));
        Ok(Html::of(heat)
            + generator
            + figures.state.as_ref().map(registers)
            + Circuit::new(&module.outcome, &module.source, &run.family).sections(
                figures.built.safe_ramp_s,
                ramp_s,
                &run.deck_params,
            ))
    };
    let mut body = Html::default();
    if report.clocking != run.family.topology.clocking() {
        body += warning(format!("This family is not made for {} clocking.", report.clocking));
    }
    if report.total.cut_short {
        body += warning("The time limit cut the search short.");
    }
    if !report.modules.is_empty() {
        body += headline(&report.total) + certificate(report.certificate) + activity(&report.total);
    }
    match &report.modules[..] {
        [] => body += note("There is no logic to map."),
        [only] if only.instances == 1 => body += sections(0)?,
        _ => body += modules(report, sections)?,
    }
    let mut facts =
        vec![visible(report.family), report.clocking.to_string(), format!("series cap {}", report.cap)];
    let title = match &report.modules[..] {
        [only] => {
            facts.extend([counted(only.inputs, "input"), counted(only.outputs, "output")]);
            visible(only.name)
        }
        all => counted(all.len(), "module"),
    };
    Ok(markup::page(&title, "mapping", &facts, body))
}

fn headline(figures: &Figures) -> Html {
    let Figures { energy: bill, built, .. } = figures;
    let proof = if figures.verification.is_proved() {
        tile("Equivalence", "proved", "against the source")
    } else {
        tile(
            "Equivalence",
            html!("<span class=\"bad\">not proved</span>"),
            visible(&figures.verification.to_string()),
        )
    };
    let (levels, phases) = (counted(figures.levels, "level"), counted(figures.phases, "phase"));
    tiles([
        tile("Switched per vector", energy(bill.total_pj), format!("T2 {}", energy(bill.t2_pj))),
        tile("Gates", count(figures.gates), format!("with {}", counted(figures.buffers, "relay buffer"))),
        tile(
            "Transistors as built",
            count(built.transistors),
            format!("switching {}", energy(built.switched_pj)),
        ),
        tile("Latency", counted(figures.latency_cycles, "cycle"), format!("{levels} on {phases}")),
        tile(
            if figures.heat.is_some() { "Rate at the safe ramp" } else { "Vector rate" },
            quantity(built.vectors_per_s, "Hz"),
            format!("safe ramp {}", quantity(built.safe_ramp_s, "s")),
        ),
        proof,
    ])
}

fn modules(
    report: &Report,
    sections: impl Fn(usize) -> Result<Html, OutputError>,
) -> Result<Html, OutputError> {
    let cost = |module: &ModuleReport| Cost::from(&module.figures.energy).times(module.instances);
    let label = |module: &ModuleReport| match module.instances {
        1 => code(module.name),
        copies => code(module.name) + " × " + count(copies),
    };
    let row = |module| (label(module), module.figures.gates.saturating_mul(module.instances), cost(module));
    let ranking = charts::ranking("module", report.modules.iter().map(row).collect());
    let mut body = Html::of(report.total.heat.as_ref().map(|total| heat::sections(total, None)));
    body += section("By source module", charts::split(Cost::from(&report.total.energy)) + ranking);

    let mut order: Vec<usize> = (0..report.modules.len()).collect();
    // The bits of positive numbers sort as the numbers do.
    order.sort_by_key(|&index| Reverse(cost(&report.modules[index]).total_pj().to_bits()));
    for (rank, &index) in order.iter().take(MAX_DETAILED_MODULES).enumerate() {
        let module = &report.modules[index];
        body += html!(
            "<details{open}><summary>{name}{copies}</summary>\n{headline}{sections}</details>\n",
            open = (rank == 0).then(|| html!(" open")),
            name = code(module.name),
            copies = (module.instances != 1).then(|| format!(", each of {}", count(module.instances))),
            headline = headline(&module.figures),
            sections = sections(index)?
        );
    }
    if order.len() > MAX_DETAILED_MODULES {
        body +=
            note(format!("The {MAX_DETAILED_MODULES} costliest modules are shown; the JSON report has all."));
    }
    Ok(body)
}

fn registers(state: &StateFigures) -> Html {
    let line = |(label, words): (&str, String)| {
        html!("<p><b>{label}</b>: {words}</p>\n", label, words = visible(&words))
    };
    section("Registers", wording::state::lines(state).into_iter().map(line).collect())
}

fn certificate(certificate: Option<&Certificate>) -> Html {
    let Some(&Certificate { shipped_pj, upper_pj, lower_pj, exact, gap, .. }) = certificate else {
        return Html::default();
    };
    let gap = match gap {
        _ if exact => "none".to_owned(),
        _ if gap.is_finite() => format!("≤ {:.1}%", 100.0 * gap),
        _ => "unknown".to_owned(),
    };
    let bounds = tiles([
        tile("Shipped", energy(shipped_pj), "what the mapper finds alone"),
        tile("Best found", energy(upper_pj), "the network on this page"),
        tile("Lower bound", energy(lower_pj), "no cover in the space costs less"),
        tile("Gap", gap, "from the bound to the best found"),
    ]);
    let words = "In the mapper's objective. The bound holds for a set of cuts on the shipped structure, not \
                 for every circuit, and counts relay buffers as free.";
    section("Certificate", bounds + note(words))
}

fn activity(figures: &Figures) -> Html {
    let Some(activity) = &figures.activity else { return Html::default() };
    let Activity { total_pj, standard_error_pj, t2_pj, input_pj, firing_pj, samples, .. } = activity.energy;
    let error = format!("± {} over {}", energy(standard_error_pj), counted(samples, "sample"));
    let figures = tiles([
        tile("By toggle rate", energy(total_pj), error),
        tile("Of that, T2", energy(t2_pj), format!("and inputs {}", energy(input_pj))),
        tile("By firing rate", energy(firing_pj), "each rail as often as it fires"),
    ]);
    section("Activity under the workload", figures)
}
