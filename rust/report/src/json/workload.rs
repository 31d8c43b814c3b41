//! What a report says of a recorded workload.

use schemars::JsonSchema;
use serde::Serialize;

use super::common::Named;

/// A recording, matched with the inputs of one design.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Workload {
    /// The design's instance in the recording.
    pub scope: String,
    /// The net whose rising edges end the cycles.
    pub clock: Option<String>,
    /// The length of the recording.
    pub cycles: f64,
    /// The inputs that it has values for.
    pub inputs: Named<InputActivity>,
    /// Inputs that it has no value for, and that count as fair coins.
    pub unmatched: Vec<String>,
    /// Nets of the scope that are no port of the design.
    pub unused: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct InputActivity {
    /// The probability of 1.
    pub p1: f64,
    /// The probability of a change from one cycle to the next.
    pub alpha: f64,
}
