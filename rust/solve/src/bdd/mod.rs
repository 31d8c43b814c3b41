//! A shared forest of ordered binary decision diagrams with complemented edges, within a budget of work.
//!
//! It follows Brace, Rudell and Bryant, "Efficient Implementation of a BDD Package" (DAC 1990): a unique table
//! makes equal functions equal edges, and a computed table spares repeated work.

mod apply;
mod measure;
mod memo;
mod sift;
#[cfg(test)]
mod tests;

use renesis_net::Lit;
use rustc_hash::FxHashMap;

use self::apply::Frame;
pub use self::apply::Operator;
use self::measure::Walk;
use self::memo::Memo;
pub use self::sift::Weight;

/// Garbage below this many vertices costs less to keep than to collect.
const MIN_GARBAGE: usize = 1 << 12;

/// A limit on work or on memory was met.
#[derive(Debug)]
pub struct TooLarge;

/// Steps left.
pub struct Budget(pub usize);

impl Budget {
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(steps).ok_or(TooLarge)?;
        Ok(())
    }

    /// Pays for work that cannot be left half done.
    fn drain(&mut self, steps: usize) {
        self.0 = self.0.saturating_sub(steps);
    }
}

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
    memo: Memo,
    frames: Vec<Frame>,
    walk: Walk,
    /// The sum of 2p(1 − p) over the vertices.
    switching: f64,
    /// Whether every vertex still comes after its children, as it does until one is freed or moved.
    is_in_order_of_birth: bool,
    next_collection: usize,
    /// An operation pays a step for each result that the computed table does not have.
    pub budget: Budget,
    /// No operation takes a further step in a forest with more vertices than this.
    pub max_vertices: usize,
    /// Nor once the computed table has grown to this many results.
    pub max_results: usize,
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
            memo: Memo::Complete(FxHashMap::default()),
            frames: Vec::new(),
            walk: Walk::default(),
            switching: 0.0,
            is_in_order_of_birth: true,
            next_collection: MIN_GARBAGE,
            budget: Budget(budget),
            max_vertices: usize::MAX,
            max_results: usize::MAX,
        }
    }

    /// Each variable starts at the level of its own number.
    pub fn in_order(variables: usize, budget: usize) -> Forest {
        Forest::new((0..variables as u32).collect(), budget)
    }

    /// Gives the computed table a fixed size, a power of two. That trades repeated steps for memory, in a
    /// forest that runs long and is never collected.
    pub fn with_cache_slots(self, slots: usize) -> Forest {
        assert!(slots > 1 && slots.is_power_of_two());
        Forest { memo: Memo::Slots(vec![Default::default(); slots]), ..self }
    }

    /// The vertices, dead ones included until they are collected.
    pub fn size(&self) -> usize {
        self.vertices.len() - self.free.len()
    }

    #[inline]
    pub fn var(&self, edge: Lit) -> usize {
        self.vertices[edge.node()].var as usize
    }

    #[inline]
    pub fn level(&self, edge: Lit) -> u32 {
        self.levels[self.var(edge)]
    }

    /// The low and high cofactors at the edge's own variable.
    #[inline]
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

    pub fn variable(&mut self, var: usize) -> Lit {
        self.decide(var, Lit::FALSE, Lit::TRUE)
    }

    /// The function that is `low` or `high` as `var` is 0 or 1. Both lie below its level.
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

    /// The top variable of two functions, which are not both constant, and the cofactors of each at it.
    #[inline]
    pub fn split(&self, [a, b]: [Lit; 2]) -> (usize, [[Lit; 2]; 2]) {
        let var = self.var(if self.level(a) <= self.level(b) { a } else { b });
        (var, [self.cofactors(a, var), self.cofactors(b, var)])
    }

    /// Frees every vertex that no kept edge reaches.
    pub fn collect(&mut self) {
        self.memo.clear();
        self.is_in_order_of_birth = false;
        self.budget.drain(self.size() / 4);
        for level in 0..self.order.len() {
            // From the roots down, so that a vertex is dead by the time that its own level is swept.
            let Forest { vertices, free, switching, .. } = self;
            self.unique[self.order[level] as usize].retain(|_, &mut index| {
                let vertex = vertices[index as usize];
                if vertex.references == 0 {
                    *switching -= vertex.switching();
                    free.push(index);
                    vertices[vertex.low.node()].references -= 1;
                    vertices[vertex.high.node()].references -= 1;
                }
                vertex.references > 0
            });
        }
    }

    /// Prepares for an operation of about `steps` steps that has little in common with the earlier ones. Such work
    /// waits on memory, so this keeps the tables small: it forgets every result, and collects if the forest has doubled.
    pub fn start_afresh(&mut self, steps: usize) {
        self.memo.reset(steps);
        if self.size() > self.next_collection {
            self.collect();
            // Vertices that are made together then lie together.
            self.free.sort_unstable_by_key(|&index| std::cmp::Reverse(index));
            self.next_collection = 2 * self.size() + self.order.len() + MIN_GARBAGE;
        }
    }

    #[inline]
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
