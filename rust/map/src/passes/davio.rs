//! Affine cuts. Where the Boolean difference with respect to a leaf is 1, Davio's expansion leaves that leaf
//! as a term of a parity, however the gates spelled it.

use fastrand::Rng;
use renesis_net::{Lit, Logic};

use super::table::Table;
use super::{inputs_of, instantiate, parity};
use crate::cover::Cover;
use crate::restructure::unmap;

/// No one width of parity tree wins everywhere. The last makes a chain.
const WIDTHS: [usize; 3] = [3, 6, usize::MAX];

pub fn propose(excerpt: &Cover, random: &mut Rng) -> Vec<Logic> {
    let given = unmap(excerpt, random).logic;
    let differences =
        |table: &Table| (0..given.input_count()).map(|var| table.constant_difference(var)).collect();
    let roots: Vec<Vec<Option<bool>>> = Table::of(&given).iter().map(differences).collect();
    let widest =
        roots.iter().map(|root| root.iter().filter(|&&difference| difference == Some(true)).count()).max();
    let widest = widest.unwrap_or(0);
    if excerpt.gates().len() < 2 || widest == 0 {
        return Vec::new();
    }
    let rebuild = |width: usize| {
        let mut logic = Logic::new(given.input_count());
        let inputs = inputs_of(&logic);
        for (root, differences) in roots.iter().enumerate() {
            let leaves = || inputs.iter().zip(differences);
            let rest: Vec<Lit> =
                leaves().map(|(&leaf, fixed)| if fixed.is_some() { Lit::FALSE } else { leaf }).collect();
            let mut terms: Vec<Lit> =
                leaves().filter(|(_, fixed)| **fixed == Some(true)).map(|(&leaf, _)| leaf).collect();
            terms.push(instantiate(&mut logic, &given, if terms.is_empty() { &inputs } else { &rest })[root]);
            let sum = parity(&mut logic, &terms, width);
            logic.push_output(sum);
        }
        logic
    };
    WIDTHS.into_iter().filter(|&width| width < widest || width == usize::MAX).map(rebuild).collect()
}
