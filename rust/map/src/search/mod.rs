//! The search for the cheapest cover of a whole design.
//!
//! A cover can only use the cuts that its logic offers, so the structure of the logic matters more than the choice
//! of cuts. The search therefore covers several structures, mixes their best parts, and anneals the result.

mod anneal;
mod crossover;
mod plan;
mod regions;
mod sections;
mod shallower;
mod starts;

use fastrand::Rng;
use rayon::prelude::*;
use renesis_net::Logic;
use renesis_proof::ProofBudget;

use self::anneal::{FRUITFUL, anneal};
use self::crossover::Crossover;
use self::plan::{Plan, QUICK, REGION_GATES};
use self::regions::{divide, join};
use crate::cover::{Cover, CoverParams, Guide, IncrementalCost, Pricers, cover};
use crate::deadline::Deadline;
use crate::ledger::{Ledger, Priced, Proof, Refusal};
use crate::restructure::unmap;
use crate::{Effort, MapError};

/// Steps of annealing before a large cover is divided afresh, so that no border stays.
const STEPS_PER_DIVISION: usize = 2;

#[derive(Clone, Copy)]
pub struct Search<'a> {
    plan: Plan,
    pub pricers: &'a Pricers,
    pub deadline: &'a Deadline,
}

impl<'a> Search<'a> {
    pub fn new(effort: Effort, pricers: &'a Pricers, deadline: &'a Deadline) -> Search<'a> {
        Search { plan: Plan::new(effort), pricers, deadline }
    }

    /// Offers the ledger a cover of each starting structure, a shallower form of a pipeline, and then an annealed form
    /// of the best.
    pub fn run(&self, ledger: &mut Ledger) -> Result<(), MapError> {
        let source = ledger.source().pruned();
        ledger.open("cover");
        if self.pricers.objective().pipelined && source.gates().len() > self.plan.pipeline_gates {
            return ledger.start(self.with_cover(QUICK).optimise(&source, 0, 0));
        }
        let (given, rivals) = self.cover_starts(&source);
        let started = ledger.start(given);
        // A pipeline that needs too many buffers as it is drawn may need few once it is shallow.
        let is_rescued = started.is_err();
        if let Err(error) = started {
            let shallower = self.shortens().then(|| self.shallower(&source)).flatten();
            let is_started = shallower.is_some_and(|shallower| ledger.start(shallower).is_ok());
            if !is_started || !ledger.settle(self.plan.stage_budget(&source))? {
                return Err(error);
            }
        }
        let is_restarted = self.judge_starts(rivals, ledger);
        let is_large = self.shortens() && source.gates().len() > self.plan.whole_gates;
        let proof = self.plan.proof_of_stage(&source);
        let mut is_rough = is_large && !is_rescued && !is_restarted;
        if self.shortens()
            && !is_rescued
            && shallower::may_pay(&source, ledger.best())
            && self.deadline.has_time()
        {
            ledger.open("shorten");
            let restart = is_restarted.then(|| unmap(&ledger.best().cover, &mut Rng::with_seed(5)).logic);
            match self.shallower(restart.as_ref().unwrap_or(&source)) {
                Some(shallower) => is_rough &= !ledger.judge(shallower, proof),
                None => ledger.cut_short(),
            }
        }
        if self.plan.steps > 0 && self.deadline.has_time() {
            ledger.open("restructure");
            if is_rough {
                ledger.judge(self.optimise(&source, 0, 0), proof);
            }
            // A section of a pipeline cannot move its borders, so it gains less in a step and gets twice as many.
            if self.restructure(ledger, proof, 1) && is_large {
                self.restructure(ledger, proof, 2);
            }
            if self.deadline.was_cut_short() {
                ledger.cut_short();
            }
        }
        Ok(())
    }

    /// Offers the ledger an annealed form of its best, and says whether the full search was accepted.
    fn restructure(&self, ledger: &mut Ledger, proof: Proof, seed: u64) -> bool {
        let Err(refusal) = ledger.try_candidates(self.refine(ledger.best(), seed), 1, proof) else {
            return true;
        };
        ledger.refuse(refusal, 1);
        // One step stays near enough to the source for the proof to follow.
        if refusal == Refusal::TooHard {
            ledger
                .judge(Search { plan: self.plan.single_step(), ..*self }.refine(ledger.best(), seed), proof);
        }
        false
    }

    fn shortens(&self) -> bool {
        self.plan.steps > 0 && self.pricers.objective().pipelined
    }

    fn with_cover(&self, cover: CoverParams) -> Search<'a> {
        let mut search = *self;
        search.plan.cover = cover;
        search
    }

    /// Anneals the best cover again under a new cost, as the step `name`. It is not divided into regions, since
    /// a price may depend on the whole design.
    pub fn anneal_whole(&self, name: &'static str, ledger: &mut Ledger) {
        ledger.open(name);
        let pricer = &mut self.pricers.lend(ledger.source().input_count());
        let start = ledger.best().cover.tidy(pricer);
        let steps = 2 * self.plan.steps_for(ledger.source());
        self.deadline.plan(steps);
        let annealed = anneal(start, steps, &self.plan, self.deadline, &mut Rng::with_seed(3), pricer);
        ledger.judge(annealed, Proof::Source(ProofBudget::sat_checkable(ledger.source())));
        if self.deadline.was_cut_short() {
            ledger.cut_short();
        }
    }

    fn price(&self, cover: Cover) -> Priced {
        Priced::new(cover, self.pricers.objective())
    }

    /// Covers `logic` and anneals the cover, a large one in parts.
    pub fn optimise(&self, logic: &Logic, steps: usize, seed: u64) -> Priced {
        if logic.gates().len() <= self.plan.whole_gates {
            self.deadline.plan(steps);
            return self.optimise_region(logic, logic.input_count(), steps, seed);
        }
        // The parts of a pipeline need a schedule to share, so its first cover is made whole.
        if self.pricers.objective().pipelined {
            let first = self.optimise_region(logic, logic.input_count(), 0, seed);
            return self.anneal_in_sections(first, steps, logic.gates().len(), &mut Rng::with_seed(seed));
        }
        let regions = divide(logic, REGION_GATES);
        self.deadline.plan(steps * regions.len());
        let covers = regions
            .par_iter()
            .with_max_len(1)
            .map(|region| self.optimise_region(&region.logic, region.primary_inputs, steps, seed).cover);
        let covers: Vec<Cover> = covers.collect();
        self.price(join(logic, &regions, &covers, &mut self.pricers.lend(logic.input_count())))
    }

    pub fn optimise_region(&self, logic: &Logic, primary_inputs: usize, steps: usize, seed: u64) -> Priced {
        let pricer = &mut self.pricers.lend(primary_inputs);
        let first = cover(logic, &Guide::default(), &self.plan.cover, pricer).cover.tidy(pricer);
        anneal(first, steps, &self.plan, self.deadline, &mut Rng::with_seed(seed), pricer)
    }

    /// The best of two covers and of their mixture, output by output.
    pub fn combine(&self, ours: Priced, theirs: Priced) -> Priced {
        let [left, right] = [&ours, &theirs]
            .map(|priced| IncrementalCost::new(priced.cover.clone(), self.pricers.objective()));
        let pricer = &mut self.pricers.lend(ours.cover.input_count);
        let mixed =
            self.price(Crossover::new(&left, &right, &[]).by_shares(0, &mut Rng::with_seed(0), pricer));
        [ours, theirs, mixed].into_iter().min_by_key(|priced| priced.cost).expect("there are three")
    }

    pub fn refine(&self, start: &Priced, seed: u64) -> Priced {
        let mut random = Rng::with_seed(seed);
        let logic = unmap(&start.cover, &mut random).logic;
        let steps = self.plan.steps_for(&logic);
        if logic.gates().len() > self.plan.whole_gates {
            return self.anneal_in_sections(start.clone(), steps, logic.gates().len(), &mut random);
        }
        self.deadline.plan(steps);
        let pricer = &mut self.pricers.lend(logic.input_count());
        anneal(start.cover.clone(), steps, &self.plan, self.deadline, &mut random, pricer)
    }

    /// Anneals a cover that stands for so many `gates` of logic, on all threads.
    fn anneal_in_sections(&self, mut best: Priced, steps: usize, gates: usize, random: &mut Rng) -> Priced {
        let objective = self.pricers.objective();
        let size = (best.cover.gates().len() * REGION_GATES).div_ceil(gates).max(1);
        for done in (0..steps).step_by(STEPS_PER_DIVISION).take_while(|_| self.deadline.has_time()) {
            let (steps, seed) = (STEPS_PER_DIVISION.min(steps - done), random.u64(..));
            let whole = IncrementalCost::new(best.cover.clone(), objective);
            let sections = sections::divide(&whole, size, objective.pipelined, random);
            self.deadline.plan(steps * sections.len());
            let annealed = sections.par_iter().with_max_len(1).map(|section| {
                let mut pricer = self.pricers.lend(section.primary_inputs);
                pricer.frame = section.frame.as_ref();
                let start = section.cover.tidy(&mut pricer);
                anneal(start, steps, &self.plan, self.deadline, &mut Rng::with_seed(seed), &mut pricer).cover
            });
            let (covers, pricer) =
                (annealed.collect::<Vec<_>>(), &mut self.pricers.lend(whole.cover.input_count));
            let joined = self.price(sections::join(&whole.cover, &sections, &covers, pricer));
            let is_fruitful = FRUITFUL * (best.cost - joined.cost) >= best.cost;
            if joined.cost < best.cost {
                best = joined;
            }
            if !is_fruitful {
                break;
            }
        }
        best
    }
}
