//! The transistors of one dual-rail gate, by topology.

use renesis_net::{Junction, Network, Pin, Topology};

use crate::circuit::{Cell, Channel, GROUND};

const CLOCK: &str = "phi";
const CONTROL: &str = "ctl";
const TRUE_RAIL: &str = "y_t";
const FALSE_RAIL: &str = "y_f";

/// What a control pulse does to each rail, through one nFET.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// Joins it to its network.
    Enable,
    /// Grounds it between two evaluations.
    Discharge,
}

/// What tells one dual-rail topology from another.
pub struct Recipe {
    /// Whether a switch has a pFET beside its nFET.
    pub transmission_gates: bool,
    /// Whether the network grounds the idle rail, instead of joining the firing rail to the clock.
    pulls_down: bool,
    /// The devices on each rail that the other rail gates: pFETs to the clock, nFETs to ground.
    latch: &'static [Channel],
    pub control: Option<Control>,
}

impl Recipe {
    pub fn of(topology: Topology) -> Recipe {
        use Channel::{N, P};
        let latched = Recipe { transmission_gates: false, pulls_down: false, latch: &[P], control: None };
        match topology {
            Topology::Tgate => Recipe { transmission_gates: true, latch: &[], ..latched },
            Topology::Ecrl => Recipe { pulls_down: true, ..latched },
            Topology::Cal => Recipe { pulls_down: true, control: Some(Control::Enable), ..latched },
            Topology::Pal => latched,
            Topology::Pfal => Recipe { latch: &[P, N], ..latched },
            Topology::Spgal => Recipe { control: Some(Control::Discharge), ..latched },
            Topology::TwoLal | Topology::S2lal => unreachable!("reversible families are quad-rail"),
        }
    }

    /// The ports are the clock, the control pulse if there is one, the gate's own true and false rail,
    /// then those of each input.
    pub fn cell(&self, network: &Network) -> Cell {
        let rails = [TRUE_RAIL, FALSE_RAIL].map(String::from);
        let mut cell = Cell { ports: vec![CLOCK.into()], wires: rails.to_vec(), ..Cell::default() };
        cell.ports.extend(self.control.map(|_| CONTROL.into()));
        cell.ports.extend(rails);
        for index in 0..network.input_count() as u16 {
            cell.ports.extend([true, false].map(|positive| input_port(Pin { index, positive })));
        }
        for edge in network.to_graph().edges {
            let (from, to) = (self.node(edge.from), self.node(edge.to));
            cell.add(Channel::N, &to, &input_port(edge.pin), &from);
            if self.transmission_gates {
                cell.add(Channel::P, &to, &input_port(!edge.pin), &from);
            }
        }
        for (rail, other) in [(TRUE_RAIL, FALSE_RAIL), (FALSE_RAIL, TRUE_RAIL)] {
            for &channel in self.latch {
                cell.add(channel, rail, other, if channel == Channel::P { CLOCK } else { GROUND });
            }
            match self.control {
                Some(Control::Enable) => cell.add(Channel::N, rail, CONTROL, &self.network_end(rail)),
                Some(Control::Discharge) => cell.add(Channel::N, rail, CONTROL, GROUND),
                None => {}
            }
        }
        cell
    }

    fn node(&self, junction: Junction) -> String {
        match (junction, self.pulls_down) {
            (Junction::COMMON, false) => CLOCK.into(),
            (Junction::COMMON, true) => GROUND.into(),
            (Junction::TRUE, false) | (Junction::FALSE, true) => self.network_end(TRUE_RAIL),
            (Junction::FALSE, false) | (Junction::TRUE, true) => self.network_end(FALSE_RAIL),
            (Junction(inner), _) => format!("j{inner}"),
        }
    }

    fn network_end(&self, rail: &str) -> String {
        if self.control == Some(Control::Enable) { format!("j{rail}") } else { rail.into() }
    }
}

pub fn input_port(pin: Pin) -> String {
    format!("a{}_{}", pin.index, if pin.positive { 't' } else { 'f' })
}
