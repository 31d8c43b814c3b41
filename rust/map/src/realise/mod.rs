//! From a function to its cheapest switch network within the series cap.
//!
//! A function is split at its top AND or XOR where it has one. What cannot be split is factored rail by
//! rail, built as a decision diagram, or expanded on one variable. Each function keeps a small front of
//! networks that trade price against the depths of the two rails, since its parent may need a shallow one.
//! Functions of three and four inputs also draw on a table of networks found offline.

pub mod compose;
mod diagram;
pub mod disjoint;
pub mod exact;
pub mod factor;
mod front;
pub mod normal;

use renesis_net::{Junction, Network, Pin, Tree, Truth};
use rustc_hash::FxHashMap;

use self::compose::{compose, decisions, literal};
use self::disjoint::{Operator, Split, split, split_by};
use self::factor::{Algebra, MAX_CUBES, Switches, factor, sum_of_products};
use self::front::{Candidate, ParetoFront, Recipe};
use self::normal::{Class, Spelling, low_bits, normalise};
use crate::cost::{Objective, SWITCH};

/// The cache starts afresh at this size. Prices are pure, so that costs time and changes no result.
const CACHE_LIMIT: usize = 1 << 19;

/// How many spellings of a function are tried before it is split.
const SPELLINGS: usize = 64;

pub struct Realiser {
    objective: Objective,
    uses_table: bool,
    fronts: FxHashMap<Class, ParetoFront>,
}

impl Realiser {
    pub fn new(objective: Objective) -> Realiser {
        Realiser::with_table(objective, objective.shared_networks)
    }

    /// The table's generator goes without it, to learn what there is to beat.
    pub fn with_table(objective: Objective, uses_table: bool) -> Realiser {
        Realiser { objective, uses_table, fronts: FxHashMap::default() }
    }

    /// The price of the switches of `function`, which depends on all of its first `vars` variables and
    /// reads the first `cheap` of them from primary inputs. `None` if no network was found within the cap.
    pub fn price(&mut self, function: Truth, vars: usize, cheap: usize) -> Option<u32> {
        let class = normalise(function, low_bits(vars), low_bits(cheap)).class;
        self.class_front(&class).candidates().first().map(|candidate| candidate.price)
    }

    /// As [`Realiser::price`], for a function that is expected to fit: it is tried under other spellings too.
    pub fn insist(&mut self, function: Truth, vars: usize, cheap: usize) -> Option<u32> {
        self.fitting_spelling(function, vars, cheap).map(|(price, _)| price)
    }

    /// The network that [`Realiser::price`] or [`Realiser::insist`] priced.
    pub fn network(&mut self, function: Truth, vars: usize, cheap: usize) -> Network {
        let (_, spelling) = self.fitting_spelling(function, vars, cheap).expect("it was priced");
        let network = self.build(spelling.truth, low_bits(vars), low_bits(cheap), 0);
        if spelling.truth == function { network } else { network.map_pins(|pin| spelling.original(pin)) }
    }

    /// The search is a heuristic and the normal form leaves ties, so a gate that is only renumbered can miss the cap
    /// that it met before. Splitting it would cost a pipeline a whole level.
    fn fitting_spelling(&mut self, function: Truth, vars: usize, cheap: usize) -> Option<(u32, Spelling)> {
        let mut spellings = Spelling::all(function, vars, cheap).take(SPELLINGS);
        spellings.find_map(|spelling| Some((self.price(spelling.truth, vars, cheap)?, spelling)))
    }

    fn front(&mut self, function: Truth, support: u8, cheap_mask: u8) -> ParetoFront {
        let normal = normalise(function, support, cheap_mask);
        self.class_front(&normal.class).complemented(normal.complemented)
    }

    fn class_front(&mut self, class: &Class) -> ParetoFront {
        if let Some(front) = self.fronts.get(class) {
            return *front;
        }
        let front = self.search(class);
        if self.fronts.len() >= CACHE_LIMIT {
            self.fronts.clear();
        }
        self.fronts.insert(*class, front);
        front
    }

    fn search(&mut self, class: &Class) -> ParetoFront {
        let mut front = ParetoFront::new(self.objective.cap);
        let support = low_bits(class.vars as usize);
        if class.vars == 1 {
            let price = 2 * self.switch_prices(class)[0];
            front.offer(Candidate { price, depths: [1, 1], shared: false, recipe: Recipe::Literal });
            return front;
        }
        match split(class.truth, support, 0) {
            Some(top) if top.operator == Operator::Xor => self.offer_parities(class, &mut front),
            Some(top) => self.offer_split(class, &top, &mut front),
            None if self.objective.shared_networks => {
                self.offer_expansion(class, &mut front);
                self.offer_diagram(class, &mut front);
                self.offer_factored(class, class.vars as usize, &mut front);
            }
            None => self.offer_factored(class, MAX_CUBES, &mut front),
        }
        if self.uses_table {
            exact::offer(class, &self.switch_prices(class), &mut front);
        }
        front
    }

