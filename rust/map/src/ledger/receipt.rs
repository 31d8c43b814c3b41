//! What the ledger records about each pass.

use std::collections::BTreeMap;

use serde::Serialize;

/// What one step of the search proposed, and what was kept.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Receipt {
    /// A step of the search, or a pass.
    pub pass: String,
    /// Whether any candidate was kept.
    pub accepted: bool,
    /// If none was, why the one that came furthest was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
    /// Candidates that were priced: those kept and those refused.
    pub priced: u64,
    /// Candidates that were kept.
    pub kept: u64,
    /// How many candidates were refused, by reason.
    pub refused: BTreeMap<&'static str, u64>,
    /// The best network before the pass, if there was one.
    pub before: Option<Standing>,
    /// The best network after the pass.
    pub after: Option<Standing>,
    /// Whether a budget or the time limit left candidates untried.
    pub cut_short: bool,
}

/// The figures that the ledger judges a network by.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Standing {
    /// `t2_pj` with the series cap lifted.
    pub t1_pj: f64,
    /// The bill without the load on the inputs.
    pub t2_pj: f64,
    /// The bill with that load.
    pub total_pj: f64,
    /// `t2_pj + input_weight · input_pj`; for the step `activity`, of the activity-weighted figures.
    pub objective_pj: f64,
}

/// In order of how far a candidate came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Refusal {
    NothingFound,
    OverBudget,
    TooManyGates,
    DoesNotFit,
    NoCheaper,
    TooLittle,
    NotDominant,
    TooHard,
    NotEquivalent,
}

impl Refusal {
    pub fn text(self) -> &'static str {
        match self {
            Refusal::NothingFound => "no candidate",
            Refusal::OverBudget => "over budget",
            Refusal::TooManyGates => "too many gates",
            Refusal::DoesNotFit => "does not fit",
            Refusal::NoCheaper => "no cheaper",
            Refusal::TooLittle => "gains too little",
            Refusal::NotDominant => "not dominant",
            Refusal::TooHard => "too hard to prove",
            Refusal::NotEquivalent => "not equivalent",
        }
    }
}

/// A receipt that is still being written.
pub struct Record {
    pass: &'static str,
    pub kept: u64,
    refused: BTreeMap<Refusal, u64>,
    pub before: Option<Standing>,
    pub after: Option<Standing>,
    pub cut_short: bool,
}

impl Record {
    pub fn new(pass: &'static str, before: Option<Standing>) -> Record {
        Record { pass, kept: 0, refused: BTreeMap::new(), before, after: before, cut_short: false }
    }

    /// With no candidates, this says why the pass had none to price.
    pub fn refuse(&mut self, refusal: Refusal, candidates: u64) {
        *self.refused.entry(refusal).or_default() += candidates;
        self.cut_short |= refusal == Refusal::OverBudget;
    }

    pub fn receipt(&self) -> Receipt {
        let furthest = self.refused.keys().max().map_or(Refusal::NothingFound, |&refusal| refusal);
        let counted = self.refused.iter().filter(|&(_, &count)| count > 0);
        Receipt {
            pass: self.pass.to_owned(),
            accepted: self.kept > 0,
            reason: (self.kept == 0).then(|| furthest.text()),
            priced: self.kept + self.refused.values().sum::<u64>(),
            kept: self.kept,
            refused: counted.map(|(refusal, &count)| (refusal.text(), count)).collect(),
            before: self.before,
            after: self.after,
            cut_short: self.cut_short,
        }
    }
}
