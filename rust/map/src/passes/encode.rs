//! Affine re-encoding of a window: `f(x) = g(A·x)`, and with several outputs also `f = B⁻¹·h`.
//!
//! A function is simple along the directions in which it nearly always keeps its value, or nearly always
//! flips. The autocorrelation gives that for every direction at once, so it ranks the row additions.

use fastrand::Rng;
use renesis_net::{Lit, Logic};
use renesis_solve::bdd::Weight;

use super::table::Table;
use super::{inputs_of, instantiate, parity};
use crate::cover::Cover;
use crate::restructure::{collapse, unmap};

/// Estimates, per output: a variable that matters at all, one that is as irregular as can be, and one more
/// operand in the encoder.
const VARIABLE: i32 = 100;
const IRREGULARITY: i32 = 100;
const OPERAND: i32 = 15;
const DIAGRAM_STEPS: usize = 6000;
/// An algebraic normal form is offered if it has no more products than this for each variable.
const MONOMIALS_PER_VARIABLE: usize = 2;

/// Inverse matrices, a mask of variables to an entry.
#[derive(Clone)]
struct Encoding {
    /// New variable `i` is the parity of the leaves in `rows[i]`.
    rows: Vec<usize>,
    /// Changing new variable `i` alone changes the leaves in `directions[i]`.
    directions: Vec<usize>,
}

impl Encoding {
    fn identity(vars: usize) -> Encoding {
        let units: Vec<usize> = (0..vars).map(|var| 1 << var).collect();
        Encoding { rows: units.clone(), directions: units }
    }

    /// Adds one direction to another.
    fn add(&mut self, to: usize, from: usize) {
        self.directions[to] ^= self.directions[from];
        self.rows[from] ^= self.rows[to];
    }
}

pub fn propose(excerpt: &Cover, random: &mut Rng) -> Vec<Logic> {
    let given = unmap(excerpt, random).logic;
    let mut tables = Table::of(&given);
    let additions = add_outputs(&mut tables);
    let costs = direction_costs(&tables);
    let mut path = climb(&costs, random);
    // The first move alone, the last state, and the identity if the outputs were re-encoded.
    if path.len() > 3 {
        path.drain(2..path.len() - 1);
    }
    // A descent stalls where only several additions together gain anything.
    let (best, last) = (best_basis(&costs), &path[path.len() - 1]);
    let total =
        |encoding: &Encoding| encoding.directions.iter().map(|&direction| costs[direction]).sum::<i32>();
    if total(&best) + VARIABLE <= total(last) {
        path.push(best);
    }
    let encodings = &path[usize::from(additions.is_empty())..];
    encodings.iter().flat_map(|encoding| realise(&given, encoding, &additions)).collect()
}

/// Adds one output to another wherever the sum has fewer variables. Returns the steps as `(target, added)`.
fn add_outputs(tables: &mut [Table]) -> Vec<(usize, usize)> {
    let mut additions = Vec::new();
    for target in (0..tables.len()).rev() {
        let sums = (0..tables.len())
            .filter(|&other| other != target)
            .map(|other| (other, tables[target].xor(&tables[other])));
        let thinnest = sums.min_by_key(|(_, sum)| sum.support_size());
        if let Some((added, sum)) =
            thinnest.filter(|(_, sum)| sum.support_size() < tables[target].support_size())
        {
            tables[target] = sum;
            additions.push((target, added));
        }
    }
    additions
}

/// An estimate of what a variable along each direction would cost.
fn direction_costs(tables: &[Table]) -> Vec<i32> {
    let vars = tables[0].variables;
    let mut costs = vec![0; 1 << vars];
    for table in tables {
        for (cost, correlation) in costs.iter_mut().zip(table.autocorrelation()) {
            *cost += i32::from(correlation != 1 << vars)
                * (VARIABLE + IRREGULARITY - ((IRREGULARITY * correlation.abs()) >> vars));
        }
    }
    costs
}

/// Karpovsky's optimum, which ignores the encoder: the cheapest directions that are independent.
fn best_basis(costs: &[i32]) -> Encoding {
    let vars = costs.len().ilog2() as usize;
    let mut ranked: Vec<usize> = (1..costs.len()).collect();
    let dearest_unit = (0..vars).map(|var| costs[1 << var]).max().unwrap_or(0);
    ranked.retain(|&direction| costs[direction] <= dearest_unit);
    ranked.sort_by_cached_key(|&direction| (costs[direction], direction.count_ones()));
    let (mut encoding, mut is_fixed) = (Encoding::identity(vars), vec![false; vars]);
    for direction in ranked {
        let parts: Vec<usize> =
            (0..vars).filter(|&var| (encoding.rows[var] & direction).count_ones() % 2 == 1).collect();
        let Some(&to) = parts.iter().find(|&&var| !is_fixed[var]) else { continue };
        parts.iter().filter(|&&from| from != to).for_each(|&from| encoding.add(to, from));
        is_fixed[to] = true;
        if !is_fixed.contains(&false) {
            break;
        }
    }
    encoding
}

