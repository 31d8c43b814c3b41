//! An irredundant sum of products for one output, from its decision diagram (Minato and Morreale).
//!
//! The cover is built as a shared graph, so its size is known long before its cubes could be listed.

use renesis_net::{Lit, Logic, Node};
use renesis_solve::bdd::Forest;
use rustc_hash::{FxHashMap, FxHashSet};

/// Bounds the recursion, which goes one level down per variable.
const MAX_SUPPORT: usize = 1 << 16;
/// Bounds the memory of one diagram: the forest's results and the solved covers together.
const MAX_ENTRIES: usize = 1 << 21;

/// The position of an input, and the value that it must have.
pub type Cube = Vec<(usize, bool)>;

/// What is left for the outputs to come.
pub struct Budget {
    pub steps: usize,
    pub cubes: usize,
}

/// How the variables are ordered. Each way suits circuits on which the other explodes.
#[derive(Clone, Copy)]
pub enum Order {
    Declared,
    /// As a depth-first walk from the output meets them.
    Walked,
}

/// The cubes with `variable` low, with it high and without it. Cover 0 is empty, and cover 1 always true.
#[derive(Clone, Copy)]
struct Cover {
    variable: usize,
    parts: [usize; 3],
    cubes: usize,
}

struct Collapser {
    forest: Forest,
    /// The input behind each variable.
    inputs: Vec<usize>,
    max_cubes: usize,
    covers: Vec<Cover>,
    solved: FxHashMap<(Lit, Lit), (usize, Lit)>,
}

/// `None` if the budget does not suffice.
pub fn sum_of_products(logic: &Logic, output: Lit, order: Order, budget: &mut Budget) -> Option<Vec<Cube>> {
    let cone = cone(logic, output, &mut budget.steps)?;
    let mut inputs: Vec<usize> =
        cone.iter().filter(|&&node| logic.nodes()[node] == Node::Input).map(|node| node - 1).collect();
    if inputs.len() > MAX_SUPPORT {
        return None;
    }
    match order {
        Order::Declared => inputs.sort_unstable(),
        Order::Walked => inputs.reverse(),
    }
    let mut forest = Forest::in_order(inputs.len(), budget.steps);
    forest.max_results = MAX_ENTRIES;
    let covers = [0, 1].map(|cubes| Cover { variable: 0, parts: [0; 3], cubes }).to_vec();
    let mut collapser =
        Collapser { forest, inputs, max_cubes: budget.cubes, covers, solved: FxHashMap::default() };
    let found =
        collapser.build(logic, &cone, output).and_then(|function| collapser.cover(function, function));
    budget.steps = collapser.forest.budget.0;
    let mut cubes = Vec::new();
    collapser.list(found?.0, &mut Vec::new(), &mut cubes);
    Some(cubes)
}

/// The inputs and gates under `output`, each after its fanins.
fn cone(logic: &Logic, output: Lit, steps: &mut usize) -> Option<Vec<usize>> {
    let (mut order, mut done, mut stack) = (Vec::new(), FxHashSet::from_iter([0]), vec![output.node()]);
    while let Some(&node) = stack.last() {
        if done.contains(&node) {
            stack.pop();
            continue;
        }
        *steps = steps.checked_sub(1)?;
        match logic.nodes()[node].fanins().map(|fanins| fanins.map(Lit::node)) {
            Some(fanins) if !fanins.iter().all(|fanin| done.contains(fanin)) => stack.extend(fanins),
            _ => {
                done.insert(node);
                order.push(node);
            }
        }
    }
    Some(order)
}

impl Collapser {
    fn build(&mut self, logic: &Logic, cone: &[usize], output: Lit) -> Option<Lit> {
        let mut edges = FxHashMap::from_iter([(0, Lit::FALSE)]);
        edges.extend(
            self.inputs.iter().enumerate().map(|(var, input)| (input + 1, self.forest.variable(var))),
        );
        let of = |edges: &FxHashMap<usize, Lit>, lit: Lit| edges[&lit.node()] ^ lit.is_complemented();
        for &node in cone {
            let edge = match logic.nodes()[node] {
                Node::And(a, b) => self.and(of(&edges, a), of(&edges, b))?,
                Node::Xor(a, b) => !self.forest.xor_by_products(of(&edges, a), !of(&edges, b)).ok()?,
                Node::False | Node::Input => continue,
            };
            edges.insert(node, edge);
        }
        Some(of(&edges, output))
    }

    fn and(&mut self, a: Lit, b: Lit) -> Option<Lit> {
        self.forest.and(a, b).ok()
    }

    fn or(&mut self, a: Lit, b: Lit) -> Option<Lit> {
        self.forest.or(a, b).ok()
    }

    /// A cover of at least `lower` and at most `upper`, and the function that it comes to.
    fn cover(&mut self, lower: Lit, upper: Lit) -> Option<(usize, Lit)> {
        if lower == Lit::FALSE {
            return Some((0, Lit::FALSE));
        } else if upper == Lit::TRUE {
            return Some((1, Lit::TRUE));
        } else if let Some(&known) = self.solved.get(&(lower, upper)) {
            return Some(known);
        }
        self.forest.budget.spend(1).ok()?;
        let (variable, [must, may]) = self.forest.split([lower, upper]);
        // What only one value of the variable allows needs cubes with that literal; the rest goes without it.
        let (only_low, only_high) = (self.and(must[0], !may[1])?, self.and(must[1], !may[0])?);
        let (low, high) = (self.cover(only_low, may[0])?, self.cover(only_high, may[1])?);
        let left_over = [self.and(must[0], !low.1)?, self.and(must[1], !high.1)?];
        let (left_over, common) = (self.or(left_over[0], left_over[1])?, self.and(may[0], may[1])?);
        let either = self.cover(left_over, common)?;
        let parts = [low.0, high.0, either.0];
        let cubes = parts.iter().map(|&part| self.covers[part].cubes).sum();
        if cubes > self.max_cubes {
            return None;
        }
        self.covers.push(Cover { variable, parts, cubes });
        let halves = [self.or(low.1, either.1)?, self.or(high.1, either.1)?];
        let solution = (self.covers.len() - 1, self.forest.decide(variable, halves[0], halves[1]));
        self.solved.insert((lower, upper), solution);
        self.forest.max_results = MAX_ENTRIES.checked_sub(self.solved.len())?;
        Some(solution)
    }

    fn list(&self, cover: usize, prefix: &mut Cube, cubes: &mut Vec<Cube>) {
        match cover {
            0 => {}
            1 => cubes.push(prefix.clone()),
            _ => {
                let Cover { variable, parts, .. } = self.covers[cover];
                for value in [false, true] {
                    prefix.push((self.inputs[variable], value));
                    self.list(parts[usize::from(value)], prefix, cubes);
                    prefix.pop();
                }
                self.list(parts[2], prefix, cubes);
            }
        }
    }
}
