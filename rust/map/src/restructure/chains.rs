//! Parallel-prefix rebuilding of chains.
//!
//! A chain is a run of small cones, each a function of the one before it and of signals that arrive much
//! earlier. As a function of its one late input a link is `generate ∨ (propagate ∧ c)` or
//! `generate ⊕ (propagate ∧ c)`, and such functions compose associatively. That takes in carries, comparators,
//! priority logic and running parities, whatever gates spell them.

use std::hash::BuildHasher;

use renesis_net::{Lit, Logic, Node, Truth};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::port_images;

const MAX_LINK_GATES: usize = 7;
const MIN_CHAIN_LINKS: usize = 6;
/// A tree has more gates than a chain, so it pays only if several chains use it.
const MIN_SHARERS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum PrefixShape {
    /// The least depth.
    Sklansky,
    /// About twice that depth, for the fewest gates.
    BrentKung,
    /// Sklansky's with this many groups joined at each level, since one gate can do as much.
    Radix(usize),
    /// Stages are grouped by what they are, not by where they stand, so chains that overlap share their groups.
    Shared,
}

/// How a node follows from the latest signal that it reads.
#[derive(Clone)]
struct Link {
    previous: usize,
    /// The other signals that it reads.
    sides: Vec<usize>,
    /// The gates between them, ascending; the last is the node.
    cone: Vec<usize>,
    /// Whether the node can only follow `previous` (`false`) or only oppose it (`true`).
    inverts: Option<bool>,
}

/// A function of one late signal.
#[derive(Clone, Copy)]
struct Stage {
    generate: Lit,
    propagate: Lit,
    is_xor: bool,
}

/// The logic with its long chains rebuilt, in each shape.
pub fn prefix_networks(logic: &Logic) -> Vec<Logic> {
    let links = links(logic);
    let chains = chains(&links);
    let Some(longest) = chains.iter().map(Vec::len).max() else { return Vec::new() };
    let long: Vec<Vec<usize>> = chains.iter().filter(|chain| 2 * chain.len() > longest).cloned().collect();
    let mut plans =
        vec![(&long, PrefixShape::Sklansky), (&long, PrefixShape::BrentKung), (&long, PrefixShape::Radix(3))];
    plans.extend((long.len() < chains.len()).then_some((&chains, PrefixShape::Sklansky)));
    plans.into_iter().map(|(chains, shape)| rebuild(logic, &links, chains, shape)).collect()
}

/// The logic with its chains rebuilt to share what they have in common, if that leaves it much smaller.
/// A rotating priority, for one, runs over the same links from every start.
pub fn share_chains(logic: &Logic) -> Option<Logic> {
    let links = links(logic);
    let mut chains = chains(&links);
    let sides = |node: &usize| &links[*node].as_ref().expect("a chain is made of links").sides;
    let mut uses: FxHashMap<&[usize], usize> = FxHashMap::default();
    chains.iter().flatten().for_each(|node| *uses.entry(sides(node)).or_default() += 1);
    let is_common = |node: &&usize| uses[&sides(node)[..]] >= MIN_SHARERS;
    chains.retain(|chain| 2 * chain.iter().filter(is_common).count() > chain.len());
    if chains.is_empty() {
        return None;
    }
    super::if_much_smaller(rebuild(logic, &links, &chains, PrefixShape::Shared), logic)
}

fn links(logic: &Logic) -> Vec<Option<Link>> {
    let mut levels = vec![0u32; logic.nodes().len()];
    for node in logic.gates() {
        let fanins = logic.nodes()[node].fanins().expect("it is a gate");
        levels[node] = 1 + levels[fanins[0].node()].max(levels[fanins[1].node()]);
    }
    (0..levels.len()).map(|node| link(logic, &levels, node)).collect()
}

