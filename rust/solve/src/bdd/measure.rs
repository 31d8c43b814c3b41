//! What can be read off a diagram: its size, its satisfying assignments and its probability.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use renesis_net::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Budget, Forest, Operator, TooLarge};

/// Bounds the memory of one joint law.
const MAX_LAW_STEPS: usize = 1 << 25;
/// What a tuple costs beside its members.
const STEPS_PER_TUPLE: usize = 8;

/// Scratch space for the walks that follow every operation, where hashing each edge would take most of the time.
#[derive(Default)]
pub(super) struct Walk {
    /// For each vertex, whether it was met plain and complemented. All false between walks.
    is_met: Vec<[bool; 2]>,
    met: Vec<Lit>,
}

impl Walk {
    #[inline]
    fn meet(&mut self, edge: Lit) {
        let is_met = &mut self.is_met[edge.node()][usize::from(edge.is_complemented())];
        if !edge.is_constant() && !std::mem::replace(is_met, true) {
            self.met.push(edge);
        }
    }
}

impl Forest {
    /// The inner vertices under `root`, children first.
    pub(super) fn cone(&self, root: Lit) -> Vec<usize> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(edge) = pending.pop() {
            if !edge.is_constant() && seen.insert(edge.node()) {
                pending.extend(self.children(edge));
            }
        }
        let mut cone: Vec<usize> = seen.into_iter().collect();
        if self.is_in_order_of_birth {
            cone.sort_unstable();
        } else {
            cone.sort_unstable_by_key(|&vertex| std::cmp::Reverse(self.level(Lit::new(vertex, false))));
        }
        cone
    }

    /// The variable of every inner vertex under `root`.
    pub fn vars_under(&self, root: Lit) -> Vec<usize> {
        self.cone(root).into_iter().map(|vertex| self.vertices[vertex].var as usize).collect()
    }

    /// The nodes, terminals included, that `root` would have alone and without complemented edges. Unlike
    /// [`Forest::size`], it depends only on the function and the order.
    pub fn plain_size(&mut self, root: Lit) -> usize {
        self.edges_under(&[root]) + if root == Lit::FALSE { 1 } else { 2 }
    }

    /// The pairs of plain nodes that an operation meets, if they are no more than `limit`. That bounds its
    /// steps, and does not depend on what the forest remembers.
    pub fn plain_steps(&mut self, operator: Operator, a: Lit, b: Lit, limit: usize) -> Option<usize> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![[a, b]]);
        // Beside a constant, the pairs are just the edges of the other side, which need no hashing.
        let mut beside: [[Vec<Lit>; 2]; 2] = Default::default();
        while let Some(pair) = pending.pop() {
            if let Some(side) = pair.iter().position(|edge| edge.is_constant()) {
                if pair[side] == Lit::TRUE || operator == Operator::Xor {
                    beside[side][usize::from(pair[side] == Lit::TRUE)].push(pair[1 - side]);
                }
            } else if seen.insert(pair) {
                if seen.len() > limit {
                    return None;
                }
                let (_, [[a_low, a_high], [b_low, b_high]]) = self.split(pair);
                pending.extend([[a_low, b_low], [a_high, b_high]]);
            }
        }
        let lone: usize = beside.iter().flatten().map(|roots| self.edges_under(roots)).sum();
        Some(seen.len() + lone).filter(|&steps| steps <= limit)
    }

    /// How many functions other than constants lie under `roots`, with a complement counted apart.
    fn edges_under(&mut self, roots: &[Lit]) -> usize {
        let mut walk = std::mem::take(&mut self.walk);
        walk.is_met.resize(self.vertices.len(), [false; 2]);
        roots.iter().for_each(|&root| walk.meet(root));
        let mut count = 0;
        while let Some(&edge) = walk.met.get(count) {
            self.children(edge).into_iter().for_each(|child| walk.meet(child));
            count += 1;
        }
        walk.met.drain(..).for_each(|edge| walk.is_met[edge.node()] = [false; 2]);
        self.walk = walk;
        count
    }

    /// How many assignments satisfy `root`, over `variables` variables that include its own.
    pub fn count(&self, root: Lit, variables: usize) -> BigUint {
        // Each vertex is counted over as many variables as its longest path reads, which keeps the numbers short.
        let over = |counts: &FxHashMap<usize, (BigUint, usize)>, edge: Lit, variables: usize| {
            let (count, height) = &counts[&edge.node()];
            let count = count << (variables - height);
            if edge.is_complemented() { (BigUint::from(1u8) << variables) - count } else { count }
        };
        let mut counts = FxHashMap::from_iter([(0, (BigUint::ZERO, 0))]);
        for vertex in self.cone(root) {
            let [low, high] = self.children(Lit::new(vertex, false));
            let height = counts[&low.node()].1.max(counts[&high.node()].1);
            counts.insert(vertex, (over(&counts, low, height) + over(&counts, high, height), height + 1));
        }
        over(&counts, root, variables)
    }

    /// The value of every variable in one assignment that satisfies `edge`, which is not false.
    pub fn witness(&self, mut edge: Lit) -> Vec<bool> {
        let mut values = vec![false; self.order.len()];
        while !edge.is_constant() {
            let (var, children) = (self.var(edge), self.children(edge));
            values[var] = children[0] == Lit::FALSE;
            edge = children[usize::from(values[var])];
        }
        values
    }

    /// The chance that `root` is 1, if each variable is independent and 1 with `p1[var]`.
    pub fn probability(&self, root: Lit, p1: &[f64]) -> f64 {
        // Both polarities are summed apart: one less the other would round a tiny chance away.
        let mut chances = FxHashMap::from_iter([(0, [0.0, 1.0])]);
        for vertex in self.cone(root) {
            let edge = Lit::new(vertex, false);
            let p1 = p1[self.var(edge)];
            let both = [edge, !edge].map(|edge| {
                let of = |child: Lit| chances[&child.node()][usize::from(child.is_complemented())];
                let [low, high] = self.children(edge).map(of);
                (1.0 - p1) * low + p1 * high
            });
            chances.insert(vertex, both);
        }
        chances[&root.node()][usize::from(root.is_complemented())]
    }

    /// The joint law of `functions`, with `p1` as for [`Forest::probability`].
    ///
    /// Probability flows down all the diagrams at once, and paths that leave the same functions merge.
    pub fn joint_law(&mut self, functions: &[Lit], p1: &[f64]) -> Result<Vec<(Vec<bool>, f64)>, TooLarge> {
        let bottom = self.level(Lit::FALSE);
        let top = |forest: &Forest, tuple: &[Lit]| {
            tuple.iter().fold(bottom, |top, &edge| top.min(forest.level(edge)))
        };
        let mut waiting: BTreeMap<u32, FxHashMap<Vec<Lit>, f64>> = BTreeMap::new();
        waiting.entry(top(self, functions)).or_default().insert(functions.to_vec(), 1.0);
        let mut work = Budget(MAX_LAW_STEPS);
        loop {
            let (level, tuples) = waiting.pop_first().expect("every path ends at the constants");
            if level == bottom {
                let values = |tuple: Vec<Lit>| tuple.into_iter().map(Lit::is_complemented).collect();
                return Ok(tuples.into_iter().map(|(tuple, chance)| (values(tuple), chance)).collect());
            }
            let steps = tuples.len() * (functions.len() + STEPS_PER_TUPLE);
            work.spend(steps)?;
            self.budget.spend(steps)?;
            let var = self.order[level as usize] as usize;
            for (mut low, chance) in tuples {
                let mut high = low.clone();
                for (low, high) in low.iter_mut().zip(&mut high) {
                    [*low, *high] = self.cofactors(*low, var);
                }
                for (tuple, share) in [(low, 1.0 - p1[var]), (high, p1[var])] {
                    *waiting.entry(top(self, &tuple)).or_default().entry(tuple).or_default() +=
                        chance * share;
                }
            }
        }
    }
}
