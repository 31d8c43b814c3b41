//! The data that every stage of Renesis shares. Nothing here searches, proves or prints.
//!
//! A [`Design`] is what the user brings: named ports around a [`Logic`] network. A [`Mapped`]
//! network is what they get back: dual-rail gates, each an instance of a switch [`Network`].

mod clocking;
mod design;
mod drive;
mod logic;
mod machine;
mod mapped;
mod network;
mod state;
mod truth;

pub use clocking::Clocking;
pub use design::{Bus, Design, Direction, Interface, Register};
pub use drive::{Drive, Inadmissible, Runs};
pub use logic::{Lit, Logic, Node};
pub use machine::{Machine, Storage};
pub use mapped::{Binding, CellId, Gate, Mapped, Rail, Signal};
pub use network::{Edge, Graph, Junction, Network, Pin, Tree};
pub use state::{State, StateMode, SystemClock, Tap};
pub use truth::Truth;
