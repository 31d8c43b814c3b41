//! Choosing a cut for every node: area flow first, then exact-area recovery on the true objective.
//!
//! Area flow sees the whole cone but guesses at sharing; exact area knows the sharing but moves one node at a time.
//! The order is that of Mishchenko, Chatterjee and Brayton, "Improvements to Technology Mapping for LUT-Based
//! FPGAs" (FPGA 2006).

use renesis_net::Logic;

use super::cuts::{Cuts, Merit};
use super::rewire::rewire;
use super::{Block, Cover, IncrementalCost, Leaves, LitExt, NodeId, Pricer, UNBUILDABLE};
use crate::cost::{Objective, SWITCH};

/// The price of each level past a deadline. Depth costs a pipeline so many buffers that it comes first.
const LATENESS: f32 = 3000.0 * SWITCH as f32;
/// Lateness counts from no further below a node's fanins than this, or it would round the rest of a merit away.
const MAX_LATE_LEVELS: u32 = 32;
/// The most that the cone of a shared node counts for. Shares are estimates and can add up to more than one, so
/// where paths reconverge an unbounded flow grows exponentially: it drowns prices and lateness, then overflows.
const MAX_SHARED_FLOW: f32 = 1000.0 * SWITCH as f32;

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

/// A cover with one block per node of `logic`. `expected` may give the readers that an earlier cover had.
pub fn cover(logic: &Logic, expected: &[u32], params: &CoverParams, pricer: &mut Pricer) -> IncrementalCost {
    cuts_and_cover(logic, expected, params, pricer).1
}

/// As [`cover`], with the cuts of the last round.
pub fn cuts_and_cover(
    logic: &Logic,
    expected: &[u32],
    params: &CoverParams,
    pricer: &mut Pricer,
) -> (Cuts, IncrementalCost) {
    pricer.observe(logic);
    let objective = pricer.objective();
    let mut flow = Flow::new(logic, expected, objective);
    let mut chosen = Cover::new(logic.input_count());
    chosen.blocks.resize(logic.nodes().len(), Block::default());
    let mut rounds_left = params.rounds;
    loop {
        let mut cuts =
            Cuts::new(logic.gates().start, params.cut_size.min(pricer.max_leaves()), params.breadth);
        for node in chosen.gates() {
            cuts.push(logic.nodes()[node], &[chosen.blocks[node]], &flow.at(node), pricer);
            chosen.blocks[node] = flow.choose(node, cuts.of(node));
        }
        chosen.outputs = logic.outputs().iter().map(|&lit| cuts.resolve(lit)).collect();
        // Choosing again among the same cuts is cheap, and lets the guessed readers approach the real ones.
        for _ in 0..2 {
            flow.learn(&chosen);
            for node in chosen.gates() {
                chosen.blocks[node] = flow.choose(node, cuts.of(node));
            }
        }
        let mut costed = IncrementalCost::new(chosen, objective);
        recover(&mut costed, &cuts);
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
fn recover(costed: &mut IncrementalCost, cuts: &Cuts) {
    for node in costed.cover.gates() {
        let trials = cuts
            .of(node)
            .iter()
            .filter(|block| block.price < UNBUILDABLE)
            .filter_map(|block| Some((costed.trial(node, block)?, block)));
        match trials.min_by_key(|&(change, _)| change) {
            Some((_, block)) => costed.replace(node, *block),
            None if costed.references(node) == 0 => costed.replace(node, costed.cover.blocks[node]),
            None => {}
        }
    }
}

/// Area flow: the cost of each node's cone, with every shared node divided among its readers.
struct Flow<'a> {
    logic: &'a Logic,
    objective: Objective,
    nodes: Vec<NodeFlow>,
}

#[derive(Clone, Copy)]
struct NodeFlow {
    /// The reciprocal of the expected number of readers.
    share: f32,
    /// What each reader pays for the cone.
    due: f32,
    /// The most that the cone counts for.
    ceiling: f32,
    level: u32,
    /// The last level at which the present cover can use the node; 0 if it is unused.
    deadline: u32,
}

struct FlowAt<'a> {
    flow: &'a Flow<'a>,
    deadline: u32,
}

