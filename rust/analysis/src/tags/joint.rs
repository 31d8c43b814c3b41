//! Tags from the joint law of the live nets, which is kept as a product of independent groups.

use rayon::prelude::*;
use renesis_net::{Drive, Lit, Logic, Node, Truth};

use super::analytic::{are_memoryless, source_tags};
use super::enclosure::{Enclosure, Support};
use super::frontier::{Group, Law};
use super::order::narrow_order;
use super::{Tag, table};

/// Two operands over two cycles.
pub const MIN_STATES: usize = 16;
/// States times gates, unless the caller chooses.
const WORK: usize = 1 << 25;
const MOST_STATES: usize = 1 << 18;

pub struct Joint {
    /// One for each node.
    pub tags: Vec<Tag>,
    /// The total variation that was discarded, at most 1.
    pub budget: f64,
    /// The most states that a group was allowed.
    pub states: usize,
}

pub fn joint(logic: &Logic, drives: &[Drive], states: Option<usize>) -> Joint {
    let affordable = || (WORK / logic.nodes().len()).clamp(256, MOST_STATES);
    let states = states.unwrap_or_else(affordable).max(MIN_STATES);
    if logic.input_count() <= states.ilog2() as usize {
        return Joint { tags: enumerate(logic, drives), budget: 0.0, states };
    }
    let (order, memoryless) = (narrow_order(logic), are_memoryless(drives));
    let mut tags = source_tags(drives);
    // One cycle takes the square root of the states that two take, so `p1` has a sweep of its own.
    let sweep = |cycles| Sweep::run(logic, &tags, &order, cycles, states);
    let (single, double) = rayon::join(|| sweep(1), || (!memoryless).then(|| sweep(2)));
    let supports = Support::of_every_node(logic);
    let mut enclosures: Vec<Enclosure> = tags.iter().copied().map(Enclosure::around).collect();
    for gate in logic.gates() {
        let (law, p1_error) = single.found[gate];
        let p1 = law[1].min(1.0);
        let (alpha, alpha_error) = match double.as_ref().map(|double| double.found[gate]) {
            Some((law, error)) => ((law[1] + law[2]).min(1.0), error),
            None => (2.0 * p1 * (1.0 - p1), 1.0),
        };
        let estimate = Tag { p1, alpha, p1_error, alpha_error };
        let structural = Enclosure::of_gate(logic.nodes()[gate], &enclosures, &supports);
        let mut enclosure = Enclosure::around(estimate).meet(structural);
        if memoryless {
            enclosure = enclosure.without_memory();
        }
        tags.push(enclosure.bound(Tag { alpha: alpha.min(2.0 * p1.min(1.0 - p1)), ..estimate }));
        enclosures.push(enclosure);
    }
    Joint { tags, budget: single.budget.max(double.map_or(0.0, |double| double.budget)), states }
}

/// With few inputs, their own law is the whole frontier.
fn enumerate(logic: &Logic, drives: &[Drive]) -> Vec<Tag> {
    let simulate = |word| {
        logic.simulate(&(0..drives.len()).map(|input| Truth::var_word(input, word)).collect::<Vec<_>>())
    };
    let words: Vec<Vec<u64>> = (0..1 << drives.len().saturating_sub(6)).map(simulate).collect();
    let mut tags = source_tags(drives);
    let tag = |gate: usize| {
        let truth: Vec<u64> = words.iter().map(|values| values[gate]).collect();
        table::tag_of(&tags[1..], |row| truth[row / 64] >> (row % 64) & 1 == 1)
    };
    let gates: Vec<Tag> = logic.gates().into_par_iter().map(tag).collect();
    tags.extend(gates);
    tags
}

struct Sweep {
    cycles: usize,
    most_states: usize,
    groups: Vec<Group>,
    group_of: Vec<usize>,
    /// The step at which each net is last read.
    last_use: Vec<usize>,
    /// Factoring a net out leaves its own law and that of the rest as they were, so it can only mislead the
    /// gates that the net feeds. This is what they inherit from it.
    charges: Vec<f64>,
    budget: f64,
    /// The law of each gate, and a bound on its total variation from the true one.
    found: Vec<(Law, f64)>,
}

