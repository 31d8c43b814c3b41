//! The estimate by which cuts are ranked and first chosen, and in a pipeline the deadlines that they must meet.

use renesis_net::Logic;

use super::cuts::{Cuts, Merit};
use super::{Block, Cover, Frame, Leaves, LitExt, NodeId, Pricer};
use crate::cost::{Objective, SWITCH};

/// The price of each level past a deadline. Depth costs a pipeline so many buffers that it comes first.
const LATENESS: f32 = 3000.0 * SWITCH as f32;
/// Lateness counts from no further below a node's fanins than this, or it would round the rest of a merit away.
const MAX_LATE_LEVELS: u32 = 32;
/// The most that the cone of a shared node counts for. Shares are estimates and can add up to more than one, so
/// where paths reconverge an unbounded flow grows exponentially: it drowns prices and lateness, then overflows.
const MAX_SHARED_FLOW: f32 = 1000.0 * SWITCH as f32;

/// What an earlier cover of the same function suggests. Either list may be empty.
#[derive(Default)]
pub struct Guide {
    /// The readers of each node.
    pub readers: Vec<u32>,
    /// An unpriced gate for each node, or else a wire. It joins the node's cuts as a second structure to choose.
    pub blocks: Vec<Block>,
}

/// Area flow: the cost of each node's cone, with every shared node divided among its readers.
pub struct Flow<'a> {
    logic: &'a Logic,
    frame: Option<&'a Frame>,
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
    /// The last level at which the present cover can use the node; 0 before there is one.
    deadline: u32,
}

pub struct FlowAt<'a> {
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
    pub fn new(logic: &'a Logic, guide: &Guide, objective: Objective, frame: Option<&'a Frame>) -> Flow<'a> {
        // Many readers in the logic end up inside one gate, so their count is damped.
        let fresh = |(node, count): (usize, u32)| {
            let readers = guide.readers.get(node).map_or((count as f32).sqrt(), |&known| known as f32);
            let ceiling = if count > 1 { MAX_SHARED_FLOW } else { f32::INFINITY };
            let level = frame.and_then(|frame| frame.inputs.get(node)).map_or(0, |span| span.born);
            NodeFlow { share: 1.0 / readers.max(1.0), due: 0.0, ceiling, level, deadline: 0 }
        };
        let nodes = logic.reader_counts().into_iter().enumerate().map(fresh).collect();
        Flow { logic, frame, objective, nodes }
    }

    pub fn at(&self, node: NodeId) -> FlowAt<'_> {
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

    pub fn choose(&mut self, node: NodeId, cuts: &mut Cuts, pricer: &mut Pricer) -> Block {
        let merit = self.at(node);
        let best = cuts.best(node, pricer, |cut| Some(merit.of(&cut.leaves, cut.price).to_bits()));
        let best = best.expect("a gate has a cut");
        let (cost, level) = self.through(&best.leaves, best.price);
        let flow = &mut self.nodes[node];
        (flow.due, flow.level) = (cost.min(flow.ceiling) * flow.share, level);
        if best.is_wire() {
            // The readers of a wire read the node that it copies, which is thereby shared.
            let ceiling = flow.ceiling;
            let copied = &mut self.nodes[best.wire().id()];
            copied.due = copied.due.min(ceiling * copied.share);
        }
        best
    }

    /// Moves the expected readers toward those of `cover`, and takes its deadlines.
    pub fn learn(&mut self, cover: &Cover) {
        let used = cover.used_gates();
        let mut readers = vec![0u32; self.nodes.len()];
        let reads = used.iter().flat_map(|&gate| cover.blocks[gate].leaves.nodes());
        reads.chain(cover.outputs.iter().map(|lit| lit.id())).for_each(|node| readers[node] += 1);
        for (flow, count) in self.nodes.iter_mut().zip(readers) {
            // A third of the old guess stays, or the choices would swing between two covers.
            flow.share = 1.0 / ((1.0 / flow.share + 2.0 * count as f32) / 3.0).max(1.0);
            flow.deadline = u32::MAX;
        }
        if !self.objective.pipelined {
            return;
        }
        let taps = cover.taps(self.frame);
        let needed = taps.iter().map(|tap| self.nodes[tap.signal as usize].level + tap.lead);
        let end = self.frame.map_or_else(|| needed.max().unwrap_or(0), |frame| frame.depth);
        for tap in taps {
            let deadline = &mut self.nodes[tap.signal as usize].deadline;
            *deadline = (end - tap.lead).min(*deadline);
        }
        for &gate in used.iter().rev() {
            for leaf in cover.blocks[gate].leaves.nodes() {
                self.nodes[leaf].deadline =
                    self.nodes[leaf].deadline.min(self.nodes[gate].deadline.saturating_sub(1));
            }
        }
        // A node inside a gate would have to come a level before it, to be of use as a gate of its own.
        let mut inside = vec![u32::MAX; self.nodes.len()];
        for node in self.logic.gates().rev() {
            let flow = &mut self.nodes[node];
            let reader = if flow.deadline == u32::MAX { inside[node] } else { flow.deadline };
            if flow.deadline == u32::MAX {
                flow.deadline = reader.saturating_sub(1);
            }
            for fanin in self.logic.nodes()[node].fanins().into_iter().flatten() {
                inside[fanin.node()] = inside[fanin.node()].min(reader);
            }
        }
    }
}
