//! Networks to simulate, each built together with its source function.

use std::collections::HashMap;

use renesis_net::{
    Binding, Clocking, Edge, Graph, Interface, Junction, Lit, Logic, Mapped, Network, Pin, Rail, Signal, Tree,
};
use renesis_tech::Family;

/// A value in both the mapped network and its source.
#[derive(Clone, Copy)]
pub struct Value(Rail, Lit);

impl std::ops::Not for Value {
    type Output = Value;
    fn not(self) -> Value {
        Value(!self.0, !self.1)
    }
}

pub struct Case {
    pub mapped: Mapped,
    pub source: Logic,
    relays: HashMap<Signal, Signal>,
}

impl Case {
    pub fn new(inputs: usize, clocking: Clocking) -> Case {
        let names = (0..inputs).map(|input| format!("x{input}")).collect();
        let interface = Interface { module: "test".into(), inputs: names, ..Interface::default() };
        Case {
            mapped: Mapped::new(interface, "", clocking),
            source: Logic::new(inputs),
            relays: HashMap::new(),
        }
    }

    pub fn input(&self, index: usize) -> Value {
        Value(Signal(index as u32).true_rail(), self.source.input(index))
    }

    /// Adds a gate, and in a pipeline the relay buffers that it needs.
    pub fn gate(&mut self, network: &Network, fanins: &[Value]) -> Value {
        let level = fanins.iter().map(|fanin| self.mapped.level(fanin.0.signal)).max().unwrap();
        let rails: Vec<Rail> = fanins.iter().map(|fanin| self.relayed(fanin.0, level)).collect();
        let graph = network.to_graph();
        let mut joined = vec![Lit::FALSE; graph.junction_count()];
        joined[Junction::COMMON.index()] = Lit::TRUE;
        for Edge { from, to, pin } in graph.edges {
            let through = self.source.and(joined[from.index()], fanins[pin.index as usize].1 ^ !pin.positive);
            joined[to.index()] = self.source.or(joined[to.index()], through);
        }
        Value(self.mapped.push_gate(network, &rails).true_rail(), joined[Junction::TRUE.index()])
    }

    pub fn output(&mut self, name: &str, value: Value) {
        self.bind(name, Binding::Rail(value.0), value.1);
    }

    pub fn constant(&mut self, name: &str, value: bool) {
        self.bind(name, Binding::Constant(value), Lit::FALSE ^ value);
    }

    fn bind(&mut self, name: &str, binding: Binding, function: Lit) {
        self.mapped.interface.outputs.push(name.to_owned());
        self.mapped.outputs.push(binding);
        self.source.push_output(function);
    }

    fn relayed(&mut self, mut rail: Rail, level: u32) -> Rail {
        while self.mapped.clocking == Clocking::Pipelined && self.mapped.level(rail.signal) < level {
            let relay = || self.mapped.push_gate(&Network::buffer(), &[rail.signal.true_rail()]);
            rail.signal = *self.relays.entry(rail.signal).or_insert_with(relay);
        }
        rail
    }
}

fn switch(index: usize) -> Tree {
    Tree::Switch(Pin { index: index as u16, positive: true })
}

pub fn and(width: usize) -> Network {
    Network::with_complement(Tree::series((0..width).map(switch)))
}

/// The decision diagram of a function of `width` inputs, as one shared graph.
pub fn diagram(width: usize, function: impl Fn(usize) -> bool) -> Network {
    let mut graph = Graph::default();
    let mut layer = vec![((0..1 << width).map(function).collect::<Vec<bool>>(), Junction::COMMON)];
    let mut inner = (Junction::FIRST_INNER..).map(Junction);
    for index in 0..width as u16 {
        let mut next: Vec<(Vec<bool>, Junction)> = Vec::new();
        for (table, from) in layer {
            for positive in [false, true] {
                let rest: Vec<bool> = table.iter().copied().skip(positive.into()).step_by(2).collect();
                let to = if !rest.contains(&!rest[0]) {
                    if rest[0] { Junction::TRUE } else { Junction::FALSE }
                } else if let Some((_, known)) = next.iter().find(|(table, _)| *table == rest) {
                    *known
                } else {
                    next.push((rest, inner.next().unwrap()));
                    next[next.len() - 1].1
                };
                graph.edges.push(Edge { from, to, pin: Pin { index, positive } });
            }
        }
        layer = next;
    }
    Network::Shared(graph)
}

pub fn parity(width: usize) -> Network {
    diagram(width, |row| row.count_ones() % 2 == 1)
}

