//! The tag of a function of independent signals, from its truth table.

use super::Tag;

/// Takes `k · 2^k` steps for `k` leaves: the law of two cycles is a Kronecker product, applied leaf by leaf.
pub(super) fn tag_of(leaves: &[Tag], is_one: impl Fn(usize) -> bool) -> Tag {
    let mut mass: Vec<f64> = (0..1 << leaves.len()).map(|row| f64::from(u8::from(is_one(row)))).collect();
    for (variable, leaf) in leaves.iter().enumerate() {
        let change = leaf.alpha / 2.0;
        let (stay_low, stay_high) = ((1.0 - leaf.p1 - change).max(0.0), (leaf.p1 - change).max(0.0));
        for block in mass.chunks_mut(2 << variable) {
            let (lows, highs) = block.split_at_mut(1 << variable);
            for (low, high) in lows.iter_mut().zip(highs) {
                (*low, *high) = (*low * stay_low + *high * change, *low * change + *high * stay_high);
            }
        }
    }
    // Each entry is now the probability of that row following a row on which the function is 1.
    let mut sums = [0.0; 2];
    mass.iter().enumerate().for_each(|(row, mass)| sums[usize::from(is_one(row))] += mass);
    Tag::exact((sums[0] + sums[1]).min(1.0), (2.0 * sums[0]).min(1.0))
}
