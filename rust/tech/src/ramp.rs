//! Chooses a ramp that the slowest gate of a network can follow.

use renesis_net::{Junction, Network};

use crate::{Process, Topology};

/// The time constant of one kilohm and one femtofarad.
pub const KOHM_FF_S: f64 = 1e-12;

/// `slowest_switch_ff` is the longest Elmore delay, as the capacitance that one switch would charge in that time.
pub fn safe_ramp_s(slowest_switch_ff: f64, topology: Topology, process: &Process) -> f64 {
    round_up(topology.ramp_time_constants() * process.estimates.on_kohm * slowest_switch_ff * KOHM_FF_S)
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
    pub(crate) fn of(network: &Network, fets: u32, extra: u32, process: &Process) -> Delay {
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
