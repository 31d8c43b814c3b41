//! Less depth for more gates, on the critical paths alone.
//!
//! A node is written as a sum of products over a cut that reaches back along its latest signals, and the products
//! and the sum are joined earliest first. That is the balancing of Mishchenko, Brayton, Jang and Kravets, "Delay
//! Optimization Using SOP Balancing" (ICCAD 2011). One round takes about three links of a carry chain in one step, so
//! repeated rounds build look-ahead trees from any spelling of the chain. Nodes with slack keep their gates.

use arrayvec::ArrayVec;
use renesis_net::{Lit, Logic, Node, Truth};
use rustc_hash::FxHashMap;

use super::{Draft, port_images};
use crate::realise::factor::{Cubes, sum_of_products};
use crate::realise::normal::members;

/// The gates that one cut may span, and the leaves that it may have on the way to one of at most eight.
const MAX_CONE: usize = 24;
const MAX_FRONTIER: usize = 10;
const MAX_PRODUCTS: usize = 10;

type Leaves = ArrayVec<u32, { Truth::VARS }>;

/// A function as the parity of some variables and of one sum of products.
#[derive(Clone)]
struct Form {
    parity: u8,
    cubes: Cubes,
    inverted: bool,
}

/// One way to build a node.
struct Choice {
    leaves: Leaves,
    /// `None` for the node's own gate.
    form: Option<Form>,
    /// The gates between each leaf and the node, and in all.
    delays: [u8; Truth::VARS],
    gates: u32,
}

/// The level of each node, in gates of two inputs.
pub fn levels(logic: &Logic) -> Vec<u32> {
    let mut levels = vec![0; logic.nodes().len()];
    for node in logic.gates() {
        levels[node] = 1 + fanins(logic, node).map(|fanin| levels[fanin]).into_iter().max().unwrap_or(0);
    }
    levels
}

pub fn depth(logic: &Logic) -> u32 {
    let levels = levels(logic);
    logic.outputs().iter().map(|lit| levels[lit.node()]).max().unwrap_or(0)
}

fn fanins(logic: &Logic, node: usize) -> [usize; 2] {
    logic.nodes()[node].fanins().expect("it is a gate").map(Lit::node)
}

/// The logic as near to the depth `target` as one round can bring it.
pub fn shorten(logic: &Logic, target: u32) -> Draft {
    let mut plan = Plan::new(logic, target);
    let end = logic.outputs().iter().map(|lit| plan.arrivals[lit.node()]).fold(target, u32::max);
    for _ in 0..2 {
        plan.relax(end);
    }
    plan.build(end)
}

struct Plan<'a> {
    logic: &'a Logic,
    /// For each node its own gate, and then ever faster choices.
    choices: Vec<Vec<Choice>>,
    chosen: Vec<usize>,
    arrivals: Vec<u32>,
}

