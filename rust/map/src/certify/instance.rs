//! The choice of a cover as a problem of its own: each signal that is needed takes one of its options, and every
//! leaf of that option is needed in turn.

use petgraph::unionfind::UnionFind;

/// One way to make a signal.
#[derive(Clone, Debug)]
pub struct Choice {
    pub cost: i64,
    /// Earlier signals, ascending.
    pub leaves: Vec<usize>,
    /// Its place among the signal's options in the whole problem.
    pub origin: usize,
}

#[derive(Clone, Debug, Default)]
pub struct CoverNode {
    pub options: Vec<Choice>,
    pub is_required: bool,
    /// Its place in the whole problem.
    pub origin: usize,
}

/// Signals in topological order, each with an option at least.
#[derive(Clone, Debug, Default)]
pub struct CoverProblem {
    pub signals: Vec<CoverNode>,
}

/// An option for every signal, needed or not.
pub type Selection = Vec<usize>;

/// A trial that would change more reads than this is given up, which keeps long chains linear.
const TRIAL_READS: usize = 400;

impl CoverProblem {
    /// How many needed signals read each one. A required signal has one reader more.
    pub fn references(&self, selection: &Selection) -> Vec<u32> {
        let mut counts: Vec<u32> = self.signals.iter().map(|signal| signal.is_required.into()).collect();
        for signal in (0..self.signals.len()).rev() {
            if counts[signal] > 0 {
                self.option(signal, selection).leaves.iter().for_each(|&leaf| counts[leaf] += 1);
            }
        }
        counts
    }

    pub fn cost(&self, selection: &Selection) -> i64 {
        let needed = self.references(selection).into_iter().enumerate().filter(|&(_, count)| count > 0);
        needed.map(|(signal, _)| self.option(signal, selection).cost).sum()
    }

    pub fn option(&self, signal: usize, selection: &Selection) -> &Choice {
        &self.signals[signal].options[selection[signal]]
    }

    /// Gives each signal in turn the option that is cheapest as things stand, until that gains nothing.
    pub fn descend(&self, selection: &mut Selection) {
        let mut walk =
            Walk { references: self.references(selection), pending: Vec::new(), changed: Vec::new() };
        let mut before = i64::MAX;
        while self.cost(selection) < std::mem::replace(&mut before, self.cost(selection)) {
            for (index, signal) in self.signals.iter().enumerate() {
                let (is_needed, present) = (walk.references[index] > 0, self.option(index, selection));
                walk.changed.clear();
                if is_needed && walk.refer(self, selection, present, -1, TRIAL_READS).is_none() {
                    walk.undo();
                    continue;
                }
                let mut price = |(place, option): (usize, &Choice)| {
                    walk.changed.clear();
                    let cost = walk.refer(self, selection, option, 1, TRIAL_READS);
                    walk.undo();
                    Some((cost?, place != selection[index], place))
                };
                if let Some((.., best)) = signal.options.iter().enumerate().filter_map(&mut price).min() {
                    selection[index] = best;
                }
                if is_needed {
                    walk.refer(self, selection, self.option(index, selection), 1, usize::MAX);
                }
            }
        }
    }

    /// The better of two selections in each of the independent parts in which they differ.
    pub fn blend(&self, ours: &Selection, theirs: &Selection) -> Selection {
        let sides = [ours, theirs].map(|selection| (selection, self.references(selection)));
        let mut parts = UnionFind::new(self.signals.len());
        let is_common = |signal: usize| sides.iter().all(|(_, references)| references[signal] > 0);
        let mut changes = vec![0; self.signals.len()];
        for ((selection, references), sign) in sides.iter().zip([1, -1]) {
            for signal in (0..references.len()).filter(|&signal| references[signal] > 0) {
                let option = self.option(signal, selection);
                option
                    .leaves
                    .iter()
                    .filter(|&&leaf| !is_common(leaf))
                    .for_each(|&leaf| _ = parts.union(signal, leaf));
                changes[signal] += sign * option.cost;
            }
        }
        let mut gains = vec![0; self.signals.len()];
        changes.into_iter().enumerate().for_each(|(signal, change)| gains[parts.find_mut(signal)] += change);
        (0..self.signals.len())
            .map(|signal| sides[usize::from(gains[parts.find_mut(signal)] >= 0)].0[signal])
            .collect()
    }
}

struct Walk {
    references: Vec<u32>,
    pending: Vec<usize>,
    changed: Vec<(usize, i32)>,
}

impl Walk {
    /// Adds or removes the reads of `option`, and returns the cost of all that thereby comes or goes.
    fn refer(
        &mut self,
        instance: &CoverProblem,
        selection: &Selection,
        option: &Choice,
        step: i32,
        limit: usize,
    ) -> Option<i64> {
        let mut cost = option.cost;
        self.pending.clone_from(&option.leaves);
        while let Some(leaf) = self.pending.pop() {
            self.references[leaf] = self.references[leaf].wrapping_add_signed(step);
            self.changed.push((leaf, step));
            if self.changed.len() > limit {
                return None;
            } else if self.references[leaf] == u32::from(step > 0) {
                cost += instance.option(leaf, selection).cost;
                self.pending.extend(&instance.option(leaf, selection).leaves);
            }
        }
        Some(cost)
    }

    fn undo(&mut self) {
        for (leaf, step) in self.changed.drain(..) {
            self.references[leaf] = self.references[leaf].wrapping_add_signed(-step);
        }
    }
}
