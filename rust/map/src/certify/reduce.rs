//! Shrinking an instance without changing its optimum, and splitting it into parts that share nothing.

use petgraph::unionfind::UnionFind;

use super::instance::{Choice, CoverNode, CoverProblem, Selection};
use crate::parts::least_members;

/// Returns the parts, each with its share of a selection that costs no more than `selection`.
pub fn reduce(mut instance: CoverProblem, mut selection: Selection) -> Vec<(CoverProblem, Selection)> {
    let size = |instance: &CoverProblem| {
        instance
            .signals
            .iter()
            .flat_map(|signal| &signal.options)
            .map(|option| 1 + option.leaves.len())
            .sum::<usize>()
    };
    let mut before = usize::MAX;
    while size(&instance) < std::mem::replace(&mut before, size(&instance)) {
        require_and_prune(&mut instance, &mut selection);
        drop_dominated(&mut instance, &mut selection);
    }
    split(instance, &selection)
}

/// A leaf of every option of a required signal is required, and reading a required signal constrains nothing.
/// A signal that nothing can read loses its options.
fn require_and_prune(instance: &mut CoverProblem, selection: &mut Selection) {
    let signals = &mut instance.signals;
    let mut is_wanted = vec![false; signals.len()];
    for index in (0..signals.len()).rev() {
        let (earlier, [signal, ..]) = signals.split_at_mut(index) else {
            unreachable!("the index is inside")
        };
        if !signal.is_required && !is_wanted[index] {
            (signal.options, selection[index]) = (Vec::new(), 0);
        }
        for &leaf in signal.options.iter().flat_map(|option| &option.leaves) {
            is_wanted[leaf] = true;
            earlier[leaf].is_required |=
                signal.is_required && signal.options.iter().all(|option| option.leaves.contains(&leaf));
        }
    }
    let is_required: Vec<bool> = signals.iter().map(|signal| signal.is_required).collect();
    signals
        .iter_mut()
        .flat_map(|signal| &mut signal.options)
        .for_each(|option| option.leaves.retain(|&leaf| !is_required[leaf]));
}

/// An option goes if another costs no more even when it pays in full for the leaves that the first lacks.
fn drop_dominated(instance: &mut CoverProblem, selection: &mut Selection) {
    // What a signal costs at most: its cheapest tree, in which nothing is shared.
    let mut ceilings = vec![0i64; instance.signals.len()];
    let mut cheapest = selection.clone();
    let references = instance.references(selection);
    for (index, signal) in instance.signals.iter_mut().enumerate() {
        let beside = |option: &Choice, given: &[usize], ceilings: &[i64]| {
            let others = option.leaves.iter().filter(|leaf| !given.contains(leaf));
            others.fold(option.cost, |cost, &leaf| cost.saturating_add(ceilings[leaf]))
        };
        let mut options = std::mem::take(&mut signal.options);
        let mut chosen = options.get(selection[index]).map(|option| option.origin);
        options.sort_by_cached_key(|option| beside(option, &[], &ceilings));
        for option in options {
            match signal.options.iter().find(|kept| beside(kept, &option.leaves, &ceilings) <= option.cost) {
                Some(kept) if chosen == Some(option.origin) => chosen = Some(kept.origin),
                Some(_) => {}
                None => signal.options.push(option),
            }
        }
        ceilings[index] = signal.options.first().map_or(0, |option| beside(option, &[], &ceilings));
        // A signal that was not needed takes its cheapest tree, so that a replacement pays no more than its ceiling.
        let place = signal.options.iter().position(|option| Some(option.origin) == chosen);
        cheapest[index] = place.filter(|_| references[index] > 0).unwrap_or(0);
    }
    *selection = cheapest;
}

fn split(instance: CoverProblem, selection: &Selection) -> Vec<(CoverProblem, Selection)> {
    let count = instance.signals.len();
    let mut sets = UnionFind::new(count);
    for (index, signal) in instance.signals.iter().enumerate() {
        signal.options.iter().flat_map(|option| &option.leaves).for_each(|&leaf| _ = sets.union(index, leaf));
    }
    let first = least_members(sets);
    let (mut parts, mut part_of, mut places) =
        (Vec::<(CoverProblem, Selection)>::new(), vec![0; count], vec![0; count]);
    for (index, mut signal) in
        instance.signals.into_iter().enumerate().filter(|(_, signal)| !signal.options.is_empty())
    {
        if first[index] == index {
            part_of[index] = parts.len();
            parts.push(Default::default());
        }
        let (part, chosen) = &mut parts[part_of[first[index]]];
        places[index] = chosen.len();
        signal
            .options
            .iter_mut()
            .flat_map(|option| &mut option.leaves)
            .for_each(|leaf| *leaf = places[*leaf]);
        part.signals.push(signal);
        chosen.push(selection[index]);
    }
    parts
}

/// Removes the options that `is_hopeless` names and `selection` does not need, and all that rely on them.
pub fn discard(
    instance: &mut CoverProblem,
    selection: &mut Selection,
    is_hopeless: impl Fn(usize, usize) -> bool,
) -> usize {
    let (references, mut removed) = (instance.references(selection), 0);
    for index in 0..instance.signals.len() {
        let options = std::mem::take(&mut instance.signals[index].options);
        let (count, chosen) = (options.len(), options[selection[index]].origin);
        let is_possible =
            |option: &Choice| option.leaves.iter().all(|&leaf| !instance.signals[leaf].options.is_empty());
        let stays = |(place, option): &(usize, Choice)| {
            references[index] > 0 && option.origin == chosen
                || !is_hopeless(index, *place) && is_possible(option)
        };
        let options: Vec<Choice> =
            options.into_iter().enumerate().filter(stays).map(|(_, option)| option).collect();
        removed += count - options.len();
        selection[index] = options.iter().position(|option| option.origin == chosen).unwrap_or(0);
        instance.signals[index] = CoverNode { options, ..instance.signals[index] };
    }
    removed
}
