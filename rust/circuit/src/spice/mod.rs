//! Writes a circuit as a self-checking ngspice deck.

mod check;
mod generator;
mod netlist;
mod text;

use std::fmt::{self, Display, Formatter};

use crate::Process;
use crate::circuit::Circuit;
use crate::generator::Design;
use crate::stimulus::Stimulus;
pub use check::{FIRING_ABOVE, IDLE_BELOW};
pub use text::{Label, Number};

/// The node whose voltage is the energy that the sources have given so far.
const METER: &str = "meter";
/// The node whose voltage is the charge that the pulsed sources have given so far, whatever came back.
const CHARGE: &str = "charge";
/// Volts per joule or coulomb. It keeps a meter below every tolerance, so that it never costs a time step.
const METER_GAIN: f64 = 1e-6;
/// KLU, which a `.spiceinit` may choose, cannot start a node of a reversible family high.
pub const SOLVER: &str = ".options sparse\n";
/// Gives a model's random parameters the same values in every run.
pub const SEED: &str = ".options seed=1\n";

/// What ngspice is run with, so that no start-up file of the user's changes a result.
pub fn flags(process: &Process) -> Vec<String> {
    let behavior = process.behavior.iter().flat_map(|modes| ["-D".to_owned(), format!("ngbehavior={modes}")]);
    ["-n".to_owned()].into_iter().chain(behavior).collect()
}

/// The line that sets it, unless it is ngspice's own.
pub fn temperature(process: &Process) -> String {
    if process.celsius() == renesis_tech::NOMINAL_CELSIUS {
        String::new()
    } else {
        format!(".temp {}\n", process.celsius())
    }
}

/// Everything that a deck is made from; it displays as the deck.
pub struct Bench<'a> {
    pub circuit: &'a Circuit,
    pub stimulus: &'a Stimulus,
    pub process: &'a Process,
    pub ramp_s: f64,
    pub style: Style,
    /// What stands for the ideal sources. The circuit is then timed for it.
    pub generator: Option<&'a Design>,
}

#[derive(Clone, Copy)]
pub struct Style {
    /// The fewest time steps in a ramp.
    pub steps: u32,
    /// Whether it also prints the charge drawn, and a line for each wrong sample.
    pub detailed: bool,
}

impl Style {
    /// Half as many steps double the error in the energy, and save a latched family no time, because
    /// more steps are then rejected.
    pub const PLAIN: Style = Style { steps: 40, detailed: false };
}

impl Display for Bench<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.header(out)?;
        self.netlist(out)?;
        self.analysis(out)?;
        self.check(out)?;
        writeln!(out, ".end")
    }
}

impl Bench<'_> {
    fn header(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Bench { circuit, process, .. } = self;
        let behavior =
            process.behavior.as_ref().map_or(String::new(), |modes| format!(" -D ngbehavior={modes}"));
        writeln!(out, "* Renesis deck: run it with ngspice -b{behavior}")?;
        writeln!(out, "* design {} ({})", Label(&circuit.label), circuit.kind)?;
        let (count, supply) = (circuit.transistors(), process.supply_v);
        writeln!(out, "* {count} transistors, {} devices, {supply} V", process.name)?;
        writeln!(out, "* ramp {} s, a vector every {} ramps", self.time(1.0), circuit.period)?;
        writeln!(out, "\n* Ports, with their true and false rails")?;
        let inputs = circuit.inputs.iter().map(|port| ("input", port));
        for (direction, port) in inputs.chain(circuit.outputs.iter().map(|probe| ("output", &probe.port))) {
            writeln!(out, "* {direction} {} {}", Label(&port.label), port.rails.join(" "))?;
        }
        Ok(())
    }

    fn analysis(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "\n* uic: the operating point of so many floating nodes can take minutes")?;
        // The default reltol is loose enough to fail a working pfal circuit.
        writeln!(out, ".options reltol=1e-4 gmin=1e-15 method=gear noinit")?;
        write!(out, "{SOLVER}{}", if self.process.sets_seed() { "" } else { SEED })?;
        if self.generator.is_some() {
            let [amperes, coulombs] = [1e-12, 1e-14].map(|least| Number(least * f64::from(self.copies())));
            writeln!(out, ".options abstol={amperes} chgtol={coulombs}")?;
        }
        // Gear's method slows a resonator, so each of its shortest swings gets as many steps as a ramp.
        let swings = self.generator.map_or(1.0, |design| {
            design.plan.shortest_swing_s().map_or(1.0, |swing_s| (self.ramp_s / swing_s).max(1.0))
        });
        let [grid, step] =
            [self.grid_per_tick(), f64::from(self.style.steps) * swings].map(|count| self.time(1.0 / count));
        // A little past the last point that is read, so that no rounding can drop it.
        let stop = self.time(self.last_tick() + 1.0 / self.grid_per_tick());
        writeln!(out, ".tran {grid} {stop} 0 {step} uic")
    }

    /// The check reads the waveforms on a grid of half ticks, or of a generator's half slots.
    fn grid_per_tick(&self) -> f64 {
        2.0 / self.generator.map_or(1.0, |design| design.warp().ticks_per_slot())
    }

    fn copies(&self) -> u32 {
        self.generator.map_or(1, |design| design.brief.params.copies)
    }

    /// The tick at which `cycle` begins.
    fn cycle_tick(&self, cycle: usize) -> f64 {
        cycle as f64 * f64::from(self.circuit.period)
    }

    fn last_tick(&self) -> f64 {
        self.cycle_tick(self.stimulus.cycles())
    }

    fn time(&self, ticks: f64) -> Number {
        Number(ticks * self.ramp_s)
    }
}
