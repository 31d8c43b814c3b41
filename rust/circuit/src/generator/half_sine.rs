//! Retractile clocks from one coil. It runs from a tank at half the supply to a pin, and a bootstrapped switch joins the
//! pin to one phase for half a swing. Between two ramps that go the same way, the pin swings back alone.
//!
//! Each ramp takes as long as its own load rings, and all must be whole slots. So the design is a search for the
//! capacitance of the pin at which the least ballast makes them so.

use std::f64::consts::PI;

use super::brief::Job;
use super::kit::{BOOST, Kit, PLATE};
use super::plan::{Duty, Knobs, Plan, TANK, Use, hold_ohms, whole_fingers};
use super::timeline::{Pace, Stage};

/// The share of a phase's load that the other phases push through its hold switches.
const COUPLED: f64 = 0.15;
/// A load that is too light by less than this costs less than the ballast that would correct it.
const TOLERATED: f64 = 0.02;
/// A phase in pins. The coil gets back what it loses only through phases that were topped up, so lighter ones would let it die down.
const LEAST_LOAD: f64 = 0.5;
/// The fewest time constants of a hold switch in a ramp.
const TOP_UP: f64 = 3.0;
const MOST_SLOTS_PER_SWING: u32 = 8;
/// The capacitances that are tried for the pin, from the least that is asked for to twice that.
const TRIES: u32 = 24;

/// The share of the circulated energy that a large block loses, with each switch at its best width.
pub fn loss(kit: &Kit, coil_q: f64, ramp_s: f64, period_s: f64) -> f64 {
    let root = |finger| (2.0 * kit.marginal_j(&finger) * finger.ohms / ramp_s).sqrt();
    let holds: f64 = [0.0, kit.supply_v].map(|rail_v| root(kit.plain(rail_v, period_s))).iter().sum();
    PI / (4.0 * coil_q) + PI / kit.supply_v * (root(kit.bootstrapped()) + COUPLED * holds / 2f64.sqrt())
}

pub fn starts(usual: Knobs) -> Vec<Knobs> {
    [1.0, 1.5, 2.2, 3.3, 5.0, 8.0].map(|ballast| Knobs { ballast, ..usual }).into()
}

/// The slots in which the pin swings alone with `pin_f`, and those of each phase's ramps.
struct Fit {
    pin_f: f64,
    swing: u32,
    ramps: Vec<u32>,
}

impl Fit {
    fn new(loads_f: &[f64], pin_f: f64, swing: u32) -> Fit {
        let slots = |load_f: &f64| {
            (f64::from(swing) * ((1.0 - 2.0 * TOLERATED) * (load_f / pin_f).max(LEAST_LOAD) + 1.0).sqrt()
                - 1e-3)
                .ceil() as u32
        };
        Fit { pin_f, swing, ramps: loads_f.iter().map(slots).collect() }
    }

    /// What must ring in a ramp of `phase`, beside the pin.
    fn wanted_f(&self, phase: usize) -> f64 {
        self.pin_f * ((f64::from(self.ramps[phase]) / f64::from(self.swing)).powi(2) - 1.0)
    }

    fn pace(&self, job: &Job) -> Pace {
        let mean = self.ramps.iter().sum::<u32>().div_ceil(self.ramps.len() as u32);
        Pace::new(job.timeline.stages.iter().map(|stage| match *stage {
            Stage::Ramp(phase) => self.ramps[phase],
            // Flip-flops settle here.
            Stage::Rest { ticks: 2.., repeats } => {
                self.swing * (2 * mean.div_ceil(self.swing).max(2) + u32::from(repeats))
            }
            Stage::Rest { repeats: true, .. } => self.swing,
            _ => 2 * self.swing,
        }))
    }

    /// By the closed form, in a cycle.
    fn cost_j(&self, job: &Job, loads_f: &[f64], switch_root: f64) -> f64 {
        let (slots, volts) = (self.pace(job).slots(), job.kit.supply_v);
        let phase_j = |(phase, load_f): (usize, &f64)| {
            let (share, wanted_f) = (f64::from(self.ramps[phase]) / f64::from(slots), self.wanted_f(phase));
            let ringing_j = (wanted_f + 2.0 * self.pin_f) * volts * volts;
            let detuning = ((load_f - wanted_f) / (wanted_f + self.pin_f)).max(0.0);
            let heat_j = job.copies * job.loads.ramps_j * job.load_f(phase) / job.whole_load_f();
            ringing_j * (PI / (4.0 * job.params.coil_q) + (PI * detuning / 4.0).powi(2))
                + PI * volts * wanted_f.max(*load_f) * switch_root / (share * job.period_s).sqrt()
                + heat_j * ramp_share(job, &job.loads.pace, phase) / share
        };
        loads_f.iter().enumerate().map(phase_j).sum::<f64>() + job.gates.counter(slots).1
    }
}

/// The share of the cycle that a ramp of `phase` takes.
pub fn ramp_share(job: &Job, pace: &Pace, phase: usize) -> f64 {
    let pulse = job.timeline.pulses[phase];
    (pace.slot(pulse.risen()) - pace.slot(pulse.start)) / f64::from(pace.slots())
}

