//! The transistors of one dual-rail gate, by topology.

use renesis_net::{Junction, Network, Pin, Topology};

use crate::circuit::{Cell, Channel, GROUND};

const CLOCK: &str = "phi";
const TRUE_RAIL: &str = "y_t";
const FALSE_RAIL: &str = "y_f";

/// What tells one dual-rail topology from another.
pub struct Recipe {
    /// Whether a switch has a pFET beside its nFET.
    pub transmission_gates: bool,
    /// Whether the network grounds the idle rail, instead of joining the firing rail to the clock.
    pub pulls_down: bool,
    /// The devices on each rail that the other rail gates: pFETs to the clock, nFETs to ground.
    pub latch: &'static [Channel],
    /// The safe ramp, in time constants of the slowest gate.
    pub ramp_factor: f64,
}

impl Recipe {
    pub fn of(topology: Topology) -> Recipe {
        use Channel::{N, P};
        match topology {
            Topology::Tgate | Topology::TwoLal | Topology::S2lal => {
                Recipe { transmission_gates: true, pulls_down: false, latch: &[], ramp_factor: 10.0 }
            }
            Topology::Ecrl => {
                Recipe { transmission_gates: false, pulls_down: true, latch: &[P], ramp_factor: 10.0 }
            }
            Topology::Pfal | Topology::Cal | Topology::Pal | Topology::Spgal => {
                Recipe { transmission_gates: false, pulls_down: false, latch: &[P, N], ramp_factor: 50.0 }
            }
        }
    }

    /// The ports are the clock, the gate's own true and false rail, then those of each input.
    pub fn cell(&self, network: &Network) -> Cell {
        let mut cell = Cell {
            ports: [CLOCK, TRUE_RAIL, FALSE_RAIL].map(String::from).into(),
            wires: [TRUE_RAIL, FALSE_RAIL].map(String::from).into(),
            ..Cell::default()
        };
        for index in 0..network.input_count() as u16 {
            cell.ports.extend([true, false].map(|positive| control(Pin { index, positive })));
        }
        for edge in network.to_graph().edges {
            let (from, to) = (self.node(edge.from), self.node(edge.to));
            cell.add(Channel::N, &to, &control(edge.pin), &from);
            if self.transmission_gates {
                cell.add(Channel::P, &to, &control(!edge.pin), &from);
            }
        }
        for &channel in self.latch {
            let source = if channel == Channel::P { CLOCK } else { GROUND };
            cell.add(channel, TRUE_RAIL, FALSE_RAIL, source);
            cell.add(channel, FALSE_RAIL, TRUE_RAIL, source);
        }
        cell
    }

    fn node(&self, junction: Junction) -> String {
        match (junction, self.pulls_down) {
            (Junction::COMMON, false) => CLOCK.into(),
            (Junction::COMMON, true) => GROUND.into(),
            (Junction::TRUE, false) | (Junction::FALSE, true) => TRUE_RAIL.into(),
            (Junction::FALSE, false) | (Junction::TRUE, true) => FALSE_RAIL.into(),
            (Junction(inner), _) => format!("j{inner}"),
        }
    }
}

fn control(pin: Pin) -> String {
    format!("a{}_{}", pin.index, if pin.positive { 't' } else { 'f' })
}
