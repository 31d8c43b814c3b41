//! Shared decision diagrams whose every operation, quantification included, stops at a budget.
//!
//! Equal functions are equal edges, which is how states with the same behaviour are recognised.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use renesis_net::Lit;
use rustc_hash::FxHashMap;

const MAX_NODES: usize = 1 << 22;
const CACHE_BITS: u32 = 18;
const CONSTANT_LEVEL: u32 = u32::MAX;

/// A budget of work or of memory ran out.
#[derive(Debug)]
pub struct TooLarge;

/// Steps left. Work is counted and never timed, so that a result does not depend on the computer.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(steps).ok_or(TooLarge)?;
        Ok(())
    }
}

/// An edge reuses [`Lit`]: node 0 is the constant, and a low edge is never complemented.
pub struct Diagrams {
    nodes: Vec<(u32, [Lit; 2])>,
    unique: FxHashMap<(u32, [Lit; 2]), u32>,
    cache: Vec<([Lit; 3], Lit)>,
    max_nodes: usize,
    pub budget: Budget,
}

impl Diagrams {
    pub fn new(steps: usize) -> Diagrams {
        Diagrams {
            nodes: vec![(CONSTANT_LEVEL, [Lit::FALSE; 2])],
            unique: FxHashMap::default(),
            cache: vec![Default::default(); 1 << CACHE_BITS],
            max_nodes: MAX_NODES,
            budget: Budget(steps),
        }
    }

    /// Allows `steps` more steps, whichever limit was met.
    pub fn extend(&mut self, steps: usize) {
        self.budget = Budget(steps);
        self.max_nodes = self.nodes.len() + steps;
    }

