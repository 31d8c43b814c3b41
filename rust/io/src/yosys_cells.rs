//! Yosys's own gate cells, which its Verilog and BLIF files may instantiate without defining.

use crate::error::Offset;
use crate::netlist::{FlipFlop, Label, Module, Wire};

type Function = fn(&mut Module, &[Wire]) -> Wire;

/// The cell called `name`, as a module whose messages point at `at`.
pub fn module(name: &str, at: Offset) -> Option<Module> {
    let kind = name.strip_prefix("$_")?.strip_suffix('_')?;
    let mut module = Module::new(name);
    let mut pins = Vec::new();
    let gate = gate(kind);
    let inputs = match (gate, kind) {
        (Some((inputs, _)), _) => inputs,
        (None, "DFF_P" | "DFF_N") => "DC",
        (None, "FF") => "D",
        _ => return None,
    };
    for pin in inputs.split_inclusive(|_| true) {
        pins.push(module.net(Label::Name(pin.into())));
        module.add_input(pin, pins[pins.len() - 1], at).ok()?;
    }
    if let Some((_, function)) = gate {
        let value = function(&mut module, &pins);
        module.add_output("Y", value, at);
    } else {
        let state = module.net(Label::Name("Q".into()));
        module
            .add_flip_flop(state, FlipFlop { name: "Q".to_owned(), next: pins[0], initial: None, at })
            .ok()?;
        module.add_output("Q", state, at);
    }
    Some(module)
}

/// The one-letter input pins of a combinational cell, and its function.
fn gate(kind: &str) -> Option<(&'static str, Function)> {
    Some(match kind {
        "BUF" => ("A", |_, pins| pins[0]),
        "NOT" => ("A", |_, pins| !pins[0]),
        "AND" => ("AB", Module::and),
        "NAND" => ("AB", |module, pins| !module.and(pins)),
        "OR" => ("AB", Module::or),
        "NOR" => ("AB", |module, pins| !module.or(pins)),
        "XOR" => ("AB", Module::xor),
        "XNOR" => ("AB", |module, pins| !module.xor(pins)),
        "ANDNOT" => ("AB", |module, pins| module.and(&[pins[0], !pins[1]])),
        "ORNOT" => ("AB", |module, pins| module.or(&[pins[0], !pins[1]])),
        "MUX" => ("ABS", |module, pins| module.mux(pins[2], pins[1], pins[0])),
        "NMUX" => ("ABS", |module, pins| !module.mux(pins[2], pins[1], pins[0])),
        "AOI3" => ("ABC", |module, pins| !in_pairs(module, pins, Module::and, Module::or)),
        "AOI4" => ("ABCD", |module, pins| !in_pairs(module, pins, Module::and, Module::or)),
        "OAI3" => ("ABC", |module, pins| !in_pairs(module, pins, Module::or, Module::and)),
        "OAI4" => ("ABCD", |module, pins| !in_pairs(module, pins, Module::or, Module::and)),
        _ => return None,
    })
}

fn in_pairs(module: &mut Module, pins: &[Wire], inner: Function, outer: Function) -> Wire {
    let pairs: Vec<Wire> = pins.chunks(2).map(|pair| inner(module, pair)).collect();
    outer(module, &pairs)
}
