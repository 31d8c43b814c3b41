//! Names for the connected parts of a network.

use petgraph::unionfind::UnionFind;

/// For each element, the least one in its set. Unlike the union-find's own representative, that does not depend
/// on the order of the unions.
pub fn least_members(sets: UnionFind<usize>) -> Vec<usize> {
    let roots = sets.into_labeling();
    let mut least = vec![None; roots.len()];
    roots.iter().enumerate().map(|(element, &root)| *least[root].get_or_insert(element)).collect()
}
