//! The functions of Yosys's single-bit logic cells, and of the outputs of standard cells.

use renesis_io::StandardCells;
use renesis_net::{Lit, Logic};

use crate::records::Gate;

type Function = fn(&mut Logic, &[Lit]) -> Lit;

/// Type, input pins, function.
const GATES: [(&str, &str, Function); 19] = [
    ("$_BUF_", "A", |_, pin| pin[0]),
    ("$_NOT_", "A", |_, pin| !pin[0]),
    ("$_AND_", "AB", |logic, pin| logic.and(pin[0], pin[1])),
    ("$_NAND_", "AB", |logic, pin| !logic.and(pin[0], pin[1])),
    ("$_OR_", "AB", |logic, pin| logic.or(pin[0], pin[1])),
    ("$_NOR_", "AB", |logic, pin| !logic.or(pin[0], pin[1])),
    ("$_XOR_", "AB", |logic, pin| logic.xor(pin[0], pin[1])),
    ("$_XNOR_", "AB", |logic, pin| !logic.xor(pin[0], pin[1])),
    ("$_ANDNOT_", "AB", |logic, pin| logic.and(pin[0], !pin[1])),
    ("$_ORNOT_", "AB", |logic, pin| logic.or(pin[0], !pin[1])),
    ("$_AOI3_", "ABC", |logic, pin| !and_or(logic, pin, false)),
    ("$_OAI3_", "ABC", |logic, pin| and_or(logic, pin, true)),
    ("$_AOI4_", "ABCD", |logic, pin| !and_or(logic, pin, false)),
    ("$_OAI4_", "ABCD", |logic, pin| and_or(logic, pin, true)),
    ("$_NMUX_", "ABS", |logic, pin| !mux(logic, pin)),
    ("$_MUX_", "ABS", mux),
    ("$_MUX4_", "ABCDST", mux),
    ("$_MUX8_", "ABCDEFGHSTU", mux),
    ("$_MUX16_", "ABCDEFGHIJKLMNOPSTUV", mux),
];

pub fn pins(kind: &str) -> Option<&'static str> {
    GATES.iter().find(|(name, ..)| *name == kind).map(|(_, pins, _)| *pins)
}

/// The name of the standard cell that `gate` belongs to, if any.
pub fn standard_cell(gate: &Gate) -> Option<&str> {
    gate.kind.strip_prefix('\\')
}

pub fn build(logic: &mut Logic, library: &StandardCells, gate: &Gate, inputs: &[Lit]) -> Lit {
    if let Some(Ok(cell)) = standard_cell(gate).and_then(|name| library.get(name)) {
        return cell.build(logic, gate.pin as usize, inputs);
    }
    let (.., function) = GATES.iter().find(|(name, ..)| *name == gate.kind).expect("only gates are exported");
    function(logic, inputs)
}

/// The inputs whose value the gate hands on unchanged, a `z` included.
pub fn passed_through<'a>(kind: &str, inputs: &'a [u32]) -> &'a [u32] {
    if kind == "$_BUF_" || kind.starts_with("$_MUX") { &inputs[..data_count(inputs.len())] } else { &[] }
}

/// A multiplexer has 2^n data pins, then n selects.
fn data_count(pins: usize) -> usize {
    1 << pins.ilog2()
}

fn mux(logic: &mut Logic, pins: &[Lit]) -> Lit {
    let (data, selects) = pins.split_at(data_count(pins.len()));
    let halve =
        |data: Vec<Lit>, &select| data.chunks(2).map(|pair| logic.mux(select, pair[1], pair[0])).collect();
    selects.iter().fold(data.to_vec(), halve)[0]
}

/// The sum of the products of each two pins, or of their complements.
fn and_or(logic: &mut Logic, pins: &[Lit], complement: bool) -> Lit {
    let pins: Vec<Lit> = pins.iter().map(|&pin| pin ^ complement).collect();
    let products: Vec<Lit> = pins.chunks(2).map(|pair| logic.and_all(pair)).collect();
    logic.or_all(&products)
}
