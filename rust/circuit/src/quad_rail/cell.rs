//! The two kinds of cell in a reversible pipeline: drivers, and the wires that they drive.
//!
//! A signal has four wires: its true and false rail, each followed by its mirror image, whose name
//! ends in `n`. A rail and its mirror gate one transmission gate.

use renesis_net::{Graph, Junction, Network, Pin};

use crate::cell::input_port;
use crate::circuit::{Cell, Channel, GROUND, SUPPLY};

const MIRROR: &str = "n";

pub fn with_mirror(node: String) -> [String; 2] {
    [node.clone(), node + MIRROR]
}

/// The four wires whose names begin with `stem`.
pub fn quad(stem: &str) -> Vec<String> {
    ['t', 'f'].into_iter().flat_map(|side| with_mirror(format!("{stem}_{side}"))).collect()
}

/// Where the networks of a static driver end, before its pass gates.
pub fn network_ends() -> Vec<String> {
    quad("z")
}

/// One signal at one stage. Unless its drivers are static, the firing rail clamps the idle one, which
/// would float and gather the charge trapped in series networks.
pub fn wires(is_static: bool) -> Cell {
    let mut cell = Cell { ports: quad("y"), wires: quad("y"), ..Cell::default() };
    for (rail, other) in [("y_t", "y_f"), ("y_f", "y_t")] {
        let [mirror, other_mirror] = [rail, other].map(|node| format!("{node}{MIRROR}"));
        if !is_static {
            cell.add(Channel::N, rail, other, GROUND);
            cell.add(Channel::P, &mirror, &other_mirror, SUPPLY);
        }
        cell.start_high.push(mirror);
    }
    cell
}

/// Joins the firing rail of a signal to a clock, and its mirror to the mirrored clock. The same cell
/// computes a signal and erases it.
///
/// The ports are the clock, in a static driver the clock of its pass gates, the driven signal, then
/// each input; all with their mirrors.
pub fn driver(network: &Network, is_static: bool) -> Cell {
    let mut cell = Cell { ports: with_mirror("phi".into()).into(), ..Cell::default() };
    if is_static {
        cell.ports.extend(with_mirror("pass".into()));
    }
    cell.ports.extend(quad("y"));
    cell.ports.extend((0..network.input_count()).flat_map(|index| quad(&format!("a{index}"))));

    let (switches, end) = (network.to_graph(), if is_static { "z" } else { "y" });
    for suffix in ["", MIRROR] {
        for edge in &switches.edges {
            let [from, to] = [edge.from, edge.to].map(|at| node(at, "phi", "j", end) + suffix);
            transmission_gate(&mut cell, &from, input_port(edge.pin), &to);
        }
    }
    cell.start_high.extend(inner_junctions(&switches).map(|at| node(at, "phi", "j", end) + MIRROR));
    if is_static {
        hold_at_rest(&mut cell, network);
        for (from, to) in network_ends().iter().zip(quad("y")) {
            transmission_gate(&mut cell, from, "pass".into(), &to);
        }
        cell.start_high.extend(network_ends().into_iter().filter(|node| node.ends_with(MIRROR)));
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
        let [rail, mirror] = with_mirror(input_port(absent));
        let [from, to] = [edge.from, edge.to].map(|at| node(at, GROUND, "h", "z"));
        cell.add(Channel::N, &to, &mirror, &from);
        let mirrored = |node: String| if node == GROUND { SUPPLY.into() } else { node + MIRROR };
        cell.add(Channel::P, &mirrored(to), &rail, &mirrored(from));
    }
    cell.start_high.extend(inner_junctions(&duals).map(|at| node(at, GROUND, "h", "z") + MIRROR));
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
