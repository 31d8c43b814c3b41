//! A generator as a list of parts, and the parts that every kind has.

use std::f64::consts::PI;
use std::iter::once;
use std::ops::Range;

use super::brief::Job;
use super::kit::Finger;
use super::load::Warp;
use super::timeline::Pace;

pub const GROUND: usize = 0;
pub const SUPPLY: usize = 1;
/// A tank in loads of all phases together. Its ripple then costs under a thousandth of what circulates.
pub const TANK: f64 = 50.0;
/// A bond wire alone has about this.
pub const SMALLEST_COIL_H: f64 = 2e-9;
/// Larger coils than this at 1 MHz resonate by themselves, and none is sold above the second.
const LARGEST_COIL_AT_MHZ_H: f64 = 2.5e-3;
const LARGEST_COIL_H: f64 = 0.1;
/// The time constants in which a sharp pulse rises, for each slot.
const PULSE_SETTLE: f64 = 60.0;

pub fn largest_coil_h(hertz: f64) -> f64 {
    (LARGEST_COIL_AT_MHZ_H * 1e6 / hertz).min(LARGEST_COIL_H)
}

/// What is left to choose once the closed forms have spoken. The factors are 1 at their answer.
#[derive(Clone, Copy, Debug)]
pub struct Knobs {
    /// The widths of the switches that make ramps, and of those that hold a phase at ground or the supply.
    pub transfer: f64,
    pub hold: f64,
    pub coil: f64,
    /// In what a resonator's phase lacks of a steady load, or in bare capacitances of the half-sine driver's pin.
    pub ballast: f64,
    pub steps: u32,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub name: String,
    pub start_v: f64,
    /// The logic and the junctions of switches, which are no parts of their own.
    pub stray_f: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Tank,
    Ballast,
    Pin,
}

#[derive(Clone, Debug)]
pub struct Capacitor {
    pub node: usize,
    pub farads: f64,
    pub used_as: Use,
}

/// Of the `ends` of any part, the first is the later node, and no node is the first end of two parts that conduct at
/// once, unless one goes to ground or the supply. So the circuit is always a tree.
#[derive(Clone, Debug)]
pub struct Coil {
    pub ends: [usize; 2],
    pub henries: f64,
    pub ohms: f64,
    /// Where it has its Q.
    pub hertz: f64,
    pub start_a: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    Transfer,
    Hold,
    Pulse,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub name: String,
    pub ends: [usize; 2],
    pub duty: Duty,
    pub finger: Finger,
    pub fingers: u32,
    /// Slots. Each range starts within the cycle, and may end in the next.
    pub closed: Vec<Range<u32>>,
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub pace: Pace,
    pub slot_s: f64,
    pub nodes: Vec<Node>,
    /// The node of the first phase. The other phases follow it, and then the sharp pulses.
    pub first_phase: usize,
    pub capacitors: Vec<Capacitor>,
    pub coils: Vec<Coil>,
    /// The inner and the outer end of each pin.
    pub pins: Vec<[usize; 2]>,
    pub switches: Vec<Switch>,
}

impl Switch {
    pub fn ohms(&self) -> f64 {
        self.finger.ohms / f64::from(self.fingers)
    }

    /// `slots` are those of a cycle.
    pub fn is_closed(&self, slot: u32, slots: u32) -> bool {
        self.closed
            .iter()
            .any(|range| range.contains(&(slot % slots)) || range.contains(&(slot % slots + slots)))
    }
}

impl Coil {
    /// By how many times it is larger than any that can be bought, or smaller; 1 if it is neither.
    pub fn excess(&self) -> f64 {
        self.henries / self.henries.clamp(SMALLEST_COIL_H, largest_coil_h(self.hertz).max(SMALLEST_COIL_H))
    }
}

impl Plan {
    pub fn new(job: &Job, pace: Pace) -> Plan {
        let rail = |name: &str, start_v| Node { name: name.to_owned(), start_v, stray_f: 0.0 };
        Plan {
            slot_s: job.period_s / f64::from(pace.slots()),
            pace,
            nodes: vec![rail(renesis_tech::GROUND, 0.0), rail(renesis_tech::SUPPLY, job.kit.supply_v)],
            first_phase: 0,
            capacitors: Vec::new(),
            coils: Vec::new(),
            pins: Vec::new(),
            switches: Vec::new(),
        }
    }

    pub fn node(&mut self, name: String, start_v: f64) -> usize {
        self.nodes.push(Node { name, start_v, stray_f: 0.0 });
        self.nodes.len() - 1
    }

    pub fn capacitor(&mut self, node: usize, farads: f64, used_as: Use) {
        self.capacitors.extend((farads > 0.0).then_some(Capacitor { node, farads, used_as }));
    }

