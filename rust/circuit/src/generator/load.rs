//! The circuit on a generator's waveforms, and the charge that it then takes from each phase.

use std::ops::Range;

use renesis_net::Mapped;
use renesis_tech::{Pulse, Wave};

use super::demand::{Demand, Feed};
use super::timeline::{Pace, Timeline};
use crate::circuit::Circuit;
use crate::predict::Run;

/// The points in each stage at which waveforms turn and charges are read.
pub const SAMPLES: usize = 8;
/// The parts of the swing that each have a capacitance of their own.
const BANDS: usize = 6;
/// No more vectors than this are recorded.
const MOST_VECTORS: usize = 32;

/// When a generator does what the ideal clocks do at a tick.
#[derive(Clone, Copy)]
pub struct Warp<'a> {
    pub demand: &'a Demand,
    pub timeline: &'a Timeline,
    pub pace: &'a Pace,
}

/// What one copy of the circuit hangs on the generator.
#[derive(Clone, Debug)]
pub struct Loads {
    /// The capacitor that fits each phase best, and that of each sharp pulse.
    pub farads: Vec<f64>,
    pub pulse_farads: Vec<f64>,
    /// That of each phase in each band of the swing: a latch is no load below its threshold.
    pub bands_f: Vec<[f64; BANDS]>,
    /// For each sample of `cycles`, and each phase: the charge beyond that of `bands_f`.
    /// It has all that depends on the data, on the way of the ramp, and on the other phases.
    pub excess_c: Vec<Vec<f64>>,
    pub cycles: usize,
    /// The heat in a cycle that would fall with slower ramps, and the pace at which it was found.
    pub ramps_j: f64,
    pub pace: Pace,
}

impl Loads {
    /// Adds to `sums_c` the excess of each phase between two places of the record.
    pub fn add_excess(&self, places: [f64; 2], sums_c: &mut [f64]) {
        for (sample, sign) in places.map(|place| place * SAMPLES as f64).into_iter().zip([-1.0, 1.0]) {
            let index = (sample as usize).min(self.excess_c.len() - 2);
            for ((sum_c, from_c), to_c) in
                sums_c.iter_mut().zip(&self.excess_c[index]).zip(&self.excess_c[index + 1])
            {
                *sum_c += sign * (from_c + (to_c - from_c) * (sample - index as f64));
            }
        }
    }
}

