//! Yosys's own gate cells, which its Verilog and BLIF files may instantiate without defining.

use crate::error::Offset;
use crate::netlist::{Clock, FlipFlop, Label, Module, Wire};

type Function = fn(&mut Module, &[Wire]) -> Wire;

/// The cell called `name`, as a module whose messages point at `at`.
pub fn module(name: &str, at: Offset) -> Option<Module> {
    let kind = name.strip_prefix("$_")?.strip_suffix('_')?;
    let mut module = Module { is_cell: true, ..Module::new(name) };
    if let Some((inputs, function)) = gate(kind) {
        let pins = inputs.split_inclusive(|_| true).map(|pin| input(&mut module, pin, at));
        let pins: Vec<Wire> = pins.collect::<Option<_>>()?;
        let value = function(&mut module, &pins);
        module.add_output("Y", value, at);
    } else {
        storage(&mut module, kind, at)?;
    }
    Some(module)
}

fn input(module: &mut Module, pin: &str, at: Offset) -> Option<Wire> {
    let wire = module.net(Label::Name(pin.into()));
    module.add_input(pin, wire, at).ok().map(|()| wire)
}

/// Makes `module` a flip-flop or a latch, of a kind such as `SDFFE_PN0P`.
fn storage(module: &mut Module, kind: &str, at: Offset) -> Option<()> {
    let (family, letters) = kind.split_once('_').unwrap_or((kind, ""));
    // The pin whose polarity each letter gives. `V` is the value that `R` resets to.
    let roles = match (family, letters.len()) {
        ("FF", _) => "",
        ("DFF", 1) => "C",
        ("DFFE", 2) => "CE",
        ("DFF" | "SDFF", _) => "CRV",
        ("DFFE" | "SDFFE" | "SDFFCE", _) => "CRVE",
        ("DFFSR", _) => "CSR",
        ("DFFSRE", _) => "CSRE",
        ("ALDFF", _) => "CL",
        ("ALDFFE", _) => "CLE",
        ("DLATCH", 1) => "E",
        ("DLATCH", _) => "ERV",
        ("DLATCHSR", _) => "ESR",
        ("SR", _) => "SR",
        _ => return None,
    };
    if roles.len() != letters.len() {
        return None;
    }
    let state = module.net(Label::Name("Q".into()));
    let mut next = if family == "SR" { Wire::LOW } else { input(module, "D", at)? };
    let mut pins = Vec::new();
    for (role, letter) in roles.split_inclusive(|_| true).zip(letters.chars()) {
        let active = match (role == "V", letter) {
            (true, '0' | '1') => Wire::LOW ^ (letter == '1'),
            (false, 'P' | 'N') => input(module, role, at)? ^ (letter == 'N'),
            _ => return None,
        };
        pins.push((role, active));
    }
    let pin = |wanted: &str| pins.iter().find(|(role, _)| *role == wanted).map(|&(_, active)| active);
    let level = family.starts_with("DLATCH") || family == "SR";
    let load = if pin("L").is_some() { input(module, "AD", at)? } else { Wire::LOW };
    // From the weakest control to the strongest.
    let mut controls = [
        pin("E").filter(|_| !level).map(|enable| (!enable, state)),
        pin("L").map(|active| (active, load)),
        pin("S").map(|active| (active, Wire::HIGH)),
        pin("R").map(|active| (active, pin("V").unwrap_or(Wire::LOW))),
    ];
    if family == "SDFFCE" {
        controls.reverse();
    }
    for (active, value) in controls.into_iter().flatten() {
        next = module.mux(active, value, next);
    }
    let forcing: Vec<Wire> = ["L", "S", "R"].into_iter().filter_map(pin).collect();
    let asynchronous = !level && !family.starts_with("SDFF") && !forcing.is_empty();
    let signal = if level { Some(module.or(&[&forcing, pin("E").as_slice()].concat())) } else { pin("C") };
    let clock = signal.map(|signal| Clock { signal, level });
    module.add_output("Q", state, at);
    module.add_flip_flop(state, FlipFlop { clock, asynchronous, ..FlipFlop::new("Q", next, at) }).ok()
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
        "MUX" => ("ABS", mux),
        "NMUX" => ("ABS", |module, pins| !mux(module, pins)),
        "MUX4" => ("ABCDST", mux),
        "MUX8" => ("ABCDEFGHSTU", mux),
        "MUX16" => ("ABCDEFGHIJKLMNOPSTUV", mux),
        "AOI3" => ("ABC", |module, pins| !in_pairs(module, pins, Module::and, Module::or)),
        "AOI4" => ("ABCD", |module, pins| !in_pairs(module, pins, Module::and, Module::or)),
        "OAI3" => ("ABC", |module, pins| !in_pairs(module, pins, Module::or, Module::and)),
        "OAI4" => ("ABCD", |module, pins| !in_pairs(module, pins, Module::or, Module::and)),
        _ => return None,
    })
}

/// Of 2^n data pins, then n selects.
fn mux(module: &mut Module, pins: &[Wire]) -> Wire {
    let (data, selects) = pins.split_at(1 << pins.len().ilog2());
    let halve =
        |data: Vec<Wire>, &select| data.chunks(2).map(|pair| module.mux(select, pair[1], pair[0])).collect();
    selects.iter().fold(data.to_vec(), halve)[0]
}

fn in_pairs(module: &mut Module, pins: &[Wire], inner: Function, outer: Function) -> Wire {
    let pairs: Vec<Wire> = pins.chunks(2).map(|pair| inner(module, pair)).collect();
    outer(module, &pairs)
}
