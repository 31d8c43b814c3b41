//! The structures that the search starts from: the source, and others that have forgotten how it was drawn.

use rayon::prelude::*;
use renesis_net::Logic;
use renesis_proof::ProofBudget;

use super::Search;
use super::plan::{LARGEST_TRIAL, MAX_RESTRUCTURED_GATES, ROUGH};
use crate::ledger::{Ledger, Priced, Proof, Refusal};
use crate::restructure::{collapse, extract, reduce, share_chains};

/// Extraction keeps every divisor that it has counted, so this also bounds its memory.
const MAX_EXTRACTION_STEPS: usize = 8_000_000;
/// The budget grows with the gates between these two: a small design can afford more than its share, and a
/// large one that needs more will seldom collapse at all.
const BUDGETED_GATES: (usize, usize) = (500, 30_000);
/// A large source with more gates than this percentage of the smallest start is outdone.
const OUTDONE_PERCENT: usize = 170;
/// Gates allowed on top of a percentage, since a ratio says little of a small design.
const SLACK_GATES: usize = 250;
/// A start must bring the cost below this percentage. Annealing finds smaller gains too, with no proof of its own.
const WORTHWHILE_PERCENT: i64 = 99;
/// The proof of another start may take this many propagations for each step that building it could.
const PROOF_PER_STEP: u64 = 12;

/// The other starts, each with its cover or the reason why it has none.
pub struct Rivals {
    covers: Vec<(&'static str, Result<Priced, Refusal>)>,
    budget: usize,
}

impl Search<'_> {
    /// A cover of `source`, and of each other start that is small enough.
    pub(super) fn cover_starts(&self, source: &Logic) -> (Priced, Rivals) {
        let (plan, gates) = (&self.plan, source.gates().len());
        let budgeted =
            if gates > MAX_RESTRUCTURED_GATES { 0 } else { gates.clamp(BUDGETED_GATES.0, BUDGETED_GATES.1) };
        let budget = plan.budget * budgeted;
        let others = self.other_starts(source, budget);
        let sizes = others.iter().flat_map(|(_, other)| other).map(|other| other.gates().len());
        let smallest = sizes.fold(gates, usize::min);
        let is_within = |logic: &Logic, percent: usize| {
            100 * logic.gates().len() <= percent * smallest + 100 * SLACK_GATES
        };
        let trial = |logic: &Logic| self.optimise(logic, plan.trial_steps_for(logic), 0);
        let rival = |(name, other): &(&'static str, Option<Logic>)| match other {
            Some(other) if !is_within(other, plan.covered_percent) => (*name, Err(Refusal::TooManyGates)),
            Some(other) if self.deadline.has_time() => (*name, Ok(trial(other))),
            _ => (*name, Err(Refusal::OverBudget)),
        };
        // A large pipeline is outdone by its shallower forms.
        let is_outdone = gates > LARGEST_TRIAL && !is_within(source, OUTDONE_PERCENT)
            || self.shortens() && gates > plan.whole_gates;
        let (given, covers) = rayon::join(
            || if is_outdone { self.with_cover(ROUGH).optimise(source, 0, 0) } else { trial(source) },
            || others.par_iter().map(rival).collect(),
        );
        (given, Rivals { covers, budget })
    }

    fn other_starts(&self, source: &Logic, budget: usize) -> Vec<(&'static str, Option<Logic>)> {
        let (mut others, may_go_on) = (Vec::new(), || budget > 0 && self.deadline.has_time());
        for &weight in self.plan.sifts.iter().take_while(|_| may_go_on()) {
            others.push(("collapse", collapse(source, weight, budget)));
        }
        if may_go_on() {
            others.push(("extract", extract(source, (10 * budget).min(MAX_EXTRACTION_STEPS))));
        }
        if may_go_on() {
            others.extend(reduce(source).map(|reduced| ("reduce", Some(reduced))));
            others.extend(share_chains(source).map(|shared| ("chains", Some(shared))));
        }
        others
    }

    /// Offers the ledger each rival, mixed with the best so far, and says whether it took one.
    pub(super) fn judge_starts(&self, rivals: Rivals, ledger: &mut Ledger) -> bool {
        // What is hard for plain SAT is hard for the user's equivalence checker too.
        let propagations = PROOF_PER_STEP * rivals.budget as u64;
        let plain_sat = Proof::Source(ProofBudget { propagations, beyond_sat: false, sat_checkable: true });
        let mut is_taken = false;
        for (name, rival) in rivals.covers {
            ledger.open(name);
            let best = ledger.best().cost;
            match rival.map(|rival| self.combine(ledger.best().clone(), rival)) {
                Err(refusal) => ledger.refuse(refusal, 0),
                Ok(mixed) if mixed.cost >= best => ledger.refuse(Refusal::NoCheaper, 1),
                Ok(mixed) if 100 * mixed.cost > WORTHWHILE_PERCENT * best => {
                    ledger.refuse(Refusal::TooLittle, 1)
                }
                Ok(mixed) => is_taken |= ledger.judge(mixed, plain_sat),
            }
        }
        is_taken
    }
}
