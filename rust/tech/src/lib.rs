//! What a gate is, physically: families, processes, the cell model, the clocks and the bill.
//!
//! A [`Family`] has a [`Topology`], the circuit around each switch network. With a network it gives a
//! [`CellModel`], which every writer reads: pins with roles, and a [`Cell`] of transistors on typed nodes.
//! A [`Process`] gives those their devices, capacitances and resistances, and a [`Schedule`] their clocks.
//! No other crate knows one family from another by name.

mod bill;
mod cell;
mod family;
mod loads;
mod process;
mod ramp;
mod schedule;
mod topology;
mod wave;

pub use bill::{Bill, BillRecord, Census, bill};
pub use cell::{
    Cell, CellModel, CellPin, Channel, Fet, GROUND, NodeId, Role, SUPPLY, StorageCell, flip_flop, quad_rail,
};
pub use family::{Family, FamilyError, MAX_CAP, MIN_CAP};
pub use loads::{GateLoads, SignalLoads, signal_loads};
pub use process::{
    CELSIUS, Corner, Device, Estimates, NOMINAL_CELSIUS, PowerDevices, Process, ProcessError, SUPPLY_V,
    SquareLaw, WIRE_FF, fnv1a,
};
pub use ramp::{Delay, KOHM_FF_S, safe_ramp_s};
pub use schedule::Schedule;
pub use topology::{Holding, Placement, Side, Switch, Terminal, Topology, Transistor};
pub use wave::{Pulse, Shape, Wave, half_sine};
