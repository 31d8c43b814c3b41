//! When each level of a network is powered. Level 0 is the inputs, and times are in ticks of one ramp.

use renesis_net::{Clocking, Mapped};

use crate::topology::{Clocks, Holding};
use crate::{Family, Pulse, Topology, Wave};

/// The system clock's edge comes so long before the first level's clock rises, just after that has come to rest.
const SYSTEM_EDGE_LEAD: f64 = 0.85;

pub struct Schedule {
    topology: Topology,
    /// `None` under retractile clocks, which are the same for every topology.
    pipeline: Option<&'static Clocks>,
    levels: u32,
    phases: u32,
    /// Cycles of the power clock for each vector.
    cycles: u32,
    /// The level that counts as 0 in the network that it was made for.
    input_level: u32,
    has_register_cells: bool,
    has_levels: bool,
}

impl Schedule {
    pub fn new(family: &Family, clocking: Clocking, levels: u32) -> Schedule {
        // Without gates, constant outputs still need a clock.
        let (topology, levels) = (family.topology, levels.max(1));
        let pipeline = (clocking != Clocking::Retractile).then(|| topology.clocks());
        let phases = family.phases(clocking, levels);
        Schedule {
            topology,
            pipeline,
            levels,
            phases,
            cycles: 1,
            input_level: 0,
            has_register_cells: false,
            has_levels: false,
        }
    }

    /// That of a dual-rail network, with its registers.
    pub fn of(mapped: &Mapped, family: &Family) -> Schedule {
        let plain = Schedule::new(family, mapped.clocking, mapped.latency_levels());
        let Some(state) = mapped.state() else { return plain };
        Schedule {
            cycles: state.cycles_per_clock,
            input_level: state.input_level,
            has_register_cells: mapped.has_register_cells(),
            has_levels: state.has_levels(),
            ..plain
        }
    }

    /// The width of each bus of control pulses, and of that of the power clocks less those of register cells.
    pub fn phases(&self) -> u32 {
        self.phases
    }

    /// The width of the bus of power clocks.
    pub fn bus_width(&self) -> u32 {
        self.phases + self.register_clocks().len() as u32
    }

    pub fn cycles_per_vector(&self) -> u32 {
        self.cycles
    }

    /// When levels change, at the inputs and in the flip-flops; `None` if all ports are pulses.
    pub fn system_edge(&self) -> Option<f64> {
        self.has_levels.then(|| self.clock_pulse(1).start - SYSTEM_EDGE_LEAD)
    }

    /// When the levels that answer the vector of cycle 0 are read: just before the next edge.
    pub fn level_read(&self) -> f64 {
        self.clock_pulse(1).start - 1.0 + f64::from(self.period())
    }

    /// When a gate on `level` of the network holds its answer to the vector of cycle 0.
    pub fn gate_read(&self, level: u32) -> f64 {
        let stride = self.pipeline.map_or(1, |clocks| clocks.stride);
        self.pulse(level).mid_hold() - f64::from(self.input_level * stride)
    }

    /// Those of the three buffers of a register cell. The first takes the next state while all levels hold it, the second
    /// carries it over the end of the cycle, and the third pulses as an input does.
    pub fn register_clocks(&self) -> Vec<Pulse> {
        let levels = f64::from(self.levels);
        let clocks = || {
            vec![
                Pulse::new(levels + 2.0, 1.0, levels + 2.0),
                Pulse::new(2.0 * levels + 4.0, 1.0, 1.0),
                self.pulse(0),
            ]
        };
        if self.has_register_cells { clocks() } else { Vec::new() }
    }

    pub fn last_level(&self) -> u32 {
        self.levels
    }

    /// Whether all levels share one power clock, and take turns by their enables.
    fn shares_clock(&self) -> bool {
        self.pipeline.is_some_and(|clocks| clocks.shared)
    }

    /// Whether each power clock rises, holds, falls and rests for a ramp each.
    fn is_symmetric(&self) -> bool {
        self.pipeline.is_some_and(|clocks| clocks.hold == 1)
            && !self.topology.is_static_reversible()
            && self.period() == 4 * self.pulses_per_vector()
    }

    /// Whether a whole sine can stand for each power clock. A control pulse needs it to rest, or it would short it.
    pub fn suits_sines(&self) -> bool {
        self.is_symmetric() && self.topology.controls().is_empty()
    }

