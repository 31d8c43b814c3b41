//! A transistor circuit with its test bench, free of any family, device model or ramp time.
//!
//! Times are in ticks of one ramp. Node names are ours; a user's names appear only as labels.

use renesis_net::Signal;
use renesis_tech::{Cell, Wave};

pub struct Instance {
    pub cell: usize,
    /// The node on each port of the cell.
    pub nodes: Vec<String>,
    /// On each output, if the cell owns its wires.
    pub wire_ff: f64,
    /// The signal of the mapped network that it makes or carries.
    pub signal: Option<Signal>,
}

pub struct Source {
    pub node: String,
    pub wave: Wave,
}

/// A dual-rail port of the design.
pub struct Port {
    pub label: String,
    /// The true and the false rail.
    pub rails: [String; 2],
}

pub struct Probe {
    pub port: Port,
    /// When the answer to the vector of cycle 0 is read: a multiple of half a tick.
    pub tick: f64,
    /// Whether it has only a true rail, which holds its value.
    pub is_level: bool,
}

pub struct Circuit {
    pub label: String,
    /// What kind of circuit it is, in our words.
    pub kind: String,
    pub cells: Vec<Cell>,
    pub instances: Vec<Instance>,
    pub sources: Vec<Source>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Probe>,
    /// The rails of each gate of the mapped network, if it has any.
    pub gates: Vec<Option<Probe>>,
    /// The nodes that start at the supply, beside those that a cell names.
    pub starting_high: Vec<String>,
    /// The load on each rail of each output.
    pub pad_ff: f64,
    /// Ticks from one vector to the next.
    pub period: u32,
}

impl Circuit {
    pub fn transistors(&self) -> usize {
        self.instances.iter().map(|instance| self.cells[instance.cell].fets().len()).sum()
    }
}
