//! The paper's six re-synthesis passes. They run last, on the settled network, and each candidate is billed
//! as it would be shipped, so no pass can make a result worse.
//!
//! A new pass is a variant of [`Pass`] and an arm of `Runner::round`. One that works on windows needs only a
//! [`Local`]: the shapes that it wants, and a function from an excerpt of the cover to other logic for it.
//! Covering, pricing, proof and receipts are then the sweeper's and the ledger's.

mod bdec;
mod davio;
mod elim;
mod encode;
mod linear;
mod patch;
mod region;
mod sweep;
mod table;

use fastrand::Rng;
use rayon::prelude::*;
use renesis_net::{Lit, Logic};
use renesis_proof::ProofBudget;

use self::patch::Patch;
use self::region::Shape;
use self::sweep::{Local, Sweeper};
use crate::Effort;
use crate::ledger::{Ledger, Priced, Proof, Refusal};
use crate::restructure::{prefix_networks, unmap};
use crate::search::Search;

/// A re-synthesis pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pass {
    /// Rebuilds as parities the inputs in which a cut is affine.
    Davio,
    /// Eliminates gates into their readers, and extracts common cubes and kernels.
    Elim,
    /// Rebuilds carry chains as parallel-prefix networks.
    Prefix,
    /// Re-encodes the inputs of single-output windows.
    Linwin,
    /// Re-encodes the inputs and outputs of multi-output windows.
    Mowin,
    /// Re-encodes affine outputs, and minimises their XOR network.
    Bdec,
}

impl Pass {
    /// Every pass, in the order of high effort: the wide moves first, so that the windows can polish them.
    pub fn all() -> &'static [Pass] {
        &[Pass::Prefix, Pass::Bdec, Pass::Davio, Pass::Elim, Pass::Linwin, Pass::Mowin]
    }

    pub fn name(self) -> &'static str {
        match self {
            Pass::Davio => "davio",
            Pass::Elim => "elim",
            Pass::Prefix => "prefix",
            Pass::Linwin => "linwin",
            Pass::Mowin => "mowin",
            Pass::Bdec => "bdec",
        }
    }
}

/// The passes that pay for their time.
pub fn defaults(effort: Effort) -> &'static [Pass] {
    match effort {
        Effort::Low => &[],
        Effort::Default => &[Pass::Bdec],
        Effort::High => Pass::all(),
    }
}

const DAVIO: Local = Local { shapes: &[Shape::Cone, Shape::Shared], propose: davio::propose };
const ELIM: Local = Local { shapes: &[Shape::Readers, Shape::Shared], propose: elim::propose };
const LINWIN: Local = Local { shapes: &[Shape::Cone], propose: encode::propose };
const MOWIN: Local = Local { shapes: &[Shape::Shared], propose: encode::propose };

/// Above this many gates of logic, a pass that looks at the whole design is over budget.
const MAX_WHOLE_GATES: usize = 100_000;
/// How many candidates of one round may fail their proof.
const MAX_FAILED_PROOFS: usize = 2;

/// A round that gains less than this is the last.
const WORTHWHILE_GAIN: f64 = 0.001;

/// Regrouped parities slow every later equivalence check, so they must gain at least this.
const REGROUPING_GAIN: f64 = 0.0025;

/// A rebuilt chain is annealed if it costs less than this share of the best. That takes as long as the search's
/// own last step, so a higher share trades time for the odd win.
const PROMISING_PERCENT: i64 = 115;

/// A candidate whose cover costs more than this share of the best is not built to find its bill.
const BILLED_PERCENT: i64 = 102;

struct Runner<'a, 'b> {
    ledger: &'a mut Ledger<'b>,
    search: &'a Search<'a>,
    sweeper: Sweeper<'a>,
    random: Rng,
}

/// Runs `passes` in order, each until a round gains next to nothing.
pub fn run(passes: &[Pass], effort: Effort, ledger: &mut Ledger, search: &Search) {
    let (rounds, regions) = if effort == Effort::High { (6, 200_000) } else { (3, 20_000) };
    let mut runner = Runner { ledger, search, sweeper: Sweeper::new(search, regions), random: Rng::new() };
    search.deadline.plan(passes.len());
    for &pass in passes {
        runner.ledger.open(pass.name());
        runner.random = Rng::with_seed(2);
        search.deadline.step();
        runner.sweeper.barren.clear();
        let is_done = (0..rounds).any(|round| {
            let before = runner.ledger.standing().objective_pj;
            if search.deadline.has_time() {
                runner.round(pass, round);
            }
            runner.ledger.standing().objective_pj >= (1.0 - WORTHWHILE_GAIN) * before
        });
        if !is_done || search.deadline.was_cut_short() {
            runner.ledger.cut_short();
        }
    }
}

impl Runner<'_, '_> {
    fn round(&mut self, pass: Pass, round: usize) {
        let local = match pass {
            Pass::Prefix => return self.prefix(round),
            Pass::Bdec => return self.bdec(),
            Pass::Davio => DAVIO,
            Pass::Elim => ELIM,
            Pass::Linwin => LINWIN,
            Pass::Mowin => MOWIN,
        };
        let sweep = self.sweeper.sweep(&self.ledger.best().cover, local, self.random.u64(..));
        sweep.submit(self.ledger, self.search);
    }

