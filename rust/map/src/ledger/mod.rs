//! The one checkpoint of the search. Passes propose covers; the ledger prices, proves and records them.
//!
//! The calls come in this order:
//!
//! 1. [`Ledger::open`] and [`Ledger::start`], with the first cover.
//! 2. For each step of the search, [`Ledger::open`] and then its verdicts, such as [`Ledger::judge`]. Here a proof
//!    may be put off, as [`Proof::Later`].
//! 3. [`Ledger::settle`], which proves what was put off. If it cannot, [`Ledger::retract`] goes back to the
//!    last network that was checked, or to step 1 if there is none.
//! 4. The passes, as in step 2, but each candidate is proved at once.
//! 5. [`Ledger::close`].

mod receipt;

use renesis_net::{Clocking, Design, Logic, Mapped};
use renesis_proof::{Fault, ProofBudget, Prover, Verification, differ_at_sight, logic_of};
use renesis_tech::{Bill, Family, bill};
use serde::Serialize;

use self::receipt::Record;
pub use self::receipt::{Receipt, Refusal, Standing};
use crate::absorb::absorb;
use crate::clock::Schedule;
use crate::cost::Objective;
use crate::cover::{Cover, IncrementalCost, Pricers};
use crate::uncapped::uncapped_t2_pj;
use crate::{MapError, Outcome, Params, clock};

/// What the candidate of a pass must improve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Accept {
    /// It lowers the objective.
    Objective,
    /// It lowers T1 or T2, and raises neither them nor the objective.
    Dominance,
}

/// A tidy cover, and its cost before any gate is absorbed.
#[derive(Clone)]
pub struct Priced {
    pub cover: Cover,
    pub cost: i64,
    /// The levels of a pipeline; else 0.
    pub depth: u32,
}

impl Priced {
    pub fn new(cover: Cover, objective: Objective) -> Priced {
        let costed = IncrementalCost::new(cover, objective);
        Priced { cost: costed.cost(), depth: costed.depth(), cover: costed.cover }
    }

    pub fn of(costed: &IncrementalCost) -> Priced {
        Priced { cost: costed.cost(), depth: costed.depth(), cover: costed.cover.clone() }
    }
}

/// The network of a cover, without relay buffers.
pub struct Built {
    pub network: Mapped,
    /// The place among the cover's gates of each of its own.
    pub origins: Vec<usize>,
    /// Where building had to find it.
    plan: Option<Schedule>,
}

/// When and how a candidate is proved.
#[derive(Clone, Copy)]
pub enum Proof {
    /// By [`Ledger::settle`].
    Later,
    /// At once, against the source.
    Source(ProofBudget),
    /// At once, against the settled network from which it differs only in places. Proofs are exact, so
    /// this shows as much as one against the source, and sooner.
    Incumbent,
}

/// A cover as the network that would be shipped.
#[derive(Clone)]
pub struct Entry {
    priced: Priced,
    mapped: Mapped,
    bill: Bill,
    pub standing: Standing,
    verification: Option<Verification>,
}

/// A network that was checked, to go back to.
struct Checkpoint {
    entry: Entry,
    /// The number of records when it was accepted.
    records: usize,
}

pub struct Ledger<'a> {
    design: &'a Design,
    family: &'a Family,
    clocking: Clocking,
    pricers: &'a Pricers,
    /// For every proof against the source, so that each builds on those before it.
    prover: Prover<'a>,
    pub rule: Accept,
    best: Option<Entry>,
    /// Only while the proof of the best is put off.
    fallback: Option<Checkpoint>,
    records: Vec<Record>,
    /// The number of records when the best was accepted.
    accepted_at: usize,
}

impl<'a> Ledger<'a> {
    pub fn new(design: &'a Design, family: &'a Family, params: &Params, pricers: &'a Pricers) -> Ledger<'a> {
        let (best, fallback, records, accepted_at) = Default::default();
        let (clocking, rule) = (params.clocking, Accept::Objective);
        let prover = Prover::new(&design.logic, ProofBudget::all(&design.logic));
        Ledger { design, family, clocking, pricers, prover, rule, best, fallback, records, accepted_at }
    }

    /// The logic of the design, between its ports and its registers.
    pub fn source(&self) -> &'a Logic {
        &self.design.logic
    }

    pub fn best(&self) -> &Priced {
        &self.incumbent().priced
    }

    pub fn standing(&self) -> Standing {
        self.incumbent().standing
    }

