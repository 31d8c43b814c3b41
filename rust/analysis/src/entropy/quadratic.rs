//! Quadratic polynomials over GF(2), and their bias from the Dickson form.

/// Its rows are plain words: [`Quadratic::bias`] is the inner loop of slicing, and took four times as long on
/// bitvec with 20 to 64 variables.
#[derive(Clone)]
pub struct Quadratic {
    variables: usize,
    words: usize,
    /// The symmetric matrix of the products, and then the linear terms as one more row.
    rows: Vec<u64>,
    constant: bool,
}

impl Quadratic {
    pub fn zero(variables: usize) -> Quadratic {
        let words = variables.div_ceil(64);
        Quadratic { variables, words, rows: vec![0; (variables + 1) * words], constant: false }
    }

    pub fn toggle(&mut self, monomial: &[usize]) {
        match *monomial {
            [] => self.constant ^= true,
            [only] => self.flip(self.variables, only),
            [a, b] => {
                self.flip(a, b);
                self.flip(b, a);
            }
            _ => unreachable!("a slice is at most quadratic"),
        }
    }

    pub fn add(&mut self, other: &Quadratic) {
        self.rows.iter_mut().zip(&other.rows).for_each(|(own, other)| *own ^= other);
        self.constant ^= other.constant;
    }

    /// The sum of (−1)^f over all vectors: `None` for 0, or else whether it is negative, and its logarithm.
    ///
    /// With f = xy + xA + yB + C = (x + B)(y + A) + AB + C, summing over x and y leaves twice the sum for
    /// AB + C. The pairs split off are those of the Dickson form, and the final sign is its Arf invariant.
    pub fn bias(mut self) -> Option<(bool, usize)> {
        let (linear, words) = (self.variables, self.words);
        let mut scratch = vec![!0u64; 3 * words];
        let (left, rest) = scratch.split_at_mut(words);
        let (a, b) = rest.split_at_mut(words);
        let mut exponent = 0;
        for x in 0..self.variables {
            if left[x / 64] >> (x % 64) & 1 == 0 {
                continue;
            }
            left[x / 64] ^= 1 << (x % 64);
            exponent += 1;
            (0..words).for_each(|word| a[word] = self.rows[x * words + word] & left[word]);
            let Some(word) = a.iter().position(|&word| word != 0) else {
                if self.has(linear, x) {
                    return None;
                }
                continue;
            };
            let y = 64 * word + a[word].trailing_zeros() as usize;
            left[word] ^= 1 << (y % 64);
            a[word] ^= 1 << (y % 64);
            (0..words).for_each(|word| b[word] = self.rows[y * words + word] & left[word]);
            let (a_constant, b_constant) = (self.has(linear, x), self.has(linear, y));
            self.constant ^= a_constant && b_constant;
            (0..words).for_each(|word| self.rows[linear * words + word] ^= a[word] & b[word]);
            for (one, constant, other) in [(&*a, a_constant, &*b), (&*b, b_constant, &*a)] {
                if constant {
                    self.add_to_row(linear, other);
                }
                for (word, mut bits) in one.iter().copied().enumerate() {
                    while bits != 0 {
                        self.add_to_row(64 * word + bits.trailing_zeros() as usize, other);
                        bits &= bits - 1;
                    }
                }
            }
        }
        Some((self.constant, exponent))
    }

    fn add_to_row(&mut self, row: usize, bits: &[u64]) {
        self.rows[row * self.words..].iter_mut().zip(bits).for_each(|(own, bits)| *own ^= bits);
    }

    fn has(&self, row: usize, column: usize) -> bool {
        self.rows[row * self.words + column / 64] >> (column % 64) & 1 == 1
    }

    fn flip(&mut self, row: usize, column: usize) {
        self.rows[row * self.words + column / 64] ^= 1 << (column % 64);
    }
}
