//! The joint law of a group of live nets, as a list of the states that can occur.

use rustc_hash::FxHashMap;

/// The probability of each value of a net: bit 0 is this cycle, and bit 1 the one before, if it is kept.
pub type Law = [f64; 4];

#[derive(Default)]
pub struct Group {
    /// How many cycles a state holds of each net: 1 or 2.
    cycles: usize,
    /// The net at each place of a state. The bits of a vacant place are 0.
    places: Vec<Option<usize>>,
    states: Vec<(u128, f64)>,
    may_repeat: bool,
}

impl Group {
    pub fn single(net: usize, law: Law, cycles: usize) -> Group {
        let states = (0..).zip(law).filter(|&(_, mass)| mass > 0.0).collect();
        Group { cycles, places: vec![Some(net)], states, may_repeat: false }
    }

    pub fn nets(&self) -> impl Iterator<Item = usize> {
        self.places.iter().flatten().copied()
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn capacity(&self) -> usize {
        u128::BITS as usize / self.cycles
    }

    fn mask(&self) -> u128 {
        (1 << self.cycles) - 1
    }

    fn shift(&self, net: usize) -> usize {
        self.cycles
            * self.places.iter().position(|&held| held == Some(net)).expect("the net is in this group")
    }

    fn admit(&mut self, net: usize) -> usize {
        match self.places.iter().position(Option::is_none) {
            Some(vacant) => self.places[vacant] = Some(net),
            None => self.places.push(Some(net)),
        }
        self.shift(net)
    }

    /// Adds `net`, a bitwise function of two members, and returns its law.
    pub fn derive(&mut self, net: usize, operands: [usize; 2], function: impl Fn(u8, u8) -> u8) -> Law {
        let ([a, b], mask) = (operands.map(|operand| self.shift(operand)), self.mask() as u8);
        let (shift, mut law) = (self.admit(net), Law::default());
        for (state, mass) in &mut self.states {
            let value = function((*state >> a) as u8, (*state >> b) as u8) & mask;
            *state |= u128::from(value) << shift;
            law[usize::from(value)] += *mass;
        }
        law
    }

    pub fn forget(&mut self, net: usize) {
        let shift = self.shift(net);
        let kept = !(self.mask() << shift);
        self.states.iter_mut().for_each(|(state, _)| *state &= kept);
        self.places[shift / self.cycles] = None;
        self.may_repeat = true;
    }

    pub fn merge_repeats(&mut self) {
        if std::mem::take(&mut self.may_repeat) {
            let mut merged = FxHashMap::with_capacity_and_hasher(self.states.len(), Default::default());
            self.states.drain(..).for_each(|(state, mass)| *merged.entry(state).or_default() += mass);
            self.states.extend(merged);
        }
    }

    /// Takes `net` out as if it were independent. Returns its law and the total variation that this discards.
    pub fn factor_out(&mut self, net: usize) -> (Law, f64) {
        let (shift, mask, mut law) = (self.shift(net), self.mask(), Law::default());
        let mut rest: FxHashMap<u128, Law> =
            FxHashMap::with_capacity_and_hasher(self.states.len(), Default::default());
        for (state, mass) in self.states.drain(..) {
            let value = (state >> shift & mask) as usize;
            law[value] += mass;
            rest.entry(state & !(mask << shift)).or_default()[value] += mass;
        }
        // Rounding in the total would otherwise be squared by every later product.
        let total: f64 = law.iter().sum();
        law = law.map(|mass| mass / total);
        let mut distance = 0.0;
        for (state, masses) in rest {
            let mass: f64 = masses.iter().sum();
            distance +=
                masses.iter().zip(law).map(|(joint, alone)| (joint - mass * alone).abs()).sum::<f64>();
            self.states.push((state, mass / total));
        }
        (self.places[shift / self.cycles], self.may_repeat) = (None, false);
        (law, distance / 2.0)
    }

    /// Joins an independent group.
    pub fn absorb(&mut self, other: &Group) {
        let moves: Vec<(usize, usize)> =
            other.nets().map(|net| (other.shift(net), self.admit(net))).collect();
        let mut product = Vec::with_capacity(self.states.len() * other.states.len());
        for &(state, mass) in &other.states {
            let moved =
                moves.iter().fold(0, |moved, &(from, to)| moved | (state >> from & self.mask()) << to);
            product.extend(self.states.iter().map(|&(own, own_mass)| (own | moved, own_mass * mass)));
        }
        self.states = product;
    }
}
