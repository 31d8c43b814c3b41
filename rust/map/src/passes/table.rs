//! Truth tables of a window, a row to an entry, with the transforms that the passes read.

use renesis_net::{Logic, Truth};

pub const MAX_VARIABLES: usize = 12;

#[derive(Clone, PartialEq, Eq)]
pub struct Table(Vec<bool>);

impl Table {
    /// One for each output.
    pub fn of(logic: &Logic) -> Vec<Table> {
        let rows = 1usize << logic.input_count();
        let mut tables = vec![Table(Vec::with_capacity(rows)); logic.outputs().len()];
        for word in 0..rows.div_ceil(64) {
            let pattern = |var: usize| match var.checked_sub(6) {
                None => Truth::var(var).0[0],
                Some(high) => ((word >> high & 1) as u64).wrapping_neg(),
            };
            let values = logic.evaluate(&(0..logic.input_count()).map(pattern).collect::<Vec<_>>());
            for (table, value) in tables.iter_mut().zip(values) {
                table.0.extend((0..rows.min(64)).map(|row| value >> row & 1 == 1));
            }
        }
        tables
    }

    pub fn variables(&self) -> usize {
        self.0.len().ilog2() as usize
    }

    pub fn xor(&self, other: &Table) -> Table {
        Table(self.0.iter().zip(&other.0).map(|(left, right)| left ^ right).collect())
    }

    /// The Boolean difference with respect to `var`, if it is a constant.
    pub fn constant_difference(&self, var: usize) -> Option<bool> {
        let first = self.0[0] ^ self.0[1 << var];
        (0..self.0.len()).all(|row| self.0[row] ^ self.0[row ^ 1 << var] == first).then_some(first)
    }

    pub fn support_size(&self) -> usize {
        (0..self.variables()).filter(|&var| self.constant_difference(var) != Some(false)).count()
    }

    /// For each shift, the rows on which the function keeps its value less those on which it changes.
    pub fn autocorrelation(&self) -> Vec<i32> {
        let walsh = |low: i32, high: i32| (low + high, low - high);
        let mut spectrum: Vec<i32> = self.0.iter().map(|&value| if value { -1 } else { 1 }).collect();
        butterfly(&mut spectrum, walsh);
        spectrum.iter_mut().for_each(|coefficient| *coefficient *= *coefficient);
        butterfly(&mut spectrum, walsh);
        spectrum.iter().map(|sum| sum >> self.variables()).collect()
    }

    /// The products, as masks of variables, of the algebraic normal form with the variables of `polarity` negated.
    pub fn monomials(&self, polarity: usize) -> Vec<usize> {
        let mut terms: Vec<bool> = (0..self.0.len()).map(|row| self.0[row ^ polarity]).collect();
        butterfly(&mut terms, |low, high| (low, low ^ high));
        (0..terms.len()).filter(|&mask| terms[mask]).collect()
    }
}

fn butterfly<T: Copy>(values: &mut [T], step: impl Fn(T, T) -> (T, T)) {
    for var in 0..values.len().ilog2() {
        for block in values.chunks_exact_mut(2 << var) {
            let (low, high) = block.split_at_mut(1 << var);
            low.iter_mut().zip(high).for_each(|(low, high)| (*low, *high) = step(*low, *high));
        }
    }
}
