//! The source logic as single-rail static CMOS: the yardstick of a sweep.
//!
//! It gets what the adiabatic circuit gets: the same devices, wires, pads and vectors, and ideal drivers
//! on its inputs. It runs at its own speed with sharp edges, so it pays little for leakage or crowbar current.

mod cover;
pub mod rival;
mod timing;

use std::collections::HashMap;

use renesis_net::{Interface, Lit, Logic, Mapped, Pin, State};
use renesis_tech::{Cell, Channel, GROUND, KOHM_FF_S, Process, Pulse, Role, SUPPLY, Wave, flip_flop};

use crate::DeckParams;
use crate::circuit::{Circuit, Instance, Port, Probe, Source};
use crate::stimulus::Stimulus;
use cover::{Gate, Stack};

const OUTPUT: &str = "y";
const CLOCK: &str = "clock";
/// A vector lasts this many times the sum of the time constants along the slowest path.
const SETTLING: f64 = 3.0;

/// From the clock's edge through a flip-flop, and again its setup time, in edges of an input.
const FLOP_TICKS: u32 = 6;

/// The ports and the registers of the adiabatic circuit, which the static one must have too.
#[derive(Clone, Debug)]
pub struct Frame {
    interface: Interface,
    state: Option<State>,
}

impl Frame {
    pub fn of(mapped: &Mapped) -> Frame {
        Frame { interface: mapped.interface.clone(), state: mapped.state().cloned() }
    }

    pub fn stimulus(&self, logic: &Logic, params: &DeckParams) -> Stimulus {
        Stimulus::of(logic, &self.interface, self.state.as_ref(), params, 1)
    }

    /// For each flip-flop: its place among the taps, and its initial value.
    fn flops(&self) -> Vec<(usize, bool)> {
        let of_state = |state: &State| {
            let firsts = state.first_taps().into_iter().enumerate().filter(|(tap, first)| tap == first);
            firsts.map(|(tap, _)| (tap, state.taps[tap].initial)).collect()
        };
        self.state.as_ref().map(of_state).unwrap_or_default()
    }

    /// The ticks of a cycle that the flip-flops take.
    fn flop_ticks(&self) -> u32 {
        if self.state.as_ref().is_some_and(|state| !state.taps.is_empty()) { 2 * FLOP_TICKS } else { 0 }
    }
}

/// The circuit, whose ports have no false rail, and the length of its tick: one input edge.
pub fn build(
    logic: &Logic,
    frame: &Frame,
    process: &Process,
    pad_ff: f64,
    stimulus: &Stimulus,
) -> (Circuit, f64) {
    let gates = cover::cover(logic);
    let estimates = &process.estimates;
    // The load of an inverter that drives two others.
    let tick_ff = process.wire_ff + 2.0 * estimates.junction_ff + 4.0 * estimates.gate_ff;
    let period = (SETTLING * slowest_path_ff(&gates, logic, process, pad_ff) / tick_ff).ceil() as u32
        + 2
        + 2 * frame.flop_ticks();

    (
        circuit(&gates, logic, frame, process, pad_ff, stimulus, period),
        estimates.on_kohm * tick_ff * KOHM_FF_S,
    )
}

/// `gates` with a new vector every `period` ticks.
fn circuit(
    gates: &[(Lit, Gate)],
    logic: &Logic,
    frame: &Frame,
    process: &Process,
    pad_ff: f64,
    stimulus: &Stimulus,
    period: u32,
) -> Circuit {
    let (readers, interface) = (timing::readers(gates, logic), &frame.interface);
    let ports = frame.state.as_ref().map_or(logic.input_count(), |state| state.level_inputs.len());
    let port = |name: &String, value| Port { label: name.clone(), rails: [node(value), GROUND.into()] };
    let level = Pulse::new(f64::from(frame.flop_ticks() / 2), 1.0, f64::from(period - 1));
    let inputs = (0..ports).map(|input| Source {
        node: node(logic.input(input)),
        wave: Wave::Data(level, stimulus.cycles_with(input, true)),
    });
    let mut circuit = Circuit {
        label: interface.module.clone(),
        kind: "static CMOS".to_owned(),
        cells: (gates.iter().enumerate())
            .map(|(at, (_, gate))| cell(gate).named(format!("cell{at}")))
            .collect(),
        instances: (gates.iter().enumerate())
            .map(|(cell, (value, gate))| Instance {
                cell,
                nodes: [*value].into_iter().chain(pins(gate)).map(node).collect(),
                wire_ff: process.wire_for(readers[value]),
                signal: None,
            })
            .collect(),
        sources: [Source { node: SUPPLY.into(), wave: Wave::High }].into_iter().chain(inputs).collect(),
        inputs: interface.inputs[..ports]
            .iter()
            .enumerate()
            .map(|(input, name)| port(name, logic.input(input)))
            .collect(),
        outputs: (interface.outputs.iter().zip(logic.outputs()))
            .map(|(name, &value)| Probe {
                port: port(name, value),
                tick: f64::from(period) - 0.5,
                is_level: true,
            })
            .collect(),
        gates: Vec::new(),
        starting_high: Vec::new(),
        pad_ff,
        period,
    };
    let flops = frame.flops();
    if !flops.is_empty() {
        let edges = (stimulus.checked().start + 1..stimulus.cycles()).collect();
        let wave = Wave::Data(Pulse::new(0.0, 1.0, f64::from(period / 2)), edges);
        circuit.sources.push(Source { node: CLOCK.into(), wave });
        circuit.cells.extend([false, true].map(|initial| flip_flop(initial, true)));
    }
    // Before the gates, which the solver then takes in the order of the signals.
    let flops = flops.into_iter().map(|(tap, initial)| {
        let (state, next) = (logic.input(ports + tap), logic.outputs()[interface.outputs.len() + tap]);
        Instance {
            cell: gates.len() + usize::from(initial),
            nodes: vec![CLOCK.into(), node(next), node(state)],
            wire_ff: process.wire_for(readers.get(&state).copied().unwrap_or(0)),
            signal: None,
        }
    });
    circuit.instances.splice(0..0, flops);
    circuit
}

