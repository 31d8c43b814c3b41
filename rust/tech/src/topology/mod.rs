//! The circuit around a gate's switch network, and its clocks.
//!
//! A dual-rail topology is data: `record` reads it, and `check` refuses one that cannot work. The two
//! reversible ones are built in, because their gates span several stages of a pipeline.

mod check;
mod parts;
mod record;
mod reversible;

use std::fmt;
use std::sync::{Mutex, PoisonError};

use renesis_net::Clocking;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Channel, Family, Pulse};
pub use parts::{Placement, Side, Switch, Terminal, Transistor};
pub(crate) use record::{Clocks, Control, Description, Flaw};

/// A handle, so that it is as cheap to copy and compare as a name. Each distinct circuit is kept once.
#[derive(Clone, Copy)]
pub struct Topology(&'static Circuit);

#[derive(Clone, PartialEq)]
struct Circuit {
    description: Description,
    networks: Vec<Placement>,
    devices: Vec<Transistor>,
    clamp: Vec<Transistor>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    DualRail,
    Reversible { is_static: bool },
}

/// How long a gate keeps its value, for a model without voltages. A control is a position in the list of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holding {
    /// Only while its inputs last.
    Unlatched,
    /// From the rise of its clock to the fall.
    Latched,
    /// As `Latched`, but it takes a new value only while its control is high, and else repeats the last.
    Enabled { control: usize },
    /// As `Latched`, once its control has emptied the rails.
    Discharged { control: usize },
    /// For one tick at the top, though its clock stays high for longer.
    Brief,
}

impl Circuit {
    fn new(description: Description, kind: Kind) -> Result<Circuit, Flaw> {
        let record::Parts { networks, devices, clamp } = description.resolve()?;
        Ok(Circuit { description, networks, devices, clamp, kind })
    }

    /// The control that gates an nFET at an inner end of a network.
    fn enable(&self) -> Option<usize> {
        let ends = || self.networks.iter().flat_map(|network| [network.from, network.to]);
        let inner_ends = || ends().filter(|end| matches!(end, Terminal::Inner { .. }));
        self.controlled()
            .find(|(_, device)| inner_ends().any(|end| device.other_end(end).is_some()))
            .map(|(control, _)| control)
    }

    /// The control that grounds the rails while the clock is low.
    fn discharge(&self) -> Option<usize> {
        let clocks = &self.description.clocks;
        let (period, clock) = (f64::from(clocks.period()), Pulse::new(0.0, 1.0, clocks.hold.into()));
        let is_between_clocks = |pulse: Pulse| {
            let start = pulse.start.rem_euclid(period);
            start >= clock.length() && start + pulse.length() <= period
        };
        let grounding = self
            .controlled()
            .filter(|(_, device)| matches!(device.other_end(Terminal::Ground), Some(Terminal::Rail(_))));
        grounding
            .map(|(control, _)| control)
            .find(|&control| is_between_clocks(self.description.controls[control].pulse()))
    }

    /// The nFETs that a control gates.
    fn controlled(&self) -> impl Iterator<Item = (usize, &Transistor)> {
        self.devices.iter().filter_map(|device| match (device.channel, device.gate) {
            (Channel::N, Terminal::Control(control)) => Some((control, device)),
            _ => None,
        })
    }
}

impl Topology {
    pub(crate) fn describe(description: Description) -> Result<Topology, Flaw> {
        let circuit = Circuit::new(description, Kind::DualRail)?;
        check::check(&circuit)?;
        let devices = [&circuit.devices[..], &circuit.clamp].concat();
        check::check(&Circuit { devices, ..circuit.clone() })
            .map_err(|flaw| Flaw { field: "clamp".into(), ..flaw })?;
        Ok(Topology::keep(circuit))
    }

    /// That of the shipped family of this name.
    pub(crate) fn named(name: &str) -> Result<Topology, String> {
        let shipped = || Family::built_in().into_iter();
        let found =
            reversible::named(name).or_else(|| Some(shipped().find(|family| family.name == name)?.topology));
        found.ok_or_else(|| {
            let names: Vec<String> = shipped().map(|family| family.name).collect();
            let name = name.escape_debug();
            format!(
                "unknown topology `{name}`: choose one of {}, or describe it in a `[topology]` table",
                names.join(", ")
            )
        })
    }

    fn keep(circuit: Circuit) -> Topology {
        static KEPT: Mutex<Vec<&'static Circuit>> = Mutex::new(Vec::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let position = kept.iter().position(|known| **known == circuit).unwrap_or_else(|| {
            kept.push(Box::leak(Box::new(circuit)));
            kept.len() - 1
        });
        Topology(kept[position])
    }

    fn name(self) -> Option<String> {
        Family::built_in().into_iter().find(|family| family.topology == self).map(|family| family.name)
    }

    /// The clocking under which this circuit works.
    pub fn clocking(self) -> Clocking {
        self.clocks().clocking()
    }

    /// Whether every signal is erased by computing it again from the next stage.
    pub fn is_reversible(self) -> bool {
        self.0.kind != Kind::DualRail
    }
}

