//! An irredundant sum of products for one output, from its decision diagram (Minato and Morreale).
//!
//! The cover is built as a shared graph, so its size is known long before its cubes could be listed.

use renesis_net::{Lit, Logic, Node};
use rustc_hash::FxHashMap;

/// Bounds the recursion, which goes one level down per variable.
const MAX_SUPPORT: usize = 1 << 16;
/// Bounds the memory of one diagram.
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

/// An edge to a decision. Bit 0 marks a complement, and decision 0 is the constant 0.
type Edge = u32;
const FALSE: Edge = 0;
const TRUE: Edge = 1;

/// Higher variables are tested first, and the constant has variable 0. `low` is never complemented.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Decision {
    variable: u32,
    low: Edge,
    high: Edge,
}

/// The cubes with `variable` low, with it high and without it. Cover 0 is empty, and cover 1 always true.
#[derive(Clone, Copy)]
struct Cover {
    variable: u32,
    parts: [usize; 3],
    cubes: usize,
}

struct Diagram<'a> {
    budget: &'a mut Budget,
    /// The input behind each variable.
    inputs: FxHashMap<u32, usize>,
    decisions: Vec<Decision>,
    existing: FxHashMap<Decision, Edge>,
    products: FxHashMap<(Edge, Edge), Edge>,
    covers: Vec<Cover>,
    solved: FxHashMap<(Edge, Edge), (usize, Edge)>,
}

/// `None` if the budget does not suffice.
pub fn sum_of_products(logic: &Logic, output: Lit, order: Order, budget: &mut Budget) -> Option<Vec<Cube>> {
    let (inputs, existing, products, solved) = Default::default();
    let decisions = vec![Decision { variable: 0, low: FALSE, high: FALSE }];
    let covers = [0, 1].map(|cubes| Cover { variable: 0, parts: [0; 3], cubes }).to_vec();
    let mut diagram = Diagram { budget, inputs, decisions, existing, products, covers, solved };
    let function = diagram.build(logic, output, order)?;
    let (cover, _) = diagram.cover(function, function)?;
    let mut cubes = Vec::new();
    diagram.list(cover, &mut Vec::new(), &mut cubes);
    Some(cubes)
}

impl Diagram<'_> {
    fn step(&mut self) -> Option<()> {
        self.budget.steps = self.budget.steps.checked_sub(1)?;
        (self.products.len() + self.solved.len() < MAX_ENTRIES).then_some(())
    }

    fn build(&mut self, logic: &Logic, output: Lit, order: Order) -> Option<Edge> {
        let mut edges = FxHashMap::from_iter([(0, FALSE)]);
        let mut stack = vec![output];
        while let Some(&lit) = stack.last() {
            let known =
                |lit: Lit| edges.get(&lit.node()).map(|edge| edge ^ Edge::from(lit.is_complemented()));
            if known(lit).is_some() {
                stack.pop();
                continue;
            }
            self.step()?;
            let node = logic.nodes()[lit.node()];
            let edge = match node.fanins().map(|fanins| (fanins, fanins.map(known))) {
                None if self.inputs.len() == MAX_SUPPORT => return None,
                None => {
                    let input = lit.node() - 1;
                    let variable = match order {
                        Order::Declared => logic.input_count() - input,
                        Order::Walked => self.inputs.len() + 1,
                    } as u32;
                    self.inputs.insert(variable, input);
                    self.decide(variable, FALSE, TRUE)
                }
                Some((_, [Some(a), Some(b)])) if matches!(node, Node::And(..)) => self.and(a, b)?,
                Some((_, [Some(a), Some(b)])) => {
                    let (both, neither) = (self.and(a, b)?, self.and(a ^ 1, b ^ 1)?);
                    self.and(both ^ 1, neither ^ 1)?
                }
                Some((fanins, _)) => {
                    stack.extend(fanins);
                    continue;
                }
            };
            edges.insert(lit.node(), edge);
        }
        Some(edges[&output.node()] ^ Edge::from(output.is_complemented()))
    }

    fn decide(&mut self, variable: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let complement = low & 1;
        let decision = Decision { variable, low: low ^ complement, high: high ^ complement };
        let regular = self.existing.entry(decision).or_insert_with(|| {
            self.decisions.push(decision);
            (self.decisions.len() as Edge - 1) << 1
        });
        *regular ^ complement
    }

    /// The first variable of two functions, and the two halves of each.
    fn split(&self, edges: [Edge; 2]) -> (u32, [[Edge; 2]; 2]) {
        let decision = |edge: Edge| self.decisions[edge as usize >> 1];
        let first = decision(edges[0]).variable.max(decision(edges[1]).variable);
        let halves = |edge: Edge| match decision(edge) {
            Decision { variable, low, high } if variable == first => [low ^ edge & 1, high ^ edge & 1],
            _ => [edge, edge],
        };
        (first, edges.map(halves))
    }

    fn and(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        let (a, b) = (a.min(b), a.max(b));
        if a == FALSE || a == b ^ 1 {
            return Some(FALSE);
        } else if a == TRUE || a == b {
            return Some(b);
        } else if let Some(&known) = self.products.get(&(a, b)) {
            return Some(known);
        }
        self.step()?;
        let (variable, [of_a, of_b]) = self.split([a, b]);
        let (low, high) = (self.and(of_a[0], of_b[0])?, self.and(of_a[1], of_b[1])?);
        let product = self.decide(variable, low, high);
        self.products.insert((a, b), product);
        Some(product)
    }

    fn or(&mut self, a: Edge, b: Edge) -> Option<Edge> {
        Some(self.and(a ^ 1, b ^ 1)? ^ 1)
    }

    /// A cover of at least `lower` and at most `upper`, and the function that it comes to.
    fn cover(&mut self, lower: Edge, upper: Edge) -> Option<(usize, Edge)> {
        if lower == FALSE {
            return Some((0, FALSE));
        } else if upper == TRUE {
            return Some((1, TRUE));
        } else if let Some(&known) = self.solved.get(&(lower, upper)) {
            return Some(known);
        }
        self.step()?;
        let (variable, [must, may]) = self.split([lower, upper]);
        let (only_low, only_high) = (self.and(must[0], may[1] ^ 1)?, self.and(must[1], may[0] ^ 1)?);
        let (low, high) = (self.cover(only_low, may[0])?, self.cover(only_high, may[1])?);
        let left_over = [self.and(must[0], low.1 ^ 1)?, self.and(must[1], high.1 ^ 1)?];
        let (left_over, common) = (self.or(left_over[0], left_over[1])?, self.and(may[0], may[1])?);
        let either = self.cover(left_over, common)?;
        let parts = [low.0, high.0, either.0];
        let cubes = parts.iter().map(|&part| self.covers[part].cubes).sum();
        if cubes > self.budget.cubes {
            return None;
        }
        self.covers.push(Cover { variable, parts, cubes });
        let halves = [self.or(low.1, either.1)?, self.or(high.1, either.1)?];
        let solution = (self.covers.len() - 1, self.decide(variable, halves[0], halves[1]));
        self.solved.insert((lower, upper), solution);
        Some(solution)
    }

    fn list(&self, cover: usize, prefix: &mut Cube, cubes: &mut Vec<Cube>) {
        match cover {
            0 => {}
            1 => cubes.push(prefix.clone()),
            _ => {
                let Cover { variable, parts, .. } = self.covers[cover];
                for value in [false, true] {
                    prefix.push((self.inputs[&variable], value));
                    self.list(parts[usize::from(value)], prefix, cubes);
                    prefix.pop();
                }
                self.list(parts[2], prefix, cubes);
            }
        }
    }
}
