//! Networks to simulate, each built together with its source function.

use std::collections::HashMap;

use renesis_net::{
    Binding, Clocking, Edge, Graph, Interface, Junction, Lit, Logic, Mapped, Network, Pin, Rail, Signal, Tree,
};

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

/// The complement of an AND of two-input ORs has `width` branches side by side.
pub fn wide(width: usize) -> Network {
    let branch = |first: usize| Tree::parallel([switch(2 * first), switch(2 * first + 1)]);
    Network::with_complement(Tree::series((0..width).map(branch)))
}

/// A two-bit adder with a carry in, of shared graphs and trees; `swap` crosses the rails of one gate.
pub fn adder(clocking: Clocking, swap: bool) -> Case {
    let mut case = Case::new(5, clocking);
    let either = Tree::series([switch(2), Tree::parallel([switch(0), switch(1)])]);
    let majority = Network::with_complement(Tree::parallel([Tree::series([switch(0), switch(1)]), either]));
    let mut carry = case.input(4);
    for bit in 0..2 {
        let fanins = [case.input(bit), case.input(2 + bit), carry];
        let sum = case.gate(&parity(3), &fanins);
        case.output(&format!("sum[{bit}]"), sum);
        carry = case.gate(&majority, &fanins);
        carry.0 = carry.0 ^ (swap && bit == 0);
    }
    case.output("Cout", carry);
    case
}

/// One gate of `network`, driven by gates and read by `readers` buffers.
///
/// At most `inputs` of its pins are independent, so that long series paths conduct often.
pub fn loaded(network: &Network, inputs: usize, readers: usize, clocking: Clocking) -> Case {
    let mut case = Case::new(inputs, clocking);
    let drivers =
        (0..network.input_count()).map(|pin| case.gate(&Network::buffer(), &[case.input(pin % inputs)]));
    let drivers: Vec<Value> = drivers.collect();
    let gate = case.gate(network, &drivers);
    let reads: Vec<Value> = (0..readers).map(|_| case.gate(&Network::buffer(), &[gate])).collect();
    case.output("y", gate);
    case.output("read", reads[0]);
    case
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
