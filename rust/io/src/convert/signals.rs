//! A name for each signal, in a format where ports and gates share one space of names.

use renesis_net::{Design, Lit, Node};
use rustc_hash::FxHashMap;

use super::Converted;
use crate::elaborate::Circuit;
use crate::names::UniqueNames;

pub struct Signals {
    /// The name of each node that is written, and whether it names the node's complement.
    nodes: Vec<Option<(String, bool)>>,
    /// With the states last.
    pub inputs: Vec<String>,
    /// With the next states last.
    pub outputs: Vec<String>,
    /// The outputs that no input or gate is named after, so that each needs a buffer or a constant.
    pub copies: Vec<(String, Lit)>,
    pub taken: UniqueNames,
}

impl Signals {
    /// For a format in which an input is also an output if it is listed as both.
    pub fn flat(circuit: &Circuit, legal: fn(&str) -> String, out: &mut Converted) -> Signals {
        let Design { interface, logic, .. } = &circuit.design;
        let positions: FxHashMap<&String, usize> = interface.inputs.iter().zip(0..).collect();
        let shared = |(name, &lit): (&String, &Lit)| {
            positions.get(name).copied().filter(|&input| logic.input(input) == lit)
        };
        let shared: Vec<Option<usize>> = interface.outputs.iter().zip(logic.outputs()).map(shared).collect();
        let own = interface.outputs.iter().zip(&shared).filter(|(_, input)| input.is_none());
        let mut taken = UniqueNames::default();
        let mut inputs = taken.claim_legal(interface.inputs.iter().chain(own.map(|(name, _)| name)), legal);
        let mut own = inputs.split_off(interface.inputs.len()).into_iter();
        let name = |input: &Option<usize>| input.map(|input| inputs[input].clone()).or_else(|| own.next());
        let outputs: Vec<String> = shared.iter().filter_map(name).collect();
        out.note_renamed(
            interface.inputs.iter().chain(&interface.outputs).zip(inputs.iter().chain(&outputs)),
        );
        Signals::new(circuit, inputs, outputs, taken, |name, taken| taken.claim(&legal(name)))
    }

    /// Names the gates, given the ports. A gate takes an output's name, else its name in the source.
    /// `claim` makes a legal and unused name of any text.
    pub fn new(
        circuit: &Circuit,
        inputs: Vec<String>,
        outputs: Vec<String>,
        mut taken: UniqueNames,
        claim: impl Fn(&str, &mut UniqueNames) -> String,
    ) -> Signals {
        let Design { logic, nets, .. } = &circuit.design;
        let clocks = circuit.clocks.iter().flatten().map(|clock| clock.signal);
        let roots = logic.outputs().iter().copied().filter(|lit| !lit.is_constant()).chain(clocks);
        let needed = needed(logic.nodes(), roots);
        let mut nodes = vec![None];
        nodes.extend(inputs.iter().map(|name| Some((name.clone(), false))));
        nodes.resize(logic.nodes().len(), None);
        let mut copies = Vec::new();
        for (name, &lit) in outputs.iter().zip(logic.outputs()) {
            match &mut nodes[lit.node()] {
                Some((known, _)) if known == name => {}
                unnamed @ None if !lit.is_constant() => {
                    *unnamed = Some((name.clone(), lit.is_complemented()))
                }
                _ => copies.push((name.clone(), lit)),
            }
        }
        for (name, lit) in nets {
            if needed[lit.node()] && nodes[lit.node()].is_none() {
                nodes[lit.node()] = Some((claim(name, &mut taken), lit.is_complemented()));
            }
        }
        for (node, name) in nodes.iter_mut().enumerate().filter(|(node, _)| needed[*node]) {
            name.get_or_insert_with(|| (claim(&format!("n{node}"), &mut taken), false));
        }
        Signals { nodes, inputs, outputs, copies, taken }
    }

    /// The name of the node of `lit`, and whether `lit` is the complement of what it names.
    pub fn of(&self, lit: Lit) -> (&str, bool) {
        let (name, complemented) = self.nodes[lit.node()].as_ref().expect("whatever is read has a name");
        (name, complemented ^ lit.is_complemented())
    }

    /// Everything to define, each before its readers.
    pub fn gates<'a>(&'a self, design: &'a Design) -> impl Iterator<Item = (&'a str, Gate<'a>)> {
        let gates = design.logic.nodes().iter().zip(&self.nodes).filter_map(|(&node, name)| {
            let (name, complemented) =
                name.as_ref().map(|(name, complemented)| (name.as_str(), *complemented))?;
            let gate = match node {
                Node::Input => return None,
                Node::False => Gate::Constant(complemented),
                Node::And(a, b) => Gate::And([self.of(a), self.of(b)], complemented),
                Node::Xor(a, b) => {
                    let ((a, not_a), (b, not_b)) = (self.of(a), self.of(b));
                    Gate::Xor([a, b], complemented ^ not_a ^ not_b)
                }
            };
            Some((name, gate))
        });
        gates.chain(self.copies.iter().map(|(name, lit)| {
            let gate =
                if lit.is_constant() { Gate::Constant(*lit == Lit::TRUE) } else { Gate::Copy(self.of(*lit)) };
            (name.as_str(), gate)
        }))
    }
}

/// Each flag marks a complement: of the name beside it, or else of the result.
pub enum Gate<'a> {
    Constant(bool),
    Copy((&'a str, bool)),
    And([(&'a str, bool); 2], bool),
    Xor([&'a str; 2], bool),
}

/// Which nodes `roots` depend on.
pub fn needed(nodes: &[Node], roots: impl Iterator<Item = Lit>) -> Vec<bool> {
    let mut needed = vec![false; nodes.len()];
    roots.for_each(|root| needed[root.node()] = true);
    for (index, node) in nodes.iter().enumerate().rev() {
        for fanin in node.fanins().into_iter().flatten() {
            needed[fanin.node()] |= needed[index];
        }
    }
    needed
}

/// How many inputs and outputs are not the ends of a cut flip-flop.
pub fn real_ports(design: &Design) -> (usize, usize) {
    let cut = design.registers.len();
    (design.interface.inputs.len() - cut, design.interface.outputs.len() - cut)
}
