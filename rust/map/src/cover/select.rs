//! Choosing a cut for every node: area flow first, then exact-area recovery on the true objective.
//!
//! Area flow sees the whole cone but guesses at sharing; exact area knows the sharing but moves one node at a time.
//! The order is that of Mishchenko, Chatterjee and Brayton, "Improvements to Technology Mapping for LUT-Based
//! FPGAs" (FPGA 2006).

use renesis_net::Logic;

use super::cuts::Cuts;
use super::flow::{Flow, Guide};
use super::rewire::rewire;
use super::{Block, Cover, IncrementalCost, Pricer};

#[derive(Clone, Copy, Debug)]
pub struct CoverParams {
    pub cut_size: usize,
    /// A cut is dropped once this many cuts that are no larger rank better.
    pub breadth: usize,
    /// How often cuts are found afresh, each time knowing better which nodes are shared.
    pub rounds: usize,
    /// The leaves of a window for resubstitution on the cover; 0 for none.
    pub window: usize,
}

/// A cover with one block per node of `logic`.
pub fn cover(logic: &Logic, guide: &Guide, params: &CoverParams, pricer: &mut Pricer) -> IncrementalCost {
    select(logic, guide, params, pricer).1
}

/// As [`cover`], with the cuts of the last round.
pub fn cuts_and_cover(
    logic: &Logic,
    guide: &Guide,
    params: &CoverParams,
    pricer: &mut Pricer,
) -> (Cuts, IncrementalCost) {
    let (mut cuts, costed) = select(logic, guide, params, pricer);
    cuts.settle_all(pricer);
    (cuts, costed)
}

fn select(
    logic: &Logic,
    guide: &Guide,
    params: &CoverParams,
    pricer: &mut Pricer,
) -> (Cuts, IncrementalCost) {
    pricer.observe(logic);
    let mut flow = Flow::new(logic, guide, pricer.objective(), pricer.frame);
    let mut chosen = Cover::new(logic.input_count());
    chosen.blocks.resize(logic.nodes().len(), Block::default());
    for (chosen, &block) in chosen.blocks.iter_mut().zip(&guide.blocks) {
        *chosen = pricer.price_again(block).unwrap_or_default();
    }
    let mut rounds_left = params.rounds;
    loop {
        let mut cuts =
            Cuts::new(logic.gates().start, params.cut_size.min(pricer.max_leaves()), params.breadth);
        for node in chosen.gates() {
            cuts.push(logic.nodes()[node], &[chosen.blocks[node]], &flow.at(node), pricer);
            chosen.blocks[node] = flow.choose(node, &mut cuts, pricer);
        }
        chosen.outputs = logic.outputs().iter().map(|&lit| cuts.resolve(lit)).collect();
        // Choosing again among the same cuts is cheap, and lets the guessed readers approach the real ones.
        flow.learn(&chosen);
        for node in chosen.gates() {
            chosen.blocks[node] = flow.choose(node, &mut cuts, pricer);
        }
        let mut costed = pricer.costed(chosen);
        recover(&mut costed, &mut cuts, pricer);
        rounds_left -= 1;
        if rounds_left == 0 {
            if params.window > 0 {
                rewire(logic, &mut costed, params.window, pricer);
            }
            return (cuts, costed);
        }
        chosen = costed.cover;
        flow.learn(&chosen);
    }
}

/// Gives each node in turn the cut that lowers the cost of the whole cover most.
fn recover(costed: &mut IncrementalCost, cuts: &mut Cuts, pricer: &mut Pricer) {
    for node in costed.cover.gates() {
        match cuts.best(node, pricer, |block| costed.trial(node, block)) {
            Some(block) => costed.replace(node, block),
            None if costed.references(node) == 0 => costed.replace(node, costed.cover.blocks[node]),
            None => {}
        }
    }
}
