//! Other structures for the same logic. Each only proposes: the cover prices it, and the search decides.

mod balance;
mod chains;
mod collapse;
mod extract;
mod formula;
mod reduce;
mod resubstitute;
mod samples;
mod shorten;
mod unmap;

use renesis_net::{Lit, Logic};

pub use self::balance::balance;
pub use self::chains::{prefix_networks, share_chains};
pub use self::collapse::collapse;
pub use self::extract::extract;
pub use self::reduce::reduce;
pub use self::resubstitute::{Reach, resubstitute};
pub use self::samples::Samples;
pub use self::shorten::{depth, shorten};
pub use self::unmap::unmap;

/// A network, and where in it each node of an earlier one went, if its function is still there.
pub struct Draft {
    pub logic: Logic,
    pub images: Vec<Option<Lit>>,
}

impl Draft {
    /// `logic` without unused gates, given the images in it of the earlier nodes.
    fn new(logic: &Logic, images: impl IntoIterator<Item = Option<Lit>>) -> Draft {
        let (logic, kept) = logic.pruned_with_images();
        Draft { logic, images: images.into_iter().map(|image| follow(image, &kept)).collect() }
    }

    /// Applies a further step, still tracing the nodes of the first network.
    pub fn then(self, step: impl FnOnce(&Logic) -> Draft) -> Draft {
        let next = step(&self.logic);
        Draft {
            images: self.images.into_iter().map(|image| follow(image, &next.images)).collect(),
            logic: next.logic,
        }
    }
}

/// Another start costs a whole cover, which a few gates fewer would not repay.
fn if_much_smaller(logic: Logic, source: &Logic) -> Option<Logic> {
    (10 * logic.gates().len() < 9 * source.gates().len()).then_some(logic)
}

fn follow(lit: Option<Lit>, images: &[Option<Lit>]) -> Option<Lit> {
    Some(images[lit?.node()]? ^ lit?.is_complemented())
}

/// The images of the constant and the inputs in any network with the same inputs.
pub fn port_images(input_count: usize) -> Vec<Lit> {
    (0..=input_count).map(|node| Lit::new(node, false)).collect()
}

#[cfg(test)]
mod tests;