pub fn plan(job: &Job, knobs: &Knobs) -> Plan {
    let (kit, finger) = (&job.kit, job.kit.bootstrapped());
    let (volts, closing_j) = (kit.supply_v, kit.marginal_j(&finger));
    // The switches are sized for ramps as they would be without slots, since their junctions are part of the loads.
    let roots: Vec<f64> =
        job.phases().map(|phase| (job.load_f(phase) + job.pin_f() + 1e-13).sqrt()).collect();
    let ramp_s = |phase: usize| 0.4 * job.period_s * roots[phase] / roots.iter().sum::<f64>();
    let swung_f =
        |phase| (job.load_f(phase) + job.latches_f(phase)).max(LEAST_LOAD * knobs.ballast * job.pin_f());
    let width = |phase| {
        knobs.transfer
            * PI
            * swung_f(phase)
            * volts
            * (finger.ohms / (8.0 * ramp_s(phase) * closing_j)).sqrt()
    };
    let fingers: Vec<f64> = job.phases().map(|phase| whole_fingers(width(phase)).into()).collect();
    let holds = |phase| {
        let [low, high] = [0.0, volts]
            .map(|rail_v| hold_ohms(job, rail_v, knobs.hold * COUPLED * job.load_f(phase), ramp_s(phase)));
        [low, high.min(job.firm_ohms(phase))].map(|ohms| ohms.min(ramp_s(phase) / (TOP_UP * swung_f(phase))))
    };
    let stray_f = |phase: usize| {
        let of_hold = |(rail_v, ohms): (f64, f64)| {
            let hold = kit.plain(rail_v, job.period_s);
            f64::from(whole_fingers(hold.ohms / ohms)) * hold.junction_f
        };
        [0.0, volts].into_iter().zip(holds(phase)).map(of_hold).sum::<f64>()
            + fingers[phase] * (finger.junction_f + BOOST * PLATE * finger.gate_f)
    };
    let loads_f: Vec<f64> = job.phases().map(|phase| job.load_f(phase) + stray_f(phase)).collect();
    // A phase of latches, as in a register, needs ballast of its own, or it would dive below ground.
    let steady_f: Vec<f64> = job.phases().map(|phase| loads_f[phase] + job.latches_f(phase)).collect();
    let bare_f = job.pin_f() + fingers.iter().sum::<f64>() * finger.junction_f;

    let pins_f = (0..TRIES)
        .map(|index| bare_f * knobs.ballast.max(1.0) * (f64::from(index) / f64::from(TRIES)).exp2());
    let fits = pins_f.flat_map(|pin_f| (1..=MOST_SLOTS_PER_SWING).map(move |swing| (pin_f, swing)));
    let priced = fits
        .map(|(pin_f, swing)| Fit::new(&steady_f, pin_f, swing))
        .map(|fit| (fit.cost_j(job, &steady_f, (2.0 * finger.ohms * closing_j).sqrt()), fit));
    let (_, fit) = priced.min_by(|one, other| one.0.total_cmp(&other.0)).expect("some were tried");

    let mut plan = Plan::new(job, fit.pace(job));
    // The pin starts where its swings before the first ramp bring it to that phase.
    let first =
        job.timeline.stages.iter().position(|stage| matches!(stage, Stage::Ramp(_))).unwrap_or_default();
    let rises = job.timeline.pulses.iter().any(|pulse| pulse.start == first as f64);
    let swings = plan.pace.of_stage(first).start / fit.swing;
    let start_v = if rises == swings.is_multiple_of(2) { 0.0 } else { volts };
    let [tank, pin, bus] = [("tank", volts / 2.0), ("coil_pin", start_v), ("coil_bus", start_v)]
        .map(|(name, start_v)| plan.node(name.to_owned(), start_v));
    plan.add_loads(job);
    let tank_f = 4.0 * TANK * (job.whole_load_f() + fit.pin_f);
    plan.capacitor(tank, tank_f, Use::Tank);
    plan.capacitor(pin, job.pin_f(), Use::Pin);
    plan.capacitor(pin, fit.pin_f - bare_f, Use::Ballast);
    plan.pins.push([bus, pin]);
    for phase in job.phases() {
        let (node, [rise, fall]) = (plan.first_phase + phase, plan.ramps(job, phase));
        plan.rails(
            job,
            node,
            Duty::Hold,
            holds(phase),
            [fall.end..rise.start + plan.pace.slots(), rise.end..fall.start],
        );
        plan.switch("coil", [node, bus], Duty::Transfer, finger, fingers[phase], vec![rise, fall]);
        plan.nodes[node].stray_f = loads_f[phase];
        plan.capacitor(node, fit.wanted_f(phase) - (1.0 + TOLERATED) * loads_f[phase], Use::Ballast);
    }
    let weighted = job.phases().map(|phase| loads_f[phase] * f64::from(fit.ramps[phase])).sum::<f64>()
        / loads_f.iter().sum::<f64>();
    let henries = knobs.coil * (f64::from(fit.swing) * plan.slot_s / PI).powi(2) / fit.pin_f;
    plan.coil(job, [pin, tank], henries, 0.5 / (weighted * plan.slot_s), 0.0);
    plan
}