fn node(value: Lit) -> String {
    match value {
        Lit::FALSE => GROUND.into(),
        Lit::TRUE => SUPPLY.into(),
        _ => format!("n{}_{}", value.node(), if value.is_complemented() { 'f' } else { 't' }),
    }
}

fn pins(gate: &Gate) -> Vec<Lit> {
    let mut pins = gate.inputs();
    pins.sort();
    pins.dedup();
    pins
}

fn cell(gate: &Gate) -> Cell {
    let inputs = pins(gate)
        .into_iter()
        .zip(0..)
        .map(|(value, index)| (node(value), Role::Input(Pin { index, positive: true })));
    let mut cell =
        Cell::new([(OUTPUT.to_owned(), Role::Output { positive: true })].into_iter().chain(inputs));
    match gate {
        Gate::Inverting(stack) => {
            add_stack(&mut cell, stack, Channel::N, OUTPUT, GROUND);
            add_stack(&mut cell, stack, Channel::P, OUTPUT, SUPPLY);
        }
        Gate::Xor { inputs, inverted } => {
            let [a, b] = inputs.map(node);
            let sides = [(Channel::N, GROUND), (Channel::P, SUPPLY)];
            let [(one, one_rail), (other, other_rail)] = if *inverted { [sides[1], sides[0]] } else { sides };
            // `x` is the NOR of the inputs, or in an XNOR their NAND.
            for (channel, drain, gate, source) in [
                (one, "x", a.as_str(), one_rail),
                (one, "x", &b, one_rail),
                (other, "x", &a, "j0"),
                (other, "j0", &b, other_rail),
                (one, OUTPUT, "x", one_rail),
                (one, OUTPUT, &a, "j1"),
                (one, "j1", &b, one_rail),
                (other, OUTPUT, "x", "j2"),
                (other, "j2", &a, other_rail),
                (other, "j2", &b, other_rail),
            ] {
                cell.add(channel, drain, gate, source);
            }
        }
    }
    cell
}

fn add_stack(cell: &mut Cell, stack: &Stack, channel: Channel, drain: &str, source: &str) {
    match (stack, channel) {
        (Stack::Switch(input), _) => cell.add(channel, drain, &node(*input), source),
        (Stack::Parallel(parts), Channel::N) | (Stack::Series(parts), Channel::P) => {
            parts.iter().for_each(|part| add_stack(cell, part, channel, drain, source));
        }
        (Stack::Series(parts) | Stack::Parallel(parts), _) => {
            // Named after the first transistor behind it, which no other junction shares.
            let middle = format!("j{}", cell.fets().len() + parts[0].inputs().len());
            add_stack(cell, &parts[0], channel, drain, &middle);
            add_stack(cell, &parts[1], channel, &middle, source);
        }
    }
}

/// The sum of series depth times load along the slowest path, each gate taken at its worst.
fn slowest_path_ff(gates: &[(Lit, Gate)], logic: &Logic, process: &Process, pad_ff: f64) -> f64 {
    let device = &process.estimates;
    let mut loads: HashMap<Lit, f64> = HashMap::new();
    for (_, gate) in gates {
        let fets = if matches!(gate, Gate::Xor { .. }) { 4.0 } else { 2.0 };
        gate.inputs().into_iter().for_each(|input| *loads.entry(input).or_default() += fets * device.gate_ff);
    }
    logic.outputs().iter().for_each(|&output| *loads.entry(output).or_default() += pad_ff);

    let mut arrivals: HashMap<Lit, f64> = HashMap::new();
    for (value, gate) in gates {
        let inputs = gate.inputs();
        let latest = inputs.iter().filter_map(|input| arrivals.get(input).copied()).fold(0.0, f64::max);
        let depth = if matches!(gate, Gate::Xor { .. }) { 3.0 } else { inputs.len() as f64 };
        arrivals.insert(
            *value,
            latest + depth * (loads[value] + process.wire_ff + 2.0 * depth * device.junction_ff),
        );
    }
    arrivals.into_values().fold(0.0, f64::max)
}
