//! Input vectors, random and from counterexamples, and a hash of what each node of the miter does on them.

use std::ops::Range;

use renesis_net::Lit;

use crate::miter::{BLOCK_WORDS, Block, Miter, Side};

const RANDOM_BLOCKS: usize = 8;
const LANES: usize = 64 * BLOCK_WORDS;
/// The counterexamples in one block. The rest of it holds their neighbours.
pub const WITNESSES_PER_BLOCK: usize = 64;

pub struct Patterns {
    blocks: Vec<Vec<Block>>,
    /// By node: its value on the first vector, and the hash of the polarity that is 0 there.
    phases: Vec<bool>,
    keys: Vec<u64>,
    random: fastrand::Rng,
}

impl Patterns {
    /// Simulates the source side.
    pub fn new(miter: &mut Miter) -> Patterns {
        let (inputs, mut random) = (miter.input_count(), fastrand::Rng::with_seed(0x5eed));
        let blocks = (0..RANDOM_BLOCKS).map(|block| input_block(block, inputs, &mut random)).collect();
        let mut patterns = Patterns { blocks, phases: Vec::new(), keys: Vec::new(), random };
        patterns.replay(miter, 0..miter.gates(Side::Source).end);
        patterns
    }

    /// Simulates a new mapped side on every vector so far.
    pub fn catch_up(&mut self, miter: &mut Miter) {
        self.replay(miter, miter.gates(Side::Mapped));
    }

    fn replay(&mut self, miter: &mut Miter, nodes: Range<usize>) {
        self.keys.truncate(nodes.start);
        self.keys.resize(nodes.end, 0);
        self.phases.resize(nodes.end, false);
        (0..self.blocks.len()).for_each(|block| self.absorb(miter, block, nodes.clone()));
    }

    fn absorb(&mut self, miter: &mut Miter, block: usize, nodes: Range<usize>) {
        let gates = nodes.start.max(miter.input_count() + 1)..nodes.end;
        let values = &miter.simulate(&self.blocks[block], gates)[nodes.clone()];
        let slots = self.keys[nodes.clone()].iter_mut().zip(&mut self.phases[nodes]);
        for ((key, phase), words) in slots.zip(values) {
            if block == 0 {
                *phase = words[0] & 1 == 1;
            }
            let complement = u64::from(*phase).wrapping_neg();
            *key = words.iter().fold(*key, |key, word| {
                (key.rotate_left(29) ^ word ^ complement).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            });
        }
    }

    /// Adds a block with up to [`WITNESSES_PER_BLOCK`] counterexamples. Each is given as the literals of inputs that
    /// it needs, and its copies have one of them flipped, which wakes the logic nearby.
    pub fn learn(&mut self, miter: &mut Miter, witnesses: &[Vec<Lit>]) {
        let mut inputs = input_block(self.blocks.len(), miter.input_count(), &mut self.random);
        let copies = (LANES / witnesses.len().next_power_of_two()).min(64);
        for (first, witness) in (0..LANES).step_by(copies).zip(witnesses.iter().cycle()) {
            let (word, mask) = (first / 64, u64::MAX >> (64 - copies) << (first % 64));
            for lit in witness {
                let bits = &mut inputs[lit.node() - 1][word];
                *bits = if lit.is_complemented() { *bits & !mask } else { *bits | mask };
            }
            for lane in (first + 1..first + copies).filter(|_| !witness.is_empty()) {
                inputs[witness[self.random.usize(..witness.len())].node() - 1][word] ^= 1 << (lane % 64);
            }
        }
        self.blocks.push(inputs);
        self.absorb(miter, self.blocks.len() - 1, 0..miter.nodes().len());
    }

    pub fn blocks(&self) -> &[Vec<Block>] {
        &self.blocks
    }

    /// The same for nodes that are equal or complementary. It changes with every new block.
    pub fn key(&self, node: usize) -> u64 {
        self.keys[node]
    }

    /// The polarity of `other` that `lit` may equal, unless a vector tells them apart.
    pub fn alike(&self, lit: Lit, other: usize) -> Option<Lit> {
        let complemented = lit.is_complemented() ^ self.phases[lit.node()] ^ self.phases[other];
        (self.keys[lit.node()] == self.keys[other]).then(|| Lit::new(other, complemented))
    }
}

/// Four words of [`input_word`].
pub fn input_block(block: usize, inputs: usize, random: &mut fastrand::Rng) -> Vec<Block> {
    let words: [_; BLOCK_WORDS] =
        std::array::from_fn(|word| input_word(BLOCK_WORDS * block + word, inputs, random));
    (0..inputs).map(|input| std::array::from_fn(|word| words[word][input])).collect()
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
