//! What the reports tell of a generator: its parts, its waveforms, and what it loses at this size and at others.

use rayon::prelude::*;

use super::brief::{Brief, Job};
use super::controller::Controller;
use super::lumped::{Losses, simulate};
use super::params::{COPIES, GeneratorKind, GeneratorParams};
use super::plan::{Plan, Use};
use super::{ClosedForm, Design, Subject, check_parts, coupled, tune};
use crate::predict::Prediction;
use crate::spice::Style;
use crate::{Deck, DeckError, designed_deck};

/// The error of a coil whose cost is told.
pub const DETUNING: f64 = 0.05;

/// Energies are per vector and per copy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generator {
    pub params: GeneratorParams,
    pub losses: Losses,
    pub controller: Controller,
    pub controller_j: f64,
    /// What it loses besides if all coils are off by [`DETUNING`], the worse way.
    pub detuned_j: Option<f64>,
    /// The share that the closed form gives.
    pub large_block_loss: f64,
    /// Whether it drives latches of devices with hard thresholds, which can stall a phase unforeseen.
    pub may_stall: bool,
    pub drive_v: f64,
    pub steps: Option<u32>,
    pub phases: Vec<PhaseLoad>,
    pub parts: Vec<Part>,
    /// The last simulated cycle: its times, and the name and the voltages of each phase, then of a shared coil's pin.
    pub times_s: Vec<f64>,
    pub waves: Vec<(String, Vec<f64>)>,
    /// Copies in ascending order, with what a generator made for so many and its controller take. It has only sizes
    /// that can be built. Only a thorough forecast has these and `detuned_j`.
    pub sizes: Vec<(f64, f64)>,
    /// That of [`deck`](crate::deck), which would design it all again. It too needs a thorough forecast.
    pub deck: Option<Deck>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhaseLoad {
    pub name: String,
    /// Of all copies.
    pub load_f: f64,
    pub ballast_f: f64,
    pub ramp_s: f64,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// `coil`, `tank`, `ballast`, or the build of a switch.
    pub kind: &'static str,
    /// As in the deck.
    pub nodes: [String; 2],
    /// Henries, farads, or the ohms of a closed switch.
    pub value: f64,
    pub unit: &'static str,
    pub fingers: Option<u32>,
}

impl Generator {
    /// Also returns the logic on its waveforms. `ideal` is the same on ideal clocks.
    pub(crate) fn new(
        subject: Subject,
        design: &Design,
        ideal: &Prediction,
        is_thorough: bool,
    ) -> Result<(Generator, Prediction), DeckError> {
        let (Design { brief: Brief { params, kit, gates, demand, period_s, .. }, plan }, job) =
            (design, design.brief.job());
        let system = coupled::run(subject, &job, plan)?;
        let shape = (system.logic.heat.total_fj() - ideal.heat.total_fj()) * 1e-15;
        let pin = (params.kind == GeneratorKind::HalfSine).then(|| plan.coils[0].ends[0]);
        let shown = (plan.first_phase..plan.first_phase + job.phases().len()).chain(pin);
        let mut generator = Generator {
            params: *params,
            losses: Losses { shape, ..system.losses },
            controller: Controller::new(
                plan,
                gates,
                design.warp().system_slot().filter(|_| demand.repeats == 1),
            ),
            controller_j: gates.cycle_j(kit, plan) * f64::from(demand.repeats) / job.copies,
            detuned_j: None,
            large_block_loss: ClosedForm { kit: kit.clone(), params: *params }
                .loss(period_s / demand.period, demand.period as u32),
            may_stall: kit.has_hard_thresholds() && job.phases().any(|phase| job.latches_f(phase) > 0.0),
            drive_v: kit.drive_v,
            steps: (params.kind == GeneratorKind::Stepwise).then(|| plan.pins.len() as u32 + 1),
            phases: phase_loads(&job, plan),
            parts: parts(plan),
            times_s: system.waves.iter().map(|(time_s, _)| *time_s).collect(),
            waves: shown
                .map(|node| {
                    (
                        plan.nodes[node].name.clone(),
                        system.waves.iter().map(|(_, volts)| volts[node]).collect(),
                    )
                })
                .collect(),
            sizes: Vec::new(),
            deck: None,
        };
        if is_thorough {
            generator.deck = Some(designed_deck(subject, Some(design), Style::PLAIN)?);
            generator.detuned_j =
                (!plan.coils.is_empty()).then(|| detuned_j(subject, &job, plan)).transpose()?;
            generator.sizes = sizes(&job, generator.losses.total() + generator.controller_j);
        }
        Ok((generator, system.logic))
    }