    /// From here on, candidates are judged by the cost of `pricers` alone.
    pub fn change_cost(&mut self, pricers: &'a Pricers) {
        (self.pricers, self.rule) = (pricers, Accept::Objective);
        if let Some(best) = &mut self.best {
            best.standing.objective_pj = pricers.cost().energy_pj(&best.mapped, &best.bill);
        }
    }

    /// Begins the receipt that later verdicts go on.
    pub fn open(&mut self, pass: &'static str) {
        self.records.push(Record::new(pass, self.best.as_ref().map(|best| best.standing)));
    }

    pub fn refuse(&mut self, refusal: Refusal, candidates: usize) {
        self.record().refuse(refusal, candidates as u64);
    }

    pub fn cut_short(&mut self) {
        self.refuse(Refusal::OverBudget, 0);
    }

    /// Takes the first cover, which nothing can be compared with.
    pub fn start(&mut self, cover: Priced) -> Result<(), MapError> {
        let entry = self.enter(cover)?;
        self.keep(entry, 1);
        Ok(())
    }

    /// Keeps `candidate` if the rule and the proof allow it.
    pub fn judge(&mut self, candidate: Priced, proof: Proof) -> bool {
        let verdict = self.try_candidates(candidate, 1, proof);
        verdict.map_err(|refusal| self.refuse(refusal, 1)).is_ok()
    }

    /// As [`Ledger::judge`] for a cover that holds `count` candidates, leaving a refusal to the caller.
    pub fn try_candidates(&mut self, cover: Priced, count: usize, proof: Proof) -> Result<(), Refusal> {
        self.try_entry(self.enter(cover).map_err(|_| Refusal::NoCheaper)?, count, proof)
    }

    /// Judges a network that no cover stands for, by the objective. It must be the last candidate.
    pub fn judge_network(&mut self, network: Mapped) {
        self.rule = Accept::Objective;
        let entry = self.enter_network(network, None, self.best().clone()).map_err(|_| Refusal::NoCheaper);
        entry
            .and_then(|entry| self.try_entry(entry, 1, Proof::Incumbent))
            .unwrap_or_else(|refusal| self.refuse(refusal, 1));
    }

    /// As [`Ledger::try_candidates`] for one that is billed already.
    pub fn try_entry(&mut self, mut entry: Entry, count: usize, proof: Proof) -> Result<(), Refusal> {
        self.rule.check(self.standing(), entry.standing)?;
        if !matches!(proof, Proof::Later) && differ_at_sight(self.source(), &entry.mapped) {
            return Err(Refusal::NotEquivalent);
        }
        let prove = |prover: &mut Prover, budget| match prover.prove_within(&entry.mapped, budget) {
            Ok(Verification::Proved) => Ok(()),
            Ok(_) => Err(Refusal::TooHard),
            Err(_) => Err(Refusal::NotEquivalent),
        };
        entry.verification = match proof {
            Proof::Later => None,
            Proof::Source(budget) => prove(&mut self.prover, budget).map(|()| Some(Verification::Proved))?,
            Proof::Incumbent => {
                let reference = logic_of(&self.incumbent().mapped);
                let budget = ProofBudget::sat_checkable(&reference);
                prove(&mut Prover::new(&reference, budget), budget)?;
                self.incumbent().verification.clone()
            }
        };
        self.keep(entry, count);
        Ok(())
    }

    /// Checks the best network, and says whether that proved it.
    pub fn settle(&mut self, budget: ProofBudget) -> Result<bool, Fault> {
        let best = self.best.as_mut().expect("the first cover is always kept");
        if best.verification.is_none() {
            best.verification = Some(self.prover.prove_within(&best.mapped, budget)?);
        }
        Ok(best.verification == Some(Verification::Proved))
    }

    /// Takes back every acceptance since the last one that was proved, and says whether there is such a one.
    pub fn retract(&mut self) -> bool {
        let (entry, standing_records) =
            self.fallback.take().map(|Checkpoint { entry, records }| (entry, records)).unzip();
        let standing = entry.as_ref().map(|entry| entry.standing);
        self.accepted_at = standing_records.unwrap_or(0);
        for record in &mut self.records[self.accepted_at..] {
            (record.before, record.after) = (standing, standing);
            if record.kept > 0 {
                let kept = std::mem::take(&mut record.kept);
                record.refuse(Refusal::TooHard, kept);
            }
        }
        self.best = entry;
        self.best.is_some()
    }

