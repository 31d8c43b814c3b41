//! SAT sweeping (Kuehlmann, 2004): each mapped gate is merged with the source node that it equals, so that every later
//! question is again a local one. Simulation proposes the pairs, and counterexamples refine it.
//!
//! The sweep goes in rounds of rising effort, each over what the open outputs still depend on.

mod candidates;
mod classes;
mod pass;
mod rounds;
mod workers;

use renesis_net::Lit;

use self::rounds::{Effort, Round};
use self::workers::Workers;
use crate::budget::{Methods, ProofBudget};
use crate::compare::{Answer, Limits};
use crate::merged::{Failure, Merged};
use crate::miter::{Difference, Miter, Side, fanins};
use crate::patterns::Patterns;

/// The outputs that are asked about at once. They share what is left of the budget.
const OUTPUTS_PER_BATCH: usize = 16;
/// A question that takes no more conflicts than this is left to SAT alone.
const EASY_CONFLICTS: u64 = 100;

/// Two signals of the miter that must be equal, and the number by which the caller knows them.
type Question = (usize, [Lit; 2]);

pub struct Sweeper {
    patterns: Patterns,
    /// Counterexamples that are not simulated yet, and the work that they took.
    witnesses: Vec<Vec<Lit>>,
    refuting_work: u64,
    merged: Merged,
    /// By node of the miter: its signal in `merged`, and an earlier signal of the miter that it was proved to equal.
    images: Vec<Lit>,
    partners: Vec<Option<Lit>>,
    /// The last round in which the source was swept.
    source_round: Option<usize>,
    /// What the merges of mapped gates may rest on. The source is swept by SAT alone.
    methods: Methods,
    propagations_left: u64,
    workers: Workers,
}

impl Sweeper {
    pub fn new(miter: &mut Miter) -> Sweeper {
        let images: Vec<Lit> = (0..miter.gates(Side::Source).end).map(|node| Lit::new(node, false)).collect();
        Sweeper {
            patterns: Patterns::new(miter),
            witnesses: Vec::new(),
            refuting_work: 0,
            merged: Merged::new(miter.input_count()),
            partners: vec![None; images.len()],
            images,
            source_round: None,
            methods: Methods::Sat,
            propagations_left: 0,
            workers: Workers::default(),
        }
    }

