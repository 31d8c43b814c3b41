//! The cells that a netlist may use without defining them: those of a library, Yosys's and ABC's.

use crate::error::{Fault, Offset, Result};
use crate::liberty::{PinRole, StandardCells};
use crate::netlist::{Module, Wire};
use crate::yosys_cells;

pub struct Cell {
    pub module: Module,
    /// The name and the width of each port, the inputs first, as in `module`.
    pub ports: Vec<(String, usize)>,
    /// Pins that carry no logic value, whose connections are skipped.
    pub passive: Vec<String>,
}

/// The cell `name` of the library, if it has one. Messages about it point at `at`.
pub fn of_library(library: &StandardCells, name: &str, at: Offset) -> Result<Option<Cell>> {
    let unusable = |error: crate::ReadError| {
        let cause = error.to_string();
        Fault::at(at, format!("cell `{name}` cannot be used: {}", cause.lines().next().unwrap_or_default()))
    };
    let Some(cell) = library.get(name).transpose().map_err(unusable)? else { return Ok(None) };
    let with = |role| cell.ports.iter().filter(move |port| cell.pins[port.pins[0]].role == role);
    let ports = with(PinRole::Input).chain(with(PinRole::Output));
    let passive = with(PinRole::Supply).chain(with(PinRole::Inout));
    let names =
        passive.flat_map(|port| port.pins.iter().map(|&pin| &cell.pins[pin].name).chain([&port.name]));
    Ok(Some(Cell {
        module: cell.module(name, at)?,
        ports: ports.map(|port| (port.name.clone(), port.pins.len())).collect(),
        passive: names.cloned().collect(),
    }))
}

/// The cell that a synthesis tool means by `name`.
pub fn built_in(name: &str, at: Offset) -> Option<Cell> {
    let module = match name {
        // ABC's, for a library without tie cells.
        "_const0_" | "_const1_" => {
            let mut module = Module::new(name);
            module.add_output("z", Wire::LOW ^ (name == "_const1_"), at);
            module
        }
        _ => yosys_cells::module(name, at)?,
    };
    let ports = module.inputs.iter().chain(&module.outputs).map(|port| (port.name.clone(), 1)).collect();
    Some(Cell { module, ports, passive: Vec::new() })
}

/// What to add to the message about an unknown cell.
pub fn hint(library: &StandardCells, name: &str) -> &'static str {
    if name.starts_with('$') {
        "; run Yosys's `synth` first, or use the Yosys plugin"
    } else if library.files().is_empty() {
        "; if it is a standard cell, give its Liberty library with --lib"
    } else {
        ", and no library given with --lib has it"
    }
}
