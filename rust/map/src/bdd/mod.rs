//! A shared forest of ordered binary decision diagrams with complemented edges, within a budget of work.

mod sift;

use renesis_net::Lit;
use rustc_hash::FxHashMap;

pub use self::sift::Weight;

/// An edge reuses [`Lit`]: node 0 is the constant, and a node's low edge is never complemented.
#[derive(Clone, Copy)]
struct Vertex {
    var: u32,
    low: Lit,
    high: Lit,
    references: u32,
    /// The chance that the function is 1 on uniform inputs.
    probability: f32,
}

pub struct Forest {
    vertices: Vec<Vertex>,
    free: Vec<u32>,
    /// By variable.
    unique: Vec<FxHashMap<(Lit, Lit), u32>>,
    /// The level of each variable, with the constant's last, and the variable at each level.
    levels: Vec<u32>,
    order: Vec<u32>,
    results: FxHashMap<(bool, Lit, Lit), Lit>,
    /// The sum of 2p(1 − p) over the vertices.
    switching: f64,
    /// Steps left.
    pub budget: usize,
}

impl Forest {
    /// `order` lists the variables from the roots down.
    pub fn new(order: Vec<u32>, budget: usize) -> Forest {
        let count = order.len();
        let mut levels = vec![count as u32; count + 1];
        (0..).zip(&order).for_each(|(level, &var)| levels[var as usize] = level);
        let constant =
            Vertex { var: count as u32, low: Lit::FALSE, high: Lit::FALSE, references: 1, probability: 0.0 };
        let unique = vec![FxHashMap::default(); count];
        Forest {
            vertices: vec![constant],
            free: Vec::new(),
            unique,
            levels,
            order,
            results: FxHashMap::default(),
            switching: 0.0,
            budget,
        }
    }

    pub fn size(&self) -> usize {
        self.vertices.len() - self.free.len()
    }

    pub fn var(&self, edge: Lit) -> usize {
        self.vertices[edge.node()].var as usize
    }

    pub fn level(&self, edge: Lit) -> u32 {
        self.levels[self.var(edge)]
    }

    /// The low and high cofactors at the edge's own variable.
    pub fn children(&self, edge: Lit) -> [Lit; 2] {
        let vertex = &self.vertices[edge.node()];
        [vertex.low ^ edge.is_complemented(), vertex.high ^ edge.is_complemented()]
    }

    /// Protects an edge from [`Forest::collect`] and from sifting.
    pub fn keep(&mut self, edge: Lit) {
        self.vertices[edge.node()].references += 1;
    }

    pub fn release(&mut self, edge: Lit) {
        self.vertices[edge.node()].references -= 1;
    }

    pub fn decide(&mut self, var: usize, low: Lit, high: Lit) -> Lit {
        if low == high {
            return low;
        }
        let inverted = low.is_complemented();
        let (low, high) = (low ^ inverted, high ^ inverted);
        if let Some(&index) = self.unique[var].get(&(low, high)) {
            return Lit::new(index as usize, inverted);
        }
        let chance = |edge: Lit| {
            (self.vertices[edge.node()].probability - f32::from(u8::from(edge.is_complemented()))).abs()
        };
        let vertex = Vertex {
            var: var as u32,
            low,
            high,
            references: 0,
            probability: (chance(low) + chance(high)) / 2.0,
        };
        let index = self.free.pop().unwrap_or_else(|| {
            self.vertices.push(vertex);
            self.vertices.len() as u32 - 1
        });
        self.vertices[index as usize] = vertex;
        self.switching += vertex.switching();
        self.unique[var].insert((low, high), index);
        self.keep(low);
        self.keep(high);
        Lit::new(index as usize, inverted)
    }

    /// The XOR or the AND of two functions, unless the budget runs out or the forest outgrows `limit`.
    pub fn apply(&mut self, is_xor: bool, a: Lit, b: Lit, limit: usize) -> Option<Lit> {
        if is_xor && (a.is_complemented() || b.is_complemented()) {
            return Some(
                self.apply(true, a.regular(), b.regular(), limit)?
                    ^ (a.is_complemented() != b.is_complemented()),
            );
        }
        let (a, b) = (a.min(b), a.max(b));
        match is_xor {
            true if a == b => return Some(Lit::FALSE),
            true if a == Lit::FALSE => return Some(b),
            false if a == Lit::FALSE || a == !b => return Some(Lit::FALSE),
            false if a == Lit::TRUE || a == b => return Some(b),
            _ => {}
        }
        if let Some(&known) = self.results.get(&(is_xor, a, b)) {
            return Some(known);
        }
        self.budget = self.budget.checked_sub(1).filter(|_| self.size() <= limit)?;
        let var = self.order[self.level(a).min(self.level(b)) as usize] as usize;
        let [[a_low, a_high], [b_low, b_high]] = [a, b].map(|edge| self.cofactors(edge, var));
        let (low, high) =
            (self.apply(is_xor, a_low, b_low, limit)?, self.apply(is_xor, a_high, b_high, limit)?);
        let result = self.decide(var, low, high);
        self.results.insert((is_xor, a, b), result);
        Some(result)
    }

    /// Frees every vertex that no kept edge reaches.
    pub fn collect(&mut self) {
        self.results.clear();
        self.budget = self.budget.saturating_sub(self.size() / 4);
        for level in 0..self.order.len() {
            let table = &self.unique[self.order[level] as usize];
            let dead: Vec<u32> = table
                .values()
                .copied()
                .filter(|&index| self.vertices[index as usize].references == 0)
                .collect();
            dead.into_iter().for_each(|index| self.discard(index as usize));
        }
    }

    fn cofactors(&self, edge: Lit, var: usize) -> [Lit; 2] {
        if self.var(edge) == var { self.children(edge) } else { [edge; 2] }
    }

    fn discard(&mut self, index: usize) {
        let vertex = self.vertices[index];
        self.unique[vertex.var as usize].remove(&(vertex.low, vertex.high));
        self.switching -= vertex.switching();
        self.free.push(index as u32);
        self.release(vertex.low);
        self.release(vertex.high);
    }
}

impl Vertex {
    fn switching(&self) -> f64 {
        f64::from(2.0 * self.probability * (1.0 - self.probability))
    }
}
