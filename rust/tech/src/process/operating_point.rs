//! A process at another corner, supply or temperature, or with other wires or thresholds.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::{Device, Process, SquareLaw};
use crate::Channel;

/// The temperature of ngspice and of the models, unless another is asked for.
pub const NOMINAL_CELSIUS: f64 = 27.0;
/// What may be asked for.
pub const SUPPLY_V: RangeInclusive<f64> = 0.1..=20.0;
pub const CELSIUS: RangeInclusive<f64> = -200.0..=300.0;
pub const WIRE_FF: RangeInclusive<f64> = 0.0..=10_000.0;

/// How fast the nFETs and the pFETs of a wafer came out. The kit decides which letter is which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Corner {
    #[default]
    Tt,
    Ss,
    Ff,
    Sf,
    Fs,
}

impl Corner {
    pub const ALL: &[Corner] = &[Corner::Tt, Corner::Ss, Corner::Ff, Corner::Sf, Corner::Fs];

    pub fn name(self) -> &'static str {
        ["tt", "ss", "ff", "sf", "fs"][self as usize]
    }

    pub fn from_name(name: &str) -> Option<Corner> {
        Corner::ALL.iter().copied().find(|corner| corner.name() == name)
    }
}

impl fmt::Display for Corner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// The wire of a rail after place and route, which grows with the gates that read it.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RoutedWire {
    pub base_ff: f64,
    pub per_reader_ff: f64,
    pub most_ff: f64,
}

impl Process {
    /// The resistance that chooses the default ramp follows the supply roughly. The solver does not use it.
    pub fn with_supply(self, supply_v: f64) -> Process {
        // Thresholds are about a third of the nominal supply, and a switch is weakest in mid-swing.
        let drive = |supply_v: f64, nominal_v: f64| (supply_v / nominal_v - 0.35).max(0.05).powi(3);
        self.change(&|process| {
            process.estimates.on_kohm *=
                drive(process.supply_v, process.nominal_v) / drive(supply_v, process.nominal_v);
            process.supply_v = supply_v;
        })
    }

    pub fn with_celsius(self, celsius: f64) -> Process {
        self.change(&|process| process.celsius = celsius)
    }

    /// Exactly this on each rail, whatever reads it.
    pub fn with_wire_ff(self, wire_ff: f64) -> Process {
        self.change(&|process| {
            (process.wire_ff, process.given_wire_ff) = (wire_ff, Some(wire_ff));
            (process.routed_wire, process.is_routed) = (None, false);
        })
    }

    /// With the wires of a laid-out block, if the description tells them.
    pub fn routed(self) -> Process {
        self.change(&|process| {
            process.is_routed = process.routed_wire.is_some();
            process.wire_ff = process.wire_for(1);
        })
    }

    /// The supply that its description gives.
    pub fn nominal_supply_v(&self) -> f64 {
        self.nominal_v
    }

    pub fn celsius(&self) -> f64 {
        self.celsius
    }

    pub fn corner(&self) -> Corner {
        self.corner
    }

    fn change(mut self, edit: &dyn Fn(&mut Process)) -> Process {
        edit(&mut self);
        self.low_threshold.iter_mut().for_each(|low| edit(low));
        self
    }
}

/// For the other crates of Renesis; not a part of its stable interface.
#[doc(hidden)]
impl Process {
    /// The wire of a rail that so many gates and pads read. `wire_ff` is that for one.
    pub fn wire_for(&self, readers: usize) -> f64 {
        match self.routed_wire.filter(|_| self.is_routed) {
            Some(wire) => (wire.base_ff + wire.per_reader_ff * readers.max(1) as f64).min(wire.most_ff),
            None => self.wire_ff,
        }
    }

    /// The name or the path under which it was loaded.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn is_shipped(&self) -> bool {
        super::SHIPPED.iter().any(|(name, _)| *name == self.origin)
    }

    /// The wire that was set in place of the description's.
    pub fn given_wire_ff(&self) -> Option<f64> {
        self.given_wire_ff
    }

    pub fn device(&self, channel: Channel) -> &Device {
        if channel == Channel::N { &self.nfet } else { &self.pfet }
    }

    /// The closed form of a device, if it has one.
    pub fn square_law(&self, channel: Channel) -> Option<SquareLaw> {
        // Large models are never of that kind, and are slow to read.
        let is_small = self.models.len() < 1 << 14;
        is_small.then(|| SquareLaw::of(self.device(channel), &self.models, self.celsius)).flatten()
    }

    /// With the low-threshold device for each of `channels`, if the process has them.
    pub fn with_low_thresholds(&self, channels: &[Channel]) -> Option<Process> {
        let low = self.low_threshold.as_deref()?;
        let pick = |channel| if channels.contains(&channel) { low } else { self }.device(channel).clone();
        Some(Process { nfet: pick(Channel::N), pfet: pick(Channel::P), ..low.clone() })
    }
}
