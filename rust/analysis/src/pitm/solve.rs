//! The stationary law of an irreducible chain, periodic or not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use renesis_solve::bdd::{Budget, TooLarge};
use rustc_hash::{FxHashMap, FxHashSet};

const QUICK_ELIMINATION_STEPS: usize = 1 << 24;
const LONG_ELIMINATION_STEPS: usize = 1 << 28;
const MAX_FILL: usize = 1 << 23;
const ITERATION_STEPS: usize = 1 << 30;
const SETTLED_RESIDUAL: f64 = 1e-14;
const ACCEPTED_ERROR: f64 = 1e-6;

/// The successors of a state, each once, with their probabilities.
pub type Row = Vec<(usize, f64)>;

pub struct Solution {
    pub law: Vec<f64>,
    /// A bound on the L1 distance from the true law; 0 where only rounding separates them.
    pub error: f64,
}

/// Elimination suits slow chains, which are mostly sparse, and iteration the dense ones, which mix fast.
pub fn stationary(rows: &[Row]) -> Result<Solution, TooLarge> {
    eliminate(rows, Budget(QUICK_ELIMINATION_STEPS))
        .or_else(|_| iterate(rows))
        .or_else(|_| eliminate(rows, Budget(LONG_ELIMINATION_STEPS)))
}

/// The law one cycle later, over `states` states.
pub fn step(rows: &[Row], law: &[f64], states: usize) -> Vec<f64> {
    let mut later = vec![0.0; states];
    for (row, weight) in rows.iter().zip(law) {
        for &(to, chance) in row {
            later[to] += weight * chance;
        }
    }
    later
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

fn normalise(law: &mut [f64]) {
    let total: f64 = law.iter().sum();
    law.iter_mut().for_each(|weight| *weight /= total);
}

/// The state reduction of Grassmann, Taksar and Heyman, least fill first. It never subtracts, so its
/// accuracy does not depend on how slowly the chain mixes.
fn eliminate(rows: &[Row], mut budget: Budget) -> Result<Solution, TooLarge> {
    const RESCALE_ABOVE: f64 = 1e100;
    let mut exits: Vec<FxHashMap<usize, f64>> = vec![FxHashMap::default(); rows.len()];
    let mut entries: Vec<FxHashSet<usize>> = vec![FxHashSet::default(); rows.len()];
    for (from, row) in rows.iter().enumerate() {
        budget.spend(row.len())?;
        for &(to, chance) in row.iter().filter(|&&(to, _)| to != from) {
            exits[from].insert(to, chance);
            entries[to].insert(from);
        }
    }
    let mut queue: BinaryHeap<_> =
        (0..rows.len()).map(|state| Reverse((exits[state].len() * entries[state].len(), state))).collect();
    let mut removed: Vec<(usize, Row)> = Vec::new();
    let mut fill = Budget(MAX_FILL);
    let last = loop {
        let Reverse((known_cost, state)) = queue.pop().expect("the last state ends the loop");
        if queue.is_empty() {
            break state;
        }
        let cost = exits[state].len() * entries[state].len();
        if cost > known_cost {
            queue.push(Reverse((cost, state)));
            continue;
        }
        budget.spend(cost)?;
        let onward: Row = std::mem::take(&mut exits[state]).into_iter().collect();
        let leaving: f64 = onward.iter().map(|&(_, chance)| chance).sum();
        let mut inflow = Row::new();
        for from in std::mem::take(&mut entries[state]) {
            let visits = exits[from].remove(&state).expect("entries mirror exits") / leaving;
            inflow.push((from, visits));
            for &(to, chance) in onward.iter().filter(|&&(to, _)| to != from) {
                let edge = exits[from].entry(to).or_insert_with(|| {
                    entries[to].insert(from);
                    fill.0 = fill.0.saturating_sub(1);
                    0.0
                });
                *edge += visits * chance;
            }
            fill.spend(1)?;
        }
        for (to, _) in onward {
            entries[to].remove(&state);
        }
        removed.push((state, inflow));
    };
    let mut law = vec![0.0; rows.len()];
    law[last] = 1.0;
    for (state, inflow) in removed.into_iter().rev() {
        law[state] = inflow.into_iter().map(|(from, visits)| law[from] * visits).sum();
        if law[state] > RESCALE_ABOVE {
            budget.spend(law.len() / 16)?;
            normalise(&mut law);
        }
    }
    normalise(&mut law);
    // Probabilities can span more than a float holds.
    if law.iter().all(|weight| weight.is_finite()) { Ok(Solution { law, error: 0.0 }) } else { Err(TooLarge) }
}

/// Damped power iteration. A small residual r proves nothing alone, but the error is at most 2·|r|·M if
/// some state is reached from every other in M cycles on average.
fn iterate(rows: &[Row]) -> Result<Solution, TooLarge> {
    // Staying put at times breaks any period and keeps the law.
    const STAY: f64 = 0.25;
    let sweep = rows.iter().map(|row| row.len() + 2).sum::<usize>();
    let sweeps = ITERATION_STEPS / sweep;
    let mut law = vec![1.0 / rows.len() as f64; rows.len()];
    for _ in 0..sweeps {
        let later = step(rows, &law, rows.len());
        if distance(&law, &later) < SETTLED_RESIDUAL {
            break;
        }
        law.iter_mut().zip(later).for_each(|(now, later)| *now = STAY * *now + (1.0 - STAY) * later);
    }
    normalise(&mut law);
    let residual = distance(&law, &step(rows, &law, rows.len())).max(SETTLED_RESIDUAL);
    let target = (0..rows.len()).max_by(|&a, &b| law[a].total_cmp(&law[b])).expect("a chain has a state");
    // The chance of having met the target, from each state. If the least is h after k cycles, M ≤ k / h.
    let mut met = vec![0.0; rows.len()];
    met[target] = 1.0;
    let mut error = f64::INFINITY;
    for cycles in 1..=sweeps {
        met = rows.iter().map(|row| row.iter().map(|&(to, chance)| chance * met[to]).sum()).collect();
        met[target] = 1.0;
        let bound = 2.0 * residual * cycles as f64 / met.iter().copied().fold(1.0, f64::min);
        if error <= ACCEPTED_ERROR && bound > 0.99 * error {
            break;
        }
        error = error.min(bound);
    }
    if error <= ACCEPTED_ERROR { Ok(Solution { law, error }) } else { Err(TooLarge) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iteration_is_within_its_bound_of_elimination_on_a_periodic_chain() {
        let row = |state: usize| vec![((state + 1) % 60, 0.3), ((state * state + 3) % 60, 0.7)];
        let rows: Vec<Row> = (0..60).map(row).collect();
        let (direct, iterated) = (eliminate(&rows, Budget(1 << 20)).unwrap(), iterate(&rows).unwrap());
        assert!(distance(&direct.law, &step(&rows, &direct.law, 60)) < 1e-14);
        assert!(distance(&direct.law, &iterated.law) <= iterated.error && iterated.error < 1e-10);
    }

    #[test]
    fn elimination_is_accurate_on_a_chain_that_hardly_mixes() {
        let rows = [vec![(0, 1.0), (1, 1e-30)], vec![(0, 3e-30), (1, 1.0)]];
        assert!(distance(&stationary(&rows).unwrap().law, &[0.75, 0.25]) < 1e-15);
    }
}
