//! Ramps in steps, with no coil (Svensson and Koller, 1994). Each phase is switched to one tank after another, and
//! gives each back on its fall what it took on its rise.

use super::brief::Job;
use super::kit::{Finger, Kit};
use super::plan::{Duty, Knobs, Plan, TANK, Use};
use super::timeline::{Pace, Stage};

const STEP_COUNTS: [u32; 14] = [2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32];
/// The fewest time constants in a step, however dear its switch.
const LEAST_SETTLE: f64 = 0.7;

/// For each level from ground to the supply: its switch, and the time constants that it gives a step. Another
/// time constant leaves e times less of a step undone, so a dear switch gets fewer.
fn ladder(kit: &Kit, steps: u32, ramp_s: f64, period_s: f64) -> Vec<(Finger, f64, f64)> {
    let count = f64::from(steps);
    let rung = |level: u32| {
        let finger = kit.plain(kit.supply_v * f64::from(level) / count, period_s);
        let closings = if level.is_multiple_of(steps) { 1.0 } else { 2.0 };
        let joules = closings * kit.marginal_j(&finger) + finger.leakage_w * period_s / 4.0;
        let share = finger.ohms * joules * count / (ramp_s * kit.supply_v.powi(2));
        (finger, (2.0 / (count * count * share)).ln().max(LEAST_SETTLE), share)
    };
    (0..=steps).map(rung).collect()
}

/// The share of the circulated energy that a large block loses with so many steps.
fn loss_with(kit: &Kit, steps: u32, ramp_s: f64, period_s: f64) -> f64 {
    let rung = |(_, settle, share): (Finger, f64, f64)| {
        1.0 / ((settle / 2.0).tanh() * f64::from(steps * (steps + 1))) + settle * share
    };
    ladder(kit, steps, ramp_s, period_s).into_iter().map(rung).sum()
}

/// The same with `steps`, or with the best number.
pub fn loss(kit: &Kit, steps: Option<u32>, ramp_s: f64, period_s: f64) -> f64 {
    let counts = steps.map_or(STEP_COUNTS.to_vec(), |steps| vec![steps]);
    counts.into_iter().map(|steps| loss_with(kit, steps, ramp_s, period_s)).fold(f64::MAX, f64::min)
}

pub fn starts(job: &Job, usual: Knobs) -> Vec<Knobs> {
    let mut counts = job.params.steps.map_or(STEP_COUNTS.to_vec(), |steps| vec![steps]);
    let cost = |&steps: &u32| {
        let slots = pace(job, steps).slots();
        let ramp_s = job.period_s * f64::from(steps) / f64::from(slots);
        let circulated_j = job.whole_load_f() * job.kit.supply_v.powi(2);
        circulated_j * loss_with(&job.kit, steps, ramp_s, job.period_s) + job.gates.counter(slots).1
    };
    counts.sort_by(|one, other| cost(one).total_cmp(&cost(other)));
    counts.into_iter().take(4).map(|steps| Knobs { steps, ..usual }).collect()
}

/// Rests are cut short, unless flip-flops must settle in them. The controller needs an even count.
fn pace(job: &Job, steps: u32) -> Pace {
    let rest = if job.demand.system_edge.is_some() { steps.max(4) } else { steps.div_ceil(4) };
    let mut slots: Vec<u32> =
        job.timeline.stages.iter().map(|stage| if *stage == Stage::Tick { steps } else { rest }).collect();
    if let Some(resting) = job.timeline.stages.iter().position(|stage| *stage != Stage::Tick) {
        slots[resting] += slots.iter().sum::<u32>() % 2;
    }
    Pace::new(slots)
}

pub fn plan(job: &Job, knobs: &Knobs) -> Plan {
    let (steps, mut plan) = (knobs.steps, Plan::new(job, pace(job, knobs.steps)));
    let tank = |level: u32| {
        let start_v = job.kit.supply_v * f64::from(level) / f64::from(steps);
        let [outer, inner] =
            [format!("tank{level}"), format!("step{level}")].map(|name| plan.node(name, start_v));
        plan.capacitor(outer, TANK * job.whole_load_f(), Use::Tank);
        plan.capacitor(outer, job.pin_f(), Use::Pin);
        plan.pins.push([inner, outer]);
        inner
    };
    let tanks: Vec<usize> = (1..steps).map(tank).collect();
    plan.add_loads(job);
    let ladder = ladder(&job.kit, steps, plan.slot_s * f64::from(steps), job.period_s);
    for phase in job.phases() {
        let (node, [rise, fall], slot_s) = (plan.first_phase + phase, plan.ramps(job, phase), plan.slot_s);
        let ohms = |level: u32| slot_s / (ladder[level as usize].1 * job.load_f(phase));
        let closed = [fall.end - 1..rise.start + plan.pace.slots(), rise.end - 1..fall.start];
        plan.rails(job, node, Duty::Transfer, [ohms(0), ohms(steps).min(job.firm_ohms(phase))], closed);
        for (level, &tank) in (1..).zip(&tanks) {
            let closed = [rise.start + level - 1, fall.end - level - 1].map(|slot| slot..slot + 1);
            let finger = ladder[level as usize].0;
            let fingers = knobs.transfer * finger.ohms / ohms(level);
            plan.switch(
                &format!("step{level}"),
                [node, tank],
                Duty::Transfer,
                finger,
                fingers,
                closed.into(),
            );
        }
    }
    plan
}
