//! The built-in transistor-level solver.
//!
//! It is a timing simulator in the line of MOTIS (Chawla, Gummel and Kozak, 1975): devices come from tables,
//! each gate is solved alone once per time step, and gates with quiet surroundings sleep. The heat is summed
//! in the channels, so it is no small difference of the large energies that the clocks lend and get back.
//!
//! `partition` makes the blocks, `block` solves one, `board` is what they share, and `stepper` picks
//! those that need a step. This file keeps the time.

mod block;
mod board;
mod devices;
mod linear;
pub mod netlist;
mod partition;
mod stepper;
#[cfg(test)]
mod tests;
mod transistor;

use std::cell::Cell;
use std::ops::{AddAssign, Range};

use self::board::{Board, Shared};
use self::netlist::{Netlist, Source};
use self::stepper::{ChargeMeter, Reach, Stepper};
pub use devices::{DeviceError, Devices};
pub use linear::eliminate;

/// A block with no ramp of its own to follow takes one step in so many, but at least the second number in a ramp.
const STRIDE: u32 = 5;
const LEAST_STEPS: u32 = 4;
/// A transistor is looked up again once a terminal has moved by this share of the supply. Twice as much saves little.
const BYPASS: f32 = 0.01;
/// Times that differ by less are the same.
const TICK_RESOLUTION: f64 = 1e-6;
/// Sleeping blocks take a step so often, and ever more seldom in a long quiet.
const CATCH_UP_TICKS: f64 = 2.0;
/// The current of a ramp sets in at once. A first step this much shorter keeps it from being averaged with none.
const FIRST_STEP: f64 = 0.2;

/// Femtojoules, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Heat {
    /// In channels that follow a ramp. It falls as the ramps slow down.
    pub ramps_fj: f64,
    /// In channels that close across a voltage: thresholds, trapped charge, and paths from a clock to ground.
    pub abrupt_fj: f64,
    /// In channels that are off.
    pub leakage_fj: f64,
    /// What the charges of devices and wires took and did not give back.
    pub charges_fj: f64,
}

impl Heat {
    pub fn total_fj(&self) -> f64 {
        self.ramps_fj + self.abrupt_fj + self.leakage_fj + self.charges_fj
    }

    pub fn times(self, factor: f64) -> Heat {
        let [ramps_fj, abrupt_fj, leakage_fj, charges_fj] =
            [self.ramps_fj, self.abrupt_fj, self.leakage_fj, self.charges_fj].map(|part| part * factor);
        Heat { ramps_fj, abrupt_fj, leakage_fj, charges_fj }
    }
}

impl AddAssign for Heat {
    fn add_assign(&mut self, other: Heat) {
        self.ramps_fj += other.ramps_fj;
        self.abrupt_fj += other.abrupt_fj;
        self.leakage_fj += other.leakage_fj;
        self.charges_fj += other.charges_fj;
    }
}

/// What to simulate. Times are in ticks.
pub struct Transient<'a> {
    pub netlist: &'a Netlist,
    pub devices: &'a Devices,
    pub supply_v: f64,
    pub tick_s: f64,
    pub steps_per_tick: u32,
    /// When heat and charge are counted. The run ends with it, or with the last look.
    pub metered: Range<f64>,
    /// When the caller wants to see the voltages, in ascending order.
    pub looks: &'a [f64],
}

pub struct Metered {
    /// Of each cell. Cells that are solved as one block have all their heat on the first.
    pub cells: Vec<Heat>,
    /// The charge that left each source, whatever came back.
    pub given_fc: Vec<f64>,
}

/// The circuit at one moment.
pub struct View<'a> {
    board: &'a Board<'a>,
    netlist: &'a Netlist,
    aims: &'a [Aim],
}

/// The tick and the voltage for which a source heads, in place of its next corner.
type Aim = Cell<Option<(f64, f64)>>;

impl View<'_> {
    /// Takes the source at this position straight to `volts` at `tick`, where the caller must look again.
    pub fn steer(&self, source: usize, tick: f64, volts: f64) {
        self.aims[source].set(Some((tick, volts)));
    }

    pub fn volts(&self, node: u32) -> f64 {
        self.board.volts[node as usize].get()
    }

    /// The charge that the source at this position has given so far, less what came back.
    pub fn held_fc(&self, source: usize) -> f64 {
        stepper::held_fc(self.netlist, self.board, &self.netlist.sources[source])
    }
}

