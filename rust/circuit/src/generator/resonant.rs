//! Four sines. Each phase rings with a coil of its own against one tank at half the supply, and small switches touch it
//! to ground and the supply at its peaks.
//!
//! A coil between opposite phases would save two parts, but needs ballast to make their loads equal.

use std::f64::consts::PI;

use super::brief::Job;
use super::kit::Kit;
use super::plan::{Duty, Knobs, Plan, Use, largest_coil_h};
use super::timeline::Pace;

const SLOTS_PER_TICK: u32 = 2;
/// The time constants in which a peak is topped up.
const SETTLE: f64 = 2.0;
/// The ballast that a latch's load needs, which vanishes below the threshold, in loads.
const USUAL_BALLAST: f64 = 2.0;
/// With less than this, the phase dives below ground, or has too little current to flip a latch.
const LEAST_BALLAST: f64 = 1.3;
/// The share of a load that changes with the data.
const UNSTEADY: f64 = 0.25;
/// The tank in all that rings. Latches conduct until the first vector has passed them, and would drain a smaller one.
const STIFF_TANK: f64 = 2000.0;
/// No phase gets more ballast than so many of the heaviest load, even for a smaller coil.
const MOST_BALLAST: f64 = 4.0;

/// The share of the circulated energy that a large block loses.
pub fn loss(kit: &Kit, coil_q: f64, ramp_s: f64) -> f64 {
    let cost = |rail_v| {
        let finger = kit.plain(rail_v, 4.0 * ramp_s);
        finger.ohms * kit.marginal_j(&finger)
    };
    let drivers = (cost(0.0) + cost(kit.supply_v)) * SETTLE * f64::from(SLOTS_PER_TICK)
        / (ramp_s * kit.supply_v.powi(2));
    (1.0 + USUAL_BALLAST) * (PI / (4.0 * coil_q) + drivers)
}

pub fn starts(usual: Knobs) -> Vec<Knobs> {
    [LEAST_BALLAST, 2.0, 3.0].map(|ballast| Knobs { ballast, ..usual }).into()
}

pub fn plan(job: &Job, knobs: &Knobs) -> Plan {
    let mut plan = Plan::new(job, Pace::new(job.timeline.stages.iter().map(|_| SLOTS_PER_TICK)));
    let (supply_v, hertz) = (job.kit.supply_v, 1.0 / job.period_s);
    let omega = 2.0 * PI * hertz;
    let tank = plan.node("tank".to_owned(), supply_v / 2.0);
    let pin = |phase: usize| {
        plan.node(format!("{}_pin", job.demand.phases[phase].node), supply_v * job.timeline.level(phase, 0.0))
    };
    let pins: Vec<usize> = job.phases().map(pin).collect();
    plan.add_loads(job);

    let heaviest_f = job.phases().map(|phase| job.load_f(phase)).fold(0.0, f64::max);
    let least_f = 1.001 * knobs.coil / (omega * omega * largest_coil_h(hertz));
    let mut ringing_f = Vec::new();
    for (phase, pin) in job.phases().zip(pins.iter().copied()) {
        let (node, load_f) = (plan.first_phase + phase, job.load_f(phase));
        // The pin is ballast too.
        let ballast_f = (knobs.ballast.max(LEAST_BALLAST) * (job.hollow_f(phase) + UNSTEADY * load_f))
            .max(least_f - load_f)
            - job.pin_f();
        plan.capacitor(pin, job.pin_f(), Use::Pin);
        plan.capacitor(pin, ballast_f.min(MOST_BALLAST * heaviest_f), Use::Ballast);
        plan.pins.push([node, pin]);

        let ohms = plan.slot_s / (SETTLE * knobs.hold * (load_f + plan.farads_on(pin)));
        let trough = job.timeline.pulses[phase].start + job.demand.period;
        let touch = |place: f64| plan.pace.slot(place) as u32..plan.pace.slot(place) as u32 + 1;
        plan.rails(
            job,
            node,
            Duty::Hold,
            [ohms; 2],
            [touch(trough), touch(trough + job.demand.period / 2.0)],
        );
        ringing_f.push((plan.farads_on(node) + plan.farads_on(pin), trough));
    }
    let tank_f = STIFF_TANK * ringing_f.iter().map(|(farads, _)| farads).sum::<f64>();
    plan.capacitor(tank, tank_f, Use::Tank);
    for (pin, (farads, trough)) in pins.into_iter().zip(ringing_f) {
        let start_a = farads * omega * supply_v / 2.0 * (2.0 * PI * trough / job.demand.period).sin();
        plan.coil(job, [pin, tank], knobs.coil / (omega * omega * farads), hertz, start_a);
    }
    plan
}
