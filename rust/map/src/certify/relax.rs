//! The linear relaxation, solved in its dual.
//!
//! Every reader pays a toll for each leaf, and the leaf is credited with it. Whatever the tolls, if none is
//! negative, letting every signal decide alone gives a lower bound. It is area flow with the best shares. The
//! tolls of one leaf are set together, against minima that are smoothed less and less.

use super::instance::{CoverProblem, Selection};

/// A reader's use of one leaf.
#[derive(Clone)]
pub struct Edge {
    pub reader: usize,
    pub leaf: usize,
    /// The reader's options that have the leaf.
    pub options: u64,
    toll: f64,
}

/// The options of one signal fit in a mask.
pub const MAX_OPTIONS: usize = 64;

#[derive(Clone)]
pub struct Relaxation<'a> {
    instance: &'a CoverProblem,
    /// By leaf.
    pub edges: Vec<Edge>,
    /// For each option, its cost and its tolls.
    prices: Vec<Vec<f64>>,
    /// For each signal, the tolls that it is paid.
    credits: Vec<f64>,
    /// A further credit that pushes a signal toward a decision. It voids the bound.
    pushes: Vec<f64>,
}

/// The relaxation in whole numbers. Any selection costs `bound`, plus the `excess` of each option that it
/// takes, plus the `margin` of each signal on which it goes against its sign, plus the toll of each leaf
/// that it makes without that reader's using it.
pub struct Dual {
    pub scale: i64,
    pub bound: i64,
    pub tolls: Vec<i64>,
    pub excess: Vec<Vec<i64>>,
    /// What making a signal costs beyond its credit.
    pub margins: Vec<i64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(instance: &'a CoverProblem) -> Relaxation<'a> {
        let mut edges: Vec<Edge> = Vec::new();
        for (reader, signal) in instance.signals.iter().enumerate() {
            let first = edges.len();
            for (place, option) in signal.options.iter().enumerate() {
                for &leaf in &option.leaves {
                    match edges[first..].iter_mut().find(|edge| edge.leaf == leaf) {
                        Some(edge) => edge.options |= 1 << place,
                        None => edges.push(Edge { reader, leaf, options: 1 << place, toll: 0.0 }),
                    }
                }
            }
        }
        edges.sort_by_key(|edge| edge.leaf);
        let prices = instance
            .signals
            .iter()
            .map(|signal| signal.options.iter().map(|option| option.cost as f64).collect());
        let zeros = vec![0.0; instance.signals.len()];
        Relaxation { instance, edges, prices: prices.collect(), credits: zeros.clone(), pushes: zeros }
    }

    /// Sets the tolls of every leaf once, in the order of the signals or against it.
    pub fn sweep(&mut self, temperature: f64, backward: bool) {
        let mut edges = std::mem::take(&mut self.edges);
        let mut stars: Vec<&mut [Edge]> = edges.chunk_by_mut(|left, right| left.leaf == right.leaf).collect();
        if backward {
            stars.reverse();
        }
        let mut bids = Vec::new();
        for star in stars {
            let leaf = star[0].leaf;
            bids.clear();
            bids.extend(star.iter().map(|edge| self.bid(edge, temperature)));
            // The readers bid for the leaf, and each keeps the same surplus as the leaf does.
            let ask = soft_min(self.prices[leaf].iter().copied(), temperature) - self.pushes[leaf];
            let mut surplus = -ask;
            for _ in 0..=bids.len() {
                let (sum, count) = bids
                    .iter()
                    .filter(|&&bid| bid > surplus)
                    .fold((0.0, 1.0), |(sum, count), bid| (sum + bid, count + 1.0));
                let next = (sum - ask) / count;
                if next <= surplus {
                    break;
                }
                surplus = next;
            }
            self.credits[leaf] = 0.0;
            for (edge, bid) in star.iter_mut().zip(&bids) {
                let toll = (bid - surplus).max(0.0);
                let change = toll - std::mem::replace(&mut edge.toll, toll);
                self.credits[leaf] += toll;
                if change != 0.0 {
                    members(edge.options).for_each(|place| self.prices[edge.reader][place] += change);
                }
            }
        }
        self.edges = edges;
    }

    /// What the leaf is worth to the reader.
    fn bid(&self, edge: &Edge, temperature: f64) -> f64 {
        let prices = &self.prices[edge.reader];
        let among = |mask: u64| members(mask).map(|place| prices[place]);
        let others = !edge.options & u64::MAX >> (MAX_OPTIONS - prices.len());
        let unmade = (!self.instance.signals[edge.reader].is_required)
            .then(|| self.credits[edge.reader] + self.pushes[edge.reader]);
        soft_min(among(others).chain(unmade), temperature) - soft_min(among(edge.options), temperature)
            + edge.toll
    }

    /// Rewards each signal for the way that it leans, which over many sweeps rounds the relaxation.
    pub fn reinforce(&mut self, temperature: f64, strength: f64, random: &mut fastrand::Rng) {
        for signal in (0..self.pushes.len()).filter(|&signal| !self.instance.signals[signal].is_required) {
            let gain = self.credits[signal] + self.pushes[signal]
                - soft_min(self.prices[signal].iter().copied(), temperature);
            let share = 1.0 / (1.0 + (-gain / temperature).exp());
            self.pushes[signal] +=
                0.2 * (strength * (2.0 * share - 1.0 + 0.3 * (random.f64() - 0.5)) - self.pushes[signal]);
        }
    }

    /// Each signal's cheapest option with its tolls.
    pub fn selection(&self) -> Selection {
        let cheapest = |prices: &Vec<f64>| {
            (0..prices.len()).min_by(|&left, &right| prices[left].total_cmp(&prices[right]))
        };
        self.prices.iter().map(|prices| cheapest(prices).unwrap_or(0)).collect()
    }

    /// Rounds the tolls to multiples of `1 / scale`. All else is then exact, so the bound owes nothing to
    /// floating point.
    pub fn dual(&self, scale: i64) -> Dual {
        let signals = &self.instance.signals;
        let tolls: Vec<i64> = self
            .edges
            .iter()
            .map(|edge| (edge.toll * scale as f64).round().clamp(0.0, 1e14) as i64)
            .collect();
        let mut excess: Vec<Vec<i64>> = signals
            .iter()
            .map(|signal| signal.options.iter().map(|option| scale * option.cost).collect())
            .collect();
        let (mut margins, mut bound) = (vec![0; signals.len()], 0);
        for (edge, toll) in self.edges.iter().zip(&tolls) {
            members(edge.options).for_each(|place| excess[edge.reader][place] += toll);
            margins[edge.leaf] -= toll;
        }
        for ((signal, prices), margin) in signals.iter().zip(&mut excess).zip(&mut margins) {
            let least = prices.iter().copied().min().unwrap_or(0);
            prices.iter_mut().for_each(|price| *price -= least);
            *margin += least;
            bound += if signal.is_required { std::mem::take(margin) } else { (*margin).min(0) };
        }
        Dual { scale, bound, tolls, excess, margins }
    }
}

impl Dual {
    /// No selection costs less.
    pub fn floor(&self) -> i64 {
        self.unscaled(self.bound)
    }

