//! The transistors of one dual-rail gate, from its topology.

use renesis_net::Junction;

use super::{Cell, CellModel, Channel, GROUND, Role, SUPPLY, rail_letter};
use crate::{Terminal, Topology};

/// The ports are the clock, the control pulses, the gate's own true and false rail, then those of each input.
pub fn cell(model: &CellModel) -> Cell {
    let topology = model.family.topology;
    let mut pins = model.pins();
    pins.sort_by_key(|pin| matches!(pin.role, Role::Input(_)));
    let mut cell = Cell::new(pins.into_iter().map(|pin| (pin.name, pin.role)));
    let edges = model.network.to_graph().edges;
    for (copy, placement) in topology.networks().iter().enumerate() {
        let place = |junction| match junction {
            Junction::COMMON => node(topology, placement.from, true),
            Junction::TRUE => node(topology, placement.to, !placement.selects_idle),
            Junction::FALSE => node(topology, placement.to, placement.selects_idle),
            Junction(inner) if copy == 0 => format!("j{inner}"),
            Junction(inner) => format!("j{inner}_{copy}"),
        };
        for edge in &edges {
            for &channel in placement.switch.channels() {
                let control = if channel == Channel::N { edge.pin } else { !edge.pin };
                cell.add(channel, &place(edge.to), &CellModel::input_name(control), &place(edge.from));
            }
        }
    }
    for positive in [true, false] {
        for device in model.devices().filter(|device| positive || !device.is_shared()) {
            let [drain, gate, source] =
                [device.drain, device.gate, device.source].map(|end| node(topology, end, positive));
            (0..device.fingers).for_each(|_| cell.add(device.channel, &drain, &gate, &source));
        }
    }
    cell
}

/// The name of `terminal`, seen from the rail that is `positive` or not.
fn node(topology: Topology, terminal: Terminal, positive: bool) -> String {
    let name = topology.terminal_name(terminal);
    match (terminal, terminal.side()) {
        (Terminal::Ground, _) => GROUND.into(),
        (Terminal::Supply, _) => SUPPLY.into(),
        (_, Some(side)) => format!("{name}_{}", rail_letter(side.is_true(positive))),
        // A suffix, so that no name of the user's is a word of ngspice's.
        (Terminal::Inner { .. }, None) => format!("{name}_both"),
        _ => name.into(),
    }
}
