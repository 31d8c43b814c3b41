//! Writes a PLA, which takes collapsing each output to two levels.

use std::collections::BTreeMap;

use renesis_net::{Design, Interface, Lit, Logic, Node};
use rustc_hash::FxHashSet;

use super::diagram::{Budget, Cube, Order, sum_of_products};
use super::{Converted, escape};
use crate::error::{Fault, Result};
use crate::names::UniqueNames;
use crate::stack::with_large_stack;

const MAX_CUBES: usize = 1 << 20;
/// Cubes times ports.
const MAX_CELLS: usize = 1 << 27;
const MAX_STEPS: usize = 1 << 25;

pub fn write(design: &Design, out: &mut Converted) -> Result<()> {
    let Interface { inputs, outputs, .. } = &design.interface;
    let rows = with_large_stack(|| collapse(design))?;
    let legal = |name: &str| escape(name, |letter| letter.is_whitespace() || "#|".contains(letter));
    // ABC cannot read an output that bears the name of an input.
    let names = UniqueNames::default().claim_legal(inputs.iter().chain(outputs), legal);
    out.note_renamed(inputs.iter().chain(outputs).zip(&names));
    writeln!(out, ".i {}\n.o {}", inputs.len(), outputs.len());
    for (keyword, names) in [("ilb", &names[..inputs.len()]), ("ob", &names[inputs.len()..])] {
        if !names.is_empty() {
            writeln!(out, ".{keyword} {}", names.join(" "));
        }
    }
    writeln!(out, ".p {}", rows.len());
    for (mut row, members) in rows {
        row.push(b' ');
        row.resize(inputs.len() + 1 + outputs.len(), b'0');
        members.into_iter().for_each(|output| row[inputs.len() + 1 + output] = b'1');
        out.bytes.extend(row);
        writeln!(out);
    }
    writeln!(out, ".e");
    Ok(())
}

/// The input part of each row, and the outputs that it belongs to.
fn collapse(design: &Design) -> Result<BTreeMap<Vec<u8>, Vec<usize>>> {
    let logic = &design.logic;
    let most = MAX_CUBES.min(MAX_CELLS / (logic.input_count() + logic.outputs().len()).max(1));
    let mut budget = Budget { steps: MAX_STEPS, cubes: most };
    let mut orders = [Order::Declared, Order::Walked];
    let mut rows = BTreeMap::<_, Vec<usize>>::new();
    for (position, &output) in logic.outputs().iter().enumerate() {
        let refusal = || {
            Fault::anywhere(format!(
                "output `{}` is too large for a PLA: collapsing it goes beyond the limit of {most} cubes, \
                 or of the work to find them; choose a multi-level format such as BLIF",
                design.interface.outputs[position]
            ))
        };
        let cubes = as_written(logic, output, &mut budget.steps)
            .or_else(|| sum_of_products(logic, output, orders[0], &mut budget))
            .or_else(|| {
                orders.reverse();
                sum_of_products(logic, output, orders[0], &mut budget)
            });
        for cube in cubes.ok_or_else(refusal)? {
            let mut row = vec![b'-'; logic.input_count()];
            cube.iter().for_each(|&(input, value)| row[input] = b'0' + u8::from(value));
            // A cube that asks for both values of an input holds nowhere.
            if cube.iter().all(|&(input, value)| row[input] == b'0' + u8::from(value)) {
                rows.entry(row).or_default().push(position);
            }
            budget.cubes = most.checked_sub(rows.len()).ok_or_else(refusal)?;
        }
    }
    Ok(rows)
}

/// The cubes of an output that already is an OR of ANDs, whose decision diagram might be huge.
fn as_written(logic: &Logic, output: Lit, steps: &mut usize) -> Option<Vec<Cube>> {
    let literal = |lit: Lit| {
        (logic.nodes()[lit.node()] == Node::Input).then(|| (lit.node() - 1, !lit.is_complemented()))
    };
    let terms = conjuncts(logic, !output, steps)?;
    terms.into_iter().map(|term| conjuncts(logic, !term, steps)?.into_iter().map(literal).collect()).collect()
}

/// The leaves of the tree of ANDs at `root`.
fn conjuncts(logic: &Logic, root: Lit, steps: &mut usize) -> Option<Vec<Lit>> {
    let (mut leaves, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![root]);
    while let Some(lit) = stack.pop() {
        *steps = steps.checked_sub(1)?;
        match logic.nodes()[lit.node()] {
            _ if !seen.insert(lit) => {}
            Node::And(a, b) if !lit.is_complemented() => stack.extend([a, b]),
            _ => leaves.push(lit),
        }
    }
    Some(leaves)
}
