//! Parallel-prefix rebuilding of chains.
//!
//! A chain is a run of small cones, each a function of the one before it and of signals that arrive much
//! earlier. As a function of its one late input a link is `generate ∨ (propagate ∧ c)` or
//! `generate ⊕ (propagate ∧ c)`, and such functions compose associatively. That takes in carries, comparators,
//! priority logic and running parities, whatever gates spell them.

use std::hash::BuildHasher;

use renesis_net::{Lit, Logic, Node};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::port_images;
use super::shorten::levels;
use crate::window::{Readers, Window};

/// A table of six inputs, spelled by its cubes, has about this many gates on the paths from one of them.
const MAX_LINK_GATES: usize = 80;
const SMALL_LINK_GATES: usize = 7;
const MAX_SIDES: usize = 12;
/// How far a link may reach back to become unate, and the leaves of the window in which that is decided.
const MAX_MERGED_LINKS: usize = 3;
const WINDOW_LEAVES: usize = 8;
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
    /// Sklansky's on all but the start of the chain, which arrives late and selects the result.
    CarrySelect,
    /// Stages are grouped by what they are, not by where they stand, so chains that overlap share their groups.
    Shared,
}

/// How a node follows from the latest signal that it reads.
#[derive(Clone)]
struct Link {
    previous: usize,
    /// How many levels later than the others that arrives.
    lead: u32,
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
    let greatest = chains.iter().map(|chain| greatest_lead(chain, &links)).max().unwrap_or(0);
    let such = |keeps: &dyn Fn(&[usize]) -> bool| {
        chains.iter().filter(|chain| keeps(chain)).cloned().collect::<Vec<_>>()
    };
    let long = such(&|chain| 3 * chain.len() > 2 * longest);
    let late = such(&|chain| 3 * greatest_lead(chain, &links) > greatest);
    let mut plans = vec![
        (&long, PrefixShape::Sklansky),
        (&late, PrefixShape::Sklansky),
        (&chains, PrefixShape::Sklansky),
    ];
    plans.dedup();
    plans.extend([(&late, PrefixShape::BrentKung), (&late, PrefixShape::Radix(3))]);
    let segments = segments(&chains, &links);
    plans.extend((!segments.is_empty()).then_some((&segments, PrefixShape::CarrySelect)));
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
    let (levels, mut window) = (levels(logic), Window::default());
    (0..levels.len()).map(|node| link(logic, &levels, node, &mut window)).collect()
}

/// Unfolds `node` until one signal is clearly the last to arrive. A carry that is spelled through the sum bit before
/// it looks like a parity, so a link reaches further back if that makes it unate.
fn link(logic: &Logic, levels: &[u32], node: usize, window: &mut Window) -> Option<Link> {
    let (mut cone, mut frontier, mut cuts) = (Vec::new(), vec![node], Vec::new());
    while cone.len() < MAX_LINK_GATES && frontier.len() <= MAX_LINK_GATES / 2 {
        let latest = frontier.pop()?;
        let Some(fanins) = logic.nodes()[latest].fanins() else { break };
        cone.push(latest);
        frontier.extend(fanins.map(Lit::node));
        frontier.sort_unstable_by_key(|&leaf| (levels[leaf], leaf));
        frontier.dedup();
        let [.., second, first] = frontier[..] else { break };
        // A signal that the cone reads along two paths leads by more than either path does. A wide cone must show
        // a lead as large as its own depth, or any two signals would make a link.
        let (lead, span) = (levels[first] - levels[second], levels[node] - levels[first]);
        if lead > 0 && (cone.len() <= SMALL_LINK_GATES || lead >= span) {
            cuts.push((lead, cone.len(), frontier.clone()));
        }
        if cone.len() >= SMALL_LINK_GATES && 2 * span > levels[node] {
            break;
        }
        let is_enough = |&(most, ..): &(u32, usize, _)| most > MAX_LINK_GATES as u32 / 2;
        if cuts.iter().filter(|cut| is_enough(cut)).count() == MAX_MERGED_LINKS {
            break;
        }
    }
    let most = cuts.iter().map(|cut| cut.0).max()?;
    let clear = cuts.into_iter().skip_while(|cut| cut.0 < most).filter(|cut| 2 * cut.0 > most);
    let mut links = clear.take(MAX_MERGED_LINKS).filter_map(|(lead, gates, mut sides)| {
        let (previous, mut cone) = (sides.pop()?, cone[..gates].to_vec());
        cone.sort_unstable();
        let inverts = direction(logic, previous, &sides, &cone, window);
        Some(Link { previous, lead, sides, cone, inverts })
    });
    let nearest = links.next()?;
    Some(if nearest.inverts.is_some() {
        nearest
    } else {
        links.find(|link| link.inverts.is_some()).unwrap_or(nearest)
    })
}

/// Whether the last gate of `cone` can only oppose `previous` or only follow it, on the values that `sides` can take.
fn direction(
    logic: &Logic,
    previous: usize,
    sides: &[usize],
    cone: &[usize],
    window: &mut Window,
) -> Option<bool> {
    if sides.len() > MAX_SIDES {
        return None;
    }
    window.open(logic, &Readers::default(), sides, WINDOW_LEAVES.min(sides.len() + 1), 0);
    let (mut rises, mut falls, mut values) = (0, 0, vec![[0u64; 2]; cone.len()]);
    for word in 0..window.words() {
        for (place, &gate) in cone.iter().enumerate() {
            let [a, b] = logic.nodes()[gate].fanins()?.map(|lit| {
                let value = match cone.binary_search(&lit.node()) {
                    Ok(inner) => values[inner],
                    Err(_) if lit.node() == previous => [0, !0],
                    Err(_) => [window.table(lit.node())[word]; 2],
                };
                value.map(|word| if lit.is_complemented() { !word } else { word })
            });
            let is_and = matches!(logic.nodes()[gate], Node::And(..));
            values[place] = [0, 1].map(|side| if is_and { a[side] & b[side] } else { a[side] ^ b[side] });
        }
        let [low, high] = *values.last()?;
        (rises, falls) = (rises | high & !low, falls | low & !high);
    }
    if falls == 0 { Some(false) } else { (rises == 0).then_some(true) }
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

/// About the levels that a tree would save. Where the sides arrive along with the chain, that is none.
fn greatest_lead(chain: &[usize], links: &[Option<Link>]) -> u32 {
    chain.iter().flat_map(|&node| &links[node]).map(|link| link.lead).max().unwrap_or(0)
}

/// The chains cut wherever a link reads a second late signal, which a tree would pass through all its levels.
fn segments(chains: &[Vec<usize>], links: &[Option<Link>]) -> Vec<Vec<usize>> {
    let lead = |node: usize| links[node].as_ref().map_or(0, |link| link.lead);
    let is_even = |&before: &usize, &after: &usize| {
        2 * lead(before).min(lead(after)) + SMALL_LINK_GATES as u32 >= lead(before).max(lead(after))
    };
    let pieces = chains.iter().flat_map(|chain| chain.chunk_by(is_even));
    pieces
        .filter(|piece| {
            piece.len() >= MIN_CHAIN_LINKS / 2 && greatest_lead(piece, links) > SMALL_LINK_GATES as u32
        })
        .map(<[usize]>::to_vec)
        .collect()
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
            PrefixShape::CarrySelect if start == 0 => 1,
            PrefixShape::Sklansky | PrefixShape::BrentKung | PrefixShape::CarrySelect => {
                length.next_power_of_two() / 2
            }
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