impl Transient<'_> {
    /// Calls `look` with the position of each of `looks` when its time has come. Runs on the current rayon pool.
    pub fn run(&self, mut look: impl FnMut(usize, &View)) -> Metered {
        let Netlist { nodes, sources, .. } = self.netlist;
        let parts = partition::partition(self.netlist);
        let board = Board {
            devices: self.devices,
            supply_v: self.supply_v,
            fastest_v: self.supply_v * (1.6 / f64::from(self.steps_per_tick)).max(0.04),
            bypass_v: if self.devices.are_smooth() { BYPASS * self.supply_v as f32 } else { 0.0 },
            volts: nodes.iter().map(|_| Shared::default()).collect(),
            loads: parts.readers.iter().map(|_| Default::default()).collect(),
            flags: parts.blocks.iter().map(|_| Default::default()).collect(),
            is_channel: parts.is_channel,
            owners: parts.owners,
            first_ports: parts.first_ports,
            readers: parts.readers,
        };
        board.volts.iter().zip(nodes).for_each(|(volts, node)| volts.set(node.start_v));
        sources.iter().for_each(|source| board.volts[source.node as usize].set(source.volts(0.0)));
        let mut stepper = Stepper::new(board, parts.blocks, parts.wave_ends);
        let (mut meter, mut heat) = (ChargeMeter::new(sources.len()), Vec::new());
        let mut looks = self.looks.iter().enumerate().peekable();
        let aims: Vec<Aim> = vec![Cell::new(None); sources.len()];
        let (mut from, mut caught_up) = (0.0, 0.0);
        for to in self.marks() {
            self.cross(&mut stepper, from..to, &aims, &mut caught_up, &mut meter);
            stepper.leak((to - from) * self.tick_s);
            if is_same(to, self.metered.start) {
                stepper.blocks.iter_mut().for_each(|block| block.heat = Heat::default());
                meter.read(self.netlist, &stepper.board);
                meter.given_fc.fill(0.0);
            } else if is_same(to, self.metered.end) {
                heat = stepper.blocks.iter().map(|block| block.heat).collect();
            }
            while let Some((position, _)) = looks.next_if(|(_, tick)| **tick < to + TICK_RESOLUTION) {
                look(position, &View { board: &stepper.board, netlist: self.netlist, aims: &aims });
            }
            from = to;
        }
        let of_cell = |block: &Option<u32>| {
            block.map_or_else(Heat::default, |block| std::mem::take(&mut heat[block as usize]))
        };
        Metered { cells: parts.cell_blocks.iter().map(of_cell).collect(), given_fc: meter.given_fc }
    }

    /// Every time at which a source turns or someone looks. Between two of them all sources are straight.
    fn marks(&self) -> Vec<f64> {
        let end = self.looks.last().map_or(self.metered.end, |last| last.max(self.metered.end));
        let corners =
            self.netlist.sources.iter().flat_map(|source| source.corners.iter().map(|&(tick, _)| tick));
        let all = corners.chain(self.looks.iter().copied()).chain([self.metered.start, self.metered.end]);
        let mut marks: Vec<f64> = all.filter(|&tick| tick <= end).collect();
        marks.sort_unstable_by(f64::total_cmp);
        marks.dedup_by(|later, earlier| *later - *earlier < TICK_RESOLUTION);
        marks
    }

    /// Steps through a `span` in which every source is straight. `caught_up` is when all blocks last took a step.
    fn cross(
        &self,
        stepper: &mut Stepper,
        span: Range<f64>,
        aims: &[Aim],
        caught_up: &mut f64,
        meter: &mut ChargeMeter,
    ) {
        let length = span.end - span.start;
        if length < TICK_RESOLUTION {
            return;
        }
        let ends = |(source, aim): (&Source, &Aim)| match (
            aim.get(),
            stepper.board.volts[source.node as usize].get(),
        ) {
            (Some((tick, volts)), now) => {
                (source.node, now, now + (volts - now) * (length / (tick - span.start).max(length)))
            }
            (None, _) => (source.node, source.volts(span.start), source.volts(span.end)),
        };
        let moving: Vec<(u32, f64, f64)> = self
            .netlist
            .sources
            .iter()
            .zip(aims)
            .map(ends)
            .filter(|(_, from, to)| (from - to).abs() > 1e-9)
            .collect();
        // A sharp edge gets as many steps as a ramp.
        let swing =
            moving.iter().map(|(_, from, to)| (to - from).abs() / self.supply_v).fold(length, f64::max);
        let steps = (swing * f64::from(self.steps_per_tick) - 1e-6).ceil().max(1.0);
        // What a latch leaves on its rails turns on millivolts, which a late word from a reader would spoil.
        let stride =
            if stepper.has_latches { 1 } else { (self.steps_per_tick / LEAST_STEPS).clamp(1, STRIDE) as u64 };
        let is_metered = self.metered.contains(&(span.start + length / 2.0));
        let ends_metering =
            [self.metered.start, self.metered.end].iter().any(|&tick| is_same(tick, span.end));
        // A steered source has no corner here, only the next of many small steps.
        let is_steered = aims.iter().any(|aim| aim.get().is_some());
        let mut step = u64::from(is_steered);
        while step as f64 <= steps {
            let share = (step as f64).max(FIRST_STEP) / steps;
            let (tick, is_last) = (span.start + length * share, step as f64 == steps);
            for &(node, from, to) in &moving {
                stepper.board.drive(node, from + (to - from) * share);
            }
            let patience = |tick: f64| CATCH_UP_TICKS.max((tick - span.start) / 2.0);
            let is_overdue = tick - *caught_up > patience(tick) - TICK_RESOLUTION;
            let reach = if is_last && ends_metering || is_overdue && (is_last || moving.is_empty()) {
                *caught_up = tick;
                Reach::All
            } else if is_last || step % stride == 0 {
                Reach::Stirred
            } else {
                Reach::Awake
            };
            stepper.step(tick * self.tick_s, reach, step > 1);
            if is_metered && reach > Reach::Awake {
                meter.read(self.netlist, &stepper.board);
            }
            step += 1;
            if moving.is_empty() && !is_last && reach > Reach::Awake && stepper.is_asleep() {
                let due = (*caught_up + CATCH_UP_TICKS).max(2.0 * *caught_up - span.start);
                step = step.max(((due - span.start) / length * steps).ceil().min(steps) as u64);
            }
        }
    }
}

fn is_same(tick: f64, other: f64) -> bool {
    (tick - other).abs() < TICK_RESOLUTION
}
