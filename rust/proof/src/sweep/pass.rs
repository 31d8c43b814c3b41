//! One pass over one side of the miter: level by level, each gate is built on what its fanins were merged with, and
//! compared with the earlier nodes of its class.

use renesis_net::Lit;

use super::Sweeper;
use super::classes::Classes;
use super::rounds::Round;
use super::workers::Worker;
use crate::compare::{Answer, Limits};
use crate::merged::Failure;
use crate::miter::{Miter, Side};
use crate::patterns::WITNESSES_PER_BLOCK;

/// The candidates of a gate whose windows are enumerated, and the members of its class that are looked at.
const MAX_CANDIDATES: usize = 6;
const MAX_MEMBERS: usize = 32;
/// A gate is given up after this many questions, or this many that stayed open.
const MAX_QUESTIONS: usize = 12;
const MAX_OPEN: usize = 2;
/// Once a gate has a partner, this many more candidates are tried briefly.
const MAX_REPEATS: usize = 3;
const REPEAT_CONFLICTS: u64 = 50;
/// The steps that decision diagrams may waste in a pass, and the conflicts for which they wait once they have.
const DIAGRAM_CREDIT: i64 = 200_000;
const LATE_PAUSE: u64 = 6400;
/// Simulating a block takes about one propagation for this many nodes.
const NODES_PER_PROPAGATION: u64 = 8;

/// Some candidates of a gate, as signals of the miter, and what came of comparing it with each of them.
type Attempt = Option<(Vec<Lit>, Answer)>;

pub struct Pass<'a> {
    sweeper: &'a mut Sweeper,
    miter: &'a mut Miter,
    round: Round,
    classes: Classes,
    /// The work that is left for SAT. Every merge earns some, so a pass goes on for as long as it finds enough.
    credit: u64,
    /// The same for decision diagrams. Without any they are tried late, as befits a multiplier.
    diagram_credit: i64,
}

impl Sweeper {
    /// Gives an image to each gate of `side` that `is_needed`.
    pub(super) fn pass(&mut self, miter: &mut Miter, side: Side, round: Round, is_needed: &[bool]) {
        let gates = miter.gates(side);
        let is_asked: Vec<bool> = (0..gates.end)
            .map(|node| {
                gates.contains(&node) && is_needed[node] && (round.inside_gates || miter.is_signal(node))
            })
            .collect();
        let is_member = |&node: &usize| is_asked[node] || node < gates.start && self.stands_for_itself(node);
        let classes =
            Classes::new((0..gates.end).filter(is_member).map(|node| node as u32).collect(), gates.end);
        self.spend(gates.len() as u64 / NODES_PER_PROPAGATION + 1);
        let credit = round.credit(gates.len());
        let mut pass = Pass { sweeper: self, miter, round, classes, credit, diagram_credit: DIAGRAM_CREDIT };
        for level in pass.miter.levels(side) {
            let mut asked = Vec::new();
            for node in level.filter(|&node| is_needed[node]) {
                if pass.build(node, side) && is_asked[node] {
                    asked.push(node);
                }
            }
            asked.chunks(WITNESSES_PER_BLOCK).for_each(|batch| pass.settle(batch.to_vec()));
        }
    }

    /// Whether a node of the source has a gate of its own in the merged network.
    fn stands_for_itself(&self, node: usize) -> bool {
        self.merged.origin(self.images[node].node()).is_some_and(|origin| origin.node() == node)
    }
}

