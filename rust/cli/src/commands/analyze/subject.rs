//! What every analysis is given, and what it adds to.

use renesis_analysis::tags::Sampling;
use renesis_net::{Design, Drive};
use renesis_report::json::analysis::Report;

const DEFAULT_SAMPLES: usize = 1 << 16;

pub struct Subject<'a> {
    pub design: &'a Design,
    /// One for each input.
    pub drives: &'a [Drive],
    /// If the user chose.
    pub samples: Option<usize>,
    pub seed: u64,
}

pub struct Findings {
    pub report: Report,
    /// A paragraph for each analysis.
    pub summaries: Vec<String>,
    pub warnings: Vec<String>,
}

impl Subject<'_> {
    pub fn sampling(&self) -> Sampling {
        self.sampling_or(DEFAULT_SAMPLES)
    }

    pub fn sampling_or(&self, samples: usize) -> Sampling {
        Sampling { samples: self.samples.unwrap_or(samples), seed: self.seed }
    }
}