    pub fn coil(&mut self, job: &Job, ends: [usize; 2], henries: f64, hertz: f64, start_a: f64) {
        self.coils.push(Coil {
            ends,
            henries,
            ohms: 2.0 * PI * hertz * henries / job.params.coil_q,
            hertz,
            start_a,
        });
    }

    /// Adds the nodes of the phases and of the sharp pulses, and the switches that make those pulses. No node may follow.
    pub fn add_loads(&mut self, job: &Job) {
        self.first_phase = self.nodes.len();
        for (phase, driven) in job.demand.phases.iter().enumerate() {
            let node = self.node(driven.node.clone(), job.kit.supply_v * job.timeline.level(phase, 0.0));
            self.nodes[node].stray_f = job.load_f(phase);
        }
        for (driven, farads) in job.demand.pulses.iter().zip(&job.loads.pulse_farads) {
            let high = Warp { demand: &job.demand, timeline: &job.timeline, pace: &self.pace }
                .pulse_slots(driven.pulse);
            let node = self.node(driven.node.clone(), 0.0);
            self.nodes[node].stray_f = job.copies * farads;
            let ohms = self.slot_s / PULSE_SETTLE / (job.copies * farads);
            self.rails(job, node, Duty::Pulse, [ohms; 2], [high.end..high.start + self.pace.slots(), high]);
        }
    }

    /// The switches of `node` to ground and to the supply, with about these resistances.
    pub fn rails(&mut self, job: &Job, node: usize, duty: Duty, ohms: [f64; 2], closed: [Range<u32>; 2]) {
        for (((rail, word), ohms), closed) in
            [(GROUND, "low"), (SUPPLY, "high")].into_iter().zip(ohms).zip(closed)
        {
            let finger = job.kit.plain(self.nodes[rail].start_v, job.period_s);
            self.switch(word, [node, rail], duty, finger, finger.ohms / ohms, vec![closed]);
        }
    }

    pub fn switch(
        &mut self,
        word: &str,
        ends: [usize; 2],
        duty: Duty,
        finger: Finger,
        fingers: f64,
        closed: Vec<Range<u32>>,
    ) {
        let (fingers, slots) = (whole_fingers(fingers), self.pace.slots());
        // A switch stays closed from one ramp into the next, and one that would never close is left out.
        let closed = match &closed[..] {
            [only] if only.is_empty() => return,
            [one, other] if one.end == other.start => once(one.start..other.end).collect(),
            [one, other] if other.end == one.start + slots => once(other.start..one.end + slots).collect(),
            _ => closed,
        };
        ends.iter().for_each(|&end| self.nodes[end].stray_f += f64::from(fingers) * finger.junction_f);
        let within = |range: Range<u32>| range.start % slots..range.start % slots + range.len() as u32;
        let closed = closed.into_iter().map(within).collect();
        self.switches.push(Switch {
            name: format!("{}_{word}", self.nodes[ends[0]].name),
            ends,
            duty,
            finger,
            fingers,
            closed,
        });
    }

    /// The slots of a phase's rise, and of the fall after it, which may lie in the next cycle.
    pub fn ramps(&self, job: &Job, phase: usize) -> [Range<u32>; 2] {
        let pulse = job.timeline.pulses[phase];
        [pulse.start, pulse.risen() + pulse.hold]
            .map(|place| self.pace.slot(place) as u32..self.pace.slot(place + 1.0) as u32)
    }

    /// Half a period of the fastest ringing that a coil does with its own pin.
    pub fn shortest_swing_s(&self) -> Option<f64> {
        let inner_f = |pin: usize| {
            self.pins.iter().filter(|ends| ends[1] == pin).map(|ends| self.farads_on(ends[0])).sum::<f64>()
        };
        let swing_s =
            |coil: &Coil| PI * (coil.henries * (self.farads_on(coil.ends[0]) + inner_f(coil.ends[0]))).sqrt();
        self.coils.iter().map(swing_s).reduce(f64::min)
    }

    pub fn farads_on(&self, node: usize) -> f64 {
        let added = self.capacitors.iter().filter(|capacitor| capacitor.node == node);
        self.nodes[node].stray_f + added.map(|capacitor| capacitor.farads).sum::<f64>()
    }
}

pub fn whole_fingers(fingers: f64) -> u32 {
    (fingers.round() as u32).max(1)
}

/// The resistance at which a hold switch loses as much as its drivers take, if `coupled_f` of other phases' swings pass
/// through it in each cycle, on ramps of `ramp_s`.
pub fn hold_ohms(job: &Job, rail_v: f64, coupled_f: f64, ramp_s: f64) -> f64 {
    let finger = job.kit.plain(rail_v, job.period_s);
    let fingers = PI / 2.0
        * coupled_f
        * job.kit.supply_v
        * (finger.ohms / (ramp_s * job.kit.marginal_j(&finger))).sqrt();
    finger.ohms / fingers
}
