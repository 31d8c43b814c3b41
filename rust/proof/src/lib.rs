//! The check of a mapped network against its source. It shares only data types, test vectors and the SAT
//! solver with the mapper, and takes no hint from it.

mod machine;
mod patterns;
mod rails;
mod sat;
mod sweep;
mod unfold;
mod window;

use std::fmt;

use rayon::prelude::*;
use renesis_net::{Binding, Clocking, Lit, Logic, Mapped, Network, Rail};

pub use self::machine::prove_machine;
pub use self::patterns::input_word;
pub use self::rails::is_sound;
use self::sat::Answer;
pub use self::sweep::ProofBudget;
use self::sweep::Sweeper;
use self::window::exhaustive_words;

/// Solver propagations: about half a minute, and more for a large design.
const BASE_BUDGET: u64 = 100_000_000;
const BUDGET_PER_NODE: u64 = 2_000;
/// The most node evaluations, of 64 vectors each, that trying every vector may take: in place of the
/// solver, and after it has failed.
const ENUMERATION_BUDGETS: [usize; 2] = [10_000_000, 2_000_000_000];
/// The search for backward paths is quadratic in the size of a shared network.
const MAX_SHARED_SWITCHES: usize = 1000;
/// Words of random vectors for what the solver left open.
const FALLBACK_WORDS: usize = 1024;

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

/// Two signals of the miter that must be equal.
struct Question {
    subject: Subject,
    left: Lit,
    right: Lit,
}

#[derive(Clone, Copy)]
enum Subject {
    Output(usize),
    Rails(usize),
}

impl ProofBudget {
    /// Every method, for as long as a final proof may take.
    pub fn all(source: &Logic) -> ProofBudget {
        let propagations = BASE_BUDGET + BUDGET_PER_NODE * source.nodes().len() as u64;
        ProofBudget { propagations, beyond_sat: true, sat_checkable: false }
    }

    /// As [`ProofBudget::all`], but it leaves open what the user's own equivalence checker could not follow.
    pub fn sat_checkable(source: &Logic) -> ProofBudget {
        ProofBudget { sat_checkable: true, ..ProofBudget::all(source) }
    }
}

/// The part of a proof that needs only the source, and so can be made while the network is still being built.
pub struct Prover<'a> {
    source: &'a Logic,
    sweeper: Sweeper,
}

