//! Sorts the registers of a netlist into those that can be built and those that must stay.

use std::collections::BTreeMap;

use renesis_net::{Design, Lit, Storage, SystemClock};

use crate::elaborate::Circuit;

/// A design, with what its source says of the registers.
pub struct Sequential {
    pub design: Design,
    kinds: Vec<Kind>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Latch,
    /// `clock` is `None` for the implicit one of the format.
    FlipFlop {
        clock: Option<Lit>,
        is_asynchronous: bool,
    },
}

impl Sequential {
    pub(crate) fn new(Circuit { design, clocks, asynchronous, .. }: Circuit) -> Sequential {
        let kinds = clocks.into_iter().zip(asynchronous).map(|(clock, is_asynchronous)| match clock {
            Some(clock) if clock.level => Kind::Latch,
            _ => Kind::FlipFlop { clock: clock.map(|clock| clock.signal), is_asynchronous },
        });
        Sequential { kinds: kinds.collect(), design }
    }

    /// The flip-flops of the largest domain can move, if its clock is an input. Also returns why each other register stays.
    pub fn storage(&self, has_synchronous_resets: bool) -> (Storage, Vec<&'static str>) {
        let ports = self.design.logic.input_count() - self.design.registers.len();
        let port = |clock: Lit| clock.node().checked_sub(1).filter(|&input| input < ports);
        let mut sizes = BTreeMap::new();
        for &kind in &self.kinds {
            if let Kind::FlipFlop { clock, is_asynchronous } = kind
                && clock.is_none_or(|clock| port(clock).is_some())
            {
                *sizes.entry(clock).or_insert(0) += usize::from(has_synchronous_resets || !is_asynchronous);
            }
        }
        let domain = sizes.into_iter().rev().max_by_key(|&(_, size)| size).map(|(clock, _)| clock);
        let reason = |(index, kind): (usize, &Kind)| match *kind {
            Kind::Latch => Some((index, "a latch")),
            Kind::FlipFlop { clock, .. } if Some(clock) != domain => Some((index, OTHER_CLOCK)),
            Kind::FlipFlop { is_asynchronous: true, .. } if !has_synchronous_resets => {
                Some((index, ASYNCHRONOUS))
            }
            Kind::FlipFlop { .. } => None,
        };
        let (staying, reasons) = self.kinds.iter().enumerate().filter_map(reason).unzip();
        let clock = domain
            .flatten()
            .and_then(|clock| Some(SystemClock { input: port(clock)?, is_rising: !clock.is_complemented() }));
        (Storage { clock, staying, ..Storage::default() }, reasons)
    }
}

pub const ASYNCHRONOUS: &str = "an asynchronous reset";
pub const OTHER_CLOCK: &str = "another clock";
