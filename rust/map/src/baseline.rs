//! The structural translations that the paper compares against: one dual-rail gate per logic gate.

use renesis_net::{Binding, Interface, Lit, Logic, Mapped, Network, Node, Pin, Rail, Signal, Tree};
use renesis_tech::Family;

use crate::{MapError, Outcome, Params, audit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Baseline {
    /// Two-input NOR gates. Every inversion is a gate too, as in a single-rail NOR netlist.
    Nor,
    /// Two-input OR gates, inverted for free by swapping rails.
    OrInverter,
}

impl Baseline {
    pub const ALL: [Baseline; 2] = [Baseline::Nor, Baseline::OrInverter];

    pub fn name(self) -> &'static str {
        match self {
            Baseline::Nor => "NOR",
            Baseline::OrInverter => "OR-inverter",
        }
    }
}

/// Translates `source` gate by gate, then clocks, proves and bills it as [`map`](crate::map) does.
pub fn baseline(
    style: Baseline,
    source: &Logic,
    interface: &Interface,
    family: &Family,
) -> Result<Outcome, MapError> {
    let ands = and_gates_only(source);
    let mut builder = Builder {
        style,
        mapped: Mapped::new(interface.clone(), &family.name, Params::new(family).clocking),
        rails: (0..ands.nodes().len() as u32)
            .map(|node| [Some(Signal(node.saturating_sub(1)).true_rail()), None])
            .collect(),
    };
    let complement = |index| Tree::Switch(Pin { index, positive: false });
    let nor = Network::with_complement(Tree::series([complement(0), complement(1)]));
    for node in ands.gates() {
        let fanins = ands.nodes()[node].fanins().expect("it is a gate").map(|lit| builder.rail(!lit));
        builder.rails[node][0] = Some(builder.mapped.push_gate(&nor, &fanins).true_rail());
    }
    for &lit in ands.outputs() {
        let binding = if lit.is_constant() {
            Binding::Constant(lit == Lit::TRUE)
        } else {
            Binding::Rail(builder.rail(lit))
        };
        builder.mapped.outputs.push(binding);
    }
    let mut mapped = builder.mapped;
    if mapped.clocking == renesis_net::Clocking::Pipelined {
        mapped =
            crate::clock::balance(&mapped, &crate::clock::plan(&mapped)).map_err(MapError::TooManyBuffers)?;
    }
    Ok(audit(source, mapped, family)?)
}

struct Builder {
    style: Baseline,
    mapped: Mapped,
    /// Each node's value, and its complement once that is needed.
    rails: Vec<[Option<Rail>; 2]>,
}

impl Builder {
    fn rail(&mut self, lit: Lit) -> Rail {
        let [value, complement] = &mut self.rails[lit.node()];
        let value = value.expect("fanins come first");
        if self.style == Baseline::OrInverter || !lit.is_complemented() {
            return value ^ lit.is_complemented();
        }
        *complement.get_or_insert_with(|| self.mapped.push_gate(&Network::buffer(), &[!value]).true_rail())
    }
}

fn and_gates_only(source: &Logic) -> Logic {
    let mut ands = Logic::new(source.input_count());
    let mut images: Vec<Lit> = (0..source.gates().start).map(|node| Lit::new(node, false)).collect();
    for &gate in &source.nodes()[source.gates()] {
        images.push(match gate {
            Node::Xor(a, b) => {
                let (a, b) = (a.translate(&images), b.translate(&images));
                let (only_a, only_b) = (ands.and(a, !b), ands.and(!a, b));
                ands.or(only_a, only_b)
            }
            _ => ands.copy_gate(gate, &images),
        });
    }
    source.outputs().iter().for_each(|lit| ands.push_output(lit.translate(&images)));
    ands.pruned()
}
