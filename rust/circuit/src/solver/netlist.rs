//! What the solver takes: transistors and capacitors on numbered nodes, some of them driven.

use renesis_tech::Channel;

/// Node 0 is ground. Times are in ticks of one ramp.
#[derive(Default)]
pub struct Netlist {
    pub nodes: Vec<Node>,
    /// The transistors of each cell instance. Cells whose channels meet are solved as one.
    pub cells: Vec<Vec<Fet>>,
    pub couplings: Vec<Coupling>,
    pub sources: Vec<Source>,
}

#[derive(Clone, Copy, Default)]
pub struct Node {
    pub to_ground_ff: f64,
    pub start_v: f64,
}

/// Its bulk is on ground, or for a pFET on the supply.
#[derive(Clone, Copy)]
pub struct Fet {
    pub channel: Channel,
    /// The drain, the source and the gate.
    pub nodes: [u32; 3],
}

#[derive(Clone, Copy)]
pub struct Coupling {
    pub nodes: [u32; 2],
    pub ff: f64,
}

/// An ideal source of any waveform: straight between its corners, and level beyond them.
pub struct Source {
    pub node: u32,
    /// Ticks in ascending order, each with its voltage.
    pub corners: Vec<(f64, f64)>,
}

impl Source {
    pub fn volts(&self, tick: f64) -> f64 {
        let next = self.corners.partition_point(|&(corner, _)| corner <= tick);
        let (from, low) = self.corners[next.saturating_sub(1)];
        match self.corners.get(next).filter(|_| next > 0) {
            Some(&(to, high)) => low + (high - low) * (tick - from) / (to - from),
            None => low,
        }
    }
}
