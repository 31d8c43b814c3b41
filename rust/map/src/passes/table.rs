//! Truth tables of a window, with the transforms that the passes read.

use renesis_net::{Logic, Truth};

pub const MAX_VARIABLES: usize = 12;

/// 64 rows to a word. A table of under six variables repeats itself.
#[derive(Clone, PartialEq, Eq)]
pub struct Table {
    words: Vec<u64>,
    pub variables: usize,
}

impl Table {
    /// One for each output.
    pub fn of(logic: &Logic) -> Vec<Table> {
        let variables = logic.input_count();
        let mut tables = vec![Table { words: Vec::new(), variables }; logic.outputs().len()];
        for word in 0..1 << variables.saturating_sub(6) {
            let values =
                logic.evaluate(&(0..variables).map(|var| Truth::var_word(var, word)).collect::<Vec<_>>());
            tables.iter_mut().zip(values).for_each(|(table, value)| table.words.push(value));
        }
        tables
    }

    pub fn xor(&self, other: &Table) -> Table {
        Table {
            words: self.words.iter().zip(&other.words).map(|(left, right)| left ^ right).collect(),
            ..*self
        }
    }

    /// The Boolean difference with respect to `var`, if it is a constant.
    pub fn constant_difference(&self, var: usize) -> Option<bool> {
        let difference = |word: usize| self.words[word] ^ self.flipped(var, word);
        let value = difference(0) & 1;
        (0..self.words.len()).all(|word| difference(word) == value.wrapping_neg()).then_some(value == 1)
    }

    pub fn support_size(&self) -> usize {
        (0..self.variables).filter(|&var| self.constant_difference(var) != Some(false)).count()
    }

    /// For each shift, the rows on which the function keeps its value less those on which it changes.
    pub fn autocorrelation(&self) -> Vec<i32> {
        let mut spectrum: Vec<i32> =
            (0..1 << self.variables).map(|row| 1 - 2 * i32::from(self.row(row))).collect();
        walsh(&mut spectrum);
        spectrum.iter_mut().for_each(|coefficient| *coefficient *= *coefficient);
        walsh(&mut spectrum);
        spectrum.iter().map(|sum| sum >> self.variables).collect()
    }

    /// The algebraic normal form with the variables of `polarity` negated: a row is 1 if the product of its
    /// variables is a term.
    pub fn normal_form(&self, polarity: usize) -> Table {
        let mut form = self.clone();
        for var in 0..self.variables {
            let step = |word: usize| {
                let (own, other) = (form.words[word], form.flipped(var, word));
                let base = if polarity >> var & 1 == 1 { other } else { own };
                Truth::var_word(var, word) & (own ^ other) | !Truth::var_word(var, word) & base
            };
            form.words = (0..form.words.len()).map(step).collect();
        }
        form
    }

    pub fn count_ones(&self) -> usize {
        let ones: u32 = self.words.iter().map(|word| word.count_ones()).sum();
        ones as usize >> 6usize.saturating_sub(self.variables)
    }

    pub fn ones(&self) -> impl Iterator<Item = usize> {
        (0..1 << self.variables).filter(|&row| self.row(row))
    }

    fn row(&self, row: usize) -> bool {
        self.words[row / 64] >> (row % 64) & 1 == 1
    }

    /// One word of the function with `var` complemented.
    fn flipped(&self, var: usize, word: usize) -> u64 {
        let (value, high) = (self.words[word], Truth::var_word(var, 0));
        match var.checked_sub(6) {
            None => (value & high) >> (1 << var) | (value & !high) << (1 << var),
            Some(bit) => self.words[word ^ 1 << bit],
        }
    }
}

fn walsh(values: &mut [i32]) {
    for var in 0..values.len().ilog2() {
        for block in values.chunks_exact_mut(2 << var) {
            let (low, high) = block.split_at_mut(1 << var);
            low.iter_mut().zip(high).for_each(|(low, high)| (*low, *high) = (*low + *high, *low - *high));
        }
    }
}