/// Unfolds `node` until one signal is clearly the last to arrive.
fn link(logic: &Logic, levels: &[u32], node: usize) -> Option<Link> {
    let (mut cone, mut frontier, mut best) = (Vec::new(), vec![node], None);
    while cone.len() < MAX_LINK_GATES {
        let latest = frontier.pop()?;
        let Some(fanins) = logic.nodes()[latest].fanins() else { break };
        cone.push(latest);
        frontier.extend(fanins.map(Lit::node));
        frontier.sort_unstable_by_key(|&leaf| (levels[leaf], leaf));
        frontier.dedup();
        let [.., second, first] = frontier[..] else { break };
        let lead = levels[first] - levels[second];
        // A signal that the cone reads along two paths leads by more than either path does.
        if best.as_ref().is_none_or(|(most, _, _)| lead > *most) {
            best = Some((lead, cone.clone(), frontier.clone()));
        }
    }
    let (_, mut cone, mut leaves) = best.filter(|&(lead, ..)| lead > 0)?;
    cone.sort_unstable();
    let mut truths: FxHashMap<usize, Truth> =
        leaves.iter().zip(0..).map(|(&leaf, var)| (leaf, Truth::var(var))).collect();
    for &gate in &cone {
        let [a, b] = logic.nodes()[gate].fanins()?.map(|lit| truths[&lit.node()] ^ lit.is_complemented());
        truths.insert(gate, if matches!(logic.nodes()[gate], Node::And(..)) { a & b } else { a ^ b });
    }
    let [low, high] = truths[&node].cofactors(leaves.len() - 1);
    let inverts =
        if (low & !high).is_false() { Some(false) } else { (high & !low).is_false().then_some(true) };
    Some(Link { previous: leaves.pop()?, sides: leaves, cone, inverts })
}

/// Disjoint chains, the longest first, each from its first link to its last.
fn chains(links: &[Option<Link>]) -> Vec<Vec<usize>> {
    let mut lengths = vec![0; links.len()];
    for (node, link) in links.iter().enumerate() {
        lengths[node] = link.as_ref().map_or(0, |link| lengths[link.previous] + 1);
    }
    let mut ends: Vec<usize> = (0..links.len()).collect();
    ends.sort_by_key(|&node| std::cmp::Reverse(lengths[node]));
    let (mut chains, mut is_taken) = (Vec::new(), vec![false; links.len()]);
    for mut node in ends {
        let mut chain = Vec::new();
        while let Some(link) = links[node].as_ref().filter(|_| !std::mem::replace(&mut is_taken[node], true))
        {
            chain.push(node);
            node = link.previous;
        }
        chain.reverse();
        chains.extend((chain.len() >= MIN_CHAIN_LINKS).then_some(chain));
    }
    chains
}

fn rebuild(old: &Logic, links: &[Option<Link>], chains: &[Vec<usize>], shape: PrefixShape) -> Logic {
    let mut places = vec![None; old.nodes().len()];
    for (index, chain) in chains.iter().enumerate() {
        chain.iter().for_each(|&node| places[node] = Some(index));
    }
    let mut builders: Vec<Prefixes> = chains.iter().map(|_| Prefixes::new(shape)).collect();
    let (mut logic, mut images) = (Logic::new(old.input_count()), port_images(old.input_count()));
    for node in old.gates() {
        let image = match places[node].zip(links[node].as_ref()) {
            None => logic.copy_gate(old.nodes()[node], &images),
            Some((chain, link)) => {
                let cofactors =
                    [Lit::FALSE, Lit::TRUE].map(|value| cofactor(old, link, value, &mut images, &mut logic));
                builders[chain].push(images[link.previous], cofactors, link.inverts, &mut logic)
            }
        };
        images.push(image);
    }
    old.outputs().iter().for_each(|lit| logic.push_output(lit.translate(&images)));
    logic.pruned()
}

/// The node of `link` with its late input at `value`.
fn cofactor(old: &Logic, link: &Link, value: Lit, images: &mut [Lit], logic: &mut Logic) -> Lit {
    let (&node, inner) = link.cone.split_last().expect("a link has gates");
    let mut saved = vec![(link.previous, std::mem::replace(&mut images[link.previous], value))];
    for &gate in inner {
        let image = logic.copy_gate(old.nodes()[gate], images);
        saved.push((gate, std::mem::replace(&mut images[gate], image)));
    }
    let result = logic.copy_gate(old.nodes()[node], images);
    saved.into_iter().for_each(|(gate, image)| images[gate] = image);
    result
}

