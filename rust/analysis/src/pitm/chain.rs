//! The chain over the listed reachable states. The inputs stay symbolic.

use renesis_net::Lit;
use renesis_solve::bdd::{Budget, Forest, TooLarge};
use rustc_hash::FxHashMap;

use super::classes::{absorption, closed_classes, long_run, renamed};
use super::machine::{Machine, State};
use super::solve::{Row, distance, step};
use super::{Activity, Halt, Law, Likelihood};

const STEPS: usize = 1 << 30;
const MAX_TRANSITIONS: usize = 1 << 24;
/// Flip-flops times states.
const MAX_STATE_BITS: usize = 1 << 26;

/// States with the same next-state functions have the same future, so they form one group with one row.
pub struct Chain<'a> {
    machine: &'a Machine<'a>,
    forest: Forest,
    /// The initial state is first, and so is its group.
    pub states: Vec<State>,
    group_of: Vec<usize>,
    /// By group: the next-state functions, and the law of the next state.
    functions: Vec<Vec<Lit>>,
    rows: Vec<Row>,
}

pub enum Fate {
    Halts(Halt),
    Runs { law: Law, flip_flops: Vec<Activity>, outputs: Vec<Activity> },
}

impl<'a> Chain<'a> {
    pub fn most_states(machine: &Machine) -> usize {
        MAX_STATE_BITS / machine.next.len()
    }

    pub fn list(machine: &'a Machine, max_states: usize) -> Result<Chain<'a>, TooLarge> {
        let (mut forest, mut next) = (machine.forest(STEPS), machine.signals(&machine.next));
        let mut states = vec![machine.initial.clone()];
        let mut places = FxHashMap::from_iter([(machine.initial.clone(), 0)]);
        let (mut group_of, mut functions, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        let (mut groups, mut transitions) = (FxHashMap::default(), Budget(MAX_TRANSITIONS));
        while let Some(state) = states.get(group_of.len()) {
            if states.len() > max_states {
                return Err(TooLarge);
            }
            let tuple = next.functions(&mut forest, Some(state))?;
            let group = *groups.entry(tuple.clone()).or_insert(rows.len());
            group_of.push(group);
            if group == rows.len() {
                let successors = forest.joint_law(&tuple, &machine.level_p1)?;
                transitions.spend(successors.len())?;
                let mut place = |successor| {
                    *places.entry(successor).or_insert_with_key(|successor| {
                        states.push(successor.clone());
                        states.len() - 1
                    })
                };
                rows.push(successors.into_iter().map(|(state, chance)| (place(state), chance)).collect());
                functions.push(tuple);
            }
        }
        Ok(Chain { machine, forest, states, group_of, functions, rows })
    }

    /// The states that no input leaves.
    pub fn halting_states(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len())
            .filter(|&state| matches!(self.rows[self.group_of[state]][..], [(to, _)] if to == state))
    }

    pub fn fate(&mut self) -> Result<Fate, TooLarge> {
        let grouped: Vec<Row> = self.rows.iter().map(|row| renamed(row, |to| self.group_of[to])).collect();
        let classes = closed_classes(&grouped);
        let ends = absorption(&grouped, &classes)?;
        let shares: FxHashMap<usize, f64> =
            classes.iter().map(|class| class[0]).zip(ends.law.iter().copied()).collect();
        let halts: Vec<(usize, f64)> =
            self.halting_states().map(|state| (state, shares[&self.group_of[state]])).collect();
        if let Some(&(state, probability)) = halts.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            let total = halts.iter().map(|halt| halt.1).sum();
            let likelihood =
                Likelihood::Solved { probability, others: halts.len() - 1, total, error: ends.error };
            return Ok(Fate::Halts(Halt { state: self.states[state].clone(), likelihood }));
        }
        let groups = long_run(&grouped, &classes, &ends)?;
        let weights = step(&self.rows, &groups.law, self.states.len());
        let mut recurrent = vec![false; weights.len()];
        classes
            .iter()
            .flatten()
            .flat_map(|&group| &self.rows[group])
            .for_each(|&(to, _)| recurrent[to] = true);
        // No event's probability is off by more than the total variation, which is half the L1 distance.
        let error = (groups.error / 2.0).min(1.0);
        let flip_flops = self.flip_flops(&weights, error)?;
        let outputs = self.outputs(&weights, error)?;
        let entropy_bits = weights.iter().map(|&weight| information(weight)).sum::<f64>().max(0.0);
        let mut likeliest: Vec<usize> = (0..weights.len()).filter(|&state| recurrent[state]).collect();
        likeliest.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        let law = Law {
            entropy_bits,
            // The continuity bound of Fannes and Audenaert.
            entropy_error: error * (weights.len() as f64).log2()
                + [error.min(0.5), 1.0 - error.min(0.5)].map(information).iter().sum::<f64>(),
            error,
            residual: distance(&groups.law, &step(&grouped, &groups.law, grouped.len())),
            closed_classes: classes.len(),
            states: likeliest.into_iter().map(|state| (self.states[state].clone(), weights[state])).collect(),
        };
        Ok(Fate::Runs { law, flip_flops, outputs })
    }

