//! Factoring across a whole network, by the fast extraction of Rajski and Vasudevamurthy.
//!
//! The logic is read as sums of products. The two-literal product or two-product sum that saves most
//! literals becomes a signal of its own, until none saves any. Cuts cannot do this for a two-level
//! source, whose common factors lie further apart than any cut reaches.

use std::collections::BinaryHeap;

use renesis_net::{Lit, Logic, Node};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_PRODUCT: usize = 64;
const MAX_DIVISOR_LITERALS: usize = 4;

/// Ascending literals. Nodes are those of the source, and then one per extracted divisor.
type Product = Vec<Lit>;

/// The sum of two products; or the first alone, if the second is empty.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Divisor([arrayvec::ArrayVec<Lit, MAX_DIVISOR_LITERALS>; 2]);

struct Extractor {
    /// The products whose sum is the complement of each node that has any.
    sums: Vec<Vec<Product>>,
    /// The sums in which each literal occurs, or once did.
    occurrences: FxHashMap<Lit, Vec<usize>>,
    savings: FxHashMap<Divisor, i32>,
    /// Stale entries are corrected as they surface, and divisors that gained are queued once per division.
    queue: BinaryHeap<(i32, Divisor)>,
    risen: FxHashSet<Divisor>,
    budget: usize,
}

/// `None` if the sums are too large to compare within `budget` steps.
pub fn extract(logic: &Logic, budget: usize) -> Option<Logic> {
    let sums = read_sums(logic, budget)?;
    let mut extractor = Extractor {
        sums: vec![Vec::new(); sums.len()],
        occurrences: FxHashMap::default(),
        savings: FxHashMap::default(),
        queue: BinaryHeap::new(),
        risen: FxHashSet::default(),
        budget: 4 * budget,
    };
    for (node, products) in sums.into_iter().enumerate() {
        products.into_iter().for_each(|product| extractor.add(node, product));
        if extractor.budget == 0 {
            return None;
        }
    }
    while extractor.budget > 0 {
        let risen = std::mem::take(&mut extractor.risen);
        extractor.queue.extend(
            risen
                .into_iter()
                .map(|divisor| (extractor.savings[&divisor], divisor))
                .filter(|entry| entry.0 > 0),
        );
        let Some((saving, divisor)) = extractor.queue.pop() else { break };
        match extractor.savings.get(&divisor).copied() {
            Some(now) if now == saving => extractor.divide(&divisor),
            Some(now) if now > 0 && now < saving => extractor.queue.push((now, divisor)),
            _ => {}
        }
    }
    Some(extractor.emit(logic))
}

/// The operands of the widest AND at `lit`, in order, unless they are more than `limit`.
fn conjuncts(logic: &Logic, lit: Lit, limit: usize) -> Option<Product> {
    let (mut operands, mut pending, mut steps) = (Vec::new(), vec![lit], 0);
    while let Some(lit) = pending.pop() {
        match logic.nodes()[lit.node()] {
            Node::And(a, b) if !lit.is_complemented() => pending.extend([a, b]),
            _ => operands.push(lit),
        }
        steps += 1;
        if steps > 2 * limit {
            return None;
        }
    }
    operands.sort_unstable();
    operands.dedup();
    Some(operands)
}

fn read_sums(logic: &Logic, mut budget: usize) -> Option<Vec<Vec<Product>>> {
    let mut sums = vec![Vec::new(); logic.nodes().len()];
    let mut is_needed = vec![false; logic.nodes().len()];
    logic.outputs().iter().for_each(|lit| is_needed[lit.node()] = true);
    for node in logic.gates().rev() {
        match logic.nodes()[node] {
            _ if !is_needed[node] => {}
            Node::Xor(a, b) => [a, b].iter().for_each(|lit| is_needed[lit.node()] = true),
            _ => {
                let operands = conjuncts(logic, Lit::new(node, false), budget.isqrt())?;
                budget = budget.checked_sub(operands.len() * operands.len() / 2)?;
                sums[node] = operands
                    .iter()
                    .map(|&lit| conjuncts(logic, !lit, MAX_PRODUCT).unwrap_or(vec![!lit]))
                    .collect();
                sums[node].iter().flatten().for_each(|lit| is_needed[lit.node()] = true);
            }
        }
    }
    Some(sums)
}

fn contains(product: &[Lit], part: &[Lit]) -> bool {
    part.iter().all(|lit| product.binary_search(lit).is_ok())
}

impl Extractor {
    /// Adds a product to a sum, unless another one there covers it.
    fn add(&mut self, node: usize, product: Product) {
        if self.sums[node].iter().any(|other| other.len() <= product.len() && contains(&product, other)) {
            return;
        }
        self.count(node, &product, 1);
        for &lit in &product {
            let sums = self.occurrences.entry(lit).or_default();
            if sums.last() != Some(&node) {
                sums.push(node);
            }
        }
        self.sums[node].push(product);
    }

    fn remove(&mut self, node: usize, product: &Product) -> bool {
        let Some(place) = self.sums[node].iter().position(|other| other == product) else { return false };
        self.sums[node].swap_remove(place);
        self.count(node, product, -1);
        true
    }

