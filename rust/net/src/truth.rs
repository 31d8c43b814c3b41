//! Truth tables of up to eight variables, four words wide.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// The rows of one word in which each of the first six variables is 1.
const ROWS: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// A function of variables 0 to 7. A narrower function simply ignores the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Truth(pub [u64; 4]);

impl Truth {
    pub const VARS: usize = 8;
    pub const FALSE: Truth = Truth([0; 4]);
    pub const TRUE: Truth = Truth([!0; 4]);

    #[inline]
    pub fn var(var: usize) -> Truth {
        match var {
            6 => Truth([0, !0, 0, !0]),
            7 => Truth([0, 0, !0, !0]),
            _ => Truth([ROWS[var]; 4]),
        }
    }

    /// One word of a variable's table, among any number of variables.
    #[inline]
    pub fn var_word(var: usize, word: usize) -> u64 {
        ROWS.get(var).copied().unwrap_or_else(|| ((word >> (var - 6) & 1) as u64).wrapping_neg())
    }

    /// The function of `vars` variables that is `value(row)` in each row.
    pub fn from_fn(vars: usize, value: impl Fn(usize) -> bool) -> Truth {
        let mut words = [0; 4];
        for row in 0..256 {
            words[row / 64] |= u64::from(value(row % (1 << vars))) << (row % 64);
        }
        Truth(words)
    }

    #[inline]
    pub fn row(self, row: usize) -> bool {
        self.0[row / 64] >> (row % 64) & 1 == 1
    }

    #[inline]
    pub fn is_false(self) -> bool {
        self.0[0] | self.0[1] | self.0[2] | self.0[3] == 0
    }

    #[inline]
    pub fn is_constant(self) -> bool {
        self.is_false() || (!self).is_false()
    }

    #[inline]
    pub fn count_ones(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The function with `var` fixed at `value`.
    #[inline]
    pub fn cofactor(self, var: usize, value: bool) -> Truth {
        let [a, b, c, d] = self.0;
        Truth(match (var, value) {
            (6, false) => [a, a, c, c],
            (6, true) => [b, b, d, d],
            (7, false) => [a, b, a, b],
            (7, true) => [c, d, c, d],
            (_, false) => self.0.map(|word| word & !ROWS[var]).map(|low| low | low << (1 << var)),
            (_, true) => self.0.map(|word| word & ROWS[var]).map(|high| high | high >> (1 << var)),
        })
    }

    /// The cofactors for `var` = 0 and `var` = 1.
    #[inline]
    pub fn cofactors(self, var: usize) -> [Truth; 2] {
        [self.cofactor(var, false), self.cofactor(var, true)]
    }

    #[inline]
    pub fn exists(self, var: usize) -> Truth {
        self | self.flip(var)
    }

    #[inline]
    pub fn depends_on(self, var: usize) -> bool {
        !(self ^ self.flip(var)).is_false()
    }

    /// A bit for each variable that the function depends on.
    #[inline]
    pub fn support(self) -> u8 {
        (0..Truth::VARS).fold(0, |mask, var| mask | u8::from(self.depends_on(var)) << var)
    }

    /// The function with `var` complemented.
    #[inline]
    pub fn flip(self, var: usize) -> Truth {
        let [a, b, c, d] = self.0;
        Truth(match var {
            6 => [b, a, d, c],
            7 => [c, d, a, b],
            _ => self.0.map(|word| (word & ROWS[var]) >> (1 << var) | (word & !ROWS[var]) << (1 << var)),
        })
    }

    /// The function with two variables exchanged.
    #[inline]
    pub fn swap(self, first: usize, second: usize) -> Truth {
        let (low, high) = (first.min(second), first.max(second));
        let [a, b, c, d] = self.0;
        if low == high {
            return self;
        }
        if high < 6 {
            let (rising, distance) = (ROWS[low] & !ROWS[high], (1 << high) - (1 << low));
            return Truth(self.0.map(|word| {
                let differing = (word ^ word >> distance) & rising;
                word ^ differing ^ differing << distance
            }));
        }
        if low == 6 {
            return Truth([a, c, b, d]);
        }
        let exchange = |zero: u64, one: u64| {
            let differing = (zero >> (1 << low) ^ one) & !ROWS[low];
            (zero ^ differing << (1 << low), one ^ differing)
        };
        if high == 6 {
            let ((a, b), (c, d)) = (exchange(a, b), exchange(c, d));
            Truth([a, b, c, d])
        } else {
            let ((a, c), (b, d)) = (exchange(a, c), exchange(b, d));
            Truth([a, b, c, d])
        }
    }

    /// The function with the variables of `support` moved, in order, to the lowest positions.
    #[inline]
    pub fn compact(self, support: u8) -> Truth {
        let vars = (0..Truth::VARS).filter(|var| support >> var & 1 == 1);
        vars.enumerate().fold(self, |truth, (position, var)| truth.swap(position, var))
    }

    /// The inverse of [`Truth::compact`].
    #[inline]
    pub fn spread(mut self, mut support: u8) -> Truth {
        let mut position = support.count_ones() as usize;
        while position > 0 {
            position -= 1;
            let var = support.ilog2() as usize;
            if var == position {
                break;
            }
            self = self.swap(position, var);
            support ^= 1 << var;
        }
        self
    }

    #[inline]
    pub fn mux(self, if_true: Truth, if_false: Truth) -> Truth {
        self & if_true | !self & if_false
    }
}

macro_rules! word_by_word {
    ($name:ident, $method:ident) => {
        impl $name for Truth {
            type Output = Truth;
            #[inline]
            fn $method(self, other: Truth) -> Truth {
                Truth(std::array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    };
}
word_by_word!(BitAnd, bitand);
word_by_word!(BitOr, bitor);
word_by_word!(BitXor, bitxor);

impl Not for Truth {
    type Output = Truth;
    #[inline]
    fn not(self) -> Truth {
        Truth(self.0.map(|word| !word))
    }
}

impl BitXor<bool> for Truth {
    type Output = Truth;
    #[inline]
    fn bitxor(self, complement: bool) -> Truth {
        self ^ Truth([u64::from(complement).wrapping_neg(); 4])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: Truth =
        Truth([0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb, 0x2545_f491_4f6c_dd1d]);

    #[test]
    fn word_operations_match_their_definitions() {
        for x in 0..8 {
            assert_eq!(Truth::var(x), Truth::from_fn(8, |row| row >> x & 1 == 1));
            assert_eq!(SAMPLE.flip(x), Truth::from_fn(8, |row| SAMPLE.row(row ^ 1 << x)));
            assert_eq!(SAMPLE.cofactor(x, true), Truth::from_fn(8, |row| SAMPLE.row(row | 1 << x)));
            assert_eq!(SAMPLE.cofactor(x, false), Truth::from_fn(8, |row| SAMPLE.row(row & !(1 << x))));
            for y in 0..8 {
                let swapped = |row: usize| row ^ (((row >> x ^ row >> y) & 1) * (1 << x | 1 << y));
                assert_eq!(SAMPLE.swap(x, y), Truth::from_fn(8, |row| SAMPLE.row(swapped(row))));
            }
        }
    }

    #[test]
    fn spread_undoes_compact() {
        for support in 0..=u8::MAX {
            let narrow = Truth::from_fn(support.count_ones() as usize, |row| SAMPLE.row(row));
            assert_eq!(narrow.spread(support).support() & !support, 0);
            assert_eq!(narrow.spread(support).compact(support), narrow);
        }
    }
}
