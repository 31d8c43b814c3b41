//! How an input behaves over time: a stationary two-state Markov chain.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    p1: f64,
    alpha: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error(
    "p1 = {p1} with alpha = {alpha} is not admissible: p1 must lie from 0 to 1, and alpha from 0 to 2·min(p1, 1 − p1)"
)]
pub struct Inadmissible {
    p1: f64,
    alpha: f64,
}

impl Drive {
    /// The drives of the inputs of `to`, by their names in `from`. A new input is a fair coin.
    #[doc(hidden)]
    pub fn carried(drives: &[Drive], from: &crate::Interface, to: &crate::Interface) -> Vec<Drive> {
        let known: rustc_hash::FxHashMap<&String, &Drive> = from.inputs.iter().zip(drives).collect();
        to.inputs.iter().map(|name| known.get(name).map_or(Drive::UNIFORM, |&&drive| drive)).collect()
    }

    /// A fair coin, tossed afresh in every cycle.
    pub const UNIFORM: Drive = Drive { p1: 0.5, alpha: 0.5 };

    pub fn new(p1: f64, alpha: f64) -> Result<Drive, Inadmissible> {
        const ROUNDING: f64 = 1e-9;
        let most = 2.0 * p1.min(1.0 - p1);
        if (0.0..=1.0).contains(&p1) && (0.0..=most + ROUNDING).contains(&alpha) {
            Ok(Drive { p1, alpha: alpha.min(most) })
        } else {
            Err(Inadmissible { p1, alpha })
        }
    }

    /// The probability of being 1.
    pub fn p1(self) -> f64 {
        self.p1
    }

    /// The probability of differing from the cycle before.
    pub fn alpha(self) -> f64 {
        self.alpha
    }

    /// The probability of leaving `value` in the next cycle.
    pub fn leaving(self, value: bool) -> f64 {
        if self.alpha == 0.0 { 0.0 } else { self.alpha / 2.0 / if value { self.p1 } else { 1.0 - self.p1 } }
    }
}

/// 64 independent runs of every input, one to a bit, each stationary from its first cycle.
pub struct Runs<'a> {
    drives: &'a [Drive],
    values: Vec<u64>,
    random: Rng,
}

impl<'a> Runs<'a> {
    pub fn new(drives: &'a [Drive], seed: u64) -> Runs<'a> {
        // Neighbouring seeds would give this generator related streams.
        let mut random = Rng::with_seed(seed).fork();
        let values = drives.iter().map(|drive| biased_word(drive.p1, &mut random)).collect();
        Runs { drives, values, random }
    }

    /// A word per input.
    pub fn values(&self) -> &[u64] {
        &self.values
    }

    pub fn step(&mut self) {
        for (value, drive) in self.values.iter_mut().zip(self.drives) {
            let [rises, falls] = [false, true].map(|from| biased_word(drive.leaving(from), &mut self.random));
            *value = !*value & rises | *value & !falls;
        }
    }
}

/// Each bit is 1 with `probability`: its own random binary fraction is compared with it, digit by digit.
fn biased_word(mut probability: f64, random: &mut Rng) -> u64 {
    let (mut ones, mut undecided) = (0, u64::MAX);
    while undecided != 0 && probability > 0.0 {
        probability *= 2.0;
        let digits = random.u64(..);
        if probability >= 1.0 {
            probability -= 1.0;
            ones |= undecided & !digits;
            undecided &= digits;
        } else {
            undecided &= !digits;
        }
    }
    ones
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_have_the_statistics_of_their_drives() {
        let pairs = [(0.5, 0.5), (0.1, 0.02), (0.9, 0.2), (0.5, 1.0), (1.0, 0.0), (0.0, 0.0)];
        let drives = pairs.map(|(p1, alpha)| Drive::new(p1, alpha).unwrap());
        let (mut runs, mut sums) = (Runs::new(&drives, 1), [(0, 0); 6]);
        for _ in 0..5000 {
            let before = runs.values().to_vec();
            runs.step();
            for ((sum, before), after) in sums.iter_mut().zip(before).zip(runs.values()) {
                *sum = (sum.0 + after.count_ones(), sum.1 + (before ^ after).count_ones());
            }
        }
        for ((ones, toggles), (p1, alpha)) in sums.into_iter().zip(pairs) {
            let share = |count: u32| f64::from(count) / 320_000.0;
            assert!(
                (share(ones) - p1).abs() < 0.01 && (share(toggles) - alpha).abs() < 0.005,
                "{p1} {alpha}"
            );
        }
    }

    #[test]
    fn a_pair_that_no_source_has_is_refused() {
        for (p1, alpha) in
            [(0.1, 0.21), (0.9, 0.21), (1.1, 0.0), (0.5, -0.1), (f64::NAN, 0.0), (0.5, f64::NAN)]
        {
            assert!(Drive::new(p1, alpha).is_err());
        }
    }
}