impl<'a> Plan<'a> {
    /// Every node on a path longer than `target` takes its fastest choice.
    fn new(logic: &'a Logic, target: u32) -> Plan<'a> {
        let nodes = logic.nodes().len();
        let mut heights = vec![0; nodes];
        for node in logic.gates().rev() {
            fanins(logic, node)
                .into_iter()
                .for_each(|fanin| heights[fanin] = heights[fanin].max(heights[node] + 1));
        }
        let mut plan = Plan { logic, choices: Vec::new(), chosen: vec![0; nodes], arrivals: vec![0; nodes] };
        plan.choices.resize_with(logic.gates().start, Vec::new);
        let mut finder = Finder { logic, truths: vec![Truth::FALSE; nodes], forms: FxHashMap::default() };
        for node in logic.gates() {
            let leaves = fanins(logic, node).map(|fanin| fanin as u32).into_iter().collect();
            let mut choices = vec![Choice { leaves, form: None, delays: [1; Truth::VARS], gates: 1 }];
            if choices[0].arrival(&plan.arrivals) + heights[node] > target {
                finder.add_faster(node, &plan.arrivals, &mut choices);
            }
            plan.chosen[node] = choices.len() - 1;
            plan.arrivals[node] = choices[choices.len() - 1].arrival(&plan.arrivals);
            plan.choices.push(choices);
        }
        plan
    }

    /// The level by which each node is needed, if it is. Each takes the first choice that is fast enough.
    fn deadlines(&mut self, end: u32) -> Vec<Option<u32>> {
        let mut deadlines = vec![None; self.arrivals.len()];
        self.logic.outputs().iter().for_each(|lit| deadlines[lit.node()] = Some(end));
        for node in self.logic.gates().rev() {
            let Some(deadline) = deadlines[node] else { continue };
            let choice = &self.choices[node][self.chosen[node]];
            for (&leaf, &delay) in choice.leaves.iter().zip(&choice.delays) {
                let (needed, known) = (deadline.saturating_sub(delay.into()), &mut deadlines[leaf as usize]);
                *known = Some(known.map_or(needed, |known: u32| known.min(needed)));
            }
        }
        deadlines
    }

    /// Gives each node the choice that adds fewest gates and still meets its deadline.
    fn relax(&mut self, end: u32) {
        let deadlines = self.deadlines(end);
        // What reading a node adds: nothing if it is needed anyway.
        let mut extra = vec![0; self.arrivals.len()];
        for node in self.logic.gates() {
            let price = |choice: &Choice| {
                choice.gates + choice.leaves.iter().map(|&leaf| extra[leaf as usize]).sum::<u32>()
            };
            let rank = |choice: &Choice| {
                let arrival = choice.arrival(&self.arrivals);
                (
                    arrival.saturating_sub(deadlines[node].unwrap_or(self.arrivals[node])),
                    price(choice),
                    arrival,
                )
            };
            let ranks = self.choices[node].iter().map(rank).zip(0..);
            let ((_, price, arrival), best) = ranks.min().expect("a node has its own gate");
            (self.chosen[node], self.arrivals[node]) = (best, arrival);
            extra[node] = if deadlines[node].is_some() { 0 } else { price.min(1000) };
        }
    }

    fn build(&mut self, end: u32) -> Draft {
        let (old, deadlines) = (self.logic, self.deadlines(end));
        let (mut logic, mut images) = (Logic::new(old.input_count()), port_images(old.input_count()));
        let mut levels = vec![0; images.len()];
        for node in old.gates() {
            let choice = &self.choices[node][self.chosen[node]];
            let image = match &choice.form {
                _ if deadlines[node].is_none() => Lit::FALSE,
                None => logic.copy_gate(old.nodes()[node], &images),
                Some(form) => {
                    let leaves = choice.leaves.iter().map(|&leaf| images[leaf as usize]);
                    let leaves: Vec<(u32, Lit)> = leaves.map(|lit| (levels[lit.node()], lit)).collect();
                    form.build(&leaves, Lit::FALSE, &mut |is_xor, a, b| {
                        if is_xor { logic.xor(a, b) } else { logic.and(a, b) }
                    })
                    .1
                }
            };
            for new in levels.len()..logic.nodes().len() {
                let [a, b] = fanins(&logic, new);
                levels.push(1 + levels[a].max(levels[b]));
            }
            images.push(image);
        }
        old.outputs().iter().for_each(|lit| logic.push_output(lit.translate(&images)));
        let is_kept = |node: usize| node <= old.input_count() || deadlines[node].is_some();
        Draft::new(&logic, images.into_iter().enumerate().map(|(node, lit)| is_kept(node).then_some(lit)))
    }
}

impl Choice {
    fn arrival(&self, arrivals: &[u32]) -> u32 {
        let through = self
            .leaves
            .iter()
            .zip(self.delays)
            .map(|(&leaf, delay)| arrivals[leaf as usize] + u32::from(delay));
        through.max().unwrap_or(0)
    }
}

struct Finder<'a> {
    logic: &'a Logic,
    truths: Vec<Truth>,
    forms: FxHashMap<Truth, Vec<Form>>,
}

