//! Chooses a ramp that the slowest gate of a network can follow.

use renesis_net::{Junction, Network, Topology};

use crate::process::Process;

/// The time constant of one kilohm and one femtofarad.
const KOHM_FF_S: f64 = 1e-12;

/// `slowest_ff` is the longest Elmore delay, in units of one switch's resistance.
pub fn safe_ramp_s(slowest_ff: f64, topology: Topology, process: &Process) -> f64 {
    round_up(time_constants(topology) * process.estimates.on_kohm * slowest_ff * KOHM_FF_S)
}

/// The safe ramp in time constants of the slowest gate, from the sweeps in docs/families.md.
fn time_constants(topology: Topology) -> f64 {
    match topology {
        Topology::Tgate | Topology::Ecrl | Topology::Spgal | Topology::S2lal => 10.0,
        // These must overpower a latch or a clamp that leftover charge has turned the wrong way.
        Topology::Pfal | Topology::TwoLal => 50.0,
        Topology::Cal | Topology::Pal => 100.0,
    }
}

/// A bound on a network's Elmore delay, in units of one switch's resistance.
///
/// Each junction is taken to charge through the longest path to it, and all of them at once, since a
/// switch that is off the conducting path may still hang its far side on it.
pub struct Delay {
    series_depth: f64,
    unloaded_ff: f64,
}

impl Delay {
    /// Each switch is `fets` transistors, and `extra` more switches lie between the network and its rail.
    pub fn of(network: &Network, fets: u8, extra: u8, process: &Process) -> Delay {
        let graph = network.to_graph();
        let mut depths = vec![0u32; graph.junction_count()];
        for edge in &graph.edges {
            depths[edge.to.index()] = depths[edge.to.index()].max(depths[edge.from.index()] + 1);
        }
        let depth = |junction: Junction| f64::from(depths[junction.index()]);
        let is_rail = |junction| junction == Junction::TRUE || junction == Junction::FALSE;
        let ends = graph.edges.iter().flat_map(|edge| [edge.from, edge.to]).filter(|&end| !is_rail(end));
        Delay {
            series_depth: depth(Junction::TRUE).max(depth(Junction::FALSE)) + f64::from(extra),
            unloaded_ff: process.estimates.junction_ff * f64::from(fets) * ends.map(depth).sum::<f64>(),
        }
    }

    /// `load_ff` is all that hangs on the rail, the network's own junctions included.
    pub fn driving(&self, load_ff: f64) -> f64 {
        self.unloaded_ff + self.series_depth * load_ff
    }
}

/// The first of 1, 2, 5, 10, 20… nanoseconds that is no shorter than `time_s`.
fn round_up(time_s: f64) -> f64 {
    (0..)
        .flat_map(|decade| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(decade) / 1e9))
        .find(|&step_s| step_s >= time_s)
        .expect("the steps grow without bound")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ramps_are_round_numbers() {
        assert_eq!([0.0, 1.1e-9, 5e-9, 5.1e-9, 3e-7].map(round_up), [1e-9, 2e-9, 5e-9, 1e-8, 5e-7]);
    }
}
