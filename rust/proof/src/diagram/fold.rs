//! Proof by folding: the diagrams of both signals are built from the leaves of a window up.

use renesis_net::{Lit, Node};
use rustc_hash::FxHashMap;

use super::{Diagram, Diagrams, NEVER};
use crate::miter::fanins;

/// Bounds the depth of recursion.
const MAX_LEAVES: u32 = 1000;

/// If `steps` steps show the two equal for all values of what `gates` read, the widest parity that was met.
///
/// The leaves are ordered depth first from the second signal, with the deepest at the bottom. So each link of a
/// carry chain adds its own vertices on top, and leaves the rest as it is.
pub fn fold(
    diagrams: &mut Diagrams,
    nodes: &[Node],
    gates: &[u32],
    pair: [Lit; 2],
    steps: u64,
) -> Option<usize> {
    diagrams.start(nodes.len(), steps);
    let mut built: FxHashMap<usize, Option<Diagram>> =
        gates.iter().map(|&gate| (gate as usize, None)).collect();
    built.insert(0, Some(NEVER));
    let of = |built: &FxHashMap<_, Option<Diagram>>, lit: Lit| {
        Some((*built.get(&lit.node())?)? ^ lit.is_complemented())
    };
    let (mut pending, mut levels) = (pair.map(Lit::node).to_vec(), (0..MAX_LEAVES).rev());
    while let Some(node) = pending.pop() {
        match built.get(&node) {
            Some(Some(_)) => {}
            Some(None) => {
                let [a, b] = fanins(nodes[node]);
                if let (Some(left), Some(right)) = (of(&built, a), of(&built, b)) {
                    built.insert(node, Some(diagrams.apply(nodes[node], [left, right])?));
                } else {
                    pending.extend([node, a.min(b).node(), a.max(b).node()]);
                }
            }
            None => {
                diagrams.levels[node] = levels.next()?;
                built.insert(node, Some(diagrams.variable(node as u32)));
            }
        }
    }
    let widest = diagrams.vertices.iter().map(|vertex| vertex.inversions as usize).max();
    widest.filter(|_| of(&built, pair[0]) == of(&built, pair[1]))
}
