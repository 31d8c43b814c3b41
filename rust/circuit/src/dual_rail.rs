//! Wires the cells of a dual-rail family to each other, to the power clocks and to the stimulus.

use renesis_net::{Binding, Family, Gate, Mapped, Rail, Signal};

use crate::cell::Recipe;
use crate::circuit::{Circuit, GROUND, Instance, Port, Probe, SUPPLY, Source, Wave};
use crate::schedule::Schedule;
use crate::stimulus::Stimulus;

pub fn build(mapped: &Mapped, family: &Family, schedule: &Schedule, stimulus: &Stimulus) -> Circuit {
    let (recipe, wiring) = (Recipe::of(family.topology), Wiring { mapped, schedule });
    let inputs: Vec<Port> = (mapped.interface.inputs.iter().zip(0..))
        .map(|(name, input)| Port { label: name.clone(), rails: wiring.rails(Signal(input).true_rail()) })
        .collect();

    let mut sources = vec![Source { node: SUPPLY.into(), wave: Wave::High }];
    for (phase, pulse) in schedule.clocks().enumerate() {
        sources.push(Source { node: clock_node(phase), wave: Wave::Clock(pulse) });
    }
    for (input, port) in inputs.iter().enumerate() {
        for (node, value) in port.rails.iter().zip([true, false]) {
            let wave = Wave::Data(schedule.pulse(0), stimulus.cycles_with(input, value));
            sources.push(Source { node: node.clone(), wave });
        }
    }

    Circuit {
        label: mapped.interface.module.clone(),
        kind: format!("{}, {}", family.name, mapped.clocking),
        cells: mapped.cells().iter().map(|network| recipe.cell(network)).collect(),
        instances: mapped.gates().iter().enumerate().map(|(at, gate)| wiring.instance(at, gate)).collect(),
        sources,
        inputs,
        outputs: (mapped.interface.outputs.iter().zip(&mapped.outputs))
            .map(|(name, &binding)| wiring.probe(name, binding))
            .collect(),
        pad_ff: family.bill.pad_ff,
        period: schedule.period(),
    }
}

fn clock_node(phase: usize) -> String {
    format!("phi{phase}")
}

struct Wiring<'a> {
    mapped: &'a Mapped,
    schedule: &'a Schedule,
}

impl Wiring<'_> {
    /// The node that fires when `value` is true, and the one that fires when it is false.
    fn rails(&self, value: Rail) -> [String; 2] {
        let stem = match value.signal.index().checked_sub(self.mapped.input_count()) {
            Some(gate) => format!("g{gate}"),
            None => format!("i{}", value.signal.index()),
        };
        [value, !value].map(|rail| format!("{stem}_{}", if rail.positive { 't' } else { 'f' }))
    }

    fn instance(&self, position: usize, gate: &Gate) -> Instance {
        let mut nodes = vec![clock_node(self.schedule.clock_of(gate.level))];
        nodes.extend(self.rails(self.mapped.gate_signal(position).true_rail()));
        nodes.extend(gate.fanins.iter().flat_map(|&fanin| self.rails(fanin)));
        Instance { cell: gate.cell.0 as usize, nodes }
    }

    fn probe(&self, name: &str, binding: Binding) -> Probe {
        let (rails, level) = match binding {
            Binding::Rail(rail) => (self.rails(rail), self.mapped.level(rail.signal)),
            // A constant fires in every cycle, so its firing rail is the power clock itself.
            Binding::Constant(value) => {
                let level = self.schedule.last_level();
                let (firing, idle) = (clock_node(self.schedule.clock_of(level)), GROUND.to_owned());
                (if value { [firing, idle] } else { [idle, firing] }, level)
            }
        };
        Probe { port: Port { label: name.to_owned(), rails }, tick: self.schedule.pulse(level).mid_hold() }
    }
}
