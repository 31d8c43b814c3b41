//! Exact synthesis: the networks of one function as a SAT problem.

use renesis_net::{Edge, Graph, Junction, Network, Pin};
use renesis_solve::sat::{Literal, Solver, Verdict};

use crate::Function;

/// The networks of one function that have a given number of inner junctions, and at most a given number of switches.
///
/// Places are in topological order: the common node, the inner junctions, the true rail, the false rail.
/// A number is unary: its literal `n` is forced when the number exceeds `n`.
pub struct Problem {
    solver: Solver<'static>,
    inner: usize,
    switches: Vec<(Edge, Literal)>,
}

/// Two places that switches may join, and the choice of each pin between them.
struct Link {
    from: usize,
    to: usize,
    pins: Vec<(Pin, Literal)>,
    used: Literal,
}

impl Problem {
    pub fn new(function: Function, inner: usize, most: usize) -> Problem {
        let mut problem = Problem { solver: Solver::new(0), inner, switches: Vec::new() };
        let links = problem.links(function.vars);
        problem.order_junctions(&links);
        for row in 0..1 << function.vars {
            problem.conduct(&links, row, function.rows >> row & 1 == 1);
        }
        problem.count_switches(function.vars, most);
        problem
    }

    fn fresh(&mut self, count: usize) -> Vec<Literal> {
        (0..count).map(|_| self.solver.new_variable()).collect()
    }

    fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.solver.add_clause(&clause.into_iter().collect::<Vec<_>>());
    }

    fn any(&mut self, lits: Vec<Literal>) -> Literal {
        let any = self.fresh(1)[0];
        lits.iter().for_each(|&lit| self.add([!lit, any]));
        self.add(lits.into_iter().chain([!any]));
        any
    }

    fn links(&mut self, vars: usize) -> Vec<Link> {
        let inner = self.inner;
        let junction = |place: usize| match place {
            0 => Junction::COMMON,
            _ if place <= inner => Junction(Junction::FIRST_INNER + place as u32 - 1),
            _ => [Junction::TRUE, Junction::FALSE][place - inner - 1],
        };
        let mut links = Vec::new();
        for (from, to) in (0..=inner).flat_map(|from| (from + 1..inner + 3).map(move |to| (from, to))) {
            let all_pins =
                (0..vars as u16).flat_map(|index| [true, false].map(|positive| Pin { index, positive }));
            let chosen = self.fresh(2 * vars);
            let pins: Vec<(Pin, Literal)> = all_pins.zip(chosen.iter().copied()).collect();
            let edge = |pin| Edge { from: junction(from), to: junction(to), pin };
            self.switches.extend(pins.iter().map(|&(pin, lit)| (edge(pin), lit)));
            links.push(Link { from, to, pins, used: self.any(chosen) });
        }
        links
    }

    /// Every junction lies on a path, and they come in the order of their last predecessors, as a queue sorts them.
    fn order_junctions(&mut self, links: &[Link]) {
        for place in 1..=self.inner {
            self.add(links.iter().filter(|link| link.to == place).map(|link| link.used));
            self.add(links.iter().filter(|link| link.from == place).map(|link| link.used));
        }
        let inner = self.inner;
        for link in links.iter().filter(|link| link.to < inner) {
            let later = links.iter().filter(|next| next.to == link.to + 1 && next.from >= link.from);
            self.add(later.map(|next| next.used).chain([!link.used]));
        }
    }

    /// On this row no closed switch leaves the live places, and a forward path reaches the right rail.
    fn conduct(&mut self, links: &[Link], row: usize, value: bool) {
        let places = self.inner + 3;
        let (right, wrong) = if value { (places - 2, places - 1) } else { (places - 1, places - 2) };
        let (live, reached) = (self.fresh(places), self.fresh(places));
        let mut arrivals = vec![Vec::new(); places];
        for link in links {
            let pins = link.pins.iter().filter(|(pin, _)| (row >> pin.index & 1 == 1) == pin.positive);
            let closed = self.any(pins.map(|&(_, lit)| lit).collect());
            self.add([!closed, !live[link.from], live[link.to]]);
            self.add([!closed, live[link.from], !live[link.to]]);
            if link.to != wrong {
                let arrival = self.fresh(1)[0];
                self.add([!arrival, closed]);
                self.add([!arrival, reached[link.from]]);
                self.add([arrival, !closed, !reached[link.from]]);
                self.add([!arrival, reached[link.to]]);
                arrivals[link.to].push(arrival);
            }
        }
        for (place, arrivals) in arrivals.into_iter().enumerate() {
            self.add([!reached[place], live[place]]);
            self.add(if place == 0 { vec![reached[0]] } else { [arrivals, vec![!reached[place]]].concat() });
        }
        self.add([reached[right]]);
        self.add([!live[wrong]]);
    }

    /// A totaliser, which forbids a sum above `most`.
    fn sum(&mut self, terms: &[Vec<Literal>], most: usize) -> Vec<Literal> {
        if let [only] = terms {
            return only.clone();
        }
        let (left, right) = terms.split_at(terms.len() / 2);
        let (left, right) = (self.sum(left, most), self.sum(right, most));
        let sum = self.fresh(most.min(left.len() + right.len()));
        for (first, second) in
            (0..=left.len()).flat_map(|first| (0..=right.len()).map(move |second| (first, second)))
        {
            if (1..=most + 1).contains(&(first + second)) {
                let below = |number: &[Literal], count: usize| count.checked_sub(1).map(|last| !number[last]);
                let clause =
                    [below(&left, first), below(&right, second), sum.get(first + second - 1).copied()];
                self.add(clause.into_iter().flatten());
            }
        }
        sum
    }

    /// Either change of an input can connect a rail, so each pin occurs at least once.
    fn count_switches(&mut self, vars: usize, most: usize) {
        let spare = most - 2 * vars;
        let mut repeats = Vec::new();
        for pin in (0..vars as u16).flat_map(|index| [true, false].map(|positive| Pin { index, positive })) {
            let uses = self.switches.iter().filter(|(edge, _)| edge.pin == pin);
            let uses: Vec<Vec<Literal>> = uses.map(|&(_, lit)| vec![lit]).collect();
            self.add(uses.concat());
            repeats.push(self.sum(&uses, spare + 1).split_off(1));
        }
        self.sum(&repeats, spare);
    }

    pub fn solve(mut self, conflicts: u64) -> Answer {
        self.solver.allow(conflicts);
        let result = self.solver.solve(&[]);
        if result == Verdict::Satisfiable {
            let chosen = self.switches.iter().filter(|&&(_, lit)| self.solver.value(lit));
            Answer::Found(Network::Shared(Graph { edges: chosen.map(|&(edge, _)| edge).collect() }))
        } else if result == Verdict::Unsatisfiable {
            Answer::Impossible
        } else {
            Answer::OutOfConflicts
        }
    }
}

pub enum Answer {
    Found(Network),
    Impossible,
    OutOfConflicts,
}
