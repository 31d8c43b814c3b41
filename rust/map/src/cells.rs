//! A fixed library of cells, and matching functions to it. Permuting or inverting pins is free.

use renesis_net::{Clocking, Interface, Mapped, Network, Pin, Rail, Signal, Tree, Truth};
use renesis_proof::is_sound;
use rustc_hash::FxHashMap;

use crate::cost::{Objective, SWITCH};
use crate::realise::normal::low_bits;

/// Every way to wire a cell is tabled.
pub const MAX_CELL_INPUTS: usize = 6;
const BUFFER: &str = "dr_buf";

/// The only gates that a mapping may use.
#[derive(Clone, Debug)]
pub struct Cells {
    /// As [`Mapped`] keeps them, with the pins numbered in order of first use.
    cells: Vec<(String, Network)>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("cell `{}` {cause}", name.escape_debug())]
#[non_exhaustive]
pub struct CellError {
    /// The cell's place in the list.
    pub cell: usize,
    name: String,
    cause: &'static str,
}

impl Cells {
    /// A relay buffer is added if there is none.
    pub fn new(mut given: Vec<(String, Network)>) -> Result<Cells, CellError> {
        if !given.iter().any(|(_, network)| network.is_buffer()) {
            given.insert(0, (BUFFER.to_owned(), Network::buffer()));
            return Cells::new(given)
                .map_err(|error| CellError { cell: error.cell.saturating_sub(1), ..error });
        }
        let mut cells: Vec<(String, Network)> = Vec::new();
        for (cell, (name, network)) in given.into_iter().enumerate() {
            let network = as_cell(&network);
            let is_plain = name.starts_with(|letter: char| letter.is_ascii_alphabetic())
                && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
            let cause = if !is_plain {
                "needs a name of letters, digits and `_` that begins with a letter"
            } else if cells.iter().any(|(known, _)| known.eq_ignore_ascii_case(&name)) {
                "has the name of an earlier one, but for the case, which SPICE ignores"
            } else if network.input_count() > MAX_CELL_INPUTS {
                "has more than six inputs"
            } else if !is_sound(&network) {
                "does not join exactly one rail to the common node for every input"
            } else if function(&network).support() != low_bits(network.input_count()) {
                "has an input on which it does not depend"
            } else if cells.iter().any(|(_, known)| *known == network) {
                "is the same network as an earlier one"
            } else {
                cells.push((name, network));
                continue;
            };
            return Err(CellError { cell, name, cause });
        }
        Ok(Cells { cells })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn name_of(&self, network: &Network) -> Option<String> {
        self.cells.iter().find(|(_, cell)| cell == network).map(|(name, _)| name.clone())
    }
}

fn as_cell(network: &Network) -> Network {
    let inputs = network.input_count();
    let mut alone = Mapped::new(
        Interface { inputs: vec![String::new(); inputs], ..Interface::default() },
        "",
        Clocking::Unbalanced,
    );
    alone.push_gate(network, &(0..inputs as u32).map(|input| Signal(input).true_rail()).collect::<Vec<_>>());
    alone.cells()[0].clone()
}

fn function(network: &Network) -> Truth {
    let word =
        network.conducts(&(0..network.input_count()).map(|var| Truth::var(var).0[0]).collect::<Vec<_>>())[0];
    Truth([word; 4])
}

/// One way to wire a cell.
#[derive(Clone, Copy)]
struct Wiring {
    cell: usize,
    /// The variable on each input of the cell.
    pins: [Pin; MAX_CELL_INPUTS],
    /// The switches that each variable controls.
    switches: [u32; MAX_CELL_INPUTS],
}

/// The cells that an objective allows, by every function that they can compute.
pub struct Matcher {
    objective: Objective,
    cells: Vec<Network>,
    wirings: FxHashMap<Truth, Vec<Wiring>>,
    pub max_inputs: usize,
}

fn xor() -> Truth {
    Truth::var(0) ^ Truth::var(1)
}

impl Matcher {
    /// `None` if no two-input AND is allowed, from which all else can be made.
    pub fn new(library: &Cells, objective: Objective) -> Option<Matcher> {
        let is_allowed = |network: &&Network| {
            network.series_depth() <= objective.cap.into()
                && (objective.shared_networks || matches!(network, Network::Trees { .. }))
        };
        let cells: Vec<Network> =
            library.cells.iter().map(|(_, network)| network).filter(is_allowed).cloned().collect();
        let mut matcher =
            Matcher { objective, cells: Vec::new(), wirings: FxHashMap::default(), max_inputs: 2 };
        for (cell, network) in cells.iter().enumerate() {
            let pins = std::array::from_fn(|index| Pin { index: index as u16, positive: true });
            let mut wiring = Wiring { cell, pins, switches: [0; MAX_CELL_INPUTS] };
            network.for_each_switch(|pin| wiring.switches[pin.index as usize] += 1);
            matcher.max_inputs = matcher.max_inputs.max(network.input_count());
            matcher.rewire(function(network), wiring, network.input_count());
        }
        matcher.cells = cells;
        matcher.cheapest(Truth::var(0) & Truth::var(1), 0)?;
        Some(matcher)
    }

