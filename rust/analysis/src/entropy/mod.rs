//! The Rényi entropies of the outputs, and the garbage bound.
//!
//! Outputs that share no input are independent, so their entropies add. Each group goes to the first
//! exact method that fits it, or else to `bounds`. Every limit counts work, never time.

mod anf;
mod bounds;
mod cone;
mod diagram;
mod enumerate;
mod figure;
mod forms;
mod quadratic;
mod sample;
mod slicing;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rayon::prelude::*;
use renesis_net::{Drive, Logic};

use self::cone::Cone;
use self::figure::Law;
pub use self::figure::{Estimate, Figure};

/// A group with no more inputs than this is cheap to enumerate.
const FEW_INPUTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Enumeration,
    Rank,
    Dickson,
    Slicing,
    Diagram,
    Bounds,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Method::Enumeration => "enumeration",
            Method::Rank => "rank",
            Method::Dickson => "dickson",
            Method::Slicing => "slicing",
            Method::Diagram => "diagram",
            Method::Bounds => "bounds",
        }
    }
}

/// Entropies are in bits.
#[derive(Clone, Debug)]
pub struct Entropy {
    pub h0: Figure,
    pub h1: Figure,
    pub h2: Figure,
    pub hinf: Figure,
    /// The Shannon entropy of the inputs.
    pub input_bits: f64,
    /// The least and the most that [`garbage_bound`] may be.
    pub garbage_bound: [u64; 2],
    /// How many independent groups of outputs each method settled.
    pub methods: BTreeMap<Method, usize>,
}

impl Entropy {
    /// What the inputs hold and the outputs do not.
    pub fn erased_bits(&self) -> Figure {
        self.h1.map_falling(|h1| (self.input_bits - h1).max(0.0), |_| 1.0)
    }

    pub fn collision_probability(&self) -> Figure {
        self.h2.map_falling(|h2| (-h2).exp2(), |h2| (-h2).exp2() * std::f64::consts::LN_2)
    }
}

/// The entropies of the output vector in one cycle, with independent inputs of these `drives`.
pub fn entropy(logic: &Logic, drives: &[Drive]) -> Entropy {
    let p1: Vec<f64> = drives.iter().map(|drive| drive.p1()).collect();
    let (law, methods) = solve(logic, &p1);
    let uniform = p1.iter().all(|&p1| p1 == 0.5);
    let garbage_bound = if uniform { law.garbage_bound() } else { garbage_bound(logic) };
    let [h0, h1, h2, hinf] = law.orders;
    Entropy { h0, h1, h2, hinf, input_bits: figure::input_bits(&p1), garbage_bound, methods }
}

/// An interval for ⌈log₂⌉ of the most input vectors that share one output vector: the fewest garbage
/// lines of any reversible embedding.
pub fn garbage_bound(logic: &Logic) -> [u64; 2] {
    solve(logic, &vec![0.5; logic.input_count()]).0.garbage_bound()
}

fn solve(logic: &Logic, p1: &[f64]) -> (Law, BTreeMap<Method, usize>) {
    let groups = cone::independent_groups(logic, p1);
    let large = groups.iter().filter(|group| group.p1.len() > FEW_INPUTS).count();
    // A few groups get the whole effort each; many share it.
    let effort = (2.0 / large as f64).min(1.0);
    let solved: Vec<(Law, Method)> = groups.par_iter().map(|group| solve_group(group, effort)).collect();
    let unread = p1.len() - groups.iter().map(|group| group.p1.len()).sum::<usize>();
    let mut total = Law::flat(0, unread);
    let mut methods = BTreeMap::new();
    for (law, method) in solved {
        total.join(&law);
        *methods.entry(method).or_default() += 1;
    }
    (total, methods)
}

fn solve_group(group: &Cone, effort: f64) -> (Law, Method) {
    let enumerated = |cone: &Cone| Some((enumerate::solve(cone, effort)?, Method::Enumeration));
    if group.p1.len() <= FEW_INPUTS
        && let Some(solved) = enumerated(group)
    {
        return solved;
    }
    // The algebra counts vectors, so it needs them to be equally likely.
    if group.is_uniform() {
        if let Some(solved) = slicing::solve(&group.logic, effort) {
            return solved;
        }
        if let Some(rebased) = forms::rebase(&group.logic)
            && let Some((mut law, method)) =
                slicing::solve(&rebased.logic, effort).or_else(|| enumerated(&rebased))
        {
            law.join(&Law::flat(0, group.p1.len() - rebased.p1.len()));
            return (law, method);
        }
    }
    if let Some(solved) = enumerated(group) {
        return solved;
    }
    match diagram::solve(group, &mut Budget::new(diagram::STEPS * effort)) {
        Some(law) => (law, Method::Diagram),
        None => (bounds::solve(group, effort), Method::Bounds),
    }
}

/// Steps that a method may still take.
struct Budget(usize);

impl Budget {
    fn new(steps: f64) -> Budget {
        Budget(steps as usize)
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.0.checked_sub(steps);
        self.0 = left.unwrap_or(0);
        left.map(drop)
    }
}

fn power_of_two(exponent: usize) -> BigUint {
    BigUint::from(1u8) << exponent
}
