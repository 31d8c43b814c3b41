//! The switched capacitance that no output observes.

use std::collections::BTreeSet;

use rayon::prelude::*;
use renesis_net::{Binding, Drive, Gate, Mapped};
use renesis_tech::Family;

use crate::tags::Sampling;

/// Batches whose sums are held at once. They are added in order, so that threads change nothing.
const BATCHES_AT_ONCE: usize = 64;

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Estimate {
    /// The sampled share, from 0 to 1.
    pub value: f64,
    /// Of `value`.
    pub standard_error: f64,
}

/// Shares of one figure of the bill.
#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Waste {
    /// Spent on signals that could be flipped, each alone, without changing an output.
    pub unobserved: Estimate,
    /// Spent on those that would not even change a gate that reads them.
    pub local: Estimate,
}

pub struct Observability {
    pub t2: Waste,
    pub total: Waste,
    /// For each signal, what the bill charges to it and how often it goes unobserved.
    pub signals: Vec<(f64, Estimate)>,
}

pub fn observability(
    mapped: &Mapped,
    family: &Family,
    drives: &[Drive],
    sampling: Sampling,
) -> Observability {
    let (wiring, inputs) = (Wiring::new(mapped), mapped.input_count());
    let (charges_pj, pads_pj) = charges_pj(mapped, family);
    let mut counts = vec![0u64; mapped.signal_count()];
    // For T2 and the total, unobserved and local: the sum over vectors, and the sum of squares.
    let mut moments = [[[0.0; 2]; 2]; 2];
    let run = |batch: usize| {
        let masks =
            wiring.unobserved(mapped.simulate(&sampling.cycles(drives, batch)[0]), sampling.lanes(batch));
        let wasted = [0, 1].map(|kind| {
            let lanes = |signals: std::ops::Range<usize>| {
                let mut sums = [0.0; 64];
                for signal in signals {
                    let mut mask = masks[signal][kind];
                    while mask != 0 {
                        sums[mask.trailing_zeros() as usize] += charges_pj[signal];
                        mask &= mask - 1;
                    }
                }
                sums
            };
            [lanes(inputs..masks.len()), lanes(0..inputs)]
        });
        (masks.iter().map(|[mask, _]| mask.count_ones() as u8).collect::<Vec<_>>(), wasted)
    };
    for first in (0..sampling.batch_count()).step_by(BATCHES_AT_ONCE) {
        let batches = first..(first + BATCHES_AT_ONCE).min(sampling.batch_count());
        for (batch_counts, wasted) in batches.into_par_iter().map(run).collect::<Vec<_>>() {
            counts.iter_mut().zip(batch_counts).for_each(|(sum, count)| *sum += u64::from(count));
            for (kind, [on_gates, on_inputs]) in wasted.into_iter().enumerate() {
                for (on_gates, on_inputs) in on_gates.into_iter().zip(on_inputs) {
                    for (sums, pj) in moments.iter_mut().zip([on_gates, on_gates + on_inputs]) {
                        sums[kind] = [sums[kind][0] + pj, sums[kind][1] + pj * pj];
                    }
                }
            }
        }
    }

    let samples = sampling.samples as f64;
    let estimate = |[sum, squares]: [f64; 2], whole: f64| {
        let (mean, scale) = (sum / samples, if whole > 0.0 { 1.0 / whole } else { 0.0 });
        let variance = (squares / samples - mean * mean).max(0.0);
        Estimate { value: mean * scale, standard_error: (variance / (samples - 1.0).max(1.0)).sqrt() * scale }
    };
    let waste = |[unobserved, local]: [[f64; 2]; 2], charges_pj: &[f64]| {
        let whole = charges_pj.iter().sum::<f64>() + pads_pj;
        Waste { unobserved: estimate(unobserved, whole), local: estimate(local, whole) }
    };
    Observability {
        t2: waste(moments[0], &charges_pj[inputs..]),
        total: waste(moments[1], &charges_pj),
        signals: charges_pj
            .iter()
            .zip(counts)
            .map(|(&pj, count)| (pj, estimate([count as f64; 2], 1.0)))
            .collect(),
    }
}

/// The bill by signal: the switches that it controls and its gate's own load. Pads, always observed, are apart.
fn charges_pj(mapped: &Mapped, family: &Family) -> (Vec<f64>, f64) {
    let record = &family.bill;
    let pj_per_ff = record.pj_per_ff();
    let loads = renesis_tech::signal_loads(mapped, family);
    let charges =
        loads.into_iter().map(|load| f64::from(load.switches()) * record.switch_ff * pj_per_ff).collect();
    (charges, mapped.outputs.len() as f64 * record.pad_ff * pj_per_ff)
}

