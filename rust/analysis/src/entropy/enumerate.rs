//! The law of the outputs from every input vector, 64 at a time.

use renesis_net::{Lit, Logic};

use super::cone::Cone;
use super::figure::{Law, LawSums};

const STEPS: f64 = 3e9;
/// The most outputs whose values index a table.
const TABLE_OUTPUTS: usize = 22;
/// A sort key holds a class, this many outputs, and an input vector.
const KEY_OUTPUTS: usize = 16;
const KEY_INPUTS: usize = 24;
const STEPS_PER_KEY: f64 = 40.0;

pub fn solve(cone: &Cone, effort: f64) -> Option<Law> {
    let (inputs, outputs) = (cone.p1.len(), cone.logic.outputs().len());
    let tabled = outputs <= TABLE_OUTPUTS.min(inputs);
    let rounds = if tabled { 1.0 } else { outputs.div_ceil(KEY_OUTPUTS) as f64 };
    let per_round = cone.logic.nodes().len() as f64 / 16.0 + if tabled { 8.0 } else { STEPS_PER_KEY };
    let steps = (inputs as f64).exp2() * (rounds * per_round + outputs as f64);
    if steps > (STEPS * effort).max(1e7) || !tabled && inputs > KEY_INPUTS {
        return None;
    }
    let weights = Weights::new(&cone.p1);
    let sums = if tabled { by_table(&cone.logic, &weights) } else { by_sorting(&cone.logic, &weights) };
    Some(sums.law(((sums.likeliest * (inputs as f64).exp2()) as u64).into()))
}

fn by_table(logic: &Logic, weights: &Weights) -> LawSums {
    let mut table = vec![0.0; 1 << logic.outputs().len()];
    each_vector(logic, logic.outputs(), |vector, value| table[value as usize] += weights.of(vector));
    let mut sums = LawSums::default();
    table.into_iter().filter(|&probability| probability > 0.0).for_each(|probability| sums.add(probability));
    sums
}

/// Refines the classes of vectors with equal outputs, a few outputs at a time.
fn by_sorting(logic: &Logic, weights: &Weights) -> LawSums {
    let vector_of = |key: &u64| (key & ((1 << KEY_INPUTS) - 1)) as usize;
    let same_class = |a: &u64, b: &u64| a >> KEY_INPUTS == b >> KEY_INPUTS;
    let mut classes = vec![0u32; 1 << logic.input_count()];
    let mut keys = Vec::with_capacity(classes.len());
    for outputs in logic.outputs().chunks(KEY_OUTPUTS) {
        keys.clear();
        each_vector(logic, outputs, |vector, value| {
            let class = u64::from(classes[vector]) << KEY_OUTPUTS | u64::from(value);
            keys.push(class << KEY_INPUTS | vector as u64);
        });
        keys.sort_unstable();
        for (members, class) in keys.chunk_by(same_class).zip(0..) {
            members.iter().for_each(|key| classes[vector_of(key)] = class);
        }
    }
    let mut sums = LawSums::default();
    for members in keys.chunk_by(same_class) {
        sums.add(members.iter().map(|key| weights.of(vector_of(key))).sum());
    }
    sums
}

fn each_vector(logic: &Logic, outputs: &[Lit], mut visit: impl FnMut(usize, u32)) {
    let count = 1usize << logic.input_count();
    let column = |input: usize| (0..64).fold(0, |word, row: u64| word | (row >> input & 1) << row);
    let mut words: Vec<u64> = (0..logic.input_count()).map(column).collect();
    for first in (0..count).step_by(64) {
        for (input, word) in words.iter_mut().enumerate().skip(6) {
            *word = ((first >> input & 1) as u64).wrapping_neg();
        }
        let (nodes, mut values) = (logic.simulate(&words), [0u32; 64]);
        for (position, output) in outputs.iter().enumerate() {
            let mut word = output.value(&nodes);
            while word != 0 {
                values[word.trailing_zeros() as usize] |= 1 << position;
                word &= word - 1;
            }
        }
        for (lane, &value) in values[..count.min(64)].iter().enumerate() {
            visit(first + lane, value);
        }
    }
}

/// The probability of an input vector, as the product of those of its halves.
struct Weights {
    split: usize,
    halves: [Vec<f64>; 2],
}

impl Weights {
    fn new(p1: &[f64]) -> Weights {
        let table = |p1: &[f64]| {
            p1.iter().fold(vec![1.0], |table: Vec<f64>, &p1| {
                [1.0 - p1, p1].iter().flat_map(|factor| table.iter().map(move |rest| rest * factor)).collect()
            })
        };
        let split = p1.len() / 2;
        Weights { split, halves: [table(&p1[..split]), table(&p1[split..])] }
    }

    /// Never 0, so that a vector too rare for a float still counts toward H0.
    fn of(&self, vector: usize) -> f64 {
        let weight = self.halves[0][vector & ((1 << self.split) - 1)] * self.halves[1][vector >> self.split];
        weight.max(f64::MIN_POSITIVE)
    }
}
