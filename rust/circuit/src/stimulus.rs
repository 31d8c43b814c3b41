//! The input vectors of a deck, and the source function's answers to them.

mod machine;

use std::ops::Range;

use renesis_net::{Drive, Interface, Logic, Mapped, Runs, State};

use crate::DeckParams;

const SEED: u64 = 1;

/// One vector per cycle. The first meets a circuit at rest, unlike any other, and is not checked; nor are those
/// of a pipeline's reset. The taps of a machine are among the inputs, with the state of that cycle.
pub struct Stimulus {
    /// By cycle, then by input.
    inputs: Vec<Vec<bool>>,
    /// By cycle, then by output.
    answers: Vec<Vec<bool>>,
    vectors: usize,
    unchecked: usize,
}

impl Stimulus {
    /// The checked vectors, and as many more as keep the circuit busy for `fill_cycles`.
    pub fn new(source: &Logic, params: &DeckParams, fill_cycles: usize) -> Stimulus {
        let vectors = params.vectors;
        let inputs = match &params.drives {
            Some(drives) => driven_vectors(drives, vectors + fill_cycles),
            None => changing_vectors(source.input_count(), vectors, vectors + fill_cycles),
        };
        let answers = inputs.chunks(64).flat_map(|batch| answer(source, batch)).collect();
        Stimulus { inputs, answers, vectors, unchecked: 1 }
    }

    /// As [`Stimulus::new`], for a circuit with the ports `names` that may have a `state`.
    pub fn of(
        source: &Logic,
        names: &Interface,
        state: Option<&State>,
        params: &DeckParams,
        fill_cycles: usize,
    ) -> Stimulus {
        match state {
            Some(state) => machine::run(source, names, state, params, fill_cycles),
            None => Stimulus::new(source, params, fill_cycles),
        }
    }

    /// Puts so many more unchecked cycles first. They repeat the first few, or the very first if there is a state.
    pub fn lead_in(&mut self, cycles: usize, has_state: bool) {
        let repeated = if has_state { 1 } else { self.cycles() };
        for rows in [&mut self.inputs, &mut self.answers] {
            let before: Vec<Vec<bool>> =
                (1..=cycles).rev().map(|back| rows[back % repeated].clone()).collect();
            rows.splice(..0, before);
        }
        self.unchecked += cycles;
    }

    /// The inputs and the answers of each cycle.
    pub fn into_rows(self) -> (Vec<Vec<bool>>, Vec<Vec<bool>>) {
        (self.inputs, self.answers)
    }

    pub fn cycles(&self) -> usize {
        self.inputs.len()
    }

    /// The cycles whose vectors are checked.
    pub fn checked(&self) -> Range<usize> {
        self.unchecked..self.unchecked + self.vectors
    }

    /// The cycles whose energy is counted: all after the pipeline has filled.
    pub fn metered(&self) -> Range<usize> {
        self.cycles() - self.vectors..self.cycles()
    }

    pub fn cycles_with(&self, input: usize, value: bool) -> Vec<usize> {
        (0..self.cycles()).filter(|&cycle| self.inputs[cycle][input] == value).collect()
    }

    pub fn cycles_answering(&self, output: usize, value: bool) -> Vec<usize> {
        (0..self.cycles()).filter(|&cycle| self.answers[cycle][output] == value).collect()
    }

    /// The value of every signal of `mapped` for each 64 checked vectors.
    pub fn signal_values(&self, mapped: &Mapped) -> Vec<Vec<u64>> {
        self.inputs[self.checked()]
            .chunks(64)
            .map(|batch| mapped.simulate(&packed(batch, mapped.input_count())))
            .collect()
    }

    /// The same for every node of `logic`.
    pub fn node_values(&self, logic: &Logic) -> Vec<Vec<u64>> {
        self.inputs[self.checked()]
            .chunks(64)
            .map(|batch| logic.simulate(&packed(batch, logic.input_count())))
            .collect()
    }

    /// The right value of `output` for each checked vector.
    pub fn expected(&self, output: usize) -> impl Iterator<Item = bool> {
        self.answers[self.checked()].iter().map(move |answer| answer[output])
    }
}

/// `count` random vectors, each unlike the last. If `checked` vectors can hold every combination,
/// those after the first do.
fn changing_vectors(width: usize, checked: usize, count: usize) -> Vec<Vec<bool>> {
    let mut rng = fastrand::Rng::with_seed(SEED);
    let mut untried: Vec<Vec<bool>> = Vec::new();
    if width <= checked.ilog2() as usize {
        untried.extend((0..1 << width).map(|code| (0..width).map(|bit| code >> bit & 1 == 1).collect()));
        rng.shuffle(&mut untried);
        // The unchecked first vector repeats the one that comes last.
        untried.push(untried[0].clone());
    }
    let mut vectors: Vec<Vec<bool>> = Vec::with_capacity(count);
    while vectors.len() < count {
        let next = untried.pop().unwrap_or_else(|| (0..width).map(|_| rng.bool()).collect());
        if width == 0 || vectors.last() != Some(&next) {
            vectors.push(next);
        }
    }
    vectors
}

/// One run of the inputs' Markov chains.
fn driven_vectors(drives: &[Drive], count: usize) -> Vec<Vec<bool>> {
    let mut runs = Runs::new(drives, SEED);
    let next = |_| {
        runs.step();
        runs.values().iter().map(|word| word & 1 == 1).collect()
    };
    (0..count).map(next).collect()
}

/// A word for each input.
fn packed(batch: &[Vec<bool>], inputs: usize) -> Vec<u64> {
    (0..inputs)
        .map(|input| batch.iter().rev().fold(0, |word, vector| word << 1 | u64::from(vector[input])))
        .collect()
}

/// The outputs for up to 64 vectors.
fn answer(source: &Logic, batch: &[Vec<bool>]) -> Vec<Vec<bool>> {
    let words = source.evaluate(&packed(batch, source.input_count()));
    (0..batch.len()).map(|lane| words.iter().map(|word| word >> lane & 1 == 1).collect()).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn vectors_change_and_exhaust_a_small_design() {
        for width in 1..=7 {
            let vectors = changing_vectors(width, 32, 40);
            assert!(vectors.windows(2).all(|pair| pair[0] != pair[1]));
            if width <= 5 {
                assert_eq!(vectors[1..33].iter().collect::<HashSet<_>>().len(), 1 << width);
            }
        }
    }

    #[test]
    fn answers_follow_their_vectors_past_one_word() {
        let mut source = Logic::new(9);
        source.push_output(!source.input(8));
        let stimulus = Stimulus::new(&source, &DeckParams { vectors: 150, ..DeckParams::default() }, 3);
        let low = stimulus.cycles_with(8, false);
        assert!(stimulus.expected(0).eq(stimulus.checked().map(|cycle| low.contains(&cycle))));
    }
}
