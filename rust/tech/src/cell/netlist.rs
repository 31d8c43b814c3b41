//! A cell as transistors on typed nodes.

use std::collections::HashMap;

use renesis_net::Pin;
use serde::{Deserialize, Serialize};

use crate::Process;

pub const GROUND: &str = "0";
/// The steady supply, which every cell can reach. It biases the wells of the pFETs.
pub const SUPPLY: &str = "vdd";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Channel {
    #[serde(rename = "nfet")]
    N,
    #[serde(rename = "pfet")]
    P,
}

/// What a node or a pin is for. A mirror image in a reversible family has the role of its original.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Ground,
    Supply,
    PowerClock,
    /// A position among the topology's control pulses.
    Control(usize),
    /// The rail that turns on the switches of this pin.
    Input(Pin),
    Output {
        positive: bool,
    },
    Inner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

/// One unit device of the process. A wider transistor is several of them.
pub struct Fet {
    pub channel: Channel,
    pub drain: NodeId,
    pub gate: NodeId,
    pub source: NodeId,
}

pub struct Cell {
    /// That of its subcircuit: a plain identifier.
    pub name: String,
    nodes: Vec<(String, Role)>,
    ids: HashMap<String, NodeId>,
    ports: Vec<NodeId>,
    fets: Vec<Fet>,
    /// Whether each output is loaded by a wire. Of several cells on one wire, only one counts it.
    pub owns_wires: bool,
    /// The nodes that start at the supply. All others start at ground.
    start_high: Vec<NodeId>,
}

impl Cell {
    /// A cell with these ports, in this order, and no transistor yet. The supplies are global.
    pub fn new(ports: impl IntoIterator<Item = (String, Role)>) -> Cell {
        let (name, nodes, ids, fets, start_high) = Default::default();
        let mut cell = Cell { name, nodes, ids, ports: Vec::new(), fets, owns_wires: true, start_high };
        cell.node(GROUND, Role::Ground);
        cell.node(SUPPLY, Role::Supply);
        cell.ports = ports.into_iter().map(|(name, role)| cell.node(&name, role)).collect();
        cell
    }

    pub fn named(self, name: impl Into<String>) -> Cell {
        Cell { name: name.into(), ..self }
    }

    fn node(&mut self, name: &str, role_if_new: Role) -> NodeId {
        *self.ids.entry(name.to_owned()).or_insert_with(|| {
            self.nodes.push((name.to_owned(), role_if_new));
            NodeId(self.nodes.len() as u32 - 1)
        })
    }

    /// A name that is no port or supply makes an inner node.
    pub fn add(&mut self, channel: Channel, drain: &str, gate: &str, source: &str) {
        let [drain, gate, source] = [drain, gate, source].map(|name| self.node(name, Role::Inner));
        self.fets.push(Fet { channel, drain, gate, source });
    }

    pub fn start_high(&mut self, name: &str) {
        let node = self.node(name, Role::Inner);
        self.start_high.push(node);
    }

    pub fn fets(&self) -> &[Fet] {
        &self.fets
    }

    pub fn ports(&self) -> &[NodeId] {
        &self.ports
    }

    pub fn starting_high(&self) -> &[NodeId] {
        &self.start_high
    }

    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.ids.get(name).copied()
    }

    pub fn node_name(&self, node: NodeId) -> &str {
        &self.nodes[node.0 as usize].0
    }

    pub fn role(&self, node: NodeId) -> Role {
        self.nodes[node.0 as usize].1
    }

    pub fn has_wire(&self, node: NodeId) -> bool {
        self.owns_wires && matches!(self.role(node), Role::Output { .. })
    }

    /// The capacitance that the cell puts on each of `nodes`: gates, junctions and its own wires.
    pub fn loads_ff(&self, nodes: &[NodeId], process: &Process) -> Vec<f64> {
        let (gate_ff, junction_ff) = (process.estimates.gate_ff, process.estimates.junction_ff);
        let mut loads = vec![0.0; self.nodes.len()];
        for fet in &self.fets {
            for (node, load_ff) in [(fet.gate, gate_ff), (fet.drain, junction_ff), (fet.source, junction_ff)]
            {
                loads[node.0 as usize] += load_ff;
            }
        }
        let wire_ff = |node| if self.has_wire(node) { process.wire_ff } else { 0.0 };
        nodes.iter().map(|&node| loads[node.0 as usize] + wire_ff(node)).collect()
    }

    /// The ends of channels on inner nodes, whose swing depends on the data.
    pub fn inner_junctions(&self) -> usize {
        self.fets
            .iter()
            .flat_map(|fet| [fet.drain, fet.source])
            .filter(|&end| self.role(end) == Role::Inner)
            .count()
    }
}
