//! The size and speed of the circuit that a deck holds, found without building it.

use renesis_net::Mapped;
use renesis_tech::{Family, Process, safe_ramp_s};

use crate::dual_rail;
use crate::quad_rail::Pipeline;

/// The circuit that is really built, as opposed to the one that the bill prices. A tick is one ramp.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Built {
    pub transistors: u64,
    /// The capacitance that swings up and back per vector, if every signal is true half the time.
    ///
    /// It counts the transistor gates, junctions, wires and pads on every rail (the inputs' too) at
    /// half their value, since one rail of two fires, and those on clocks and control pulses in full.
    /// What a shared clock swings several times per vector counts as often. It leaves out the junctions inside switch
    /// networks, whose swing depends on the data, and whatever sits on a steady supply.
    pub switched_ff: f64,
    /// `switched_ff` times the square of the process's supply.
    pub switched_pj: f64,
    /// From one vector to the next.
    pub ticks_per_vector: u32,
    /// From valid inputs to the last valid output.
    pub latency_ticks: u32,
    /// The same in whole cycles of the power clock.
    pub latency_cycles: u32,
    /// A ramp that is slow enough for the worst RC path, with a margin.
    pub safe_ramp_s: f64,
}

/// Measures `mapped` as a circuit of `family`, in time linear in its size.
///
/// A reversible family has one circuit only, its pipeline, whatever the clocking of `mapped`.
pub fn built(mapped: &Mapped, family: &Family, process: &Process) -> Built {
    let process = process.for_family(family);
    let (totals, schedule) = if family.topology.is_reversible() {
        let pipeline = Pipeline::new(mapped, family);
        (pipeline.totals(process), pipeline.schedule)
    } else {
        let wiring = dual_rail::Wiring::new(mapped, family);
        (wiring.totals(process), wiring.schedule)
    };
    // Rounded, so that reports do not show binary noise.
    let switched_ff = (totals.switched_ff * 1e3).round() / 1e3;
    Built {
        transistors: totals.transistors,
        switched_ff,
        switched_pj: (switched_ff * process.supply_v * process.supply_v * 1e6).round() / 1e9,
        ticks_per_vector: schedule.period(),
        latency_ticks: schedule.latency(),
        latency_cycles: if mapped.gates().is_empty() { 0 } else { schedule.latency_cycles() },
        safe_ramp_s: safe_ramp_s(totals.slowest_switch_ff, family.topology, process),
    }
}

#[derive(Default)]
pub struct Totals {
    pub transistors: u64,
    pub switched_ff: f64,
    /// The longest Elmore delay of any gate, as the capacitance that one switch would charge in that time.
    pub slowest_switch_ff: f64,
}