    /// Tables every wiring that differs in the first `vars` variables.
    fn rewire(&mut self, truth: Truth, wiring: Wiring, vars: usize) {
        let Some(last) = vars.checked_sub(1) else {
            let known = self.wirings.entry(truth).or_default();
            known.extend(known.iter().all(|other| other.switches != wiring.switches).then_some(wiring));
            return;
        };
        for other in 0..vars {
            let mut moved = wiring;
            moved.switches.swap(other, last);
            for pin in &mut moved.pins {
                pin.index = [(other, last), (last, other)]
                    .iter()
                    .find(|(from, _)| *from == pin.index as usize)
                    .map_or(pin.index, |&(_, to)| to as u16);
            }
            self.rewire(truth.swap(other, last), moved, last);
            moved.pins.iter_mut().filter(|pin| pin.index as usize == last).for_each(|pin| *pin = !*pin);
            self.rewire(truth.swap(other, last).flip(last), moved, last);
        }
    }

    /// The price, the wiring, and whether it computes the complement. The first `cheap` variables are inputs.
    fn cheapest(&self, function: Truth, cheap: usize) -> Option<(u32, Wiring, bool)> {
        let price = |wiring: &Wiring| {
            let each = wiring.switches.iter().enumerate();
            each.map(|(var, count)| count * if var < cheap { self.objective.input_switch } else { SWITCH })
                .sum()
        };
        let both = [false, true].into_iter().flat_map(|inverted| {
            self.wirings
                .get(&(function ^ inverted))
                .into_iter()
                .flatten()
                .map(move |wiring| (price(wiring), *wiring, inverted))
        });
        both.min_by_key(|&(price, ..)| price)
    }

    pub fn has_xor(&self) -> bool {
        self.cheapest(xor(), 0).is_some()
    }

    /// A library without an XOR makes it of three ANDs.
    pub fn price(&self, function: Truth, cheap: usize) -> Option<u32> {
        let and = |cheap| Some(self.cheapest(Truth::var(0) & Truth::var(1), cheap)?.0);
        match self.cheapest(function, cheap) {
            None if function ^ function.row(0) == xor() => {
                Some(2 * (and(cheap)? + self.objective.gate) + and(0)?)
            }
            found => found.map(|(price, ..)| price),
        }
    }

    /// The network that [`Matcher::price`] priced. [`Matcher::bind`] makes cells of it.
    pub fn network(&self, function: Truth, cheap: usize) -> Network {
        let (network, inverted) = match self.cheapest(function, cheap) {
            Some((_, wiring, inverted)) => {
                let place = |pin: Pin| {
                    if pin.positive {
                        wiring.pins[pin.index as usize]
                    } else {
                        !wiring.pins[pin.index as usize]
                    }
                };
                (self.cells[wiring.cell].map_pins(place), inverted)
            }
            None => {
                let only = |high: u16| {
                    Tree::series([0, 1].map(|index| Tree::Switch(Pin { index, positive: index == high })))
                };
                (Network::with_complement(Tree::parallel([only(0), only(1)])), function.row(0))
            }
        };
        if inverted { network.swap_rails() } else { network }
    }

    /// Turns each gate into a cell as the library has it, by swapping its rails outside it where needed.
    pub fn bind(&self, mapped: &Mapped) -> Mapped {
        let mut bound = Mapped::new(mapped.interface.clone(), &mapped.family, mapped.clocking);
        let mut images: Vec<Rail> =
            (0..mapped.input_count() as u32).map(|input| Signal(input).true_rail()).collect();
        for gate in mapped.gates() {
            let fanins: Vec<Rail> = gate.fanins.iter().map(|rail| rail.translate(&images)).collect();
            images.push(self.push(&mut bound, mapped.network(gate), &fanins));
        }
        bound.outputs =
            mapped.outputs.iter().map(|binding| binding.map(|rail| rail.translate(&images))).collect();
        bound
    }

    fn push(&self, bound: &mut Mapped, network: &Network, fanins: &[Rail]) -> Rail {
        for (form, inverted) in [(network.clone(), false), (network.clone().swap_rails(), true)] {
            if self.cells.contains(&as_cell(&form)) {
                return bound.push_gate(&form, fanins).true_rail() ^ inverted;
            }
        }
        let and = self.network(Truth::var(0) & Truth::var(1), 0);
        let [first, second] =
            [false, true].map(|which| self.push(bound, &and, &[fanins[0] ^ which, fanins[1] ^ !which]));
        self.push(bound, &and, &[!first, !second]) ^ !function(network).row(0)
    }
}
