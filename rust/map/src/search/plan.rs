//! How much of everything an effort level does.

use renesis_net::Logic;
use renesis_proof::ProofBudget;
use renesis_solve::bdd::Weight;

use crate::Effort;
use crate::cover::CoverParams;
use crate::ledger::Proof;

/// The gates in one region of a large design. Larger ones lose fewer cuts at their borders, and fit the
/// processor's caches worse.
pub const REGION_GATES: usize = 5000;
/// The other starts look at the whole design at once, so a design with more gates goes without them.
pub const MAX_RESTRUCTURED_GATES: usize = 100_000;
/// A start with more gates than this gets no step of annealing to prove itself.
pub const LARGEST_TRIAL: usize = 10_000;
/// Below this many gates, the fixed costs of a step of annealing outweigh its size.
pub const SMALLEST_STEP: usize = 200;

/// For a cover that only ranks one structure against another, or has to be made of a huge one.
pub const QUICK: CoverParams = CoverParams { cut_size: 8, breadth: 2, rounds: 1, window: 0 };
/// For a cover that is only there to fall back on.
pub const ROUGH: CoverParams = CoverParams { cut_size: 6, breadth: 1, ..QUICK };

#[derive(Clone, Copy)]
pub struct Plan {
    pub cover: CoverParams,
    /// A larger design is divided into regions. No cut crosses their borders, which costs most where many gates
    /// share small functions of the inputs, as in a table.
    pub whole_gates: usize,
    /// A larger pipeline is only covered, since each look at its schedule takes seconds.
    pub pipeline_gates: usize,
    /// Steps of decision-diagram work and of extraction, per gate of the source.
    pub budget: usize,
    pub sifts: &'static [Weight],
    /// A start with more gates than this percentage of the smallest is not covered: it will not catch up.
    pub covered_percent: usize,
    /// Steps of annealing for every start, and then for the best.
    trial_steps: usize,
    pub steps: usize,
    /// A small design gets more steps, until they amount to this many gates.
    spare_gates: usize,
    /// Annealing ends once its fruitless steps in a row amount to this many gates.
    pub patience: usize,
    /// The propagations, per gate of the source, for the proof of each stage of a large design.
    stage_proof: u64,
    /// How much dearer, in switches, an early step may make one part of the cover.
    pub temperature: u32,
}

impl Plan {
    pub fn new(effort: Effort) -> Plan {
        let cover = CoverParams { cut_size: 8, breadth: 3, rounds: 2, window: 0 };
        let low = Plan {
            cover,
            whole_gates: REGION_GATES,
            pipeline_gates: MAX_RESTRUCTURED_GATES,
            budget: 0,
            sifts: &[],
            covered_percent: 0,
            trial_steps: 0,
            steps: 0,
            spare_gates: 0,
            patience: 0,
            stage_proof: 1000,
            temperature: 0,
        };
        match effort {
            Effort::Low => Plan { cover: CoverParams { breadth: 4, rounds: 3, ..cover }, ..low },
            Effort::Default => Plan {
                cover: CoverParams { window: 11, ..cover },
                whole_gates: 4 * REGION_GATES,
                budget: 60,
                sifts: &[Weight::Vertices],
                covered_percent: 110,
                trial_steps: 1,
                steps: 4,
                spare_gates: 6000,
                patience: 3000,
                ..low
            },
            Effort::High => Plan {
                cover: CoverParams { breadth: 4, window: 12, ..cover },
                whole_gates: 4 * REGION_GATES,
                pipeline_gates: usize::MAX,
                budget: 1000,
                sifts: &[Weight::Vertices, Weight::Switching],
                covered_percent: 200,
                trial_steps: 6,
                steps: 40,
                spare_gates: 60_000,
                patience: 60_000,
                stage_proof: 10_000,
                temperature: 2,
            },
        }
    }

    /// Steps of annealing for the best cover.
    pub fn steps_for(&self, logic: &Logic) -> usize {
        self.steps + self.spare_gates / logic.gates().len().max(SMALLEST_STEP)
    }

    pub fn single_step(&self) -> Plan {
        Plan { steps: 1, spare_gates: 0, ..*self }
    }

    /// A large design can end too far from its source to be proved. Then only the last stage should be lost.
    pub fn proof_of_stage(&self, source: &Logic) -> Proof {
        if source.gates().len() > LARGEST_TRIAL {
            Proof::Source(self.stage_budget(source))
        } else {
            Proof::Later
        }
    }

    pub fn stage_budget(&self, source: &Logic) -> ProofBudget {
        let propagations = self.stage_proof * source.gates().len() as u64;
        ProofBudget { propagations, ..ProofBudget::sat_checkable(source) }
    }

    /// Steps of annealing for a start. A large one is judged by its first cover.
    pub fn trial_steps_for(&self, logic: &Logic) -> usize {
        if logic.gates().len() > LARGEST_TRIAL * self.trial_steps { 0 } else { self.trial_steps }
    }
}