/// The prefixes of one chain. Each depends only on earlier stages, so they are built as the links arrive.
struct Prefixes {
    shape: PrefixShape,
    stages: Vec<Stage>,
    spans: FxHashMap<(usize, usize), Stage>,
    /// For [`PrefixShape::Shared`]: each stage that outranks all later ones, with its rank.
    peaks: Vec<(usize, u64)>,
    /// Whether the latest link's node is the complement of the signal that the stages carry.
    is_inverted: bool,
}

impl Prefixes {
    fn new(shape: PrefixShape) -> Prefixes {
        Prefixes {
            shape,
            stages: Vec::new(),
            spans: FxHashMap::default(),
            peaks: Vec::new(),
            is_inverted: false,
        }
    }

    /// Adds a link with the given values for `previous` = 0 and 1, and returns its signal.
    fn push(
        &mut self,
        previous: Lit,
        mut cofactors: [Lit; 2],
        inverts: Option<bool>,
        logic: &mut Logic,
    ) -> Lit {
        if self.stages.is_empty() {
            self.stages.push(Stage { generate: previous, propagate: Lit::FALSE, is_xor: false });
        }
        if self.is_inverted {
            cofactors.reverse();
        }
        self.is_inverted = inverts.is_some_and(|inverts| inverts != self.is_inverted);
        let [low, high] = cofactors.map(|cofactor| cofactor ^ self.is_inverted);
        let is_xor = inverts.is_none();
        self.stages.push(Stage {
            generate: low,
            propagate: if is_xor { logic.xor(low, high) } else { high },
            is_xor,
        });
        if self.shape == PrefixShape::Shared {
            let rank = fastrand::Rng::with_seed(FxBuildHasher.hash_one([low, high].map(Lit::node))).u64(..);
            while self.peaks.pop_if(|(_, earlier)| *earlier <= rank).is_some() {}
            self.peaks.push((self.stages.len() - 1, rank));
        }
        self.span(0, self.stages.len(), logic).generate ^ self.is_inverted
    }

    /// The composition of the stages from `start` up to `end`.
    fn span(&mut self, start: usize, end: usize, logic: &mut Logic) -> Stage {
        let length = end - start;
        if length == 1 {
            return self.stages[start];
        } else if let Some(&known) = self.spans.get(&(start, end)) {
            return known;
        }
        let first_length = match self.shape {
            PrefixShape::BrentKung if !length.is_power_of_two() => length & (length - 1),
            PrefixShape::Sklansky | PrefixShape::BrentKung => length.next_power_of_two() / 2,
            // A span that ends earlier was the chain's last once, and so is known.
            PrefixShape::Shared => {
                self.peaks[self.peaks.partition_point(|&(peak, _)| peak <= start)].0 - start
            }
            PrefixShape::Radix(radix) => {
                let group = radix.pow((length - 1).ilog(radix));
                (length - 1) / group * group
            }
        };
        let first = self.span(start, start + first_length, logic);
        let second = self.span(start + first_length, end, logic);
        let stage = compose(first, second, logic);
        self.spans.insert((start, end), stage);
        stage
    }
}

fn compose(first: Stage, second: Stage, logic: &mut Logic) -> Stage {
    let carried = logic.and(second.propagate, first.generate);
    let generate =
        if second.is_xor { logic.xor(second.generate, carried) } else { logic.or(second.generate, carried) };
    let is_xor = first.is_xor || second.is_xor;
    // In a parity the propagate must be exact: 1 only where the stage passes its input on.
    let [first, second] = [first, second].map(|stage| {
        if is_xor && !stage.is_xor { logic.and(stage.propagate, !stage.generate) } else { stage.propagate }
    });
    Stage { generate, propagate: logic.and(first, second), is_xor }
}
