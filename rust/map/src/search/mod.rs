//! The search for the cheapest cover of a whole design.
//!
//! A cover can only use the cuts that its logic offers, so the structure of the logic matters more than the choice
//! of cuts. The search therefore covers several structures, mixes their best parts, and anneals the result.

mod anneal;
mod crossover;
mod regions;

use fastrand::Rng;
use rayon::prelude::*;
use renesis_net::Logic;
use renesis_proof::ProofBudget;
use renesis_solve::bdd::Weight;

use self::anneal::anneal;
use self::crossover::crossover;
use self::regions::{divide, join};
use crate::cover::{Cover, CoverParams, IncrementalCost, Pricers, cover};
use crate::deadline::Deadline;
use crate::ledger::{Ledger, Priced, Proof, Refusal};
use crate::restructure::{collapse, extract, reduce, share_chains, unmap};
use crate::{Effort, MapError};

/// The gates in one region of a large design. Larger ones lose fewer cuts at their borders, and fit the
/// processor's caches worse.
const REGION_GATES: usize = 5000;
/// Extraction keeps every divisor that it has counted, so this also bounds its memory.
const MAX_EXTRACTION_STEPS: usize = 8_000_000;
/// The other starts look at the whole design at once, so a design with more gates goes without them.
const MAX_RESTRUCTURED_GATES: usize = 100_000;
/// Their budget grows with the gates between these two: a small design can afford more than its share, and a
/// large one that needs more will seldom collapse at all.
const BUDGETED_GATES: (usize, usize) = (500, 30_000);
/// A structure with far more gates than the smallest will not catch up. These percentages of the smallest trade
/// that chance for time: above the first the source is covered but not annealed, and above the second another
/// start is not covered.
const ANNEALED_PERCENT: usize = 150;
const COVERED_PERCENT: usize = 200;
/// Gates allowed on top of either, since a ratio says little of a small design.
const SLACK_GATES: usize = 20;
/// The proof of another start may take this many propagations for each step that building it could.
const PROOF_PER_STEP: u64 = 12;

/// How much of everything an effort level does.
struct Plan {
    cover: CoverParams,
    /// A larger design is divided into regions. No cut crosses their borders, which costs most where many gates
    /// share small functions of the inputs, as in a table.
    whole_gates: usize,
    /// Steps of decision-diagram work and of extraction, per gate of the source.
    budget: usize,
    sifts: &'static [Weight],
    /// Steps of annealing for every start, and then for the best.
    trial_steps: usize,
    steps: usize,
    /// A small design gets more steps, until they amount to this many gates.
    spare_gates: usize,
    /// Annealing ends after this many steps in a row that gain nothing.
    patience: usize,
    /// How much dearer, in switches, an early step may make one part of the cover.
    temperature: u32,
}

impl Plan {
    /// Steps of annealing for the best cover. Below 200 gates, a step's fixed costs outweigh its size.
    fn steps_for(&self, logic: &Logic) -> usize {
        self.steps + self.spare_gates / logic.gates().len().max(200)
    }

    fn new(effort: Effort) -> Plan {
        let cover = CoverParams { cut_size: 8, breadth: 3, rounds: 2, window: 0 };
        let low = Plan {
            cover,
            whole_gates: REGION_GATES,
            budget: 0,
            sifts: &[],
            trial_steps: 0,
            steps: 0,
            spare_gates: 0,
            patience: 0,
            temperature: 0,
        };
        match effort {
            Effort::Low => Plan { cover: CoverParams { breadth: 4, rounds: 3, ..cover }, ..low },
            Effort::Default => Plan {
                cover: CoverParams { window: 10, ..cover },
                whole_gates: 4 * REGION_GATES,
                budget: 60,
                sifts: &[Weight::Vertices],
                trial_steps: 1,
                steps: 4,
                spare_gates: 3000,
                patience: 3,
                ..low
            },
            Effort::High => Plan {
                cover: CoverParams { breadth: 4, window: 12, ..cover },
                whole_gates: 4 * REGION_GATES,
                budget: 1000,
                sifts: &[Weight::Vertices, Weight::Switching],
                trial_steps: 6,
                steps: 40,
                spare_gates: 60_000,
                patience: 60,
                temperature: 2,
            },
        }
    }
}

pub struct Search<'a> {
    plan: Plan,
    pub pricers: &'a Pricers,
    pub deadline: &'a Deadline,
}