impl Pass<'_> {
    /// Builds the image of a gate, and says whether it still needs a partner.
    fn build(&mut self, node: usize, side: Side) -> bool {
        let Sweeper { merged, images, partners, .. } = &mut *self.sweeper;
        let source_nodes = merged.source_nodes();
        images[node] = merged.add(self.miter.nodes()[node], images, (side == Side::Source).then_some(node));
        if let Some(partner) = partners[node] {
            merged.merge([images[node], partner.translate(images)]);
        }
        merged.resolve(images[node]).node() >= source_nodes
    }

    /// Compares each of `nodes` with its candidates, one at a time. The answers are taken in a fixed order.
    fn settle(&mut self, mut nodes: Vec<usize>) {
        for _ in 0..MAX_QUESTIONS {
            nodes.retain(|&node| {
                self.classes.split(node, &self.sweeper.patterns);
                !self.classes.before(node).is_empty()
            });
            if nodes.is_empty() {
                return;
            }
            let mut limits = self.sweeper.limits(self.round.gates, nodes.len());
            limits.propagations = limits.propagations.min(self.credit / nodes.len().isqrt() as u64);
            if self.credit == 0 {
                limits.near_conflicts = 0;
            }
            if self.diagram_credit < 0 {
                limits.first_pause = LATE_PAUSE;
            }
            let attempts = self.sweeper.workers.answer(&nodes, |worker, &node| {
                worker.comparer.diagram_gain = 0;
                (self.attempt(worker, node, limits), worker.comparer.diagram_gain)
            });
            self.diagram_credit += attempts.iter().map(|((_, gain), _)| gain).sum::<i64>();
            let mut attempts = attempts.into_iter();
            nodes.retain(|&node| {
                attempts.next().is_some_and(|((attempt, _), work)| self.record(node, attempt, work))
            });
            self.learn();
        }
    }

    fn attempt(&self, worker: &mut Worker, node: usize, limits: Limits) -> Attempt {
        let (sweeper, root) = (&*self.sweeper, self.sweeper.image(Lit::new(node, false)));
        let mut candidates = self.candidates(worker, node);
        // A candidate that has been merged away keeps its own logic, which may be the nearer.
        let pair = |candidate: Lit| [root, candidate.translate(&sweeper.images)];
        let count = candidates.len();
        candidates.retain(|&candidate| sweeper.is_worth_asking([root, sweeper.image(candidate)], self.round));
        let mut equals: Vec<Lit> = Vec::new();
        for &other in &candidates {
            let is_new = equals.iter().all(|&equal| sweeper.image(equal) != sweeper.image(other));
            if is_new && worker.comparer.agree_in_window(&sweeper.merged, pair(other)) {
                equals.push(other);
            }
        }
        if !equals.is_empty() {
            return Some((equals, Answer::Equal));
        } else if count - candidates.len() >= MAX_OPEN || limits.near_conflicts == 0 {
            return None;
        }
        // A mapped gate that looks like a constant or like another is seldom so, and seldom needs to be known so.
        let source = 1..self.miter.gates(Side::Source).end;
        let is_promising = |other: &Lit| source.contains(&other.node());
        if !self.round.inside_gates && !candidates.iter().any(is_promising) {
            return None;
        }
        let candidate = *candidates.first()?;
        let answer = worker.comparer.compare(&sweeper.merged, pair(candidate), limits);
        equals.push(candidate);
        // These become merges within the source, which must rest on SAT alone.
        if answer == Answer::Equal && !worker.comparer.has_drawn {
            let limits =
                Limits { near_conflicts: REPEAT_CONFLICTS, far_conflicts: 0, diagram_steps: 0, ..limits };
            for &other in candidates.iter().skip(1).take(MAX_REPEATS) {
                let is_new = equals.iter().all(|&equal| sweeper.image(equal) != sweeper.image(other));
                if is_new && worker.comparer.compare(&sweeper.merged, pair(other), limits) == Answer::Equal {
                    equals.push(other);
                }
            }
        }
        Some((equals, answer))
    }

    /// The earlier signals that `node` may equal, likeliest first.
    fn candidates(&self, worker: &mut Worker, node: usize) -> Vec<Lit> {
        let (sweeper, lit) = (&*self.sweeper, Lit::new(node, false));
        let (merged, root, class) = (&sweeper.merged, sweeper.image(lit), self.classes.before(node));
        let offer = |found: &mut Vec<Lit>, most: usize, other: usize| {
            if let Some(other) = sweeper.patterns.alike(lit, other).filter(|_| found.len() < most)
                && let image = sweeper.image(other)
                && image.node() != root.node()
                && !found.contains(&other)
                && merged.failure([root, image]) != Some(Failure::Differ)
            {
                found.push(other);
            }
        };
        let mut members = Vec::new();
        class.iter().take(MAX_MEMBERS).for_each(|&other| offer(&mut members, MAX_CANDIDATES, other as usize));
        if members.len() < 2 {
            return members;
        }
        let mut found = Vec::new();
        let earlier = |near: usize| merged.origin(near).map(Lit::node).filter(|&origin| origin < node);
        let near = &mut worker.neighbourhood;
        near.downstream(merged, root)
            .filter_map(earlier)
            .for_each(|other| offer(&mut found, usize::MAX, other));
        if found.is_empty() {
            offer(&mut found, MAX_CANDIDATES, 0);
            near.around(merged, root)
                .filter_map(earlier)
                .for_each(|other| offer(&mut found, MAX_CANDIDATES, other));
        }
        members.into_iter().for_each(|other| offer(&mut found, MAX_CANDIDATES, other.node()));
        found
    }

    /// Takes in an answer, and says whether the gate is to be asked about again.
    fn record(&mut self, node: usize, attempt: Attempt, work: u64) -> bool {
        self.sweeper.spend(work);
        self.credit = self.credit.saturating_sub(work);
        let Some((candidates, answer)) = attempt else { return false };
        let candidate = *candidates.iter().min().expect("an answer is about a candidate");
        // Otherwise the gates would follow one copy of repeated logic, and be compared with the other.
        for &repeat in candidates.iter().filter(|&&other| other != candidate) {
            self.sweeper.merged.merge([repeat, candidate].map(|lit| self.sweeper.image(lit)));
            self.sweeper.partners[repeat.node()].get_or_insert(candidate ^ repeat.is_complemented());
        }
        let pair = [Lit::new(node, false), candidate].map(|lit| self.sweeper.image(lit));
        let is_equal = answer == Answer::Equal;
        self.sweeper.record(pair, answer, work, self.round);
        if is_equal {
            self.sweeper.partners[node] = Some(candidate);
            self.credit += self.round.reward + work;
        }
        !is_equal
    }

    /// Simulates the counterexamples, once finding them has cost as much as that will.
    fn learn(&mut self) {
        let sweeper = &mut *self.sweeper;
        let cost = self.miter.nodes().len() as u64 / NODES_PER_PROPAGATION;
        if sweeper.witnesses.len() >= WITNESSES_PER_BLOCK || sweeper.refuting_work > cost {
            sweeper.refuting_work = 0;
            for witnesses in std::mem::take(&mut sweeper.witnesses).chunks(WITNESSES_PER_BLOCK) {
                sweeper.patterns.learn(self.miter, witnesses);
                sweeper.spend(cost);
            }
        }
    }
}
