//! The check of a mapped network against its source. It shares only data types and test vectors with the mapper,
//! and takes no hint from it.
//!
//! `rebuild` turns switches into logic, and `miter` sets that beside the source. `sweep` merges the two sides from
//! the inputs up, putting each pair that `patterns` cannot tell apart to `compare`, whose methods are `window`,
//! `solver` and `diagram`.

mod budget;
mod compare;
mod diagram;
mod machine;
mod merged;
mod miter;
mod patterns;
mod rails;
mod rebuild;
mod solver;
mod sweep;
mod window;

use std::fmt;

use rayon::prelude::*;
use renesis_net::{Binding, Clocking, Lit, Logic, Mapped, Network};

pub use self::budget::ProofBudget;
pub use self::machine::prove_machine;
use self::miter::{BLOCK_WORDS, Block, Difference, Miter};
use self::patterns::input_block;
pub use self::patterns::input_word;
pub use self::rails::is_sound;
pub use self::rebuild::logic_of;
use self::rebuild::rebuild;
use self::sweep::Sweeper;
use self::window::exhaustive_word;

/// The most node evaluations, of 64 vectors each, that trying every vector may take: in place of the
/// solver, and after it has failed.
const ENUMERATION_BUDGETS: [u64; 2] = [10_000_000, 2_000_000_000];
/// About as many take as long as one propagation.
const EVALUATIONS_PER_PROPAGATION: u64 = 50;
/// The search for backward paths is quadratic in the size of a shared network.
const MAX_SHARED_SWITCHES: usize = 1000;
/// Blocks of random vectors for what the solver left open.
const FALLBACK_BLOCKS: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verification {
    Proved,
    /// The solver ran out of budget on `open` of its `questions`, one per output or doubtful gate.
    Incomplete {
        open: usize,
        questions: usize,
        vectors: usize,
    },
}

impl fmt::Display for Verification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verification::Proved => out.write_str("proved"),
            Verification::Incomplete { open, questions, vectors } => write!(
                out,
                "simulated: SAT ran out of budget on {open} of {questions} checks, which passed {vectors} random vectors"
            ),
        }
    }
}

/// How a mapped network fails. A `vector` lists the inputs as `name=value`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("output `{output}` differs from the source when {vector}")]
    WrongOutput { output: String, vector: String },
    #[error("the rails of gate {gate} (counting from 1) are not complementary when {vector}")]
    RailsClash { gate: usize, vector: String },
    #[error(
        "gate {gate} (counting from 1) reads a level other than the one before it: the pipeline is not balanced"
    )]
    Unbalanced { gate: usize },
    #[error("output `{output}` leaves the pipeline at another level than the outputs before it")]
    Misaligned { output: String },
    #[error(
        "a shared network has {0} switches, and at most {MAX_SHARED_SWITCHES} can be checked for sneak paths"
    )]
    TooLarge(usize),
    #[error("register `{register}` does not come back after exactly one cycle of the design's clock")]
    Loop { register: String },
    #[error("`{name}` becomes a level too early or too late for the system clock")]
    Untimely { name: String },
    #[error("the timing of its state does not fit the clocks of its family")]
    Timing,
}

/// Proves mapped networks against one source. It keeps what it learns, so a network that shares most of its gates
/// with an earlier one is proved only where it differs.
///
/// It runs on the current rayon pool. A verdict depends on the proofs that came before it, but not on the pool.
pub struct Prover<'a> {
    source: &'a Logic,
    budget: ProofBudget,
    miter: Miter,
    /// Made when a proof first needs it.
    sweeper: Option<Sweeper>,
}

