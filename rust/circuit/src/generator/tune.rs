//! Finds the plan that loses least, from the closed forms' answer, by trying each knob in the lumped simulation.

use rayon::prelude::*;

use super::brief::Job;
use super::lumped::simulate;
use super::plan::{Knobs, Plan, Use};
use super::{GeneratorKind, half_sine, resonant, stepwise};
use crate::solver::eliminate;

/// Nodes times stages times cycles for one trial. A larger generator is tried on fewer cycles.
const TRIAL_BUDGET: usize = 8_000;
const TRIAL_CYCLES: (usize, usize) = (2, 16);
/// A phase may swing beyond its rails by this share of the supply. Further, the logic's switches and junctions would
/// open, and take what the recorded loads do not show.
const MOST_OVERSHOOT: f64 = 0.15;
/// The factors by which widths and ballast are changed, and those for the coil.
const STRIDES: [(f64, f64); 2] = [(1.5, 1.02), (1.2, 1.007)];
const MOST_STRIDES: usize = 6;

type Knob = fn(&mut Knobs) -> &mut f64;
const COIL: Knob = |knobs| &mut knobs.coil;
const HOLD: Knob = |knobs| &mut knobs.hold;
const TRANSFER: Knob = |knobs| &mut knobs.transfer;
const BALLAST: Knob = |knobs| &mut knobs.ballast;

pub fn plan(job: &Job, knobs: &Knobs) -> Plan {
    match job.params.kind {
        GeneratorKind::Resonant => resonant::plan(job, knobs),
        GeneratorKind::HalfSine => half_sine::plan(job, knobs),
        GeneratorKind::Stepwise => stepwise::plan(job, knobs),
    }
}

/// The logic's heat in a cycle, as far as it follows from the length of its ramps.
pub fn ramp_heat_j(job: &Job, plan: &Plan) -> f64 {
    let haste = |phase| {
        half_sine::ramp_share(job, &job.loads.pace, phase) / half_sine::ramp_share(job, &plan.pace, phase)
    };
    job.copies * job.loads.ramps_j * job.phases().map(|phase| job.load_f(phase) * haste(phase)).sum::<f64>()
        / job.whole_load_f()
}

pub fn trial_cycles(job: &Job) -> usize {
    (TRIAL_BUDGET / (job.timeline.stages.len() * (job.phases().len() + 5)))
        .clamp(TRIAL_CYCLES.0, TRIAL_CYCLES.1)
}

/// First how far its coils are from any that can be bought, then what it takes in a cycle.
fn cost(job: &Job, knobs: &Knobs) -> (f64, f64) {
    let plan = plan(job, knobs);
    let outcome = simulate(job, &plan, trial_cycles(job));
    let unbuyable = plan.coils.iter().map(|coil| coil.excess().ln().abs()).fold(0.0, f64::max);
    let wild = (outcome.overshoot_v / job.kit.supply_v - MOST_OVERSHOOT).max(0.0);
    let joules = outcome.losses.total() + job.gates.cycle_j(&job.kit, &plan) + ramp_heat_j(job, &plan);
    (unbuyable, joules * (1.0 + 10.0 * wild))
}

fn starts(job: &Job) -> Vec<Knobs> {
    let usual = Knobs { transfer: 1.0, hold: 1.0, coil: 1.0, ballast: 1.0, steps: 0 };
    match job.params.kind {
        GeneratorKind::Resonant => resonant::starts(usual),
        GeneratorKind::HalfSine => half_sine::starts(usual),
        GeneratorKind::Stepwise => stepwise::starts(job, usual),
    }
}

pub fn has_coils_to_buy(job: &Job) -> bool {
    starts(job).iter().any(|knobs| plan(job, knobs).coils.iter().all(|coil| coil.excess() == 1.0))
}

/// The best of a few settings that differ widely, with its cost.
pub fn best_start(job: &Job) -> ((f64, f64), Knobs) {
    let priced: Vec<_> = starts(job).into_par_iter().map(|knobs| (cost(job, &knobs), knobs)).collect();
    priced
        .into_iter()
        .reduce(|best, other| if other.0 < best.0 { other } else { best })
        .expect("each kind has a start")
}

