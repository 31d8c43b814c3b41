//! The stages of a reversible pipeline through which each signal lives.

use std::ops::RangeInclusive;

use renesis_net::{Binding, Mapped, Rail, Signal};

#[derive(Clone, Copy)]
pub struct Life {
    /// The stage at which its logic computes it; 0 for an input.
    pub born: u32,
    pub last: u32,
    /// Whether it runs to the end for the receiver to erase, as inputs and outputs do. Any other
    /// signal is erased by its own logic, from its fanins one stage after its last.
    pub received: bool,
}

impl Life {
    /// The stages at which the circuit drives it.
    pub fn stages(self) -> RangeInclusive<u32> {
        self.born.max(1)..=self.last
    }
}

pub struct Lifetimes {
    /// For each signal, the value that it carries once relay buffers are seen through.
    origins: Vec<Rail>,
    /// None for a relay buffer, and for an input that nothing reads.
    lives: Vec<Option<Life>>,
    pub end: u32,
}

impl Lifetimes {
    /// Every gate is born as late as its readers allow: their erasure alone sets its last stage.
    pub fn of(mapped: &Mapped) -> Lifetimes {
        let (origins, depth) = see_through_buffers(mapped);
        let mut plan = Lifetimes { origins, lives: vec![None; mapped.signal_count()], end: depth };
        let newborn = Life { born: depth, last: 0, received: false };
        for &binding in &mapped.outputs {
            if let Binding::Rail(rail) = binding {
                let signal = plan.origin(rail).signal;
                plan.lives[signal.index()] = Some(Life { received: true, ..newborn });
            }
        }
        for (position, gate) in mapped.gates().iter().enumerate().rev() {
            if mapped.network(gate).is_buffer() {
                continue;
            }
            let life = plan.lives[mapped.gate_signal(position).index()].get_or_insert(newborn);
            life.last = life.last.max(life.born);
            let reader = *life;
            let last_read = if reader.received { reader.born - 1 } else { reader.last + 1 };
            plan.end = plan.end.max(last_read);
            for &fanin in &gate.fanins {
                let signal = plan.origin(fanin).signal;
                let life = plan.lives[signal.index()].get_or_insert(newborn);
                life.born = life.born.min(reader.born - 1);
                life.last = life.last.max(last_read);
            }
        }
        for life in plan.lives[..mapped.input_count()].iter_mut().flatten() {
            (life.born, life.received) = (0, true);
        }
        plan.lives.iter_mut().flatten().filter(|life| life.received).for_each(|life| life.last = plan.end);
        plan
    }

    pub fn origin(&self, rail: Rail) -> Rail {
        self.origins[rail.signal.index()] ^ !rail.positive
    }

    pub fn iter(&self) -> impl Iterator<Item = (Signal, Life)> {
        (0..).zip(&self.lives).filter_map(|(index, life)| Some((Signal(index), (*life)?)))
    }
}

/// The origin of each signal, and the levels of logic that are left, at least one.
fn see_through_buffers(mapped: &Mapped) -> (Vec<Rail>, u32) {
    let mut origins: Vec<Rail> = (0..mapped.signal_count() as u32).map(|n| Signal(n).true_rail()).collect();
    let mut depths = vec![0; mapped.input_count()];
    for gate in mapped.gates() {
        let is_buffer = mapped.network(gate).is_buffer();
        if is_buffer {
            origins[depths.len()] = origins[gate.fanins[0].signal.index()] ^ !gate.fanins[0].positive;
        }
        let deepest = gate.fanins.iter().map(|fanin| depths[fanin.signal.index()]).max().unwrap_or(0);
        depths.push(deepest + u32::from(!is_buffer));
    }
    (origins, depths.into_iter().fold(1, u32::max))
}
