//! Family records: which circuit a gate becomes, and what the bill charges for it.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// Below two switches in series no gate can combine two signals.
pub const MIN_CAP: u8 = 2;
pub const MAX_CAP: u8 = 32;

/// The newest record format that this release reads.
const SCHEMA: u32 = 1;

const BUILT_IN: [&str; 8] = [
    include_str!("../../../techlib/families/tgate.toml"),
    include_str!("../../../techlib/families/ecrl.toml"),
    include_str!("../../../techlib/families/pfal.toml"),
    include_str!("../../../techlib/families/cal.toml"),
    include_str!("../../../techlib/families/pal.toml"),
    include_str!("../../../techlib/families/spgal.toml"),
    include_str!("../../../techlib/families/2lal.toml"),
    include_str!("../../../techlib/families/s2lal.toml"),
];

/// The paper's names for shipped families.
const ALIASES: [(&str, &str); 1] = [("tgate_sl6", "tgate")];

/// How the power clocks sequence the levels of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Clocking {
    /// Every gate reads only the level before it, and all outputs leave together.
    Pipelined,
    /// A clock per level; they rise in order and fall in reverse.
    Retractile,
    /// Pipeline clocks without relay buffers: the paper's convention, which does not work.
    Unbalanced,
}

impl Clocking {
    pub const ALL: [Clocking; 3] = [Clocking::Pipelined, Clocking::Retractile, Clocking::Unbalanced];

    pub fn name(self) -> &'static str {
        match self {
            Clocking::Pipelined => "pipelined",
            Clocking::Retractile => "retractile",
            Clocking::Unbalanced => "unbalanced",
        }
    }

    pub fn from_name(name: &str) -> Option<Clocking> {
        Clocking::ALL.into_iter().find(|clocking| clocking.name() == name)
    }
}

impl fmt::Display for Clocking {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// The transistor circuit around a gate's switch network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Topology {
    Tgate,
    Ecrl,
    Pfal,
    Cal,
    Pal,
    Spgal,
    #[serde(rename = "2lal")]
    TwoLal,
    S2lal,
}

impl Topology {
    /// The clocking under which this circuit works.
    pub fn clocking(self) -> Clocking {
        if self == Topology::Tgate { Clocking::Retractile } else { Clocking::Pipelined }
    }

    /// Whether every signal is erased by computing it again from the next stage.
    pub fn is_reversible(self) -> bool {
        matches!(self, Topology::TwoLal | Topology::S2lal)
    }

    /// The levels of a pipeline after which the clocks repeat.
    fn pipeline_phases(self) -> u32 {
        match self {
            Topology::Cal | Topology::Pal => 2,
            Topology::S2lal => 8,
            _ => 4,
        }
    }
}

/// The constants of the switched-capacitance bill.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BillRecord {
    pub supply_v: f64,
    /// The capacitance of one switch's control.
    pub switch_ff: f64,
    pub pad_ff: f64,
    /// Switch loads that a gate puts on its own rails.
    pub self_load: u32,
    /// Switch loads that a gate puts on an auxiliary clock.
    pub clock_load: u32,
    /// Copies of each network.
    pub multiplier: u32,
    /// Devices per gate outside its network.
    pub overhead_devices: u32,
    /// The share of CV² that no ramp time recovers.
    pub residue: f64,
}

