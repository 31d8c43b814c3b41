//! Ordered decision diagrams as shared networks: each node is a pair of switches.
//!
//! Exactly one switch leaves each junction, so the conducting switches form two trees, rooted at the two
//! rails. No path can therefore sneak from one rail to the other.
//!
//! A function here has at most eight variables, so its cofactors are truth tables, and no forest is built: the
//! search is over orders, and weighs depths and the price of each variable, which sifting does not.

use arrayvec::ArrayVec;
use renesis_net::{Edge, Graph, Junction, Pin, Truth};

use super::normal::{Class, low_bits, members};

/// The widest level of any function of six variables, with room to spare.
const MAX_WIDTH: usize = 16;

/// A variable order, root first, with the price and rail depths of its diagram.
#[derive(Clone, Copy, Default)]
pub struct Order {
    pub vars: [u8; 8],
    pub price: u32,
    pub depths: [u8; 2],
}

/// A diagram whose top variables are decided.
#[derive(Clone, Default)]
struct Prefix {
    order: Order,
    decided: u8,
    /// The cofactors still to be built, each with the most switches before it.
    open: ArrayVec<(Truth, u8), MAX_WIDTH>,
    /// The price so far and a guess at the rest.
    outlook: u32,
}

/// The cheapest order within `cap` and below `limit` that a beam search finds. It is exact up to four variables.
pub fn best_order(class: &Class, prices: &[u32; 8], cap: u8, limit: u32) -> Option<Order> {
    let vars = class.vars as usize;
    // A wider beam finds a few better orders, and wide functions are too many to afford it.
    let width = if vars <= 5 { 6 } else { 3 };
    let mut root = Prefix::default();
    root.open.push((class.truth, 0));
    let (mut beam, mut next, mut child) = (vec![root], Vec::with_capacity(width), Prefix::default());
    for position in 0..vars {
        for prefix in &beam {
            for var in members(low_bits(vars) & !prefix.decided) {
                if decide(prefix, position, var, prices[var], cap, &mut child).is_none() {
                    continue;
                }
                let rest = members(low_bits(vars) & !child.decided).map(|var| 2 * prices[var]).sum::<u32>();
                if child.order.price + rest >= limit {
                    continue;
                }
                let extra_nodes = child.open.len().saturating_sub(1) as u32;
                child.outlook =
                    child.order.price + rest + extra_nodes * rest.div_ceil((vars - position) as u32) * 2;
                admit(&mut next, &child, width);
            }
        }
        std::mem::swap(&mut beam, &mut next);
        next.clear();
    }
    beam.first().map(|prefix| prefix.order)
}

fn admit(beam: &mut Vec<Prefix>, child: &Prefix, width: usize) {
    let rank = |prefix: &Prefix| (prefix.outlook, prefix.order.depths[0] + prefix.order.depths[1]);
    let rival = match beam.iter().position(|prefix| prefix.decided == child.decided) {
        None if beam.len() < width => return beam.push(child.clone()),
        None => (0..width).max_by_key(|&place| rank(&beam[place])).expect("the beam is full"),
        Some(same_variables) => same_variables,
    };
    if rank(child) < rank(&beam[rival]) {
        beam[rival].clone_from(child);
    }
}

fn decide(
    prefix: &Prefix,
    position: usize,
    var: usize,
    price: u32,
    cap: u8,
    child: &mut Prefix,
) -> Option<()> {
    child.order = prefix.order;
    child.order.vars[position] = var as u8;
    child.decided = prefix.decided | 1 << var;
    child.open.clear();
    for &(function, depth) in &prefix.open {
        let [low, high] = function.cofactors(var);
        if low == high {
            reach(child, function, depth, cap)?;
        } else {
            child.order.price += 2 * price;
            reach(child, low, depth + 1, cap)?;
            reach(child, high, depth + 1, cap)?;
        }
    }
    Some(())
}

fn reach(prefix: &mut Prefix, function: Truth, depth: u8, cap: u8) -> Option<()> {
    let deepest = if function.is_constant() {
        &mut prefix.order.depths[usize::from(function.is_false())]
    } else if depth >= cap {
        return None;
    } else if let Some(known) = prefix.open.iter_mut().find(|(open, _)| *open == function) {
        &mut known.1
    } else {
        return prefix.open.try_push((function, depth)).ok();
    };
    *deepest = depth.max(*deepest);
    Some(())
}

pub fn build(class: &Class, order: &[u8]) -> Graph {
    let mut graph = Graph::default();
    let mut junctions = vec![class.truth, Truth::TRUE, Truth::FALSE];
    let mut built = vec![false, true, true];
    for &var in &order[..class.vars as usize] {
        for from in 0..junctions.len() {
            if built[from] || !junctions[from].depends_on(var as usize) {
                continue;
            }
            built[from] = true;
            for positive in [true, false] {
                let cofactor = junctions[from].cofactor(var as usize, positive);
                let to = junctions.iter().position(|&known| known == cofactor).unwrap_or_else(|| {
                    junctions.push(cofactor);
                    built.push(false);
                    junctions.len() - 1
                });
                let pin = Pin { index: var.into(), positive };
                graph.edges.push(Edge { from: Junction(from as u32), to: Junction(to as u32), pin });
            }
        }
    }
    graph
}
