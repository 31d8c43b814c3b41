//! Rudell's sifting (ICCAD 1993): each variable in turn moves to the level where the forest weighs least.

use super::Forest;

/// A variable stops moving in one direction once the forest has grown by this factor.
const MAX_GROWTH: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    Vertices,
    /// The sum of 2p(1 − p) over the vertices, as in the paper.
    Switching,
}

impl Forest {
    /// One pass over the variables, as far as the budget allows. Kept edges keep their functions.
    pub fn sift(&mut self, weight: Weight) {
        self.collect();
        let mut vars: Vec<usize> =
            (0..self.order.len()).filter(|&var| !self.unique[var].is_empty()).collect();
        vars.sort_by_key(|&var| std::cmp::Reverse(self.unique[var].len()));
        let last = self.order.len().saturating_sub(1) as u32;
        for var in vars {
            let start = self.levels[var];
            let (mut least, mut best) = (self.weigh(weight), start);
            for end in if start > last / 2 { [last, 0] } else { [0, last] } {
                self.move_to(var, start);
                while self.levels[var] != end && self.budget.0 > 0 && self.weigh(weight) <= MAX_GROWTH * least
                {
                    self.step(var, end);
                    if self.weigh(weight) < least - 1e-6 {
                        (least, best) = (self.weigh(weight), self.levels[var]);
                    }
                }
            }
            self.move_to(var, best);
        }
    }

    fn weigh(&self, weight: Weight) -> f64 {
        if weight == Weight::Vertices { self.size() as f64 } else { self.switching }
    }

    fn move_to(&mut self, var: usize, level: u32) {
        while self.levels[var] != level {
            self.step(var, level);
        }
    }

    fn step(&mut self, var: usize, toward: u32) {
        let level = self.levels[var];
        self.swap(if toward > level { level } else { level - 1 } as usize);
    }

    /// Exchanges a level with the one below it. Vertices are rewritten in place, so edges stay valid.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (self.order[level] as usize, self.order[level + 1] as usize);
        self.order.swap(level, level + 1);
        self.levels.swap(upper, lower);
        let entangled = |(&(low, high), &index): (&(_, _), &u32)| {
            (self.var(low) == lower || self.var(high) == lower).then_some(index as usize)
        };
        let moving: Vec<usize> = self.unique[upper].iter().filter_map(entangled).collect();
        self.budget.drain(1 + self.unique[upper].len() / 8 + 2 * moving.len());
        for index in moving {
            let old = self.vertices[index];
            self.unique[upper].remove(&(old.low, old.high));
            let ([low_low, low_high], [high_low, high_high]) =
                (self.cofactors(old.low, lower), self.cofactors(old.high, lower));
            let (low, high) =
                (self.decide(upper, low_low, high_low), self.decide(upper, low_high, high_high));
            self.keep(low);
            self.keep(high);
            let vertex = &mut self.vertices[index];
            (vertex.var, vertex.low, vertex.high) = (lower as u32, low, high);
            self.unique[lower].insert((low, high), index as u32);
            for child in [old.low, old.high] {
                self.release(child);
                if self.vertices[child.node()].references == 0 && self.var(child) == lower {
                    self.discard(child.node());
                }
            }
        }
    }
}
