//! The order in which a generator makes its ramps.
//!
//! Its cycle is a row of *stages*, each a ramp or a rest, and a *place* counts stages from the start of the run. The
//! controller gives each stage a whole number of *slots*, which are periods of its oscillator.

use renesis_tech::{Pulse, half_sine};

use super::demand::Demand;
use super::{GeneratorKind, GeneratorParams};

/// A resonator's slots are half a tick long, and centred on the peaks of its sines.
const RESONANT_LEAD: f64 = 0.25;
/// On a poorer coil a half sine ends too far below the supply to be read without a top-up.
const LEAST_Q_FOR_A_PEAK: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// Every phase moves as the ideal clocks would.
    Tick,
    /// This phase alone rises or falls.
    Ramp(usize),
    /// For `ticks` of the ideal clocks. It `repeats` if the ramps before and after it go the same way.
    Rest { ticks: u32, repeats: bool },
}

#[derive(Clone, Debug)]
pub struct Timeline {
    pub stages: Vec<Stage>,
    /// That of each phase, in places.
    pub pulses: Vec<Pulse>,
    /// Ticks of the ideal clocks with their places, through one cycle.
    knots: Vec<(f64, f64)>,
    is_rounded: bool,
    /// The share of a sine that is cut off below, where control pulses hold it at ground.
    floor: f64,
}

impl Timeline {
    pub fn new(params: &GeneratorParams, demand: &Demand) -> Timeline {
        let (period, pulses) = (demand.period, demand.phases.iter().map(|phase| phase.pulse));
        let ticks = 0..period as u32;
        match params.kind {
            GeneratorKind::Resonant => Timeline {
                stages: ticks.map(|_| Stage::Tick).collect(),
                pulses: pulses
                    .map(|pulse| Pulse::new(pulse.start + RESONANT_LEAD, pulse.edge, pulse.hold).widened())
                    .collect(),
                knots: vec![(-RESONANT_LEAD, 0.0), (period - RESONANT_LEAD, period)],
                is_rounded: true,
                floor: if demand.pulses.is_empty() { 0.0 } else { half_sine(RESONANT_LEAD / 2.0) },
            },
            GeneratorKind::Stepwise => {
                let ramps = ramps(demand);
                let is_busy = |tick| ramps.iter().any(|ramp| ramp.0 == f64::from(tick));
                Timeline {
                    stages: ticks
                        .map(|tick| {
                            if is_busy(tick) { Stage::Tick } else { Stage::Rest { ticks: 1, repeats: false } }
                        })
                        .collect(),
                    pulses: pulses.collect(),
                    knots: vec![(0.0, 0.0), (period, period)],
                    is_rounded: false,
                    floor: 0.0,
                }
            }
            GeneratorKind::HalfSine => Timeline::one_by_one(demand, params.coil_q),
        }
    }

    /// One coil makes one ramp at a time. Of two in the same tick the fall comes first, so that the pin need not swing back,
    /// and a register has settled before the logic reads it.
    fn one_by_one(demand: &Demand, coil_q: f64) -> Timeline {
        let ramps = ramps(demand);
        let &(last_tick, mut was_falling, _) = ramps.last().expect("a generator has a phase");
        // Otherwise the last phase falls as soon as it has risen, and is read at its peak; and so the inputs at their trough.
        let keeps_rests =
            demand.system_edge.is_some() || demand.phases.len() < 2 || coil_q < LEAST_Q_FOR_A_PEAK;
        let mut reached = last_tick + 1.0 - demand.period;
        let (mut stages, mut knots, mut edges) =
            (Vec::new(), vec![(reached, 0.0)], vec![[0.0; 2]; demand.phases.len()]);
        for (tick, is_falling, phase) in ramps {
            let (ticks, repeats) = ((tick - reached).max(0.0) as u32, is_falling == was_falling);
            if ticks > 0 && keeps_rests || repeats {
                stages.push(Stage::Rest { ticks, repeats });
            }
            knots.extend((ticks > 0).then_some((tick, stages.len() as f64)));
            edges[phase][usize::from(is_falling)] = stages.len() as f64;
            stages.push(Stage::Ramp(phase));
            knots.retain(|knot| knot.0 <= tick);
            knots.push((tick + 1.0, stages.len() as f64));
            (reached, was_falling) = (tick + 1.0, is_falling);
        }
        let pulse = |[rise, fall]: [f64; 2]| {
            Pulse::new(rise, 1.0, (fall - rise).rem_euclid(stages.len() as f64) - 1.0)
        };
        Timeline {
            pulses: edges.into_iter().map(pulse).collect(),
            stages,
            knots,
            is_rounded: true,
            floor: 0.0,
        }
    }

    /// Where a tick of the ideal clocks falls.
    pub fn place(&self, tick: f64) -> f64 {
        let (first, last) = (self.knots[0], self.knots[self.knots.len() - 1]);
        let cycle = ((tick - first.0) / (last.0 - first.0)).floor();
        let within = tick - cycle * (last.0 - first.0);
        let next = self.knots.partition_point(|knot| knot.0 <= within).clamp(1, self.knots.len() - 1);
        let (from, to) = (self.knots[next - 1], self.knots[next]);
        cycle * last.1 + from.1 + (to.1 - from.1) * (within - from.0) / (to.0 - from.0)
    }

    /// From 0 to 1, as a generator without loss would have it.
    pub fn level(&self, phase: usize, place: f64) -> f64 {
        let level = self.pulses[phase].level(place, self.stages.len() as f64);
        if self.is_rounded {
            ((half_sine(level) - self.floor) / (1.0 - self.floor) - 1e-12).max(0.0)
        } else {
            level
        }
    }
}

/// The tick of each ramp, whether it falls, and its phase, by tick and with falls first.
fn ramps(demand: &Demand) -> Vec<(f64, bool, usize)> {
    let both = demand.phases.iter().enumerate().flat_map(|(index, phase)| {
        let fall = (phase.pulse.risen() + phase.pulse.hold).rem_euclid(demand.period);
        [(phase.pulse.start, false, index), (fall, true, index)]
    });
    let mut ramps: Vec<_> = both.collect();
    ramps.sort_by(|one, other| one.0.total_cmp(&other.0).then(other.1.cmp(&one.1)));
    ramps
}

/// The slots of each stage.
#[derive(Clone, Debug)]
pub struct Pace {
    starts: Vec<u32>,
}

impl Pace {
    pub fn new(slots: impl IntoIterator<Item = u32>) -> Pace {
        let ends = slots.into_iter().scan(0, |sum, slots| {
            *sum += slots;
            Some(*sum)
        });
        Pace { starts: [0].into_iter().chain(ends).collect() }
    }

    /// In a cycle.
    pub fn slots(&self) -> u32 {
        self.starts[self.starts.len() - 1]
    }

    pub fn of_stage(&self, stage: usize) -> std::ops::Range<u32> {
        self.starts[stage]..self.starts[stage + 1]
    }

    /// The slots from the start of the run to `place`.
    pub fn slot(&self, place: f64) -> f64 {
        let count = (self.starts.len() - 1) as f64;
        let (cycle, within) = (place.div_euclid(count), place.rem_euclid(count));
        let stage = self.of_stage(within as usize);
        cycle * f64::from(self.slots()) + f64::from(stage.start) + within.fract() * stage.len() as f64
    }
}
