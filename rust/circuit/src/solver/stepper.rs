//! Takes all blocks through one time step, each at its own pace.
//!
//! A block whose clock moves is solved in every step. One whose inputs or readers alone move has no ramp of its
//! own to follow, and is solved in every few. The rest sleep.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::block::{Block, Motion, Workspace};
use super::board::{Board, Flags};
use super::netlist::{Netlist, Source};

/// Fewer blocks than this are solved sooner than they are handed to another thread.
const BLOCKS_PER_TASK: usize = 24;

/// Which blocks a step takes. Each takes those of the one before it too.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Reach {
    Awake,
    Stirred,
    /// The sleeping ones take one long step, in which their floating nodes leak.
    All,
}

pub struct Stepper<'a> {
    pub board: Board<'a>,
    pub blocks: Vec<Block>,
    pub has_latches: bool,
    wave_ends: Vec<usize>,
    room: Workspace,
    time_s: f64,
    /// When the stirred blocks were last solved.
    stirred_s: f64,
}

impl<'a> Stepper<'a> {
    pub fn new(board: Board<'a>, mut blocks: Vec<Block>, wave_ends: Vec<usize>) -> Stepper<'a> {
        let mut room = Workspace::default();
        blocks.iter_mut().for_each(|block| block.start(&board, &mut room));
        blocks.iter_mut().for_each(|block| block.count_readers(&board));
        let has_latches = blocks.iter().any(Block::has_latch);
        Stepper { board, blocks, has_latches, wave_ends, room, time_s: 0.0, stirred_s: 0.0 }
    }

    pub fn is_asleep(&self) -> bool {
        !self.board.flags.iter().any(|flags| flags.are_within(Reach::Stirred))
    }

    /// Counts what the junctions have leaked in the last `span_s`, as the mean of its two ends.
    pub fn leak(&mut self, span_s: f64) {
        self.blocks.iter_mut().for_each(|block| block.leak(&self.board, span_s));
    }

    /// Unless a source has just turned, `is_smooth` lets a block guess that it goes on as it went.
    pub fn step(&mut self, to_s: f64, reach: Reach, is_smooth: bool) {
        let (board, from_s, stirred_s) = (&self.board, self.time_s, self.stirred_s);
        let advance = |room: &mut Workspace, (block, flags): (&mut Block, &Flags)| {
            if !flags.are_within(reach) {
                return;
            }
            // Until its surroundings began to move, it slept.
            let is_disturbed = flags.are_within(Reach::Stirred);
            if is_disturbed {
                block.sleep_until(if flags.stirred.load(Relaxed) { stirred_s } else { from_s });
            }
            let motion = block.advance(board, room, to_s, is_smooth && is_disturbed);
            flags.awake.store(is_disturbed && motion == Motion::Fast, Relaxed);
            flags.stirred.store(is_disturbed && motion == Motion::Slow, Relaxed);
        };
        let mut start = 0;
        for &end in &self.wave_ends {
            let (blocks, flags) = (&mut self.blocks[start..end], &board.flags[start..end]);
            let busy = flags.iter().filter(|flags| flags.are_within(reach)).count();
            if busy >= 2 * BLOCKS_PER_TASK && rayon::current_num_threads() > 1 {
                let tasks =
                    blocks.par_iter_mut().zip(flags).with_min_len(BLOCKS_PER_TASK * flags.len() / busy);
                tasks.for_each_init(Workspace::default, advance);
            } else if busy > 0 {
                blocks.iter_mut().zip(flags).for_each(|pair| advance(&mut self.room, pair));
            }
            start = end;
        }
        self.time_s = to_s;
        self.stirred_s = if reach > Reach::Awake { to_s } else { stirred_s };
    }
}

impl Flags {
    fn are_within(&self, reach: Reach) -> bool {
        reach == Reach::All
            || self.awake.load(Relaxed)
            || reach == Reach::Stirred && self.stirred.load(Relaxed)
    }
}

/// The charge that has left each source, whatever came back.
pub struct ChargeMeter {
    held_fc: Vec<f64>,
    pub given_fc: Vec<f64>,
}

impl ChargeMeter {
    pub fn new(sources: usize) -> ChargeMeter {
        ChargeMeter { held_fc: vec![0.0; sources], given_fc: vec![0.0; sources] }
    }

    pub fn read(&mut self, netlist: &Netlist, board: &Board) {
        for ((source, before_fc), given_fc) in
            netlist.sources.iter().zip(&mut self.held_fc).zip(&mut self.given_fc)
        {
            let now_fc = held_fc(netlist, board, source);
            *given_fc += (now_fc - std::mem::replace(before_fc, now_fc)).max(0.0);
        }
    }
}

pub fn held_fc(netlist: &Netlist, board: &Board, source: &Source) -> f64 {
    let ((offset_fc, ff), node) = (board.load_on(source.node), source.node as usize);
    offset_fc + (ff + netlist.nodes[node].to_ground_ff) * board.volts[node].get()
}
