//! Writes `src/realise/exact_table.txt` to standard output.
//!
//! `cargo run --release -p renesis-map --example exact_networks [CONFLICTS [WALKS]] > table.txt`
//!
//! A network is an acyclic graph of switches from the common node to both rails. On every input a forward
//! path reaches the right rail, and no path in any direction reaches the other. For each class of functions,
//! random walks collect networks that trade the switches of each variable against the depths of the rails.
//! A SAT solver then finds one with fewer switches, or proves that there is none, or runs out of conflicts.
//! The same arguments give the same bytes.

mod solve;
mod walk;

use std::collections::BTreeSet;

use renesis_map::table_generator::{
    JUNCTION_NAMES, MAX_VARS, Objective, Realiser, SWITCH, for_each_transform, representative,
};
use renesis_net::{Edge, Network, Pin, Truth};

use crate::solve::{Answer, Problem};
use crate::walk::Walk;

/// The limit on one question. The minima of up to three inputs are proved without it.
const DEFAULT_CONFLICTS: u64 = 50_000;
/// Larger networks are seldom proved minimal, so they get a hundredth of the conflicts.
const PROVABLE_SWITCHES: usize = 10;
const DEFAULT_WALKS: u64 = 60;
const STEPS_PER_WALK: usize = 2_000;
/// Prices of a switch on a primary input: nearly free, the default, and dearer than any other.
const INPUT_PRICES: [u32; 3] = [1, SWITCH / 4, 4 * SWITCH];
const MAX_DEPTH: usize = 8;

#[derive(Clone, Copy)]
struct Function {
    vars: usize,
    rows: u16,
}

impl Function {
    fn truth(self) -> Truth {
        Truth::from_fn(self.vars, |row| self.rows >> row & 1 == 1)
    }

    /// A lower bound on the paths of any network: a set of rows of which no two can share a path.
    fn least_paths(self) -> usize {
        let rows = 0..1usize << self.vars;
        let can_share = |first: usize, second: usize| {
            let mut between = rows.clone().filter(|row| (row ^ first) & !(first ^ second) == 0);
            between.all(|row| (self.rows >> row ^ self.rows >> first) & 1 == 0)
        };
        let mut loneliest_first: Vec<usize> = rows.clone().collect();
        loneliest_first.sort_by_key(|&row| rows.clone().filter(|&other| can_share(row, other)).count());
        let mut apart = Vec::new();
        for row in loneliest_first {
            if !apart.iter().any(|&other| can_share(row, other)) {
                apart.push(row);
            }
        }
        apart.len()
    }
}

/// All that the realiser weighs of a network.
#[derive(Clone, Copy, PartialEq)]
struct Cost {
    switches: [usize; MAX_VARS],
    depths: [usize; 2],
}

impl Cost {
    fn total(&self) -> usize {
        self.switches.iter().sum()
    }

    fn covers(&self, other: &Cost) -> bool {
        let measures = |cost: &Cost| cost.switches.into_iter().chain(cost.depths);
        measures(self).zip(measures(other)).all(|(ours, theirs)| ours <= theirs)
    }

    fn price(&self, cheap_mask: usize, input_price: u32) -> u32 {
        let each = |var: usize| if cheap_mask >> var & 1 == 1 { input_price } else { SWITCH };
        (0..MAX_VARS).map(|var| self.switches[var] as u32 * each(var)).sum()
    }
}

/// The costs of a network under every symmetry of its function.
fn costs(function: Function, network: &Network) -> Vec<Cost> {
    let mut costs = Vec::new();
    for_each_transform(function.rows, function.vars, |transform, rows| {
        if rows == function.rows {
            let mut cost = Cost { switches: [0; MAX_VARS], depths: network.rail_depths() };
            network.for_each_switch(|pin| cost.switches[transform.order[pin.index as usize] as usize] += 1);
            cost.depths.rotate_left(transform.complemented.into());
            if !costs.contains(&cost) {
                costs.push(cost);
            }
        }
    });
    costs
}