/// The encodings on a steepest descent from the identity.
fn climb(costs: &[i32], random: &mut Rng) -> Vec<Encoding> {
    let vars = costs.len().ilog2() as usize;
    let mut path = vec![Encoding::identity(vars)];
    loop {
        let mut encoding = path[path.len() - 1].clone();
        let Encoding { rows, directions } = &encoding;
        let moves =
            (0..vars).flat_map(|to| (0..vars).filter(move |&from| from != to).map(move |from| (to, from)));
        let change = |(to, from): (usize, usize)| {
            let operands = (rows[from] ^ rows[to]).count_ones() as i32 - rows[from].count_ones() as i32;
            (
                costs[directions[to] ^ directions[from]] - costs[directions[to]] + OPERAND * operands,
                random.u8(..),
                to,
                from,
            )
        };
        let Some((..0, _, to, from)) = moves.map(change).min() else { return path };
        encoding.add(to, from);
        path.push(encoding);
    }
}

/// The encoder, the new core in up to two forms, and the decoder.
fn realise(given: &Logic, encoding: &Encoding, additions: &[(usize, usize)]) -> Vec<Logic> {
    let vars = given.input_count();
    let sum_of = |logic: &mut Logic, has: &dyn Fn(usize) -> bool| {
        let terms: Vec<Lit> = (0..vars).filter(|&var| has(var)).map(|var| logic.input(var)).collect();
        parity(logic, &terms, usize::MAX)
    };
    let mut core = Logic::new(vars);
    let leaves: Vec<Lit> =
        (0..vars).map(|leaf| sum_of(&mut core, &|var| encoding.directions[var] >> leaf & 1 == 1)).collect();
    let mut outputs = instantiate(&mut core, given, &leaves);
    additions.iter().for_each(|&(target, added)| outputs[target] = core.xor(outputs[target], outputs[added]));
    outputs.into_iter().for_each(|output| core.push_output(output));

    let forms = [collapse(&core, Weight::Vertices, DIAGRAM_STEPS), normal_form(&Table::of(&core))];
    let wrap = |form: Logic| {
        let mut logic = Logic::new(vars);
        let encoded: Vec<Lit> =
            encoding.rows.iter().map(|row| sum_of(&mut logic, &|leaf| row >> leaf & 1 == 1)).collect();
        let mut outputs = instantiate(&mut logic, &form, &encoded);
        additions
            .iter()
            .rev()
            .for_each(|&(target, added)| outputs[target] = logic.xor(outputs[target], outputs[added]));
        outputs.into_iter().for_each(|output| logic.push_output(output));
        logic
    };
    forms
        .into_iter()
        .flatten()
        .filter(|form| form.gates().len() <= 2 * given.gates().len() + 4)
        .map(wrap)
        .collect()
}

/// Every output as a parity of shared products, with the polarities of the variables chosen to keep them few.
fn normal_form(tables: &[Table]) -> Option<Logic> {
    let vars = tables[0].variables;
    let count =
        |polarity: usize| tables.iter().map(|table| table.normal_form(polarity).count_ones()).sum::<usize>();
    let limit = MONOMIALS_PER_VARIABLE * vars;
    let mut best = Some((count(0), 0)).filter(|&(monomials, _)| monomials <= 4 * limit)?;
    for var in 0..vars {
        best = best.min((count(best.1 ^ 1 << var), best.1 ^ 1 << var));
    }
    let (_, polarity) = Some(best).filter(|&(monomials, _)| monomials <= limit)?;
    let mut logic = Logic::new(vars);
    let inputs = inputs_of(&logic);
    for table in tables {
        let product = |mask: usize| {
            let factors = (0..vars).filter(|var| mask >> var & 1 == 1);
            factors
                .fold(Lit::TRUE, |product, var| logic.and(product, inputs[var] ^ (polarity >> var & 1 == 1)))
        };
        let products: Vec<Lit> = table.normal_form(polarity).ones().map(product).collect();
        let sum = parity(&mut logic, &products, usize::MAX);
        logic.push_output(sum);
    }
    Some(logic)
}
