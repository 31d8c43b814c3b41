//! Linear programs over difference constraints, solved as the dual of a minimum-cost flow.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Fresh distances for pushing, between two rounds of tightening.
const WAVES: usize = 2;
const UNREACHED: u32 = u32::MAX;

/// `time[later] ≥ time[earlier] + gap`.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub earlier: u32,
    pub later: u32,
    pub gap: i32,
}

/// Minimises `Σ weight · time`, starting from the feasible `times`. The weights sum to 0.
/// Of all optimal solutions with variable 0 at time 0, returns the one that is earliest everywhere.
///
/// Primal-dual: times serve as potentials, Dijkstra tightens constraints, and flow is pushed along tight
/// ones from negative weights to positive, by the push-relabel method of Goldberg and Tarjan. Searching from each
/// side in turn takes far fewer rounds than from one, where most variables end up nearest to the same few partners.
pub fn minimise(constraints: &[Constraint], weights: Vec<i32>, times: Vec<i64>) -> Vec<i64> {
    let mut solver = Solver::new(constraints, weights, times);
    let mut backward = false;
    while solver.demand.iter().any(|&demand| demand != 0) {
        let sign = if backward { 1 } else { -1 };
        let roots = (0..solver.times.len()).filter(|&node| solver.demand[node].signum() == sign).collect();
        let partners = solver.demand.iter().filter(|demand| demand.signum() == -sign).count();
        solver.tighten(roots, partners, backward);
        backward = !backward;
        _ = (0..WAVES).all(|_| solver.push(backward));
    }
    solver.tighten(vec![0], usize::MAX, false);
    let origin = solver.times[0];
    solver.times.iter().map(|time| time - origin).collect()
}

/// One end's view of a constraint. Flow runs from `earlier` to `later` without limit, and can be undone.
#[derive(Clone, Copy, Default)]
struct Arc {
    neighbour: u32,
    constraint: u32,
    gap: i32,
    neighbour_is_later: bool,
}

struct Solver {
    flows: Vec<i32>,
    demand: Vec<i32>,
    times: Vec<i64>,
    arcs: Vec<Arc>,
    starts: Vec<usize>,
}

impl Solver {
    fn new(constraints: &[Constraint], demand: Vec<i32>, times: Vec<i64>) -> Solver {
        let mut starts = vec![0; times.len() + 1];
        let ends = constraints.iter().flat_map(|constraint| [constraint.earlier, constraint.later]);
        ends.for_each(|end| starts[end as usize + 1] += 1);
        (0..times.len()).for_each(|node| starts[node + 1] += starts[node]);
        let (mut arcs, mut free) = (vec![Arc::default(); 2 * constraints.len()], starts.clone());
        for (constraint, &Constraint { earlier, later, gap }) in (0..).zip(constraints) {
            for (node, neighbour, neighbour_is_later) in [(earlier, later, true), (later, earlier, false)] {
                arcs[free[node as usize]] = Arc { neighbour, constraint, gap, neighbour_is_later };
                free[node as usize] += 1;
            }
        }
        Solver { flows: vec![0; constraints.len()], demand, times, arcs, starts }
    }

    fn arcs_of(&self, node: usize) -> &[Arc] {
        &self.arcs[self.starts[node]..self.starts[node + 1]]
    }

    /// The slack of `arc` if flow can leave `node` along it, or with `backward`, can arrive.
    #[inline]
    fn slack(&self, node: usize, arc: &Arc, backward: bool) -> Option<i64> {
        if arc.neighbour_is_later == backward {
            return (self.flows[arc.constraint as usize] > 0).then_some(0);
        }
        let ahead = self.times[arc.neighbour as usize] - self.times[node];
        Some(if backward { -ahead } else { ahead } - i64::from(arc.gap))
    }

