//! A source design: a logic network and the names that the user gave to it.

use crate::{Lit, Logic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// A vector port `name[left:right]`. Its bits are consecutive ports, right-hand index first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bus {
    pub name: String,
    pub direction: Direction,
    pub left: i64,
    pub right: i64,
    /// The position of bit `right` among the inputs or the outputs.
    pub first_port: usize,
}

/// The names of a design. Any text is a legal name, so every writer must escape them.
///
/// Inputs are distinct, and so are outputs, but an output may bear the name of an input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interface {
    pub module: String,
    /// One name per bit; a bit of a bus is called `name[index]`.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub buses: Vec<Bus>,
}

/// A flip-flop that was cut: its state is an input, and its next state an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Register {
    pub state_input: usize,
    pub next_output: usize,
    pub initial: Option<bool>,
}

/// Combinational logic with named ports, in the order of the network's inputs and outputs.
#[derive(Clone, Debug)]
pub struct Design {
    pub interface: Interface,
    pub logic: Logic,
    /// State inputs follow the real inputs, and next-state outputs the real outputs.
    pub registers: Vec<Register>,
    /// The inner nets that the source names.
    pub nets: Vec<(String, Lit)>,
}

impl Design {
    /// A design with no flip-flops and no named inner nets.
    pub fn new(interface: Interface, logic: Logic) -> Design {
        assert_eq!(interface.inputs.len(), logic.input_count());
        assert_eq!(interface.outputs.len(), logic.outputs().len());
        Design { interface, logic, registers: Vec::new(), nets: Vec::new() }
    }
}
