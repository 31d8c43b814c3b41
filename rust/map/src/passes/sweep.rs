//! One round of a window pass. Each candidate is covered alone and priced by what it changes, and only the
//! winners, together, are billed and proved as a whole network.

use std::hash::BuildHasher;

use fastrand::Rng;
use rayon::prelude::*;
use renesis_net::Logic;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::patch::Patch;
use super::region::{Boundary, Finder, Region, Shape};
use crate::cover::{Cover, CoverParams, Guide, IncrementalCost, Pricer, Pricers, cover};
use crate::ledger::{Ledger, Priced, Proof, Refusal};
use crate::search::Search;

const COVER: CoverParams = CoverParams { cut_size: 8, breadth: 3, rounds: 1, window: 10 };
/// The most whole networks that are billed to find which of a round's patches the ledger takes.
const MAX_SUBMISSIONS: usize = 24;
/// The most gates that are searched for a path from a region's leaves back to its roots.
const MAX_LOOP_SEARCH: usize = 20_000;

/// A window pass: where it looks, and the other logic that it offers for an excerpt of the cover.
#[derive(Clone, Copy)]
pub struct Local {
    pub shapes: &'static [Shape],
    pub propose: fn(&Cover, &mut Rng) -> Vec<Logic>,
}

pub struct Sweeper<'a> {
    search: &'a Search<'a>,
    /// An excerpt has no levels, so it is covered as if there were no pipeline.
    flat_pricers: Option<Pricers>,
    max_regions: usize,
    /// Hashes of the excerpts for which the present pass found nothing. Most come up again in its next round.
    pub barren: FxHashSet<u64>,
}

pub struct Sweep {
    start: Cover,
    patches: Vec<Patch>,
    no_cheaper: usize,
    misfits: usize,
    cut_short: bool,
}

impl<'a> Sweeper<'a> {
    pub fn new(search: &'a Search<'a>, max_regions: usize) -> Sweeper<'a> {
        let flat_pricers = search.pricers.objective().pipelined.then(|| search.pricers.flat());
        Sweeper { search, flat_pricers, max_regions, barren: FxHashSet::default() }
    }

    pub fn sweep(&mut self, start: &Cover, pass: Local, seed: u64) -> Sweep {
        let (finder, mut random, mut seen) = (Finder::new(start), Rng::with_seed(seed), FxHashSet::default());
        let places = start.gates().flat_map(|gate| pass.shapes.iter().map(move |&shape| (gate, shape)));
        let fingerprint = |region: &Region| {
            let Cover { blocks, outputs, .. } = region.excerpt(start);
            FxBuildHasher.hash_one((
                blocks,
                outputs,
                region.boundary.primary_inputs(start),
                region.freed.len(),
            ))
        };
        let mut found =
            (places.flat_map(|(gate, shape)| finder.around(gate, shape, &mut random))).filter(|region| {
                seen.insert(region.boundary.clone()) && !self.barren.contains(&fingerprint(region))
            });
        let regions: Vec<Region> = found.by_ref().take(self.max_regions).collect();
        let cut_short = found.next().is_some();
        let mut sweep =
            Sweep { start: start.clone(), patches: Vec::new(), no_cheaper: 0, misfits: 0, cut_short };

        // Every region is priced against the same cover, in parallel.
        let mut costed = IncrementalCost::new(start.clone(), self.search.pricers.objective());
        let offer = |(index, region): (usize, &Region)| {
            let budget = region.freed.iter().map(|&gate| costed.share(gate)).sum();
            self.offers(start, region, pass, budget, &mut Rng::with_seed(seed.wrapping_add(index as u64)))
        };
        let offers: Vec<(usize, Vec<(i64, Cover)>)> = regions.par_iter().enumerate().map(offer).collect();
        let mut winners = Vec::new();
        for (region, (priced, parts)) in regions.iter().zip(offers) {
            sweep.no_cheaper += priced - parts.len();
            self.barren.extend(parts.is_empty().then(|| fingerprint(region)));
            winners.extend(parts.into_iter().map(|(saving, part)| (saving, region, part)));
        }
        winners.sort_by_key(|&(saving, ..)| -saving);

        // The winners overlap, so they go in one by one, best first, each priced again where it lands.
        let pricer = &mut self.search.pricers.lend(start.input_count);
        let mut is_spent = vec![false; start.blocks.len()];
        for (_, region, part) in winners {
            let is_free = region.freed.iter().all(|&gate| !is_spent[gate]);
            match is_free.then(|| try_part(&mut costed, &region.boundary, &part, pricer)) {
                Some(Ok(patch)) => {
                    region.freed.iter().for_each(|&gate| is_spent[gate] = true);
                    sweep.patches.push(patch);
                }
                Some(Err(Refusal::DoesNotFit)) => sweep.misfits += 1,
                _ => sweep.no_cheaper += 1,
            }
        }
        sweep
    }

    /// How many candidates there are for a region, and the covers of those that cost less than `budget`,
    /// with their savings.
    fn offers(
        &self,
        start: &Cover,
        region: &Region,
        pass: Local,
        budget: i64,
        random: &mut Rng,
    ) -> (usize, Vec<(i64, Cover)>) {
        if !self.search.deadline.has_time() {
            return (0, Vec::new());
        }
        let proposals = (pass.propose)(&region.excerpt(start), random);
        let pricer = &mut match &self.flat_pricers {
            Some(pricers) => pricers.lend(0),
            None => self.search.pricers.lend(region.boundary.primary_inputs(start)),
        };
        let covered = proposals.iter().filter_map(|logic| {
            let costed = cover(&logic.pruned(), &Guide::default(), &COVER, pricer);
            (costed.cost() < budget).then(|| (budget - costed.cost(), costed.cover.tidy(pricer)))
        });
        (proposals.len(), covered.collect())
    }
}

