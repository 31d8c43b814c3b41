//! The `generator` in the `heat` of a report.

use renesis_circuit::{Generator, Losses};
use schemars::JsonSchema;
use serde::Serialize;

use super::heat::rounded;

/// The generator that was built. Energies are per vector and per copy.
#[derive(Clone, Serialize, JsonSchema)]
pub struct GeneratorFigures {
    /// `resonant`, `half-sine` or `stepwise`.
    pub kind: &'static str,
    /// The copies of the design that it drives.
    pub copies: u32,
    /// That of its coils.
    pub coil_q: f64,
    /// The capacitance of each pin.
    pub pin_f: f64,
    /// The resistance of each pin.
    pub pin_ohms: f64,
    /// In a stepwise ramp; null for the other kinds.
    pub steps: Option<u32>,
    /// The supply of the gate drivers and of the controller.
    pub drive_v: f64,
    /// The controller's clock.
    pub oscillator_hz: f64,
    /// Its periods in a cycle of the power clocks.
    pub slots: u32,
    /// The parts of `generator_j`.
    pub by_cause: LossCauses,
    /// The share of the circulated energy that the closed form gives for a large block with steady loads.
    pub large_block_loss: f64,
    /// What it loses besides if its coils are 5% off, the worse way; null without coils.
    pub detuned_j: Option<f64>,
    /// The copies from which the total and the controller take no more than `cmos`; null if no size that can be built does.
    pub break_even_copies: Option<u64>,
    /// The same for `cmos_nominal`.
    pub break_even_copies_nominal: Option<u64>,
    /// The power clocks, and `phi_in` if the inputs need one of their own.
    pub phases: Vec<PhaseFigures>,
    /// Its coils, capacitors and switches.
    pub parts: Vec<PartFigures>,
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
pub struct LossCauses {
    /// In the resistance of the coils.
    pub coils_j: f64,
    /// In that of the pins.
    pub pins_j: f64,
    /// In the switches that make ramps or steps.
    pub ramps_j: f64,
    /// In the switches that top a phase up and hold it.
    pub holds_j: f64,
    /// In the gate drivers.
    pub drivers_j: f64,
    /// In open switches.
    pub leakage_j: f64,
    /// In sharp pulses and levels, which nothing takes back.
    pub sharp_j: f64,
    /// The logic's heat on the generator's waveforms, less that on ideal clocks. It can be below 0.
    pub shape_j: f64,
}

#[derive(Clone, Serialize, JsonSchema)]
pub struct PhaseFigures {
    /// Its node in the deck.
    pub name: String,
    /// The mean load of all copies.
    pub load_f: f64,
    /// What is added to that.
    pub ballast_f: f64,
    /// Its rise time.
    pub ramp_s: f64,
}

#[derive(Clone, Serialize, JsonSchema)]
pub struct PartFigures {
    /// `coil`, `tank`, `ballast`, or the device of a switch.
    pub kind: &'static str,
    /// Its ends in the deck.
    pub nodes: [String; 2],
    /// Of a switch, the resistance when it is closed.
    pub value: f64,
    /// `H`, `F` or `Ω`.
    pub unit: &'static str,
    /// Of a switch, how many of the process's power devices stand side by side.
    pub fingers: Option<u32>,
}

impl GeneratorFigures {
    /// `spare_j` is what each rival takes beyond the heat.
    pub fn new(generator: &Generator, spare_j: [Option<f64>; 2]) -> GeneratorFigures {
        let Losses { coils, pins, ramps, holds, drivers, leakage, sharp, shape, .. } = generator.losses;
        let [coils_j, pins_j, ramps_j, holds_j, drivers_j, leakage_j, sharp_j, shape_j] =
            [coils, pins, ramps, holds, drivers, leakage, sharp, shape].map(rounded);
        let [break_even_copies, break_even_copies_nominal] =
            spare_j.map(|spare_j| Some(generator.copies_within(spare_j?)? as u64));
        let phases = generator.phases.iter().map(|phase| PhaseFigures {
            name: phase.name.clone(),
            load_f: rounded(phase.load_f),
            ballast_f: rounded(phase.ballast_f),
            ramp_s: rounded(phase.ramp_s),
        });
        let parts = generator.parts.iter().map(|part| PartFigures {
            kind: part.kind,
            nodes: part.nodes.clone(),
            value: rounded(part.value),
            unit: part.unit,
            fingers: part.fingers,
        });
        GeneratorFigures {
            kind: generator.params.kind.name(),
            copies: generator.params.copies,
            coil_q: generator.params.coil_q,
            pin_f: rounded(generator.params.pin_pf * 1e-12),
            pin_ohms: generator.params.pin_ohms,
            steps: generator.steps,
            drive_v: generator.drive_v,
            oscillator_hz: rounded(generator.controller.oscillator_hz),
            slots: generator.controller.slots,
            by_cause: LossCauses {
                coils_j,
                pins_j,
                ramps_j,
                holds_j,
                drivers_j,
                leakage_j,
                sharp_j,
                shape_j,
            },
            large_block_loss: rounded(generator.large_block_loss),
            detuned_j: generator.detuned_j.map(rounded),
            break_even_copies,
            break_even_copies_nominal,
            phases: phases.collect(),
            parts: parts.collect(),
        }
    }
}
