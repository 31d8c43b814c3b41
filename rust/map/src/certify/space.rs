//! The covers that a certificate speaks of, and their prices in whole numbers.

use fastrand::Rng;
use renesis_net::{Binding, Lit, Mapped, Network, Rail, Signal};
use renesis_tech::Family;
use rustc_hash::FxHashMap;

use super::instance::{Choice, CoverNode, CoverProblem, Selection};
use super::relax::MAX_OPTIONS;
use crate::cover::{Block, Cover, CoverParams, Guide, NodeId, Pricer, UNBUILDABLE, cuts_and_cover};
use crate::restructure::unmap;

/// A weight is resolved to one part in this many, downward.
const MAX_DENOMINATOR: i64 = 10_000;

/// The objective is `offset_pj + unit_pj · cost`.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub offset_pj: f64,
    pub unit_pj: f64,
}

/// A gate that a node can be.
#[derive(Clone)]
enum Way {
    Cut(Block),
    /// A gate of the shipped network, which may be wider than any cut. The node is its complement if `inverted`.
    Shipped {
        network: Network,
        fanins: Vec<Lit>,
        inverted: bool,
    },
}

pub struct Space {
    pub instance: CoverProblem,
    /// The shipped network.
    pub shipped: Selection,
    pub units: Units,
    pub subject_gates: usize,
    inputs: usize,
    /// For each signal of the instance, its node and its options.
    ways: Vec<(usize, Vec<Way>)>,
    outputs: Vec<Lit>,
}

/// The mapper's result: `network` has no relay buffers, and its gate `n` is gate `origins[n]` of `cover`.
pub struct Shipped<'a> {
    pub cover: &'a Cover,
    pub network: &'a Mapped,
    pub origins: &'a [usize],
}

impl Space {
    /// The subject graph is the shipped cover taken apart, so that the shipped network is one of the covers.
    pub fn new(
        shipped: &Shipped,
        family: &Family,
        input_weight: f64,
        params: &CoverParams,
        pricer: &mut Pricer,
    ) -> Space {
        let (draft, inputs) = (unmap(shipped.cover, &mut Rng::with_seed(0)), shipped.cover.input_count);
        let (cuts, chosen) = cuts_and_cover(&draft.logic, &Guide::default(), params, pricer);
        let cut_ways = |node: NodeId| {
            let rewired = Some(&chosen.cover.blocks[node]).filter(|block| !cuts.of(node).contains(block));
            let blocks = cuts.of(node).iter().chain(rewired).filter(|_| shipped.cover.is_gate(node));
            blocks
                .filter(|block| block.price < UNBUILDABLE)
                .take(MAX_OPTIONS - 1)
                .map(|&block| Way::Cut(block))
                .collect()
        };
        let mut ways: Vec<Vec<Way>> = chosen.cover.nodes().map(cut_ways).collect();
        // Nodes are ordered by these keys. A shipped gate that has no fit node gets one, just after its fanins.
        let mut keys: Vec<(usize, usize)> = (0..ways.len()).map(|node| (node, 0)).collect();
        let mut choices = vec![None; ways.len()];
        let mut images: Vec<Lit> = (1..=inputs).map(|node| Lit::new(node, false)).collect();
        let image = |rail: Rail, images: &[Lit]| images[rail.signal.index()] ^ !rail.positive;
        for (gate, &origin) in shipped.network.gates().iter().zip(shipped.origins) {
            let fanins: Vec<Lit> = gate.fanins.iter().map(|&rail| image(rail, &images)).collect();
            let latest = fanins.iter().map(|lit| keys[lit.node()]).fold((inputs, 0), Ord::max);
            let is_fit = |lit: &Lit| {
                keys[lit.node()] > latest && choices[lit.node()].is_none() && cuts.resolve(*lit) == *lit
            };
            let root = draft.images[inputs + 1 + origin].filter(is_fit).unwrap_or_else(|| {
                keys.push((latest.0, latest.1 + 1));
                choices.push(None);
                ways.push(Vec::new());
                Lit::new(ways.len() - 1, false)
            });
            choices[root.node()] = Some(ways[root.node()].len());
            let network = shipped.network.network(gate).clone();
            ways[root.node()].push(Way::Shipped { network, fanins, inverted: root.is_complemented() });
            images.push(root);
        }
        let bound = |binding: &Binding| match *binding {
            Binding::Constant(value) => Lit::FALSE ^ value,
            Binding::Rail(rail) => image(rail, &images),
        };
        let outputs: Vec<Lit> = shipped.network.outputs.iter().map(bound).collect();
        let mut ways: Vec<(usize, Vec<Way>)> = ways.into_iter().enumerate().skip(inputs + 1).collect();
        ways.sort_by_key(|&(node, _)| keys[node]);
        let (instance, units) = price(&ways, &outputs, family, input_weight, inputs, pricer);
        let shipped = ways.iter().map(|&(node, _)| choices[node].unwrap_or(0)).collect();
        Space { instance, shipped, units, subject_gates: draft.logic.gates().len(), inputs, ways, outputs }
    }

