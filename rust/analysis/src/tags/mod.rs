//! Signal probability and toggle rate of every node, when the inputs are independent Markov chains.

mod analytic;
mod enclosure;
mod frontier;
mod joint;
mod order;
mod sampled;
mod table;
#[cfg(test)]
pub(crate) mod tests;

use renesis_net::Lit;

pub use self::analytic::analytic;
pub use self::joint::{Joint, MIN_STATES, joint};
pub use self::sampled::{Sampling, sampled, traced};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tag {
    /// The probability of being 1.
    pub p1: f64,
    /// The probability of differing from the cycle before.
    pub alpha: f64,
    /// A bound on the error, or the standard error of a sampled figure. It is 0 for an exact one.
    pub p1_error: f64,
    pub alpha_error: f64,
}

impl Tag {
    fn exact(p1: f64, alpha: f64) -> Tag {
        Tag { p1, alpha, ..Tag::default() }
    }

    /// The tag of an edge, given those of every node.
    pub fn of(lit: Lit, nodes: &[Tag]) -> Tag {
        let tag = nodes[lit.node()];
        if lit.is_complemented() { Tag { p1: 1.0 - tag.p1, ..tag } } else { tag }
    }

    pub fn is_exact(&self) -> bool {
        self.p1_error == 0.0 && self.alpha_error == 0.0
    }
}
