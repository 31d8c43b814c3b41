//! The JSON report of `compare`.

use renesis_circuit::{Process, built};
use renesis_map::{Effort, Outcome};
use renesis_net::Clocking;
use renesis_tech::Family;
use schemars::JsonSchema;
use serde::Serialize;

use super::common::Version;
use super::mapping::Figures;

/// One design in several families.
#[derive(Serialize, JsonSchema)]
pub struct Comparison<'a> {
    pub schema: Version<1>,
    /// The module.
    pub design: &'a str,
    /// How hard each search tried.
    pub effort: Effort,
    /// Whether the time limit ended any search early.
    pub cut_short: bool,
    /// In the order in which they were asked for.
    pub families: Vec<Row<'a>>,
    /// The source, translated gate by gate into `tgate`.
    pub baselines: Vec<Row<'a>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Row<'a> {
    Mapped {
        /// The family or the baseline.
        name: &'a str,
        /// How the power clocks sequence the gates.
        clocking: Clocking,
        #[serde(flatten)]
        figures: Box<Figures<'a>>,
    },
    Refused {
        /// The family or the baseline.
        name: &'a str,
        /// Why it has no network.
        error: &'a str,
    },
}

impl<'a> Row<'a> {
    pub fn new(
        name: &'a str,
        result: &'a Result<Outcome, String>,
        family: &Family,
        process: &Process,
    ) -> Self {
        match result {
            Ok(outcome) => {
                let figures = Figures::new(outcome, family, &built(&outcome.mapped, family, process));
                Row::Mapped { name, clocking: outcome.mapped.clocking, figures: Box::new(figures) }
            }
            Err(error) => Row::Refused { name, error },
        }
    }
}