impl BillRecord {
    /// The energy that the bill charges for one femtofarad.
    pub fn pj_per_ff(&self) -> f64 {
        f64::from(self.multiplier) * self.supply_v * self.supply_v / 1000.0
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Family {
    pub schema: u32,
    pub name: String,
    #[serde(default)]
    pub description: String,
    pub topology: Topology,
    /// The default for the most switches in series.
    pub cap: u8,
    /// Whether the two rails of a gate may share switches.
    pub shared_networks: bool,
    /// Whether the circuit needs the low-threshold devices of a process.
    #[serde(default)]
    pub low_threshold: bool,
    pub bill: BillRecord,
}

#[derive(Debug, thiserror::Error)]
pub enum FamilyError {
    #[error("unknown family `{name}`: choose one of {known}, or give the path of a family record")]
    Unknown { name: String, known: String },
    #[error("{path}: cannot read the family record: {cause}")]
    Unreadable { path: String, cause: std::io::Error },
    #[error("{path}: {problem}")]
    Invalid { path: String, problem: String },
}

impl Family {
    /// The text of a shipped record, to copy and edit.
    pub fn built_in_record(name: &str) -> Option<&'static str> {
        BUILT_IN.into_iter().find(|text| Family::parse(text).is_ok_and(|family| family.name == name))
    }

    pub fn built_in() -> Vec<Family> {
        BUILT_IN.iter().map(|text| Family::parse(text).expect("shipped records are valid")).collect()
    }

    /// The shipped family that has this name or alias.
    pub fn shipped(name: &str) -> Option<Family> {
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, name)| name);
        Family::built_in().into_iter().find(|family| family.name == name)
    }

    /// The shipped family of this name, or else the record in this file.
    pub fn load(name_or_path: &str) -> Result<Family, FamilyError> {
        if let Some(family) = Family::shipped(name_or_path) {
            return Ok(family);
        }
        let path = name_or_path.to_owned();
        if !path.contains(['/', '.']) && !Path::new(&path).is_file() {
            let names: Vec<String> = Family::built_in().into_iter().map(|family| family.name).collect();
            return Err(FamilyError::Unknown { name: path, known: names.join(", ") });
        }
        match std::fs::read_to_string(&path) {
            Ok(text) => Family::parse(&text).map_err(|problem| FamilyError::Invalid { path, problem }),
            Err(cause) => Err(FamilyError::Unreadable { path, cause }),
        }
    }

    /// How many power clocks a network of `levels` levels needs. Level `n` runs on clock `(n - 1) % phases`.
    pub fn phases(&self, clocking: Clocking, levels: u32) -> u32 {
        match clocking {
            Clocking::Retractile => levels.max(1),
            Clocking::Pipelined | Clocking::Unbalanced => self.topology.pipeline_phases(),
        }
    }

    fn parse(text: &str) -> Result<Family, String> {
        let text = text.trim_start_matches('\u{feff}');
        let family: Family = toml::from_str(text).map_err(|error| error.to_string().trim_end().to_owned())?;
        let plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
        if family.name.is_empty() || !family.name.chars().all(plain) {
            return Err("field `name` must be letters, digits and underscores".to_owned());
        }
        if family.shared_networks && family.topology == Topology::S2lal {
            return Err(
                "field `shared_networks` must be false: s2lal needs the dual of each network".to_owned()
            );
        }
        let bill = family.bill;
        for (field, value, low, high) in [
            ("schema", family.schema.into(), 1.0, SCHEMA.into()),
            ("cap", family.cap.into(), MIN_CAP.into(), MAX_CAP.into()),
            ("bill.supply_v", bill.supply_v, 0.01, 100.0),
            ("bill.switch_ff", bill.switch_ff, 0.001, 1e6),
            ("bill.pad_ff", bill.pad_ff, 0.0, 1e6),
            ("bill.self_load", bill.self_load.into(), 0.0, 100.0),
            ("bill.clock_load", bill.clock_load.into(), 0.0, 100.0),
            ("bill.multiplier", bill.multiplier.into(), 1.0, 100.0),
            ("bill.overhead_devices", bill.overhead_devices.into(), 0.0, 100.0),
            ("bill.residue", bill.residue, 0.0, 1.0),
        ] {
            if !(low..=high).contains(&value) {
                return Err(format!("field `{field}` is {value}, outside its range of {low} to {high}"));
            }
        }
        Ok(family)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_family_lists_the_known_ones() {
        let message = Family::load("cmos").unwrap_err().to_string();
        assert!(message.contains("`cmos`") && message.contains("tgate, ecrl"), "{message}");
    }

    #[test]
    fn a_bad_field_is_named() {
        for (old, new, field) in [
            ("switch_ff = 1.7", "switch_ff = -1", "bill.switch_ff"),
            ("switch_ff = 1.7", "switch_ff = nan", "bill.switch_ff"),
            ("schema = 1", "schema = 2", "schema"),
            ("pad_ff", "pads_ff", "pads_ff"),
        ] {
            let message = Family::parse(&BUILT_IN[0].replace(old, new)).unwrap_err();
            assert!(message.contains(field), "{message}");
        }
    }
}
