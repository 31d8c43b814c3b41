//! The closed classes of a chain, and how likely it is to end in each.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use renesis_solve::bdd::TooLarge;
use rustc_hash::FxHashMap;

use super::solve::{Row, Solution, stationary};

/// The strongly connected components that nothing leaves. State 0 reaches every state.
///
/// Classes and their members come as a depth-first search meets them.
pub fn closed_classes(rows: &[Row]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(rows.len(), rows.iter().map(Vec::len).sum());
    let states: Vec<NodeIndex> = rows.iter().map(|_| graph.add_node(())).collect();
    for (&from, row) in states.iter().zip(rows) {
        row.iter().for_each(|&(to, _)| _ = graph.add_edge(from, states[to], ()));
    }
    // petgraph's Tarjan recurses, and a counter is as deep as it has states.
    let mut component = vec![0; rows.len()];
    for (index, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member.index()] = index);
    }
    let mut is_closed = vec![true; rows.len()];
    for (row, &own) in rows.iter().zip(&component) {
        is_closed[own] &= row.iter().all(|&(to, _)| component[to] == own);
    }
    // The search cannot leave a closed class, so it meets the members one after another.
    let met = Dfs::new(&graph, states[0]).iter(&graph).map(NodeIndex::index);
    let recurrent: Vec<usize> = met.filter(|&state| is_closed[component[state]]).collect();
    recurrent.chunk_by(|&a, &b| component[a] == component[b]).map(<[usize]>::to_vec).collect()
}

/// `row` with its targets renamed, and those that coincide added up.
pub fn renamed(row: &Row, name: impl Fn(usize) -> usize) -> Row {
    let mut edges: Row = row.iter().map(|&(to, chance)| (name(to), chance)).collect();
    edges.sort_by_key(|&(to, _)| to);
    edges.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|edge| edge.1).sum())).collect()
}

/// The chance of ending in each class, from state 0.
///
/// If each class is made one state that restarts the chain, these are the shares of the restarts.
pub fn absorption(rows: &[Row], classes: &[Vec<usize>]) -> Result<Solution, TooLarge> {
    if classes.len() == 1 {
        return Ok(Solution { law: vec![1.0], error: 0.0 });
    }
    let mut names = vec![None; rows.len()];
    for (name, class) in classes.iter().enumerate() {
        class.iter().for_each(|&state| names[state] = Some(name));
    }
    let transient: Vec<usize> = (0..rows.len()).filter(|&state| names[state].is_none()).collect();
    transient.iter().zip(classes.len()..).for_each(|(&state, name)| names[state] = Some(name));
    let name = |state: usize| names[state].expect("a state is transient or in a class");
    let mut restarting = vec![vec![(name(0), 1.0)]; classes.len()];
    restarting.extend(transient.iter().map(|&state| renamed(&rows[state], name)));
    let Solution { law, error } = stationary(&restarting)?;
    let ends = &law[..classes.len()];
    let total: f64 = ends.iter().sum();
    if !total.is_normal() {
        return Err(TooLarge);
    }
    Ok(Solution { law: ends.iter().map(|end| end / total).collect(), error: (2.0 * error / total).min(2.0) })
}

/// The Cesàro limit: each class's own law, weighted by the chance of ending there.
pub fn long_run(rows: &[Row], classes: &[Vec<usize>], ends: &Solution) -> Result<Solution, TooLarge> {
    let mut whole = Solution { law: vec![0.0; rows.len()], error: ends.error };
    for (class, share) in classes.iter().zip(&ends.law) {
        let places: FxHashMap<usize, usize> = class.iter().copied().zip(0..).collect();
        let within: Vec<Row> = class.iter().map(|&state| renamed(&rows[state], |to| places[&to])).collect();
        let Solution { law, error } = stationary(&within)?;
        class.iter().zip(law).for_each(|(&state, weight)| whole.law[state] = share * weight);
        whole.error += share * error;
    }
    Ok(whole)
}
