//! A cheap normal form under input permutation and complementation, so that like functions share a cache entry.

use arrayvec::ArrayVec;
use renesis_net::{Pin, Truth};

/// A function that depends on all of its first `vars` variables, of which the first `cheap` are primary inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub truth: Truth,
    pub vars: u8,
    pub cheap: u8,
}

impl Class {
    pub fn cheap_mask(&self) -> u8 {
        low_bits(self.cheap as usize)
    }
}

pub fn low_bits(count: usize) -> u8 {
    ((1u32 << count) - 1) as u8
}

/// The positions of the set bits of `mask`, ascending.
pub fn members(mut mask: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// A function written as its class: variable `n` of the class is `pins[n]` of the function.
pub struct Normal {
    pub class: Class,
    pub pins: [Pin; Truth::VARS],
    pub complemented: bool,
}

/// Orders and orients the variables of `support` by their cofactor counts. Ties stay as they fall, so a
/// few equivalent functions get different classes: that costs a cache miss, never a wrong price.
pub fn normalise(function: Truth, support: u8, cheap_mask: u8) -> Normal {
    let ones = function.count_ones();
    let mut complemented = ones > 128;
    let (mut truth, ones) = (function ^ complemented, ones.min(256 - ones));
    let mut ranked: ArrayVec<u32, 8> = ArrayVec::new();
    for var in members(support) {
        let high = (truth & Truth::var(var)).count_ones();
        let flipped = 2 * high > ones;
        if flipped {
            truth = truth.flip(var);
        }
        let dear = u32::from(cheap_mask >> var & 1 == 0);
        // One word sorts by all four: inputs first, then by the smaller cofactor count, then by position.
        ranked.push(dear << 16 | high.min(ones - high) << 4 | (var as u32) << 1 | u32::from(flipped));
    }
    ranked.sort_unstable();
    let mut pins = [Pin { index: 0, positive: true }; Truth::VARS];
    let mut occupant: [u8; 8] = std::array::from_fn(|var| var as u8);
    let mut place = occupant;
    for (position, rank) in ranked.iter().enumerate() {
        let var = (rank >> 1 & 7) as usize;
        let (from, displaced) = (place[var], occupant[position]);
        truth = truth.swap(position, from as usize);
        (occupant[from as usize], place[displaced as usize]) = (displaced, from);
        pins[position] = Pin { index: var as u16, positive: rank & 1 == 0 };
    }
    if ones == 128 && truth.row(0) {
        (truth, complemented) = (!truth, !complemented);
    }
    let class = Class { truth, vars: ranked.len() as u8, cheap: (support & cheap_mask).count_ones() as u8 };
    Normal { class, pins, complemented }
}

/// A function with its inputs permuted and complemented: variable `n` of `truth` is `pins[n]` of the function.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub truth: Truth,
    pins: [Pin; Truth::VARS],
}

impl Spelling {
    /// The function itself, and then always the same random spellings. The first `cheap` variables stay first.
    pub fn all(truth: Truth, vars: usize, cheap: usize) -> impl Iterator<Item = Spelling> {
        let pins = std::array::from_fn(|var| Pin { index: var as u16, positive: true });
        let (mut spelling, mut random) = (Spelling { truth, pins }, fastrand::Rng::with_seed(0));
        std::iter::once(spelling).chain(std::iter::repeat_with(move || {
            for var in 0..vars {
                let other = random.usize(if var < cheap { 0 } else { cheap }..=var);
                spelling.truth = spelling.truth.swap(var, other);
                spelling.pins.swap(var, other);
                if random.bool() {
                    (spelling.truth, spelling.pins[var]) = (spelling.truth.flip(var), !spelling.pins[var]);
                }
            }
            spelling
        }))
    }

    pub fn original(&self, pin: Pin) -> Pin {
        let place = self.pins[pin.index as usize];
        if pin.positive { place } else { !place }
    }
}
