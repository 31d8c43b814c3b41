//! The Rust half of the Yosys pass. The C++ half converts between RTLIL and the types of [`bridge`].

mod arguments;
mod bridge;
mod dual_rail;
mod gate;
mod guard;
mod hazards;
mod help;
mod movable;
mod ports;
mod region;
mod session;
mod timing;
mod wording;