/// What the realiser reaches without the table, over all caps and choices of primary inputs.
fn heuristic_networks(function: Function, realisers: &mut [Realiser]) -> Vec<Network> {
    let mut networks = Vec::new();
    for cheap_mask in 0..1u16 << function.vars {
        let mut order: Vec<u16> = (0..function.vars as u16).collect();
        order.sort_by_key(|var| cheap_mask >> var & 1 == 0);
        let old_row =
            |row: usize| (0..function.vars).map(|var| (row >> var & 1) << order[var]).sum::<usize>();
        let truth = Truth::from_fn(function.vars, |row| function.rows >> old_row(row) & 1 == 1);
        let cheap = cheap_mask.count_ones() as usize;
        for realiser in &mut *realisers {
            if realiser.price(truth, function.vars, cheap).is_some() {
                let network = realiser.network(truth, function.vars, cheap);
                let network = network.map_pins(|pin| Pin { index: order[pin.index as usize], ..pin });
                if !networks.contains(&network) {
                    networks.push(network);
                }
            }
        }
    }
    networks
}

/// The state of the search for one class.
struct Search {
    function: Function,
    /// The networks of the realiser, then the found ones.
    networks: Vec<Network>,
    heuristic_count: usize,
    /// The unbeaten costs, each with the index of the first network that had it.
    front: Vec<(Cost, usize)>,
}

impl Search {
    fn new(function: Function, realisers: &mut [Realiser]) -> Search {
        let mut search = Search { function, networks: Vec::new(), heuristic_count: 0, front: Vec::new() };
        heuristic_networks(function, realisers).into_iter().for_each(|network| search.record(network));
        search.heuristic_count = search.networks.len();
        search
    }

    fn is_new(&self, cost: &Cost) -> bool {
        !self.front.iter().any(|(known, _)| known.covers(cost))
    }

    fn record(&mut self, network: Network) {
        for cost in costs(self.function, &network) {
            if self.is_new(&cost) {
                self.front.retain(|(known, _)| !cost.covers(known));
                self.front.push((cost, self.networks.len()));
            }
        }
        self.networks.push(network);
    }

    fn fewest(&self) -> usize {
        self.front
            .iter()
            .map(|(cost, _)| cost.total())
            .min()
            .expect("the realiser builds every small function")
    }

    /// Each walk has its own prices and cap. Half of them start afresh, and half from an unbeaten network.
    fn wander(&mut self, walks: u64) {
        let mut random = fastrand::Rng::with_seed(self.function.rows.into());
        for _ in 0..walks {
            let unbeaten = self.front[random.usize(..self.front.len())].1;
            let start = if random.bool() { unbeaten } else { random.usize(..self.heuristic_count) };
            let cheap_mask = if random.bool() { 0 } else { random.usize(..1 << self.function.vars) };
            let cap = random.usize(4..=6).max(self.networks[start].series_depth());
            if self.networks[start].to_graph().junction_count() > JUNCTION_NAMES.len() {
                continue;
            }
            let mut walk = Walk::new(self.function, &self.networks[start], random.fork());
            for _ in 0..STEPS_PER_WALK {
                if walk.step(cheap_mask, cap) && self.is_new(&walk.cost()) {
                    self.record(walk.network());
                }
            }
        }
    }

    /// Lowers the fewest switches with `inner` junctions as far as it goes. Returns whether that is proved.
    fn exhaust(&mut self, inner: usize, conflicts: u64) -> bool {
        // Either change of an input can connect a rail, so each takes two switches.
        while self.fewest() > 2 * self.function.vars {
            match Problem::new(self.function, inner, self.fewest() - 1).solve(conflicts) {
                Answer::Found(network) => self.record(network),
                Answer::Impossible => break,
                Answer::OutOfConflicts => return false,
            }
        }
        true
    }