    /// The network of a selection, without relay buffers. `like` lends its names and clocking.
    pub fn network(&self, selection: &Selection, like: &Mapped, pricer: &mut Pricer) -> Mapped {
        let mut mapped = Mapped::new(like.interface.clone(), &like.family, like.clocking);
        let mut bindings = vec![Binding::Constant(false); 1 + self.inputs + self.ways.len()];
        (0..self.inputs)
            .for_each(|input| bindings[input + 1] = Binding::Rail(Signal(input as u32).true_rail()));
        let bind = |lit: Lit, bindings: &[Binding]| match bindings[lit.node()] {
            Binding::Constant(value) => Binding::Constant(value ^ lit.is_complemented()),
            rail => rail.map(|rail| rail ^ lit.is_complemented()),
        };
        let references = self.instance.references(selection);
        for (signal, (node, ways)) in
            self.ways.iter().enumerate().filter(|&(signal, _)| references[signal] > 0)
        {
            let (network, inverted) = match &ways[selection[signal]] {
                Way::Cut(block) if block.is_wire() => {
                    bindings[*node] = bind(block.wire(), &bindings);
                    continue;
                }
                Way::Cut(block) => (pricer.network(block), false),
                Way::Shipped { network, inverted, .. } => (network.clone(), *inverted),
            };
            let rail = |lit: Lit| match bind(lit, &bindings) {
                Binding::Rail(rail) => rail,
                Binding::Constant(_) => {
                    unreachable!("no option is constant unless all are, and then none reads it")
                }
            };
            let fanins: Vec<Rail> = ways[selection[signal]].fanins().into_iter().map(rail).collect();
            bindings[*node] = Binding::Rail(mapped.push_gate(&network, &fanins).true_rail() ^ inverted);
        }
        mapped.outputs = self.outputs.iter().map(|&lit| bind(lit, &bindings)).collect();
        mapped
    }
}

impl Way {
    fn fanins(&self) -> Vec<Lit> {
        match self {
            Way::Cut(block) => block.leaves.nodes().map(NodeId::lit).collect(),
            Way::Shipped { fanins, .. } => fanins.clone(),
        }
    }
}

/// In a pipeline only the first level reads the inputs themselves, and every gate that could is priced as if it did.
fn price(
    ways: &[(usize, Vec<Way>)],
    outputs: &[Lit],
    family: &Family,
    input_weight: f64,
    inputs: usize,
    pricer: &mut Pricer,
) -> (CoverProblem, Units) {
    let (record, is_pipelined) = (&family.bill, pricer.objective().pipelined);
    let is_whole =
        |&parts: &i64| (parts as f64 * input_weight - (parts as f64 * input_weight).round()).abs() < 1e-9;
    let switch = (1..MAX_DENOMINATOR).find(is_whole).unwrap_or(MAX_DENOMINATOR);
    let input_switch = (switch as f64 * input_weight + 1e-9) as i64;
    let places: FxHashMap<usize, usize> =
        ways.iter().enumerate().map(|(signal, &(node, _))| (node, signal)).collect();
    let mut choice = |(origin, way): (usize, &Way)| {
        let fanins = way.fanins();
        let mut leaves: Vec<usize> =
            fanins.iter().filter_map(|lit| places.get(&lit.node()).copied()).collect();
        leaves.sort_unstable();
        let mut counts = vec![0; fanins.len()];
        match way {
            Way::Cut(block) if block.is_wire() => return Choice { cost: 0, leaves, origin },
            Way::Cut(block) => counts = pricer.switch_counts(block).map(i64::from).to_vec(),
            Way::Shipped { network, .. } => network.for_each_switch(|pin| counts[pin.index as usize] += 1),
        }
        // A gate on a later level of a pipeline pays in full for the inputs too, unless that were cheaper.
        let input = if is_pipelined && !leaves.is_empty() {
            switch
        } else if is_pipelined {
            input_switch.min(switch)
        } else {
            input_switch
        };
        let switches = fanins
            .iter()
            .zip(counts)
            .map(|(lit, count)| count * if lit.node() <= inputs { input } else { switch });
        Choice { cost: switches.sum::<i64>() + i64::from(record.gate_load()) * switch, leaves, origin }
    };
    let signal = |(origin, (_, ways)): (usize, &(usize, Vec<Way>))| CoverNode {
        options: ways.iter().enumerate().map(&mut choice).collect(),
        is_required: false,
        origin,
    };
    let mut signals: Vec<CoverNode> = ways.iter().enumerate().map(signal).collect();
    outputs
        .iter()
        .filter_map(|lit| places.get(&lit.node()))
        .for_each(|&signal| signals[signal].is_required = true);

    let divisor = signals
        .iter()
        .flat_map(|signal| &signal.options)
        .fold(0, |divisor, option| gcd(divisor, option.cost))
        .max(1);
    signals.iter_mut().flat_map(|signal| &mut signal.options).for_each(|option| option.cost /= divisor);
    let pj_per_ff = record.pj_per_ff();
    let offset_pj = pj_per_ff * record.pad_ff * outputs.len() as f64;
    (
        CoverProblem { signals },
        Units { offset_pj, unit_pj: pj_per_ff * record.switch_ff * divisor as f64 / switch as f64 },
    )
}

fn gcd(left: i64, right: i64) -> i64 {
    if right == 0 { left } else { gcd(right, left % right) }
}