/// A function with no structure: at six inputs its diagram has about fifty switches.
pub fn tangle(width: usize) -> Network {
    diagram(width, |row| 0x9e37_79b9_7f4a_7c15_u64 >> row & 1 == 1)
}

/// An AND of `terms` ORs, each of `width` inputs: its complement has `terms` branches side by side.
pub fn wide(terms: usize, width: usize) -> Network {
    let term = |term: usize| Tree::parallel((0..width).map(|pin| switch(term * width + pin)));
    Network::with_complement(Tree::series((0..terms).map(term)))
}

pub fn xor() -> Network {
    let only = |this, other| Tree::series([switch(this), switch(other).complement()]);
    Network::with_complement(Tree::parallel([only(0, 1), only(1, 0)]))
}

/// A two-bit adder with a carry in, of trees and, if the family has them, shared graphs; `swap` crosses
/// the rails of one gate.
pub fn adder(family: &Family, swap: bool) -> Case {
    let mut case = Case::new(5, family.topology.clocking());
    let either = Tree::series([switch(2), Tree::parallel([switch(0), switch(1)])]);
    let majority = Network::with_complement(Tree::parallel([Tree::series([switch(0), switch(1)]), either]));
    let mut carry = case.input(4);
    for bit in 0..2 {
        let fanins = [case.input(bit), case.input(2 + bit), carry];
        let sum = if family.shared_networks {
            case.gate(&parity(3), &fanins)
        } else {
            let half = case.gate(&xor(), &fanins[..2]);
            case.gate(&xor(), &[half, carry])
        };
        case.output(&format!("sum[{bit}]"), sum);
        carry = case.gate(&majority, &fanins);
        carry.0 = carry.0 ^ (swap && bit == 0);
    }
    case.output("Cout", carry);
    case
}

/// One gate of `network`, driven by gates and read by `readers` switches on each rail.
///
/// At most `inputs` of its pins are independent, so that long series paths conduct often.
pub fn loaded(network: &Network, inputs: usize, readers: usize, family: &Family) -> Case {
    let mut case = Case::new(inputs, family.topology.clocking());
    // Not a buffer, which a reversible pipeline would see through.
    let copy = |case: &mut Case, value| case.gate(&and(2), &[value, value]);
    // A reversible switch is four transistors, built twice, so those networks get fewer drivers and readers.
    let (drivers, readers) = if family.topology.is_reversible() {
        (inputs, readers / 4)
    } else {
        (network.input_count(), readers)
    };
    let inputs: Vec<Value> = (0..drivers).map(|pin| case.input(pin % inputs)).collect();
    let drivers: Vec<Value> = inputs.into_iter().map(|input| copy(&mut case, input)).collect();
    let fanins: Vec<Value> = drivers.into_iter().cycle().take(network.input_count()).collect();
    let gate = case.gate(network, &fanins);
    let reads: Vec<Value> = (0..(readers / 2).max(1)).map(|_| copy(&mut case, gate)).collect();
    case.output("read", reads[0]);
    // As an output it would be erased by the receiver, and not by its own network.
    if !family.topology.is_reversible() {
        case.output("y", gate);
    }
    case
}

/// The networks that set each family's cap and ramp, with `cap` switches in series.
pub fn hardest(family: &Family, cap: usize) -> Vec<(&'static str, Case)> {
    let mut cases = vec![
        ("series", loaded(&and(cap), 2, 2, family)),
        ("loaded series", loaded(&and(cap), 2, 50, family)),
        ("fan-out", loaded(&and(2), 2, 100, family)),
        ("branches", loaded(&wide(cap, 2), 3, 2, family)),
        ("block", loaded(&wide(cap, cap.min(5)), 3, 2, family)),
    ];
    if family.shared_networks {
        cases.push(("parity", loaded(&parity(cap), cap, 2, family)));
        cases.push(("diagram", loaded(&tangle(cap), cap, 10, family)));
    }
    let levels = if family.topology.is_reversible() { 5 } else { 21 };
    cases.push(("deep", chain(&xor(), levels, family.topology.clocking())));
    cases
}

/// `levels` gates of `network` in a row, each also reading inputs.
pub fn chain(network: &Network, levels: usize, clocking: Clocking) -> Case {
    let others = network.input_count() - 1;
    let mut case = Case::new(others + 1, clocking);
    let mut value = case.input(others);
    for level in 0..levels {
        let mut fanins: Vec<Value> = (0..others).map(|input| case.input(input)).collect();
        fanins.insert(level % (others + 1), value);
        value = case.gate(network, &fanins);
    }
    case.output("y", value);
    case
}
