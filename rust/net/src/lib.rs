//! The data that every stage of Renesis shares. Nothing here searches, proves or prints.
//!
//! A [`Design`] is what the user brings: named ports around a [`Logic`] network. A [`Mapped`]
//! network is what they get back: dual-rail gates, each an instance of a switch [`Network`].

mod design;
mod drive;
mod family;
mod logic;
mod mapped;
mod network;
mod truth;

pub use design::{Bus, Design, Direction, Interface, Register};
pub use drive::{Drive, Inadmissible, Runs};
pub use family::{BillRecord, Clocking, Family, FamilyError, MAX_CAP, MIN_CAP, Topology};
pub use logic::{Lit, Logic, Node};
pub use mapped::{Binding, CellId, Gate, Mapped, Rail, Signal};
pub use network::{Edge, Graph, Junction, Network, Pin, Tree};
pub use truth::Truth;