    fn flip_flops(&mut self, weights: &[f64], error: f64) -> Result<Vec<Activity>, TooLarge> {
        let (mut sums, mut known) = (vec![(0.0, 0.0); self.machine.next.len()], FxHashMap::default());
        for ((state, &group), weight) in self.states.iter().zip(&self.group_of).zip(weights) {
            for ((&value, &next), (p1, alpha)) in state.iter().zip(&self.functions[group]).zip(&mut sums) {
                *p1 += if value { *weight } else { 0.0 };
                *alpha += weight * chance(&mut self.forest, &mut known, self.machine, next ^ value)?;
            }
        }
        Ok(sums.into_iter().map(|(p1, alpha)| Activity::new(p1, alpha, [error; 2])).collect())
    }

    /// An output and the next state depend on the same inputs, so a toggle needs their joint law. Only the
    /// flip-flops that the output reads matter.
    fn outputs(&mut self, weights: &[f64], error: f64) -> Result<Vec<Activity>, TooLarge> {
        let Chain { machine, forest, states, group_of, functions, .. } = self;
        let (mut activities, mut known) = (Vec::new(), FxHashMap::default());
        for &output in machine.outputs {
            let (read, mut signal) = (machine.flip_flops_read_by(output), machine.signals(&[output]));
            let mut function_in: FxHashMap<State, Lit> = FxHashMap::default();
            let mut tuples: FxHashMap<Vec<Lit>, f64> = FxHashMap::default();
            forest.budget.spend(states.len() * (read.len() + 1))?;
            for ((state, &group), weight) in states.iter().zip(group_of.iter()).zip(weights) {
                let seen: State = read.iter().map(|&flip_flop| state[flip_flop]).collect();
                let function = match function_in.get(&seen) {
                    Some(&function) => function,
                    None => *function_in.entry(seen).or_insert(signal.functions(forest, Some(state))?[0]),
                };
                let next = read.iter().map(|&flip_flop| functions[group][flip_flop]);
                *tuples.entry(next.chain([function]).collect()).or_default() += weight;
            }
            let (mut p1, mut alpha) = (0.0, 0.0);
            for (tuple, weight) in tuples.into_iter().filter(|&(_, weight)| weight > 0.0) {
                for (mut values, joint) in forest.joint_law(&tuple, &machine.level_p1)? {
                    let value = values.pop().expect("the output is last");
                    p1 += if value { weight * joint } else { 0.0 };
                    alpha +=
                        weight * joint * chance(forest, &mut known, machine, function_in[&values] ^ value)?;
                }
            }
            activities.push(Activity::new(p1, alpha, [error; 2]));
        }
        Ok(activities)
    }
}

/// The probability that a function of the inputs is 1.
fn chance(
    forest: &mut Forest,
    known: &mut FxHashMap<Lit, f64>,
    machine: &Machine,
    function: Lit,
) -> Result<f64, TooLarge> {
    if let Some(&chance) = known.get(&function) {
        return Ok(chance);
    }
    let law = forest.joint_law(&[function], &machine.level_p1)?;
    Ok(*known.entry(function).or_insert(law.iter().find(|(value, _)| value[0]).map_or(0.0, |one| one.1)))
}

fn information(probability: f64) -> f64 {
    if probability > 0.0 && probability < 1.0 { -probability * probability.log2() } else { 0.0 }
}
