//! Writes a reversible circuit of Toffoli gates in RevLib's `.real` format.

mod cascade;
mod sums;

use renesis_net::{Design, Interface, Logic};

use self::cascade::{Cascade, Cleanup};
use super::{Converted, escape};
use crate::names::UniqueNames;

/// The size of a reversible circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Embedding {
    pub lines: usize,
    pub constants: usize,
    pub garbage: usize,
    pub gates: usize,
    /// The function that it embeds.
    pub logic: Logic,
}

pub fn write(design: &Design, out: &mut Converted) {
    let network = sums::collect(&design.logic);
    let Cascade { lines, gates, outputs } = [Cleanup::Eager, Cleanup::Nested]
        .map(|cleanup| cascade::build(&network, cleanup))
        .into_iter()
        .min_by_key(|cascade| (cascade.lines, cascade.gates.len()))
        .expect("there are two candidates");
    let Interface { inputs: old_inputs, outputs: old_outputs, .. } = &design.interface;
    let (mut entering, _) = labels(old_inputs);
    let (output_labels, mut taken) = labels(old_outputs);
    out.note_renamed(old_inputs.iter().chain(old_outputs).zip(entering.iter().chain(&output_labels)));
    entering.resize(lines, "0".to_owned());
    let mut leaving = vec![None; lines];
    outputs.iter().zip(output_labels).for_each(|(&line, label)| leaving[line] = Some(label));
    let garbage: String = leaving.iter().map(|label| if label.is_some() { '-' } else { '1' }).collect();
    let leaving: Vec<String> =
        leaving.into_iter().map(|label| label.unwrap_or_else(|| taken.claim("g"))).collect();
    let constants = lines - old_inputs.len();

    writeln!(out, ".version 1.0\n.numvars {lines}\n.variables{}", variables(0..lines));
    writeln!(out, ".inputs {}\n.outputs {}", entering.join(" "), leaving.join(" "));
    writeln!(out, ".constants {}{}\n.garbage {garbage}", "-".repeat(old_inputs.len()), "0".repeat(constants));
    writeln!(out, ".begin");
    for gate in &gates {
        writeln!(out, "t{}{}", gate.len(), variables(gate.iter().copied()));
    }
    writeln!(out, ".end");
    let (garbage, gates, logic) = (lines - outputs.len(), gates.len(), design.logic.clone());
    out.embedding = Some(Embedding { lines, constants, garbage, gates, logic });
}

fn variables(lines: impl Iterator<Item = usize>) -> String {
    lines.map(|line| format!(" x{line}")).collect()
}

fn labels(names: &[String]) -> (Vec<String>, UniqueNames) {
    let mut taken = UniqueNames::default();
    // These label constant lines.
    taken.reserve("0");
    taken.reserve("1");
    let legal = |name: &str| escape(name, |letter| !letter.is_ascii_graphic() || "#\"".contains(letter));
    (taken.claim_legal(names.iter(), legal), taken)
}
