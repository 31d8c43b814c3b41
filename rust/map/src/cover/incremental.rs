//! The exact cost of a cover, kept up to date while single gates are replaced.
//!
//! In a pipeline every gate has a level, and the cost includes the relay buffers that carry each signal
//! to its last reader. A gate may move between its leaves and its readers, but never pushes them.

use super::{Block, Cover, Frame, NodeId};
use crate::clock::Wiring;
use crate::cost::{Objective, SWITCH};

/// A trial that would touch more reads than this is given up, which keeps long chains linear.
const TRIAL_READS: usize = 400;
/// What a part pays for each level by which it would hold up the whole pipeline. It is never worth that.
const OVERRUN: i64 = (1 << 20) * SWITCH as i64;

#[derive(Clone, Copy)]
enum Edit {
    Read { leaf: NodeId, level: u32 },
    Unread { leaf: NodeId, level: u32 },
}

/// A multiset of levels, ascending. Even a signal with thousands of readers has few distinct ones.
#[derive(Clone, Default)]
struct LevelCounts(Vec<(u32, u32)>);

impl LevelCounts {
    fn first(&self) -> Option<u32> {
        self.0.first().map(|&(level, _)| level)
    }

    fn last(&self) -> Option<u32> {
        self.0.last().map(|&(level, _)| level)
    }

    fn add(&mut self, level: u32) {
        match self.0.binary_search_by_key(&level, |&(known, _)| known) {
            Ok(place) => self.0[place].1 += 1,
            Err(place) => self.0.insert(place, (level, 1)),
        }
    }

    fn remove(&mut self, level: u32) {
        let place = self.0.partition_point(|&(known, _)| known < level);
        self.0[place].1 -= 1;
        if self.0[place].1 == 0 {
            self.0.remove(place);
        }
    }
}

#[derive(Clone)]
pub struct IncrementalCost {
    pub cover: Cover,
    objective: Objective,
    /// How many used gates and outputs read each node.
    references: Vec<u32>,
    /// For a pipeline: the level of each node, and those of its readers.
    levels: Vec<u32>,
    reader_levels: Vec<LevelCounts>,
    depth: u32,
    cost: i64,
    edits: Vec<Edit>,
    pending: Vec<(NodeId, u32)>,
}

impl IncrementalCost {
    pub fn new(cover: Cover, objective: Objective) -> IncrementalCost {
        IncrementalCost::in_frame(cover, objective, None)
    }

    pub fn in_frame(cover: Cover, objective: Objective, frame: Option<&Frame>) -> IncrementalCost {
        let nodes = cover.blocks.len();
        let mut costed = IncrementalCost {
            objective,
            references: vec![0; nodes],
            levels: vec![0; nodes],
            reader_levels: vec![LevelCounts::default(); if objective.pipelined { nodes } else { 0 }],
            depth: 0,
            cost: 0,
            edits: Vec::new(),
            pending: Vec::new(),
            cover,
        };
        let taps = costed.cover.taps(frame);
        if objective.pipelined {
            let read = |gate: NodeId| {
                costed.cover.blocks[gate]
                    .leaves
                    .nodes()
                    .map(move |leaf| (leaf.index() as u32, gate.index() as u32))
            };
            let reads: Vec<(u32, u32)> = costed.cover.used_gates().into_iter().flat_map(read).collect();
            let arrivals: Vec<u32> =
                frame.iter().flat_map(|frame| &frame.inputs).map(|span| span.born).collect();
            let depth = frame.map(|frame| frame.depth);
            let plan =
                Wiring { signals: nodes, reads: &reads, taps: &taps, arrivals: &arrivals, depth }.schedule();
            costed.cost = depth.map_or(0, |depth| OVERRUN * i64::from(plan.end - depth));
            (costed.levels, costed.depth) = (plan.levels, plan.end);
        }
        let end = costed.depth + 1;
        costed.pending.extend(taps.iter().map(|tap| (NodeId::new(tap.signal as usize), end - tap.lead)));
        costed.cascade(true, usize::MAX);
        costed
    }

