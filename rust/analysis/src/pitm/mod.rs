//! The Markov chain of a sequential netlist whose inputs are drawn afresh in every cycle.

mod chain;
mod classes;
mod machine;
mod reach;
mod sample;
mod solve;

use num_bigint::BigUint;
use renesis_net::{Design, Drive};
use renesis_solve::bdd::TooLarge;

use self::chain::{Chain, Fate};
use self::machine::Machine;

pub struct Options {
    /// The law is solved over at most this many states. Beyond it the machine is simulated.
    pub max_states: usize,
    /// How many cycles a simulated run measures, after as many to warm up. At least 1.
    pub cycles: u32,
    pub seed: u64,
}

pub struct Statistics {
    /// The least and the most that the number of reachable states can be. They are equal if it is known.
    pub reachable: [BigUint; 2],
    pub basis: Basis,
    pub flip_flops: Vec<Activity>,
    pub outputs: Vec<Activity>,
}

pub enum Basis {
    Solved(Law),
    /// `never_halts` says whether that is proved, and `settled` whether the figures had stopped drifting.
    Sampled {
        runs: usize,
        never_halts: bool,
        settled: bool,
    },
}

/// The share of the cycles that the machine spends in each state in the long run.
pub struct Law {
    pub entropy_bits: f64,
    pub entropy_error: f64,
    /// A bound on the total variation from the true law; 0 where only rounding separates them.
    pub error: f64,
    /// How far one cycle moves the law, in the L1 norm.
    pub residual: f64,
    pub closed_classes: usize,
    /// The recurrent states, likeliest first.
    pub states: Vec<(Vec<bool>, f64)>,
}

/// The errors are bounds for a solved chain, and standard errors for a sampled one.
#[derive(Clone, Copy)]
pub struct Activity {
    pub drive: Drive,
    pub p1_error: f64,
    pub alpha_error: f64,
}

impl Activity {
    /// Rounding and sampling can put a pair just outside the admissible range.
    fn new(p1: f64, alpha: f64, [p1_error, alpha_error]: [f64; 2]) -> Activity {
        let p1 = p1.clamp(0.0, 1.0);
        let drive = Drive::new(p1, alpha.min(2.0 * p1.min(1.0 - p1))).expect("the pair was made admissible");
        Activity { drive, p1_error, alpha_error }
    }
}

pub enum Refusal {
    NoFlipFlops,
    Halts(Halt),
}

/// A reachable state that no input leaves.
pub struct Halt {
    pub state: Vec<bool>,
    pub likelihood: Likelihood,
}

pub enum Likelihood {
    /// Of ending in this state, and the `total` with the `others` that also halt, both within `error`.
    Solved { probability: f64, others: usize, total: f64, error: f64 },
    /// So many simulated runs had halted, here or elsewhere, after `cycles` cycles.
    Sampled { halted: usize, runs: usize, cycles: u64 },
}

/// The long-run statistics from the initial state. `p1` has a probability for each real input.
pub fn statistics(design: &Design, p1: &[f64], options: &Options) -> Result<Statistics, Refusal> {
    let width = design.registers.len();
    assert_eq!(p1.len() + width, design.logic.input_count());
    if width == 0 {
        return Err(Refusal::NoFlipFlops);
    }
    let machine = Machine::new(design, p1);
    let mut reach = reach::reach(&machine);
    let max_states = options.max_states.min(Chain::most_states(&machine));
    if reach.count <= max_states.into()
        && let Ok(mut chain) = Chain::list(&machine, max_states)
    {
        // The list also finishes a search that was too deep for the images.
        debug_assert!(!reach.complete || reach.count == chain.states.len().into());
        (reach.count, reach.complete) = (chain.states.len().into(), true);
        reach.halt = chain.halting_states().next().map(|state| chain.states[state].clone());
        reach.never_halts = reach.halt.is_none();
        match chain.fate() {
            Ok(Fate::Halts(halt)) => return Err(Refusal::Halts(halt)),
            Ok(Fate::Runs { law, flip_flops, outputs }) => {
                let reachable = [reach.count.clone(), reach.count];
                return Ok(Statistics { reachable, basis: Basis::Solved(law), flip_flops, outputs });
            }
            Err(TooLarge) => {}
        }
    }
    let sample::Sample { activities: mut flip_flops, settled, last_states } =
        sample::sample(&machine, options);
    let (runs, never_halts) = (sample::RUNS, reach.never_halts);
    let halted = if never_halts { Vec::new() } else { sample::halted(&machine, &last_states) };
    if let Some(state) = halted.first().map(|&state| state.clone()).or(reach.halt) {
        let likelihood =
            Likelihood::Sampled { halted: halted.len(), runs, cycles: 2 * u64::from(options.cycles) };
        return Err(Refusal::Halts(Halt { state, likelihood }));
    }
    let most = if reach.complete { reach.count.clone() } else { BigUint::from(1u8) << width };
    let (basis, outputs) = (Basis::Sampled { runs, never_halts, settled }, flip_flops.split_off(width));
    Ok(Statistics { reachable: [reach.count, most], basis, flip_flops, outputs })
}
