//! Processes: the devices that a circuit is built from.

mod bins;
mod card;
mod description;
mod flatten;
mod locate;
mod operating_point;
mod square_law;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::Family;

use description::Description;
pub use description::{Device, Estimates, PowerDevices};
use operating_point::RoutedWire;
pub use operating_point::{CELSIUS, Corner, NOMINAL_CELSIUS, SUPPLY_V, WIRE_FF};
pub use square_law::SquareLaw;

const SHIPPED: [(&str, &str); 3] = [
    ("generic", include_str!("../../../../techlib/processes/generic.toml")),
    ("sky130", include_str!("../../../../techlib/processes/sky130.toml")),
    ("gf180mcu", include_str!("../../../../techlib/processes/gf180mcu.toml")),
];

/// Device models, sizes and a supply. It holds the text of its model files, so a deck needs none of them.
#[derive(Clone, PartialEq)]
pub struct Process {
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub supply_v: f64,
    /// SPICE lines that define the devices.
    #[doc(hidden)]
    pub models: Arc<str>,
    /// The same with every size bin, as the decks of earlier releases had them.
    #[doc(hidden)]
    pub whole_models: Arc<str>,
    /// The value of ngspice's `ngbehavior` that they need.
    #[doc(hidden)]
    pub behavior: Option<String>,
    #[doc(hidden)]
    pub wire_ff: f64,
    #[doc(hidden)]
    pub nfet: Device,
    #[doc(hidden)]
    pub pfet: Device,
    #[doc(hidden)]
    pub estimates: Estimates,
    origin: String,
    given_wire_ff: Option<f64>,
    nominal_v: f64,
    celsius: f64,
    corner: Corner,
    routed_wire: Option<RoutedWire>,
    is_routed: bool,
    /// The same process with its low-threshold devices.
    low_threshold: Option<Box<Process>>,
    power: Option<PowerDevices>,
    files: Vec<PathBuf>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProcessError {
    #[error("unknown process `{name}`: choose one of {known}, or give the path of a process description")]
    Unknown { name: String, known: String },
    #[error("{path}: cannot read the process description: {cause}")]
    Unreadable { path: String, cause: std::io::Error },
    #[error("{path}: {problem}")]
    Invalid { path: String, problem: String },
    #[error("cannot find the device models of `{name}`: {advice}")]
    NotInstalled { name: String, advice: String },
}

impl Process {
    /// Level 1 devices at 1.1 V, with the capacitances of the bill.
    pub fn generic() -> Process {
        Process::load("generic").expect("the generic description is valid and includes no file")
    }

    /// The shipped process of this name, or else the description in this file.
    pub fn load(name_or_path: &str) -> Result<Process, ProcessError> {
        Process::load_corner(name_or_path, Corner::Tt)
    }

