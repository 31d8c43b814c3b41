//! What blocks tell each other between their steps.
//!
//! Blocks that run at the same time never touch the same node or port, and a wake-up is the same whoever sends
//! it. So relaxed atomics, which cost what plain memory does, give the same result on any number of threads.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::devices::Devices;

#[derive(Default)]
pub struct Shared(AtomicU64);

impl Shared {
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub fn set(&self, value: f64) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

/// What one block hangs on a node that it does not solve: the charge `offset_fc + ff · v`. On a source, the
/// offset also counts all that has flowed.
#[derive(Default)]
pub struct Load {
    pub offset_fc: Shared,
    pub ff: Shared,
}

/// Why a block needs a step.
pub struct Flags {
    /// Its clock or its own rails move.
    pub awake: AtomicBool,
    /// Something else in or around it does.
    pub stirred: AtomicBool,
}

impl Default for Flags {
    fn default() -> Flags {
        Flags { awake: true.into(), stirred: false.into() }
    }
}

pub struct Board<'a> {
    pub devices: &'a Devices,
    pub supply_v: f64,
    /// A rail that moves further in one step is snapping.
    pub fastest_v: f64,
    /// A transistor whose terminals have moved less is not looked up again.
    pub bypass_v: f32,
    pub volts: Vec<Shared>,
    /// Of each port, node by node.
    pub loads: Vec<Load>,
    /// Of each port: whether a channel ends on it.
    pub is_channel: Vec<bool>,
    /// Of each block.
    pub flags: Vec<Flags>,
    pub owners: Vec<Option<u32>>,
    pub first_ports: Vec<u32>,
    pub readers: Vec<u32>,
}

impl Board<'_> {
    fn ports(&self, node: u32) -> Range<usize> {
        self.first_ports[node as usize] as usize..self.first_ports[node as usize + 1] as usize
    }

    /// The offset and the capacitance of all that reads `node`.
    pub fn load_on(&self, node: u32) -> (f64, f64) {
        let add = |(offset, ff): (f64, f64), load: &Load| (offset + load.offset_fc.get(), ff + load.ff.get());
        self.loads[self.ports(node)].iter().fold((0.0, 0.0), add)
    }

    pub fn stir(&self, block: u32) {
        self.flags[block as usize].stirred.store(true, Relaxed);
    }

    pub fn stir_readers(&self, node: u32) {
        self.readers[self.ports(node)].iter().for_each(|&reader| self.stir(reader));
    }

    /// Moves a source.
    pub fn drive(&self, node: u32, volts: f64) {
        self.volts[node as usize].set(volts);
        for port in self.ports(node) {
            let Flags { awake, stirred } = &self.flags[self.readers[port] as usize];
            if self.is_channel[port] { awake } else { stirred }.store(true, Relaxed);
        }
    }
}
