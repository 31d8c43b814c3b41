//! The Rust half of the Yosys pass. The C++ half converts between RTLIL and the types of [`records`],
//! and calls the functions of [`bridge`].

mod arguments;
mod bridge;
mod builder;
mod cell_names;
mod doubts;
mod dual_rail;
mod gate;
mod hazards;
mod help;
mod library;
mod machine;
mod movable;
mod ports;
mod records;
mod region;
mod rewrite;
mod session;
mod timing;
mod wording;