    /// Credits or debits every divisor that `product` takes part in, alone or with another of its sum.
    fn count(&mut self, node: usize, product: &Product, sign: i32) {
        let mut found = Vec::new();
        for (place, &second) in product.iter().enumerate() {
            found.extend(
                product[..place]
                    .iter()
                    .map(|&first| (Divisor([[first, second].into_iter().collect(), Default::default()]), 1)),
            );
        }
        found.extend(self.sums[node].iter().filter_map(|other| {
            let mut parts = difference(product, other)?;
            let common = product.len() - parts[0].len();
            let saving = (common + parts[0].len() + parts[1].len()) as i32 - 1;
            parts.sort();
            Some((Divisor(parts), saving))
        }));
        self.budget = self.budget.saturating_sub(self.sums[node].len() + 8 * found.len());
        for (divisor, saving) in found {
            // A sum is let off one literal, so that even a lone common factor is pulled out.
            let own_literals = (divisor.0[0].len() + divisor.0[1].len().saturating_sub(1)) as i32;
            let total = self.savings.entry(divisor.clone()).or_insert(-own_literals);
            *total += sign * saving;
            if sign > 0 && *total > 0 {
                self.risen.insert(divisor);
            }
        }
    }

    fn divide(&mut self, Divisor([first, second]): &Divisor) {
        let fresh = self.sums.len();
        let is_tautology = matches!((&first[..], &second[..]), ([a], [b]) if *a == !*b);
        let mut hosts = first
            .iter()
            .map(|lit| &self.occurrences[lit])
            .min_by_key(|sums| sums.len())
            .expect("it has literals")
            .clone();
        hosts.sort_unstable();
        hosts.dedup();
        self.sums.push(Vec::new());
        for node in hosts {
            let multiples: Vec<Product> =
                self.sums[node].iter().filter(|product| contains(product, first)).cloned().collect();
            for product in multiples {
                let mut quotient: Product =
                    product.iter().copied().filter(|lit| !first.contains(lit)).collect();
                let mut partner: Product = quotient.iter().chain(second).copied().collect();
                partner.sort_unstable();
                if self.sums[node].contains(&product) && (second.is_empty() || self.remove(node, &partner)) {
                    self.remove(node, &product);
                    quotient.extend((!is_tautology).then_some(Lit::new(fresh, true)));
                    self.add(node, quotient);
                }
            }
        }
        for part in [first, second].into_iter().filter(|part| !part.is_empty() && !is_tautology) {
            self.add(fresh, part.to_vec());
        }
    }

    fn emit(&self, source: &Logic) -> Logic {
        let mut logic = Logic::new(source.input_count());
        let mut images = super::port_images(source.input_count());
        let mut is_built = vec![true; images.len()];
        images.resize(self.sums.len(), Lit::FALSE);
        is_built.resize(self.sums.len(), false);
        let mut pending: Vec<usize> = source.outputs().iter().rev().map(|lit| lit.node()).collect();
        while let Some(&node) = pending.last() {
            let xor = source.nodes().get(node).filter(|gate| matches!(gate, Node::Xor(..)));
            let reads = self.sums[node]
                .iter()
                .flatten()
                .copied()
                .chain(xor.and_then(|gate| gate.fanins()).into_iter().flatten());
            let waiting = pending.len();
            pending.extend(reads.map(Lit::node).filter(|&read| !is_built[read]));
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            if !std::mem::replace(&mut is_built[node], true) {
                let products = self.sums[node].iter().map(|product| {
                    logic.and_all(&product.iter().map(|lit| lit.translate(&images)).collect::<Vec<_>>())
                });
                let products: Vec<Lit> = products.collect();
                images[node] = match xor {
                    Some(&gate) => logic.copy_gate(gate, &images),
                    None => !logic.or_all(&products),
                };
            }
        }
        source.outputs().iter().for_each(|lit| logic.push_output(lit.translate(&images)));
        logic.pruned()
    }
}

/// What each product has that the other lacks, if both have some and it is few enough for a divisor.
fn difference(left: &[Lit], right: &[Lit]) -> Option<[arrayvec::ArrayVec<Lit, MAX_DIVISOR_LITERALS>; 2]> {
    let mut parts: [arrayvec::ArrayVec<Lit, MAX_DIVISOR_LITERALS>; 2] = Default::default();
    let mut rests = [left, right];
    loop {
        let side = match (rests[0].first(), rests[1].first()) {
            (None, None) => return (!parts[0].is_empty() && !parts[1].is_empty()).then_some(parts),
            (Some(a), Some(b)) if a == b => {
                rests = rests.map(|rest| &rest[1..]);
                continue;
            }
            (Some(a), Some(b)) => usize::from(b < a),
            (first, _) => usize::from(first.is_none()),
        };
        if parts[0].len() + parts[1].len() == MAX_DIVISOR_LITERALS {
            return None;
        }
        parts[side].push(rests[side][0]);
        rests[side] = &rests[side][1..];
    }
}