    /// The best network, which must be settled.
    pub fn close(self, cut_short: bool) -> Outcome {
        let Entry { mapped, bill, standing, verification, .. } =
            self.best.expect("the first cover is always kept");
        Outcome {
            machine: None,
            mapped,
            bill,
            t1_pj: standing.t1_pj,
            activity: None,
            verification: verification.expect("the search settles before it closes"),
            receipts: self.records.iter().map(Record::receipt).collect(),
            cut_short,
        }
    }

    pub fn build(&self, cover: &Cover) -> Built {
        let objective = self.pricers.objective();
        let plain = cover.realise(self.pricers, &self.design.interface, &self.family.name, self.clocking);
        let all = (0..plain.gates().len()).collect();
        if self.pricers.matcher.is_some() {
            return Built { network: plain, origins: all, plan: None };
        }
        let (merged, origins) = absorb(&plain, &objective);
        if !objective.pipelined || origins.len() == plain.gates().len() {
            let network = if objective.pipelined { plain } else { merged };
            return Built { network, origins, plan: None };
        }
        // A merged gate reads its inputs a level later, which can cost a pipeline more buffers than it saves.
        let (apart, together) = rayon::join(|| clock::plan(&plain), || clock::plan(&merged));
        if clock::cost(&merged, &together, &objective) > clock::cost(&plain, &apart, &objective) {
            return Built { network: plain, origins: all, plan: Some(apart) };
        }
        Built { network: merged, origins, plan: Some(together) }
    }

    /// Builds, clocks and bills a cover.
    pub fn enter(&self, priced: Priced) -> Result<Entry, MapError> {
        let Built { network, plan, .. } = self.build(&priced.cover);
        self.enter_network(network, plan, priced)
    }

    fn enter_network(
        &self,
        network: Mapped,
        plan: Option<Schedule>,
        priced: Priced,
    ) -> Result<Entry, MapError> {
        let mut network =
            self.pricers.matcher.as_ref().map(|matcher| matcher.bind(&network)).unwrap_or(network);
        let plan = (network.clocking == Clocking::Pipelined).then(|| {
            let plan = plan.unwrap_or_else(|| clock::plan(&network));
            clock::recompute(&mut network, plan, &self.pricers.objective())
        });
        let (uncapped_pj, balanced) = rayon::join(
            || uncapped_t2_pj(&network, self.family),
            || plan.map(|plan| clock::balance(&network, &plan)).transpose(),
        );
        let mapped = balanced.map_err(MapError::TooManyBuffers)?.unwrap_or(network);
        let bill = bill(&mapped, self.family);
        let standing = Standing {
            t1_pj: uncapped_pj.min(bill.t2_pj),
            t2_pj: bill.t2_pj,
            total_pj: bill.total_pj,
            objective_pj: self.pricers.cost().energy_pj(&mapped, &bill),
        };
        Ok(Entry { priced, mapped, bill, standing, verification: None })
    }

    fn keep(&mut self, entry: Entry, count: usize) {
        let record = self.record();
        (record.kept, record.after) = (record.kept + count as u64, Some(entry.standing));
        let is_checked = entry.verification.is_some();
        match self.best.replace(entry) {
            _ if is_checked => self.fallback = None,
            // The first of a run of unchecked networks: this is the one to go back to, whatever follows.
            Some(previous) if previous.verification.is_some() => {
                self.fallback = Some(Checkpoint { entry: previous, records: self.accepted_at });
            }
            _ => {}
        }
        self.accepted_at = self.records.len();
    }

    fn incumbent(&self) -> &Entry {
        self.best.as_ref().expect("the first cover is always kept")
    }

    fn record(&mut self) -> &mut Record {
        self.records.last_mut().expect("a pass is open")
    }
}

impl Accept {
    fn check(self, old: Standing, new: Standing) -> Result<(), Refusal> {
        // Among equal objectives the smaller network wins, which matters where the inputs weigh nothing.
        let is_cheaper = (new.objective_pj, new.total_pj) < (old.objective_pj, old.total_pj);
        let dominates = new.t1_pj <= old.t1_pj
            && new.t2_pj <= old.t2_pj
            && (new.t1_pj, new.t2_pj) != (old.t1_pj, old.t2_pj);
        match self {
            Accept::Objective if is_cheaper => Ok(()),
            Accept::Dominance if dominates && new.objective_pj <= old.objective_pj => Ok(()),
            Accept::Dominance if is_cheaper => Err(Refusal::NotDominant),
            _ => Err(Refusal::NoCheaper),
        }
    }
}

#[cfg(test)]
mod tests;
