//! The few networks of one function that no other beats in price, depth and form together.

use super::disjoint::Operator;
use super::exact::Transform;

/// Every pair of candidates of two parts is tried, so the time grows with the square of this.
const CAPACITY: usize = 4;

/// How to build a network. `picks` index the fronts of the parts.
#[derive(Clone, Copy, Debug, Default)]
pub enum Recipe {
    #[default]
    Literal,
    /// The part over the variables of `first` lies next to the common node.
    Split {
        operator: Operator,
        first: u8,
        picks: [u8; 2],
    },
    Expansion {
        var: u8,
        picks: [u8; 2],
    },
    Factored {
        from_complement: [bool; 2],
    },
    Diagram {
        order: [u8; 8],
    },
    Exact {
        entry: u16,
        transform: Transform,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Candidate {
    pub price: u32,
    /// The most switches in series to the true rail, and to the false rail.
    pub depths: [u8; 2],
    pub shared: bool,
    pub recipe: Recipe,
}

impl Candidate {
    fn dominates(&self, other: &Candidate) -> bool {
        self.price <= other.price
            && self.depths[0] <= other.depths[0]
            && self.depths[1] <= other.depths[1]
            && (!self.shared || other.shared)
    }

    fn rank(&self) -> (u32, bool, u8) {
        (self.price, self.shared, self.depths[0] + self.depths[1])
    }
}

/// Candidates within the cap, cheapest first.
#[derive(Clone, Copy, Debug)]
pub struct ParetoFront {
    slots: [Candidate; CAPACITY],
    len: u8,
    cap: u8,
}

impl ParetoFront {
    pub fn new(cap: u8) -> ParetoFront {
        ParetoFront { slots: Default::default(), len: 0, cap }
    }

    pub fn candidates(&self) -> &[Candidate] {
        &self.slots[..self.len as usize]
    }

    pub fn offer(&mut self, new: Candidate) {
        if new.depths[0].max(new.depths[1]) > self.cap
            || self.candidates().iter().any(|old| old.dominates(&new))
        {
            return;
        }
        let before = *self;
        let survivors = || before.candidates().iter().filter(|old| !new.dominates(old));
        let cheaper = survivors().take_while(|old| old.rank() <= new.rank()).count();
        self.len = 0;
        for candidate in
            survivors().take(cheaper).chain([&new]).chain(survivors().skip(cheaper)).take(CAPACITY)
        {
            self.slots[self.len as usize] = *candidate;
            self.len += 1;
        }
    }

    /// The front of the complementary function, if `complement` is set.
    pub fn complemented(mut self, complement: bool) -> ParetoFront {
        if complement {
            self.slots.iter_mut().for_each(|candidate| candidate.depths.reverse());
        }
        self
    }
}
