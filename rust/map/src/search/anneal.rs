//! Improving a cover by unmapping it, restructuring the logic, covering that, and keeping the better parts.

use fastrand::Rng;
use renesis_net::Lit;

use super::crossover::Crossover;
use super::plan::{Plan, SMALLEST_STEP};
use crate::cost::SWITCH;
use crate::cover::{Block, Cover, CoverParams, Guide, NodeId, Pricer, cover};
use crate::deadline::Deadline;
use crate::ledger::Priced;
use crate::restructure::{Draft, Reach, Samples, balance, resubstitute, unmap};

/// A step that saves less than one part in so many is fruitless.
pub const FRUITFUL: i64 = 1000;

/// A full search goes on past its steps, to this many times as long, while half as many save one part in so many.
const MAX_OVERTIME: usize = 2;
const WORTH_OVERTIME: i64 = 80;

/// The best cover met in `steps` steps from `start`.
pub fn anneal(
    start: Cover,
    steps: usize,
    plan: &Plan,
    deadline: &Deadline,
    random: &mut Rng,
    pricer: &mut Pricer,
) -> Priced {
    let pipelined = pricer.objective().pipelined;
    let mut samples = None;
    let mut current = pricer.costed(start);
    let (mut best, mut fruitless) = (Priced::of(&current), 0);
    let mut costs: Vec<i64> = Vec::new();
    for step in 0..if steps < plan.steps.max(2) { steps } else { MAX_OVERTIME * steps } {
        costs.push(best.cost);
        let goes_on = if step < steps {
            fruitless < plan.patience && deadline.step()
        } else {
            let earlier = costs[step - steps.div_ceil(2)];
            WORTH_OVERTIME * (earlier - best.cost) > best.cost && deadline.has_time()
        };
        if !goes_on {
            deadline.skip(steps.saturating_sub(step));
            break;
        }
        let mut draft = unmap(&current.cover, random);
        // Each move is left out at times, so that none always undoes the work of another.
        if random.u8(..4) < 3 {
            draft = draft.then(|logic| balance(logic, pipelined, random));
        }
        if random.u8(..4) < 3 {
            let reach = Reach::Window(random.usize(6..=plan.cover.window));
            draft = draft.then(|logic| resubstitute(logic, reach, random));
        }
        if random.bool() {
            let reach = Reach::Whole(samples.get_or_insert_with(|| Samples::new(current.cover.input_count)));
            draft = draft.then(|logic| resubstitute(logic, reach, random));
        }
        let mut guide = Guide::default();
        if random.bool() {
            guide.blocks = surviving_blocks(&draft, &current.cover);
        }
        // Told the present readers, the cover stays close to the present one and mixes well with it.
        if random.bool() {
            guide.readers.resize(draft.logic.nodes().len(), 0);
            for (node, image) in current.cover.nodes().zip(&draft.images) {
                image.iter().for_each(|lit| guide.readers[lit.node()] += current.references(node));
            }
        }
        let rival = cover(&draft.logic, &guide, &CoverParams { rounds: 1, ..plan.cover }, pricer);
        // The temperature falls linearly to 0 at three quarters of the steps, and the rest only descend.
        let slack = i64::from(plan.temperature * SWITCH) * (3 * steps).saturating_sub(4 * step) as i64
            / (3 * steps).max(1) as i64;
        let crossover = Crossover::new(&current, &rival, &draft.images);
        let mixed = crossover.by_shares(slack, random, pricer);
        let mut child = pricer.costed(mixed);
        if rival.cost() < child.cost() {
            let tidy = rival.cover.tidy(pricer);
            child = pricer.costed(tidy);
        }
        if pipelined && child.cost() >= current.cost() {
            let patched = crossover.by_trials(slack, random, pricer);
            child = pricer.costed(patched);
        }
        let is_fruitful = FRUITFUL * (best.cost - child.cost()) >= best.cost.max(1);
        fruitless = if is_fruitful { 0 } else { fruitless + patience_used(draft.logic.gates().len(), plan) };
        if child.cost() < best.cost {
            best = Priced::of(&child);
        }
        // Parts are independent but for a pipeline's levels, so only there can a child be worse than was allowed.
        if !pipelined || child.cost() <= current.cost() + slack {
            current = child;
        }
    }
    best
}

/// One fruitless step says little, so it takes three to end the search, unless a step is very dear.
fn patience_used(gates: usize, plan: &Plan) -> usize {
    if gates > 2 * plan.patience { gates } else { gates.max(SMALLEST_STEP).min(plan.patience.div_ceil(3)) }
}

/// For each node of the draft, the gate of `cover` that it is, if that gate's inputs come before it there.
fn surviving_blocks(draft: &Draft, cover: &Cover) -> Vec<Block> {
    let mut blocks = vec![Block::default(); draft.logic.nodes().len()];
    let images: Vec<Lit> = draft.images.iter().map(|image| image.unwrap_or(Lit::FALSE)).collect();
    for gate in cover.gates() {
        let (block, image) = (&cover.blocks[gate], images[gate]);
        let is_earlier = |leaf: NodeId| draft.images[leaf].is_some_and(|lit| lit.node() < image.node());
        if image.node() > cover.input_count && block.leaves.nodes().all(is_earlier) {
            let renamed = block.renamed(&images);
            blocks[image.node()] = Block { truth: renamed.truth ^ image.is_complemented(), ..renamed };
        }
    }
    blocks
}
