//! The reachable states, by image computation over a partitioned transition relation
//! (Burch, Clarke and Long, 1991).

use num_bigint::BigUint;
use renesis_net::Lit;
use renesis_solve::bdd::{Budget, Forest, TooLarge};

use super::machine::{Machine, State};

const STEPS: usize = 1 << 25;
/// For the search for a halting state, after the images have used up their own.
const HALTING_STEPS: usize = 1 << 22;
const CLUSTER_NODES: usize = 1000;

pub struct Reach {
    /// The states found, which are all if `complete`.
    pub count: BigUint,
    pub complete: bool,
    /// A reachable state that no input leaves.
    pub halt: Option<State>,
    /// It is proved that there is none.
    pub never_halts: bool,
}

pub fn reach(machine: &Machine) -> Reach {
    let mut reach = Reach { count: 1u8.into(), complete: false, halt: None, never_halts: false };
    // What was found before the budget ran out still holds.
    let _ = explore(machine, &mut reach);
    reach
}

fn explore(machine: &Machine, reach: &mut Reach) -> Result<(), TooLarge> {
    let forest = &mut machine.forest(STEPS);
    let next = machine.signals(&machine.next).functions(forest, None)?;
    let levels = machine.state_levels();
    let halted = halted(machine, forest, &next)?;
    reach.never_halts = halted == Lit::FALSE;
    let clusters = clusters(machine, forest, &next)?;
    let mut reached = forest.cube(levels.iter().copied().zip(machine.initial.iter().copied()));
    let mut frontier = reached;
    let mut advance = || {
        let mut image = frontier;
        for &(relation, finished) in &clusters {
            image = forest.and_exists(image, relation, finished)?;
        }
        let image = forest.raised(image);
        frontier = forest.and(image, !reached)?;
        reached = forest.or(reached, frontier)?;
        Ok::<_, TooLarge>(frontier == Lit::FALSE)
    };
    while let Ok(complete) = advance() {
        reach.complete = complete;
        if complete {
            break;
        }
    }
    reach.count = forest.count(reached, levels.len());
    if reach.never_halts {
        return Ok(());
    }
    (forest.budget, forest.max_vertices) = (Budget(HALTING_STEPS), forest.size() + HALTING_STEPS);
    let halts = forest.and(reached, halted)?;
    if halts == Lit::FALSE {
        reach.never_halts = reach.complete;
    } else {
        let values = forest.witness(halts);
        reach.halt = Some(levels.iter().map(|&level| values[level as usize]).collect());
    }
    Ok(())
}

/// The states, reachable or not, that no input leaves.
fn halted(machine: &Machine, forest: &mut Forest, next: &[Lit]) -> Result<Lit, TooLarge> {
    let inputs = forest.cube(machine.levels[..machine.p1.len()].iter().map(|&level| (level, true)));
    let mut halted = Lit::TRUE;
    for (&level, &next) in machine.state_levels().iter().zip(next) {
        let present = forest.variable(level as usize);
        let changes = forest.xor_by_products(present, next)?;
        let can_change = forest.and_exists(changes, halted, inputs)?;
        halted = forest.and(halted, !can_change)?;
    }
    Ok(halted)
}

/// Factors of the transition relation, each with the cube of the variables that no later one reads.
fn clusters(machine: &Machine, forest: &mut Forest, next: &[Lit]) -> Result<Vec<(Lit, Lit)>, TooLarge> {
    let mut flip_flops: Vec<(u32, Lit)> =
        machine.state_levels().iter().copied().zip(next.iter().copied()).collect();
    flip_flops.sort_unstable();
    let (mut relations, mut open) = (Vec::new(), Lit::TRUE);
    for (level, next) in flip_flops {
        let future = forest.variable(level as usize + 1);
        let follows = !forest.xor_by_products(future, next)?;
        let size = |edge| forest.vars_under(edge).len();
        if size(open) + size(follows) > CLUSTER_NODES {
            relations.push(std::mem::replace(&mut open, Lit::TRUE));
        }
        open = forest.and(open, follows)?;
    }
    relations.push(open);
    let mut last_reader = vec![0; machine.level_p1.len()];
    for (place, &relation) in relations.iter().enumerate() {
        forest.vars_under(relation).into_iter().for_each(|level| last_reader[level] = place);
    }
    let with_cube = |(place, relation)| {
        let finished = machine.levels.iter().filter(|&&level| last_reader[level as usize] == place);
        (relation, forest.cube(finished.map(|&level| (level, true))))
    };
    Ok(relations.into_iter().enumerate().map(with_cube).collect())
}