    pub fn unscaled(&self, cost: i64) -> i64 {
        (cost + self.scale - 1).div_euclid(self.scale)
    }

    /// For each option, the least that a selection with it can cost: some chain of readers must lead to it.
    pub fn floors(&self, instance: &CoverProblem) -> Vec<Vec<i64>> {
        let mut reached: Vec<i64> = instance
            .signals
            .iter()
            .map(|signal| if signal.is_required { self.bound } else { i64::MAX / 2 })
            .collect();
        let mut floors = self.excess.clone();
        for (index, signal) in instance.signals.iter().enumerate().rev() {
            for (option, floor) in signal.options.iter().zip(&mut floors[index]) {
                let cost = reached[index] + self.margins[index].max(0) + *floor;
                option.leaves.iter().for_each(|&leaf| reached[leaf] = reached[leaf].min(cost));
                *floor = self.unscaled(cost);
            }
        }
        floors
    }
}

pub fn members(mut mask: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(place)
    })
}

#[inline]
fn soft_min(values: impl Iterator<Item = f64> + Clone, temperature: f64) -> f64 {
    let least = values.clone().fold(f64::INFINITY, f64::min);
    let near = values.map(|value| (least - value) / temperature).filter(|&exponent| exponent > -12.0);
    let sum: f64 = near.map(|exponent| if exponent == 0.0 { 1.0 } else { exponent.exp() }).sum();
    if sum == 1.0 { least } else { least - temperature * sum.ln() }
}
