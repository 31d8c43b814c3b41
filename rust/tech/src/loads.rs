//! The table of loads: who pays for each switch of a mapped network, by gate and by signal.
//! Loads are counted in switches, which a [`BillRecord`](crate::BillRecord) prices.

use renesis_net::{Binding, Gate, Mapped};

use crate::Family;

/// The switches of one gate, by what controls them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GateLoads {
    /// Controlled by other gates, in a gate of logic.
    pub logic: u32,
    /// The same in a relay buffer.
    pub buffer: u32,
    /// Controlled by primary inputs.
    pub inputs: u32,
}

impl GateLoads {
    pub fn of(mapped: &Mapped, gate: &Gate) -> GateLoads {
        let (network, mut loads) = (mapped.network(gate), GateLoads::default());
        network.for_each_switch(|pin| {
            *match gate.control(pin).signal.index() < mapped.port_count() {
                true => &mut loads.inputs,
                false if network.is_buffer() => &mut loads.buffer,
                false => &mut loads.logic,
            } += 1;
        });
        loads
    }
}

/// What hangs on one signal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignalLoads {
    /// The switches that its false and its true rail control.
    pub readers: [u32; 2],
    /// The latch and the clock load of its own gate, which it pays whichever rail fires.
    pub own: u32,
    /// The outputs that it drives.
    pub pads: u32,
}

impl SignalLoads {
    /// All but the pads.
    pub fn switches(self) -> u32 {
        self.readers[0] + self.readers[1] + self.own
    }
}

pub fn signal_loads(mapped: &Mapped, family: &Family) -> Vec<SignalLoads> {
    let mut loads = vec![SignalLoads::default(); mapped.signal_count()];
    for (index, gate) in mapped.gates().iter().enumerate() {
        loads[mapped.gate_signal(index).index()].own = family.bill.gate_load();
        mapped.network(gate).for_each_switch(|pin| {
            let rail = gate.control(pin);
            loads[rail.signal.index()].readers[usize::from(rail.positive)] += 1;
        });
    }
    for binding in &mapped.outputs {
        if let Binding::Rail(rail) = binding {
            loads[rail.signal.index()].pads += 1;
        }
    }
    loads
}
