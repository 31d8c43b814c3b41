//! The text of a family record, its checks, and the line of whatever fails them.

use serde::Deserialize;
use toml::de::{DeTable, DeValue};

use super::{Family, MAX_CAP, MIN_CAP};
use crate::topology::{Flaw, Given};
use crate::{BillRecord, Terminal, Topology};

/// The newest record format that this release reads. Version 2 adds the `[topology]` table.
const SCHEMA: u32 = 2;
/// The constants of Thornton's bill, for a record that gives none.
const SUPPLY_V: f64 = 1.1;
const TRANSISTOR_FF: f64 = 0.85;
const PAD_FF: f64 = 3.4;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    schema: u32,
    name: String,
    #[serde(default)]
    description: String,
    topology: Given,
    cap: u8,
    shared_networks: bool,
    #[serde(default)]
    low_threshold: bool,
    #[serde(default)]
    bill: GivenBill,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct GivenBill {
    supply_v: Option<f64>,
    switch_ff: Option<f64>,
    pad_ff: Option<f64>,
    self_load: Option<u32>,
    clock_load: Option<u32>,
    multiplier: Option<u32>,
    overhead_devices: Option<u32>,
    residue: Option<f64>,
}

impl GivenBill {
    /// What the record leaves out is counted in the topology.
    fn complete(self, topology: Topology) -> BillRecord {
        let per_switch: usize =
            topology.networks().iter().map(|network| network.switch.channels().len()).sum();
        let count = |wanted: fn(Terminal) -> bool| -> u32 {
            topology.devices().iter().filter(|device| wanted(device.gate)).map(|device| device.count()).sum()
        };
        let in_switches = |transistors: u32| transistors.div_ceil(per_switch as u32);
        BillRecord {
            supply_v: self.supply_v.unwrap_or(SUPPLY_V),
            switch_ff: self.switch_ff.unwrap_or(TRANSISTOR_FF * per_switch as f64),
            pad_ff: self.pad_ff.unwrap_or(PAD_FF),
            // One rail of the two fires.
            self_load: self.self_load.unwrap_or(in_switches(count(|gate| !gate.is_driven()).div_ceil(2))),
            clock_load: self
                .clock_load
                .unwrap_or(in_switches(count(|gate| matches!(gate, Terminal::Clock | Terminal::Control(_))))),
            multiplier: self.multiplier.unwrap_or(1),
            overhead_devices: self.overhead_devices.unwrap_or(count(|_| true)),
            residue: self.residue.unwrap_or(0.0),
        }
    }
}

impl Record {
    fn into_family(self) -> Result<Family, Flaw> {
        let refuse = |field: &str, cause: String| Err(Flaw { field: field.to_owned(), cause });
        let Record { schema, name, description, cap, shared_networks, low_threshold, .. } = self;
        let topology = self.topology.resolve().map_err(|flaw| flaw.inside("topology"))?;
        if name.is_empty() || !name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') {
            return refuse("name", "must be letters, digits and underscores".to_owned());
        } else if shared_networks && topology.is_static_reversible() {
            return refuse(
                "shared_networks",
                "must be false: s2lal needs the dual of each network".to_owned(),
            );
        }
        let bill = self.bill.complete(topology);
        for (field, value, low, high) in [
            ("schema", schema.into(), 1.0, SCHEMA.into()),
            ("cap", cap.into(), MIN_CAP.into(), MAX_CAP.into()),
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
                return refuse(field, format!("is {value}, outside its range of {low} to {high}"));
            }
        }
        Ok(Family { schema, name, description, topology, cap, shared_networks, low_threshold, bill })
    }
}

impl TryFrom<Record> for Family {
    type Error = String;

    fn try_from(record: Record) -> Result<Family, String> {
        record.into_family().map_err(|flaw| flaw.to_string())
    }
}

pub fn parse(text: &str) -> Result<Family, String> {
    let record: Record = toml::from_str(text).map_err(|error| error.to_string().trim_end().to_owned())?;
    record.into_family().map_err(|flaw| format!("line {}: {flaw}", line_of(text, &flaw.field)))
}

/// The line of a field such as `topology.devices[1].gate`, or of as much of that path as the text has.
fn line_of(text: &str, field: &str) -> usize {
    let Ok(root) = DeTable::parse(text) else { return 1 };
    let root = DeValue::Table(root.into_inner());
    let (mut value, mut start) = (&root, 0);
    for step in field.split(['.', '[', ']']).filter(|step| !step.is_empty()) {
        let Some(inner) = step.parse::<usize>().map_or_else(|_| value.get(step), |index| value.get(index))
        else {
            break;
        };
        (value, start) = (inner.get_ref(), inner.span().start);
    }
    text[..start].matches('\n').count() + 1
}