    /// Takes on a new mapped side, and removes from `open` what `budget` lets it prove.
    pub fn settle(
        &mut self,
        miter: &mut Miter,
        open: &mut Vec<Question>,
        budget: ProofBudget,
    ) -> Result<(), Difference> {
        self.patterns.catch_up(miter);
        self.check_patterns(miter, open)?;
        self.begin(miter, budget);
        for number in 1.. {
            if let Some(round) = Round::of_source(number).filter(|_| self.source_round < Some(number)) {
                self.sweep_source(miter, round);
            }
            let round = Round::of_mapped(number);
            self.pass(miter, Side::Mapped, round, &self.needed(miter, open));
            self.check_patterns(miter, open)?;
            self.ask_outputs(miter, open, round)?;
            if open.is_empty() || self.propagations_left == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Drops what belongs to the last mapped side, and the merges that the new budget would not have allowed.
    fn begin(&mut self, miter: &mut Miter, budget: ProofBudget) {
        self.partners.truncate(miter.gates(Side::Source).end);
        self.partners.resize(miter.nodes().len(), None);
        self.images.resize(miter.nodes().len(), Lit::FALSE);
        self.merged.forget_open();
        if budget.methods() < self.methods && self.source_round.is_some() {
            self.propagations_left = 0;
            self.sweep_source(miter, Round::of_source(1).expect("the first round builds the source"));
        }
        (self.methods, self.propagations_left) = (budget.methods(), budget.propagations);
    }

    /// Builds the merged network anew, from a source that has lost more of its repeated logic. A mapper drops that
    /// too, and otherwise each question about its readers would have to show again why it repeats.
    fn sweep_source(&mut self, miter: &mut Miter, round: Round) {
        self.merged = Merged::new(miter.input_count());
        self.pass(miter, Side::Source, round, &vec![true; miter.gates(Side::Source).end]);
        if self.propagations_left > 0 || self.source_round.is_none() {
            self.source_round = self.source_round.max(Some(round.number));
        }
    }

    /// By node, whether an open question depends on it other than through a gate that has a partner.
    fn needed(&self, miter: &Miter, open: &[Question]) -> Vec<bool> {
        let mut is_needed = vec![false; miter.nodes().len()];
        open.iter().for_each(|(_, pair)| is_needed[pair[0].node()] = true);
        for node in miter.gates(Side::Mapped).rev() {
            if is_needed[node] {
                let read = fanins(miter.nodes()[node]).into_iter().chain(self.partners[node]);
                read.for_each(|lit| is_needed[lit.node()] = true);
            }
        }
        is_needed
    }

    /// Fails if a vector has told the two signals of a question apart.
    fn check_patterns(&self, miter: &mut Miter, open: &[Question]) -> Result<(), Difference> {
        let differs = |&(_, [left, right]): &Question| self.patterns.alike(left, right.node()) != Some(right);
        let wrong: Vec<Question> = open.iter().copied().filter(differs).collect();
        miter.find_difference(&wrong, self.patterns.blocks().iter())
    }

    /// Outputs that stay open use up the round's credit. They often share one gate that the next round can merge.
    fn ask_outputs(
        &mut self,
        miter: &Miter,
        open: &mut Vec<Question>,
        round: Round,
    ) -> Result<(), Difference> {
        let (mut waiting, mut credit) = (open.iter(), round.credit(miter.gates(Side::Mapped).len()));
        while credit > 0 {
            let pairs = waiting.by_ref().map(|&(question, pair)| (question, pair.map(|lit| self.image(lit))));
            let batch: Vec<Question> =
                pairs.filter(|(_, pair)| pair[0] != pair[1]).take(OUTPUTS_PER_BATCH).collect();
            let mut limits = self.limits(round.outputs(), batch.len());
            if batch.is_empty() || limits.near_conflicts == 0 {
                break;
            }
            limits.propagations = limits.propagations.min(credit.div_ceil(batch.len() as u64));
            let answers = self
                .workers
                .answer(&batch, |worker, &(_, pair)| worker.comparer.compare(&self.merged, pair, limits));
            for ((question, pair), (answer, work)) in batch.into_iter().zip(answers) {
                if let Answer::Differ(witness) = answer {
                    let mut vector = vec![false; miter.input_count()];
                    witness.iter().for_each(|lit| vector[lit.node() - 1] = !lit.is_complemented());
                    return Err(Difference { question, vector });
                }
                self.spend(work);
                credit = credit.saturating_sub(if answer == Answer::Open { work } else { 0 });
                self.record(pair, answer, work, round);
            }
        }
        // The next round begins with those that were not reached.
        let unasked = waiting.len();
        open.rotate_right(unasked);
        open.retain(|&(_, [left, right])| self.image(left) != self.image(right));
        Ok(())
    }

    /// What each of `questions` may take.
    fn limits(&self, effort: Effort, questions: usize) -> Limits {
        let Effort { near_conflicts, far_conflicts, diagram_steps } = effort;
        Limits {
            near_conflicts: if self.propagations_left == 0 { 0 } else { near_conflicts },
            far_conflicts,
            first_pause: EASY_CONFLICTS,
            diagram_steps,
            propagations: self.propagations_left.div_ceil(questions.max(1) as u64),
            methods: self.methods,
        }
    }

    fn record(&mut self, pair: [Lit; 2], answer: Answer, work: u64, round: Round) {
        match answer {
            Answer::Equal => self.merged.merge(pair),
            Answer::Differ(witness) => {
                self.merged.note(pair, Failure::Differ);
                self.witnesses.push(witness);
                self.refuting_work += work;
            }
            Answer::Open => self.merged.note(pair, Failure::Open(round.number)),
            Answer::BeyondSat => self.propagations_left = 0,
        }
    }

    fn is_worth_asking(&self, pair: [Lit; 2], round: Round) -> bool {
        self.merged
            .failure(pair)
            .is_none_or(|failure| matches!(failure, Failure::Open(last) if last < round.number))
    }

    fn image(&self, lit: Lit) -> Lit {
        self.merged.resolve(lit.translate(&self.images))
    }

    fn spend(&mut self, work: u64) {
        self.propagations_left = self.propagations_left.saturating_sub(work);
    }
}

#[cfg(test)]
mod tests;