impl Warp<'_> {
    pub fn slot(self, tick: f64) -> f64 {
        self.pace.slot(self.timeline.place(tick))
    }

    /// A cycle keeps its length in ticks.
    pub fn ticks_per_slot(self) -> f64 {
        self.demand.period / f64::from(self.pace.slots())
    }

    /// The slot in which levels change.
    pub fn system_slot(self) -> Option<u32> {
        self.demand.system_edge.map(|tick| (self.slot(tick) - 1e-9).ceil() as u32)
    }

    /// The slots in which a sharp pulse is high. They may run past the end of the cycle.
    pub fn pulse_slots(self, pulse: Pulse) -> Range<u32> {
        let [from, to] = [pulse.start + pulse.edge / 2.0, pulse.start + pulse.length() - pulse.edge / 2.0]
            .map(|tick| self.slot(tick).round() as u32);
        let start = from % self.pace.slots();
        start..start + (to - from).clamp(1, self.pace.slots() - 1)
    }

    /// Gives the sources of `circuit` the generator's waveforms, less its losses, for `vectors`, and reads the outputs
    /// in the middle or at the start of a slot.
    pub fn retime(self, circuit: &mut Circuit, vectors: usize) {
        let (demand, tick) = (self.demand, self.ticks_per_slot());
        for probe in circuit.outputs.iter_mut().chain(circuit.gates.iter_mut().flatten()) {
            probe.tick = (2.0 * self.slot(probe.tick) + 1e-9).floor() / 2.0 * tick;
        }
        let delay = self
            .system_slot()
            .zip(demand.system_edge)
            .map_or(0.0, |(slot, edge)| f64::from(slot) * tick - edge);
        let samples = (vectors + 1) * demand.repeats as usize * self.timeline.stages.len() * SAMPLES;
        for (source, feed) in circuit.sources.iter_mut().zip(&demand.feeds) {
            source.wave = match feed {
                Feed::Steady => continue,
                Feed::Unused => Wave::Drawn(vec![(0.0, 0.0)]),
                Feed::Phase(_) | Feed::Selected { .. } => self.drawn(feed, samples),
                Feed::Pulse(index) => {
                    let (slots, edge) = (self.pulse_slots(demand.pulses[*index].pulse), tick / 10.0);
                    Wave::Clock(
                        Pulse::new(
                            f64::from(slots.start) * tick,
                            edge,
                            slots.len() as f64 * tick - 2.0 * edge,
                        ),
                        demand.repeats,
                    )
                }
                Feed::Outside => delayed(&source.wave, delay),
            };
        }
    }

    /// The phase that a source is joined to at `place`.
    pub fn phase_at(self, feed: &Feed, place: f64) -> Option<usize> {
        match feed {
            Feed::Phase(phase) => Some(*phase),
            Feed::Selected { phase, windows, .. } => {
                let next = windows.partition_point(|window| self.timeline.place(window.start) <= place);
                (next > 0 && place < self.timeline.place(windows[next - 1].end)).then_some(*phase)
            }
            _ => None,
        }
    }

    fn drawn(self, feed: &Feed, samples: usize) -> Wave {
        let rest = f64::from(matches!(feed, Feed::Selected { rests_high: true, .. }));
        let mut corners: Vec<(f64, f64)> = Vec::new();
        for place in (0..=samples).map(|sample| sample as f64 / SAMPLES as f64) {
            let level = self.phase_at(feed, place).map_or(rest, |phase| self.timeline.level(phase, place));
            if matches!(corners[..], [.., (_, one), (_, other)] if one == level && other == level) {
                corners.pop();
            }
            corners.push((self.pace.slot(place) * self.ticks_per_slot(), level));
        }
        Wave::Drawn(corners)
    }

    /// The loads of a circuit that [`Warp::retime`] has prepared.
    pub fn record(self, run: &Run, mapped: &Mapped) -> Loads {
        let (demand, metered, supply_v) = (self.demand, run.stimulus.metered(), run.process.supply_v());
        let (repeats, per_cycle) = (demand.repeats as usize, self.timeline.stages.len() * SAMPLES);
        let (first, cycles) =
            (metered.start * repeats * per_cycle, metered.len().min(MOST_VECTORS) * repeats);
        let places: Vec<f64> =
            (first..=first + cycles * per_cycle).map(|sample| sample as f64 / SAMPLES as f64).collect();
        let ticks: Vec<f64> =
            places.iter().map(|&place| self.pace.slot(place) * self.ticks_per_slot()).collect();

        let (mut charges_c, mut before_fc) = (Vec::<Vec<f64>>::new(), vec![0.0; demand.feeds.len()]);
        let prediction = run.watch(Some(mapped), &ticks, |view| {
            let mut sums_c = charges_c.last().cloned().unwrap_or_else(|| vec![0.0; demand.phases.len()]);
            let middle = places[charges_c.len()] - 0.5 / SAMPLES as f64;
            for (source, feed) in demand.feeds.iter().enumerate() {
                let now_fc = view.held_fc(source);
                let moved_fc = now_fc - std::mem::replace(&mut before_fc[source], now_fc);
                if let Some(phase) = self.phase_at(feed, middle).filter(|_| !charges_c.is_empty()) {
                    sums_c[phase] += moved_fc * 1e-15;
                }
            }
            charges_c.push(sums_c);
        });

        let (mut farads, mut bands_f) = (Vec::new(), Vec::new());
        for phase in 0..demand.phases.len() {
            let levels: Vec<f64> = places.iter().map(|&place| self.timeline.level(phase, place)).collect();
            let steps = levels.windows(2).zip(charges_c.windows(2));
            let steps: Vec<_> = steps
                .map(|(levels, charges)| {
                    ([levels[0], levels[1]], (charges[1][phase] - charges[0][phase]) / supply_v)
                })
                .collect();
            let (whole_f, bands) = fit(&steps);
            charges_c.iter_mut().zip(&levels).for_each(|(sample, &level)| {
                sample[phase] -= supply_v * mean_f(&bands, [0.0, level]) * level
            });
            farads.push(whole_f);
            bands_f.push(bands);
        }
        let pulses =
            demand.feeds.iter().zip(&prediction.given_fc).filter(|(feed, _)| matches!(feed, Feed::Pulse(_)));
        let pulse_farads = pulses.map(|(_, given_fc)| given_fc * 1e-15 / repeats as f64 / supply_v).collect();
        let ramps_j = prediction.heat.ramps_fj * 1e-15 / repeats as f64;
        Loads { farads, bands_f, pulse_farads, excess_c: charges_c, cycles, ramps_j, pace: self.pace.clone() }
    }
}

/// The capacitance that fits all `steps` best, and that for each band. A step is two levels, and a charge over the supply.
fn fit(steps: &[([f64; 2], f64)]) -> (f64, [f64; BANDS]) {
    let weighted = |weight: &dyn Fn([f64; 2]) -> f64| {
        let moving = steps.iter().filter(|([from, to], _)| from != to);
        let (sum, weights) = moving.fold((0.0, 0.0), |sums, &(ends, charge)| {
            (sums.0 + weight(ends) * charge / (ends[1] - ends[0]), sums.1 + weight(ends))
        });
        f64::max(sum / weights, 1e-18)
    };
    (
        weighted(&|[from, to]| (to - from).powi(2)),
        std::array::from_fn(|band| weighted(&|ends| overlap(band, ends))),
    )
}

/// How much of the way between two levels lies in `band`. The outer bands have no end.
fn overlap(band: usize, [from, to]: [f64; 2]) -> f64 {
    let edge = |band: usize| band as f64 / BANDS as f64;
    let (low, high) = (
        if band == 0 { f64::MIN } else { edge(band) },
        if band + 1 == BANDS { f64::MAX } else { edge(band + 1) },
    );
    (from.clamp(low, high) - to.clamp(low, high)).abs()
}

/// The mean capacitance between two levels.
pub fn mean_f(bands_f: &[f64; BANDS], [from, to]: [f64; 2]) -> f64 {
    let band = |level: f64| ((level * BANDS as f64) as usize).min(BANDS - 1);
    if band(from) == band(to) {
        return bands_f[band(from)];
    }
    (0..BANDS).map(|band| bands_f[band] * overlap(band, [from, to])).sum::<f64>() / (to - from).abs()
}

fn delayed(wave: &Wave, ticks: f64) -> Wave {
    match wave {
        Wave::Mirror(wave) => Wave::Mirror(Box::new(delayed(wave, ticks))),
        Wave::Data(pulse, cycles) => {
            Wave::Data(Pulse::new(pulse.start + ticks, pulse.edge, pulse.hold), cycles.clone())
        }
        other => other.clone(),
    }
}
