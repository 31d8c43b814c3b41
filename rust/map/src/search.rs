//! The search for the cheapest cover of a whole design.

use rayon::prelude::*;
use renesis_net::Logic;

use crate::cover::{Cover, CoverParams, Pricers, cover};
use crate::regions::{divide, join};

/// The gates in one region of a large design.
const REGION_GATES: usize = 5000;

pub fn search(source: &Logic, pricers: &Pricers) -> Cover {
    let logic = source.pruned();
    let params = CoverParams { cut_size: 8, breadth: 3, rounds: 2 };
    // The buffers of a pipeline tie distant gates together, so it is covered whole.
    if pricers.objective().pipelined {
        return cover(&logic, &params, &mut pricers.lend(logic.input_count())).0;
    }
    let regions = divide(&logic, REGION_GATES);
    let covers = regions
        .par_iter()
        .with_max_len(1)
        .map(|region| cover(&region.logic, &params, &mut pricers.lend(region.primary_inputs)).0);
    join(&logic, &regions, &covers.collect::<Vec<_>>(), &mut pricers.lend(logic.input_count()))
}