struct Wiring<'a> {
    mapped: &'a Mapped,
    /// The signals of the gates that read each signal.
    readers: Vec<Vec<usize>>,
    is_output: Vec<bool>,
}

impl Wiring<'_> {
    fn new(mapped: &Mapped) -> Wiring<'_> {
        let mut readers = vec![Vec::new(); mapped.signal_count()];
        for (signal, gate) in (mapped.input_count()..).zip(mapped.gates()) {
            gate.fanins.iter().for_each(|rail| readers[rail.signal.index()].push(signal));
        }
        let mut is_output = vec![false; mapped.signal_count()];
        for output in &mapped.outputs {
            if let Binding::Rail(rail) = output {
                is_output[rail.signal.index()] = true;
            }
        }
        Wiring { mapped, readers, is_output }
    }

    /// For each signal, the `lanes` in which flipping it changes no output, and those in which it changes no gate.
    fn unobserved(&self, good: Vec<u64>, lanes: u64) -> Vec<[u64; 2]> {
        let (mut masks, mut values) = (vec![[0u64; 2]; good.len()], good.clone());
        let (mut pending, mut changed, mut pins) = (BTreeSet::new(), Vec::new(), Vec::new());
        let mut difference = |signal: usize, values: &[u64]| {
            let gate: &Gate = &self.mapped.gates()[signal - self.mapped.input_count()];
            pins.clear();
            pins.extend(gate.fanins.iter().map(|rail| rail.value(values)));
            self.mapped.network(gate).conducts(&pins)[0] ^ good[signal]
        };
        for signal in (0..good.len()).rev().filter(|&signal| !self.is_output[signal]) {
            values[signal] = !good[signal];
            changed.push(signal);
            let felt =
                self.readers[signal].iter().fold(0, |felt, &reader| felt | difference(reader, &values));
            pending.extend(self.readers[signal].iter().copied());
            let mut hidden = lanes;
            while let Some(gate) = pending.pop_first() {
                // A lane that has reached an output is followed no further.
                let differs = difference(gate, &values) & hidden;
                if self.is_output[gate] || pending.is_empty() {
                    // The flip has narrowed to one gate, whose fate is known already.
                    hidden &= !differs | masks[gate][0];
                } else if differs != 0 {
                    values[gate] ^= differs;
                    changed.push(gate);
                    pending.extend(self.readers[gate].iter().copied());
                }
            }
            changed.drain(..).for_each(|signal| values[signal] = good[signal]);
            masks[signal] = [hidden, lanes & !felt];
        }
        masks
    }
}

#[cfg(test)]
mod tests {
    use renesis_net::{Clocking, Interface, Network, Pin, Signal, Tree};

    use super::*;

    #[test]
    fn following_a_flip_agrees_with_evaluating_everything_again() {
        let mut random = fastrand::Rng::with_seed(4);
        let switch = |index| Tree::Switch(Pin { index, positive: true });
        let cell =
            Network::with_complement(Tree::parallel([Tree::series([switch(0), switch(1)]), switch(2)]));
        for _ in 0..50 {
            let interface = Interface { inputs: vec![String::new(); 6], ..Interface::default() };
            let mut mapped = Mapped::new(interface, "tgate", Clocking::Retractile);
            for count in 6..40 {
                let fanins = [0; 3].map(|_| Signal(random.u32(..count)).true_rail() ^ random.bool());
                mapped.push_gate(&cell, &fanins);
            }
            let outputs = [39, 38, random.u32(..38), random.u32(..38)];
            mapped.outputs = outputs.map(|signal| Binding::Rail(Signal(signal).true_rail())).to_vec();
            let good = mapped.simulate(&[0; 6].map(|_| random.u64(..)));
            for (flipped, masks) in Wiring::new(&mapped).unobserved(good.clone(), !0).into_iter().enumerate()
            {
                let (mut values, mut felt) = (good.clone(), 0);
                values[flipped] = !good[flipped];
                for (signal, gate) in (6..).zip(mapped.gates()).filter(|&(signal, _)| signal > flipped) {
                    let pins: Vec<u64> = gate.fanins.iter().map(|rail| rail.value(&values)).collect();
                    values[signal] = mapped.network(gate).conducts(&pins)[0];
                    felt |= values[signal] ^ good[signal];
                }
                let seen = outputs.iter().fold(0, |seen, &at| seen | values[at as usize] ^ good[at as usize]);
                assert_eq!(masks, [!seen, !(seen | felt)]);
            }
        }
    }
}
