//! What a circuit asks of a generator: its distinct power clocks, and how each ideal source is to be replaced.

use std::ops::Range;

use renesis_tech::{Pulse, Schedule, Wave};
use rustc_hash::FxHashSet;

use crate::circuit::Circuit;

/// A node that the generator drives, and its pulse in the first cycle.
#[derive(Clone, Debug)]
pub struct Driven {
    pub node: String,
    pub pulse: Pulse,
}

#[derive(Clone, Debug)]
pub enum Feed {
    /// It stays a DC source.
    Steady,
    /// Nothing reads it.
    Unused,
    Phase(usize),
    /// The rail of an input. It is joined to its phase during these ticks, and else to ground or the supply.
    Selected {
        phase: usize,
        windows: Vec<Range<f64>>,
        rests_high: bool,
    },
    /// One of the sharp pulses.
    Pulse(usize),
    /// A logic level from outside.
    Outside,
}

#[derive(Clone, Debug)]
pub struct Demand {
    pub phases: Vec<Driven>,
    pub pulses: Vec<Driven>,
    /// For each source of the circuit.
    pub feeds: Vec<Feed>,
    /// The ticks in a cycle of the power clocks, and the cycles for a vector.
    pub period: f64,
    pub repeats: u32,
    pub system_edge: Option<f64>,
}

impl Demand {
    pub fn of(circuit: &Circuit, schedule: &Schedule) -> Demand {
        let repeats = schedule.cycles_per_vector();
        let mut demand = Demand {
            phases: Vec::new(),
            pulses: Vec::new(),
            feeds: Vec::new(),
            period: f64::from(circuit.period / repeats),
            repeats,
            system_edge: schedule.system_edge(),
        };
        let probed = circuit.outputs.iter().flat_map(|probe| &probe.port.rails);
        let used: FxHashSet<&String> =
            circuit.instances.iter().flat_map(|instance| &instance.nodes).chain(probed).collect();
        for source in &circuit.sources {
            let feed = match &source.wave {
                Wave::High => Feed::Steady,
                _ if !used.contains(&source.node) => Feed::Unused,
                Wave::Mirror(wave) => demand.feed(&source.node, wave, true),
                wave => demand.feed(&source.node, wave, false),
            };
            demand.feeds.push(feed);
        }
        demand
    }

    fn feed(&mut self, node: &str, wave: &Wave, is_mirrored: bool) -> Feed {
        let (pulse, cycles) = match wave {
            Wave::Clock(pulse, _) if pulse.edge == 1.0 => {
                return Feed::Phase(self.phase(node, *pulse, is_mirrored));
            }
            Wave::Clock(pulse, _) => {
                self.pulses.push(Driven { node: node.to_owned(), pulse: *pulse });
                return Feed::Pulse(self.pulses.len() - 1);
            }
            Wave::Data(pulse, cycles) | Wave::Bursts(pulse, cycles, _) if pulse.edge == 1.0 => {
                (*pulse, cycles)
            }
            _ => return Feed::Outside,
        };
        // An input changes in the middle of its phase's rest.
        let (length, mut windows) = (self.period * f64::from(self.repeats), Vec::<Range<f64>>::new());
        for start in cycles.iter().map(|&cycle| cycle as f64 * length + pulse.start - 0.5) {
            match windows.last_mut() {
                Some(last) if last.end == start => last.end += length,
                _ => windows.push(start..start + length),
            }
        }
        let name = if self.phases.iter().any(|phase| phase.node == "phi_in") {
            format!("phi_in{}", self.phases.len())
        } else {
            "phi_in".to_owned()
        };
        Feed::Selected { phase: self.phase(&name, pulse, is_mirrored), windows, rests_high: is_mirrored }
    }

    /// The phase that has `pulse`, which is added as `node` if it is new. Of four, the opposite one is its mirror image.
    fn phase(&mut self, node: &str, pulse: Pulse, is_mirrored: bool) -> usize {
        let start = (pulse.start + if is_mirrored { self.period / 2.0 } else { 0.0 }).rem_euclid(self.period);
        let pulse = Pulse::new(start, pulse.edge, pulse.hold);
        self.phases.iter().position(|phase| phase.pulse == pulse).unwrap_or_else(|| {
            self.phases.push(Driven { node: node.to_owned(), pulse });
            self.phases.len() - 1
        })
    }
}
