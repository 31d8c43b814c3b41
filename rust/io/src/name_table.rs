//! A map from names that stays fast with millions of them.
//!
//! The entries lie in the order of the file, which is nearly the order in which they are used. Only the
//! index is reached at random, and it takes 8 bytes a name and grows without reading the names again.
//! Most look-ups spare even that: they ask for a recent name, or for the next one that was declared.

use std::cell::Cell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

const RECENT: usize = 256;

pub struct NameTable<'a, T> {
    index: HashTable<Slot>,
    entries: Vec<(&'a str, T)>,
    /// The entry last used, for each value of the low bits of a hash.
    recent: [Cell<u32>; RECENT],
    /// The entry after the last one that was looked up so far.
    upcoming: Cell<u32>,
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
        NameTable {
            index: HashTable::with_capacity(count),
            entries: Vec::with_capacity(count),
            recent: [const { Cell::new(0) }; RECENT],
            upcoming: Cell::new(0),
        }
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
            self.recent[hash as usize % RECENT].set(slot.entry);
            self.entries.push((name, make()));
            slot.entry as usize
        });
        &mut self.entries[position].1
    }

    pub fn iter(&self) -> impl Iterator<Item = &(&'a str, T)> {
        self.entries.iter()
    }

    fn position(&self, name: &str, hash: u32) -> Option<usize> {
        let is_it = |entry: &u32| self.entries.get(*entry as usize).is_some_and(|(known, _)| *known == name);
        let recent = &self.recent[hash as usize % RECENT];
        let entry = [recent.get(), self.upcoming.get()].into_iter().find(is_it).or_else(|| {
            self.index
                .find(widen(hash), |slot| slot.hash == hash && is_it(&slot.entry))
                .map(|slot| slot.entry)
        })?;
        recent.set(entry);
        self.upcoming.set(self.upcoming.get().max(entry + 1));
        Some(entry as usize)
    }
}
