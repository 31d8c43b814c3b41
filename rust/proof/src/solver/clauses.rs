//! The clauses, and unit propagation over them.

use super::{FALSE, FREE, Literal, NEVER, NONE, Reason, Solver, TRUE};

/// A long clause is its length and its glue, followed by its literals.
const HEADER: usize = 2;
/// Long clauses are halved when there are this many, and one more for every few that were ever dropped.
const FIRST_REDUCTION: usize = 2000;
const DROPPED_PER_EXTRA: usize = 8;

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// If this literal is true, the clause need not be looked at.
    blocker: Literal,
}

#[derive(Default)]
pub struct Clauses {
    /// By literal, the other two of each clause of up to three that holds it. Gates have no longer ones.
    short: Vec<Vec<[Literal; 2]>>,
    /// By literal, the long clauses that have it first or second.
    watches: Vec<Vec<Watch>>,
    long: Vec<u32>,
    places: Vec<u32>,
    dropped: usize,
}

impl Clauses {
    pub fn clear(&mut self, literals: usize) {
        self.short[..literals].iter_mut().for_each(Vec::clear);
        if !self.places.is_empty() {
            self.watches[..literals].iter_mut().for_each(Vec::clear);
        }
        self.long.clear();
        self.places.clear();
        self.dropped = 0;
    }

    #[inline]
    pub fn reserve(&mut self, literals: usize) {
        if self.short.len() < literals {
            self.short.resize_with(literals, Vec::new);
            self.watches.resize_with(literals, Vec::new);
        }
    }

    #[inline]
    pub fn add_binary(&mut self, a: Literal, b: Literal) {
        self.short[a as usize].push([b, NEVER]);
        self.short[b as usize].push([a, NEVER]);
    }

    #[inline]
    pub fn add_ternary(&mut self, a: Literal, b: Literal, c: Literal) {
        self.short[a as usize].push([b, c]);
        self.short[b as usize].push([a, c]);
        self.short[c as usize].push([a, b]);
    }

    /// Adds a clause whose literals lie on `glue` levels, and returns it as the reason for its first.
    pub fn add(&mut self, clause: &[Literal], glue: u32) -> Reason {
        match *clause {
            [_] => [NEVER, NEVER],
            [a, b] => {
                self.add_binary(a, b);
                [b, NEVER]
            }
            [a, b, c] => {
                self.add_ternary(a, b, c);
                [b, c]
            }
            _ => {
                let place = self.long.len() as u32;
                self.places.push(place);
                self.long.extend([clause.len() as u32, glue]);
                self.long.extend_from_slice(clause);
                self.watches[clause[0] as usize].push(Watch { clause: place, blocker: clause[1] });
                self.watches[clause[1] as usize].push(Watch { clause: place, blocker: clause[0] });
                [place, NONE]
            }
        }
    }

    /// The literals of a reason, without the one that it implied.
    #[inline]
    pub fn causes<'a>(&'a self, reason: &'a Reason) -> &'a [Literal] {
        let place = reason[0] as usize;
        if reason[1] == NONE { &self.long[place + HEADER..][1..self.long[place] as usize] } else { reason }
    }

    /// If it is time, keeps the half of the long clauses with the least glue (Audemard and Simon, 2009). Clauses
    /// move, so no decision may be in force.
    pub fn reduce(&mut self) {
        if self.places.len() < FIRST_REDUCTION + self.dropped / DROPPED_PER_EXTRA {
            return;
        }
        let (long, mut places) = (std::mem::take(&mut self.long), std::mem::take(&mut self.places));
        for &place in &places {
            long[place as usize + HEADER..][..2]
                .iter()
                .for_each(|&first| self.watches[first as usize].clear());
        }
        places.sort_unstable_by_key(|&place| (long[place as usize + 1], !place));
        self.dropped += places.len() / 2;
        places.truncate(places.len() / 2);
        places.sort_unstable();
        for place in places.into_iter().map(|place| place as usize) {
            self.add(&long[place + HEADER..][..long[place] as usize], long[place + 1]);
        }
    }
}

impl Solver {
    #[inline]
    pub(super) fn visit_short(&mut self, falsified: Literal) -> Option<(Literal, Reason)> {
        for index in 0..self.clauses.short[falsified as usize].len() {
            let [a, b] = self.clauses.short[falsified as usize][index];
            let (value_a, value_b) = (self.values[a as usize], self.values[b as usize]);
            // One is false, and the other is not true.
            if value_a + value_b < 0 {
                let (implied, other) = if value_a == FREE { (a, b) } else { (b, a) };
                if value_a == value_b {
                    return Some((implied, [falsified, other]));
                }
                self.assign(implied, [falsified, other]);
            }
        }
        None
    }

    #[inline]
    pub(super) fn visit_long(&mut self, falsified: Literal) -> Option<(Literal, Reason)> {
        if self.clauses.places.is_empty() || self.clauses.watches[falsified as usize].is_empty() {
            return None;
        }
        let mut watches = std::mem::take(&mut self.clauses.watches[falsified as usize]);
        self.work += watches.len() as u64 / 16;
        let mut conflict = None;
        watches.retain_mut(|watch| {
            if self.values[watch.blocker as usize] == TRUE || conflict.is_some() {
                return true;
            }
            let place = watch.clause as usize;
            let length = self.clauses.long[place] as usize;
            let clause = &mut self.clauses.long[place + HEADER..][..length];
            let other = clause[0] ^ clause[1] ^ falsified;
            watch.blocker = other;
            if self.values[other as usize] == TRUE {
                return true;
            }
            (clause[0], clause[1]) = (other, falsified);
            if let Some(next) = (2..length).find(|&next| self.values[clause[next] as usize] != FALSE) {
                clause.swap(1, next);
                self.clauses.watches[clause[1] as usize].push(*watch);
                return false;
            }
            if self.values[other as usize] == FALSE {
                conflict = Some((other, [watch.clause, NONE]));
            } else {
                self.assign(other, [watch.clause, NONE]);
            }
            true
        });
        self.clauses.watches[falsified as usize] = watches;
        conflict
    }
}