impl<'a> Prover<'a> {
    /// `budget` is that of [`Prover::prove`].
    pub fn new(source: &'a Logic, budget: ProofBudget) -> Prover<'a> {
        Prover { source, budget, miter: Miter::new(source), sweeper: None }
    }

    /// Checks that `mapped` computes the source, port by port in order; that exactly one rail of each gate
    /// conducts; and that a pipeline is balanced.
    pub fn prove(mut self, mapped: &Mapped) -> Result<Verification, Fault> {
        self.prove_within(mapped, self.budget)
    }

    /// As [`Prover::prove`], for one of many networks. What earlier proofs showed is free, unless they were allowed
    /// methods that `budget` forbids.
    pub fn prove_within(&mut self, mapped: &Mapped, budget: ProofBudget) -> Result<Verification, Fault> {
        let ports = (self.source.input_count(), self.source.outputs().len());
        assert_eq!(ports, (mapped.input_count(), mapped.outputs.len()));
        if mapped.clocking == Clocking::Pipelined {
            check_balance(mapped)?;
        }
        let shared = mapped.cells().iter().filter(|cell| matches!(cell, Network::Shared(_)));
        if let Some(switches) =
            shared.map(Network::switch_count).max().filter(|&most| most > MAX_SHARED_SWITCHES)
        {
            return Err(Fault::TooLarge(switches));
        }
        let sound: Vec<bool> = mapped.cells().par_iter().map(is_sound).collect();
        // A cell may rely on input values that never occur together, so it is judged where it stands.
        let rebuilt = rebuild(mapped, |gate| !sound[gate.cell.0 as usize]);
        let (doubtful, clashes): (Vec<usize>, Vec<Lit>) = rebuilt.clashes.into_iter().unzip();
        let pairs = self.miter.set_mapped(&rebuilt.logic, &rebuilt.roots, &clashes);
        self.settle(&pairs, budget).map_err(|Difference { question, vector }| {
            let vector = describe(mapped, &vector);
            match doubtful.get(question) {
                Some(gate) => Fault::RailsClash { gate: gate + 1, vector },
                None => {
                    let output = mapped.interface.outputs[question - doubtful.len()].clone();
                    Fault::WrongOutput { output, vector }
                }
            }
        })
    }

    /// Whether the two signals of each pair are equal.
    fn settle(&mut self, pairs: &[[Lit; 2]], mut budget: ProofBudget) -> Result<Verification, Difference> {
        let (miter, inputs) = (&mut self.miter, self.source.input_count());
        let mut open: Vec<_> = pairs.iter().copied().enumerate().collect();
        let evaluations =
            if inputs <= 30 { (miter.nodes().len() as u64) << inputs.saturating_sub(6) } else { u64::MAX };
        let is_enumerable = evaluations <= ENUMERATION_BUDGETS[usize::from(budget.beyond_sat)];
        if evaluations > ENUMERATION_BUDGETS[0] {
            if is_enumerable {
                budget.propagations = budget.propagations.min(evaluations / EVALUATIONS_PER_PROPAGATION);
            }
            self.sweeper.get_or_insert_with(|| Sweeper::new(miter)).settle(miter, &mut open, budget)?;
        }
        if open.is_empty() {
            return Ok(Verification::Proved);
        } else if is_enumerable {
            return miter.find_difference(&open, exhaustive_blocks(inputs)).map(|()| Verification::Proved);
        }
        let mut random = fastrand::Rng::with_seed(1);
        miter.find_difference(
            &open,
            (0..FALLBACK_BLOCKS).map(|block| input_block(block, inputs, &mut random)),
        )?;
        let vectors = 64 * BLOCK_WORDS * FALLBACK_BLOCKS;
        Ok(Verification::Incomplete { open: open.len(), questions: pairs.len(), vectors })
    }
}

/// Whether a few hundred vectors tell the two apart.
pub fn differ_at_sight(source: &Logic, mapped: &Mapped) -> bool {
    let (logic, mut random) = (logic_of(mapped), fastrand::Rng::with_seed(1));
    let mut words = (0..8).map(|word| input_word(word, source.input_count(), &mut random));
    words.any(|inputs| source.evaluate(&inputs) != logic.evaluate(&inputs))
}

fn exhaustive_blocks(inputs: usize) -> impl Iterator<Item = Vec<Block>> {
    let words = (0..1usize << inputs.saturating_sub(6)).step_by(BLOCK_WORDS);
    words.map(move |first| {
        (0..inputs).map(|input| std::array::from_fn(|word| exhaustive_word(input, first + word))).collect()
    })
}

fn describe(mapped: &Mapped, vector: &[bool]) -> String {
    let values =
        mapped.interface.inputs.iter().zip(vector).map(|(name, &bit)| format!("{name}={}", u8::from(bit)));
    if vector.is_empty() { "evaluated".to_owned() } else { values.collect::<Vec<_>>().join(" ") }
}

fn check_balance(mapped: &Mapped) -> Result<(), Fault> {
    let skips =
        |gate: &renesis_net::Gate| gate.fanins.iter().any(|rail| mapped.level(rail.signal) + 1 != gate.level);
    if let Some(index) = mapped.gates().iter().position(skips) {
        return Err(Fault::Unbalanced { gate: index + 1 });
    }
    let mut end = None;
    for (index, (binding, output)) in mapped.outputs.iter().zip(&mapped.interface.outputs).enumerate() {
        if let Binding::Rail(rail) = binding
            && !mapped.is_level_output(index)
            && *end.get_or_insert(mapped.level(rail.signal)) != mapped.level(rail.signal)
        {
            return Err(Fault::Misaligned { output: output.clone() });
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
