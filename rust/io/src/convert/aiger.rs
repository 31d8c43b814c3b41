//! Writes ASCII and binary AIGER, with a full symbol table.

use renesis_net::{Design, Lit, Logic, Node};

use super::signals::{needed, real_ports};
use super::{Converted, escape};
use crate::names::UniqueNames;

/// The same function without XOR nodes or unused gates. Its node numbers are AIGER's variables.
fn and_inverter_graph(logic: &Logic) -> Logic {
    let needed = needed(logic.nodes(), logic.outputs().iter().copied());
    let mut graph = Logic::new(logic.input_count());
    let mut images: Vec<Lit> = (0..logic.nodes().len()).map(|node| Lit::new(node, false)).collect();
    for node in logic.gates().filter(|&node| needed[node]) {
        images[node] = match logic.nodes()[node] {
            Node::Xor(a, b) => {
                let (a, b) = (a.translate(&images), b.translate(&images));
                let (both, neither) = (graph.and(a, b), graph.and(!a, !b));
                graph.and(!both, !neither)
            }
            and => graph.copy_gate(and, &images),
        };
    }
    logic.outputs().iter().for_each(|output| graph.push_output(output.translate(&images)));
    graph
}

fn code(lit: Lit) -> usize {
    2 * lit.node() + usize::from(lit.is_complemented())
}

pub fn write(design: &Design, binary: bool, out: &mut Converted) {
    let (graph, (inputs, outputs)) = (and_inverter_graph(&design.logic), real_ports(design));
    let (variables, latches, gates) = (graph.nodes().len() - 1, design.registers.len(), graph.gates().len());
    writeln!(out, "{} {variables} {inputs} {latches} {outputs} {gates}", if binary { "aig" } else { "aag" });
    if !binary {
        (0..inputs).for_each(|input| writeln!(out, "{}", code(graph.input(input))));
    }
    for register in &design.registers {
        let (state, next) =
            (code(graph.input(register.state_input)), code(graph.outputs()[register.next_output]));
        if !binary {
            write!(out, "{state} ");
        }
        match register.initial {
            Some(false) => writeln!(out, "{next}"),
            Some(true) => writeln!(out, "{next} 1"),
            None => writeln!(out, "{next} {state}"),
        }
    }
    graph.outputs()[..outputs].iter().for_each(|&output| writeln!(out, "{}", code(output)));
    for node in graph.gates() {
        let [low, high] = graph.nodes()[node].fanins().expect("a gate has fanins").map(code);
        if binary {
            [2 * node - high, high - low].into_iter().for_each(|delta| push_number(delta, &mut out.bytes));
        } else {
            writeln!(out, "{} {high} {low}", 2 * node);
        }
    }
    let old = [&design.interface.inputs[..], &design.interface.outputs[..outputs]];
    let legal = |name: &str| escape(name, |_| false);
    let new = old.map(|names| UniqueNames::default().claim_legal(names.iter(), legal));
    out.note_renamed(old.into_iter().flatten().zip(new.iter().flatten()));
    for (kind, names) in [('i', &new[0][..inputs]), ('l', &new[0][inputs..]), ('o', &new[1][..])] {
        names.iter().enumerate().for_each(|(position, name)| writeln!(out, "{kind}{position} {name}"));
    }
}

/// Seven bits a byte, lowest first. The top bit says that more follow.
fn push_number(mut number: usize, bytes: &mut Vec<u8>) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
