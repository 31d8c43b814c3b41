//! The JSON report of `pitm`.

use renesis_analysis::pitm::{Activity, Basis, Options, Statistics};
use renesis_net::Design;
use schemars::JsonSchema;
use serde::Serialize;

use super::common::{Kind, Named, Version};

const LISTED_STATES: usize = 4096;

/// The long-run statistics of a sequential netlist.
#[derive(Serialize, JsonSchema)]
pub struct Report<'a> {
    schema: Version<1>,
    /// The module.
    pub design: &'a str,
    /// The states that the machine can reach; null unless that is exact.
    reachable_states: Option<Count>,
    /// The entropy of the long-run law; null unless the law was solved.
    pub entropy_bits: Option<f64>,
    /// Limits on the reachable states, in decimal digits.
    pub reachable: Bounds<String>,
    /// Limits on the entropy, in bits.
    pub entropy: Bounds<f64>,
    /// Of the activities and the law.
    pub kind: Kind,
    /// Whether it is proved that the machine never stays in one state for good.
    pub never_halts: bool,
    /// Null unless the machine was simulated.
    pub sampling: Option<Sampling>,
    /// The order of the bits of a state.
    state_bits: &'a [String],
    /// A 0 or a 1 for each of `state_bits`.
    initial_state: String,
    /// What the figures assume of each input.
    pub inputs: Named<Input>,
    /// The long-run activity of each flip-flop.
    pub flip_flops: Named<Net>,
    /// The long-run activity of each output.
    pub outputs: Named<Net>,
    /// The long-run law of the states; null unless it was solved.
    pub law: Option<Law>,
}

/// A number of states.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Count {
    Whole(u64),
    /// Beyond 64 bits.
    Rounded(f64),
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Bounds<T> {
    /// `exact` if the limits meet.
    pub kind: Kind,
    /// The least that it may be.
    pub lower: T,
    /// The most that it may be.
    pub upper: T,
}

#[derive(Serialize, JsonSchema)]
pub struct Sampling {
    /// Independent runs.
    pub runs: usize,
    /// The cycles that each measures, after as many to warm up.
    pub cycles: u32,
    /// Of the random inputs.
    pub seed: u64,
    /// If not, the activity was still drifting.
    pub settled: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct Input {
    /// The probability of 1.
    p1: f64,
}

#[derive(Serialize, JsonSchema)]
pub struct Net {
    /// The probability of 1.
    pub p1: f64,
    /// The probability of a change from one cycle to the next.
    pub alpha: f64,
    /// α − 2·p1·(1 − p1).
    pub deviation: f64,
    /// A bound, or a standard error if the figures are sampled.
    pub p1_error: f64,
    /// Likewise, of `alpha`.
    pub alpha_error: f64,
}

#[derive(Serialize, JsonSchema)]
pub struct Law {
    /// A bound on the total variation from the true law; 0 if it is exact.
    pub error: f64,
    /// How far one cycle moves it, in the L1 norm.
    pub residual: f64,
    /// The sets of states that the machine never leaves.
    pub closed_classes: usize,
    /// The states in those sets.
    pub recurrent_states: usize,
    /// The probabilities of the likeliest states, at most 4096.
    likeliest: Named<f64>,
}

impl<T: PartialEq> Bounds<T> {
    fn new([lower, upper]: [T; 2]) -> Bounds<T> {
        Bounds { kind: if lower == upper { Kind::Exact } else { Kind::Bounded }, lower, upper }
    }
}

impl<'a> Report<'a> {
    pub fn new(design: &'a Design, p1: &[f64], options: &Options, found: &Statistics) -> Report<'a> {
        let (inputs, state_bits) = design.interface.inputs.split_at(p1.len());
        let reachable = Bounds::new(found.reachable.each_ref().map(ToString::to_string));
        let approximate = |digits: &str| digits.parse::<f64>().expect("decimal digits are a number");
        let count = match reachable.lower.parse::<u64>() {
            Ok(count) => Some(Count::Whole(count)),
            Err(_) => {
                Some(approximate(&reachable.lower)).filter(|count| count.is_finite()).map(Count::Rounded)
            }
        };
        let (law, sampling, never_halts) = match found.basis {
            Basis::Solved(ref law) => (Some(law), None, true),
            Basis::Sampled { runs, never_halts, settled } => (
                None,
                Some(Sampling { runs, cycles: options.cycles, seed: options.seed, settled }),
                never_halts,
            ),
        };
        let most_bits = approximate(&reachable.upper).log2().min(state_bits.len() as f64);
        let entropy = law.map_or([0.0, most_bits], |law| {
            [(law.entropy_bits - law.entropy_error).max(0.0), law.entropy_bits + law.entropy_error]
        });
        let initial: Vec<bool> = design.registers.iter().map(|own| own.initial.unwrap_or(false)).collect();
        Report {
            schema: Version,
            design: &design.interface.module,
            reachable_states: count.filter(|_| reachable.kind == Kind::Exact),
            entropy_bits: law.map(|law| law.entropy_bits),
            reachable,
            entropy: Bounds::new(entropy),
            kind: law.map_or(Kind::Sampled, |law| if law.error == 0.0 { Kind::Exact } else { Kind::Bounded }),
            never_halts,
            sampling,
            state_bits,
            initial_state: bits(&initial),
            inputs: inputs.iter().zip(p1.iter().map(|&p1| Input { p1 })).collect(),
            flip_flops: state_bits.iter().zip(found.flip_flops.iter().map(net)).collect(),
            outputs: design.interface.outputs.iter().zip(found.outputs.iter().map(net)).collect(),
            law: law.map(|law| Law {
                error: law.error,
                residual: law.residual,
                closed_classes: law.closed_classes,
                recurrent_states: law.states.len(),
                likeliest: law
                    .states
                    .iter()
                    .take(LISTED_STATES)
                    .map(|(state, p)| (bits(state), *p))
                    .collect(),
            }),
        }
    }
}

fn net(&Activity { drive, p1_error, alpha_error }: &Activity) -> Net {
    let (p1, alpha) = (drive.p1(), drive.alpha());
    Net { p1, alpha, deviation: alpha - 2.0 * p1 * (1.0 - p1), p1_error, alpha_error }
}

fn bits(state: &[bool]) -> String {
    state.iter().map(|&value| if value { '1' } else { '0' }).collect()
}
