//! The delay of the slowest path of a static CMOS circuit, whatever the data.

use std::collections::HashMap;

use renesis_net::{Lit, Logic};
use renesis_tech::{Channel, Process};

use super::cover::{Gate, Stack};
use super::pins;

/// The capacitance on each value: wire, junctions, gates and pads.
pub fn loads_ff(gates: &[(Lit, Gate)], logic: &Logic, process: &Process, pad_ff: f64) -> HashMap<Lit, f64> {
    let (device, readers) = (&process.estimates, readers(gates, logic));
    let mut loads: HashMap<Lit, f64> = HashMap::new();
    for (value, gate) in gates {
        // An XOR has two stages, of which the first is charged to its output too.
        let (fets, inner_ff) =
            if matches!(gate, Gate::Xor { .. }) { (4.0, 2.0 * device.gate_ff) } else { (2.0, 0.0) };
        gate.inputs().into_iter().for_each(|input| *loads.entry(input).or_default() += fets * device.gate_ff);
        let junctions_ff = (gate.transistors() as f64 * 0.75 + 0.5) * device.junction_ff;
        *loads.entry(*value).or_default() += process.wire_for(readers[value]) + junctions_ff + inner_ff;
    }
    logic.outputs().iter().for_each(|&output| *loads.entry(output).or_default() += pad_ff);
    loads
}

/// How many gates and pads read each value.
pub fn readers(gates: &[(Lit, Gate)], logic: &Logic) -> HashMap<Lit, usize> {
    let mut readers = HashMap::new();
    let reads = gates.iter().flat_map(|(_, gate)| pins(gate)).chain(logic.outputs().iter().copied());
    reads.for_each(|value| *readers.entry(value).or_default() += 1);
    readers
}

/// In seconds. `ohms` is the resistance of an open nFET and of an open pFET.
pub fn slowest_path_s(gates: &[(Lit, Gate)], loads_ff: &HashMap<Lit, f64>, ohms: [f64; 2]) -> f64 {
    // When each value has fallen, and when it has risen, at the latest.
    let mut arrivals: HashMap<Lit, [f64; 2]> = HashMap::new();
    for (value, gate) in gates {
        let inputs = gate.inputs();
        let latest = |edge: usize| {
            inputs.iter().filter_map(|input| arrivals.get(input)).map(|times| times[edge]).fold(0.0, f64::max)
        };
        let delay = |edge: usize, series: usize| series as f64 * ohms[edge] * loads_ff[value] * 1e-15;
        let times = match gate {
            Gate::Inverting(stack) => [
                latest(1) + delay(0, series(stack, Channel::N)),
                latest(0) + delay(1, series(stack, Channel::P)),
            ],
            // Either edge of an input makes either edge of the output, through a first stage with a light load.
            Gate::Xor { .. } => {
                [0, 1].map(|edge| latest(0).max(latest(1)) + delay(edge, 2) + delay(1 - edge, 1) / 2.0)
            }
        };
        arrivals.insert(*value, times);
    }
    arrivals.into_values().flatten().fold(0.0, f64::max)
}

fn series(stack: &Stack, channel: Channel) -> usize {
    match (stack, channel) {
        (Stack::Switch(_), _) => 1,
        (Stack::Series(parts), Channel::N) | (Stack::Parallel(parts), Channel::P) => {
            parts.iter().map(|part| series(part, channel)).sum()
        }
        (Stack::Series(parts) | Stack::Parallel(parts), _) => {
            parts.iter().map(|part| series(part, channel)).max().unwrap_or(0)
        }
    }
}