/// For the other crates of Renesis; not a part of its stable interface.
#[doc(hidden)]
impl Topology {
    /// Whether it is reversible, and holds its wires at rest by the dual of each network.
    pub fn is_static_reversible(self) -> bool {
        self.0.kind == Kind::Reversible { is_static: true }
    }

    /// The copies of a gate's switch network. Of a reversible topology, that of the driver which computes.
    pub fn networks(self) -> &'static [Placement] {
        &self.0.networks
    }

    pub fn devices(self) -> &'static [Transistor] {
        &self.0.devices
    }

    /// The devices that a clamped gate has beside those.
    pub fn clamp(self) -> &'static [Transistor] {
        &self.0.clamp
    }

    /// The names of the control pins.
    pub fn control_names(self) -> impl ExactSizeIterator<Item = &'static str> + Clone {
        self.controls().iter().map(|control| control.name.as_str())
    }

    /// The name that the record gives to a terminal, whatever its side.
    pub fn terminal_name(self, terminal: Terminal) -> &'static str {
        match terminal {
            Terminal::Ground => "gnd",
            Terminal::Supply => "vdd",
            Terminal::Clock => "phi",
            Terminal::Control(index) => &self.controls()[index].name,
            Terminal::Rail(_) => "y",
            Terminal::Inner { index, .. } => self.0.description.inner_names().nth(index).unwrap_or_default(),
        }
    }

    /// What the record says of its schematic.
    pub fn caption(self) -> &'static str {
        self.0.description.caption.as_deref().unwrap_or_default()
    }

    pub fn holding(self) -> Holding {
        let enabled =
            self.0.enable().filter(|_| self.clocks().shared).map(|control| Holding::Enabled { control });
        match self.0.kind {
            Kind::Reversible { is_static: true } => Holding::Brief,
            _ if self.clocking() == Clocking::Retractile => Holding::Unlatched,
            _ => enabled
                .or(self.0.discharge().map(|control| Holding::Discharged { control }))
                .unwrap_or(Holding::Latched),
        }
    }

    /// Whether one rail gates a device of the other, which then snaps far faster than any ramp.
    pub fn has_latch(self) -> bool {
        !self.is_reversible() && self.devices().iter().any(|device| !device.gate.is_driven())
    }

    /// Whether a level's inputs already fall while its own clock rises, as with triangular clocks.
    pub fn inputs_fall_early(self) -> bool {
        let clocks = self.clocks();
        !clocks.shared && clocks.stride == clocks.hold + 1
    }

    /// Why its gates cannot read levels or, unless `needs_levels`, hold a state in a ring; `None` if they can.
    pub fn why_no_state(self, needs_levels: bool) -> Option<&'static str> {
        let clocks = self.clocks();
        match self.clocking() {
            Clocking::Retractile => None,
            _ if clocks.shared => {
                Some("its levels share one clock, and their rails hold a value only every other pulse")
            }
            _ if needs_levels && clocks.period() < clocks.hold + 3 => {
                Some("its clocks never rest, so there is no time at which a level could change")
            }
            _ => None,
        }
    }

    pub(crate) fn clocks(self) -> &'static Clocks {
        &self.0.description.clocks
    }

    pub(crate) fn controls(self) -> &'static [Control] {
        &self.0.description.controls
    }

    pub(crate) fn ramp_time_constants(self) -> f64 {
        self.0.description.ramp_time_constants
    }
}

impl PartialEq for Topology {
    fn eq(&self, other: &Topology) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Topology {}

impl fmt::Debug for Topology {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => write!(out, "{}{}", name[..1].to_uppercase(), &name[1..]),
            None => self.0.description.fmt(out),
        }
    }
}

impl Serialize for Topology {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.name() {
            Some(name) => name.serialize(serializer),
            None => self.0.description.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Topology {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Topology, D::Error> {
        Given::deserialize(deserializer)?.resolve().map_err(|flaw| D::Error::custom(flaw.inside("topology")))
    }
}

/// A topology in a record, before it is checked: a name, or a table.
pub(crate) enum Given {
    Shipped(Topology),
    Described(Box<Description>),
}

impl Given {
    pub fn resolve(self) -> Result<Topology, Flaw> {
        match self {
            Given::Shipped(topology) => Ok(topology),
            Given::Described(description) => Topology::describe(*description),
        }
    }
}

// By hand, because an untagged enum would lose the place and the cause of an error in the table.
impl<'de> Deserialize<'de> for Given {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Given, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = Given;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("the name of a topology, or a table that describes one")
            }

            fn visit_str<E: Error>(self, name: &str) -> Result<Given, E> {
                Topology::named(name).map(Given::Shipped).map_err(E::custom)
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Given, A::Error> {
                Deserialize::deserialize(MapAccessDeserializer::new(table)).map(Given::Described)
            }
        }
        deserializer.deserialize_any(Either)
    }
}
