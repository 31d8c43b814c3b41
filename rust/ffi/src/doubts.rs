//! Warnings about what a module's source leaves in doubt: bad wiring, unknown cells, recoded state.

use crate::records::{CONSTANTS, Net, Source};
use crate::wording::{listed, net_names};

/// Nets with several drivers or none. Those that gates contest have a warning of their own.
pub fn wiring(source: &Source) -> Vec<String> {
    let (mut driven, mut read) = (vec![false; source.nets.len()], vec![false; source.nets.len()]);
    for gate in &source.gates {
        driven[gate.output as usize] = true;
        gate.inputs.iter().for_each(|&net| read[net as usize] = true);
    }
    let nets = || (CONSTANTS..).zip(&source.nets[CONSTANTS as usize..]);
    let mut warnings = Vec::new();

    let inputs = source.ports.iter().filter(|port| port.is_input && !port.port.is_output);
    let is_short = |net: u32| net < CONSTANTS || source.nets[net as usize].firm_drivers > 1;
    let ports =
        inputs.filter(|port| port.nets.iter().copied().any(is_short)).map(|port| port.port.name.as_str());
    let others = nets().filter(|&(net, _)| is_short(net)).map(|(_, facts)| facts.name.as_str());
    let shorted =
        listed(ports.chain(others).map(|name| if name.is_empty() { "an unnamed net" } else { name }));
    if !shorted.is_empty() {
        warnings.push(format!("module `{}` has several drivers on {shorted}", source.name));
    }

    let is_open = |(net, facts): &(u32, &Net)| {
        let has_driver = driven[*net as usize] || facts.other_drivers > 0 || facts.may_be_driven;
        !has_driver && (read[*net as usize] || facts.observed) && !facts.name.is_empty()
    };
    if nets().any(|net| is_open(&net)) {
        let names = net_names(source, nets().filter(is_open).map(|(net, _)| net));
        warnings.push(format!("module `{}` uses {names}, which nothing drives", source.name));
    }
    if !source.open_pins.is_empty() {
        let pins = listed(source.open_pins.iter().map(String::as_str));
        warnings.push(format!(
            "module `{}` leaves the inputs {pins} open; their cells stay unmapped",
            source.name
        ));
    }
    warnings
}

/// What to tell of the cells whose function is not known. `mapped` are the nets that mapped logic drives.
pub fn unknown_cells(source: &Source, mapped: &[u32], has_library: bool) -> Option<String> {
    if source.unknown_cells.is_empty() {
        return None;
    }
    let mut is_mapped = vec![false; source.nets.len()];
    mapped.iter().for_each(|&net| is_mapped[net as usize] = net >= CONSTANTS);
    let driven = source.unknown_cells.iter().flat_map(|cell| {
        let pins = cell.pins.iter().filter(|pin| pin.bits.iter().any(|&net| is_mapped[net as usize]));
        pins.map(|pin| format!("{}.{}", cell.kind, pin.port))
    });
    let driven = match listed(driven.collect::<Vec<_>>().iter().map(String::as_str)) {
        pins if pins.is_empty() => pins,
        pins => format!(
            ". Mapped logic drives their pins {pins}, where a clock or an asynchronous reset will not work"
        ),
    };
    let advice = if has_library {
        "No library given with -lib has them"
    } else {
        "Give their Liberty library with -lib"
    };
    Some(format!(
        "module `{}` has cells that are not understood, and stay as they are: {}{driven}. {advice}",
        source.name,
        listed(source.unknown_cells.iter().map(|cell| cell.kind.as_str()))
    ))
}

/// A recording of the RTL has these names too, but in another code.
pub fn recoded_state(source: &Source, inputs: &[u32]) -> Option<String> {
    let recoded = || inputs.iter().copied().filter(|&net| source.nets[net as usize].is_recoded);
    recoded().next().map(|_| {
        format!(
            "module `{}`: synthesis has recoded the state {}, so a recording of the RTL does not describe it; \
             use `synth -nofsm`, or record the netlist",
            source.name,
            net_names(source, recoded())
        )
    })
}