impl<'a> Search<'a> {
    pub fn new(effort: Effort, pricers: &'a Pricers, deadline: &'a Deadline) -> Search<'a> {
        Search { plan: Plan::new(effort), pricers, deadline }
    }

    /// Offers the ledger a cover of each starting structure, and then an annealed form of the best.
    pub fn run(&self, ledger: &mut Ledger) -> Result<(), MapError> {
        let (logic, plan, deadline) = (ledger.source().pruned(), &self.plan, self.deadline);
        let budget = if logic.gates().len() > MAX_RESTRUCTURED_GATES {
            0
        } else {
            plan.budget * logic.gates().len().clamp(BUDGETED_GATES.0, BUDGETED_GATES.1)
        };
        let mut others: Vec<(&'static str, Option<Logic>)> = Vec::new();
        for &weight in plan.sifts.iter().take_while(|_| budget > 0 && deadline.has_time()) {
            others.push(("collapse", collapse(&logic, weight, budget)));
        }
        if budget > 0 && deadline.has_time() {
            others.push(("extract", extract(&logic, (10 * budget).min(MAX_EXTRACTION_STEPS))));
        }
        if budget > 0 && deadline.has_time() {
            others.extend(reduce(&logic).map(|reduced| ("reduce", Some(reduced))));
            others.extend(share_chains(&logic).map(|shared| ("chains", Some(shared))));
        }
        let smallest = others
            .iter()
            .flat_map(|(_, other)| other)
            .chain([&logic])
            .map(|logic| logic.gates().len())
            .min()
            .unwrap_or(0);
        let is_within = |logic: &Logic, percent: usize| {
            100 * logic.gates().len() <= percent * smallest + 100 * SLACK_GATES
        };
        let (given, tried): (Priced, Vec<Option<Priced>>) = rayon::join(
            || {
                self.optimise(
                    &logic,
                    if is_within(&logic, ANNEALED_PERCENT) { plan.trial_steps } else { 0 },
                    0,
                )
            },
            || {
                let promising = others.par_iter().map(|(_, other)| {
                    other.as_ref().filter(|other| is_within(other, COVERED_PERCENT) && deadline.has_time())
                });
                promising.map(|other| Some(self.optimise(other?, plan.trial_steps, 0))).collect()
            },
        );
        ledger.open("cover");
        ledger.start(given)?;
        // These starts have forgotten the source's structure. What is hard for plain SAT is hard for the user's
        // equivalence checker too.
        let plain_sat = Proof::Source(ProofBudget {
            propagations: PROOF_PER_STEP * budget as u64,
            beyond_sat: false,
            sat_checkable: true,
        });
        for ((pass, other), rival) in others.iter().zip(tried) {
            ledger.open(pass);
            match rival {
                Some(rival) => _ = ledger.judge(self.combine(ledger.best().clone(), rival), plain_sat),
                None if other.is_some() && !deadline.was_cut_short() => {
                    ledger.refuse(Refusal::TooManyGates, 0)
                }
                None => ledger.cut_short(),
            }
        }
        if plan.steps > 0 && deadline.has_time() {
            ledger.open("restructure");
            ledger.judge(self.refine(ledger.best()), Proof::Later);
            if deadline.was_cut_short() {
                ledger.cut_short();
            }
        }
        Ok(())
    }

    /// Anneals the best cover again under a new cost, as the step `name`. It is not divided into regions, since
    /// a price may depend on the whole design.
    pub fn anneal_whole(&self, name: &'static str, ledger: &mut Ledger) {
        ledger.open(name);
        let pricer = &mut self.pricers.lend(ledger.source().input_count());
        let start = self.price(ledger.best().cover.tidy(pricer));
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

    /// Covers `logic` and anneals the cover, region by region.
    pub fn optimise(&self, logic: &Logic, steps: usize, seed: u64) -> Priced {
        // The buffers of a pipeline tie distant gates together, so it is covered whole.
        if self.pricers.objective().pipelined || logic.gates().len() <= self.plan.whole_gates {
            self.deadline.plan(steps);
            return self.optimise_region(logic, logic.input_count(), steps, seed);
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
        let first = self.price(cover(logic, &[], &self.plan.cover, pricer).cover.tidy(pricer));
        anneal(first, steps, &self.plan, self.deadline, &mut Rng::with_seed(seed), pricer)
    }

    /// The best of two covers and of their mixture, output by output.
    pub fn combine(&self, ours: Priced, theirs: Priced) -> Priced {
        let [left, right] = [&ours, &theirs]
            .map(|priced| IncrementalCost::new(priced.cover.clone(), self.pricers.objective()));
        let pricer = &mut self.pricers.lend(ours.cover.input_count);
        let mixed = self.price(crossover(
            &left,
            &right,
            &vec![None; ours.cover.blocks.len()],
            0,
            &mut Rng::with_seed(0),
            pricer,
        ));
        [ours, theirs, mixed].into_iter().min_by_key(|priced| priced.cost).expect("there are three")
    }

    pub fn refine(&self, start: &Priced) -> Priced {
        let mut random = Rng::with_seed(1);
        let logic = unmap(&start.cover, &mut random).logic;
        let steps = self.plan.steps_for(&logic);
        if logic.gates().len() > self.plan.whole_gates && !self.pricers.objective().pipelined {
            return self.optimise(&logic, steps, 1);
        }
        self.deadline.plan(steps);
        anneal(
            start.clone(),
            steps,
            &self.plan,
            self.deadline,
            &mut random,
            &mut self.pricers.lend(logic.input_count()),
        )
    }
}
