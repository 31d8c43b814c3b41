//! Putting whole networks in the place of a network's switches.
//!
//! Any sound network is a changeover switch: it joins its common node to one rail and never joins the
//! rails. So it can stand for two opposite switches that leave one junction, and no sneak path arises.

use renesis_net::{Edge, Graph, Junction, Network, Pin, Tree};

pub fn literal(pin: Pin) -> Network {
    Network::with_complement(Tree::Switch(pin))
}

/// `outer` with input `n` replaced by `blocks[n]`.
/// Fails if a shared block meets a switch that has no opposite at the same junction.
pub fn compose(outer: &Network, blocks: &[Network]) -> Option<Network> {
    let is_shared = |pin: Pin| matches!(blocks[pin.index as usize], Network::Shared(_));
    let tree_of = |pin: Pin| match &blocks[pin.index as usize] {
        Network::Trees { pos, neg } => {
            if pin.positive {
                pos
            } else {
                neg
            }
        }
        Network::Shared(_) => unreachable!("shared blocks are spliced"),
    };
    let edges = match outer {
        Network::Shared(graph) => graph.edges.clone(),
        Network::Trees { pos, neg } if reads(pos, &is_shared) || reads(neg, &is_shared) => {
            Network::Trees { pos: hoist(pos, &is_shared), neg: hoist(neg, &is_shared) }.to_graph().edges
        }
        Network::Trees { pos, neg } => {
            let mut replace = |pin| tree_of(pin).clone();
            return Some(Network::Trees {
                pos: pos.substitute(&mut replace),
                neg: neg.substitute(&mut replace),
            });
        }
    };
    let mut next_junction = edges.iter().map(|edge| edge.to.0 + 1).fold(Junction::FIRST_INNER, u32::max);
    let (mut graph, mut spliced) = (Graph::default(), vec![false; edges.len()]);
    for (position, edge) in edges.iter().enumerate() {
        match &blocks[edge.pin.index as usize] {
            _ if spliced[position] => {}
            Network::Trees { .. } => {
                graph.add_tree(tree_of(edge.pin), edge.from, edge.to, &mut next_junction)
            }
            Network::Shared(block) => {
                let opposite = (position..edges.len()).find(|&other| {
                    !spliced[other] && edges[other].from == edge.from && edges[other].pin == !edge.pin
                })?;
                spliced[opposite] = true;
                let mut terminals = [edge.from, edge.to, edges[opposite].to];
                if !edge.pin.positive {
                    terminals.swap(1, 2);
                }
                splice(&mut graph, block, terminals, &mut next_junction);
            }
        }
    }
    Some(Network::Shared(graph))
}

fn splice(graph: &mut Graph, block: &Graph, terminals: [Junction; 3], next_junction: &mut u32) {
    let offset = *next_junction - Junction::FIRST_INNER;
    let place = |junction: Junction| {
        terminals.get(junction.index()).copied().unwrap_or(Junction(junction.0 + offset))
    };
    graph.edges.extend(block.edges.iter().map(|edge| Edge {
        from: place(edge.from),
        to: place(edge.to),
        ..*edge
    }));
    *next_junction = offset + block.junction_count() as u32;
}

fn reads(tree: &Tree, wanted: &impl Fn(Pin) -> bool) -> bool {
    let mut found = false;
    tree.for_each_switch(&mut |pin| found |= wanted(pin));
    found
}

/// Reorders each series so that the wanted switches sit next to the common node.
fn hoist(tree: &Tree, wanted: &impl Fn(Pin) -> bool) -> Tree {
    match tree {
        Tree::Switch(_) => tree.clone(),
        Tree::Parallel(parts) => Tree::Parallel(parts.iter().map(|part| hoist(part, wanted)).collect()),
        Tree::Series(parts) => {
            let mut parts: Vec<Tree> = parts.iter().map(|part| hoist(part, wanted)).collect();
            parts.sort_by_key(|part| !reads(part, wanted));
            Tree::Series(parts)
        }
    }
}

/// A decision diagram from its nodes `(junction, input, junction if 1, junction if 0)`, root first.
pub fn decisions(nodes: &[(u32, u16, u32, u32)]) -> Network {
    let switches = nodes.iter().flat_map(|&(from, index, high, low)| {
        [(high, true), (low, false)].map(|(to, positive)| Edge {
            from: Junction(from),
            to: Junction(to),
            pin: Pin { index, positive },
        })
    });
    Network::Shared(Graph { edges: switches.collect() })
}
