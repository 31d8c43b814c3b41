//! The levels of a pipeline's gates that need the fewest relay buffers.
//!
//! This is minimum-area retiming with shared registers (Leiserson and Saxe, "Retiming Synchronous Circuitry",
//! 1991): a signal pays for the levels up to its last reader, which is linear in the levels, so the optimum is exact.

use renesis_solve::difference::{Constraint, minimise};

/// Who reads whom. A signal that reads nothing is an input.
#[derive(Clone, Copy)]
pub struct Wiring<'a> {
    pub signals: usize,
    /// `(signal, reader)`: each gate's reads together, and before any read of it.
    pub reads: &'a [(u32, u32)],
    pub taps: &'a [Tap],
    /// The levels of the first signals, if they come from gates outside. Other inputs are at level 0.
    pub arrivals: &'a [u32],
    /// Where the wiring is a part of a larger pipeline, the depth of that.
    pub depth: Option<u32>,
}

/// A read from outside.
#[derive(Clone, Copy)]
pub struct Tap {
    pub signal: u32,
    /// How many levels before the end of the pipeline the signal is taken.
    pub lead: u32,
}

impl Tap {
    pub fn output(signal: u32) -> Tap {
        Tap { signal, lead: 0 }
    }
}

pub struct Schedule {
    pub levels: Vec<u32>,
    /// The last level at which each signal exists.
    pub carried: Vec<u32>,
    /// The level at which the outputs leave.
    pub end: u32,
    pub buffers: u64,
}

impl<'a> Wiring<'a> {
    /// A whole pipeline.
    pub fn new(signals: usize, reads: &'a [(u32, u32)], taps: &'a [Tap]) -> Wiring<'a> {
        Wiring { signals, reads, taps, arrivals: &[], depth: None }
    }

    /// The best levels, when each signal has one chain of buffers that all its readers tap. Among equal schedules
    /// every gate gets its earliest level.
    pub fn schedule(&self) -> Schedule {
        let mut earliest = self.arrivals.to_vec();
        earliest.resize(self.signals, 0);
        for &(signal, reader) in self.reads {
            earliest[reader as usize] = earliest[reader as usize].max(earliest[signal as usize] + 1);
        }
        let needed = self.taps.iter().map(|tap| earliest[tap.signal as usize] + tap.lead);
        let (levels, end) = self.solve(&earliest, needed.chain(self.depth).max().unwrap_or(0));
        let carried = self.carried(&levels, end);
        let buffers = carried.iter().zip(&levels).map(|(last, level)| u64::from(last - level)).sum();
        Schedule { levels, carried, end, buffers }
    }

    fn carried(&self, levels: &[u32], end: u32) -> Vec<u32> {
        let mut carried = levels.to_vec();
        let reads = self.reads.iter().map(|&(signal, reader)| (signal, levels[reader as usize] - 1));
        for (signal, level) in reads.chain(self.taps.iter().map(|tap| (tap.signal, end - tap.lead))) {
            carried[signal as usize] = carried[signal as usize].max(level);
        }
        carried
    }

    /// The exact optimum and its end, from a legal schedule.
    fn solve(&self, levels: &[u32], end: u32) -> (Vec<u32>, u32) {
        const START: u32 = 0;
        const END: u32 = 1;
        // After those two come each gate's level and each chain's end. A moment is a variable and an offset.
        let mut times = vec![0, i64::from(end)];
        let mut born: Vec<(u32, i32)> = levels.iter().map(|&level| (START, level as i32)).collect();
        for reads in self.reads.chunk_by(|left, right| left.1 == right.1) {
            let gate = reads[0].1 as usize;
            born[gate] = (times.len() as u32, 0);
            times.push(levels[gate].into());
        }
        let reads = self.reads.iter().map(|&(signal, reader)| (signal as usize, born[reader as usize].0, -1));
        let uses = reads.chain(self.taps.iter().map(|tap| (tap.signal as usize, END, -(tap.lead as i32))));
        let mut readers = vec![0u32; self.signals];
        uses.clone().for_each(|(signal, ..)| readers[signal] += 1);
        let mut constraints = vec![Constraint { earlier: START, later: END, gap: 0 }];
        if self.depth.is_some() {
            constraints[0].gap = end as i32;
            constraints.push(Constraint { earlier: END, later: START, gap: -(end as i32) });
        }
        // A chain costs its end less its start, so each gives a weight of +1 to the one and −1 to the other.
        let (mut weights, mut chain_ends) = (vec![0i32; times.len()], vec![None; self.signals]);
        let carried = self.carried(levels, end);
        for (signal, reader, offset) in uses {
            let (start, delay) = born[signal];
            constraints.push(Constraint { earlier: start, later: reader, gap: delay - offset });
            let chain_end = *chain_ends[signal].get_or_insert_with(|| {
                // A lone reader is the end of the chain, which spares a variable.
                let chain_end = if readers[signal] == 1 { reader } else { times.len() as u32 };
                if readers[signal] > 1 {
                    times.push(carried[signal].into());
                    weights.push(0);
                }
                weights[chain_end as usize] += 1;
                weights[start as usize] -= 1;
                chain_end
            });
            if readers[signal] > 1 {
                constraints.push(Constraint { earlier: reader, later: chain_end, gap: offset });
            }
        }
        let times = minimise(&constraints, weights, times);
        let level = |&(variable, offset): &(u32, i32)| (times[variable as usize] + i64::from(offset)) as u32;
        (born.iter().map(level).collect(), times[END as usize] as u32)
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
            let taps: Vec<Tap> = outputs.iter().copied().map(Tap::output).collect();
            let plan = Wiring::new(9, &reads, &taps).schedule();
            assert_eq!(Some(plan.buffers), every_schedule.min());
            assert_eq!(Some(plan.buffers), buffers(&plan.levels, &reads, &outputs));
        }
    }
}
