//! The computed table: results of earlier operations, by their operands.

use renesis_net::Lit;
use rustc_hash::FxHashMap;

/// Two operands, then the cube to quantify over: true for a plain AND, and false for an XOR.
pub type Key = [Lit; 3];

pub enum Memo {
    /// Forgets nothing until the forest is collected.
    Complete(FxHashMap<Key, Lit>),
    /// A power of two of slots, in which a later result displaces an earlier one.
    Slots(Vec<(Key, Lit)>),
}

impl Memo {
    #[inline]
    pub fn get(&self, key: Key) -> Option<Lit> {
        match self {
            Memo::Complete(results) => results.get(&key).copied(),
            Memo::Slots(slots) => {
                let (held, result) = slots[slot(key, slots.len())];
                (held == key).then_some(result)
            }
        }
    }

    #[inline]
    pub fn insert(&mut self, key: Key, result: Lit) {
        match self {
            Memo::Complete(results) => _ = results.insert(key, result),
            Memo::Slots(slots) => {
                let slot = slot(key, slots.len());
                slots[slot] = (key, result);
            }
        }
    }

    /// The results that take memory of their own.
    pub fn allocated(&self) -> usize {
        match self {
            Memo::Complete(results) => results.len(),
            Memo::Slots(_) => 0,
        }
    }

    /// Empties the table, and leaves it just the room for `results`.
    pub fn reset(&mut self, results: usize) {
        match self {
            Memo::Complete(old) => *old = FxHashMap::with_capacity_and_hasher(results, Default::default()),
            Memo::Slots(_) => self.clear(),
        }
    }

    pub fn clear(&mut self) {
        match self {
            Memo::Complete(results) => results.clear(),
            // An empty slot holds the key of constant operands, which is never looked up.
            Memo::Slots(slots) => slots.fill(Default::default()),
        }
    }
}

/// Fibonacci hashing, whose high bits are the well-mixed ones.
#[inline]
fn slot(key: Key, slots: usize) -> usize {
    let mix = |hash: u64, edge: &Lit| {
        (hash ^ (2 * edge.node() as u64 + u64::from(edge.is_complemented())))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    (key.iter().fold(0, mix) >> (64 - slots.trailing_zeros())) as usize
}