    /// As [`Process::load`], with the models of that corner.
    pub fn load_corner(name_or_path: &str, corner: Corner) -> Result<Process, ProcessError> {
        let path = name_or_path.to_owned();
        if let Some((_, text)) = SHIPPED.iter().find(|(name, _)| *name == path) {
            return Process::read(text, &path, None, corner);
        }
        if !path.contains(['/', '.']) && !Path::new(&path).is_file() {
            return Err(ProcessError::Unknown {
                name: path,
                known: SHIPPED.map(|(name, _)| name).join(", "),
            });
        }
        match std::fs::read(&path).map(|bytes| renesis_file::decode(&bytes)) {
            Ok(text) if card::is_model_file(&text) => {
                Err(ProcessError::Invalid { problem: card_advice(&path), path })
            }
            Ok(text) => Process::read(&text, &path, Some(Path::new(&path)), corner),
            Err(cause) => Err(ProcessError::Unreadable { path, cause }),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn supply_v(&self) -> f64 {
        self.supply_v
    }

    /// Whether it has the devices that a family with `low_threshold` asks for.
    pub fn has_low_threshold(&self) -> bool {
        self.low_threshold.is_some()
    }

    /// The description and the model files that it was read from.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    #[doc(hidden)]
    pub fn sets_seed(&self) -> bool {
        card::sets_seed(&self.models)
    }

    /// With the devices that `family` is built from.
    #[doc(hidden)]
    pub fn for_family(&self, family: &Family) -> &Process {
        self.low_threshold.as_deref().filter(|_| family.low_threshold).unwrap_or(self)
    }

    /// The devices of a generator's switches, which are the logic's unless the description has wider ones, and models
    /// that define those beside all the others.
    #[doc(hidden)]
    pub fn power_devices(&self) -> (PowerDevices, Arc<str>) {
        let low = self.low_threshold.as_deref();
        let power = self.power.clone().unwrap_or_else(|| PowerDevices {
            nfet: self.nfet.clone(),
            pfet: self.pfet.clone(),
            low_threshold_nfet: low.map(|low| low.nfet.clone()),
        });
        let widest = low.unwrap_or(self);
        let all = [&self.nfet, &self.pfet, &widest.nfet, &widest.pfet, &power.nfet, &power.pfet];
        let all: Vec<&Device> = all.into_iter().chain(&power.low_threshold_nfet).collect();
        let models = bins::in_use(&widest.whole_models, &all).into();
        (power, models)
    }

    fn read(text: &str, label: &str, file: Option<&Path>, corner: Corner) -> Result<Process, ProcessError> {
        let invalid = |problem| ProcessError::Invalid { path: label.to_owned(), problem };
        let description =
            Description::parse(text).and_then(|parsed| parsed.at_corner(corner)).map_err(invalid)?;
        let folders = locate::folders(&description, file.and_then(Path::parent))
            .map_err(|advice| ProcessError::NotInstalled { name: description.name.clone(), advice })?;
        let mut reader = flatten::Reader::new(&folders);
        let models =
            reader.models(&description.osdi, &description.models, &description.include).map_err(invalid)?;
        if models.is_empty() {
            let advice =
                "no device is defined: if the models are in `.lib` sections, name one with `section`";
            return Err(invalid(advice.to_owned()));
        }
        let mut process = Process {
            name: description.name,
            supply_v: description.supply_v,
            models: bins::in_use(&models, &[&description.nfet, &description.pfet]).into(),
            whole_models: models.into(),
            origin: label.to_owned(),
            given_wire_ff: None,
            nominal_v: description.supply_v,
            celsius: NOMINAL_CELSIUS,
            corner,
            routed_wire: description.routed_wire,
            is_routed: false,
            behavior: description.ngbehavior,
            wire_ff: description.wire_ff,
            nfet: description.nfet,
            pfet: description.pfet,
            estimates: description.estimates,
            low_threshold: None,
            power: description.power,
            files: Vec::new(),
        };
        if let Some(low) = description.low_threshold {
            let added = reader.models(&[], &low.models, &low.include).map_err(invalid)?;
            let whole = format!("{}{added}", process.whole_models);
            process.low_threshold = Some(Box::new(Process {
                name: format!("{} low-threshold", process.name),
                models: bins::in_use(&whole, &[&process.nfet, &process.pfet, &low.nfet, &low.pfet]).into(),
                whole_models: whole.into(),
                nfet: low.nfet,
                pfet: low.pfet,
                estimates: low.estimates.unwrap_or(process.estimates),
                ..process.clone()
            }));
        }
        process.files = file.map(Path::to_owned).into_iter().chain(reader.into_files()).collect();
        Ok(process)
    }
}

/// Unlike the standard hasher, the same in every build.
pub fn fnv1a(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn card_advice(path: &str) -> String {
    format!(
        r#"this is a model file, not a process description. Write one in TOML that includes it, like this:
  schema = 1
  name = "mine"
  supply_v = 1.2
  include = [{{ file = {path:?} }}]
  nfet = {{ element = "M", call = "NMOS_MODEL w=1u l=0.1u" }}
  pfet = {{ element = "M", call = "PMOS_MODEL w=1u l=0.1u" }}
  estimates = {{ on_kohm = 10, gate_ff = 1, junction_ff = 0.4 }}"#
    )
}

impl fmt::Debug for Process {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Process").field("name", &self.name).finish_non_exhaustive()
    }
}
