//! What random input vectors show of the law of the outputs.

use renesis_net::{Drive, Runs};

use super::cone::Cone;
use super::figure::Estimate;

const SEED: u64 = 1;
const MAX_WORDS: f64 = 4096.0;
const MIN_WORDS: f64 = 16.0;
const STEPS: f64 = 2e8;
/// With fewer equal pairs, the error of H2 is itself too uncertain.
const MIN_COLLISIONS: f64 = 100.0;
/// With more of the sample in values seen once, the unseen ones would bias H1.
const MAX_SINGLES: f64 = 0.001;

pub struct Sample {
    /// The number of output vectors that were seen.
    pub distinct: usize,
    /// An input vector that gave the commonest one.
    pub commonest: Vec<bool>,
    pub h1: Option<Estimate>,
    pub h2: Option<Estimate>,
}

pub fn draw(cone: &Cone, effort: f64) -> Sample {
    let steps = cone.logic.nodes().len() + 64 * cone.logic.outputs().len() + 64 * cone.p1.len();
    let words = (STEPS * effort / steps as f64).min(MAX_WORDS * effort).max(MIN_WORDS) as usize;
    let memoryless = |&p1: &f64| Drive::new(p1, 2.0 * p1 * (1.0 - p1)).expect("a fresh draw is admissible");
    let drives: Vec<Drive> = cone.p1.iter().map(memoryless).collect();
    let mut runs = Runs::new(&drives, SEED);
    // Outputs are told apart by a random linear hash. A clash can only lower `distinct`.
    let mut random = fastrand::Rng::with_seed(SEED);
    let codes: Vec<u64> = cone.logic.outputs().iter().map(|_| random.u64(..)).collect();
    let mut keys = Vec::new();
    for _ in 0..words {
        let mut hashes = [0; 64];
        for (word, code) in cone.logic.evaluate(runs.values()).into_iter().zip(&codes) {
            hashes.iter_mut().enumerate().for_each(|(lane, hash)| *hash ^= code * (word >> lane & 1));
        }
        keys.extend(hashes.into_iter().zip(keys.len()..));
        runs.step();
    }
    keys.sort_unstable();
    let classes: Vec<_> = keys.chunk_by(|a, b| a.0 == b.0).collect();
    let index = classes.iter().max_by_key(|class| class.len()).map_or(0, |class| class[0].1);
    let mut replay = Runs::new(&drives, SEED);
    (0..index / 64).for_each(|_| replay.step());
    let commonest = replay.values().iter().map(|word| word >> (index % 64) & 1 == 1).collect();
    let counts: Vec<f64> = classes.iter().map(|class| class.len() as f64).collect();
    let total = keys.len() as f64;
    Sample { distinct: counts.len(), commonest, h1: shannon(&counts, total), h2: collision(&counts, total) }
}

/// The plug-in estimate with the Miller–Madow correction, which is also counted as an error.
fn shannon(counts: &[f64], total: f64) -> Option<Estimate> {
    let singles = counts.iter().filter(|&&count| count == 1.0).count() as f64;
    let moment = |power| counts.iter().map(|count| count / total * (total / count).log2().powi(power)).sum();
    let (mean, square): (f64, f64) = (moment(1), moment(2));
    let correction = counts.len() as f64 / (2.0 * total * std::f64::consts::LN_2);
    let standard_error = ((square - mean * mean).max(0.0) / total).sqrt().hypot(correction);
    (singles <= MAX_SINGLES * total).then_some(Estimate { value: mean + correction, standard_error })
}

/// From the share of pairs that are equal, with the variance of that U-statistic.
fn collision(counts: &[f64], total: f64) -> Option<Estimate> {
    let pairs = total * (total - 1.0);
    let equal: f64 = counts.iter().map(|count| count * (count - 1.0)).sum();
    let triples: f64 = counts.iter().map(|count| count * (count - 1.0) * (count - 2.0)).sum();
    let (two, three) = (equal / pairs, triples / (pairs * (total - 2.0)));
    let variance = (4.0 * (total - 2.0) * (three - two * two).max(0.0) + 2.0 * two * (1.0 - two)) / pairs;
    let standard_error = (variance.sqrt() / two).max(1.0 / total) / std::f64::consts::LN_2;
    (equal / 2.0 >= MIN_COLLISIONS).then(|| Estimate { value: two.recip().log2(), standard_error })
}
