//! The few lines that a run prints for a person.

use std::path::Path;

use renesis_circuit::Shape;
use renesis_map::{Activity, Certificate, Pass, Receipt};
use renesis_net::Clocking;
use renesis_report::json::heat::HeatFigures;
use renesis_report::json::mapping::{Figures, ModuleReport, Report, Verdict};
use renesis_report::wording::heat::{left_out, loss, supply, winner};
use renesis_report::wording::{self, format_hertz, format_seconds, generator, si, three_digits};

pub fn render<'a>(report: &Report, written: impl Iterator<Item = &'a Path>) -> String {
    let mut lines = Vec::new();
    for module in &report.modules {
        lines.extend(module_lines(report, module));
    }
    if report.modules.len() > 1 || report.modules.iter().any(|module| module.instances != 1) {
        lines.push("all instances together".to_owned());
        lines.extend(cost_lines(&report.total));
        lines.extend(report.total.heat.iter().flat_map(heat_lines));
    }
    lines.extend(report.modules.is_empty().then(|| Verdict::NothingMapped.to_string()));
    if let Some(certificate) = report.certificate {
        lines.extend(certificate_lines(certificate, report.clocking == Clocking::Pipelined));
    }
    lines.extend(written.map(|path| format!("wrote {}", path.display())));
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

fn module_lines(report: &Report, module: &ModuleReport) -> Vec<String> {
    let figures = &module.figures;
    let name: String =
        module.name.chars().map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    let copies = match module.instances {
        0 => " (outside the top, and so the totals)".to_owned(),
        1 => String::new(),
        count => format!(" (each of {count})"),
    };
    let mut lines = vec![
        format!("{name}{copies}: {}, {}, series cap {}", report.family, report.clocking, report.cap),
        row(
            "ports",
            [counted(module.inputs as u64, "input"), counted(module.outputs as u64, "output")].join(", "),
        ),
    ];
    lines.extend(module.workload.map(|workload| {
        row("workload", format!("{:.0} cycles of `{}`", workload.cycles, workload.scope.escape_debug()))
    }));
    lines.extend(cost_lines(figures));
    let latency = counted(figures.latency_cycles, "power-clock cycle");
    let (levels, phases) = (counted(figures.levels, "level"), counted(figures.phases, "phase"));
    lines.push(row("latency", format!("{latency} ({levels} on {phases})")));
    lines
        .extend(figures.state.iter().flat_map(wording::state::lines).map(|(label, words)| row(label, words)));
    lines.push(row("equivalence", figures.verification.to_string()));
    let is_pass = |receipt: &&&Receipt| {
        receipt.pass == "activity" || Pass::all().iter().any(|pass| pass.name() == receipt.pass)
    };
    lines.extend(figures.receipts.iter().filter(is_pass).map(|receipt| row(&receipt.pass, verdict(receipt))));
    if figures.cut_short {
        lines.push(row("search", "cut short by the time limit".to_owned()));
    }
    if let Some(deck) = module.deck {
        lines.push(row("deck", format!("ramp {}", format_seconds(deck.ramp_s))));
    }
    lines.extend(figures.heat.iter().flat_map(heat_lines));
    lines
}

fn heat_lines(heat: &HeatFigures) -> Vec<String> {
    let (joules, causes) = (|energy_j| si(energy_j, "J"), heat.by_cause);
    let causes = [
        ("ramps", causes.ramps_j),
        ("abrupt", causes.abrupt_j),
        ("leakage", causes.leakage_j),
        ("charges", causes.charges_j),
    ];
    let causes = causes
        .map(|(cause, energy_j)| format!("{cause} {:.0}%", (100.0 * energy_j / heat.energy_j).round() + 0.0));
    let causes =
        if heat.energy_j > 0.0 && heat.works { format!(": {}", causes.join(", ")) } else { String::new() };
    let margin = heat.margin_v.map_or(String::new(), |margin_v| format!(", least margin {margin_v:.2} V"));
    let sharp = match heat.sharp_j > 0.0 && heat.clock_loss > 0.0 {
        true => format!(", and all {} of its sharp pulses", joules(heat.sharp_j)),
        false => String::new(),
    };
    let HeatFigures { process, corner, celsius, supply_v, .. } = heat;
    let mut lines = vec![
        format!(
            "at {} on {process} ({corner}, {celsius} C, {supply_v} V{}), per vector{}",
            format_hertz(heat.rate_hz),
            if heat.waveform == Shape::Sine.name() { ", sines" } else { "" },
            if heat.controller_j.is_some() { " and copy" } else { "" }
        ),
        row(
            "circuit",
            format!(
                "{} in a test of {}{margin}",
                if heat.works { "works" } else { "FAILS" },
                counted(heat.vectors as u64, "vector")
            ),
        ),
        row("heat", joules(heat.energy_j) + &causes),
        row(
            "generator",
            format!(
                "{} of {} circulated: {}{sharp}",
                joules(heat.generator_j),
                joules(heat.circulated_j),
                loss(heat)
            ),
        ),
    ];
    lines.extend(heat.generator.iter().flat_map(generator::lines).map(|(label, words)| row(label, words)));
    lines.push(row("total", joules(heat.total_j)));
    if let Some(controller_j) = heat.controller_j {
        let source = heat
            .generator
            .as_ref()
            .map_or(String::new(), |built| format!(", {}", generator::controller(built)));
        lines.push(row("controller", format!("{} more{source}", joules(controller_j))));
    }
    for (label, rival) in [("CMOS lowest", heat.cmos), ("CMOS nominal", heat.cmos_nominal)] {
        let figures = rival.map(|rival| {
            format!("{} at {}: {}", joules(rival.energy_j), supply(&rival), winner(heat, &rival))
        });
        lines.push(row(label, figures.unwrap_or("cannot meet the rate".to_owned())));
    }
    lines.extend(heat.break_even_loss.filter(|_| heat.works && heat.energy_j > 0.0).map(
        |share| match share {
            0.0 => row("break-even", "none: no real generator beats CMOS at its lowest supply".to_owned()),
            _ => row("break-even", format!("at a loss of {}%", three_digits(100.0 * share))),
        },
    ));
    lines.extend(heat.generator.iter().filter(|_| heat.works).map(|built| {
        let [lowest, nominal] =
            [built.break_even_copies, built.break_even_copies_nominal].map(generator::break_even);
        row("block size", format!("beats CMOS lowest {lowest}, and CMOS nominal {nominal}"))
    }));
    lines.push(row("left out", left_out(heat).to_owned()));
    lines.extend(heat.caveats.iter().map(|caveat| row("caution", (*caveat).to_owned())));
    lines
}

fn cost_lines(figures: &Figures) -> Vec<String> {
    let energy = &figures.energy;
    let (buffers, devices) = (counted(figures.buffers, "relay buffer"), counted(figures.devices, "device"));
    let shares = [
        ("logic", energy.logic_pj),
        ("buffers", energy.buffer_pj),
        ("latches", energy.latch_pj),
        ("pads", energy.pad_pj),
    ];
    let shares = shares.map(|(name, picojoules)| format!("{name} {picojoules:.4}")).join(", ");
    let (total, t2, inputs) = (energy.total_pj, energy.t2_pj, energy.input_pj);
    let mut lines = vec![
        row("gates", format!("{}, including {buffers}; {devices}", figures.gates)),
        row("switched", format!("{total:.4} pJ per vector: T2 {t2:.4}, inputs {inputs:.4}")),
        row("within T2", shares),
        row(
            "as built",
            format!(
                "{:.4} pJ in {}{}",
                figures.built.switched_pj,
                counted(figures.built.transistors, "transistor"),
                match figures.built.clamps {
                    0 => String::new(),
                    clamps => format!(", with clamps on {}", counted(clamps, "gate")),
                }
            ),
        ),
    ];
    lines.extend(figures.activity.iter().map(|activity| {
        let Activity { total_pj, standard_error_pj, t2_pj, input_pj, .. } = activity.energy;
        row(
            "by activity",
            format!(
                "{total_pj:.4} ± {standard_error_pj:.4} pJ, sampled: T2 {t2_pj:.4}, inputs {input_pj:.4}"
            ),
        )
    }));
    lines
}

fn certificate_lines(certificate: &Certificate, is_pipelined: bool) -> Vec<String> {
    let Certificate { shipped_pj, lower_pj, upper_pj, space, .. } = certificate;
    let verdict = match (certificate.exact, certificate.maxsat.solved) {
        (true, _) => "none: no cover in this space is cheaper".to_owned(),
        (false, true) if is_pipelined => {
            format!("at most {:.1}%; more time cannot narrow it", 100.0 * certificate.gap)
        }
        (false, _) => format!("at most {:.1}%", 100.0 * certificate.gap),
    };
    let buffers = if is_pipelined { "; relay buffers count as free" } else { "" };
    vec![
        "certificate, in the mapper's objective".to_owned(),
        row("shipped", format!("{shipped_pj:.4} pJ")),
        row("best found", format!("{upper_pj:.4} pJ")),
        row("lower bound", format!("{lower_pj:.4} pJ")),
        row("gap", verdict),
        row(
            "space",
            format!(
                "{} cuts on the {} nodes of the shipped structure{buffers}",
                space.cuts, space.subject_gates
            ),
        ),
    ]
}

/// The first few names, quoted.
pub fn name_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_NAMED: usize = 8;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.escape_debug())).collect();
    if names.len() > MAX_NAMED {
        let others = names.split_off(MAX_NAMED).len();
        names.push(format!("and {others} more"));
    }
    names.join(", ")
}

fn verdict(receipt: &Receipt) -> String {
    let priced = counted(receipt.priced, "candidate");
    let verdict = match (receipt.reason, receipt.before.zip(receipt.after)) {
        (None, Some((before, after))) => {
            let saving = 100.0 * (1.0 - after.objective_pj / before.objective_pj);
            format!("kept {} of {priced}, saving {saving:.1}%", receipt.kept)
        }
        (reason, _) if receipt.priced == 0 => reason.unwrap_or_default().to_owned(),
        (reason, _) => format!("kept none of {priced}: {}", reason.unwrap_or_default()),
    };
    if receipt.cut_short && receipt.priced > 0 { verdict + "; more were left untried" } else { verdict }
}

fn row(label: &str, value: String) -> String {
    format!("  {label:<13}{value}")
}

fn counted(count: impl Into<u64>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
