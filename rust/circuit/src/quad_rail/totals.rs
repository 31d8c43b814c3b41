//! Counts a reversible pipeline from its lifetimes, without visiting its stages.

use renesis_net::{Binding, Network};
use renesis_tech::{CellModel, Delay, Process, quad_rail};

use super::Pipeline;
use crate::built::Totals;

/// What one driver adds to the circuit.
struct Driver {
    transistors: u64,
    switched_ff: f64,
    /// The most that it hangs on one wire of the signal that it drives.
    output_ff: f64,
    /// The same for each signal that it reads.
    inputs_ff: Vec<f64>,
    delay: Delay,
}

impl Driver {
    fn of(model: CellModel, process: &Process) -> Driver {
        let (cell, is_static) = (model.transistors(), model.family.topology.is_static_reversible());
        let ends: Vec<_> = quad_rail::network_ends().iter().filter_map(|name| cell.find(name)).collect();
        let [on_ends, on_ports] = &[&ends, cell.ports()].map(|nodes| cell.loads_ff(nodes, process));
        let (on_clocks, on_wires) = on_ports.split_at(if is_static { 4 } else { 2 });
        let total = |loads: &[f64]| loads.iter().sum::<f64>();
        let heaviest = |loads: &[f64]| loads.iter().copied().fold(0.0, f64::max);
        Driver {
            transistors: cell.fets().len() as u64,
            switched_ff: total(on_clocks) + (total(on_ends) + total(on_wires)) / 2.0,
            output_ff: heaviest(on_ends) + heaviest(&on_wires[..4]),
            inputs_ff: on_wires[4..].chunks(4).map(heaviest).collect(),
            delay: model.delay(process),
        }
    }
}

impl Pipeline<'_> {
    pub fn totals(&self, process: &Process) -> Totals {
        let Pipeline { mapped, lifetimes, .. } = self;
        let driver =
            |network| Driver::of(CellModel { family: self.family, network, is_clamped: false }, process);
        let (buffer, wires) = (Network::buffer(), quad_rail::wires(self.is_static));
        let (relay, drivers) = (driver(&buffer), mapped.cells().iter().map(driver).collect::<Vec<Driver>>());
        let wire_ff = wires.loads_ff(wires.ports(), process)[0];

        // A bound on any one wire of each signal, as if all its readers met at one stage.
        let mut worst_ff = vec![wire_ff + 2.0 * relay.inputs_ff[0]; mapped.signal_count()];
        let mut totals = Totals::default();
        for (signal, life) in lifetimes.iter() {
            let stages = u64::from(life.last + 1 - life.stages().start());
            let mut relays = 2 * stages;
            if let Some(gate) = mapped.driver(signal) {
                let (logic, copies) = (&drivers[gate.cell.0 as usize], if life.received { 1u8 } else { 2 });
                relays -= u64::from(copies);
                totals.transistors += u64::from(copies) * logic.transistors;
                totals.switched_ff += f64::from(copies) * logic.switched_ff;
                for (&fanin, input_ff) in gate.fanins.iter().zip(&logic.inputs_ff) {
                    worst_ff[lifetimes.origin(fanin).signal.index()] += f64::from(copies) * input_ff;
                }
            }
            totals.transistors += relays * relay.transistors + stages * wires.fets().len() as u64;
            totals.switched_ff += relays as f64 * relay.switched_ff + stages as f64 * 2.0 * wire_ff;
        }
        for &binding in &mapped.outputs {
            totals.switched_ff += self.family.bill.pad_ff;
            if let Binding::Rail(rail) = binding {
                worst_ff[lifetimes.origin(rail).signal.index()] += self.family.bill.pad_ff;
            }
        }
        let delays = lifetimes.iter().map(|(signal, _)| {
            let logic = mapped.driver(signal).map_or(&relay, |gate| &drivers[gate.cell.0 as usize]);
            logic.delay.driving(worst_ff[signal.index()] + 2.0 * logic.output_ff)
        });
        Totals { slowest_switch_ff: delays.fold(0.0, f64::max), ..totals }
    }
}
