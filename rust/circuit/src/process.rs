//! Process descriptions: the devices that a circuit is built from.

use serde::Deserialize;

const GENERIC: &str = include_str!("../../../techlib/processes/generic.toml");
const SCHEMA: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Process {
    schema: u32,
    pub name: String,
    pub supply_v: f64,
    /// SPICE lines that define the devices.
    pub models: String,
    pub wire_ff: f64,
    pub nfet: Device,
    pub pfet: Device,
    pub estimates: Estimates,
}

/// How a transistor is written: `ELEMENT DRAIN GATE SOURCE BULK CALL`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Device {
    /// `M` for a model, `X` for a subcircuit.
    pub element: char,
    pub call: String,
}

/// Round figures for one transistor, from which the ramp is chosen.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Estimates {
    pub on_kohm: f64,
    pub gate_ff: f64,
    /// At each end of the channel.
    pub junction_ff: f64,
}

impl Process {
    pub fn generic() -> Process {
        let process: Process = toml::from_str(GENERIC).expect("the shipped description is valid");
        assert_eq!(process.schema, SCHEMA);
        process
    }
}
