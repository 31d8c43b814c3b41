//! Simulation from the initial state, for a chain that is too large to solve.

use renesis_net::{Drive, Lit, Runs};

use super::machine::{Machine, State};
use super::{Activity, Options};

/// One to a bit of a word.
pub const RUNS: usize = 64;
const HALTING_STEPS: usize = 1 << 25;
/// In standard errors.
const DRIFT_LIMIT: f64 = 6.0;

pub struct Sample {
    /// The flip-flops, then the outputs.
    pub activities: Vec<Activity>,
    /// The two halves of the measured cycles agree.
    pub settled: bool,
    /// Where each run ended.
    pub last_states: Vec<State>,
}

/// How often one net was 1 in each run, or toggled. Word `k` holds bit `k` of all the counts.
#[derive(Clone)]
struct Counts([u64; 32]);

impl Counts {
    fn add(&mut self, mut carry: u64) {
        for word in &mut self.0 {
            if carry == 0 {
                break;
            }
            (*word, carry) = (*word ^ carry, *word & carry);
        }
    }

    fn of(&self, run: usize) -> f64 {
        self.0.iter().rev().fold(0, |count, word| count << 1 | word >> run & 1) as f64
    }
}

/// Warms up for `options.cycles` cycles, then measures as many.
pub fn sample(machine: &Machine, options: &Options) -> Sample {
    let independent = |&p1: &f64| Drive::new(p1, 2.0 * p1 * (1.0 - p1)).expect("p1 is a probability");
    let drives: Vec<Drive> = machine.p1.iter().map(independent).collect();
    let mut runs = Runs::new(&drives, options.seed);
    let mut state: Vec<u64> = machine.initial.iter().map(|&value| u64::from(value).wrapping_neg()).collect();
    let mut before = vec![0; state.len() + machine.outputs.len()];
    let mut counts = vec![vec![[Counts([0; 32]), Counts([0; 32])]; before.len()]; 2];
    let cycles = u64::from(options.cycles);
    for cycle in 0..2 * cycles {
        let values = machine.logic.simulate(&[runs.values(), &state].concat());
        let outputs = machine.outputs.iter().map(|output| output.value(&values));
        let now: Vec<u64> = state.iter().copied().chain(outputs).collect();
        if cycle >= cycles {
            let half = &mut counts[usize::from(cycle - cycles >= cycles / 2)];
            for (([ones, toggles], now), before) in half.iter_mut().zip(&now).zip(&before) {
                ones.add(*now);
                toggles.add(now ^ before);
            }
        }
        before = now;
        state = machine.next.iter().map(|next| next.value(&values)).collect();
        runs.step();
    }
    let (mut settled, cycles) = (true, cycles as f64);
    let mut estimate = |early: &Counts, late: &Counts| {
        let (drift, spread) = mean_and_error(|run| late.of(run) - early.of(run));
        // A periodic net differs between the halves by a part of its period, with no spread at all.
        settled &= drift.abs() <= DRIFT_LIMIT * spread + cycles.sqrt() / 8.0 + 1.0;
        mean_and_error(|run| (early.of(run) + late.of(run)) / cycles)
    };
    let activity = |(early, late): (&[Counts; 2], &[Counts; 2])| {
        let [(p1, p1_error), (alpha, alpha_error)] = [0, 1].map(|kind| estimate(&early[kind], &late[kind]));
        Activity::new(p1, alpha, [p1_error, alpha_error])
    };
    let activities = counts[0].iter().zip(&counts[1]).map(activity).collect();
    let last_states = (0..RUNS).map(|run| state.iter().map(|word| word >> run & 1 == 1).collect()).collect();
    Sample { activities, settled, last_states }
}

/// The runs are independent, however correlated the cycles of one are.
fn mean_and_error(of_run: impl Fn(usize) -> f64) -> (f64, f64) {
    let (values, runs): (Vec<f64>, f64) = ((0..RUNS).map(of_run).collect(), RUNS as f64);
    let mean = values.iter().sum::<f64>() / runs;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (runs - 1.0);
    (mean, (variance / runs).sqrt())
}

/// Those of `states` that are proved to be left by no input.
pub fn halted<'a>(machine: &Machine, states: &'a [State]) -> Vec<&'a State> {
    let (mut forest, mut next) = (machine.forest(HALTING_STEPS), machine.signals(&machine.next));
    let stays = |state: &&State| {
        let constants = state.iter().map(|&value| Lit::FALSE ^ value);
        next.functions(&mut forest, Some(state)).is_ok_and(|next| next.into_iter().eq(constants))
    };
    states.iter().filter(stays).collect()
}
