//! The JSON report of `pitm`.

use renesis_analysis::pitm::{Activity, Basis, Options, Statistics};
use serde::{Serialize, Serializer};
use serde_json::Number;

use crate::Design;

const SCHEMA: u32 = 1;
const LISTED_STATES: usize = 4096;

#[derive(Serialize)]
pub struct Report<'a> {
    schema: u32,
    pub design: &'a str,
    reachable_states: Option<Number>,
    pub entropy_bits: Option<f64>,
    pub reachable: Bounds<String>,
    pub entropy: Bounds<f64>,
    /// Of the activities and the law.
    pub kind: Kind,
    pub never_halts: bool,
    pub sampling: Option<Sampling>,
    /// The order of the bits of a state.
    state_bits: &'a [String],
    initial_state: String,
    #[serde(serialize_with = "as_object")]
    pub inputs: Vec<(&'a String, Input)>,
    #[serde(serialize_with = "as_object")]
    pub flip_flops: Vec<(&'a String, Net)>,
    #[serde(serialize_with = "as_object")]
    pub outputs: Vec<(&'a String, Net)>,
    pub law: Option<Law>,
}

#[derive(Serialize, Clone, Copy, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Exact,
    Bounded,
    Sampled,
}

#[derive(Serialize)]
pub struct Bounds<T> {
    pub kind: Kind,
    pub lower: T,
    pub upper: T,
}

#[derive(Serialize)]
pub struct Sampling {
    pub runs: usize,
    pub cycles: u32,
    pub seed: u64,
    pub settled: bool,
}

#[derive(Serialize)]
pub struct Input {
    p1: f64,
}

#[derive(Serialize)]
pub struct Net {
    pub p1: f64,
    pub alpha: f64,
    /// α − 2·p1·(1 − p1).
    pub deviation: f64,
    pub p1_error: f64,
    pub alpha_error: f64,
}

#[derive(Serialize)]
pub struct Law {
    pub error: f64,
    pub residual: f64,
    pub closed_classes: usize,
    pub recurrent_states: usize,
    #[serde(serialize_with = "as_object")]
    likeliest: Vec<(String, f64)>,
}

fn as_object<S: Serializer>(pairs: &[(impl Serialize, impl Serialize)], to: S) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(key, value)| (key, value)))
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
            Ok(count) => Some(count.into()),
            Err(_) => Number::from_f64(approximate(&reachable.lower)),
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
            schema: SCHEMA,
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