    /// Returns whether the fewest switches are proved to be the minimum.
    fn minimise(&mut self, conflicts: u64) -> bool {
        // A switch leaves every junction but the rails, and each further one at most doubles the paths.
        let forks = self.function.least_paths().next_power_of_two().ilog2() as usize;
        let mut inner = 0;
        while inner + 1 + forks < self.fewest() {
            if inner + 3 > JUNCTION_NAMES.len() || !self.exhaust(inner, conflicts) {
                return false;
            }
            inner += 1;
        }
        true
    }

    /// The found networks that are the cheapest for some prices and depth limits. The heuristics win ties.
    fn useful(&self) -> Vec<&Network> {
        let mut winners = BTreeSet::new();
        for limits in (1..=MAX_DEPTH).flat_map(|pos| (1..=MAX_DEPTH).map(move |neg| [pos, neg])) {
            let fitting = self
                .front
                .iter()
                .filter(|(cost, _)| cost.depths[0] <= limits[0] && cost.depths[1] <= limits[1]);
            for cheap_mask in 0..1 << self.function.vars {
                for input_price in INPUT_PRICES {
                    let offers =
                        fitting.clone().map(|(cost, index)| (cost.price(cheap_mask, input_price), *index));
                    winners.extend(offers.min().map(|(_, index)| index));
                }
            }
        }
        winners.range(self.heuristic_count..).map(|&index| &self.networks[index]).collect()
    }
}

fn spell(edge: &Edge) -> String {
    let letter = if edge.pin.positive { b'a' } else { b'A' } + edge.pin.index as u8;
    [JUNCTION_NAMES[edge.from.index()], JUNCTION_NAMES[edge.to.index()], letter]
        .map(char::from)
        .iter()
        .collect()
}

fn main() -> Result<(), String> {
    let argument = |position, default: u64| match std::env::args().nth(position) {
        Some(text) => text.parse().map_err(|_| format!("`{text}` is not a whole number")),
        None => Ok(default),
    };
    let (conflicts, walks) = (argument(1, DEFAULT_CONFLICTS)?, argument(2, DEFAULT_WALKS)?);
    let objectives = (2..=MAX_DEPTH as u8).flat_map(|cap| {
        INPUT_PRICES.map(|input_switch| Objective {
            input_switch,
            gate: 0,
            cap,
            shared_networks: true,
            pipelined: false,
        })
    });
    let mut realisers: Vec<Realiser> =
        objectives.map(|objective| Realiser::with_table(objective, false)).collect();
    let mut searches: Vec<Search> = (2..=MAX_VARS)
        .flat_map(|vars| {
            (0..1 << ((1 << vars) - 1)).map(move |rows: u32| Function { vars, rows: rows as u16 })
        })
        .filter(|function| function.truth().support().count_ones() as usize == function.vars)
        .filter(|function| representative(function.rows, function.vars) == function.rows)
        .map(|function| Search::new(function, &mut realisers))
        .collect();
    searches.sort_by_key(|search| (search.function.vars, search.fewest()));
    println!(
        "# Written by examples/exact_networks with a limit of {conflicts} conflicts and {walks} walks a class."
    );
    println!(
        "# A network is its inputs, its truth table and its switches. `C1a` joins the common node to junction 1"
    );
    println!("# when the first input is 1, and `1FB` joins that to the false rail when the second is 0.");
    for mut search in searches {
        let (Function { vars, rows }, before) = (search.function, search.fewest());
        search.wander(walks);
        let proved = search.minimise(match search.fewest() {
            _ if vars < MAX_VARS => u64::MAX,
            ..=PROVABLE_SWITCHES => conflicts,
            _ => conflicts / 100,
        });
        let status = if proved { "proved minimum" } else { "best found" };
        println!("# {vars} {rows:04x}: heuristic {before}, {status} {}", search.fewest());
        for network in search.useful() {
            let switches: Vec<String> = network.to_graph().edges.iter().map(spell).collect();
            println!("{vars} {rows:04x} {}", switches.join(" "));
        }
    }
    Ok(())
}
