//! The affine parts of a cover, each as a matrix over GF(2) that can be synthesised afresh.
//!
//! A gate is affine by its function, not by how it was drawn. A signal can also be affine in the primary
//! inputs while the gates below it are not: simulation suggests those, and the ledger's proof decides.

use std::collections::BTreeMap;

use fastrand::Rng;
use renesis_net::{Lit, Logic, Truth};

use super::linear::{self, Program, Row};
use super::parity;
use super::region::Boundary;
use crate::cost::Objective;
use crate::cover::{Block, Cover, LitExt, NodeId};
use crate::restructure::unmap;

const MAX_LEAVES: usize = 1024;
const MAX_ROOTS: usize = 512;
/// Each system is billed in place, so a large design has only its largest ones looked at.
const BILLED_GATES: usize = 10_000;
const MIN_GATES: usize = 3;
const TEST_WORDS: usize = 32;

pub struct System {
    pub boundary: Boundary,
    /// For each root, its leaves and whether it is their parity's complement.
    rows: Vec<(Row, bool)>,
}

pub struct Found {
    pub systems: Vec<System>,
    pub cut_short: bool,
}

/// A constant, and the ascending nodes that it is added to.
#[derive(Clone)]
struct Form(bool, Vec<NodeId>);

/// The systems of a tidy cover.
pub fn systems(cover: &Cover, random: &mut Rng) -> Found {
    let mut found = Found { systems: Vec::new(), cut_short: false };
    // Gates with equally many other gates on their deepest path cannot feed each other through one.
    let mut stages = vec![0u32; cover.blocks.len()];
    let mut forms: Vec<Option<Form>> = vec![None; cover.blocks.len()];
    let mut by_stage: BTreeMap<u32, Vec<NodeId>> = BTreeMap::new();
    for gate in cover.gates() {
        let block = &cover.blocks[gate];
        stages[gate] = block.leaves.nodes().map(|leaf| stages[leaf]).max().unwrap_or(0);
        if is_affine(block) {
            let term = |leaf: NodeId| {
                forms[leaf]
                    .clone()
                    .filter(|_| stages[leaf] == stages[gate])
                    .unwrap_or(Form(false, vec![leaf]))
            };
            let form = block.leaves.nodes().map(term).fold(Form(block.truth.row(0), Vec::new()), add);
            found.cut_short |= form.1.len() > MAX_LEAVES;
            forms[gate] = Some(form).filter(|form| form.1.len() <= MAX_LEAVES);
        }
        match forms[gate] {
            Some(_) => by_stage.entry(stages[gate]).or_default().push(gate),
            None => stages[gate] += 1,
        }
    }
    let mut groups: Vec<Vec<NodeId>> =
        by_stage.into_values().filter(|gates| gates.len() >= MIN_GATES).collect();
    groups.sort_by_key(|gates| std::cmp::Reverse(gates.len()));
    let affordable = (BILLED_GATES / cover.blocks.len()).max(1);
    found.cut_short |= groups.len() > affordable;
    for gates in groups.iter().take(affordable) {
        let members = gates.iter().filter_map(|&gate| Some((gate, forms[gate].clone()?)));
        found.push(cover, &members.collect());
    }
    let guessed = guess(cover, random);
    if guessed.keys().any(|&gate| stages[gate] > 0) {
        found.push(cover, &guessed);
    }
    found
}

fn is_affine(block: &Block) -> bool {
    (0..block.leaves.len()).all(|var| block.truth ^ block.truth.flip(var) == Truth::TRUE)
}

fn add(left: Form, right: Form) -> Form {
    let mut terms = [left.1, right.1].concat();
    terms.sort_unstable();
    Form(
        left.0 ^ right.0,
        terms.chunk_by(|a, b| a == b).filter(|run| run.len() == 1).map(|run| run[0]).collect(),
    )
}

