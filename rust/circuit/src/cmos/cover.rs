//! Covers a logic network with the gates of an ordinary static CMOS library, for few transistors.
//!
//! Both polarities of every node are priced by area flow, so that inverters appear only where they pay.

use renesis_net::{Lit, Logic, Node};

const MAX_INPUTS: usize = 4;

/// The nFETs that pull an output low. The pFETs are their dual.
#[derive(Clone, Debug)]
pub enum Stack {
    Switch(Lit),
    Series(Box<[Stack; 2]>),
    Parallel(Box<[Stack; 2]>),
}

#[derive(Clone, Debug)]
pub enum Gate {
    /// An inverter, NAND, NOR, AOI or OAI gate.
    Inverting(Stack),
    /// The usual ten transistors: a NOR and an AOI gate, or for an XNOR their duals.
    Xor { inputs: [Lit; 2], inverted: bool },
}

impl Stack {
    pub fn inputs(&self) -> Vec<Lit> {
        match self {
            Stack::Switch(input) => vec![*input],
            Stack::Series(parts) | Stack::Parallel(parts) => parts.iter().flat_map(Stack::inputs).collect(),
        }
    }
}

impl Gate {
    pub fn inputs(&self) -> Vec<Lit> {
        match self {
            Gate::Inverting(stack) => stack.inputs(),
            Gate::Xor { inputs, .. } => inputs.to_vec(),
        }
    }

    pub fn transistors(&self) -> usize {
        match self {
            Gate::Inverting(_) => 2 * self.inputs().len(),
            Gate::Xor { .. } => 10,
        }
    }
}

/// The gates that the outputs need, each with the value that it makes. Drivers come before readers.
pub fn cover(logic: &Logic) -> Vec<(Lit, Gate)> {
    let mut coverer = Coverer { logic, readers: readers(logic), best: Vec::new() };
    for node in 0..logic.nodes().len() {
        let choices = coverer.choose(node);
        coverer.best.push(choices);
    }

    let mut needed = vec![[false; 2]; logic.nodes().len()];
    logic.outputs().iter().for_each(|&output| needed[output.node()][side(output)] = true);
    let mut gates = Vec::new();
    for (node, choices) in coverer.best.into_iter().enumerate().skip(1).rev() {
        let mut choices: Vec<_> =
            [false, true].map(|flip| Lit::new(node, flip)).into_iter().zip(choices).collect();
        // An inverter reads the other polarity, so it is visited first.
        choices.sort_by_key(|(value, choice)| {
            choice.gate.as_ref().is_none_or(|gate| gate.inputs() != [!*value])
        });
        for (value, choice) in choices {
            if let Some(gate) = choice.gate.filter(|_| needed[node][side(value)]) {
                gate.inputs().into_iter().for_each(|input| needed[input.node()][side(input)] = true);
                gates.push((value, gate));
            }
        }
    }
    gates.reverse();
    gates
}

fn side(value: Lit) -> usize {
    value.is_complemented().into()
}

/// How many outputs and live gates read each node.
fn readers(logic: &Logic) -> Vec<u32> {
    let mut readers = vec![0; logic.nodes().len()];
    logic.outputs().iter().for_each(|output| readers[output.node()] += 1);
    for node in logic.gates().rev() {
        if readers[node] > 0 {
            logic.nodes()[node].fanins().into_iter().flatten().for_each(|fanin| readers[fanin.node()] += 1);
        }
    }
    readers
}

struct Choice {
    /// None for a primary input.
    gate: Option<Gate>,
    /// The transistors of the gate, and its share of those before it.
    flow: f64,
}

struct Coverer<'a> {
    logic: &'a Logic,
    readers: Vec<u32>,
    /// By node: for its value, and for its complement.
    best: Vec<[Choice; 2]>,
}