    fn switch_prices(&self, class: &Class) -> [u32; 8] {
        std::array::from_fn(
            |var| if var < class.cheap as usize { self.objective.input_switch } else { SWITCH },
        )
    }

    /// A shared parity is best built by adding one term at a time, and a pair of trees by halves.
    fn offer_parities(&mut self, class: &Class, front: &mut ParetoFront) {
        let support = low_bits(class.vars as usize);
        let mut seen = 0;
        while seen != support {
            let seed = (support & !seen).trailing_zeros();
            let term = split_by(Operator::Xor, class.truth, support, 1 << seed).expect("the top is an XOR");
            self.offer_split(class, &term, front);
            let is_half = seen != 0 && !self.objective.shared_networks;
            seen |= term.supports[0];
            if let Some(half) = is_half.then(|| split_by(Operator::Xor, class.truth, support, seen)).flatten()
            {
                self.offer_split(class, &half, front);
            }
        }
    }

    fn offer_split(&mut self, class: &Class, split: &Split, front: &mut ParetoFront) {
        let parts =
            [0, 1].map(|side| self.front(split.parts[side], split.supports[side], class.cheap_mask()));
        for (near, far) in [(0, 1), (1, 0)] {
            for (first_pick, first) in parts[near].candidates().iter().enumerate() {
                for (second_pick, second) in parts[far].candidates().iter().enumerate() {
                    let picks = [first_pick as u8, second_pick as u8];
                    let recipe =
                        Recipe::Split { operator: split.operator, first: split.supports[near], picks };
                    let ([first_true, first_false], [second_true, second_false]) =
                        (first.depths, second.depths);
                    let (mut price, mut shared) = (first.price + second.price, first.shared || second.shared);
                    // An AND has its parts in series on the true rail, and side by side on the false one.
                    let mut depths = [first_true + second_true, first_false.max(second_false)];
                    // An XOR needs the far part twice, once for each value of the near one; two trees need both twice.
                    if split.operator == Operator::Xor {
                        shared = self.objective.shared_networks;
                        price += second.price + if shared { 0 } else { first.price };
                        depths = [
                            (first_true + second_false).max(first_false + second_true),
                            (first_true + second_true).max(first_false + second_false),
                        ];
                    } else if first.shared && second.shared {
                        depths[1] = first_false.max(first_true + second_false);
                    }
                    if split.operator == Operator::Nand {
                        depths.reverse();
                    }
                    front.offer(Candidate { price, depths, shared, recipe });
                }
            }
        }
    }

    /// Shannon expansion, where the cofactors have so little in common that sharing them would not pay.
    fn offer_expansion(&mut self, class: &Class, front: &mut ParetoFront) {
        let overlap = |&var: &usize| {
            let [low, high] = class.truth.cofactors(var);
            low.support().count_ones() + high.support().count_ones()
        };
        let var = (0..class.vars as usize).rev().min_by_key(overlap).expect("a function has variables");
        if class.vars < 4 || overlap(&var) > u32::from(class.vars) + 2 {
            return;
        }
        let [low, high] =
            class.truth.cofactors(var).map(|part| self.front(part, part.support(), class.cheap_mask()));
        for (low_pick, low) in low.candidates().iter().enumerate() {
            for (high_pick, high) in high.candidates().iter().enumerate() {
                front.offer(Candidate {
                    price: 2 * self.switch_prices(class)[var] + low.price + high.price,
                    depths: [0, 1].map(|rail| 1 + low.depths[rail].max(high.depths[rail])),
                    shared: true,
                    recipe: Recipe::Expansion { var: var as u8, picks: [low_pick as u8, high_pick as u8] },
                });
            }
        }
    }

    fn offer_diagram(&mut self, class: &Class, front: &mut ParetoFront) {
        let limit = front.candidates().first().map_or(u32::MAX, |best| best.price);
        if let Some(order) = diagram::best_order(class, &self.switch_prices(class), self.objective.cap, limit)
        {
            let recipe = Recipe::Diagram { order: order.vars };
            front.offer(Candidate { price: order.price, depths: order.depths, shared: true, recipe });
        }
    }

    /// Each rail takes its own factored form, or the complement of the other rail's.
    fn offer_factored(&mut self, class: &Class, max_cubes: usize, front: &mut ParetoFront) {
        let mut sizes = Sizes(self.switch_prices(class));
        let forms = [false, true].map(|complement| factored(class, complement, max_cubes, &mut sizes));
        for sources in [[0, 1], [0, 0], [1, 1], [1, 0]] {
            if let [Some(pos), Some(neg)] = sources.map(|source| forms[source]) {
                front.offer(Candidate {
                    price: pos.price + neg.price,
                    depths: [pos.depths[sources[0]], neg.depths[1 - sources[1]]],
                    shared: false,
                    recipe: Recipe::Factored { from_complement: sources.map(|source| source == 1) },
                });
            }
        }
    }

