//! Family records: which circuit a gate becomes, and what the bill charges for it.

mod record;

use std::path::Path;
use std::sync::LazyLock;

use renesis_net::Clocking;
use serde::{Deserialize, Serialize};

use crate::{BillRecord, Topology};

/// Below two switches in series no gate can combine two signals.
pub const MIN_CAP: u8 = 2;
pub const MAX_CAP: u8 = 32;

const BUILT_IN: [&str; 8] = [
    include_str!("../../../../techlib/families/tgate.toml"),
    include_str!("../../../../techlib/families/ecrl.toml"),
    include_str!("../../../../techlib/families/pfal.toml"),
    include_str!("../../../../techlib/families/cal.toml"),
    include_str!("../../../../techlib/families/pal.toml"),
    include_str!("../../../../techlib/families/spgal.toml"),
    include_str!("../../../../techlib/families/2lal.toml"),
    include_str!("../../../../techlib/families/s2lal.toml"),
];

/// The paper's names for shipped families.
const ALIASES: [(&str, &str); 1] = [("tgate_sl6", "tgate")];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "record::Record")]
#[non_exhaustive]
pub struct Family {
    pub schema: u32,
    pub name: String,
    pub description: String,
    pub topology: Topology,
    /// The default for the most switches in series.
    pub cap: u8,
    /// Whether the two rails of a gate may share switches.
    pub shared_networks: bool,
    /// Whether the circuit needs the low-threshold devices of a process.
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
        Family::built_in().iter().position(|family| family.name == name).map(|position| BUILT_IN[position])
    }

    pub fn built_in() -> Vec<Family> {
        static PARSED: LazyLock<[Family; 8]> =
            LazyLock::new(|| BUILT_IN.map(|text| record::parse(text).expect("shipped records are valid")));
        PARSED.to_vec()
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
        match std::fs::read(&path).map(|bytes| renesis_file::decode(&bytes)) {
            Ok(text) => record::parse(&text).map_err(|problem| FamilyError::Invalid { path, problem }),
            Err(cause) => Err(FamilyError::Unreadable { path, cause }),
        }
    }

    /// How many power clocks a network of `levels` levels needs. Level `n` runs on clock `(n - 1) % phases`.
    pub fn phases(&self, clocking: Clocking, levels: u32) -> u32 {
        match clocking {
            Clocking::Retractile => levels.max(1),
            Clocking::Pipelined | Clocking::Unbalanced => self.topology.clocks().phases,
        }
    }
}

#[cfg(test)]
mod tests;