    pub fn cost(&self) -> i64 {
        self.cost
    }

    pub fn references(&self, node: NodeId) -> u32 {
        self.references[node]
    }

    /// The level at which the outputs of a pipeline leave.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    pub fn level(&self, node: NodeId) -> u32 {
        self.levels[node]
    }

    /// What `node` itself costs: its switches, its latch and the buffers that carry it.
    pub fn share(&self, node: NodeId) -> i64 {
        if self.references[node] == 0 {
            return 0;
        }
        let buffers = if self.objective.pipelined { self.carried_to(node) - self.levels[node] } else { 0 };
        self.gate_cost(&self.cover.blocks[node], self.levels[node])
            + i64::from(buffers) * i64::from(self.objective.buffer())
    }

    /// What replacing the block of `node` would add to the cost; for an unused node, what using it would.
    /// `None` if the block does not fit before the node's readers, or the change reaches too far.
    pub fn trial(&mut self, node: NodeId, block: &Block) -> Option<i64> {
        let (cost, level) = (self.cost, self.levels[node]);
        self.edits.clear();
        let change = self.apply(node, block, TRIAL_READS).map(|()| self.cost - cost);
        self.undo();
        (self.cost, self.levels[node]) = (cost, level);
        change
    }

    /// Makes a change that [`IncrementalCost::trial`] allowed.
    pub fn replace(&mut self, node: NodeId, block: Block) {
        self.edits.clear();
        self.put(node, block, usize::MAX).expect("the trial succeeded");
    }

    /// Replaces and adds several blocks, each after those that it reads, if that lowers the cost. Says whether
    /// it did, or `None` where [`IncrementalCost::trial`] would.
    pub fn patch_if_cheaper(&mut self, blocks: &[(NodeId, Block)]) -> Option<bool> {
        self.patch_within(blocks, -1, 4 * TRIAL_READS)
    }

    /// As [`IncrementalCost::patch_if_cheaper`], if the cost rises by at most `allowance`, within so many `reads`.
    pub fn patch_within(&mut self, blocks: &[(NodeId, Block)], allowance: i64, reads: usize) -> Option<bool> {
        let (cost, nodes) = (self.cost, self.cover.blocks.len());
        self.resize(blocks.iter().map(|&(node, _)| node.index() + 1).fold(nodes, usize::max));
        let saved: Vec<_> =
            blocks.iter().map(|&(node, _)| (node, self.cover.blocks[node], self.levels[node])).collect();
        self.edits.clear();
        let fits = blocks.iter().try_for_each(|&(node, block)| self.put(node, block, reads));
        let is_cheaper = fits.map(|()| self.cost <= cost + allowance);
        if is_cheaper != Some(true) {
            self.undo();
            for (node, block, level) in saved {
                (self.cover.blocks[node], self.levels[node]) = (block, level);
            }
            self.resize(nodes);
            self.cost = cost;
        }
        is_cheaper
    }

    pub fn resize(&mut self, nodes: usize) {
        self.cover.blocks.resize(nodes, Block::default());
        self.references.resize(nodes, 0);
        self.levels.resize(nodes, 0);
        self.reader_levels.resize(if self.objective.pipelined { nodes } else { 0 }, LevelCounts::default());
    }

    fn put(&mut self, node: NodeId, block: Block, limit: usize) -> Option<()> {
        if self.references[node] > 0 {
            self.apply(node, &block, limit)?;
        } else {
            self.levels[node] = self.earliest(&block);
        }
        self.cover.blocks[node] = block;
        Some(())
    }

    fn apply(&mut self, node: NodeId, block: &Block, limit: usize) -> Option<()> {
        let (old, old_level, mut level) = (self.cover.blocks[node], self.levels[node], self.earliest(block));
        let used = self.references[node] > 0;
        let first_read = self.reader_levels.get(node.index()).and_then(LevelCounts::first);
        if first_read.is_some_and(|first| level >= first) {
            return None;
        }
        // The new reads come before the old ones go, so a cone that both blocks use is never walked.
        self.pending.extend(block.leaves.nodes().map(|leaf| (leaf, level)));
        self.cascade(true, limit)?;
        if used {
            self.pending.extend(old.leaves.nodes().map(|leaf| (leaf, old_level)));
            self.cascade(false, limit)?;
            self.cost -= self.gate_cost(&old, old_level);
        }
        if let Some(first_read) = first_read {
            level = self.delay(block, level, first_read - 1);
            self.cost += i64::from(self.objective.buffer()) * (i64::from(old_level) - i64::from(level));
        }
        self.levels[node] = level;
        self.cost += self.gate_cost(block, level);
        Some(())
    }

    /// Moves a gate later for as long as all of its leaves are carried there anyway.
    fn delay(&mut self, block: &Block, level: u32, latest: u32) -> u32 {
        let later = block.leaves.nodes().map(|leaf| self.carried_to(leaf) + 1).fold(latest, u32::min);
        if later <= level {
            return level;
        }
        for leaf in block.leaves.nodes() {
            self.edit(Edit::Read { leaf, level: later });
            self.edit(Edit::Unread { leaf, level });
        }
        later
    }

    fn earliest(&self, block: &Block) -> u32 {
        if self.objective.pipelined {
            1 + block.leaves.nodes().map(|leaf| self.levels[leaf]).max().unwrap_or(0)
        } else {
            0
        }
    }

    /// The last level at which a signal of a pipeline exists.
    pub fn carried_to(&self, node: NodeId) -> u32 {
        self.reader_levels[node].last().map_or(self.levels[node], |last| last - 1)
    }

    fn gate_cost(&self, block: &Block, level: u32) -> i64 {
        if block.is_wire() {
            return 0;
        }
        let switches = if level == 1 { self.objective.at_first_level(block.price) } else { block.price };
        i64::from(switches + self.objective.gate)
    }

    /// Adds or removes the pending reads, and those of every gate that thereby comes into or out of use.
    fn cascade(&mut self, adding: bool, limit: usize) -> Option<()> {
        while let Some((leaf, level)) = self.pending.pop() {
            if self.edits.len() >= limit {
                self.pending.clear();
                return None;
            }
            self.edit(if adding { Edit::Read { leaf, level } } else { Edit::Unread { leaf, level } });
            // Its first reader came, or its last one went.
            if self.references[leaf] == u32::from(adding) && self.cover.is_gate(leaf) {
                let (block, level) = (&self.cover.blocks[leaf], self.levels[leaf]);
                // While the gate was out of use, its leaves may have moved past it.
                if adding && self.objective.pipelined && self.earliest(block) > level {
                    self.pending.clear();
                    return None;
                }
                self.cost += self.gate_cost(block, level) * if adding { 1 } else { -1 };
                self.pending.extend(block.leaves.nodes().map(|inner| (inner, level)));
            }
        }
        Some(())
    }

    fn edit(&mut self, edit: Edit) {
        let (Edit::Read { leaf, .. } | Edit::Unread { leaf, .. }) = edit;
        self.edits.push(edit);
        if self.objective.pipelined {
            let before = self.carried_to(leaf);
            self.record(edit);
            self.cost +=
                i64::from(self.objective.buffer()) * (i64::from(self.carried_to(leaf)) - i64::from(before));
        } else {
            self.record(edit);
        }
    }

    fn record(&mut self, edit: Edit) {
        match edit {
            Edit::Read { leaf, level } => {
                self.references[leaf] += 1;
                if let Some(levels) = self.reader_levels.get_mut(leaf.index()) {
                    levels.add(level);
                }
            }
            Edit::Unread { leaf, level } => {
                self.references[leaf] -= 1;
                if let Some(levels) = self.reader_levels.get_mut(leaf.index()) {
                    levels.remove(level);
                }
            }
        }
    }

    fn undo(&mut self) {
        while let Some(edit) = self.edits.pop() {
            self.record(match edit {
                Edit::Read { leaf, level } => Edit::Unread { leaf, level },
                Edit::Unread { leaf, level } => Edit::Read { leaf, level },
            });
        }
    }
}
