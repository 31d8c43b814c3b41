//! The two kinds of cell in a reversible pipeline: drivers, and the wires that they drive.
//!
//! A signal has four wires: its true and false rail, each followed by its mirror image, whose name
//! ends in `n`. A rail and its mirror gate one transmission gate.

use renesis_net::{Graph, Junction, Network, Pin};

use super::{Cell, CellModel, Channel, GROUND, Role, SUPPLY};

const MIRROR: &str = "n";

pub fn with_mirror(node: String) -> [String; 2] {
    [node.clone(), node + MIRROR]
}

/// The four wires whose names begin with `stem`.
fn quad(stem: &str) -> Vec<String> {
    ['t', 'f'].into_iter().flat_map(|side| with_mirror(format!("{stem}_{side}"))).collect()
}

/// Those four wires as ports.
fn quad_ports(stem: &str, role: impl Fn(bool) -> Role) -> Vec<(String, Role)> {
    quad(stem).into_iter().zip([true, true, false, false].map(role)).collect()
}

/// Where the networks of a static driver end, before its pass gates.
pub fn network_ends() -> Vec<String> {
    quad("z")
}

/// One signal at one stage. Unless its drivers are static, the firing rail clamps the idle one, which
/// would float and gather the charge trapped in series networks.
pub fn wires(is_static: bool) -> Cell {
    let mut cell = Cell::new(quad_ports("y", |positive| Role::Output { positive }));
    for (rail, other) in [("y_t", "y_f"), ("y_f", "y_t")] {
        let [mirror, other_mirror] = [rail, other].map(|node| format!("{node}{MIRROR}"));
        if !is_static {
            cell.add(Channel::N, rail, other, GROUND);
            cell.add(Channel::P, &mirror, &other_mirror, SUPPLY);
        }
        cell.start_high(&mirror);
    }
    cell
}

/// Joins the firing rail of a signal to a clock, and its mirror to the mirrored clock. The same cell
/// computes a signal and erases it.
///
/// The ports are the clock, in a static driver the clock of its pass gates, the driven signal, then
/// each input; all with their mirrors.
pub(super) fn driver(network: &Network, is_static: bool) -> Cell {
    let clocks =
        ["phi"].into_iter().chain(is_static.then_some("pass")).flat_map(|name| with_mirror(name.into()));
    let inputs = (0..network.input_count() as u16)
        .flat_map(|index| quad_ports(&format!("a{index}"), |positive| Role::Input(Pin { index, positive })));
    let outputs = quad_ports("y", |positive| Role::Output { positive });
    let mut cell = Cell::new(clocks.map(|name| (name, Role::PowerClock)).chain(outputs).chain(inputs));
    cell.owns_wires = false;

    let (switches, end) = (network.to_graph(), if is_static { "z" } else { "y" });
    for suffix in ["", MIRROR] {
        for edge in &switches.edges {
            let [from, to] = [edge.from, edge.to].map(|at| node(at, "phi", "j", end) + suffix);
            transmission_gate(&mut cell, &from, CellModel::input_name(edge.pin), &to);
        }
    }
    inner_junctions(&switches).for_each(|at| cell.start_high(&(node(at, "phi", "j", end) + MIRROR)));
    if is_static {
        hold_at_rest(&mut cell, network);
        for (from, to) in network_ends().iter().zip(quad("y")) {
            transmission_gate(&mut cell, from, "pass".into(), &to);
        }
        network_ends().iter().filter(|node| node.ends_with(MIRROR)).for_each(|node| cell.start_high(node));
    }
    cell
}

/// Adds the dual of each network, which ties its end to rest whenever the network does not conduct.
fn hold_at_rest(cell: &mut Cell, network: &Network) {
    // A shared graph has no dual, and gets no deck.
    let Network::Trees { pos, neg } = network else { return };
    let duals = Network::Trees { pos: pos.complement(), neg: neg.complement() }.to_graph();
    for edge in &duals.edges {
        // Not the other rail, which is also low at rest, but the absence of this one.
        let absent: Pin = !edge.pin;
        let [rail, mirror] = with_mirror(CellModel::input_name(absent));
        let [from, to] = [edge.from, edge.to].map(|at| node(at, GROUND, "h", "z"));
        cell.add(Channel::N, &to, &mirror, &from);
        let mirrored = |node: String| if node == GROUND { SUPPLY.into() } else { node + MIRROR };
        cell.add(Channel::P, &mirrored(to), &rail, &mirrored(from));
    }
    inner_junctions(&duals).for_each(|at| cell.start_high(&(node(at, GROUND, "h", "z") + MIRROR)));
}

fn transmission_gate(cell: &mut Cell, from: &str, control: String, to: &str) {
    let [control, mirror] = with_mirror(control);
    cell.add(Channel::N, to, &control, from);
    cell.add(Channel::P, to, &mirror, from);
}

fn inner_junctions(graph: &Graph) -> impl Iterator<Item = Junction> + use<> {
    let mut used: Vec<Junction> = graph.edges.iter().map(|edge| edge.to).collect();
    used.sort_unstable();
    used.dedup();
    used.into_iter().filter(|junction| junction.0 >= Junction::FIRST_INNER)
}

fn node(junction: Junction, common: &str, inner: &str, end: &str) -> String {
    match junction {
        Junction::COMMON => common.into(),
        Junction::TRUE => format!("{end}_t"),
        Junction::FALSE => format!("{end}_f"),
        Junction(number) => format!("{inner}{number}"),
    }
}
