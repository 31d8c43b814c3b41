//! The options that say on which devices a circuit is built, and how fast it runs. As in `options`, their doc
//! comments are the help.

use clap::Args;
use renesis_circuit::{Corner, DeckParams, Process, Shape};
use renesis_tech::{CELSIUS, Family, SUPPLY_V, WIRE_FF};

use crate::error::Error;
use crate::time::{parse_rate, parse_seconds};
use crate::values::{count_in, number_in, one_of};

const CORNERS: [(&str, Corner); 5] =
    [("tt", Corner::Tt), ("ss", Corner::Ss), ("ff", Corner::Ff), ("sf", Corner::Sf), ("fs", Corner::Fs)];
const SHAPES: [(&str, Shape); 2] = [("trapezoid", Shape::Trapezoid), ("sine", Shape::Sine)];
const MAX_VECTORS: usize = 10_000;
/// Kits rate their devices up to about this many nominal supplies.
const RATED_SUPPLY: f64 = 1.1;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Devices")]
pub struct DeviceOptions {
    /// The process: generic, sky130, gf180mcu, or the path of a process description [default: generic]
    #[arg(long, value_name = "NAME|FILE")]
    pub models: Option<String>,

    /// The corner of its models [default: tt]
    #[arg(long, value_name = "CORNER", ignore_case = true, value_parser = one_of(&CORNERS))]
    pub corner: Option<Corner>,

    /// The peak of the power clocks, in volts [default: the process's]
    #[arg(long, value_name = "V", value_parser = number_in(SUPPLY_V), allow_negative_numbers = true)]
    pub supply: Option<f64>,

    /// The temperature [default: 27]
    #[arg(long, value_name = "T", value_parser = number_in(CELSIUS), allow_negative_numbers = true)]
    pub celsius: Option<f64>,

    /// Exactly so many fF of wire on each rail [default: the process's; with a rate, as after place and route]
    #[arg(long, value_name = "C", value_parser = number_in(WIRE_FF), allow_negative_numbers = true)]
    pub wire_ff: Option<f64>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Timing and heat")]
pub struct TimingOptions {
    #[command(flatten)]
    pub heat: HeatOptions,

    /// The rise time of the power clocks, such as 10n or 2.5us, in place of a rate [default: slow enough for the
    /// network]
    #[arg(long, value_name = "TIME", value_parser = parse_seconds, allow_hyphen_values = true)]
    #[arg(conflicts_with = "rate")]
    pub ramp: Option<f64>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Timing and heat")]
pub struct HeatOptions {
    /// Vectors per second, such as 1e6, 500k or 10MHz. Sets the ramps, and predicts the heat, the total from the
    /// supply and whether the circuit works, beside static CMOS
    #[arg(long, value_name = "RATE", value_parser = parse_rate, allow_hyphen_values = true)]
    pub rate: Option<f64>,

    /// The share of the circulated energy that the clock generator loses; 0 is ideal clocks [default: as the
    /// family's usual generator does for a large block]
    #[arg(long, value_name = "SHARE", value_parser = number_in(0.0..=1.0), allow_negative_numbers = true)]
    #[arg(requires = "rate")]
    pub clock_loss: Option<f64>,

    #[command(flatten)]
    pub test: TestOptions,
}

#[derive(Args, Clone, Debug)]
pub struct TestOptions {
    #[arg(long, value_name = "N", value_parser = count_in(1..=MAX_VECTORS), allow_negative_numbers = true)]
    #[arg(help = format!("Input vectors to apply, one per cycle [default: {}]", DeckParams::default().vectors))]
    pub vectors: Option<usize>,

    /// The shape of ideal power clocks [default: trapezoid]
    #[arg(long, value_name = "SHAPE", value_parser = one_of(&SHAPES))]
    pub waveform: Option<Shape>,
}

impl DeviceOptions {
    /// Reads the model files, so call it once. A circuit that `has_rate` is meant to be built, and has real wires.
    pub fn deck_params(&self, test: &TestOptions, has_rate: bool) -> Result<DeckParams, Error> {
        let name = self.models.as_deref().unwrap_or("generic");
        let mut process = Process::load_corner(name, self.corner.unwrap_or_default())?;
        if let Some(supply_v) = self.supply {
            process = process.with_supply(supply_v);
        }
        if let Some(celsius) = self.celsius {
            process = process.with_celsius(celsius);
        }
        let mut params = DeckParams::default();
        params.vectors = test.vectors.unwrap_or(params.vectors);
        params.shape = test.waveform.unwrap_or_default();
        params.process = match self.wire_ff {
            Some(wire_ff) => process.with_wire_ff(wire_ff),
            None if has_rate => process.routed(),
            None => process,
        };
        Ok(params)
    }
}

impl HeatOptions {
    pub fn deck_params(&self, devices: &DeviceOptions) -> Result<DeckParams, Error> {
        let mut params = devices.deck_params(&self.test, self.rate.is_some())?;
        params.rate_hz = self.rate;
        Ok(params)
    }
}

/// Warnings where `process` does not suit `family`, or runs beyond its rating.
pub fn device_warnings(family: &Family, process: &Process) -> impl Iterator<Item = String> + use<> {
    let (name, nominal_v) = (process.name(), process.nominal_supply_v());
    let missing = (family.low_threshold && !process.has_low_threshold()).then(|| {
        format!("`{}` needs low-threshold devices, and `{name}` has none: outputs may be wrong", family.name)
    });
    let overdriven = (process.supply_v() > RATED_SUPPLY * nominal_v + 1e-9).then(|| {
        format!("a supply of {} V is beyond the {nominal_v} V that `{name}` is made for", process.supply_v())
    });
    missing.into_iter().chain(overdriven)
}