impl Coverer<'_> {
    fn choose(&self, node: usize) -> [Choice; 2] {
        let values = [false, true].map(|flip| Lit::new(node, flip));
        let mut choices = values.map(|value| {
            let priced = self.candidates(value).into_iter().map(|gate| self.price(gate));
            let free = Choice { gate: None, flow: if value.is_complemented() { f64::INFINITY } else { 0.0 } };
            priced.min_by(|a, b| a.flow.total_cmp(&b.flow)).unwrap_or(free)
        });
        for value in values {
            let flow = choices[side(!value)].flow + 2.0;
            if flow < choices[side(value)].flow {
                choices[side(value)] = Choice { gate: Some(Gate::Inverting(Stack::Switch(!value))), flow };
            }
        }
        choices
    }

    fn price(&self, gate: Gate) -> Choice {
        let share = |input: Lit| {
            let [this, other] = [input, !input].map(|value| self.best[input.node()][side(value)].flow);
            // Other readers are expected to take the cheaper polarity, and to leave the dearer one to us.
            let common = this.min(other);
            common / f64::from(self.readers[input.node()].max(1)) + (this - common)
        };
        let flow = gate.transistors() as f64 + gate.inputs().into_iter().map(share).sum::<f64>();
        Choice { gate: Some(gate), flow }
    }

    fn candidates(&self, value: Lit) -> Vec<Gate> {
        match self.logic.nodes()[value.node()] {
            Node::And(..) => {
                self.opened(!value, MAX_INPUTS).into_iter().map(|(stack, _)| Gate::Inverting(stack)).collect()
            }
            Node::Xor(a, b) => [(false, false), (false, true), (true, false), (true, true)]
                .map(|(flip_a, flip_b)| Gate::Xor {
                    inputs: [a ^ flip_a, b ^ flip_b],
                    inverted: value.is_complemented() ^ flip_a ^ flip_b,
                })
                .into(),
            Node::False | Node::Input => Vec::new(),
        }
    }

    /// The stacks of two to `limit` switches that conduct when `value` is true, with their sizes.
    fn opened(&self, value: Lit, limit: usize) -> Vec<(Stack, usize)> {
        let (Node::And(a, b), 2..) = (self.logic.nodes()[value.node()], limit) else { return Vec::new() };
        let is_or = value.is_complemented();
        let mut stacks = Vec::new();
        for (first, used) in self.operands(a ^ is_or, limit - 1) {
            for (second, more) in self.operands(b ^ is_or, limit - used) {
                let parts = Box::new([first.clone(), second]);
                stacks.push((if is_or { Stack::Parallel(parts) } else { Stack::Series(parts) }, used + more));
            }
        }
        stacks
    }

    /// One switch, or the node's own logic if nothing else reads it.
    fn operands(&self, value: Lit, limit: usize) -> Vec<(Stack, usize)> {
        let mut stacks = vec![(Stack::Switch(value), 1)];
        if self.readers[value.node()] == 1 {
            stacks.extend(self.opened(value, limit));
        }
        stacks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn transistors(logic: &Logic) -> usize {
        cover(logic).iter().map(|(_, gate)| gate.transistors()).sum()
    }

    #[test]
    fn library_gates_cost_what_they_do_in_a_library() {
        type Function = fn(&mut Logic, [Lit; 4]) -> Lit;
        let gates: [(Function, usize); 7] = [
            (|_, [a, ..]| a, 0),
            (|_, [a, ..]| !a, 2),
            (|logic, [a, b, ..]| logic.and(a, b), 6),
            (|logic, [a, b, ..]| !logic.or(a, b), 4),
            (|logic, [a, b, ..]| !logic.xor(a, b), 10),
            (|logic, inputs| !logic.and_all(&inputs), 8),
            (
                |logic, [a, b, c, d]| {
                    let products = [logic.and(a, b), logic.and(c, d)];
                    !logic.or_all(&products)
                },
                8,
            ),
        ];
        for (function, expected) in gates {
            let mut logic = Logic::new(4);
            let inputs = [0, 1, 2, 3].map(|index| logic.input(index));
            let output = function(&mut logic, inputs);
            logic.push_output(output);
            assert_eq!(transistors(&logic), expected);
        }
    }
}
