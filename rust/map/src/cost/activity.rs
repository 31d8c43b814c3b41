//! The bill under a workload: each signal's load, weighted by how often the signal changes.

use rayon::prelude::*;
use renesis_net::{Drive, Logic, Mapped, Runs};
use renesis_tech::{Bill, Family};
use serde::Serialize;

use super::{Cost, Objective, SWITCH, SwitchPrices, weigh_inputs};
use crate::cover::Cover;
use crate::restructure::unmap;

/// Words of 64 transitions: as many as the work allows, within these limits.
const WORDS: (usize, usize) = (16, 1024);
const GATE_EVALUATIONS: usize = 4_000_000;
/// The search simulates these at every step, so they trade its time for noise in its prices.
const SEARCH_WORDS: u64 = 48;

/// Which samples are drawn. The figure in the report is not the one that the search was fitted to.
#[derive(Clone, Copy)]
pub enum Purpose {
    Report,
    Ledger,
    Search,
}

/// Sampled from independent transitions of the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Activity {
    /// That part of the bill, with each signal's share multiplied by its toggle rate.
    pub t2_pj: f64,
    /// The load on the inputs, weighted likewise.
    pub input_pj: f64,
    /// `t2_pj + input_pj`.
    pub total_pj: f64,
    /// Of `total_pj`.
    pub standard_error_pj: f64,
    /// The whole bill with each rail's switches weighted by how often that rail fires, changed or not.
    pub firing_pj: f64,
    /// Independent transitions.
    pub samples: u64,
}

/// The values of the inputs before and after 64 independent transitions.
fn transition(drives: &[Drive], purpose: Purpose, word: u64) -> [Vec<u64>; 2] {
    let mut runs = Runs::new(drives, (purpose as u64) << 32 | word);
    let before = runs.values().to_vec();
    runs.step();
    [before, runs.values().to_vec()]
}

pub fn activity(mapped: &Mapped, family: &Family, drives: &[Drive], purpose: Purpose) -> Activity {
    let record = &family.bill;
    let loads = renesis_tech::signal_loads(mapped, family);
    let sample = |word: usize| {
        let [before, after] = transition(drives, purpose, word as u64).map(|inputs| mapped.simulate(&inputs));
        let (mut t2, mut input, mut firing) = (0.0, 0.0, mapped.outputs.len() as f64 * record.pad_ff);
        for (signal, load) in loads.iter().enumerate() {
            let [on_false, on_true, own] = [load.readers[0], load.readers[1], load.own]
                .map(|switches| f64::from(switches) * record.switch_ff);
            let [alpha, p1] = [before[signal] ^ after[signal], after[signal]]
                .map(|word| f64::from(word.count_ones()) / 64.0);
            *(if signal < mapped.input_count() { &mut input } else { &mut t2 }) +=
                alpha * (on_false + on_true + own);
            t2 += alpha * (f64::from(load.pads) * record.pad_ff);
            firing += (1.0 - p1) * on_false + p1 * on_true + own;
        }
        [t2, input, firing]
    };
    let words = (GATE_EVALUATIONS / mapped.signal_count().max(1)).clamp(WORDS.0, WORDS.1);
    let samples: Vec<[f64; 3]> = (0..words).into_par_iter().map(sample).collect();
    let [t2, input, firing] =
        [0, 1, 2].map(|part| samples.iter().map(|sample| sample[part]).sum::<f64>() / words as f64);
    let squares: f64 = samples.iter().map(|sample| (sample[0] + sample[1] - t2 - input).powi(2)).sum();
    let pj = |femtofarads: f64| {
        (femtofarads * f64::from(record.multiplier) * record.supply_v.powi(2) * 1e6).round() / 1e9
    };
    Activity {
        t2_pj: pj(t2),
        input_pj: pj(input),
        total_pj: pj(t2 + input),
        standard_error_pj: pj((squares / (words * (words - 1)) as f64).sqrt()),
        firing_pj: pj(firing),
        samples: 64 * words as u64,
    }
}

/// The bill under a workload, as a cost. It simulates from the primary inputs, so it prices only whole designs.
pub struct ActivityCost {
    family: Family,
    drives: Vec<Drive>,
    input_weight: f64,
    /// The transitions by which the search prices a switch.
    transitions: Vec<[Vec<u64>; 2]>,
}

impl Cost for ActivityCost {
    fn prices_in_logic(&self, logic: &Logic, objective: &Objective) -> SwitchPrices {
        SwitchPrices::ByNode(self.switch_prices(logic, objective))
    }

    fn prices_in_cover(&self, cover: &Cover, objective: &Objective) -> SwitchPrices {
        // Only logic can be simulated, so each gate takes the price of its image there.
        let draft = unmap(cover, &mut fastrand::Rng::with_seed(0));
        let prices = self.switch_prices(&draft.logic, objective);
        SwitchPrices::ByNode(
            draft.images.iter().map(|image| image.map_or(SWITCH, |lit| prices[lit.node()])).collect(),
        )
    }

    fn energy_pj(&self, mapped: &Mapped, _: &Bill) -> f64 {
        let weighted = activity(mapped, &self.family, &self.drives, Purpose::Ledger);
        weigh_inputs(weighted.t2_pj, weighted.input_pj, self.input_weight)
    }
}

impl ActivityCost {
    pub fn new(family: &Family, drives: &[Drive], input_weight: f64) -> ActivityCost {
        let transitions = (0..SEARCH_WORDS).map(|word| transition(drives, Purpose::Search, word)).collect();
        ActivityCost { family: family.clone(), drives: drives.to_vec(), input_weight, transitions }
    }

    /// The price of a switch on each node of `logic`. Latches and buffers keep their fixed prices, so a signal
    /// as busy as the average input costs what any signal costs in the bill.
    fn switch_prices(&self, logic: &Logic, objective: &Objective) -> Vec<u32> {
        let mut toggles = vec![0u64; logic.nodes().len()];
        for inputs in &self.transitions {
            let [before, after] = inputs.each_ref().map(|words| logic.simulate(words));
            let changes =
                before.iter().zip(after).map(|(before, after)| u64::from((before ^ after).count_ones()));
            toggles.iter_mut().zip(changes).for_each(|(sum, count)| *sum += count);
        }
        let typical = toggles[..logic.gates().start].iter().sum::<u64>() / logic.input_count().max(1) as u64;
        let price = |(node, &count): (usize, &u64)| {
            let full = if node < logic.gates().start && !objective.pipelined {
                objective.input_switch
            } else {
                SWITCH
            };
            // Never quite free, and never so dear that a sum overflows.
            (u64::from(full) * count / typical.max(1)).clamp(1, 1 << 16) as u32
        };
        toggles.iter().enumerate().map(price).collect()
    }
}