pub fn best_knobs(job: &Job) -> Knobs {
    let mut best = best_start(job);
    for (coarse, fine) in STRIDES {
        let turns: &[(Knob, f64)] = match job.params.kind {
            // Weaker switches would let the phases wander apart, which the record does not show.
            GeneratorKind::Resonant => &[(COIL, fine), (BALLAST, coarse)],
            GeneratorKind::HalfSine => &[(HOLD, coarse), (TRANSFER, coarse), (COIL, fine)],
            GeneratorKind::Stepwise => &[(TRANSFER, coarse)],
        };
        best = descend(best, turns, |knobs| Some(cost(job, knobs)));
    }
    best.1
}

/// Turns the knobs of a resonator further by what `cost` says, which is dear, for at most so many `trials`: whether the
/// circuit fails, and its total. Phases pull at each other through the logic, and one that runs early shorts a latch,
/// which no record shows.
pub fn polish(job: &Job, knobs: Knobs, mut trials: usize, cost: impl Fn(&Knobs) -> (bool, f64)) -> Knobs {
    let turns: &[(Knob, f64)] = match job.params.kind {
        _ if trials < 2 => return knobs,
        GeneratorKind::Resonant => &[(COIL, 1.02), (BALLAST, 1.5), (COIL, 1.01), (HOLD, 2.0)],
        GeneratorKind::HalfSine => &[(COIL, 1.01)],
        GeneratorKind::Stepwise => return knobs,
    };
    let mut limited = |knobs: &Knobs| {
        trials = trials.checked_sub(1)?;
        super::check_parts(job, &plan(job, knobs)).is_ok().then(|| cost(knobs))
    };
    let Some(first) = limited(&knobs) else { return knobs };
    let others = starts(job).into_iter().rev().filter(|_| first.0);
    let working = others.filter_map(|other| Some((limited(&other)?, other))).find(|((fails, _), _)| !fails);
    descend(working.unwrap_or((first, knobs)), turns, limited).1
}

/// Turns each knob by its factor, either way, for as long as that lowers the cost.
fn descend<T: PartialOrd + Copy>(
    mut best: (T, Knobs),
    turns: &[(Knob, f64)],
    mut cost: impl FnMut(&Knobs) -> Option<T>,
) -> (T, Knobs) {
    for &(knob, factor) in turns {
        for factor in [factor, 1.0 / factor] {
            let mut strides = 0;
            while strides < MOST_STRIDES {
                let mut turned = best.1;
                *knob(&mut turned) *= factor;
                let Some(found) = cost(&turned).filter(|found| *found < best.0) else { break };
                (best, strides) = ((found, turned), strides + 1);
            }
            if strides > 0 {
                break;
            }
        }
    }
    best
}

/// Starts each tank at the voltage where it gets back all that it gives, which it would take hundreds of cycles to find.
/// One step of Newton's method is enough, as the plan is linear.
pub fn settle_tanks(job: &Job, mut plan: Plan) -> Plan {
    const NUDGE_V: f64 = 0.01;
    let tanks: Vec<usize> = plan
        .capacitors
        .iter()
        .filter(|capacitor| capacitor.used_as == Use::Tank)
        .map(|tank| tank.node)
        .collect();
    let shift = |plan: &mut Plan, tank: usize, volts: f64| {
        let inner =
            plan.pins.iter().find(|ends| ends[1] == tank && plan.coils.is_empty()).map(|ends| ends[0]);
        [tank].into_iter().chain(inner).for_each(|node| plan.nodes[node].start_v += volts);
    };
    let fall_v = |plan: &Plan| {
        let drift_v = simulate(job, plan, trial_cycles(job)).drift_v;
        tanks.iter().map(|&tank| -drift_v[tank]).collect::<Vec<f64>>()
    };
    let (count, mut residues) = (tanks.len(), fall_v(&plan));
    let mut matrix = vec![0.0; (count + 1) * (count + 1)];
    for (column, &tank) in tanks.iter().enumerate() {
        let mut nudged = plan.clone();
        shift(&mut nudged, tank, NUDGE_V);
        for (row, moved_v) in fall_v(&nudged).into_iter().enumerate() {
            matrix[row * (count + 1) + column] = (moved_v - residues[row]) / NUDGE_V;
        }
    }
    residues.push(0.0);
    let is_near = |volts: &f64| volts.abs() < job.kit.supply_v / 4.0;
    if eliminate(&mut matrix, &mut residues, count) && residues.iter().all(is_near) {
        tanks.into_iter().zip(residues).for_each(|(tank, volts)| shift(&mut plan, tank, volts));
    }
    plan
}
