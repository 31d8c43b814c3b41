//! The closed classes of a chain, and how likely it is to end in each.

use rustc_hash::FxHashMap;

use super::diagram::TooLarge;
use super::solve::{Row, Solution, stationary};

/// The strongly connected components that nothing leaves (Tarjan). State 0 reaches every state.
pub fn closed_classes(rows: &[Row]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    let (mut place, mut lowest) = (vec![UNSEEN; rows.len()], vec![0; rows.len()]);
    let mut component = vec![UNSEEN; rows.len()];
    let (mut open, mut path, mut classes) = (vec![0], vec![(0, 0)], Vec::new());
    place[0] = 0;
    while let Some((state, edge)) = path.pop() {
        match rows[state].get(edge) {
            Some(&(to, _)) if place[to] == UNSEEN => {
                (place[to], lowest[to]) = (open.len(), open.len());
                open.push(to);
                path.extend([(state, edge), (to, 0)]);
            }
            Some(&(to, _)) => {
                if component[to] == UNSEEN {
                    lowest[state] = lowest[state].min(lowest[to]);
                }
                path.push((state, edge + 1));
            }
            None if lowest[state] == place[state] => {
                let members = open.split_off(place[state]);
                members.iter().for_each(|&member| component[member] = state);
                if members.iter().flat_map(|&member| &rows[member]).all(|&(to, _)| component[to] == state) {
                    classes.push(members);
                }
            }
            None => {}
        }
    }
    classes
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
