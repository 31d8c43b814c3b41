//! Small and fast structures of a function, for a rival in static CMOS to choose from.

use fastrand::Rng;
use rayon::prelude::*;
use renesis_net::{Lit, Logic, Mapped, Node};
use renesis_solve::bdd::Weight;

use crate::restructure::{Reach, balance, collapse, extract, prefix_networks, reduce, resubstitute};

/// Steps of a decision diagram or a factoring for each gate, and the range of gates that count.
const BUDGET: usize = 200;
const BUDGETED_GATES: (usize, usize) = (500, 20_000);
/// Gates times rounds of rewriting for each structure, within this range of rounds.
const REWRITES: usize = 20_000;
const ROUNDS: (usize, usize) = (2, 60);
const MAX_LEAVES: usize = 10;

/// `source` itself comes first. `mapped` is a mapping of it, whose search has found much structure already.
pub fn structures(source: &Logic, mapped: &Mapped) -> Vec<Logic> {
    // Flip-flops keep their initial values without the reset of a pipeline.
    let reset = mapped.state().and_then(|state| state.reset);
    let without_reset = |logic: &Logic| {
        let mut bare = Logic::new(logic.input_count());
        let inputs: Vec<Lit> = (0..logic.input_count())
            .map(|input| if Some(input) == reset { Lit::FALSE } else { bare.input(input) })
            .collect();
        let images = bare.embed(logic, inputs);
        logic.outputs().iter().for_each(|output| bare.push_output(output.translate(&images)));
        bare.pruned()
    };
    let source = without_reset(source);
    let budget = BUDGET * source.gates().len().clamp(BUDGETED_GATES.0, BUDGETED_GATES.1);
    let starts: [&(dyn Fn() -> Option<Logic> + Sync); 5] = [
        &|| Some(source.clone()),
        &|| Some(without_reset(&mapped.opened(&[]).to_logic())),
        &|| reduce(&source),
        &|| collapse(&source, Weight::Vertices, budget),
        &|| extract(&source, 10 * budget),
    ];
    let promising =
        starts.par_iter().filter_map(|start| start().filter(|logic| size(logic) < 4 * size(&source)));
    let mut found: Vec<Logic> = promising.map(shrunk).collect();
    // A shallower circuit can run at a lower supply, which may repay more gates.
    if let Some(smallest) = found.iter().min_by_key(|logic| size(logic)).cloned() {
        let shallow = prefix_networks(&smallest).into_iter().chain([smallest]);
        found.extend(shallow.map(|logic| balance(&logic, true, &mut Rng::with_seed(0)).logic));
    }
    found.insert(0, source);
    found
}

/// Roughly in pairs of transistors.
fn size(logic: &Logic) -> usize {
    logic.nodes()[logic.gates()].iter().map(|gate| if matches!(gate, Node::Xor(..)) { 5 } else { 2 }).sum()
}

/// Rebalancing at random brings new divisors within reach of resubstitution.
fn shrunk(start: Logic) -> Logic {
    let (mut best, mut random) = (start, Rng::with_seed(0));
    for round in 0..(REWRITES / best.gates().len().max(1)).clamp(ROUNDS.0, ROUNDS.1) {
        let shuffled = if round % 2 == 1 { balance(&best, false, &mut random).logic } else { best.clone() };
        let rewritten =
            resubstitute(&shuffled, Reach::Window(random.usize(6..=MAX_LEAVES)), &mut random).logic;
        if size(&rewritten) <= size(&best) {
            best = rewritten;
        }
    }
    best
}
