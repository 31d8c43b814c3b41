//! Balancing a pipeline with the fewest relay buffers.

mod recompute;
mod schedule;

use std::borrow::Cow;

use renesis_net::{Binding, Clocking, Mapped, Network, Rail, Signal};

pub use self::recompute::recompute;
pub use self::schedule::{Schedule, Tap, Wiring};
use crate::cost::{Objective, SWITCH};

/// A balanced network beyond this many buffers would exhaust memory before it could be of use.
pub const MAX_BUFFERS: u64 = 20_000_000;

/// The signals that leave through the outputs.
pub fn output_signals(mapped: &Mapped) -> Vec<u32> {
    let signal = |binding: &Binding| match binding {
        Binding::Rail(rail) => Some(rail.signal.0),
        Binding::Constant(_) => None,
    };
    mapped.outputs.iter().filter_map(signal).collect()
}

pub fn plan(mapped: &Mapped) -> Schedule {
    let mut reads = Vec::new();
    for (index, gate) in mapped.gates().iter().enumerate() {
        reads.extend(gate.fanins.iter().map(|rail| (rail.signal.0, mapped.gate_signal(index).0)));
    }
    let taps: Vec<Tap> = output_signals(mapped).into_iter().map(Tap::output).collect();
    Wiring::new(mapped.signal_count(), &reads, &taps).schedule()
}

/// What `mapped` would cost once balanced.
pub fn cost(mapped: &Mapped, plan: &Schedule, objective: &Objective) -> u64 {
    let gates = mapped.gates().iter().zip(&plan.levels[mapped.input_count()..]).map(|(gate, &level)| {
        let switch = if level == 1 { objective.input_switch } else { SWITCH };
        u64::from(mapped.network(gate).switch_count() as u32 * switch + objective.gate)
    });
    gates.sum::<u64>() + plan.buffers * u64::from(objective.buffer())
}

/// `mapped` with the fewest relay buffers that balance it, or their number if that exceeds [`MAX_BUFFERS`].
pub fn balance(mapped: &Mapped, plan: &Schedule) -> Result<Mapped, u64> {
    if plan.buffers > MAX_BUFFERS {
        return Err(plan.buffers);
    }
    let mut order: Vec<usize> = (mapped.input_count()..mapped.signal_count()).collect();
    order.sort_by_key(|&signal| plan.levels[signal]);
    let mut chains = Chains {
        balanced: Mapped::new(mapped.interface.clone(), &mapped.family, mapped.clocking),
        ends: (0..mapped.signal_count() as u32).map(Signal).collect(),
        buffer: Network::buffer(),
    };
    for signal in order {
        let gate = &mapped.gates()[signal - mapped.input_count()];
        let fanins: Vec<Rail> =
            gate.fanins.iter().map(|&rail| chains.carry(rail, plan.levels[signal] - 1)).collect();
        chains.ends[signal] = chains.balanced.push_gate(mapped.network(gate), &fanins);
    }
    chains.balanced.outputs =
        mapped.outputs.iter().map(|binding| binding.map(|rail| chains.carry(rail, plan.end))).collect();
    Ok(chains.balanced)
}

/// The logic gates of a pipeline alone.
pub fn without_buffers(mapped: &Mapped) -> Cow<'_, Mapped> {
    if mapped.clocking != Clocking::Pipelined {
        return Cow::Borrowed(mapped);
    }
    let mut bare = Mapped::new(mapped.interface.clone(), &mapped.family, mapped.clocking);
    let mut images: Vec<Rail> =
        (0..mapped.input_count() as u32).map(|input| Signal(input).true_rail()).collect();
    for gate in mapped.gates() {
        let fanins: Vec<Rail> = gate.fanins.iter().map(|rail| rail.translate(&images)).collect();
        let network = mapped.network(gate);
        images.push(if network.is_buffer() {
            fanins[0]
        } else {
            bare.push_gate(network, &fanins).true_rail()
        });
    }
    bare.outputs = mapped.outputs.iter().map(|binding| binding.map(|rail| rail.translate(&images))).collect();
    Cow::Owned(bare)
}

/// Gates are placed level by level, so every reader taps the present end of a signal's chain.
struct Chains {
    balanced: Mapped,
    ends: Vec<Signal>,
    buffer: Network,
}

impl Chains {
    fn carry(&mut self, rail: Rail, level: u32) -> Rail {
        let end = &mut self.ends[rail.signal.index()];
        while self.balanced.level(*end) < level {
            *end = self.balanced.push_gate(&self.buffer, &[end.true_rail()]);
        }
        Rail { signal: *end, ..rail }
    }
}