    /// Whether it has four symmetric clocks, each a ramp behind the last.
    pub fn is_four_phase(&self) -> bool {
        self.is_symmetric() && !self.shares_clock() && self.phases == 4
    }

    /// How often a power clock, and each rail on it, pulses for one vector.
    pub fn pulses_per_vector(&self) -> u32 {
        self.cycles * if self.shares_clock() { self.phases } else { 1 }
    }

    /// Ticks from one vector to the next.
    pub fn period(&self) -> u32 {
        self.cycles * self.pipeline.map_or(2 * self.levels + 4, Clocks::period)
    }

    /// Ticks from valid inputs to a valid last level.
    pub fn latency(&self) -> u32 {
        (self.pulse(self.levels).risen() - self.pulse(0).risen()) as u32
    }

    /// The same in whole cycles of the power clock.
    pub fn latency_cycles(&self) -> u32 {
        if self.shares_clock() { self.levels } else { self.levels.div_ceil(self.phases) }
    }

    /// The pulse of the power clock that evaluates the vector of cycle 0 at `level`.
    fn clock_pulse(&self, level: u32) -> Pulse {
        let (stride, hold) = match self.pipeline {
            Some(clocks) => (clocks.stride, clocks.hold),
            None => (1, 2 * (self.levels - level) + 1),
        };
        Pulse::new(f64::from(level) * f64::from(stride) + 1.0, 1.0, hold.into())
    }

    /// The pulse that carries the vector of cycle 0 through `level`.
    pub fn pulse(&self, level: u32) -> Pulse {
        let clock = self.clock_pulse(level);
        match self.pipeline {
            Some(&Clocks { inputs: Some(inputs), .. }) if level == 0 => inputs,
            // One clock raises the wire, and the clock two phases later lowers it.
            Some(_) if self.topology.is_static_reversible() => Pulse { hold: clock.hold + 2.0, ..clock },
            _ => clock,
        }
    }

    /// The part of that pulse from which the next level computes. The rest serves only erasing drivers.
    pub fn forward_pulse(&self, level: u32) -> Pulse {
        let pulse = self.pulse(level);
        if self.topology.is_static_reversible() { Pulse { hold: 1.0, ..pulse } } else { pulse }
    }

    /// The power clocks, as [`Schedule::clock_of`] numbers them.
    pub fn clocks(&self) -> Vec<Wave> {
        if self.shares_clock() {
            return vec![Wave::Clock(self.clock_pulse(1), self.pulses_per_vector())];
        }
        // A static driver needs the clock of the stage before it, so the last phase starts first.
        let wraps = self.pipeline.is_some() && self.topology.is_static_reversible();
        let clock = |level| self.clock_pulse(if wraps { level % self.phases } else { level });
        self.first_levels()
            .map(clock)
            .chain(self.register_clocks())
            .map(|pulse| Wave::Clock(pulse, self.cycles))
            .collect()
    }

    pub fn clock_of(&self, level: u32) -> usize {
        if self.shares_clock() { 0 } else { self.phase_of(level) }
    }

    pub fn phase_of(&self, level: u32) -> usize {
        ((level + self.phases - 1) % self.phases) as usize
    }

    /// The first level of each phase.
    pub fn first_levels(&self) -> impl Iterator<Item = u32> + use<> {
        1..=self.phases
    }

    /// The name of each of the topology's control pulses, and its wave for each phase.
    pub fn controls(&self) -> impl Iterator<Item = (&'static str, Vec<Wave>)> {
        self.topology.controls().iter().enumerate().map(|(index, control)| {
            let wave = |level| {
                // With a clock of its own, a level has no turn to wait for.
                if !self.shares_clock() && self.topology.holding() == (Holding::Enabled { control: index }) {
                    return Wave::High;
                }
                let start = self.clock_pulse(level).start + control.start;
                let start = if start < 0.0 { start + f64::from(self.period() / self.cycles) } else { start };
                Wave::Clock(Pulse { start, ..control.pulse() }, self.cycles)
            };
            (control.name.as_str(), self.first_levels().map(wave).collect())
        })
    }

    /// The whole cycles after which the first vector has left the last level.
    pub fn fill_cycles(&self) -> usize {
        let last = self.pulse(self.levels);
        let end =
            (last.risen() + last.hold + last.edge).max(if self.has_levels { self.level_read() } else { 0.0 });
        (end / f64::from(self.period())).ceil() as usize
    }
}
