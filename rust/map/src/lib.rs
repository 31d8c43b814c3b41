//! Energy-driven mapping of a design to dual-rail gates, with its clocking and its bill.
//!
//! | type | what it is |
//! |---|---|
//! | `Block` | one gate before it has switches: its leaves, its function and its price |
//! | `Cover` | a network of blocks, which is what the search and the passes edit |
//! | `NodeId` | a node of a cover |
//! | `Realiser` | finds the cheapest switch network of a function |
//! | `Cost` | what is minimised: it prices switches for the search, and whole networks for the ledger |
//! | `Pricer` | a realiser and a cost together, lent to one thread |
//! | `IncrementalCost` | a cover with its exact cost, kept up to date as blocks are replaced |
//! | `Search` | covers several structures of the logic, and anneals the best |
//! | `Ledger` | builds, clocks, bills and proves each candidate, and keeps the best |

mod absorb;
mod baseline;
mod cell_file;
mod cells;
mod certify;
mod clock;
mod cost;
mod cover;
mod deadline;
mod ledger;
mod parts;
mod passes;
mod realise;
mod restructure;
mod search;
mod state;
mod structures;
mod uncapped;
mod window;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use renesis_net::{Clocking, Design, Drive, Interface, Logic, Machine, Mapped, StateMode, Storage};
pub use renesis_proof::{Fault, Verification};
use renesis_proof::{ProofBudget, Prover, prove_machine};
pub use renesis_tech::Bill;
use renesis_tech::{Family, MAX_CAP, MIN_CAP, bill};
use serde::Serialize;

pub use crate::baseline::{Baseline, baseline};
pub use crate::cell_file::{CellsError, read_cells};
use crate::cells::Matcher;
pub use crate::cells::{CellError, Cells};
pub use crate::certify::{Certificate, CertifyParams, CoverSpace, MaxSat, certify, certify_design};
pub use crate::cost::Activity;
use crate::cost::{ActivityCost, BillCost, Objective, Purpose, activity};
use crate::cover::Pricers;
use crate::deadline::Deadline;
pub use crate::deadline::Progress;
use crate::ledger::Ledger;
pub use crate::ledger::{Accept, Receipt, Standing};
pub use crate::passes::Pass;
use crate::search::Search;
pub use crate::state::{audit_machine, why_no_state};
pub use crate::structures::structures;

/// What `examples/exact_networks` needs of the realiser to write its table. No part of the stable interface.
#[doc(hidden)]
pub mod table_generator {
    pub use crate::cost::{Objective, SWITCH};
    pub use crate::realise::Realiser;
    pub use crate::realise::exact::{JUNCTION_NAMES, MAX_VARS, for_each_transform, representative};
}

/// How hard the search tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Effort {
    /// Covers the logic as it is given.
    Low,
    Default,
    High,
}

/// Which energy the cover minimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    Bill,
    /// The bill with every signal weighted by its toggle rate.
    Activity,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Params {
    pub clocking: Clocking,
    /// The most switches in series.
    pub cap: u8,
    /// The search minimises `t2_pj + input_weight · input_pj`.
    pub input_weight: f64,
    /// The only gates that may be used; `None` for any network.
    pub cells: Option<Cells>,
    pub effort: Effort,
    /// The passes that run after the search, in order; `None` for those of the effort.
    pub passes: Option<Vec<Pass>>,
    pub accept: Accept,
    pub goal: Goal,
    /// What becomes of the registers of a design.
    pub state: StateMode,
    /// The workload, one drive for each input; `None` for fair coins.
    pub drives: Option<Vec<Drive>>,
    /// When the search stops improving. A first cover and the proof are always finished.
    pub time_limit: Option<Duration>,
    /// Setting this flag, from any thread, acts as if the time limit had been reached.
    pub interrupt: Option<Arc<AtomicBool>>,
    pub progress: Option<Progress>,
}

