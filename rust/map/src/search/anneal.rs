//! Improving a cover by unmapping it, restructuring the logic, covering that, and keeping the better parts.

use fastrand::Rng;

use super::Plan;
use super::crossover::crossover;
use crate::cost::SWITCH;
use crate::cover::{CoverParams, IncrementalCost, Pricer, cover};
use crate::deadline::Deadline;
use crate::ledger::Priced;
use crate::restructure::{balance, resubstitute, unmap};

/// The best cover met in `steps` steps from `start`.
pub fn anneal(
    start: Priced,
    steps: usize,
    plan: &Plan,
    deadline: &Deadline,
    random: &mut Rng,
    pricer: &mut Pricer,
) -> Priced {
    let objective = pricer.objective();
    let mut current = IncrementalCost::new(start.cover.clone(), objective);
    let (mut best, mut last_gain) = (start, 0);
    for step in 0..steps {
        if step >= last_gain + plan.patience || !deadline.step() {
            deadline.skip(steps - step);
            break;
        }
        let mut draft = unmap(&current.cover, random);
        // Each move is left out one time in four, so that neither always undoes the work of the other.
        if random.u8(..4) < 3 {
            draft = draft.then(|logic| balance(logic, objective.pipelined, random));
        }
        if random.u8(..4) < 3 {
            let leaves = random.usize(6..=plan.cover.window);
            draft = draft.then(|logic| resubstitute(logic, leaves, random));
        }
        // Told the present readers, the cover stays close to the present one and mixes well with it.
        let mut expected = Vec::new();
        if random.bool() {
            expected.resize(draft.logic.nodes().len(), 0);
            for (node, image) in current.cover.nodes().zip(&draft.images) {
                image.iter().for_each(|lit| expected[lit.node()] += current.references(node));
            }
        }
        let rival = cover(&draft.logic, &expected, &CoverParams { rounds: 1, ..plan.cover }, pricer);
        // The temperature falls linearly to 0 at three quarters of the steps, and the rest only descend.
        let slack = i64::from(plan.temperature * SWITCH) * (3 * steps).saturating_sub(4 * step) as i64
            / (3 * steps) as i64;
        let mut child = IncrementalCost::new(
            crossover(&current, &rival, &draft.images, slack, random, pricer),
            objective,
        );
        if rival.cost() < child.cost() {
            child = IncrementalCost::new(rival.cover.tidy(pricer), objective);
        }
        if child.cost() < best.cost {
            last_gain = step + 1;
            best = Priced { cover: child.cover.clone(), cost: child.cost() };
        }
        // Parts are independent but for a pipeline's levels, so only there can a child be worse than was allowed.
        if !objective.pipelined || child.cost() <= current.cost() + slack {
            current = child;
        }
    }
    best
}
