//! The JSON report of `analyze`.

use renesis_analysis::entropy::Figure;
use renesis_analysis::observability::{Estimate, Waste};
use renesis_analysis::vsim::Value;
use schemars::JsonSchema;
use serde::Serialize;

use super::common::{Kind, Named, Version};
use super::workload::Workload;

/// Each analysis that was asked for adds its fields.
#[derive(Serialize, JsonSchema)]
pub struct Report {
    schema: Version<1>,
    /// The module.
    design: String,
    /// Null if the inputs are fair coins.
    workload: Option<Workload>,
    /// How `tags` were found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag_method: Option<TagMethod>,
    /// The activity of every named net.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tags: Option<Named<NetTag>>,
    /// Four-valued simulation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vsim: Option<Vsim>,
    /// The input vectors that give chosen values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub justification: Option<Justification>,
    /// The entropies of the outputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entropy: Option<Entropy>,
    /// The part of the bill that no output observes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub observability: Option<Observability>,
}

impl Report {
    /// With no analysis yet.
    pub fn new(design: &str, workload: Option<Workload>) -> Report {
        Report {
            schema: Version,
            design: design.to_owned(),
            workload,
            tag_method: None,
            tags: None,
            vsim: None,
            justification: None,
            entropy: None,
            observability: None,
        }
    }
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(tag = "mode", rename_all = "lowercase")]
pub enum TagMethod {
    /// As if the inputs of each gate were independent.
    Analytic,
    /// From the joint law of the live nets.
    Joint {
        /// The total variation that trimming the law has cost.
        tv_budget: f64,
        /// The most states of the law.
        states: usize,
    },
    /// By simulation of random vectors.
    Sampled {
        /// Pairs of cycles.
        samples: usize,
        /// Of those samples.
        seed: u64,
    },
    /// Counted on given vectors.
    Stimulus {
        /// How many were given.
        vectors: usize,
    },
}

#[derive(Serialize, JsonSchema)]
pub struct NetTag {
    /// The probability of 1.
    pub p1: f64,
    /// The probability of a change from one cycle to the next.
    pub alpha: f64,
    /// Of both figures.
    pub kind: Kind,
    /// A bound, or a standard error if the figure is sampled.
    pub p1_error: f64,
    /// Likewise, of `alpha`.
    pub alpha_error: f64,
}

#[derive(Serialize, JsonSchema)]
pub struct Vsim {
    /// `bounded` if any net is undecided.
    pub kind: Kind,
    /// The values that each named net can take.
    pub values: Named<Value>,
    /// Nets that are given as `total`, but may be constant.
    pub undecided: Vec<String>,
}

/// Counts are in decimal digits, because they may exceed any number type.
#[derive(Serialize, JsonSchema)]
pub struct Justification {
    /// The values that were asked for.
    pub targets: Named<Value>,
    /// Of the count.
    pub kind: Kind,
    /// The input vectors that give the targets; null unless that is exact.
    pub count: Option<String>,
    /// The least that the count may be.
    pub at_least: String,
    /// The most that it may be.
    pub at_most: String,
    /// Null if the count is exact.
    pub sampled_share: Option<SampledShare>,
    /// The order of the letters of a cube.
    pub inputs: Vec<String>,
    /// Disjoint sets of such vectors, with 0, 1 or - for each input.
    pub cubes: Vec<String>,
    /// Whether the cubes hold all of them.
    pub complete: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct SampledShare {
    /// The share of random vectors that give the targets.
    pub value: f64,
    /// Of `value`.
    pub standard_error: f64,
    /// The vectors that were tried.
    pub samples: usize,
    /// Of those samples.
    pub seed: u64,
}

/// A figure here is null unless it is exact; `figures` has what is known of each.
#[derive(Serialize, JsonSchema)]
pub struct Entropy {
    #[serde(flatten)]
    pub exact: EntropyFigures<Option<f64>, Option<u64>>,
    /// The Shannon entropy of the inputs.
    pub input_bits: f64,
    /// The temperature of `landauer_j`.
    pub temperature_k: f64,
    /// How many independent groups of outputs each method settled.
    pub methods: Named<usize>,
    /// The limits and the estimate of each figure.
    pub figures: EntropyFigures<Interval, Interval>,
}

#[derive(Serialize, JsonSchema)]
pub struct EntropyFigures<Real, Whole> {
    /// The logarithm of the number of output vectors, in bits.
    pub h0: Real,
    /// The Shannon entropy, in bits.
    pub h1: Real,
    /// The collision entropy, in bits.
    pub h2: Real,
    /// The min-entropy, in bits.
    pub hinf: Real,
    /// That two independent input vectors give the same outputs.
    pub collision_probability: Real,
    /// `input_bits − h1`.
    pub erased_bits: Real,
    /// The least heat of erasing those bits.
    pub landauer_j: Real,
    /// The fewest garbage lines of a reversible circuit for this function.
    pub garbage_bound: Whole,
}

#[derive(Serialize, JsonSchema)]
pub struct Interval {
    /// `sampled` figures are bounded too.
    status: Kind,
    /// The least that the figure may be.
    lower: f64,
    /// The most that it may be.
    upper: f64,
    /// Null unless it is sampled.
    estimate: Option<f64>,
    /// Of `estimate`.
    standard_error: Option<f64>,
}

impl From<Figure> for Interval {
    fn from(figure: Figure) -> Interval {
        let estimate = figure.estimate.filter(|_| figure.exact().is_none());
        let status = match (figure.exact(), estimate) {
            (Some(_), _) => Kind::Exact,
            (None, Some(_)) => Kind::Sampled,
            (None, None) => Kind::Bounded,
        };
        Interval {
            status,
            lower: figure.lower,
            upper: figure.upper,
            estimate: estimate.map(|estimate| estimate.value),
            standard_error: estimate.map(|estimate| estimate.standard_error),
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Observability {
    /// Always `sampled`.
    pub kind: Kind,
    /// The vectors that were tried.
    pub samples: usize,
    /// Of those samples.
    pub seed: u64,
    /// The family that the design was mapped in.
    pub family: String,
    /// The bill without the load on the inputs.
    pub t2_pj: f64,
    /// The bill with that load.
    pub total_pj: f64,
    /// The shares of `t2_pj` that are wasted.
    pub t2: Waste,
    /// The shares of `total_pj` that are wasted.
    pub total: Waste,
    /// The signals that waste most.
    pub worst: Vec<WastefulSignal>,
}

#[derive(Serialize, JsonSchema)]
pub struct WastefulSignal {
    /// An input, or a gate as a `.tgn` file calls it.
    pub signal: String,
    /// A named net that equals it or its complement on random vectors.
    pub resembles: Option<String>,
    /// Its part of the bill.
    pub billed_pj: f64,
    /// The share of vectors on which no output observes it.
    pub unobserved: Estimate,
}