impl Params {
    pub fn new(family: &Family) -> Params {
        Params {
            clocking: family.topology.clocking(),
            cap: family.cap,
            input_weight: 0.25,
            effort: Effort::Default,
            cells: None,
            passes: None,
            accept: Accept::Objective,
            goal: Goal::Bill,
            state: StateMode::Cut,
            drives: None,
            time_limit: None,
            interrupt: None,
            progress: None,
        }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    pub mapped: Mapped,
    pub bill: Bill,
    /// `t2_pj` with the series cap lifted.
    pub t1_pj: f64,
    /// With a workload, or where it was the goal.
    pub activity: Option<Activity>,
    pub verification: Verification,
    pub receipts: Vec<Receipt>,
    /// Whether the time limit ended the search early.
    pub cut_short: bool,
    /// Where registers were built: the source with the ports of `mapped`, which is what a deck of it is checked against.
    pub machine: Option<Design>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    #[error("the series cap is {0}, but must be from {MIN_CAP} to {MAX_CAP}")]
    Cap(u8),
    #[error("the input weight is {0}, but must be from 0 to {MAX_INPUT_WEIGHT}")]
    InputWeight(f64),
    #[error("the cell library has no two-input AND, NAND, OR or NOR that this family and series cap allow")]
    NoAndCell,
    #[error(
        "a certificate prices one cell to a cut, so the library needs a two-input XOR that this family allows"
    )]
    NoXorCell,
    #[error("the workload has {drives} inputs, but the design has {inputs}")]
    Drives { drives: usize, inputs: usize },
    #[error(
        "balancing this pipeline takes {0} relay buffers, over the limit of {limit}; \
         add registers to shorten its logic, or use a retractile family",
        limit = clock::MAX_BUFFERS
    )]
    TooManyBuffers(u64),
    #[error("{mode} cannot build the registers here: {reason}")]
    State { mode: StateMode, reason: &'static str },
    #[error("the mapped network failed its proof, which is a bug in Renesis: {0}")]
    Proof(#[from] Fault),
}

const MAX_INPUT_WEIGHT: f64 = 1000.0;

/// Maps `source` and proves the result. Runs on the current rayon pool, with the same result on any.
pub fn map(
    source: &Logic,
    interface: &Interface,
    family: &Family,
    params: &Params,
) -> Result<Outcome, MapError> {
    map_design(&combinational(source, interface), family, params)
}

/// As [`map`], for a design that may have registers. By default the network is the logic between them: each
/// register's state is one of its inputs, and its next state one of its outputs. Another [`Params::state`] builds
/// them, all as flip-flops of one clock.
pub fn map_design(design: &Design, family: &Family, params: &Params) -> Result<Outcome, MapError> {
    map_with_storage(design, &Storage::default(), family, params)
}

/// As [`map_design`], with what the source says of the registers.
pub fn map_with_storage(
    design: &Design,
    storage: &Storage,
    family: &Family,
    params: &Params,
) -> Result<Outcome, MapError> {
    match Machine::new(design, params.state, storage) {
        Some(machine) => state::map_machine(&machine, &design.interface, family, params),
        None => map_logic(design, family, params),
    }
}

fn map_logic(design: &Design, family: &Family, params: &Params) -> Result<Outcome, MapError> {
    map_then(design, family, params, |_, _, _| ()).map(|(outcome, ())| outcome)
}

fn combinational(source: &Logic, interface: &Interface) -> Design {
    Design { interface: interface.clone(), logic: source.clone(), registers: Vec::new(), nets: Vec::new() }
}

/// As [`map_design`], with a `last_step` on the ledger before it closes.
fn map_then<T>(
    design: &Design,
    family: &Family,
    params: &Params,
    last_step: impl FnOnce(&mut Ledger, &Pricers, &Deadline) -> T,
) -> Result<(Outcome, T), MapError> {
    if !(MIN_CAP..=MAX_CAP).contains(&params.cap) {
        return Err(MapError::Cap(params.cap));
    }
    if !(0.0..=MAX_INPUT_WEIGHT).contains(&params.input_weight) {
        return Err(MapError::InputWeight(params.input_weight));
    }
    let source = &design.logic;
    let uniform = vec![Drive::UNIFORM; source.input_count()];
    let drives = params.drives.as_ref().unwrap_or(&uniform);
    if drives.len() != source.input_count() {
        return Err(MapError::Drives { drives: drives.len(), inputs: source.input_count() });
    }
    let objective = Objective::new(family, params);
    let matcher =
        params.cells.as_ref().map(|cells| Matcher::new(cells, objective).ok_or(MapError::NoAndCell));
    let pricers = Pricers::new(BillCost { input_weight: params.input_weight }, objective)
        .of_cells(matcher.transpose()?);
    // The bill finds the structure, since it can be priced in parts. Another goal then takes over from its result.
    let goal = match params.goal {
        Goal::Bill => None,
        Goal::Activity => {
            Some(("activity", pricers.with_cost(ActivityCost::new(family, drives, params.input_weight))))
        }
    };
    let deadline = Deadline::start(params);
    let mut ledger = Ledger::new(design, family, params, &pricers);
    let search = |effort| Search::new(effort, &pricers, &deadline);
    let is_proved = search_and_settle(&search(params.effort), params.effort, &mut ledger)?;
    // If the result is too hard to prove, go back to a network that was proved. If there is none, cover the
    // logic as it was given, which is proved gate by gate.
    if !is_proved && params.effort != Effort::Low && !ledger.retract() {
        search_and_settle(&search(Effort::Low), Effort::Low, &mut ledger)?;
    }
    ledger.rule = params.accept;
    let passes = params.passes.as_deref().unwrap_or(passes::defaults(params.effort));
    let polishing = if params.effort == Effort::Low { Effort::Default } else { params.effort };
    passes::run(passes, params.effort, &mut ledger, &search(polishing));
    if let Some((name, pricers)) = &goal {
        ledger.change_cost(pricers);
        Search::new(polishing, pricers, &deadline).anneal_whole(name, &mut ledger);
    }
    let result = last_step(&mut ledger, &pricers, &deadline);
    let mut outcome = ledger.close(deadline.was_cut_short());
    if let Some(cells) = &params.cells {
        outcome.mapped.name_cells(|network| cells.name_of(network));
    }
    let is_wanted = params.drives.is_some() || params.goal == Goal::Activity;
    outcome.activity = is_wanted.then(|| activity(&outcome.mapped, family, drives, Purpose::Report));
    Ok((outcome, result))
}

/// Runs the search, and says whether its result is proved.
fn search_and_settle(search: &Search, effort: Effort, ledger: &mut Ledger) -> Result<bool, MapError> {
    let source = ledger.source();
    // Low effort has nothing to go back to, so its proof may use any method.
    let budget =
        if effort == Effort::Low { ProofBudget::all(source) } else { ProofBudget::sat_checkable(source) };
    search.run(ledger)?;
    Ok(ledger.settle(budget)?)
}

/// Proves a mapped network against `source`, port by port in order, and bills it.
pub fn audit(source: &Logic, mapped: Mapped, family: &Family) -> Result<Outcome, Fault> {
    if mapped.state().is_some() {
        let verification = prove_machine(source, &[], &mapped, family.phases(mapped.clocking, 1))?;
        return Ok(state::billed(mapped, verification, family));
    }
    let (verification, (bill, uncapped_pj)) = rayon::join(
        || Prover::new(source, ProofBudget::all(source)).prove(&mapped),
        || (bill(&mapped, family), uncapped::uncapped_t2_pj(&clock::without_buffers(&mapped), family)),
    );
    Ok(Outcome {
        t1_pj: uncapped_pj.min(bill.t2_pj),
        mapped,
        bill,
        verification: verification?,
        activity: None,
        receipts: Vec::new(),
        cut_short: false,
        machine: None,
    })
}