impl<'a> Prover<'a> {
    pub fn new(source: &'a Logic, budget: ProofBudget) -> Prover<'a> {
        Prover { source, sweeper: Sweeper::new(source, budget) }
    }

    /// Checks that `mapped` computes the source, port by port in order; that exactly one rail of each gate
    /// conducts; and that a pipeline is balanced.
    pub fn prove(self, mapped: &Mapped) -> Result<Verification, Fault> {
        prove(self.source, mapped, self.sweeper)
    }
}

fn prove(source: &Logic, mapped: &Mapped, mut sweeper: Sweeper) -> Result<Verification, Fault> {
    assert_eq!((source.input_count(), source.outputs().len()), (mapped.input_count(), mapped.outputs.len()));
    if mapped.clocking == Clocking::Pipelined {
        check_balance(mapped)?;
    }
    let shared_sizes =
        mapped.cells().iter().filter(|cell| matches!(cell, Network::Shared(_))).map(Network::switch_count);
    if let Some(switches) = shared_sizes.max().filter(|&switches| switches > MAX_SHARED_SWITCHES) {
        return Err(Fault::TooLarge(switches));
    }
    let inputs = source.input_count();
    let size = source.nodes().len() + 8 * mapped.gates().len();
    let enumerable_in = |budget: usize| inputs <= 30 && size << inputs.saturating_sub(6) <= budget;
    let is_enumerable = enumerable_in(ENUMERATION_BUDGETS[0]);
    if is_enumerable {
        sweeper.budget.propagations = 0;
    }
    let mut questions = pose_questions(source, mapped, &mut sweeper);
    let asked = questions.len();
    if is_enumerable {
        questions.retain(|question| question.left != question.right);
        return simulate(&sweeper.miter, &questions, mapped, exhaustive_words(inputs))
            .map(|()| Verification::Proved);
    }
    let mut open = Vec::new();
    for question in questions {
        match sweeper.differ(question.left, question.right) {
            Answer::Never => {}
            Answer::Yes(vector) => return Err(question.subject.fault(mapped, &vector)),
            Answer::Locally | Answer::OutOfConflicts => open.push(question),
        }
    }
    if open.is_empty() {
        return Ok(Verification::Proved);
    }
    if sweeper.budget.beyond_sat && enumerable_in(ENUMERATION_BUDGETS[1]) {
        return simulate(&sweeper.miter, &open, mapped, exhaustive_words(inputs))
            .map(|()| Verification::Proved);
    }
    let mut random = fastrand::Rng::with_seed(1);
    let words = (0..FALLBACK_WORDS).map(|_| (0..inputs).map(|_| random.u64(..)).collect());
    simulate(&sweeper.miter, &open, mapped, words)?;
    Ok(Verification::Incomplete { open: open.len(), questions: asked, vectors: 64 * FALLBACK_WORDS })
}

/// Whether a few hundred vectors tell the two apart. A proof would find that out only at its end.
pub fn differ_at_sight(source: &Logic, mapped: &Mapped) -> bool {
    let mut random = fastrand::Rng::with_seed(1);
    let mut words = (0..8).map(|word| input_word(word, source.input_count(), &mut random));
    words.any(|inputs| source.evaluate(&inputs) != mapped.evaluate(&inputs))
}

/// The function of a network, worked out from its switches.
pub fn logic_of(mapped: &Mapped) -> Logic {
    let mut logic = Logic::new(mapped.input_count());
    let mut images: Vec<Lit> = (0..mapped.input_count()).map(|input| logic.input(input)).collect();
    for gate in mapped.gates() {
        let fanins: Vec<Lit> = gate.fanins.iter().map(|&rail| image(rail, &images)).collect();
        images.push(rails::true_rail(&mut logic, mapped.network(gate), &fanins));
    }
    mapped.outputs.iter().for_each(|&binding| logic.push_output(bound_image(binding, &images)));
    logic
}

fn image(rail: Rail, images: &[Lit]) -> Lit {
    images[rail.signal.index()] ^ !rail.positive
}

fn bound_image(binding: Binding, images: &[Lit]) -> Lit {
    match binding {
        Binding::Constant(value) => Lit::FALSE ^ value,
        Binding::Rail(rail) => image(rail, images),
    }
}

/// Rebuilds the mapped network in the sweeper's miter.
fn pose_questions(source: &Logic, mapped: &Mapped, sweeper: &mut Sweeper) -> Vec<Question> {
    let sound: Vec<bool> = mapped.cells().par_iter().map(is_sound).collect();
    let mut images: Vec<Lit> = (0..source.input_count()).map(|input| source.input(input)).collect();
    let (mut questions, mut fanins) = (Vec::new(), Vec::new());
    for (index, gate) in mapped.gates().iter().enumerate() {
        fanins.clear();
        fanins.extend(gate.fanins.iter().map(|&rail| image(rail, &images)));
        let network = mapped.network(gate);
        // A cell may rely on input values that never occur together, so it is judged where it stands.
        if !sound[gate.cell.0 as usize] {
            let left = rails::fault(&mut sweeper.miter, network, &fanins);
            questions.push(Question { subject: Subject::Rails(index), left, right: Lit::FALSE });
        }
        let root = rails::true_rail(&mut sweeper.miter, network, &fanins);
        images.push(if network.is_buffer() { root } else { sweeper.merge(root, &fanins) });
    }
    for (index, (binding, &right)) in mapped.outputs.iter().zip(source.outputs()).enumerate() {
        let left = bound_image(*binding, &images);
        questions.push(Question { subject: Subject::Output(index), left, right });
    }
    questions
}

fn simulate(
    miter: &Logic,
    questions: &[Question],
    mapped: &Mapped,
    words: impl Iterator<Item = Vec<u64>>,
) -> Result<(), Fault> {
    for inputs in words.take_while(|_| !questions.is_empty()) {
        let values = miter.simulate(&inputs);
        for question in questions {
            let wrong = question.left.value(&values) ^ question.right.value(&values);
            if wrong != 0 {
                let vector: Vec<bool> =
                    inputs.iter().map(|word| word >> wrong.trailing_zeros() & 1 == 1).collect();
                return Err(question.subject.fault(mapped, &vector));
            }
        }
    }
    Ok(())
}

impl Subject {
    fn fault(self, mapped: &Mapped, vector: &[bool]) -> Fault {
        let values = mapped
            .interface
            .inputs
            .iter()
            .zip(vector)
            .map(|(name, &bit)| format!("{name}={}", u8::from(bit)));
        let vector =
            if vector.is_empty() { "evaluated".to_owned() } else { values.collect::<Vec<_>>().join(" ") };
        match self {
            Subject::Output(index) => {
                Fault::WrongOutput { output: mapped.interface.outputs[index].clone(), vector }
            }
            Subject::Rails(index) => Fault::RailsClash { gate: index + 1, vector },
        }
    }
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
