//! What the C++ half needs to know of a standard cell.

use renesis_io::{PinRole, StandardCell};

use crate::records::{LibraryCell, LibraryPin, LibraryPort};

pub fn describe(cell: &StandardCell) -> LibraryCell {
    let numbers = |pins: &[usize]| pins.iter().map(|&pin| pin as u32).collect();
    let ports =
        cell.ports.iter().map(|port| LibraryPort { name: port.name.clone(), pins: numbers(&port.pins) });
    let pins = cell.pins.iter().map(|pin| LibraryPin {
        name: pin.name.clone(),
        is_input: matches!(pin.role, PinRole::Input | PinRole::Inout),
        is_output: matches!(pin.role, PinRole::Output | PinRole::Inout),
        is_timing: pin.is_timing,
        floats: pin.floats,
        follows: numbers(&pin.follows),
    });
    LibraryCell { is_combinational: cell.is_combinational(), ports: ports.collect(), pins: pins.collect() }
}
