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
/// Primal-dual: times serve as potentials, Dijkstra tightens constraints until some variable of negative
/// weight reaches one of positive weight, and flow is pushed along the tight constraints.
pub fn minimise(constraints: &[Constraint], weights: Vec<i32>, times: Vec<i64>) -> Vec<i64> {
    let mut solver = Solver::new(constraints, weights, times);
    solver.push_along_tight_arcs();
    while solver.demand.iter().any(|&demand| demand < 0) {
        solver.tighten((0..solver.times.len()).filter(|&node| solver.demand[node] < 0).collect());
        solver.push_along_tight_arcs();
    }
    solver.tighten(vec![0]);
    let origin = solver.times[0];
    solver.times.iter().map(|time| time - origin).collect()
}

/// Arc `2n` runs along constraint `n` with no limit, and arc `2n + 1` undoes its flow.
struct Solver<'a> {
    constraints: &'a [Constraint],
    flows: Vec<u32>,
    demand: Vec<i32>,
    times: Vec<i64>,
    arcs: Vec<u32>,
    starts: Vec<usize>,
}

impl Solver<'_> {
    fn new(constraints: &[Constraint], demand: Vec<i32>, times: Vec<i64>) -> Solver<'_> {
        let tails = || {
            constraints.iter().flat_map(|constraint| [constraint.earlier as usize, constraint.later as usize])
        };
        let mut starts = vec![0; times.len() + 1];
        tails().for_each(|tail| starts[tail + 1] += 1);
        (0..times.len()).for_each(|node| starts[node + 1] += starts[node]);
        let (mut arcs, mut free) = (vec![0; 2 * constraints.len()], starts.clone());
        for (arc, tail) in tails().enumerate() {
            arcs[free[tail]] = arc as u32;
            free[tail] += 1;
        }
        Solver { constraints, flows: vec![0; constraints.len()], demand, times, arcs, starts }
    }

    /// The head and slack of an arc that can take more flow.
    #[inline]
    fn open(&self, arc: u32) -> Option<(usize, i64)> {
        let Constraint { earlier, later, gap } = self.constraints[arc as usize / 2];
        if arc & 1 == 0 {
            Some((later as usize, self.times[later as usize] - self.times[earlier as usize] - i64::from(gap)))
        } else {
            (self.flows[arc as usize / 2] > 0).then_some((earlier as usize, 0))
        }
    }

    /// Moves every variable earlier by its least total slack from `sources`.
    fn tighten(&mut self, sources: Vec<usize>) {
        let mut slack = vec![i64::MAX; self.times.len()];
        sources.iter().for_each(|&source| slack[source] = 0);
        let (mut queue, mut level) = (BinaryHeap::new(), sources);
        let mut reached = 0;
        loop {
            while let Some(node) = level.pop() {
                for &arc in &self.arcs[self.starts[node]..self.starts[node + 1]] {
                    let Some((head, more)) =
                        self.open(arc).filter(|&(head, more)| reached + more < slack[head])
                    else {
                        continue;
                    };
                    slack[head] = reached + more;
                    if more == 0 { level.push(head) } else { queue.push(Reverse((slack[head], head))) }
                }
            }
            let Some(Reverse((distance, node))) = queue.pop() else { break };
            if distance == slack[node] {
                reached = distance;
                level.push(node);
            }
        }
        for (time, slack) in self.times.iter_mut().zip(slack) {
            *time -= slack.min(reached);
        }
    }

    /// Depth-first augmentation, in sweeps that each visit a dead end once, until a sweep finds no path.
    fn push_along_tight_arcs(&mut self) {
        let nodes = self.times.len();
        let mut path: Vec<(usize, u32)> = Vec::new();
        loop {
            let (mut next_arc, mut on_path, mut pushed) = (self.starts.clone(), vec![false; nodes], false);
            for source in (0..nodes).rev() {
                let mut node = source;
                while self.demand[source] < 0 {
                    if self.demand[node] > 0 {
                        for (tail, arc) in path.drain(..) {
                            let flow = &mut self.flows[arc as usize / 2];
                            *flow = if arc & 1 == 0 { *flow + 1 } else { *flow - 1 };
                            on_path[tail] = false;
                        }
                        self.demand[node] -= 1;
                        self.demand[source] += 1;
                        (node, pushed) = (source, true);
                    } else if next_arc[node] < self.starts[node + 1] {
                        let arc = self.arcs[next_arc[node]];
                        match self.open(arc) {
                            Some((head, 0)) if !on_path[head] => {
                                on_path[node] = true;
                                path.push((node, arc));
                                node = head;
                            }
                            _ => next_arc[node] += 1,
                        }
                    } else if let Some((tail, _)) = path.pop() {
                        on_path[tail] = false;
                        next_arc[tail] += 1;
                        node = tail;
                    } else {
                        break;
                    }
                }
            }
            if !pushed {
                return;
            }
        }
    }
}
