//! A random walk among the sound networks of one function: add switches that do no harm, then drop
//! those that are no longer needed. It finds in moments what the solver takes long to, and proves nothing.

use fastrand::Rng;
use renesis_map::table_generator::{JUNCTION_NAMES, MAX_VARS, SWITCH};
use renesis_net::{Edge, Graph, Junction, Network, Pin};

use crate::{Cost, Function};

const JUNCTIONS: usize = JUNCTION_NAMES.len();
const FIRST_INNER: usize = Junction::FIRST_INNER as usize;
const RAILS: [usize; 2] = [Junction::TRUE.0 as usize, Junction::FALSE.0 as usize];
/// The most switches that one step tries to add.
const TRIES: usize = 60;
/// A step that costs one more switch is taken about once in this many.
const RELUCTANCE: u32 = 6;

/// For each junction, a set of rows.
type Rows = [u16; JUNCTIONS];

#[derive(Clone, Copy, PartialEq)]
struct Switch {
    from: usize,
    to: usize,
    pin: Pin,
    /// The rows on which it conducts.
    closed: u16,
}

impl Switch {
    fn new(from: usize, to: usize, pin: Pin) -> Switch {
        let high = [0xaaaa, 0xcccc, 0xf0f0, 0xff00][pin.index as usize];
        Switch { from, to, pin, closed: if pin.positive { high } else { !high } }
    }
}

/// Switches are sorted by `from`, and lead to a rail or a higher junction.
pub struct Walk {
    vars: usize,
    /// The rows on which each rail must conduct.
    wanted: [u16; 2],
    switches: Vec<Switch>,
    random: Rng,
}

impl Walk {
    pub fn new(function: Function, start: &Network, random: Rng) -> Walk {
        let rows = (0..16).map(|row| u16::from(function.truth().row(row)) << row).sum();
        let switches = start
            .to_graph()
            .edges
            .into_iter()
            .map(|edge| Switch::new(edge.from.index(), edge.to.index(), edge.pin));
        Walk { vars: function.vars, wanted: [rows, !rows], switches: switches.collect(), random }
    }

    /// Tries one move, and returns whether it was taken.
    pub fn step(&mut self, cheap_mask: usize, cap: usize) -> bool {
        let price = |cost: Cost| cost.price(cheap_mask, SWITCH / 4);
        let (before, old_price) = (self.switches.clone(), price(self.cost()));
        let mut allowance = 0;
        while self.random.u32(..RELUCTANCE) == 0 {
            allowance += SWITCH;
        }
        if let Some(junctions) = self.renumber() {
            self.grow(junctions);
            self.prune();
            let cost = self.cost();
            if price(cost) <= old_price + allowance && cost.depths.iter().all(|&depth| depth <= cap) {
                return true;
            }
        }
        self.switches = before;
        false
    }

    /// Draws a new topological order with one more junction in it: a bare one, or the twin of another.
    /// Returns the number of junctions, unless there is no room.
    fn renumber(&mut self) -> Option<usize> {
        let used = self.switches.iter().fold(0b111u32, |used, switch| used | 1 << switch.to);
        let spare = used.trailing_ones() as usize;
        if (used | 1 << spare) >> JUNCTIONS != 0 {
            return None;
        }
        let original = self.switches[self.random.usize(..self.switches.len())].from;
        if original >= FIRST_INNER && self.random.bool() {
            for index in 0..self.switches.len() {
                match self.switches[index] {
                    switch if switch.from == original => self.switches.push(Switch { from: spare, ..switch }),
                    switch if switch.to == original => self.switches.push(Switch { to: spare, ..switch }),
                    _ => {}
                }
            }
        }
        let mut predecessors = [0u32; JUNCTIONS];
        self.switches.iter().for_each(|switch| predecessors[switch.to] |= 1 << switch.from);
        let mut waiting = (used | 1 << spare) & !0b111;
        let (mut number, mut next): ([usize; JUNCTIONS], _) = (std::array::from_fn(|old| old), FIRST_INNER);
        while waiting != 0 {
            let old = self.random.usize(FIRST_INNER..JUNCTIONS);
            if waiting >> old & 1 == 1 && predecessors[old] & waiting == 0 {
                (number[old], next, waiting) = (next, next + 1, waiting ^ 1 << old);
            }
        }
        for switch in &mut self.switches {
            (switch.from, switch.to) = (number[switch.from], number[switch.to]);
        }
        Some(next)
    }

    /// Adds random switches that never join the common node to the wrong rail.
    fn grow(&mut self, junctions: usize) {
        let (mut live, mut dead) = (Rows::default(), Rows::default());
        (live[0], dead[RAILS[0]], dead[RAILS[1]]) = (!0, self.wanted[1], self.wanted[0]);
        self.spread(&mut live, &mut dead);
        for _ in 0..self.random.usize(..TRIES) {
            let mut ends = [(); 2].map(|()| self.random.usize(..junctions));
            ends.sort_by_key(|end| if RAILS.contains(end) { JUNCTIONS } else { *end });
            let [from, to] = ends;
            let pin = Pin { index: self.random.u16(..self.vars as u16), positive: self.random.bool() };
            let switch = Switch::new(from, to, pin);
            let shorted = switch.closed & (live[from] & dead[to] | dead[from] & live[to]);
            if shorted == 0 && from != to && !RAILS.contains(&from) && !self.switches.contains(&switch) {
                self.switches.push(switch);
                self.spread(&mut live, &mut dead);
            }
        }
        self.switches.sort_by_key(|switch| switch.from);
    }

    /// Extends the rows on which a junction is joined to the common node, and to the wrong rail.
    fn spread(&self, live: &mut Rows, dead: &mut Rows) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for switch in self.switches.iter().rev() {
                for rows in [&mut *live, &mut *dead] {
                    let crossing = (rows[switch.from] ^ rows[switch.to]) & switch.closed;
                    rows[switch.from] |= crossing;
                    rows[switch.to] |= crossing;
                    changed |= crossing != 0;
                }
            }
        }
    }

    /// Drops, in random order, every switch without which the forward paths still do.
    fn prune(&mut self) {
        let mut order: Vec<usize> = (0..self.switches.len()).collect();
        self.random.shuffle(&mut order);
        for index in order {
            let closed = std::mem::take(&mut self.switches[index].closed);
            let mut reached = Rows::default();
            reached[0] = !0;
            self.switches
                .iter()
                .for_each(|switch| reached[switch.to] |= reached[switch.from] & switch.closed);
            if RAILS.map(|rail| reached[rail]) != self.wanted {
                self.switches[index].closed = closed;
            }
        }
        self.switches.retain(|switch| switch.closed != 0);
    }

    pub fn cost(&self) -> Cost {
        let (mut switches, mut depths) = ([0; MAX_VARS], [0; JUNCTIONS]);
        for switch in &self.switches {
            switches[switch.pin.index as usize] += 1;
            depths[switch.to] = depths[switch.to].max(depths[switch.from] + 1);
        }
        Cost { switches, depths: RAILS.map(|rail| depths[rail]) }
    }

    /// The network as it stands, with no gap in the numbers of its junctions.
    pub fn network(&self) -> Network {
        let used = self.switches.iter().fold(0b111u32, |used, switch| used | 1 << switch.to);
        let junction = |old: usize| Junction((used & ((1 << old) - 1)).count_ones());
        let edges = self.switches.iter().map(|switch| Edge {
            from: junction(switch.from),
            to: junction(switch.to),
            pin: switch.pin,
        });
        Network::Shared(Graph { edges: edges.collect() })
    }
}