    /// Moves every variable toward the nearest of `roots` by the slack between them, but no further than it takes
    /// to reach `partners` variables of the other sign.
    fn tighten(&mut self, roots: Vec<usize>, mut partners: usize, backward: bool) {
        let mut slack = vec![i64::MAX; self.times.len()];
        roots.iter().for_each(|&root| slack[root] = 0);
        let (mut queue, mut level) = (BinaryHeap::new(), roots);
        let mut reached = 0;
        loop {
            while let Some(node) = level.pop() {
                partners -= usize::from(self.demand[node].signum() == if backward { -1 } else { 1 });
                for arc in self.arcs_of(node) {
                    let next = arc.neighbour as usize;
                    match self.slack(node, arc, backward).filter(|more| reached + more < slack[next]) {
                        None => {}
                        Some(0) => {
                            slack[next] = reached;
                            level.push(next);
                        }
                        Some(more) => {
                            slack[next] = reached + more;
                            queue.push(Reverse((slack[next], next)));
                        }
                    }
                }
            }
            let Some(Reverse((distance, node))) = queue.pop().filter(|_| partners > 0) else { break };
            if distance == slack[node] {
                reached = distance;
                level.push(node);
            }
        }
        for (time, slack) in self.times.iter_mut().zip(slack) {
            *time += slack.min(reached) * if backward { 1 } else { -1 };
        }
    }

    /// For each variable, the fewest tight arcs between it and one that can take its flow; and the variables that
    /// have flow to give, furthest first.
    fn distances(&self, backward: bool) -> (Vec<u32>, VecDeque<usize>) {
        let sign = if backward { -1 } else { 1 };
        let mut distances = vec![UNREACHED; self.times.len()];
        let mut order: Vec<usize> =
            (0..self.times.len()).filter(|&node| self.demand[node] * sign > 0).collect();
        order.iter().for_each(|&node| distances[node] = 0);
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            for arc in self.arcs_of(node) {
                let neighbour = arc.neighbour as usize;
                if distances[neighbour] == UNREACHED && self.slack(node, arc, !backward) == Some(0) {
                    distances[neighbour] = distances[node] + 1;
                    order.push(neighbour);
                }
            }
            next += 1;
        }
        (distances, order.into_iter().rev().filter(|&node| self.demand[node] * sign < 0).collect())
    }

    /// Pushes flow along tight arcs until the distances have gone stale, and says whether more could move.
    fn push(&mut self, backward: bool) -> bool {
        let sign = if backward { -1 } else { 1 };
        let (mut distances, mut givers) = self.distances(backward);
        let mut next_arc = self.starts.clone();
        let mut allowance = self.arcs.len() / 4;
        while let Some(node) = givers.pop_front() {
            while self.demand[node] * sign < 0 && distances[node] != UNREACHED {
                if next_arc[node] == self.starts[node + 1] {
                    let open =
                        self.arcs_of(node).iter().filter(|arc| self.slack(node, arc, backward) == Some(0));
                    let nearest = open.map(|arc| distances[arc.neighbour as usize]).min();
                    distances[node] = nearest.unwrap_or(UNREACHED).saturating_add(1);
                    next_arc[node] = self.starts[node];
                    let Some(left) = allowance.checked_sub(self.arcs_of(node).len()) else { return true };
                    allowance = left;
                    continue;
                }
                let arc = self.arcs[next_arc[node]];
                let neighbour = arc.neighbour as usize;
                if distances[neighbour] >= distances[node] || self.slack(node, &arc, backward) != Some(0) {
                    next_arc[node] += 1;
                    continue;
                }
                let (flow, spare) = (&mut self.flows[arc.constraint as usize], self.demand[node].abs());
                let is_undone = arc.neighbour_is_later == backward;
                let amount = if is_undone { spare.min(*flow) } else { spare };
                *flow += if is_undone { -amount } else { amount };
                let was_giver = self.demand[neighbour] * sign < 0;
                self.demand[node] += amount * sign;
                self.demand[neighbour] -= amount * sign;
                if !was_giver && self.demand[neighbour] * sign < 0 {
                    givers.push_back(neighbour);
                }
            }
        }
        false
    }
}
