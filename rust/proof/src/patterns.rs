//! The values of every node of a growing miter on random vectors and on counterexamples.

use renesis_net::{Lit, Logic, Node};

use super::window::gate_value;

/// Words of random patterns that sort nodes into classes: as many as fit in `CLASS_MEMORY` words.
const CLASS_WORDS: (usize, usize) = (8, 32);
const CLASS_MEMORY: usize = 2_000_000;
/// Words kept for counterexamples, which tell the members of a class apart.
const LEARNED_WORDS: usize = 24;

pub struct Patterns {
    /// `width` words for each node, side by side, since the sweep adds a few nodes at a time.
    random_words: Vec<u64>,
    width: usize,
    /// For each counterexample, a word per node.
    learned: Vec<Vec<u64>>,
    lessons: usize,
    random: fastrand::Rng,
}

impl Patterns {
    pub fn new(source: &Logic) -> Patterns {
        let mut random = fastrand::Rng::with_seed(0x5eed);
        let width = (CLASS_MEMORY / source.nodes().len()).clamp(CLASS_WORDS.0, CLASS_WORDS.1);
        let mut random_words = vec![0; width * source.gates().start];
        for word in 0..width {
            let values = input_word(word, source.input_count(), &mut random);
            (1..).zip(values).for_each(|(input, value)| random_words[input * width + word] = value);
        }
        let mut patterns = Patterns { random_words, width, learned: Vec::new(), lessons: 0, random };
        patterns.extend(source);
        patterns
    }

    /// Catches up with the gates that `miter` has gained.
    pub fn extend(&mut self, miter: &Logic) {
        let (width, known) = (self.width, self.random_words.len() / self.width);
        self.random_words.resize(miter.nodes().len() * width, 0);
        for (node, &gate) in miter.nodes().iter().enumerate().skip(known) {
            let (earlier, rest) = self.random_words.split_at_mut(node * width);
            let [a, b] = gate.fanins().expect("gates follow the inputs").map(|lit| row(earlier, width, lit));
            let slots = rest.iter_mut().zip(a.zip(b));
            match gate {
                Node::And(..) => slots.for_each(|(out, (a, b))| *out = a & b),
                _ => slots.for_each(|(out, (a, b))| *out = a ^ b),
            }
        }
        for word in &mut self.learned {
            for &gate in &miter.nodes()[word.len()..] {
                word.push(gate_value(gate, word));
            }
        }
    }

    /// The polarity of `node` that is 0 in the first pattern.
    pub fn normal(&self, node: usize) -> Lit {
        Lit::new(node, self.random_words[node * self.width] & 1 == 1)
    }

    /// A hash of the random patterns that is the same for a node and its complement.
    pub fn class_key(&self, node: usize) -> u64 {
        let mix = |key: u64, word: u64| (key.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        row(&self.random_words, self.width, self.normal(node)).fold(0, mix)
    }

    pub fn counterexample_separates(&self, left: Lit, right: Lit) -> bool {
        self.learned.iter().any(|word| left.value(word) != right.value(word))
    }

    pub fn separates(&self, left: Lit, right: Lit) -> bool {
        self.words(left).ne(self.words(right))
    }

    /// A pattern of the first `inputs` nodes on which the two differ.
    pub fn separating_vector(&self, left: Lit, right: Lit, inputs: usize) -> Option<Vec<bool>> {
        let differences = self.words(left).zip(self.words(right)).map(|(left, right)| left ^ right);
        let (word, difference) = differences.enumerate().find(|&(_, difference)| difference != 0)?;
        let value = |input| {
            Some(self.words(Lit::new(input, false)).nth(word)? >> difference.trailing_zeros() & 1 == 1)
        };
        (1..=inputs).map(value).collect()
    }

    /// Adds a counterexample, and 63 of its neighbours.
    pub fn learn(&mut self, miter: &Logic, vector: &[bool]) {
        let mut inputs: Vec<u64> = vector.iter().map(|&bit| u64::from(bit).wrapping_neg()).collect();
        for bit in (1..64).filter(|_| !vector.is_empty()) {
            inputs[self.random.usize(..vector.len())] ^= 1 << bit;
        }
        let (word, slot) = (miter.simulate(&inputs), self.lessons % LEARNED_WORDS);
        self.lessons += 1;
        if slot < self.learned.len() { self.learned[slot] = word } else { self.learned.push(word) }
    }

    fn words(&self, lit: Lit) -> impl Iterator<Item = u64> {
        row(&self.random_words, self.width, lit).chain(self.learned.iter().map(move |word| lit.value(word)))
    }
}

/// A word of patterns for each input. Fair coins alone would leave much of a design asleep.
pub fn input_word(word: usize, inputs: usize, random: &mut fastrand::Rng) -> Vec<u64> {
    let mut rare = |halvings: usize| (0..halvings).fold(u64::MAX, |bits, _| bits & random.u64(..));
    let (mut held, mut level) = (rare(1), rare(1));
    let next = |_| match word % 4 {
        0 => rare(1),
        // Leaning toward all 0 or all 1 wakes wide ANDs and long carry chains.
        1 => rare(2 + word / 4 % 5) ^ 0xffff_ffff,
        // Runs of equal neighbours make small numbers, and so wake the early stages of a divider.
        _ => {
            let border = rare(3 + (word / 4 + word % 2 * 2) % 3);
            (held, level) = (held & !border | !rare(2) & border, level & !border | rare(1) & border);
            held & level | !held & rare(1)
        }
    };
    (0..inputs).map(next).collect()
}

#[inline]
fn row(words: &[u64], width: usize, lit: Lit) -> impl Iterator<Item = u64> {
    let complement = u64::from(lit.is_complemented()).wrapping_neg();
    words[lit.node() * width..][..width].iter().map(move |word| word ^ complement)
}