impl Merit for FlowAt<'_> {
    #[inline]
    fn of(&self, leaves: &Leaves, price: u32) -> f32 {
        let (cost, level) = self.flow.through(leaves, price);
        cost + LATENESS * level.saturating_sub(self.deadline) as f32
    }
}

impl<'a> Flow<'a> {
    fn new(logic: &'a Logic, expected: &[u32], objective: Objective) -> Flow<'a> {
        // Many readers in the logic end up inside one gate, so their count is damped.
        let fresh = |(node, count): (usize, u32)| {
            let readers = expected.get(node).map_or((count as f32).sqrt(), |&known| known as f32);
            let ceiling = if count > 1 { MAX_SHARED_FLOW } else { f32::INFINITY };
            NodeFlow { share: 1.0 / readers.max(1.0), due: 0.0, ceiling, level: 0, deadline: 0 }
        };
        Flow { logic, objective, nodes: logic.reader_counts().into_iter().enumerate().map(fresh).collect() }
    }

    fn at(&self, node: NodeId) -> FlowAt<'_> {
        let fanins = self.logic.nodes()[node].fanins().into_iter().flatten();
        let ready = fanins.map(|lit| self.nodes[lit.id()].level).max().unwrap_or(0);
        FlowAt { flow: self, deadline: self.nodes[node].deadline.max(ready.saturating_sub(MAX_LATE_LEVELS)) }
    }

    /// The flow through a gate on `leaves`, and its level in a pipeline.
    #[inline]
    fn through(&self, leaves: &Leaves, price: u32) -> (f32, u32) {
        let inherited = leaves.iter().map(|&leaf| self.nodes[leaf].due).sum::<f32>();
        if !self.objective.pipelined {
            return (inherited + (price + self.objective.gate) as f32, 0);
        }
        let flows = || leaves.iter().map(|&leaf| &self.nodes[leaf]);
        let ready = flows().map(|leaf| leaf.level).max().unwrap_or(0);
        let buffers = flows().map(|leaf| (ready - leaf.level) as f32 * leaf.share).sum::<f32>();
        let switches = if ready == 0 { self.objective.at_first_level(price) } else { price };
        (
            inherited + (switches + self.objective.gate) as f32 + buffers * self.objective.buffer() as f32,
            ready + 1,
        )
    }

    fn choose(&mut self, node: NodeId, cuts: &[Block]) -> Block {
        let merit = self.at(node);
        let best = cuts
            .iter()
            .filter(|cut| cut.price < UNBUILDABLE)
            .min_by_key(|cut| merit.of(&cut.leaves, cut.price).to_bits())
            .expect("a gate has a cut");
        let (cost, level) = self.through(&best.leaves, best.price);
        let flow = &mut self.nodes[node];
        (flow.due, flow.level) = (cost.min(flow.ceiling) * flow.share, level);
        if best.is_wire() {
            // The readers of a wire read the node that it copies, which is thereby shared.
            let ceiling = flow.ceiling;
            let copied = &mut self.nodes[best.wire().id()];
            copied.due = copied.due.min(ceiling * copied.share);
        }
        *best
    }

    /// Moves the expected readers toward those of `cover`, and takes its deadlines.
    fn learn(&mut self, cover: &Cover) {
        let used = cover.used_gates();
        let mut readers = vec![0u32; self.nodes.len()];
        let reads = used.iter().flat_map(|&gate| cover.blocks[gate].leaves.nodes());
        reads.chain(cover.outputs.iter().map(|lit| lit.id())).for_each(|node| readers[node] += 1);
        for (flow, count) in self.nodes.iter_mut().zip(readers) {
            // A third of the old guess stays, or the choices would swing between two covers.
            flow.share = 1.0 / ((1.0 / flow.share + 2.0 * count as f32) / 3.0).max(1.0);
            flow.deadline = if count == 0 { 0 } else { u32::MAX };
        }
        if !self.objective.pipelined {
            return;
        }
        let end = cover.outputs.iter().map(|lit| self.nodes[lit.id()].level).max().unwrap_or(0);
        cover.outputs.iter().for_each(|lit| self.nodes[lit.id()].deadline = end);
        for &gate in used.iter().rev() {
            for leaf in cover.blocks[gate].leaves.nodes() {
                self.nodes[leaf].deadline =
                    self.nodes[leaf].deadline.min(self.nodes[gate].deadline.saturating_sub(1));
            }
        }
    }
}
