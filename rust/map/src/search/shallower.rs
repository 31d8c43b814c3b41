//! Trading gates for levels. Each level of a pipeline costs a buffer for every signal that passes it, so the best
//! depth lies somewhere between that of the smallest logic and the least that can be reached.
//!
//! The logic is first made small with no regard to depth. That removes what the drawing added and lays its chains
//! bare, so that any spelling of a function leads to much the same forms.

use fastrand::Rng;
use rayon::prelude::*;
use renesis_net::Logic;

use super::Search;
use super::plan::QUICK;
use crate::cover::{Guide, cover};
use crate::ledger::Priced;
use crate::restructure::{depth, prefix_networks, shorten, unmap};

/// Each round of balancing aims at this percentage of the depth, and is the last unless it brings the cost below the
/// second.
const ROUND_DEPTH_PERCENT: u32 = 70;
const ROUND_COST_PERCENT: i64 = 99;
const MAX_ROUNDS: usize = 6;
/// A prefix network has more gates than its chains, so it is covered only below this percentage of their depth.
const PREFIX_DEPTH_PERCENT: u32 = 90;
/// The most forms that are covered in one round.
const MAX_FORMS: usize = 4;
/// Before any is covered, forms are ranked as if so many levels of logic doubled the cost.
const DOUBLING_DEPTH: u64 = 300;

/// Whether a shallower form may be worth its search. A large table, for one, is a few levels deep in any form.
pub fn may_pay(source: &Logic, best: &Priced) -> bool {
    best.depth > if source.gates().len() > 3000 { 4 } else { 2 }
}

/// A form of the logic, and what a quick cover of it costs.
struct Form {
    logic: Logic,
    cost: i64,
}

impl Search<'_> {
    /// A cover of the most promising form of `source`, unless time runs out.
    pub(super) fn shallower(&self, source: &Logic) -> Option<Priced> {
        let lean = self.lean(source);
        let (mut forms, others) = rayon::join(|| shallower_prefixes(&lean), || shallower_prefixes(source));
        forms.extend(others.into_iter().chain([lean]));
        let mut best = self.most_promising(forms)?;
        for _ in 0..MAX_ROUNDS {
            let target = depth(&best.logic) * ROUND_DEPTH_PERCENT / 100;
            let (mut forms, shortened) =
                rayon::join(|| shallower_prefixes(&best.logic), || shorten(&best.logic, target));
            forms.push(shortened.logic);
            match self.most_promising(forms) {
                Some(next) if 100 * next.cost < ROUND_COST_PERCENT * best.cost => best = next,
                _ => break,
            }
        }
        Some(self.optimise(&best.logic, self.plan.trial_steps_for(&best.logic), 0))
    }

    /// The logic as it would be mapped with no pipeline.
    fn lean(&self, source: &Logic) -> Logic {
        let flat = Search { pricers: &self.pricers.flat(), ..*self };
        let lean = flat.optimise(source, self.plan.steps_for(source).div_ceil(3), 0);
        unmap(&lean.cover, &mut Rng::with_seed(5)).logic
    }

    /// Covers the first few forms that no other beats in both depth and gates.
    fn most_promising(&self, forms: Vec<Logic>) -> Option<Form> {
        let mut forms: Vec<(u64, u64, Logic)> = forms
            .into_iter()
            .map(|logic| (depth(&logic).into(), logic.gates().len() as u64, logic))
            .collect();
        forms.sort_by_key(|&(depth, gates, _)| gates * (DOUBLING_DEPTH + depth));
        let mut chosen: Vec<(u64, u64, Logic)> = Vec::new();
        for form in forms {
            if chosen.len() < MAX_FORMS && chosen.iter().all(|other| form.0 < other.0 || form.1 < other.1) {
                chosen.push(form);
            }
        }
        let priced = chosen.into_par_iter().filter(|_| self.deadline.has_time()).map(|(.., logic)| {
            let pricer = &mut self.pricers.lend(logic.input_count());
            Form { cost: cover(&logic, &Guide::default(), &QUICK, pricer).cost(), logic }
        });
        priced.min_by_key(|form| form.cost)
    }
}

fn shallower_prefixes(logic: &Logic) -> Vec<Logic> {
    let (mut forms, before) = (prefix_networks(logic), depth(logic));
    forms.retain(|form| 100 * depth(form) <= PREFIX_DEPTH_PERCENT * before);
    forms
}
