//! Algebraic normal forms, built gate by gate from the network.

use renesis_net::{Lit, Logic, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Budget;

/// Ascending variables.
pub type Monomial = Vec<u32>;
pub type Polynomial = FxHashSet<Monomial>;

pub fn toggle(polynomial: &mut Polynomial, monomial: Monomial) {
    if !polynomial.remove(&monomial) {
        polynomial.insert(monomial);
    }
}

pub fn times(a: &[u32], b: &[u32]) -> Monomial {
    let mut product = [a, b].concat();
    product.sort_unstable();
    product.dedup();
    product
}

/// What it costs to write every monomial once.
pub fn size(polynomial: &Polynomial) -> usize {
    polynomial.iter().map(|monomial| 1 + monomial.len() / 4).sum()
}

/// A basis of the outputs' span, without constant terms. It determines the outputs and they determine
/// it, so it has their entropies.
pub fn output_basis(logic: &Logic, budget: &mut Budget) -> Option<Vec<Polynomial>> {
    let (mut basis, mut pivots) = (Vec::<Polynomial>::new(), FxHashMap::<Monomial, usize>::default());
    for mut output in outputs(logic, budget)? {
        output.remove(&Vec::new());
        while let Some(leading) = output.iter().max_by_key(|&monomial| (monomial.len(), monomial)).cloned() {
            let Some(&row) = pivots.get(&leading) else {
                pivots.insert(leading, basis.len());
                basis.push(output);
                break;
            };
            budget.spend(1 + (output.len() + size(&basis[row])) / 4)?;
            basis[row].iter().for_each(|monomial| toggle(&mut output, monomial.clone()));
        }
    }
    Some(basis)
}

fn outputs(logic: &Logic, budget: &mut Budget) -> Option<Vec<Polynomial>> {
    let mut nodes = vec![Polynomial::default()];
    nodes.extend((0..logic.input_count() as u32).map(|input| Polynomial::from_iter([vec![input]])));
    let mut readers = logic.reader_counts();
    // The last reader takes a polynomial over, which makes a chain of XORs linear in time.
    let mut read = |nodes: &mut [Polynomial], lit: Lit, budget: &mut Budget| {
        readers[lit.node()] -= 1;
        let mut value = match readers[lit.node()] {
            0 => std::mem::take(&mut nodes[lit.node()]),
            _ => budget.spend(size(&nodes[lit.node()])).map(|()| nodes[lit.node()].clone())?,
        };
        if lit.is_complemented() {
            toggle(&mut value, Vec::new());
        }
        Some(value)
    };
    for gate in logic.gates() {
        let [a, b] = logic.nodes()[gate].fanins()?;
        let (a, b) = (read(&mut nodes, a, budget)?, read(&mut nodes, b, budget)?);
        let (small, mut large) = if a.len() < b.len() { (a, b) } else { (b, a) };
        if let Node::Xor(..) = logic.nodes()[gate] {
            budget.spend(small.len() / 4)?;
            small.into_iter().for_each(|monomial| toggle(&mut large, monomial));
            nodes.push(large);
        } else {
            budget.spend(size(&small).saturating_mul(size(&large)).max(large.len()))?;
            let mut product = Polynomial::default();
            small.iter().for_each(|a| large.iter().for_each(|b| toggle(&mut product, times(a, b))));
            nodes.push(product);
        }
    }
    logic.outputs().iter().map(|&output| read(&mut nodes, output, budget)).collect()
}