    fn build(&mut self, function: Truth, support: u8, cheap_mask: u8, pick: u8) -> Network {
        let normal = normalise(function, support, cheap_mask);
        let network = self.build_class(&normal.class, pick).map_pins(|pin| {
            let place = normal.pins[pin.index as usize];
            if pin.positive { place } else { !place }
        });
        if normal.complemented { network.swap_rails() } else { network }
    }

    fn build_class(&mut self, class: &Class, pick: u8) -> Network {
        const C: u32 = Junction::COMMON.0;
        const T: u32 = Junction::TRUE.0;
        const F: u32 = Junction::FALSE.0;
        let candidate = self.class_front(class).candidates()[pick as usize];
        let switch = |index, positive| Tree::Switch(Pin { index, positive });
        let mut part =
            |function: Truth, pick| self.build(function, function.support(), class.cheap_mask(), pick);
        let (outer, blocks) = match candidate.recipe {
            Recipe::Literal => return literal(Pin { index: 0, positive: class.truth.row(1) }),
            Recipe::Diagram { order } => return Network::Shared(diagram::build(class, &order)),
            Recipe::Exact { entry, transform } => return exact::build(entry, transform),
            Recipe::Factored { from_complement } => {
                let [pos, neg] = [0, 1].map(|rail| {
                    let tree = factored(class, from_complement[rail], MAX_CUBES, &mut Switches)
                        .expect("it was priced");
                    if from_complement[rail] == (rail == 1) { tree } else { tree.complement() }
                });
                return Network::Trees { pos, neg };
            }
            Recipe::Expansion { var, picks } => {
                let [low, high] = class.truth.cofactors(var as usize);
                let select = literal(Pin { index: var.into(), positive: true });
                let blocks = vec![select, part(low, picks[0]), part(high, picks[1])];
                (decisions(&[(C, 0, 3, 4), (3, 2, T, F), (4, 1, T, F)]), blocks)
            }
            Recipe::Split { operator, first, picks } => {
                let parts = replay(class, operator, first);
                let blocks = vec![part(parts[0], picks[0]), part(parts[1], picks[1])];
                let both = |first, second| Tree::series([switch(0, first), switch(1, second)]);
                let outer = match operator {
                    Operator::Xor if candidate.shared => {
                        decisions(&[(C, 0, 3, 4), (3, 1, F, T), (4, 1, T, F)])
                    }
                    Operator::Xor => Network::Trees {
                        pos: Tree::parallel([both(true, false), both(false, true)]),
                        neg: Tree::parallel([both(true, true), both(false, false)]),
                    },
                    _ if blocks.iter().all(|block| matches!(block, Network::Shared(_))) => {
                        decisions(&[(C, 0, 3, F), (3, 1, T, F)])
                    }
                    _ => Network::with_complement(both(true, true)),
                };
                (if operator == Operator::Nand { outer.swap_rails() } else { outer }, blocks)
            }
        };
        compose(&outer, &blocks).expect("every template pairs its switches")
    }
}

/// The parts of a split again, in the order and polarity in which they were priced.
fn replay(class: &Class, operator: Operator, first: u8) -> [Truth; 2] {
    split_by(operator, class.truth, low_bits(class.vars as usize), first).expect("it was priced").parts
}

fn factored<A: Algebra>(
    class: &Class,
    complement: bool,
    max_cubes: usize,
    algebra: &mut A,
) -> Option<A::Term> {
    let function = class.truth ^ complement;
    let (cubes, _) = sum_of_products(function, function, class.vars as usize, max_cubes)?;
    Some(factor(&cubes, class.cheap_mask(), algebra))
}

/// Measures a factored form without building it, given the price of each variable's switch.
struct Sizes([u32; 8]);

#[derive(Clone, Copy)]
struct Size {
    price: u32,
    /// The series depth of the tree, and of its complement.
    depths: [u8; 2],
}

impl Algebra for Sizes {
    type Term = Size;

    fn literal(&mut self, pin: Pin) -> Size {
        Size { price: self.0[pin.index as usize], depths: [1, 1] }
    }

    fn and(&mut self, left: Size, right: Size) -> Size {
        let depths = [left.depths[0].saturating_add(right.depths[0]), left.depths[1].max(right.depths[1])];
        Size { price: left.price + right.price, depths }
    }

    fn or(&mut self, left: Size, right: Size) -> Size {
        let depths = [left.depths[0].max(right.depths[0]), left.depths[1].saturating_add(right.depths[1])];
        Size { price: left.price + right.price, depths }
    }
}

#[cfg(test)]
mod tests;
