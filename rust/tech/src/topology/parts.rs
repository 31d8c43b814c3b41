//! The parts of a dual-rail topology, as one of its two rails sees them.

use serde::{Deserialize, Serialize};

use crate::Channel;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Own,
    Other,
}

impl Side {
    /// Whether this is the side of the true rail, seen from the rail that is `positive` or not.
    pub fn is_true(self, positive: bool) -> bool {
        positive == (self == Side::Own)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Terminal {
    Ground,
    Supply,
    Clock,
    Control(usize),
    Rail(Side),
    /// Without a side, both rails share it.
    Inner {
        index: usize,
        side: Option<Side>,
    },
}

impl Terminal {
    pub fn side(self) -> Option<Side> {
        match self {
            Terminal::Rail(side) => Some(side),
            Terminal::Inner { side, .. } => side,
            _ => None,
        }
    }

    /// Whether its voltage comes from outside the cell.
    pub fn is_driven(self) -> bool {
        !matches!(self, Terminal::Rail(_) | Terminal::Inner { .. })
    }

    /// Its counterpart on the other rail.
    pub fn mirrored(self) -> Terminal {
        let opposite = |side| if side == Side::Own { Side::Other } else { Side::Own };
        match self {
            Terminal::Rail(side) => Terminal::Rail(opposite(side)),
            Terminal::Inner { index, side } => Terminal::Inner { index, side: side.map(opposite) },
            driven => driven,
        }
    }
}

/// What each switch of a network is made of. A pFET is gated by the other rail of the same signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Switch {
    Nfet,
    Pfet,
    TransmissionGate,
}

impl Switch {
    pub fn channels(self) -> &'static [Channel] {
        match self {
            Switch::Nfet => &[Channel::N],
            Switch::Pfet => &[Channel::P],
            Switch::TransmissionGate => &[Channel::N, Channel::P],
        }
    }
}

/// Where one copy of a gate's switch network sits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    pub switch: Switch,
    /// Its common node.
    pub from: Terminal,
    pub to: Terminal,
    /// Whether it conducts on the side of the idle rail, and not on that of the firing one.
    pub selects_idle: bool,
    /// The other devices between the clock or ground, this network and the rail.
    pub devices_in_series: u32,
}

/// A device beside the networks. Each rail has one, unless it is its own mirror image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transistor {
    pub channel: Channel,
    pub drain: Terminal,
    pub gate: Terminal,
    pub source: Terminal,
    /// Its width, in unit devices side by side.
    pub fingers: u32,
}

impl Transistor {
    pub fn mirrored(self) -> Transistor {
        let [drain, gate, source] = [self.drain, self.gate, self.source].map(Terminal::mirrored);
        Transistor { drain, gate, source, ..self }
    }

    /// Such as a footer, or an equaliser between the rails.
    pub fn is_shared(self) -> bool {
        let image = self.mirrored();
        image.gate == self.gate && self.other_end(image.drain) == Some(image.source)
    }

    /// The other end of its channel, if `end` is one.
    pub fn other_end(self, end: Terminal) -> Option<Terminal> {
        (end == self.drain).then_some(self.source).or((end == self.source).then_some(self.drain))
    }

    /// The unit devices that it adds to a gate.
    pub fn count(self) -> u32 {
        self.fingers * if self.is_shared() { 1 } else { 2 }
    }
}
