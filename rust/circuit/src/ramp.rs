//! Chooses a ramp that the slowest gate of a network can follow.

use renesis_net::{Binding, Family, Junction, Mapped, Network};

use crate::cell::Recipe;
use crate::process::Process;

/// The time constant of one kilohm and one femtofarad.
const KOHM_FF_S: f64 = 1e-12;

pub fn safe_ramp_s(mapped: &Mapped, family: &Family, process: &Process) -> f64 {
    let recipe = Recipe::of(family.topology);
    let shapes: Vec<Shape> = mapped.cells().iter().map(|cell| Shape::of(cell, &recipe, process)).collect();
    let loads_ff = rail_loads_ff(mapped, family, &recipe, process);
    let slowest_ff = (mapped.gates().iter().zip(&loads_ff[mapped.input_count()..]))
        .map(|(gate, &[on_true, on_false])| shapes[gate.cell.0 as usize].delay_ff(on_true.max(on_false)))
        .fold(0.0, f64::max);
    round_up(recipe.ramp_factor * process.estimates.on_kohm * slowest_ff * KOHM_FF_S)
}

/// What the wire, the latch, the readers and the pads put on the two rails of every signal.
fn rail_loads_ff(mapped: &Mapped, family: &Family, recipe: &Recipe, process: &Process) -> Vec<[f64; 2]> {
    let device = &process.estimates;
    let own_ff = process.wire_ff + recipe.latch.len() as f64 * (device.gate_ff + device.junction_ff);
    let mut loads = vec![[own_ff; 2]; mapped.signal_count()];
    for gate in mapped.gates() {
        mapped.network(gate).for_each_switch(|pin| {
            let control = gate.control(pin);
            let rails = &mut loads[control.signal.index()];
            rails[usize::from(!control.positive)] += device.gate_ff;
            if recipe.transmission_gates {
                rails[usize::from(control.positive)] += device.gate_ff;
            }
        });
    }
    for binding in &mapped.outputs {
        if let Binding::Rail(rail) = binding {
            loads[rail.signal.index()].iter_mut().for_each(|load| *load += family.bill.pad_ff);
        }
    }
    loads
}

/// A bound on a cell's Elmore delay, in units of one switch's resistance.
///
/// Each junction is taken to charge through the longest path to it, and all of them at once, since a
/// switch that is off the conducting path may still hang its far side on it.
struct Shape {
    series_depth: f64,
    unloaded_ff: f64,
}

impl Shape {
    fn of(network: &Network, recipe: &Recipe, process: &Process) -> Shape {
        let graph = network.to_graph();
        let mut depths = vec![0u32; graph.junction_count()];
        for edge in &graph.edges {
            depths[edge.to.index()] = depths[edge.to.index()].max(depths[edge.from.index()] + 1);
        }
        let depth = |junction: Junction| f64::from(depths[junction.index()]);
        let end_ff = process.estimates.junction_ff * if recipe.transmission_gates { 2.0 } else { 1.0 };
        Shape {
            series_depth: depth(Junction::TRUE).max(depth(Junction::FALSE)),
            unloaded_ff: graph.edges.iter().map(|edge| end_ff * (depth(edge.from) + depth(edge.to))).sum(),
        }
    }

    fn delay_ff(&self, load_ff: f64) -> f64 {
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