    fn node(&mut self, level: u32, [low, high]: [Lit; 2]) -> Result<Lit, TooLarge> {
        if low == high {
            return Ok(low);
        }
        if self.nodes.len() == self.max_nodes {
            return Err(TooLarge);
        }
        let flip = low.is_complemented();
        let node = (level, [low ^ flip, high ^ flip]);
        let index = *self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        });
        Ok(Lit::new(index as usize, flip))
    }

    pub fn variable(&mut self, level: u32) -> Result<Lit, TooLarge> {
        self.node(level, [Lit::FALSE, Lit::TRUE])
    }

    fn level(&self, edge: Lit) -> u32 {
        self.nodes[edge.node()].0
    }

    /// `level` is not below the edge's own.
    fn cofactors(&self, edge: Lit, level: u32) -> [Lit; 2] {
        let (own, [low, high]) = self.nodes[edge.node()];
        if own == level { [low ^ edge.is_complemented(), high ^ edge.is_complemented()] } else { [edge; 2] }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        self.and_exists(a, b, Lit::TRUE)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        Ok(!self.and(!a, !b)?)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        let (only_a, only_b) = (self.and(a, !b)?, self.and(!a, b)?);
        self.or(only_a, only_b)
    }

    /// The conjunction of literals, each a level and its value.
    pub fn cube(&mut self, literals: impl Iterator<Item = (u32, bool)>) -> Result<Lit, TooLarge> {
        literals.collect::<BTreeMap<_, _>>().into_iter().rev().try_fold(Lit::TRUE, |rest, (level, value)| {
            self.node(level, if value { [Lit::FALSE, rest] } else { [rest, Lit::FALSE] })
        })
    }

    /// `a ∧ b`, with the variables of the positive cube `over` quantified existentially.
    pub fn and_exists(&mut self, a: Lit, b: Lit, mut over: Lit) -> Result<Lit, TooLarge> {
        let (a, b) = if a < b { (a, b) } else { (b, a) };
        if a == Lit::FALSE || a == !b {
            return Ok(Lit::FALSE);
        }
        let level = self.level(a).min(self.level(b));
        if level == CONSTANT_LEVEL {
            return Ok(Lit::TRUE);
        }
        while self.level(over) < level {
            over = self.cofactors(over, self.level(over))[1];
        }
        if over == Lit::TRUE && (a == Lit::TRUE || a == b) {
            return Ok(b);
        }
        let key = [a, b, over];
        let mix = |hash: u64, edge: &Lit| {
            (hash ^ (2 * edge.node() as u64 + u64::from(edge.is_complemented())))
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let slot = (key.iter().fold(0, mix) >> (64 - CACHE_BITS)) as usize;
        if self.cache[slot].0 == key {
            return Ok(self.cache[slot].1);
        }
        self.budget.spend(1)?;
        let ([a_low, a_high], [b_low, b_high]) = (self.cofactors(a, level), self.cofactors(b, level));
        let low = self.and_exists(a_low, b_low, over)?;
        let quantified = self.level(over) == level;
        let result = if quantified && low == Lit::TRUE {
            low
        } else {
            let high = self.and_exists(a_high, b_high, over)?;
            if quantified { self.or(low, high)? } else { self.node(level, [low, high])? }
        };
        self.cache[slot] = (key, result);
        Ok(result)
    }

    /// The inner nodes under `root`, children first.
    fn cone(&self, root: Lit) -> Vec<usize> {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![root]);
        while let Some(edge) = pending.pop() {
            if !edge.is_constant() && seen.insert(edge.node()) {
                pending.extend(self.nodes[edge.node()].1);
            }
        }
        let mut cone: Vec<usize> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// The level of every inner node under `root`.
    pub fn levels(&self, root: Lit) -> Vec<u32> {
        self.cone(root).into_iter().map(|node| self.nodes[node].0).collect()
    }

    /// The same function with every variable one level nearer the root.
    pub fn raised(&mut self, root: Lit) -> Result<Lit, TooLarge> {
        let mut images = FxHashMap::from_iter([(0, Lit::FALSE)]);
        for node in self.cone(root) {
            let (level, children) = self.nodes[node];
            let children = children.map(|child| images[&child.node()] ^ child.is_complemented());
            images.insert(node, self.node(level - 1, children)?);
        }
        Ok(images[&root.node()] ^ root.is_complemented())
    }

    /// How many assignments satisfy `root`, over `variables` variables that include its own.
    pub fn count(&self, root: Lit, variables: usize) -> BigUint {
        let all = BigUint::from(1u8) << variables;
        let of = |counts: &FxHashMap<usize, BigUint>, edge: Lit| match edge.is_complemented() {
            true => &all - &counts[&edge.node()],
            false => counts[&edge.node()].clone(),
        };
        let mut counts = FxHashMap::from_iter([(0, BigUint::ZERO)]);
        for node in self.cone(root) {
            let [low, high] = self.nodes[node].1;
            counts.insert(node, (of(&counts, low) + of(&counts, high)) >> 1);
        }
        of(&counts, root)
    }

    /// The value at every level of one assignment that satisfies `edge`, which is not false.
    pub fn witness(&self, mut edge: Lit, levels: usize) -> Vec<bool> {
        let mut values = vec![false; levels];
        while !edge.is_constant() {
            let level = self.level(edge);
            let children = self.cofactors(edge, level);
            values[level as usize] = children[0] == Lit::FALSE;
            edge = children[usize::from(values[level as usize])];
        }
        values
    }

    /// The joint law of `functions`, if the variable at each level is independent and 1 with `p1[level]`.
    ///
    /// Probability flows down all the diagrams at once, and paths that leave the same functions merge.
    pub fn law(&mut self, functions: &[Lit], p1: &[f64]) -> Result<Vec<(Vec<bool>, f64)>, TooLarge> {
        const MAX_STEPS: usize = 1 << 25;
        const STEPS_PER_TUPLE: usize = 8;
        let top = |diagrams: &Diagrams, tuple: &[Lit]| {
            tuple.iter().fold(CONSTANT_LEVEL, |top, &edge| top.min(diagrams.level(edge)))
        };
        let mut waiting: BTreeMap<u32, FxHashMap<Vec<Lit>, f64>> = BTreeMap::new();
        waiting.entry(top(self, functions)).or_default().insert(functions.to_vec(), 1.0);
        let mut work = Budget(MAX_STEPS);
        loop {
            let (level, tuples) = waiting.pop_first().expect("every path ends at the constants");
            if level == CONSTANT_LEVEL {
                let values = |tuple: Vec<Lit>| tuple.into_iter().map(Lit::is_complemented).collect();
                return Ok(tuples.into_iter().map(|(tuple, chance)| (values(tuple), chance)).collect());
            }
            let steps = tuples.len() * (functions.len() + STEPS_PER_TUPLE);
            work.spend(steps)?;
            self.budget.spend(steps)?;
            let p1 = p1[level as usize];
            for (mut low, chance) in tuples {
                let mut high = low.clone();
                for (low, high) in low.iter_mut().zip(&mut high) {
                    [*low, *high] = self.cofactors(*low, level);
                }
                for (tuple, share) in [(low, 1.0 - p1), (high, p1)] {
                    *waiting.entry(top(self, &tuple)).or_default().entry(tuple).or_default() +=
                        chance * share;
                }
            }
        }
    }
}
