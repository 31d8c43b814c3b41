//! A transistor circuit with its test bench, free of any family, process or ramp time.
//!
//! Times are in ticks of one ramp. Node names are ours; a user's names appear only as labels.

pub const GROUND: &str = "0";
/// The steady supply, which every cell can reach. It biases the wells of the pFETs.
pub const SUPPLY: &str = "vdd";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    N,
    P,
}

pub struct Fet {
    pub channel: Channel,
    pub drain: String,
    pub gate: String,
    pub source: String,
}

#[derive(Default)]
pub struct Cell {
    /// That of its subcircuit: a plain identifier.
    pub name: String,
    pub ports: Vec<String>,
    pub fets: Vec<Fet>,
    /// The ports that it drives, each loaded by a wire.
    pub wires: Vec<String>,
    /// The nodes that start at the supply. All others start at ground.
    pub start_high: Vec<String>,
}

impl Cell {
    pub fn add(&mut self, channel: Channel, drain: &str, gate: &str, source: &str) {
        self.fets.push(Fet { channel, drain: drain.into(), gate: gate.into(), source: source.into() });
    }
}

pub struct Instance {
    pub cell: usize,
    /// The node on each port of the cell.
    pub nodes: Vec<String>,
}

/// A swing from ground to the supply and back.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pulse {
    pub start: f64,
    /// The time that it takes to rise, and to fall.
    pub edge: f64,
    pub hold: f64,
}

impl Pulse {
    pub fn risen(self) -> f64 {
        self.start + self.edge
    }

    pub fn mid_hold(self) -> f64 {
        self.risen() + self.hold / 2.0
    }
}

#[derive(Clone)]
pub enum Wave {
    High,
    /// The pulse, repeated in every cycle.
    Clock(Pulse),
    /// The pulse, repeated in every half cycle.
    DoubleClock(Pulse),
    /// The pulse, repeated in the listed cycles only.
    Data(Pulse, Vec<usize>),
    /// The wave upside down: it rests at the supply.
    Mirror(Box<Wave>),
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
    /// The load on each rail of each output.
    pub pad_ff: f64,
    /// Ticks from one vector to the next.
    pub period: u32,
}

impl Circuit {
    pub fn transistors(&self) -> usize {
        self.instances.iter().map(|instance| self.cells[instance.cell].fets.len()).sum()
    }
}
