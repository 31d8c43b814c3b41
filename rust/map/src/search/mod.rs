//! The search for the cheapest cover of a whole design.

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
use crate::cover::{Cover, CoverParams, Pricers, Tally, cover};
use crate::ledger::{Ledger, Priced, Proof, Refusal};
use crate::restructure::{collapse, extract, reduce, share_chains, unmap};
use crate::watch::Watch;
use crate::{Effort, MapError};

/// The gates in one region of a large design.
const REGION_GATES: usize = 5000;
/// Extraction keeps every divisor that it has counted, so this also bounds its memory.
const MAX_EXTRACTION_STEPS: usize = 8_000_000;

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
    heat: u32,
}

impl Plan {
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
            heat: 0,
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
                heat: 2,
            },
        }
    }
}

pub struct Search<'a> {
    plan: Plan,
    pub pricers: &'a Pricers,
    pub watch: &'a Watch,
}

impl<'a> Search<'a> {
    pub fn new(effort: Effort, pricers: &'a Pricers, watch: &'a Watch) -> Search<'a> {
        Search { plan: Plan::new(effort), pricers, watch }
    }

    /// Offers the ledger a cover of each starting structure, and then an annealed form of the best.
    pub fn run(&self, ledger: &mut Ledger) -> Result<(), MapError> {
        let (logic, plan, watch) = (ledger.source.pruned(), &self.plan, self.watch);
        // The other starts look at the whole design at once, so the largest designs go without them.
        let budget = if logic.gates().len() > 100_000 {
            0
        } else {
            plan.budget * logic.gates().len().clamp(500, 30_000)
        };
        let mut others: Vec<(&'static str, Option<Logic>)> = Vec::new();
        for &weight in plan.sifts.iter().take_while(|_| budget > 0 && watch.has_time()) {
            others.push(("collapse", collapse(&logic, weight, budget)));
        }
        if budget > 0 && watch.has_time() {
            others.push(("extract", extract(&logic, (10 * budget).min(MAX_EXTRACTION_STEPS))));
        }
        if budget > 0 && watch.has_time() {
            others.extend(reduce(&logic).map(|reduced| ("reduce", Some(reduced))));
            others.extend(share_chains(&logic).map(|shared| ("chains", Some(shared))));
        }
        // A structure with far more gates than the smallest will not catch up, so it is not annealed or not covered.
        let smallest = others
            .iter()
            .flat_map(|(_, other)| other)
            .chain([&logic])
            .map(|logic| logic.gates().len())
            .min()
            .unwrap_or(0);
        let is_within =
            |logic: &Logic, percent: usize| 100 * logic.gates().len() <= percent * smallest + 2000;
        let (given, tried): (Priced, Vec<Option<Priced>>) = rayon::join(
            || self.optimise(&logic, if is_within(&logic, 150) { plan.trial_steps } else { 0 }, 0),
            || {
                let promising = others.par_iter().map(|(_, other)| {
                    other.as_ref().filter(|other| is_within(other, 200) && watch.has_time())
                });
                promising.map(|other| Some(self.optimise(other?, plan.trial_steps, 0))).collect()
            },
        );
        ledger.open("cover");
        ledger.start(given)?;
        // These starts have forgotten the source's structure. What is hard for plain SAT is hard for the user's
        // equivalence checker too.
        let plain_sat = Proof::Source(ProofBudget {
            propagations: 12 * budget as u64,
            beyond_sat: false,
            sat_checkable: true,
        });
        for ((pass, other), rival) in others.iter().zip(tried) {
            ledger.open(pass);
            match rival {
                Some(rival) => _ = ledger.judge(self.combine(ledger.best().clone(), rival), plain_sat),
                None if other.is_some() && !watch.was_cut_short() => ledger.refuse(Refusal::TooManyGates, 0),
                None => ledger.cut_short(),
            }
        }
        if plan.steps > 0 && watch.has_time() {
            ledger.open("restructure");
            ledger.judge(self.refine(ledger.best()), Proof::Later);
            if watch.was_cut_short() {
                ledger.cut_short();
            }
        }
        Ok(())
    }

    /// Anneals the best cover again, whole, under prices that depend on the signal.
    pub fn follow_activity(&self, ledger: &mut Ledger) {
        ledger.open("activity");
        let pricer = &mut self.pricers.lend(ledger.source.input_count());
        let start = self.price(ledger.best().cover.tidy(pricer));
        let steps = 2 * (self.plan.steps + self.plan.spare_gates / ledger.source.gates().len().max(200));
        self.watch.plan(steps);
        let annealed = anneal(start, steps, &self.plan, self.watch, &mut Rng::with_seed(3), pricer);
        ledger.judge(annealed, Proof::Source(ProofBudget::sat_checkable(ledger.source)));
        if self.watch.was_cut_short() {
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
            self.watch.plan(steps);
            return self.optimise_region(logic, logic.input_count(), steps, seed);
        }
        let regions = divide(logic, REGION_GATES);
        self.watch.plan(steps * regions.len());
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
        anneal(first, steps, &self.plan, self.watch, &mut Rng::with_seed(seed), pricer)
    }

    /// The best of two covers and of their mixture, output by output.
    pub fn combine(&self, ours: Priced, theirs: Priced) -> Priced {
        let [left, right] =
            [&ours, &theirs].map(|priced| Tally::new(priced.cover.clone(), self.pricers.objective()));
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
        let steps = self.plan.steps + self.plan.spare_gates / logic.gates().len().max(200);
        if logic.gates().len() > self.plan.whole_gates && !self.pricers.objective().pipelined {
            return self.optimise(&logic, steps, 1);
        }
        self.watch.plan(steps);
        anneal(
            start.clone(),
            steps,
            &self.plan,
            self.watch,
            &mut random,
            &mut self.pricers.lend(logic.input_count()),
        )
    }
}
