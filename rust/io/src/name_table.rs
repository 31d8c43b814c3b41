//! A map from names that stays fast with millions of them.
//!
//! The entries lie in the order of the file, which is nearly the order in which they are used. Only the
//! index is reached at random, and it takes 8 bytes a name and grows without reading the names again.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub struct NameTable<'a, T> {
    index: HashTable<Slot>,
    entries: Vec<(&'a str, T)>,
}

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    entry: u32,
}

fn hash(name: &str) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

/// The table takes its position from the low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T> Default for NameTable<'_, T> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<'a, T> NameTable<'a, T> {
    pub fn with_capacity(count: usize) -> Self {
        NameTable { index: HashTable::with_capacity(count), entries: Vec::with_capacity(count) }
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.position(name, hash(name)).map(|position| &self.entries[position].1)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        self.position(name, hash(name)).map(|position| &mut self.entries[position].1)
    }

    pub fn get_or_insert(&mut self, name: &'a str, make: impl FnOnce() -> T) -> &mut T {
        let hash = hash(name);
        let position = self.position(name, hash).unwrap_or_else(|| {
            let slot = Slot { hash, entry: self.entries.len() as u32 };
            self.index.insert_unique(widen(hash), slot, |slot| widen(slot.hash));
            self.entries.push((name, make()));
            slot.entry as usize
        });
        &mut self.entries[position].1
    }

    pub fn iter(&self) -> impl Iterator<Item = &(&'a str, T)> {
        self.entries.iter()
    }

    fn position(&self, name: &str, hash: u32) -> Option<usize> {
        let matches = |slot: &Slot| slot.hash == hash && self.entries[slot.entry as usize].0 == name;
        self.index.find(widen(hash), matches).map(|slot| slot.entry as usize)
    }
}
