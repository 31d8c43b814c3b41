//! Linear programs over difference constraints, solved as the dual of a minimum-cost flow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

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
/// ones from negative weights to positive. Searching from each side in turn takes far fewer rounds than
/// from one, where most variables end up nearest to the same few partners.
pub fn minimise(constraints: &[Constraint], weights: Vec<i32>, times: Vec<i64>) -> Vec<i64> {
    let mut solver = Solver::new(constraints, weights, times);
    let mut backward = false;
    while solver.demand.iter().any(|&demand| demand != 0) {
        let is_root = |&node: &usize| solver.demand[node].signum() == if backward { 1 } else { -1 };
        solver.tighten((0..solver.times.len()).filter(is_root).collect(), backward);
        solver.push_along_tight_arcs(!backward);
        backward = !backward;
    }
    solver.tighten(vec![0], false);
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
    flows: Vec<u32>,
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

    /// The slack of `arc` if flow can leave `node` along it, or with `backward`, can arrive.
    #[inline]
    fn slack(&self, node: usize, arc: &Arc, backward: bool) -> Option<i64> {
        if arc.neighbour_is_later == backward {
            return (self.flows[arc.constraint as usize] > 0).then_some(0);
        }
        let ahead = self.times[arc.neighbour as usize] - self.times[node];
        Some(if backward { -ahead } else { ahead } - i64::from(arc.gap))
    }

    /// Moves every variable toward the nearest of `roots` by the slack between them.
    fn tighten(&mut self, roots: Vec<usize>, backward: bool) {
        let mut slack = vec![i64::MAX; self.times.len()];
        roots.iter().for_each(|&root| slack[root] = 0);
        let (mut queue, mut level) = (BinaryHeap::new(), roots);
        let mut reached = 0;
        loop {
            while let Some(node) = level.pop() {
                for arc in &self.arcs[self.starts[node]..self.starts[node + 1]] {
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
            let Some(Reverse((distance, node))) = queue.pop() else { break };
            if distance == slack[node] {
                reached = distance;
                level.push(node);
            }
        }
        for (time, slack) in self.times.iter_mut().zip(slack) {
            *time += slack.min(reached) * if backward { 1 } else { -1 };
        }
    }

    /// Depth-first augmentation that visits each dead end once, so it may miss paths for a later round to find.
    fn push_along_tight_arcs(&mut self, backward: bool) {
        let sign = if backward { -1 } else { 1 };
        let (mut next_arc, mut on_path) = (self.starts.clone(), vec![false; self.times.len()]);
        let mut path: Vec<(usize, Arc)> = Vec::new();
        for start in (0..self.times.len()).rev() {
            let mut node = start;
            while self.demand[start] * sign < 0 {
                if self.demand[node] * sign > 0 {
                    for (passed, arc) in path.drain(..) {
                        let flow = &mut self.flows[arc.constraint as usize];
                        *flow = if arc.neighbour_is_later == backward { *flow - 1 } else { *flow + 1 };
                        on_path[passed] = false;
                    }
                    self.demand[node] -= sign;
                    self.demand[start] += sign;
                    node = start;
                } else if next_arc[node] < self.starts[node + 1] {
                    let arc = self.arcs[next_arc[node]];
                    if self.slack(node, &arc, backward) == Some(0) && !on_path[arc.neighbour as usize] {
                        on_path[node] = true;
                        path.push((node, arc));
                        node = arc.neighbour as usize;
                    } else {
                        next_arc[node] += 1;
                    }
                } else if let Some((passed, _)) = path.pop() {
                    on_path[passed] = false;
                    next_arc[passed] += 1;
                    node = passed;
                } else {
                    break;
                }
            }
        }
    }
}
