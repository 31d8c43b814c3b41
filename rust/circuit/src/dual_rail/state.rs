//! Adds to the gates what a design with registers needs: boundary cells, flip-flops and register cells.

use renesis_net::{Binding, Rail, Signal};
use renesis_tech::{Cell, GROUND, Process, Pulse, StorageCell, Wave, flip_flop};
use rustc_hash::FxHashMap;

use super::{Wiring, clock_node};
use crate::built::Totals;
use crate::circuit::{Circuit, Instance};
use crate::stimulus::Stimulus;

/// The edge of the system clock and of a level input, within these shares of a ramp.
const EDGE_S: f64 = 0.2e-9;
const EDGE_TICKS: (f64, f64) = (1e-4, 0.05);
/// A level input follows the system clock by so many edges, as if a flip-flop drove it.
const INPUT_DELAY_EDGES: f64 = 3.0;
const SEED: u64 = 16;

impl Wiring<'_> {
    /// That of an input which is a level, or of the system clock. Its first edge ends the first cycle that is checked.
    pub(super) fn level_wave(&self, input: usize, stimulus: &Stimulus, ramp_s: f64) -> Wave {
        let edge = ((EDGE_S / ramp_s).clamp(EDGE_TICKS.0, EDGE_TICKS.1) * 1e4).round() / 1e4;
        let (start, period) =
            (self.schedule.system_edge().unwrap_or_default(), f64::from(self.schedule.period()));
        match self.mapped.state().and_then(|state| state.clock).filter(|clock| clock.input == input) {
            Some(clock) => {
                let cycles = (stimulus.checked().start + 1..stimulus.cycles()).collect();
                let wave = Wave::Data(Pulse::new(start, edge, period / 2.0 - edge), cycles);
                if clock.is_rising { wave } else { Wave::Mirror(Box::new(wave)) }
            }
            None => Wave::Data(
                Pulse::new(start + INPUT_DELAY_EDGES * edge, edge, period - edge),
                stimulus.cycles_with(input, true),
            ),
        }
    }

    pub(super) fn add_state(&self, circuit: &mut Circuit, process: &Process) {
        let (mapped, Some(state)) = (self.mapped, self.mapped.state()) else { return };
        let (readers, mut numbers) = (self.readers(), FxHashMap::default());
        let mut add = |name: &str, make: &dyn Fn() -> Cell, nodes: Vec<String>, readers: usize| {
            let cell = *numbers.entry(name.to_owned()).or_insert_with(|| {
                circuit.cells.push(make());
                circuit.cells.len() - 1
            });
            circuit.instances.push(Instance {
                cell,
                nodes,
                wire_ff: process.wire_for(readers),
                signal: None,
            });
        };
        let mut add_cell =
            |cell: StorageCell, nodes, readers| add(cell.name(), &|| cell.transistors(), nodes, readers);
        for signal in mapped.inverted_signals() {
            add_cell(StorageCell::Inverter, self.rails(signal.true_rail()).into(), readers[signal.index()]);
        }
        let mut latches: FxHashMap<Rail, String> = FxHashMap::default();
        for (index, rail) in mapped.latched_rails().into_iter().enumerate() {
            let level = latches.entry(rail).or_insert(format!("l{index}"));
            add_cell(StorageCell::Latch, self.rails(rail).into_iter().chain([level.clone()]).collect(), 1);
        }
        let level = |binding: Binding| {
            binding.rail().and_then(|rail| latches.get(&rail).cloned()).unwrap_or_else(|| self.node(binding))
        };

        let taps = state.taps.iter().zip((mapped.port_count() as u32..).map(Signal));
        for (tap, signal) in taps.clone().filter(|_| mapped.has_register_cells()) {
            let clocks = (0..3).map(|clock| clock_node(self.schedule.phases() as usize + clock));
            let next = match tap.source {
                Binding::Rail(rail) => self.rails(rail),
                Binding::Constant(value) => [value, !value].map(|value| self.node(Binding::Constant(value))),
            };
            add_cell(
                StorageCell::Register,
                clocks.chain(next).chain(self.rails(signal.true_rail())).collect(),
                readers[signal.index()],
            );
        }
        for (clock, (tap, signal)) in state.clock.into_iter().cycle().zip(taps.clone()) {
            let [clock_node, own] =
                [Signal(clock.input as u32), signal].map(|signal| self.rails(signal.true_rail())[0].clone());
            let name = if tap.initial { "flip-flop 1" } else { "flip-flop 0" };
            add(
                name,
                &|| flip_flop(tap.initial, clock.is_rising),
                vec![clock_node, level(tap.source), own],
                readers[signal.index()],
            );
        }

        for (output, probe) in
            circuit.outputs.iter_mut().enumerate().filter(|(output, _)| state.level_outputs[*output])
        {
            probe.port.rails = [level(mapped.outputs[output]), GROUND.to_owned()];
            (probe.tick, probe.is_level) = (self.schedule.level_read(), true);
        }
        // Empty rails would start every pipeline in the same state, and so hide a reset that does not work.
        let mut random = fastrand::Rng::with_seed(SEED);
        let gates =
            (0..mapped.gates().len()).filter(|_| mapped.is_ring()).map(|gate| mapped.gate_signal(gate));
        let signals = gates.chain(taps.filter(|_| mapped.has_register_cells()).map(|(_, signal)| signal));
        circuit.starting_high =
            signals.map(|signal| self.node(Binding::Rail(signal.true_rail() ^ random.bool()))).collect();
    }

    /// Adds the transistors of these cells, and their loads. `rails_ff` has the true and the false rail of each signal.
    pub(super) fn count_state(&self, totals: &mut Totals, rails_ff: &mut [[f64; 2]], process: &Process) {
        let (mapped, Some(state)) = (self.mapped, self.mapped.state()) else { return };
        let registers = || state.taps.iter().filter(|_| mapped.has_register_cells());
        let flops = if state.clock.is_some() { state.taps.len() } else { 0 };
        let (latched, register) = (mapped.latched_rails(), StorageCell::Register.transistors());
        totals.transistors += [
            mapped.inverted_signals().len() * StorageCell::Inverter.transistors().fets().len(),
            latched.len() * StorageCell::Latch.transistors().fets().len(),
            registers().count() * register.fets().len(),
            flops * flip_flop(false, true).fets().len(),
        ]
        .iter()
        .sum::<usize>() as u64;

        let estimates = &process.estimates;
        let reads = latched
            .into_iter()
            .map(|rail| (rail, 2.0))
            .chain(registers().filter_map(|tap| Some((tap.source.rail()?, 1.0))));
        for (rail, fets) in reads.filter_map(|(rail, fets)| Some((mapped.wire(rail).rail()?, fets))) {
            rails_ff[rail.signal.index()].iter_mut().for_each(|ff| *ff += fets * estimates.gate_ff);
        }
        // One rail of each pair fires, and all of a clock.
        let swinging = ["phi_m", "phi_x", "phi", "m_t", "x_t", "y_t"]
            .map(|node| register.find(node).expect("a register has it"));
        totals.switched_ff +=
            registers().count() as f64 * register.loads_ff(&swinging, process).iter().sum::<f64>();
        // A level swings only when it changes, and not from the power clocks.
        (0..mapped.input_count())
            .filter(|&input| mapped.is_level(Signal(input as u32)))
            .for_each(|input| rails_ff[input] = [0.0; 2]);
    }
}