impl Sweep {
    fn run(logic: &Logic, sources: &[Tag], order: &[usize], cycles: usize, most_states: usize) -> Sweep {
        let count = logic.nodes().len();
        let law = |&Tag { p1, alpha, .. }: &Tag| match cycles {
            1 => [1.0 - p1, p1, 0.0, 0.0],
            _ => [1.0 - p1 - alpha / 2.0, alpha / 2.0, alpha / 2.0, p1 - alpha / 2.0],
        };
        let mut sweep = Sweep {
            cycles,
            most_states,
            groups: sources
                .iter()
                .enumerate()
                .map(|(net, tag)| Group::single(net, law(tag), cycles))
                .collect(),
            group_of: (0..count).collect(),
            last_use: vec![0; count],
            charges: vec![0.0; count],
            budget: 0.0,
            found: vec![Default::default(); count],
        };
        for (step, &gate) in order.iter().enumerate() {
            let fanins = logic.nodes()[gate].fanins().into_iter().flatten().map(Lit::node);
            fanins.chain([gate]).for_each(|net| sweep.last_use[net] = step);
        }
        order.iter().enumerate().for_each(|(step, &gate)| sweep.add(step, gate, logic.nodes()[gate]));
        sweep
    }

    fn add(&mut self, step: usize, gate: usize, node: Node) {
        let fanins = node.fanins().expect("a gate has fanins");
        let [a, b] = fanins.map(Lit::node);
        self.group_of[gate] = self.unite([a, b]);
        let group = &mut self.groups[self.group_of[gate]];
        let [flip_a, flip_b] = fanins.map(|lit| u8::from(lit.is_complemented()).wrapping_neg());
        let law = match node {
            Node::Xor(..) => group.derive(gate, [a, b], |a, b| a ^ b),
            _ => group.derive(gate, [a, b], |a, b| (a ^ flip_a) & (b ^ flip_b)),
        };
        [a, b, gate].into_iter().filter(|&net| self.last_use[net] == step).for_each(|net| group.forget(net));
        if group.nets().next().is_none() {
            *group = Group::default();
        }
        self.charges[gate] = (self.charges[a] + self.charges[b]).min(self.budget);
        self.found[gate] = (law, self.charges[gate]);
    }

    /// Brings two nets into one group that has room for a third.
    fn unite(&mut self, operands: [usize; 2]) -> usize {
        loop {
            let mut homes = operands.map(|net| self.group_of[net]);
            let apart = homes[0] != homes[1];
            if apart {
                homes.iter().for_each(|&home| self.groups[home].merge_repeats());
            }
            homes.sort_by_key(|&home| self.groups[home].state_count());
            let [small, large] = homes;
            let groups = || homes[..1 + usize::from(apart)].iter().map(|&home| &self.groups[home]);
            let nets = || groups().flat_map(Group::nets);
            let states = groups().map(Group::state_count).fold(1, usize::saturating_mul);
            if states <= self.most_states && nets().count() < self.groups[large].capacity() {
                if apart {
                    let joining = std::mem::take(&mut self.groups[small]);
                    joining.nets().for_each(|net| self.group_of[net] = large);
                    self.groups[large].absorb(&joining);
                }
                return large;
            }
            let furthest = nets().filter(|net| !operands.contains(net)).max_by_key(|&net| self.last_use[net]);
            self.factor_out(furthest.expect("two operands alone always fit"));
        }
    }

    fn factor_out(&mut self, net: usize) {
        const ROUNDING: f64 = 1e-14;
        let (law, distance) = self.groups[self.group_of[net]].factor_out(net);
        if distance > ROUNDING {
            self.charges[net] += distance;
            self.budget = (self.budget + distance).min(1.0);
        }
        self.group_of[net] = self.groups.len();
        self.groups.push(Group::single(net, law, self.cycles));
    }
}
