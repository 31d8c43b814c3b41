//! The one checkpoint of the search. Passes propose covers; the ledger prices, proves and records them.

use renesis_net::{Clocking, Interface, Logic, Mapped};
use serde::Serialize;

use crate::absorb::absorb;
use crate::clock;
use crate::cover::{Cover, Pricers};
use crate::proof::{Fault, Means, Prover, Verification};

/// What one step of the search proposed, and whether it was kept.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Receipt {
    pub pass: String,
    pub accepted: bool,
    /// Why a proposal was not kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
}

/// A tidy cover and its cost.
#[derive(Clone)]
pub struct Priced {
    pub cover: Cover,
    pub cost: i64,
}

pub struct Ledger<'a> {
    source: &'a Logic,
    interface: &'a Interface,
    pricers: &'a Pricers,
    best: Option<Priced>,
    /// The latest cover that was proved as it was accepted, with the number of receipts then.
    proved: Option<(Priced, usize)>,
    pub receipts: Vec<Receipt>,
}

impl<'a> Ledger<'a> {
    pub fn new(source: &'a Logic, interface: &'a Interface, pricers: &'a Pricers) -> Ledger<'a> {
        Ledger { source, interface, pricers, best: None, proved: None, receipts: Vec::new() }
    }

    pub fn best(&self) -> Option<&Priced> {
        self.best.as_ref()
    }

    /// Keeps `candidate` if it costs less than the best so far. One that has forgotten the source's structure
    /// must also be proved at once, within `proof_budget`: what is hard for our solver is hard for the user's
    /// equivalence checker too. All others are proved when the search ends.
    pub fn judge(&mut self, pass: &str, candidate: Priced, proof_budget: Option<u64>) -> Result<(), Fault> {
        let mut reason = self.best().is_some_and(|best| best.cost <= candidate.cost).then_some("no cheaper");
        if let (None, Some(budget)) = (reason, proof_budget) {
            let mapped = self.realise(&candidate.cover, "", Clocking::Unbalanced);
            reason = (Prover::new(self.source, Means { budget, beyond_sat: false, portable: true })
                .prove(&mapped)?
                != Verification::Proved)
                .then_some(TOO_HARD);
        }
        self.record(pass, reason);
        if reason.is_none() {
            if proof_budget.is_some() {
                self.proved = Some((candidate.clone(), self.receipts.len()));
            }
            self.best = Some(candidate);
        }
        Ok(())
    }

    pub fn record(&mut self, pass: &str, reason: Option<&'static str>) {
        self.receipts.push(Receipt { pass: pass.to_owned(), accepted: reason.is_none(), reason });
    }

    /// Takes back every acceptance since the last one that was proved, and says whether there is such a one.
    pub fn retract(&mut self) -> bool {
        let (proved, kept) = self.proved.take().unzip();
        for receipt in self.receipts[kept.unwrap_or(0)..].iter_mut().filter(|receipt| receipt.accepted) {
            (receipt.accepted, receipt.reason) = (false, Some(TOO_HARD));
        }
        self.best = proved;
        self.best.is_some()
    }

    /// The best cover as switch networks, without relay buffers.
    pub fn network(&self, family: &str, clocking: Clocking) -> Mapped {
        let plain =
            self.realise(&self.best().expect("the first cover is always kept").cover, family, clocking);
        let objective = self.pricers.objective();
        let merged = absorb(&plain, &objective);
        // A merged gate reads its inputs a level later, which can cost a pipeline more buffers than it saves.
        if objective.pipelined && clock::cost(&merged, &objective) > clock::cost(&plain, &objective) {
            plain
        } else {
            merged
        }
    }

    fn realise(&self, cover: &Cover, family: &str, clocking: Clocking) -> Mapped {
        cover.realise(self.pricers, self.interface, family, clocking)
    }
}

const TOO_HARD: &str = "too hard to prove";
