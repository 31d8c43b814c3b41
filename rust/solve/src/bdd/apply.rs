//! The operations that build one function from others.

use std::collections::BTreeMap;

use renesis_net::{Lit, Node};
use rustc_hash::FxHashMap;

use super::memo::Key;
use super::{Forest, TooLarge};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    And,
    Xor,
}

/// An operation that waits for its cofactors.
pub(super) struct Frame {
    key: Key,
    var: u32,
    inverted: bool,
    high_operands: [Lit; 2],
    low: Option<Lit>,
}

impl Operator {
    pub fn of(gate: Node) -> Operator {
        if matches!(gate, Node::Xor(..)) { Operator::Xor } else { Operator::And }
    }

    /// The operands in the form under which the result is remembered, and whether that inverts the result.
    #[inline]
    fn normalise(self, [a, b]: [Lit; 2]) -> (Key, bool) {
        match self {
            Operator::And => ([a.min(b), a.max(b), Lit::TRUE], false),
            Operator::Xor => (
                [a.min(b).regular(), a.max(b).regular(), Lit::FALSE],
                a.is_complemented() != b.is_complemented(),
            ),
        }
    }

    #[inline]
    fn trivial(self, [a, b, _]: Key) -> Option<Lit> {
        match self {
            Operator::And if a == Lit::FALSE || a == !b => Some(Lit::FALSE),
            Operator::And => (a == Lit::TRUE || a == b).then_some(b),
            Operator::Xor if a == b => Some(Lit::FALSE),
            Operator::Xor => (a == Lit::FALSE).then_some(b),
        }
    }
}

impl Forest {
    /// Bryant's `apply`. It keeps its own stack, since a diagram may be tens of thousands of levels deep.
    pub fn apply(&mut self, operator: Operator, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        self.frames.clear();
        let mut operands = [a, b];
        loop {
            let (key, inverted) = operator.normalise(operands);
            let Some(known) = operator.trivial(key).or_else(|| self.memo.get(key)) else {
                self.take_step()?;
                let (var, [[a_low, a_high], [b_low, b_high]]) = self.split([key[0], key[1]]);
                let high_operands = [a_high, b_high];
                self.frames.push(Frame { key, var: var as u32, inverted, high_operands, low: None });
                operands = [a_low, b_low];
                continue;
            };
            let mut result = known ^ inverted;
            operands = loop {
                let Some(frame) = self.frames.last_mut() else { return Ok(result) };
                let Frame { key, var, inverted, low: Some(low), .. } = *frame else {
                    frame.low = Some(result);
                    break frame.high_operands;
                };
                self.frames.pop();
                let joined = self.decide(var as usize, low, result);
                self.memo.insert(key, joined);
                result = joined ^ inverted;
            };
        }
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        self.apply(Operator::And, a, b)
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        Ok(!self.and(!a, !b)?)
    }

    /// The XOR as a sum of two products. It takes more steps than [`Operator::Xor`], and leaves both products
    /// in the computed table.
    pub fn xor_by_products(&mut self, a: Lit, b: Lit) -> Result<Lit, TooLarge> {
        let (only_a, only_b) = (self.and(a, !b)?, self.and(!a, b)?);
        self.or(only_a, only_b)
    }

    /// The conjunction of literals, each a variable and its value.
    pub fn cube(&mut self, literals: impl Iterator<Item = (u32, bool)>) -> Lit {
        let by_level: BTreeMap<u32, (u32, bool)> =
            literals.map(|literal| (self.levels[literal.0 as usize], literal)).collect();
        by_level.into_values().rev().fold(Lit::TRUE, |rest, (var, value)| match value {
            true => self.decide(var as usize, Lit::FALSE, rest),
            false => self.decide(var as usize, rest, Lit::FALSE),
        })
    }

    /// The relational product: `a ∧ b`, with the variables of the positive cube `over` quantified existentially
    /// on the way, so that the whole conjunction is never built. It recurses once for each level.
    pub fn and_exists(&mut self, a: Lit, b: Lit, mut over: Lit) -> Result<Lit, TooLarge> {
        let level = self.level(a).min(self.level(b));
        while self.level(over) < level {
            over = self.children(over)[1];
        }
        if over == Lit::TRUE || a == Lit::FALSE || b == Lit::FALSE || a == !b {
            return self.and(a, b);
        }
        let key = [a.min(b), a.max(b), over];
        if let Some(known) = self.memo.get(key) {
            return Ok(known);
        }
        self.take_step()?;
        let (var, [[a_low, a_high], [b_low, b_high]]) = self.split([a, b]);
        let low = self.and_exists(a_low, b_low, over)?;
        let quantified = self.level(over) == level;
        let result = if quantified && low == Lit::TRUE {
            low
        } else {
            let high = self.and_exists(a_high, b_high, over)?;
            if quantified { self.or(low, high)? } else { self.decide(var, low, high) }
        };
        self.memo.insert(key, result);
        Ok(result)
    }

    /// The function of `root` with each variable replaced by the one a level nearer the root.
    pub fn raised(&mut self, root: Lit) -> Lit {
        let mut images = FxHashMap::from_iter([(0, Lit::FALSE)]);
        for vertex in self.cone(root) {
            let edge = Lit::new(vertex, false);
            let [low, high] =
                self.children(edge).map(|child| images[&child.node()] ^ child.is_complemented());
            images.insert(vertex, self.decide(self.order[self.level(edge) as usize - 1] as usize, low, high));
        }
        images[&root.node()] ^ root.is_complemented()
    }

    #[inline]
    fn take_step(&mut self) -> Result<(), TooLarge> {
        if self.size() > self.max_vertices || self.memo.allocated() >= self.max_results {
            return Err(TooLarge);
        }
        self.budget.spend(1)
    }
}