/// The gates that behave as parities of two or more primary inputs. An affine function, and hardly any other,
/// has `f(a) ⊕ f(b) ⊕ f(a ⊕ b) = f(0)`.
fn guess(cover: &Cover, random: &mut Rng) -> BTreeMap<NodeId, Form> {
    let (inputs, draft) = (cover.input_count, unmap(cover, random));
    let simulate = |words: Vec<u64>| {
        let values = draft.logic.simulate(&words);
        draft.images.iter().map(|image| image.map_or(0, |lit| lit.value(&values))).collect::<Vec<u64>>()
    };
    let origin = simulate(vec![0; inputs]);
    let mut suspects: Vec<NodeId> = cover.gates().filter(|_| inputs <= MAX_LEAVES).collect();
    for word in 0..TEST_WORDS {
        // Leaning toward all 0 or all 1 wakes the wide products that hide in a function which is nearly affine.
        let mut draw =
            || (0..word % 4).fold(random.u64(..), |sparse, _| sparse & random.u64(..)) ^ 0xffff_ffff;
        let [a, b]: [Vec<u64>; 2] = [(); 2].map(|()| (0..inputs).map(|_| draw()).collect());
        let [sum, a, b] = [a.iter().zip(&b).map(|(a, b)| a ^ b).collect(), a, b].map(simulate);
        suspects.retain(|&gate| a[gate] ^ b[gate] ^ sum[gate] == origin[gate]);
        if suspects.is_empty() {
            return BTreeMap::new();
        }
    }
    let mut forms: BTreeMap<NodeId, Form> =
        suspects.iter().map(|&gate| (gate, Form(origin[gate] != 0, Vec::new()))).collect();
    for word in 0..inputs.div_ceil(64) {
        let units =
            simulate((0..inputs).map(|input| u64::from(input / 64 == word) << (input % 64)).collect());
        for (&gate, Form(_, terms)) in &mut forms {
            terms.extend(
                (0..64)
                    .filter(|bit| (units[gate] ^ origin[gate]) >> bit & 1 == 1)
                    .map(|bit| NodeId::new(64 * word + bit + 1)),
            );
        }
    }
    forms.retain(|_, form| form.1.len() > 1);
    forms
}

impl Found {
    /// Adds the system whose roots are those of `members` that the rest of the cover needs.
    fn push(&mut self, cover: &Cover, members: &BTreeMap<NodeId, Form>) {
        let mut is_needed = vec![false; cover.blocks.len()];
        cover.outputs.iter().for_each(|lit| is_needed[lit.id()] = true);
        for gate in cover.gates().rev() {
            if is_needed[gate] {
                match members.get(&gate) {
                    Some(Form(_, terms)) => terms.iter().for_each(|&term| is_needed[term] = true),
                    None => cover.blocks[gate].leaves.nodes().for_each(|leaf| is_needed[leaf] = true),
                }
            }
        }
        let roots: Vec<NodeId> = members.keys().copied().filter(|&gate| is_needed[gate]).collect();
        let mut leaves: Vec<NodeId> = roots.iter().flat_map(|root| &members[root].1).copied().collect();
        leaves.sort_unstable();
        leaves.dedup();
        if leaves.len() > MAX_LEAVES || roots.len() > MAX_ROOTS {
            self.cut_short = true;
            return;
        }
        let row = |root: &NodeId| {
            let Form(constant, terms) = &members[root];
            (
                Row::of(terms.iter().map(|term| leaves.partition_point(|leaf| leaf < term)), leaves.len()),
                *constant,
            )
        };
        let rows = roots.iter().map(row).collect();
        self.systems.push(System { boundary: Boundary { leaves, roots }, rows });
    }
}

impl System {
    /// XOR networks for the system, whose first `primary_inputs` leaves are cheap to read.
    pub fn propose(&self, primary_inputs: usize, objective: Objective) -> Vec<Logic> {
        let rows: Vec<Row> = self.rows.iter().map(|(row, _)| row.clone()).collect();
        let width = if objective.pipelined { objective.cap.into() } else { usize::MAX };
        let programs = linear::programs(&rows, self.boundary.leaves.len(), primary_inputs);
        programs.iter().map(|program| self.build(program, width)).collect()
    }

    fn build(&self, program: &Program, width: usize) -> Logic {
        let leaves = self.boundary.leaves.len();
        let mut logic = Logic::new(leaves);
        let mut signals: Vec<Lit> =
            (0..leaves + program.sums.len()).map(|signal| Lit::new(signal + 1, false)).collect();
        for sum in program.order(leaves) {
            // The first operand of a gate takes half the switches, so the dearest comes first. In a tree the
            // sums come last, where they do not hold up the leaves.
            let mut operands = program.sums[sum].clone();
            operands.sort_by_key(|&signal| ((signal < leaves) == (width == usize::MAX), signal));
            let operands: Vec<Lit> = operands.iter().map(|&signal| signals[signal]).collect();
            signals[leaves + sum] = parity(&mut logic, &operands, width);
        }
        self.rows
            .iter()
            .zip(&signals[leaves..])
            .for_each(|((_, constant), &sum)| logic.push_output(sum ^ *constant));
        logic.pruned()
    }
}
