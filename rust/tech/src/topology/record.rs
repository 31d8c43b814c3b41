//! A dual-rail topology as a family record gives it, and the resolution of its names.

use renesis_net::Clocking;
use serde::{Deserialize, Serialize};

use super::{Placement, Side, Switch, Terminal, Transistor};
use crate::{Channel, Pulse};

const MAX_NETWORKS: usize = 4;
const MAX_DEVICES: usize = 64;
const MAX_NODES: usize = 16;
const MAX_CONTROLS: usize = 4;
const MAX_FINGERS: u32 = 16;
/// Bounds phases, strides and holds. No published family comes near it.
const MAX_TICKS: u32 = 32;

/// What is wrong with a field, such as `devices[1].gate`.
#[derive(Debug)]
pub struct Flaw {
    pub field: String,
    pub cause: String,
}

impl Flaw {
    /// The same, seen from the table that holds `table`.
    pub fn inside(self, table: &str) -> Flaw {
        Flaw { field: format!("{table}.{}", self.field), ..self }
    }
}

impl std::fmt::Display for Flaw {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "field `{}` {}", self.field, self.cause)
    }
}

pub fn flaw<T>(field: impl Into<String>, cause: impl Into<String>) -> Result<T, Flaw> {
    Err(Flaw { field: field.into(), cause: cause.into() })
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Description {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub caption: Option<String>,
    /// The default is that of the families which need the most: they must overpower their own latch.
    #[serde(default = "value::<100, _>")]
    pub ramp_time_constants: f64,
    /// Inner nodes, of which each rail has its own.
    #[serde(default)]
    pub nodes: Vec<String>,
    #[serde(default)]
    pub shared_nodes: Vec<String>,
    pub networks: Vec<NetworkRecord>,
    #[serde(default)]
    pub devices: Vec<DeviceRecord>,
    /// More devices, for those gates only whose idle rail would otherwise be lifted too far.
    #[serde(default)]
    pub clamp: Vec<DeviceRecord>,
    #[serde(default)]
    pub clocks: Clocks,
    #[serde(default)]
    pub controls: Vec<Control>,
}

fn value<const VALUE: u32, T: From<u32>>() -> T {
    VALUE.into()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NetworkRecord {
    switch: Switch,
    from: String,
    to: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    selects: Option<Selects>,
}

/// The rail on whose side the network conducts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Selects {
    Firing,
    Idle,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeviceRecord {
    #[serde(rename = "type")]
    channel: Channel,
    drain: String,
    gate: String,
    source: String,
    #[serde(default = "value::<1, _>")]
    fingers: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scheme {
    Pipelined,
    Retractile,
}

/// A retractile topology has these too, for the pipeline clocks that are only there to compare with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Clocks {
    pub scheme: Scheme,
    /// The levels after which the clocks repeat.
    pub phases: u32,
    /// Ticks from one level to the next.
    pub stride: u32,
    pub hold: u32,
    /// Whether all levels are on one power clock, which then pulses once in each stride.
    pub shared: bool,
    /// If the inputs are not the pulses of a level 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inputs: Option<Pulse>,
}

impl Default for Clocks {
    fn default() -> Clocks {
        Clocks { scheme: Scheme::Pipelined, phases: 4, stride: 1, hold: 1, shared: false, inputs: None }
    }
}

impl Clocks {
    pub fn clocking(&self) -> Clocking {
        if self.scheme == Scheme::Retractile { Clocking::Retractile } else { Clocking::Pipelined }
    }

    /// Ticks from one vector to the next, in a pipeline.
    pub fn period(&self) -> u32 {
        self.phases * self.stride
    }

    fn validate(&self) -> Result<(), Flaw> {
        for (name, value, least) in
            [("phases", self.phases, 2), ("stride", self.stride, 1), ("hold", self.hold, 0)]
        {
            if !(least..=MAX_TICKS).contains(&value) {
                return flaw(
                    format!("clocks.{name}"),
                    format!("is {value}, outside its range of {least} to {MAX_TICKS}"),
                );
            }
        }
        let (length, cycle) = (self.hold + 2, if self.shared { self.stride } else { self.period() });
        if self.scheme == Scheme::Retractile && *self != (Clocks { scheme: self.scheme, ..Clocks::default() })
        {
            flaw(
                "clocks.scheme",
                "is retractile, whose clocks follow from the depth of the logic; give no other field",
            )
        } else if length > cycle {
            flaw(
                "clocks.hold",
                format!("makes a pulse of {length} ticks, but the clock repeats every {cycle}"),
            )
        } else if self.shared && self.hold == 0 {
            flaw("clocks.hold", "must be at least 1 on a shared clock")
        } else if !self.shared && self.stride > self.hold + 1 {
            flaw("clocks.stride", "is too long: a level is over before the next one rises; raise `hold`")
        } else {
            self.inputs.map_or(Ok(()), |pulse| validate_pulse("clocks.inputs", pulse, 0.0, self.period()))
        }
    }
}

/// A pulse that each phase has once per vector. Its `start` counts from the rise of that phase's clock.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Control {
    pub name: String,
    pub start: f64,
    pub edge: f64,
    pub hold: f64,
}

impl Control {
    pub fn pulse(&self) -> Pulse {
        Pulse::new(self.start, self.edge, self.hold)
    }
}

fn validate_pulse(field: &str, pulse: Pulse, earliest: f64, period: u32) -> Result<(), Flaw> {
    let period = f64::from(period);
    for (name, value, least) in
        [("start", pulse.start, earliest), ("edge", pulse.edge, 0.01), ("hold", pulse.hold, 0.0)]
    {
        if !(least..=period).contains(&value) {
            return flaw(
                format!("{field}.{name}"),
                format!("is {value}, outside its range of {least} to {period} ticks"),
            );
        }
    }
    if pulse.length() > period {
        return flaw(field, format!("lasts {} ticks, but a vector only {period}", pulse.length()));
    }
    Ok(())
}

/// What a description places, with every name resolved.
#[derive(Clone, PartialEq)]
pub struct Parts {
    pub networks: Vec<Placement>,
    pub devices: Vec<Transistor>,
    pub clamp: Vec<Transistor>,
}

impl Description {
    pub fn resolve(&self) -> Result<Parts, Flaw> {
        self.validate_lists()?;
        self.clocks.validate()?;
        let resolve = |list: &str, records: &[DeviceRecord]| -> Result<Vec<Transistor>, Flaw> {
            records
                .iter()
                .enumerate()
                .map(|(index, device)| self.device(format!("{list}[{index}]"), device))
                .collect()
        };
        let (devices, clamp) = (resolve("devices", &self.devices)?, resolve("clamp", &self.clamp)?);
        let networks =
            self.networks.iter().enumerate().map(|(index, network)| self.network(index, network, &devices));
        Ok(Parts { networks: networks.collect::<Result<_, _>>()?, devices, clamp })
    }

    /// The names of the inner nodes, as [`Terminal::Inner`] numbers them.
    pub fn inner_names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().chain(&self.shared_nodes).map(String::as_str)
    }

    /// The field that declares an inner node.
    pub fn inner_field(&self, index: usize) -> String {
        match index.checked_sub(self.nodes.len()) {
            None => format!("nodes[{index}]"),
            Some(index) => format!("shared_nodes[{index}]"),
        }
    }

    fn validate_lists(&self) -> Result<(), Flaw> {
        for (field, count, least, most) in [
            ("networks", self.networks.len(), 1, MAX_NETWORKS),
            ("devices", self.devices.len(), 0, MAX_DEVICES),
            ("clamp", self.clamp.len(), 0, MAX_DEVICES),
            ("nodes", self.nodes.len(), 0, MAX_NODES),
            ("shared_nodes", self.shared_nodes.len(), 0, MAX_NODES),
            ("controls", self.controls.len(), 0, MAX_CONTROLS),
        ] {
            if !(least..=most).contains(&count) {
                return flaw(field, format!("has {count} entries, outside its range of {least} to {most}"));
            }
        }
        if !(1.0..=1e6).contains(&self.ramp_time_constants) {
            return flaw("ramp_time_constants", "is outside its range of 1 to 1000000");
        }
        // Digits and underscores are kept for the names that the writers derive from these.
        let is_word = |name: &str| !name.is_empty() && name.bytes().all(|letter| letter.is_ascii_lowercase());
        for (index, name) in self.inner_names().enumerate() {
            if !is_word(name) {
                return flaw(self.inner_field(index), "must be a word of lower-case letters");
            } else if !matches!(self.find(name), Some(Terminal::Inner { index: found, .. }) if found == index)
            {
                return flaw(self.inner_field(index), format!("is `{name}`, a name that is already in use"));
            }
        }
        for (index, control) in self.controls.iter().enumerate() {
            let field = format!("controls[{index}]");
            if control.name != "ctl" && !control.name.strip_prefix("ctl_").is_some_and(is_word) {
                return flaw(field + ".name", "must be `ctl`, or `ctl_` and a word of lower-case letters");
            } else if self.find(&control.name) != Some(Terminal::Control(index)) {
                return flaw(
                    field + ".name",
                    format!("is `{}`, a name that is already in use", control.name),
                );
            }
            let period = self.clocks.period();
            validate_pulse(&field, control.pulse(), -f64::from(period), period)?;
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<Terminal> {
        let (name, side) = name.strip_prefix('!').map_or((name, Side::Own), |name| (name, Side::Other));
        let control = self.controls.iter().position(|control| control.name == name).map(Terminal::Control);
        let inner = self.inner_names().position(|inner| inner == name);
        let inner =
            inner.map(|index| Terminal::Inner { index, side: (index < self.nodes.len()).then_some(side) });
        let found = match name {
            "gnd" => Terminal::Ground,
            "vdd" => Terminal::Supply,
            "phi" => Terminal::Clock,
            "y" => Terminal::Rail(side),
            _ => control.or(inner)?,
        };
        (side == Side::Own || found.side().is_some()).then_some(found)
    }

    fn terminal(&self, field: String, name: &str) -> Result<Terminal, Flaw> {
        self.find(name).map_or_else(
            || {
                let declared = self.controls.iter().map(|control| control.name.clone());
                let declared = declared.chain(self.nodes.iter().map(|node| format!("{node}, !{node}")));
                let names: String =
                    declared.chain(self.shared_nodes.clone()).map(|name| format!(", {name}")).collect();
                flaw(
                    field,
                    format!(
                        "is `{}`, which is no node; choose one of phi, gnd, vdd, y, !y{names}",
                        name.escape_debug()
                    ),
                )
            },
            Ok,
        )
    }

    fn device(&self, field: String, record: &DeviceRecord) -> Result<Transistor, Flaw> {
        let terminal = |part: &str, name: &str| self.terminal(format!("{field}.{part}"), name);
        let (drain, gate) = (terminal("drain", &record.drain)?, terminal("gate", &record.gate)?);
        let source = terminal("source", &record.source)?;
        if drain == source {
            flaw(field, "has its drain and its source on one node")
        } else if drain.is_driven() && source.is_driven() {
            flaw(
                field,
                format!(
                    "joins `{}` and `{}`, which are both driven from outside",
                    record.drain, record.source
                ),
            )
        } else if !(1..=MAX_FINGERS).contains(&record.fingers) {
            flaw(field + ".fingers", format!("is outside its range of 1 to {MAX_FINGERS}"))
        } else {
            Ok(Transistor { channel: record.channel, drain, gate, source, fingers: record.fingers })
        }
    }

    fn network(
        &self,
        index: usize,
        record: &NetworkRecord,
        devices: &[Transistor],
    ) -> Result<Placement, Flaw> {
        let field = |part: &str| format!("networks[{index}].{part}");
        let (from, to) =
            (self.terminal(field("from"), &record.from)?, self.terminal(field("to"), &record.to)?);
        if from.side().is_some() {
            return flaw(
                field("from"),
                "must be common to both rails: phi, gnd, vdd, a control or a shared node",
            );
        } else if to.side() != Some(Side::Own) {
            return flaw(field("to"), "must be `y`, or an inner node that each rail has");
        }
        let Some((below, origin)) = nearest(devices, from, Terminal::is_driven) else {
            return flaw(field("from"), "leads to no clock or supply through any device");
        };
        let Some((above, _)) = nearest(devices, to, |end| matches!(end, Terminal::Rail(_))) else {
            return flaw(field("to"), "leads to no rail through any device");
        };
        let selects_idle = record.selects.map_or(origin == Terminal::Ground, |rail| rail == Selects::Idle);
        Ok(Placement { switch: record.switch, from, to, selects_idle, devices_in_series: below + above })
    }
}

/// The closest `wanted` terminal along the channels of `devices`, and how many of them lie between.
fn nearest(
    devices: &[Transistor],
    start: Terminal,
    wanted: impl Fn(Terminal) -> bool,
) -> Option<(u32, Terminal)> {
    let mut reached = vec![(0, start)];
    let mut next = 0;
    while let Some(&(distance, here)) = reached.get(next) {
        next += 1;
        if wanted(here) {
            return Some((distance, here));
        } else if !matches!(here, Terminal::Inner { .. }) {
            continue;
        }
        for device in devices.iter().flat_map(|device| [*device, device.mirrored()]) {
            if let Some(there) =
                device.other_end(here).filter(|there| reached.iter().all(|(_, seen)| seen != there))
            {
                reached.push((distance + 1, there));
            }
        }
    }
    None
}
