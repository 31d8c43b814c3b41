//! Tags by bit-parallel simulation, of random pairs of cycles or of given vectors.

use rayon::prelude::*;
use renesis_net::{Drive, Logic, Runs};

use super::Tag;

/// Independent samples, in batches of 64 that each have their own seed, so that threads change nothing.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub samples: usize,
    pub seed: u64,
}

impl Sampling {
    pub fn batch_count(self) -> usize {
        self.samples.div_ceil(64)
    }

    /// A mask of the lanes of `batch` that are samples.
    pub fn lanes(self, batch: usize) -> u64 {
        u64::MAX >> (64 - (self.samples - 64 * batch).min(64))
    }

    /// The inputs of a batch in two consecutive cycles, a word per input.
    pub fn cycles(self, drives: &[Drive], batch: usize) -> [Vec<u64>; 2] {
        let first_seed = fastrand::Rng::with_seed(self.seed).fork().u64(..);
        let mut runs = Runs::new(drives, first_seed.wrapping_add(batch as u64));
        let before = runs.values().to_vec();
        runs.step();
        [before, runs.values().to_vec()]
    }
}

/// The tag of every node, with standard errors. Each sample is a fresh pair of cycles, so the errors hold for
/// slow inputs too, which would barely move in one long run.
pub fn sampled(logic: &Logic, drives: &[Drive], sampling: Sampling) -> Vec<Tag> {
    let counts = count(logic, sampling.batch_count(), |batch| {
        let lanes = sampling.lanes(batch);
        Batch { cycles: sampling.cycles(drives, batch), counted: [lanes; 2], consecutive: lanes }
    });
    let samples = sampling.samples as f64;
    // An event that was never seen is not thereby impossible.
    let error = |variance: f64| (variance.max(1.0 / samples) / samples).sqrt();
    let tag = |[ones, toggles]: [u64; 2]| {
        let (p1, alpha) = (ones as f64 / samples / 2.0, toggles as f64 / samples);
        let (p1_error, alpha_error) = (error(p1 * (1.0 - p1) - alpha / 4.0), error(alpha * (1.0 - alpha)));
        Tag { p1, alpha, p1_error, alpha_error }
    };
    std::iter::once(Tag::default()).chain(counts.into_iter().skip(1).map(tag)).collect()
}

/// The exact tags over `runs` of input vectors. Toggles are counted within a run, and one run must have two
/// vectors.
pub fn traced(logic: &Logic, runs: &[Vec<Vec<bool>>]) -> Vec<Tag> {
    let steps: Vec<(Option<&Vec<bool>>, &Vec<bool>)> =
        runs.iter().flat_map(|run| std::iter::once(None).chain(run.iter().map(Some)).zip(run)).collect();
    let counts = count(logic, steps.len().div_ceil(64), |index| {
        let mut batch = Batch { cycles: [0, 1].map(|_| vec![0; logic.input_count()]), ..Batch::default() };
        for (lane, &(before, now)) in steps[64 * index..].iter().take(64).enumerate() {
            batch.counted[1] |= 1 << lane;
            batch.consecutive |= u64::from(before.is_some()) << lane;
            for (words, vector) in batch.cycles.iter_mut().zip([before.unwrap_or(now), now]) {
                words.iter_mut().zip(vector).for_each(|(word, &bit)| *word |= u64::from(bit) << lane);
            }
        }
        batch
    });
    let pairs = steps.iter().filter(|(before, _)| before.is_some()).count();
    let tag = |[ones, toggles]: [u64; 2]| {
        Tag::exact(ones as f64 / steps.len() as f64, toggles as f64 / pairs as f64)
    };
    counts.into_iter().map(tag).collect()
}

#[derive(Default)]
struct Batch {
    cycles: [Vec<u64>; 2],
    /// The lanes of each cycle whose ones count.
    counted: [u64; 2],
    /// The lanes whose toggles count.
    consecutive: u64,
}

/// The ones and the toggles of every node.
fn count(logic: &Logic, batches: usize, batch: impl Fn(usize) -> Batch + Sync + Send) -> Vec<[u64; 2]> {
    let zeros = || vec![[0u64; 2]; logic.nodes().len()];
    let add = |mut counts: Vec<[u64; 2]>, Batch { cycles, counted, consecutive }: Batch| {
        let [before, now] = cycles.map(|inputs| logic.simulate(&inputs));
        for (([ones, toggles], before), now) in counts.iter_mut().zip(before).zip(now) {
            *ones += u64::from((before & counted[0]).count_ones() + (now & counted[1]).count_ones());
            *toggles += u64::from(((before ^ now) & consecutive).count_ones());
        }
        counts
    };
    (0..batches).into_par_iter().with_min_len(16).map(batch).fold(zeros, add).reduce(zeros, |left, right| {
        left.into_iter().zip(right).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect()
    })
}