    /// The fewest copies at which it and its controller take no more than `spare_j`, if the sizes have any such.
    pub fn copies_within(&self, spare_j: f64) -> Option<f64> {
        let first = self.sizes.iter().position(|&(_, joules)| joules <= spare_j)?;
        let ((few, more_j), (many, less_j)) = (self.sizes[first.saturating_sub(1)], self.sizes[first]);
        // What a small block pays besides is nearly the same for all its copies together.
        let share = if first == 0 { 0.0 } else { (more_j - spare_j) / (more_j - less_j) };
        Some((1.0 / (1.0 / few + (1.0 / many - 1.0 / few) * share) - 1e-6).ceil())
    }
}

fn detuned_j(subject: Subject, job: &Job, plan: &Plan) -> Result<f64, DeckError> {
    let trial = Subject { params: &subject.trial_params(), ..subject };
    let total_j = |factor: f64| {
        let mut detuned = plan.clone();
        detuned.coils.iter_mut().for_each(|coil| coil.henries *= factor);
        Ok(coupled::run(trial, job, &detuned)?.total_j())
    };
    let totals_j = [1.0, 1.0 - DETUNING, 1.0 + DETUNING]
        .into_par_iter()
        .map(total_j)
        .collect::<Result<Vec<f64>, DeckError>>()?;
    Ok(totals_j[1].max(totals_j[2]) - totals_j[0])
}

/// Every half decade, as the lumped simulation has it with no fine tuning, against the size of `job`, which takes `own_j`.
fn sizes(job: &Job, own_j: f64) -> Vec<(f64, f64)> {
    let all = (0..).map(|step| 10f64.powf(f64::from(step) / 2.0).round());
    let all = all.take_while(|copies| *copies <= *COPIES.end() as f64);
    let mut counts: Vec<f64> =
        all.filter(|copies| (copies / job.copies).ln().abs() > 0.3).chain([job.copies]).collect();
    counts.sort_by(f64::total_cmp);
    let at = |copies: f64| {
        let job = Job { copies, ..*job };
        let plan = tune::plan(&job, &tune::best_start(&job).1);
        check_parts(&job, &plan).ok()?;
        let cycle_j = simulate(&job, &plan, tune::trial_cycles(&job)).losses.total()
            + job.gates.cycle_j(&job.kit, &plan)
            + tune::ramp_heat_j(&job, &plan);
        Some((copies, cycle_j * f64::from(job.demand.repeats) / copies))
    };
    let found: Vec<(f64, f64)> = counts.into_par_iter().filter_map(at).collect();
    let offset_j = found.iter().find(|size| size.0 == job.copies).map_or(0.0, |size| own_j - size.1);
    found.into_iter().map(|(copies, joules)| (copies, joules + offset_j)).collect()
}

fn phase_loads(job: &Job, plan: &Plan) -> Vec<PhaseLoad> {
    let of = |phase: usize| {
        let (node, pulse) = (plan.first_phase + phase, job.timeline.pulses[phase]);
        let is_own = |other: usize| other == node || plan.pins.contains(&[node, other]);
        let ballast = plan
            .capacitors
            .iter()
            .filter(|capacitor| capacitor.used_as == Use::Ballast && is_own(capacitor.node));
        PhaseLoad {
            name: plan.nodes[node].name.clone(),
            load_f: job.load_f(phase),
            ballast_f: ballast.fold(0.0, |sum, capacitor| sum + capacitor.farads),
            ramp_s: plan.slot_s * (plan.pace.slot(pulse.risen()) - plan.pace.slot(pulse.start)),
        }
    };
    job.phases().map(of).collect()
}

fn parts(plan: &Plan) -> Vec<Part> {
    let part = |kind, ends: [usize; 2], value, unit, fingers| Part {
        kind,
        nodes: ends.map(|node| plan.nodes[node].name.clone()),
        value,
        unit,
        fingers,
    };
    let coils = plan.coils.iter().map(|coil| part("coil", coil.ends, coil.henries, "H", None));
    let capacitors =
        [(Use::Tank, "tank"), (Use::Ballast, "ballast")].into_iter().flat_map(|(wanted, kind)| {
            let own = plan.capacitors.iter().filter(move |capacitor| capacitor.used_as == wanted);
            own.map(move |capacitor| part(kind, [capacitor.node, 0], capacitor.farads, "F", None))
        });
    let switches = plan.switches.iter().map(|switch| {
        part(switch.finger.build.name(), switch.ends, switch.ohms(), "Ω", Some(switch.fingers))
    });
    coils.chain(capacitors).chain(switches).collect()
}
