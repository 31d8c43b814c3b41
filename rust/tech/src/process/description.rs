//! The TOML form of a process.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use super::operating_point::{Corner, RoutedWire};

/// The newest format that this release reads.
const SCHEMA: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    #[serde(rename = "schema")]
    _schema: i64,
    pub name: String,
    pub supply_v: f64,
    #[serde(default = "default_wire_ff")]
    pub wire_ff: f64,
    pub routed_wire: Option<RoutedWire>,
    /// What `{corner}` stands for in the names of the included files and sections.
    #[serde(default)]
    corners: BTreeMap<Corner, String>,
    /// SPICE lines that come before the included files.
    #[serde(default)]
    pub models: String,
    #[serde(default)]
    pub include: Vec<Include>,
    /// Compiled Verilog-A models, which are looked for as the included files are.
    #[serde(default)]
    pub osdi: Vec<PathBuf>,
    /// The compatibility modes of ngspice that the models need, such as `hsa`.
    pub ngbehavior: Option<String>,
    /// Where the included files may be, if not beside the description.
    #[serde(default)]
    pub search: Vec<Place>,
    /// What to tell a user who lacks them.
    pub install: Option<String>,
    pub nfet: Device,
    pub pfet: Device,
    pub estimates: Estimates,
    pub low_threshold: Option<LowThreshold>,
    pub power: Option<PowerDevices>,
}

/// One finger of each kind of wide switch in a power-clock generator.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PowerDevices {
    pub nfet: Device,
    pub pfet: Device,
    pub low_threshold_nfet: Option<Device>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Include {
    pub file: PathBuf,
    /// A `.lib` section of it.
    pub section: Option<String>,
}

/// Folders below the value of an environment variable, or below an installed Python package.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub variable: Option<String>,
    pub python_package: Option<String>,
    pub folders: Vec<PathBuf>,
}

/// How a transistor is written: `ELEMENT DRAIN GATE SOURCE BULK CALL`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Device {
    /// `M` for a model, `X` for a subcircuit, `N` for an OSDI model.
    pub element: char,
    pub call: String,
}

/// Round figures for one transistor, from which the ramp is chosen and the capacitance is summed.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Estimates {
    pub on_kohm: f64,
    pub gate_ff: f64,
    /// At each end of the channel.
    pub junction_ff: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LowThreshold {
    #[serde(default)]
    pub models: String,
    #[serde(default)]
    pub include: Vec<Include>,
    pub nfet: Device,
    pub pfet: Device,
    pub estimates: Option<Estimates>,
}

fn default_wire_ff() -> f64 {
    1.0
}

impl Description {
    pub fn parse(text: &str) -> Result<Description, String> {
        let text = text.trim_start_matches('\u{feff}');
        let message = |error: toml::de::Error| error.to_string().trim_end().to_owned();
        // The schema comes first, or a newer description would be refused for some field that it added.
        let fields: toml::Table = toml::from_str(text).map_err(message)?;
        if let Some(schema) = fields.get("schema").and_then(toml::Value::as_integer)
            && !(1..=SCHEMA).contains(&schema)
        {
            return Err(format!("field `schema` is {schema}, but this release reads schema {SCHEMA}"));
        }
        let description: Description = toml::from_str(text).map_err(message)?;
        description.validate()?;
        Ok(description)
    }

    pub fn at_corner(mut self, corner: Corner) -> Result<Description, String> {
        let Some(word) = self.corners.get(&corner) else {
            let known: Vec<&str> = self.corners.keys().map(|corner| corner.name()).collect();
            return match (corner, &known[..]) {
                (Corner::Tt, []) => Ok(self),
                (_, []) => {
                    Err(format!("there is no corner `{corner}`: the description has no table `corners`"))
                }
                _ => Err(format!("there is no corner `{corner}`: choose one of {}", known.join(", "))),
            };
        };
        for include in
            self.include.iter_mut().chain(self.low_threshold.iter_mut().flat_map(|low| &mut low.include))
        {
            include.file = include.file.to_string_lossy().replace("{corner}", word).into();
            include.section = include.section.as_ref().map(|section| section.replace("{corner}", word));
        }
        Ok(self)
    }

    /// The files that it names itself.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let includes = self.include.iter().chain(self.low_threshold.iter().flat_map(|low| &low.include));
        includes.map(|include| &include.file).chain(&self.osdi)
    }

    fn validate(&self) -> Result<(), String> {
        let plain = |letter: char| letter.is_ascii_alphanumeric() || "_-.".contains(letter);
        if self.name.is_empty() || !self.name.chars().all(plain) {
            return Err("field `name` must be letters, digits and `_-.`".to_owned());
        }
        let is_word =
            |modes: &String| !modes.is_empty() && modes.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if !self.ngbehavior.iter().all(is_word) {
            return Err("field `ngbehavior` must be letters and digits, such as `hsa`".to_owned());
        }
        in_range("supply_v", self.supply_v, 0.01, 100.0)?;
        in_range("wire_ff", self.wire_ff, 0.0, 1e6)?;
        if let Some(wire) = self.routed_wire {
            in_range("routed_wire.base_ff", wire.base_ff, 0.0, 1e6)?;
            in_range("routed_wire.per_reader_ff", wire.per_reader_ff, 0.0, 1e6)?;
            in_range("routed_wire.most_ff", wire.most_ff, wire.base_ff, 1e6)?;
        }
        self.nfet.validate("nfet")?;
        self.pfet.validate("pfet")?;
        self.estimates.validate("estimates")?;
        if self.models.trim().is_empty() && self.include.is_empty() {
            return Err("no device is defined: give the field `models` or `include`".to_owned());
        }
        if self.search.iter().any(|place| place.variable.is_some() == place.python_package.is_some()) {
            return Err("each `search` needs either the field `variable` or `python_package`".to_owned());
        }
        if let Some(power) = &self.power {
            power.nfet.validate("power.nfet")?;
            power.pfet.validate("power.pfet")?;
            power.low_threshold_nfet.iter().try_for_each(|low| low.validate("power.low_threshold_nfet"))?;
        }
        let Some(low) = &self.low_threshold else { return Ok(()) };
        low.nfet.validate("low_threshold.nfet")?;
        low.pfet.validate("low_threshold.pfet")?;
        low.estimates.map_or(Ok(()), |estimates| estimates.validate("low_threshold.estimates"))
    }
}

impl Device {
    fn validate(&self, table: &str) -> Result<(), String> {
        if !"MXNmxn".contains(self.element) {
            return Err(format!(
                "field `{table}.element` must be M for a model, X for a subcircuit or N for an OSDI model"
            ));
        }
        if self.call.trim().is_empty() || self.call.contains(char::is_control) {
            return Err(format!("field `{table}.call` must be one line: a device name and its sizes"));
        }
        Ok(())
    }
}

impl Estimates {
    fn validate(&self, table: &str) -> Result<(), String> {
        in_range(&format!("{table}.on_kohm"), self.on_kohm, 0.001, 1e6)?;
        in_range(&format!("{table}.gate_ff"), self.gate_ff, 0.001, 1e6)?;
        in_range(&format!("{table}.junction_ff"), self.junction_ff, 0.0, 1e6)
    }
}

fn in_range(field: &str, value: f64, low: f64, high: f64) -> Result<(), String> {
    if (low..=high).contains(&value) {
        Ok(())
    } else {
        Err(format!("field `{field}` is {value}, outside its range of {low} to {high}"))
    }
}
