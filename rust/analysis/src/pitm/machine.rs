//! A sequential netlist under a law of its inputs, and its functions as decision diagrams.

use renesis_net::{Design, Lit, Logic, Node};
use renesis_solve::bdd::{Forest, TooLarge};

/// Quantification recurses once for each level.
const MAX_LEVELS: usize = 6000;
/// These two bound the memory of a forest, which is never collected: equal functions must stay equal edges,
/// since that is how states with the same behaviour are recognised.
const MAX_VERTICES: usize = 1 << 22;
const CACHE_SLOTS: usize = 1 << 18;

/// The value of each flip-flop.
pub type State = Vec<bool>;

pub struct Machine<'a> {
    pub logic: &'a Logic,
    /// For each real input. The flip-flops' inputs follow those.
    pub p1: &'a [f64],
    pub initial: State,
    pub next: Vec<Lit>,
    pub outputs: &'a [Lit],
    /// The level of each input of the logic. The level after a flip-flop's is kept for its next state.
    pub levels: Vec<u32>,
    /// `p1` by level.
    pub level_p1: Vec<f64>,
}

impl<'a> Machine<'a> {
    pub fn new(design: &'a Design, p1: &'a [f64]) -> Machine<'a> {
        let (logic, registers) = (&design.logic, &design.registers);
        let next: Vec<Lit> = registers.iter().map(|register| logic.outputs()[register.next_output]).collect();
        let outputs = &logic.outputs()[..logic.outputs().len() - next.len()];
        // Depth first from each flip-flop, so that it lies near what it reads.
        let roots = registers.iter().zip(&next).flat_map(|(own, &next)| [next, logic.input(own.state_input)]);
        let inputs = (0..logic.input_count()).map(|input| logic.input(input));
        let (mut levels, mut level_p1) = (vec![0; logic.input_count()], Vec::new());
        for node in cone(logic, roots.chain(outputs.iter().copied()).chain(inputs)) {
            if logic.nodes()[node] == Node::Input {
                levels[node - 1] = level_p1.len() as u32;
                match p1.get(node - 1) {
                    Some(&p1) => level_p1.push(p1),
                    None => level_p1.extend([0.0; 2]),
                }
            }
        }
        let initial = registers.iter().map(|register| register.initial.unwrap_or(false)).collect();
        Machine { logic, p1, initial, next, outputs, levels, level_p1 }
    }

    /// An empty forest with a variable for each level.
    pub fn forest(&self, steps: usize) -> Forest {
        let mut forest = Forest::in_order(self.level_p1.len(), steps).with_cache_slots(CACHE_SLOTS);
        forest.max_vertices = MAX_VERTICES;
        forest
    }

    pub fn state_levels(&self) -> &[u32] {
        &self.levels[self.p1.len()..]
    }

    /// The flip-flops in the cone of `signal`.
    pub fn flip_flops_read_by(&self, signal: Lit) -> Vec<usize> {
        let places = self.p1.len() + 1..self.logic.gates().start;
        let nodes = cone(self.logic, [signal].into_iter()).into_iter();
        nodes.filter(|node| places.contains(node)).map(|node| node - places.start).collect()
    }

    /// The given signals, ready to be turned into diagrams many times.
    pub fn signals(&self, roots: &[Lit]) -> Signals<'_> {
        let mut nodes = cone(self.logic, roots.iter().copied());
        nodes.sort_unstable();
        let values = vec![Lit::FALSE; self.logic.nodes().len()];
        Signals { machine: self, roots: roots.to_vec(), nodes, values }
    }
}

pub struct Signals<'a> {
    machine: &'a Machine<'a>,
    roots: Vec<Lit>,
    nodes: Vec<usize>,
    values: Vec<Lit>,
}

impl Signals<'_> {
    /// As functions of the inputs in `state`, or without one, of the inputs and the flip-flops.
    pub fn functions(&mut self, forest: &mut Forest, state: Option<&[bool]>) -> Result<Vec<Lit>, TooLarge> {
        let Signals { machine, roots, nodes, values } = self;
        if machine.level_p1.len() > MAX_LEVELS {
            return Err(TooLarge);
        }
        forest.budget.spend(nodes.len())?;
        for &node in nodes.iter() {
            values[node] = match machine.logic.nodes()[node] {
                Node::False => Lit::FALSE,
                Node::And(a, b) => forest.and(a.translate(values), b.translate(values))?,
                Node::Xor(a, b) => forest.xor_by_products(a.translate(values), b.translate(values))?,
                Node::Input => match (machine.p1.get(node - 1), state) {
                    (Some(&p1), _) if p1 == 0.0 || p1 == 1.0 => Lit::FALSE ^ (p1 == 1.0),
                    (None, Some(state)) => Lit::FALSE ^ state[node - 1 - machine.p1.len()],
                    _ => forest.variable(machine.levels[node - 1] as usize),
                },
            };
        }
        Ok(roots.iter().map(|root| root.translate(values)).collect())
    }
}

/// The nodes under `roots`, in the order in which a depth-first search meets them.
fn cone(logic: &Logic, roots: impl Iterator<Item = Lit>) -> Vec<usize> {
    let (mut seen, mut order) = (vec![false; logic.nodes().len()], Vec::new());
    for root in roots {
        let mut pending = vec![root.node()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                order.push(node);
                pending.extend(logic.nodes()[node].fanins().into_iter().flatten().rev().map(Lit::node));
            }
        }
    }
    order
}