    /// A rebuilt chain seldom pays until the logic around it is reshaped, so the two are judged together.
    fn prefix(&mut self, round: usize) {
        let (search, best) = (self.search, self.ledger.best().clone());
        let mut starts = vec![unmap(&best.cover, &mut self.random).logic];
        // Annealing blurs a chain that is plain in the source.
        starts.extend((round == 0).then(|| self.ledger.source().pruned()));
        if starts.iter().any(|logic| logic.gates().len() > MAX_WHOLE_GATES) {
            self.ledger.cut_short();
            return;
        }
        let proposals: Vec<Logic> = starts.iter().flat_map(prefix_networks).collect();
        let covers: Vec<Priced> = (proposals.par_iter())
            .filter_map(|logic| search.deadline.has_time().then(|| search.optimise(logic, 0, 0)))
            .collect();
        let Some(rebuilt) = covers.iter().min_by_key(|cover| cover.cost) else { return };
        let is_promising = 100 * rebuilt.cost < PROMISING_PERCENT * best.cost;
        let beaten = covers.len() - usize::from(is_promising);
        if beaten > 0 {
            self.ledger.refuse(Refusal::NoCheaper, beaten);
        }
        if is_promising {
            let refined = search.refine(rebuilt, 1);
            let windowed = self.sweeper.sweep(&refined.cover, MOWIN, self.random.u64(..)).result(search);
            self.ledger.judge(search.combine(best, windowed), self.proof());
        }
    }

    /// Only the affine gates are covered again. Their depth matters to a whole pipeline, so each candidate
    /// is billed in place.
    fn bdec(&mut self) {
        let (search, mut cover) = (self.search, self.ledger.best().cover.clone());
        let found = bdec::systems(&cover, &mut self.random);
        if found.cut_short {
            self.ledger.cut_short();
        }
        for system in found.systems.iter().take_while(|_| search.deadline.has_time()) {
            let boundary = &system.boundary;
            let primary_inputs = boundary.primary_inputs(&cover);
            let proposals = system.propose(primary_inputs, search.pricers.objective());
            let price = |logic: &Logic| {
                let first = search.optimise_region(logic, primary_inputs, 0, 0);
                let pricer = &mut search.pricers.lend(cover.input_count);
                let patch = Patch::new(&cover, boundary, &first.cover, pricer)?;
                let patched = patch.applied_to(cover.clone());
                let priced = Priced::new(patched.try_tidy(pricer)?, pricer.objective());
                let is_near = 100 * priced.cost <= BILLED_PERCENT * self.ledger.best().cost;
                Some((self.ledger.enter(is_near.then_some(priced)?).ok()?, patched))
            };
            let mut candidates: Vec<_> = proposals.par_iter().filter_map(price).collect();
            candidates.sort_by(|(left, _), (right, _)| {
                left.standing.objective_pj.total_cmp(&right.standing.objective_pj)
            });
            let (mut untried, mut failed_proofs) = (proposals.len(), 0);
            let best_pj = self.ledger.standing().objective_pj;
            for (entry, patched) in candidates {
                untried -= 1;
                if ((1.0 - REGROUPING_GAIN) * best_pj..best_pj).contains(&entry.standing.objective_pj) {
                    self.ledger.refuse(Refusal::TooLittle, 1);
                    continue;
                }
                let Err(refusal) = self.ledger.try_entry(entry, 1, self.proof()) else {
                    cover = patched;
                    break;
                };
                self.ledger.refuse(refusal, 1);
                failed_proofs += usize::from(refusal >= Refusal::TooHard);
                if failed_proofs == MAX_FAILED_PROOFS {
                    self.ledger.refuse(Refusal::OverBudget, std::mem::take(&mut untried));
                    break;
                }
            }
            if untried > 0 {
                self.ledger.refuse(Refusal::NoCheaper, untried);
            }
        }
    }

    /// A pass is optional, so its proof gets a small part of what the final one may spend.
    fn proof(&self) -> Proof {
        let propagations = 2_000_000 + 4000 * self.ledger.source().gates().len() as u64;
        Proof::Source(ProofBudget { propagations, ..ProofBudget::sat_checkable(self.ledger.source()) })
    }
}

/// The XOR of `operands`, as a tree of chains that are each `width` long.
fn parity(logic: &mut Logic, operands: &[Lit], width: usize) -> Lit {
    let mut chain = |group: &[Lit]| group.iter().fold(Lit::FALSE, |sum, &operand| logic.xor(sum, operand));
    if operands.len() <= width {
        return chain(operands);
    }
    let sums: Vec<Lit> = operands.chunks(width).map(chain).collect();
    parity(logic, &sums, width)
}

/// Copies `part` into `logic` on the signals `inputs`, and returns its outputs there.
fn instantiate(logic: &mut Logic, part: &Logic, inputs: &[Lit]) -> Vec<Lit> {
    let mut images: Vec<Lit> = [Lit::FALSE].iter().chain(inputs).copied().collect();
    for &gate in &part.nodes()[part.gates()] {
        images.push(logic.copy_gate(gate, &images));
    }
    part.outputs().iter().map(|lit| lit.translate(&images)).collect()
}

fn inputs_of(logic: &Logic) -> Vec<Lit> {
    (0..logic.input_count()).map(|input| logic.input(input)).collect()
}

#[cfg(test)]
mod tests;
