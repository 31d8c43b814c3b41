//! Balancing a pipeline with the fewest relay buffers.
//!
//! This is minimum-area retiming with shared registers (Leiserson and Saxe, "Retiming Synchronous Circuitry",
//! 1991): a signal pays for the levels up to its last reader, which is linear in the levels, so the optimum is exact.

use std::borrow::Cow;

use renesis_net::{Binding, Clocking, Mapped, Network, Rail, Signal};
use renesis_solve::difference::{Constraint, minimise};

use crate::cost::{Objective, SWITCH};

/// A balanced network beyond this many buffers would exhaust memory before it could be of use.
pub const MAX_BUFFERS: u64 = 20_000_000;

pub struct Schedule {
    pub levels: Vec<u32>,
    /// The level at which the outputs leave.
    pub end: u32,
    pub buffers: u64,
}

/// The levels that need the fewest buffers, when each signal has one chain that all its readers tap.
///
/// `reads` lists `(signal, reader)`, every gate's own reads before any read of it. A signal that reads
/// nothing is at level 0. Among equal schedules every gate gets its earliest level.
pub fn schedule(signals: usize, reads: &[(u32, u32)], outputs: &[u32]) -> Schedule {
    // The variables: 0 is the inputs' level, 1 the outputs', then each gate's level and each chain's end.
    let (mut times, mut weights) = (vec![0i64; 2], vec![0i32; 2]);
    let (mut born, mut readers) = (vec![0u32; signals], vec![0u32; signals]);
    for &(signal, reader) in reads {
        if born[reader as usize] == 0 {
            born[reader as usize] = times.len() as u32;
            times.push(0);
        }
        let (from, to) = (born[signal as usize] as usize, born[reader as usize] as usize);
        times[to] = times[to].max(times[from] + 1);
    }
    times[1] = 1 + times.iter().max().expect("there are two variables");
    weights.resize(times.len(), 0);
    let uses: Vec<(usize, u32)> =
        (reads.iter().map(|&(signal, reader)| (signal as usize, born[reader as usize])))
            .chain(outputs.iter().map(|&signal| (signal as usize, 1)))
            .collect();
    uses.iter().for_each(|&(signal, _)| readers[signal] += 1);
    // A chain costs its end less its start, so each gives a weight of +1 to the one and −1 to the other.
    let mut constraints = vec![Constraint { earlier: 0, later: 1, gap: 1 }];
    let mut last_read = vec![0u32; signals];
    for &(signal, reader) in &uses {
        constraints.push(Constraint { earlier: born[signal], later: reader, gap: 1 });
        if last_read[signal] == 0 {
            // A lone reader is the end of the chain, which spares a variable.
            last_read[signal] = if readers[signal] == 1 { reader } else { times.len() as u32 };
            if readers[signal] > 1 {
                times.push(0);
                weights.push(0);
            }
            weights[last_read[signal] as usize] += 1;
            weights[born[signal] as usize] -= 1;
        }
        if readers[signal] > 1 {
            let last = last_read[signal] as usize;
            times[last] = times[last].max(times[reader as usize]);
            constraints.push(Constraint { earlier: reader, later: last as u32, gap: 0 });
        }
    }
    let times = minimise(&constraints, weights, times);
    let read_signals = (0..signals).filter(|&signal| readers[signal] > 0);
    Schedule {
        levels: born.iter().map(|&variable| times[variable as usize] as u32).collect(),
        end: times[1] as u32 - 1,
        buffers: read_signals
            .map(|signal| (times[last_read[signal] as usize] - 1 - times[born[signal] as usize]) as u64)
            .sum(),
    }
}

/// The signals that leave through the outputs.
pub fn output_signals(mapped: &Mapped) -> Vec<u32> {
    let signal = |binding: &Binding| match binding {
        Binding::Rail(rail) => Some(rail.signal.0),
        Binding::Constant(_) => None,
    };
    mapped.outputs.iter().filter_map(signal).collect()
}

fn plan(mapped: &Mapped) -> Schedule {
    let mut reads = Vec::new();
    for (index, gate) in mapped.gates().iter().enumerate() {
        reads.extend(gate.fanins.iter().map(|rail| (rail.signal.0, mapped.gate_signal(index).0)));
    }
    schedule(mapped.signal_count(), &reads, &output_signals(mapped))
}

/// What `mapped` would cost once balanced.
pub fn cost(mapped: &Mapped, objective: &Objective) -> u64 {
    let plan = plan(mapped);
    let gates = mapped.gates().iter().zip(&plan.levels[mapped.input_count()..]).map(|(gate, &level)| {
        let switch = if level == 1 { objective.input_switch } else { SWITCH };
        u64::from(mapped.network(gate).switch_count() as u32 * switch + objective.gate)
    });
    gates.sum::<u64>() + plan.buffers * u64::from(objective.buffer())
}

/// `mapped` with the fewest relay buffers that balance it, or their number if that exceeds [`MAX_BUFFERS`].
pub fn balance(mapped: &Mapped) -> Result<Mapped, u64> {
    let plan = plan(mapped);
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The buffers that these levels need, if they are legal.
    fn buffers(levels: &[u32], reads: &[(u32, u32)], outputs: &[u32]) -> Option<u64> {
        let mut last = levels.to_vec();
        for &(signal, reader) in reads {
            if levels[reader as usize] <= levels[signal as usize] {
                return None;
            }
            last[signal as usize] = last[signal as usize].max(levels[reader as usize] - 1);
        }
        outputs.iter().for_each(|&signal| last[signal as usize] = *levels.iter().max().unwrap());
        Some(last.iter().zip(levels).map(|(last, level)| u64::from(last - level)).sum())
    }

    #[test]
    fn the_schedule_equals_brute_force() {
        let mut random = fastrand::Rng::with_seed(2);
        let (inputs, gates) = (3, 6);
        for _ in 0..150 {
            let mut reads = Vec::new();
            for gate in inputs..inputs + gates {
                let count = random.usize(1..4);
                reads.extend(random.choose_multiple(0..gate, count).into_iter().map(|signal| (signal, gate)));
            }
            let unread = |signal: &u32| *signal >= inputs && reads.iter().all(|read| read.0 != *signal);
            let outputs: Vec<u32> =
                (0..inputs + gates).filter(|signal| unread(signal) || random.u8(..6) == 0).collect();
            let every_schedule = (0..gates.pow(gates)).filter_map(|code| {
                let levels: [u32; 9] = std::array::from_fn(|n| {
                    n.checked_sub(3).map_or(0, |n| 1 + code / gates.pow(n as u32) % gates)
                });
                buffers(&levels, &reads, &outputs)
            });
            let plan = schedule(9, &reads, &outputs);
            assert_eq!(Some(plan.buffers), every_schedule.min());
            assert_eq!(Some(plan.buffers), buffers(&plan.levels, &reads, &outputs));
        }
    }
}
