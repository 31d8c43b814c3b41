//! What a proof may spend, and on which methods.

use renesis_net::Logic;

/// Solver propagations: some seconds, and more for a large design.
const BASE_BUDGET: u64 = 100_000_000;
const BUDGET_PER_NODE: u64 = 2_000;

/// What a proof may spend.
#[derive(Clone, Copy)]
pub struct ProofBudget {
    /// Of the SAT solver. Other work is converted to them.
    pub propagations: u64,
    /// Without it, the proof has only the methods of an ordinary equivalence checker.
    pub beyond_sat: bool,
    /// Whether to give up on a regrouped parity that would stall such a checker.
    pub sat_checkable: bool,
}

/// Each allows what those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Methods {
    Sat,
    SatCheckable,
    Any,
}

impl ProofBudget {
    /// Every method, for as long as a final proof may take.
    pub fn all(source: &Logic) -> ProofBudget {
        let propagations = BASE_BUDGET + BUDGET_PER_NODE * source.nodes().len() as u64;
        ProofBudget { propagations, beyond_sat: true, sat_checkable: false }
    }

    /// As [`ProofBudget::all`], but it leaves open what the user's own equivalence checker could not follow.
    pub fn sat_checkable(source: &Logic) -> ProofBudget {
        ProofBudget { sat_checkable: true, ..ProofBudget::all(source) }
    }

    pub(crate) fn methods(self) -> Methods {
        match (self.beyond_sat, self.sat_checkable) {
            (false, _) => Methods::Sat,
            (true, true) => Methods::SatCheckable,
            (true, false) => Methods::Any,
        }
    }
}