impl Finder<'_> {
    /// Unfolds the latest leaf again and again, and adds each choice that is faster than all before it.
    fn add_faster(&mut self, node: usize, arrivals: &[u32], choices: &mut Vec<Choice>) {
        let mut best = choices[0].arrival(arrivals);
        let (mut cone, mut frontier) = (vec![node], fanins(self.logic, node).to_vec());
        while cone.len() < MAX_CONE && frontier.len() < MAX_FRONTIER {
            let place = (0..frontier.len()).max_by_key(|&place| (arrivals[frontier[place]], frontier[place]));
            let latest = frontier.swap_remove(place.expect("a gate has fanins"));
            if latest <= self.logic.input_count() {
                return;
            }
            cone.insert(cone.partition_point(|&inner| inner < latest), latest);
            for fanin in fanins(self.logic, latest) {
                if !frontier.contains(&fanin) && !cone.contains(&fanin) {
                    frontier.push(fanin);
                }
            }
            let could_win = frontier.iter().all(|&leaf| arrivals[leaf] + 1 < best);
            if frontier.len() > Truth::VARS || !could_win {
                continue;
            }
            frontier.sort_unstable();
            let function = self.function(&cone, &frontier);
            let support = function.support();
            let leaves: Leaves = members(support).map(|var| frontier[var] as u32).collect();
            let traces: ArrayVec<_, 8> = leaves
                .iter()
                .enumerate()
                .map(|(var, &leaf)| (arrivals[leaf as usize], Trace::of(var)))
                .collect();
            for form in self
                .forms
                .entry(function.compact(support))
                .or_insert_with_key(|&function| Form::all(function))
            {
                let mut gates = 0;
                let (arrival, trace) = form.build(&traces, Trace::default(), &mut |_, a, b| {
                    gates += 1;
                    a.join(b)
                });
                if arrival < best {
                    let delays = trace.0.map(|delay| delay.saturating_sub(1));
                    choices.push(Choice { leaves: leaves.clone(), form: Some(form.clone()), delays, gates });
                    best = arrival;
                }
            }
        }
    }

    fn function(&mut self, cone: &[usize], leaves: &[usize]) -> Truth {
        leaves.iter().enumerate().for_each(|(var, &leaf)| self.truths[leaf] = Truth::var(var));
        for &inner in cone {
            let gate = self.logic.nodes()[inner];
            let [a, b] = gate
                .fanins()
                .expect("it is a gate")
                .map(|lit| self.truths[lit.node()] ^ lit.is_complemented());
            self.truths[inner] = if matches!(gate, Node::Xor(..)) { a ^ b } else { a & b };
        }
        self.truths[cone[cone.len() - 1]]
    }
}

/// For each variable, one more than the gates between it and a signal; 0 if the signal does not read it.
#[derive(Clone, Copy, Default)]
struct Trace([u8; Truth::VARS]);

impl Trace {
    fn of(var: usize) -> Trace {
        Trace(std::array::from_fn(|other| u8::from(other == var)))
    }

    fn join(self, other: Trace) -> Trace {
        Trace(
            std::array::from_fn(|var| self.0[var].max(other.0[var])).map(|delay| delay + u8::from(delay > 0)),
        )
    }
}

impl std::ops::BitXor<bool> for Trace {
    type Output = Trace;
    fn bitxor(self, _: bool) -> Trace {
        self
    }
}

impl Form {
    /// The forms of a function with few products, the smaller first.
    fn all(mut function: Truth) -> Vec<Form> {
        let mut parity = 0;
        for var in members(function.support()) {
            if function.flip(var) == !function {
                (function, parity) = (function.cofactor(var, false), parity | 1 << var);
            }
        }
        if function.is_constant() {
            return vec![Form { parity, cubes: Cubes::new(), inverted: !function.is_false() }];
        }
        let form = |inverted: bool| {
            let (cubes, _) =
                sum_of_products(function ^ inverted, function ^ inverted, Truth::VARS, MAX_PRODUCTS)?;
            Some(Form { parity, cubes, inverted })
        };
        let mut forms: Vec<Form> = [false, true].into_iter().filter_map(form).collect();
        forms.sort_by_key(|form| form.cubes.iter().map(|cube| cube.count_ones()).sum::<u32>());
        forms
    }

    /// The form over `leaves`, each with its level. `join` makes an XOR or else an AND.
    fn build<T: Copy + std::ops::BitXor<bool, Output = T>>(
        &self,
        leaves: &[(u32, T)],
        zero: T,
        join: &mut impl FnMut(bool, T, T) -> T,
    ) -> (u32, T) {
        let mut tree = |is_xor: bool, mut terms: ArrayVec<(u32, T), MAX_PRODUCTS>| {
            terms.sort_by_key(|term| std::cmp::Reverse(term.0));
            loop {
                let first = terms.pop()?;
                let Some(second) = terms.pop() else { return Some(first) };
                let joined = (first.0.max(second.0) + 1, join(is_xor, first.1, second.1));
                terms.insert(terms.partition_point(|term| term.0 >= joined.0), joined);
            }
        };
        let mut not_products = ArrayVec::new();
        for cube in &self.cubes {
            let literals = (0..2 * leaves.len()).filter(|bit| cube >> bit & 1 == 1);
            let product = tree(
                false,
                literals.map(|bit| (leaves[bit / 2].0, leaves[bit / 2].1 ^ (bit % 2 == 1))).collect(),
            );
            not_products.extend(product.map(|(level, product)| (level, product ^ true)));
        }
        let sum = tree(false, not_products).map(|(level, none)| (level, none ^ true));
        let (level, root) =
            tree(true, members(self.parity).map(|var| leaves[var]).chain(sum).collect()).unwrap_or((0, zero));
        (level, root ^ self.inverted)
    }
}
