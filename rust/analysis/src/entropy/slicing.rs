//! The law of the outputs under uniform inputs, by algebra.
//!
//! Fixing a few control variables leaves quadratic slices, whose biases are known in closed form. The
//! Walsh transform of the biases of all sums of outputs is the size of every preimage.

use std::collections::BTreeMap;

use num_bigint::{BigInt, BigUint};
use renesis_net::Logic;

use super::anf::{self, Monomial, Polynomial};
use super::figure::{Law, LawSums, share};
use super::quadratic::Quadratic;
use super::{Budget, Method, power_of_two};

const ANF_STEPS: f64 = 3e6;
const STEPS: f64 = 4e9;
const MAX_OUTPUTS: usize = 20;
const MAX_CONTROLS: usize = 22;
const MAX_INPUTS: usize = 4096;

pub fn solve(logic: &Logic, effort: f64) -> Option<(Law, Method)> {
    let inputs = logic.input_count();
    let budget = || Budget::new(ANF_STEPS * effort + 8.0 * logic.nodes().len() as f64);
    let basis = anf::output_basis(logic, &mut budget())?;
    if basis.iter().flatten().all(|monomial| monomial.len() == 1) {
        return Some((Law::flat(basis.len(), inputs - basis.len()), Method::Rank));
    }
    if basis.len() > MAX_OUTPUTS || inputs > MAX_INPUTS {
        return None;
    }
    let uncut = Slices { outputs: basis, inputs, controls: Vec::new() };
    let cuts = [uncut.clone().cut_by_variables(&mut budget()), uncut.cut_by_forms(&mut budget())];
    let slices = cuts.into_iter().flatten().min_by_key(|slices| slices.controls.len())?;
    let method = if slices.controls.is_empty() { Method::Dickson } else { Method::Slicing };
    (slices.steps() <= STEPS * effort).then(|| (law(slices.biases(), inputs), method))
}

#[derive(Clone)]
struct Slices {
    outputs: Vec<Polynomial>,
    inputs: usize,
    controls: Vec<u32>,
}

impl Slices {
    fn free_part(&self, monomial: &[u32]) -> Monomial {
        monomial.iter().copied().filter(|variable| !self.controls.contains(variable)).collect()
    }

    fn control(&mut self, variable: u32, budget: &mut Budget) -> Option<()> {
        self.controls.push(variable);
        budget.spend(self.outputs.iter().map(anf::size).sum::<usize>() / 2)?;
        (self.controls.len() <= MAX_CONTROLS).then_some(())
    }

    /// Fixes the variable that most monomials above degree two hold, until there are none.
    fn cut_by_variables(mut self, budget: &mut Budget) -> Option<Slices> {
        loop {
            let mut counts = BTreeMap::<u32, usize>::new();
            let parts = self.outputs.iter().flatten().map(|monomial| self.free_part(monomial));
            parts
                .filter(|part| part.len() > 2)
                .flatten()
                .for_each(|free| *counts.entry(free).or_default() += 1);
            let Some((variable, _)) = counts.into_iter().max_by_key(|&(_, count)| count) else {
                return Some(self);
            };
            self.control(variable, budget)?;
        }
    }

    /// Fixes linear forms instead. If the terms of top degree d are a function of few forms, then each of
    /// their derivatives of order d − 1 is a sum of those forms.
    fn cut_by_forms(mut self, budget: &mut Budget) -> Option<Slices> {
        loop {
            let terms = self.outputs.iter().flat_map(|output| output.iter().map(move |term| (output, term)));
            let top = terms.max_by_key(|&(_, term)| (self.free_part(term).len(), term));
            let Some((output, top)) = top.filter(|(_, top)| self.free_part(top).len() > 2) else {
                return Some(self);
            };
            let pivot = self.free_part(top)[0];
            let cofactor: Monomial = top.iter().copied().filter(|&variable| variable != pivot).collect();
            let others: Vec<u32> = (0..self.inputs as u32)
                .filter(|other| !top.contains(other) && !self.controls.contains(other))
                .filter(|&other| output.contains(&anf::times(&cofactor, &[other])))
                .collect();
            // The pivot now stands for itself plus the others.
            for output in &mut self.outputs {
                let holding: Vec<Monomial> =
                    output.iter().filter(|term| term.contains(&pivot)).cloned().collect();
                budget.spend(holding.len() * others.len() / 2)?;
                for mut term in holding {
                    term.retain(|&variable| variable != pivot);
                    others.iter().for_each(|&other| anf::toggle(output, anf::times(&term, &[other])));
                }
            }
            self.control(pivot, budget)?;
        }
    }

    fn steps(&self) -> f64 {
        let free = self.inputs - self.controls.len();
        let per_bias = 200 + free * free * free.div_ceil(64) / 2;
        let terms: usize = self.outputs.iter().map(Polynomial::len).sum();
        (self.controls.len() as f64).exp2() * ((per_bias << self.outputs.len()) + 4 * terms) as f64
    }

    /// For each subset of the outputs, the sum of (−1)^parity over all input vectors.
    fn biases(&self) -> Vec<BigInt> {
        let place =
            |variable: u32| variable as usize - self.controls.iter().filter(|&&c| c < variable).count();
        let split = |term: &Monomial| {
            let held = self.controls.iter().enumerate().filter(|(_, control)| term.contains(control));
            (held.map(|(bit, _)| 1 << bit).sum(), self.free_part(term).into_iter().map(place).collect())
        };
        let outputs: Vec<Vec<(usize, Vec<usize>)>> =
            self.outputs.iter().map(|output| output.iter().map(split).collect()).collect();
        let zero = Quadratic::zero(self.inputs - self.controls.len());
        let powers: Vec<BigInt> = (0..=self.inputs).map(|exponent| power_of_two(exponent).into()).collect();
        let mut biases = vec![BigInt::ZERO; 1 << outputs.len()];
        biases[0] = powers[self.inputs].clone();
        for setting in 0..1usize << self.controls.len() {
            let mut slices = vec![zero.clone(); outputs.len()];
            for (slice, terms) in slices.iter_mut().zip(&outputs) {
                terms
                    .iter()
                    .filter(|(held, _)| held & !setting == 0)
                    .for_each(|(_, free)| slice.toggle(free));
            }
            // In Gray-code order each subset differs from the last by one output.
            let mut sum = zero.clone();
            for step in 1..biases.len() {
                sum.add(&slices[step.trailing_zeros() as usize]);
                match sum.clone().bias() {
                    Some((true, exponent)) => biases[step ^ step >> 1] -= &powers[exponent],
                    Some((false, exponent)) => biases[step ^ step >> 1] += &powers[exponent],
                    None => {}
                }
            }
        }
        biases
    }
}

fn law(mut biases: Vec<BigInt>, inputs: usize) -> Law {
    let outputs = biases.len().trailing_zeros();
    for half in (0..outputs).map(|bit| 1 << bit) {
        for block in biases.chunks_mut(2 * half) {
            let (lows, highs) = block.split_at_mut(half);
            for (low, high) in lows.iter_mut().zip(highs) {
                let difference = &*low - &*high;
                *low += std::mem::replace(high, difference);
            }
        }
    }
    let (mut sums, mut largest) = (LawSums::default(), BigUint::ZERO);
    for count in biases.iter().map(|sum| sum.magnitude() >> outputs).filter(|count| count.bits() > 0) {
        sums.add(share(&count, inputs));
        largest = largest.max(count);
    }
    sums.law(largest)
}
