//! Logic that cannot take the latency and the pulses of a power clock: loops, and whatever drives a clock.
//! Both may cross the hierarchy, so they are sought in a graph of the design with its instances expanded.

use std::collections::BTreeSet;

use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::records::{CONSTANTS, Source};
use crate::wording::{listed, net_names};

/// Beyond this many nodes, which take about 2 GB, each module is examined alone.
const MAX_EXPANDED_NODES: u64 = 30_000_000;

/// Sets `on_loop` and `drives_timing` on the gates, and returns a warning for each loop.
/// `modules` lists parents before their children.
pub fn mark(modules: &mut [Source]) -> Vec<String> {
    let sizes = modules.iter().map(|module| module.instances.saturating_mul(node_count(module) as u64));
    let expand = sizes.fold(0, u64::saturating_add) <= MAX_EXPANDED_NODES;
    let design = Expanded::new(modules, expand);

    let mut warnings = BTreeSet::new();
    if !expand && modules.iter().any(|module| !module.children.is_empty()) {
        warnings
            .insert("the design is too large to follow loops and clocks from module to module".to_owned());
    }
    for component in kosaraju_scc(&design.graph).into_iter().filter(|component| component.len() > 1) {
        let places: Vec<Place> = component.into_iter().map(|node| design.place(modules, node)).collect();
        // The two sides of an inout port lead to each other, but that is only a wire.
        if places.iter().all(|place| matches!(place.part, Part::Net(_))) {
            continue;
        }
        warnings.extend(loop_warning(modules, &places));
        for place in places {
            modules[place.module].only_gates = false;
            if let Part::Gate(gate) = place.part {
                modules[place.module].gates[gate].on_loop = true;
            }
        }
    }
    for node in design.timing_cone() {
        let Place { module, part } = design.place(modules, node);
        // A module that is replaced whole would take even a feed-through into the mapped logic.
        modules[module].only_gates = false;
        if let Part::Gate(gate) = part {
            modules[module].gates[gate].drives_timing = true;
        }
    }
    warnings.into_iter().collect()
}

/// Names the loop by its nets in the topmost module that it touches.
fn loop_warning(modules: &[Source], places: &[Place]) -> Option<String> {
    let touched: BTreeSet<usize> = places.iter().map(|place| place.module).collect();
    if !touched.iter().any(|&module| modules[module].selected) {
        return None;
    }
    let top = *touched.first()?;
    let nets = places.iter().filter_map(|place| match place.part {
        Part::Net(net) if place.module == top => Some(net),
        _ => None,
    });
    let mut route = net_names(&modules[top], nets);
    if touched.len() > 1 {
        let below = touched.iter().skip(1).map(|&module| modules[module].name.as_str());
        route += &format!(" and instances of {}", listed(below));
    }
    let name = &modules[top].name;
    Some(format!("module `{name}` has a combinational loop through {route}; the gates on it stay unmapped"))
}

struct Place {
    module: usize,
    part: Part,
}

enum Part {
    Net(u32),
    Gate(usize),
    Path,
}

/// Each occurrence of a module has a node for each net, then for each gate, then for each path.
fn node_count(module: &Source) -> usize {
    module.nets.len() + module.gates.len() + module.paths.len()
}

#[derive(Clone, Copy)]
struct Occurrence {
    module: usize,
    first_node: usize,
}

impl Occurrence {
    fn net(self, net: u32) -> Option<NodeIndex> {
        (net >= CONSTANTS).then(|| NodeIndex::new(self.first_node + net as usize))
    }
}

/// Edges lead from drivers to readers.
#[derive(Default)]
struct Expanded {
    graph: DiGraph<(), ()>,
    occurrences: Vec<Occurrence>,
    timing_nets: Vec<NodeIndex>,
}

impl Expanded {
    fn new(modules: &[Source], expand: bool) -> Expanded {
        let mut design = Expanded::default();
        let mut is_child = vec![false; modules.len()];
        for (module, source) in modules.iter().enumerate() {
            if is_child[module] {
                source.children.iter().for_each(|child| is_child[child.module as usize] = true);
                continue;
            }
            design.add(modules, module);
            source.children.iter().for_each(|child| is_child[child.module as usize] = expand);
        }
        let mut next = 0;
        while expand && next < design.occurrences.len() {
            design.add_children(modules, design.occurrences[next]);
            next += 1;
        }
        design
    }

    fn add(&mut self, modules: &[Source], module: usize) -> Occurrence {
        let source = &modules[module];
        let here = Occurrence { module, first_node: self.graph.node_count() };
        self.occurrences.push(here);
        for net in &source.nets {
            let node = self.graph.add_node(());
            if net.on_timing_pin {
                self.timing_nets.push(node);
            }
        }
        let gates = source.gates.iter().map(|gate| (&gate.inputs[..], std::slice::from_ref(&gate.output)));
        for (from, to) in gates.chain(source.paths.iter().map(|path| (&path.from[..], &path.to[..]))) {
            let node = self.graph.add_node(());
            self.graph.extend_with_edges(from.iter().filter_map(|&net| here.net(net)).map(|net| (net, node)));
            self.graph.extend_with_edges(to.iter().filter_map(|&net| here.net(net)).map(|net| (node, net)));
        }
        here
    }

    fn add_children(&mut self, modules: &[Source], parent: Occurrence) {
        for child in &modules[parent.module].children {
            let inside = self.add(modules, child.module as usize);
            let ports = modules[inside.module].ports.iter();
            let bits = ports.flat_map(|port| port.nets.iter().map(move |&net| (port, net)));
            for ((port, inner), &outer) in bits.zip(&child.nets) {
                let (Some(inner), Some(outer)) = (inside.net(inner), parent.net(outer)) else { continue };
                if port.is_input {
                    self.graph.add_edge(outer, inner, ());
                }
                if port.port.is_output {
                    self.graph.add_edge(inner, outer, ());
                }
            }
        }
    }

    fn place(&self, modules: &[Source], node: NodeIndex) -> Place {
        let later = self.occurrences.partition_point(|occurrence| occurrence.first_node <= node.index());
        let Occurrence { module, first_node } = self.occurrences[later - 1];
        let offset = node.index() - first_node;
        let part = match offset.checked_sub(modules[module].nets.len()) {
            None => Part::Net(offset as u32),
            Some(gate) if gate < modules[module].gates.len() => Part::Gate(gate),
            Some(_) => Part::Path,
        };
        Place { module, part }
    }

    /// All nodes from which a timing pin can be reached.
    fn timing_cone(&self) -> Vec<NodeIndex> {
        let mut seen = vec![false; self.graph.node_count()];
        let (mut cone, mut open) = (Vec::new(), self.timing_nets.clone());
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                cone.push(node);
                open.extend(self.graph.neighbors_directed(node, Incoming));
            }
        }
        cone
    }
}