fn try_part(
    costed: &mut IncrementalCost,
    boundary: &Boundary,
    part: &Cover,
    pricer: &mut Pricer,
) -> Result<Patch, Refusal> {
    let patch =
        Patch::new(&costed.cover, boundary, part, pricer).filter(|_| !may_loop(&costed.cover, boundary));
    let patch = patch.ok_or(Refusal::DoesNotFit)?;
    match costed.patch_if_cheaper(&patch.0) {
        Some(true) => Ok(patch),
        Some(false) => Err(Refusal::NoCheaper),
        None => Err(Refusal::DoesNotFit),
    }
}

/// Whether a leaf depends on a root, which the new gates could turn into a loop.
fn may_loop(cover: &Cover, boundary: &Boundary) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), boundary.leaves.clone());
    while let Some(node) = pending.pop() {
        if boundary.roots.contains(&node) || seen.len() > MAX_LOOP_SEARCH {
            return true;
        }
        if seen.insert(node) {
            pending.extend(cover.blocks[node].leaves.nodes().filter(|&leaf| cover.is_gate(leaf)));
        }
    }
    false
}

impl Sweep {
    /// The cover with every patch.
    pub fn result(self, search: &Search) -> Priced {
        let patched = self.patches.iter().fold(self.start, |cover, patch| patch.applied_to(cover));
        Priced::new(patched.tidy(&mut search.pricers.lend(patched.input_count)), search.pricers.objective())
    }

    /// Offers the patches to the ledger. The whole bill can differ from the
    /// sum of the changes, so a batch that is refused is offered again in halves.
    pub fn submit(self, ledger: &mut Ledger, search: &Search) {
        for (refusal, count) in [(Refusal::NoCheaper, self.no_cheaper), (Refusal::DoesNotFit, self.misfits)] {
            if count > 0 {
                ledger.refuse(refusal, count);
            }
        }
        if self.cut_short {
            ledger.cut_short();
        }
        let (mut current, mut submissions) = (self.start, 0);
        let mut batches = vec![&self.patches[..]];
        while let Some(batch) = batches.pop().filter(|batch| !batch.is_empty()) {
            submissions += 1;
            let patched = batch.iter().fold(current.clone(), |cover, patch| patch.applied_to(cover));
            let tidy =
                patched.try_tidy(&mut search.pricers.lend(patched.input_count)).ok_or(Refusal::DoesNotFit);
            let priced = tidy.map(|tidy| Priced::new(tidy, search.pricers.objective()));
            match priced.and_then(|priced| ledger.try_candidates(priced, batch.len(), Proof::Incumbent)) {
                Ok(()) => current = patched,
                Err(refusal)
                    if batch.len() == 1 || refusal == Refusal::TooHard || submissions >= MAX_SUBMISSIONS =>
                {
                    ledger.refuse(refusal, batch.len());
                }
                Err(_) => {
                    let (first, second) = batch.split_at(batch.len() / 2);
                    batches.extend([second, first]);
                }
            }
        }
    }
}
