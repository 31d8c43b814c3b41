//! Improving a cover by unmapping it, restructuring the logic, covering that, and keeping the better parts.

use fastrand::Rng;

use super::Plan;
use super::crossover::crossover;
use crate::cover::{CoverParams, Pricer, Tally, cover};
use crate::ledger::Priced;
use crate::objective::SWITCH;
use crate::restructure::{balance, resubstitute, unmap};
use crate::watch::Watch;

/// The best cover met in `steps` steps from `start`.
pub fn anneal(
    start: Priced,
    steps: usize,
    plan: &Plan,
    watch: &Watch,
    random: &mut Rng,
    pricer: &mut Pricer,
) -> Priced {
    let objective = pricer.objective();
    let mut current = Tally::new(start.cover.clone(), objective);
    let mut best = start;
    for step in (0..steps).take_while(|_| watch.step()) {
        let mut draft = unmap(&current.cover, random);
        if random.u8(..4) < 2 {
            draft = draft.then(|logic| balance(logic, objective.pipelined, random));
        }
        for _ in 0..1 {
            if random.u8(..4) < 4 {
                let leaves = random.usize(8..=plan.cover.window);
                draft = draft.then(|logic| resubstitute(logic, leaves, random));
            }
        }
        let mut expected = vec![0; draft.logic.nodes().len()];
        for (node, image) in draft.images.iter().enumerate() {
            image.iter().for_each(|lit| expected[lit.node()] += current.references(node));
        }
        if random.u8(..4) >= 2 {
            expected.clear();
        }
        let rival = cover(&draft.logic, &expected, &CoverParams { rounds: 1, ..plan.cover }, pricer);
        // Early steps may go slightly uphill, to leave a local minimum.
        let slack = (0.0 * SWITCH as f64 * (1.0 - 1.3 * step as f64 / steps as f64).max(0.0)) as i64;
        let mut child =
            Tally::new(crossover(&current, &rival, &draft.images, slack, random, pricer), objective);
        if rival.cost() < child.cost() {
            child = Tally::new(rival.cover.tidy(pricer), objective);
        }
        if child.cost() < best.cost {
            best = Priced { cover: child.cover.clone(), cost: child.cost() };
        }
        if !objective.pipelined || child.cost() <= current.cost() + slack {
            current = child;
        }
    }
    best
}
