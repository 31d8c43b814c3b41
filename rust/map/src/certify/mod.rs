//! How far a mapping is from the best cover of its subject graph.

mod cores;
mod instance;
mod reduce;
mod relax;
mod solve;
mod space;
mod wcnf;

use std::fmt;
use std::sync::Arc;

use renesis_net::{Design, Interface, Logic};
use renesis_tech::Family;
use serde::Serialize;

use self::space::{Shipped, Space};
use crate::cover::CoverParams;
use crate::ledger::Built;
use crate::ledger::Refusal;
use crate::{Goal, MapError, Outcome, Params};

#[derive(Clone)]
#[non_exhaustive]
pub struct CertifyParams {
    /// From 2 to 8.
    pub cut_size: usize,
    /// From 1 to 8: a cut is dropped once this many that are no larger rank better.
    pub cut_breadth: usize,
    pub wants_wcnf: bool,
    /// Called from any thread with the lower and the upper bound in pJ, as they move.
    pub on_bounds: Option<Arc<dyn Fn(f64, f64) + Send + Sync>>,
}

impl Default for CertifyParams {
    fn default() -> CertifyParams {
        CertifyParams { cut_size: 8, cut_breadth: 3, wants_wcnf: false, on_bounds: None }
    }
}

impl fmt::Debug for CertifyParams {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "CertifyParams {{ cut_size: {}, cut_breadth: {}, .. }}", self.cut_size, self.cut_breadth)
    }
}

/// Energies are in the mapper's objective.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Certificate {
    /// The network that `map` returns.
    pub shipped_pj: f64,
    /// No cover in the space costs less.
    pub lower_pj: f64,
    /// The network that is returned.
    pub upper_pj: f64,
    /// Whether the two bounds meet.
    pub exact: bool,
    /// `upper_pj / lower_pj − 1`. JSON has null for an infinite gap.
    #[schemars(with = "Option<f64>")]
    pub gap: f64,
    pub space: CoverSpace,
    pub maxsat: MaxSat,
    #[serde(skip)]
    pub wcnf: Option<String>,
}

/// What the lower bound covers.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct CoverSpace {
    /// The structure that is covered.
    pub subject_graph: &'static str,
    /// Its nodes.
    pub subject_gates: usize,
    /// The most leaves of a cut.
    pub cut_size: usize,
    /// How many better cuts displace one.
    pub cut_breadth: usize,
    /// The most cuts at any node, with the shipped gates.
    pub cuts_per_node: usize,
    /// The cuts of all nodes.
    pub cuts: usize,
    /// The kinds of switch network.
    pub realisers: Vec<&'static str>,
    /// If not, the bound takes them to be free, which keeps it valid and makes it weak.
    pub buffers_priced: bool,
}

/// The solver's own figures. The objective is `offset_pj + unit_pj · cost`, without relay buffers.
#[derive(Clone, Debug, Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct MaxSat {
    /// Whether the solver's bounds meet.
    pub solved: bool,
    /// The lower bound, in the instance's weights.
    pub lower_cost: i64,
    /// The best solution, in those weights.
    pub upper_cost: i64,
    /// The energy at cost 0.
    pub offset_pj: f64,
    /// The energy of one unit of cost.
    pub unit_pj: f64,
    /// Independent parts of the instance.
    pub parts: usize,
    /// Those that are not solved.
    pub open_parts: usize,
}

/// Maps `source`, and then bounds the best cover until it is found, or `params` says to stop. Returns the best
/// network, which is proved like any other.
pub fn certify(
    source: &Logic,
    interface: &Interface,
    family: &Family,
    params: &Params,
    options: &CertifyParams,
) -> Result<(Outcome, Certificate), MapError> {
    certify_design(&crate::combinational(source, interface), family, params, options)
}

/// As [`certify`], for a design that may have registers.
pub fn certify_design(
    design: &Design,
    family: &Family,
    params: &Params,
    options: &CertifyParams,
) -> Result<(Outcome, Certificate), MapError> {
    let (cut_size, breadth) = (options.cut_size.clamp(2, 8), options.cut_breadth.clamp(1, 8));
    if let Some(cells) = &params.cells
        && crate::Matcher::new(cells, crate::Objective::new(family, params))
            .is_some_and(|matcher| !matcher.has_xor())
    {
        return Err(MapError::NoXorCell);
    }
    let params = &Params { goal: Goal::Bill, ..params.clone() };
    crate::map_then(design, family, params, |ledger, pricers, deadline| {
        let (shipped_pj, pricer) =
            (ledger.standing().objective_pj, &mut pricers.lend(design.logic.input_count()));
        let Built { network, origins, .. } = ledger.build(&ledger.best().cover);
        let shipped = Shipped { cover: &ledger.best().cover, network: &network, origins: &origins };
        let cuts = CoverParams { cut_size, breadth, rounds: 2, window: 10 };
        let space = Space::new(&shipped, family, params.input_weight, &cuts, pricer);
        let (units, is_pipelined) = (space.units, pricers.objective().pipelined);
        let pj = |cost: i64| ((units.offset_pj + units.unit_pj * cost as f64) * 1e12).round() / 1e12;
        let report = |lower, upper| {
            options
                .on_bounds
                .iter()
                .for_each(|listen| listen(pj(lower), if is_pipelined { shipped_pj } else { pj(upper) }));
        };
        let bounds = solve::solve(&space.instance, space.shipped.clone(), &|| deadline.is_over(), &report);

        ledger.open("certify");
        match bounds.upper < space.instance.cost(&space.shipped) {
            true => ledger.judge_network(space.network(&bounds.selection, &network, pricer)),
            false => ledger.refuse(Refusal::NothingFound, 0),
        }
        if bounds.lower < bounds.upper {
            ledger.cut_short();
        }
        let (lower_pj, upper_pj) = (pj(bounds.lower), ledger.standing().objective_pj);
        let exact = upper_pj - lower_pj <= 1e-10 * upper_pj + 1e-11;
        let counts = || space.instance.signals.iter().map(|signal| signal.options.len());
        let shared = ["shared-rail diagrams", "exact table"].into_iter().filter(|_| family.shared_networks);
        Certificate {
            shipped_pj,
            lower_pj: if exact { upper_pj } else { lower_pj },
            upper_pj,
            exact,
            gap: if exact { 0.0 } else { upper_pj / lower_pj - 1.0 },
            space: CoverSpace {
                subject_graph: "the shipped cover, with each gate decomposed into ANDs and XORs",
                subject_gates: space.subject_gates,
                cut_size,
                cut_breadth: breadth,
                cuts_per_node: counts().max().unwrap_or(0),
                cuts: counts().sum(),
                realisers: match params.cells {
                    Some(_) => vec!["the cell library"],
                    None => {
                        ["series-parallel"].into_iter().chain(shared).chain(["the shipped gates"]).collect()
                    }
                },
                buffers_priced: false,
            },
            maxsat: MaxSat {
                solved: bounds.lower == bounds.upper,
                lower_cost: bounds.lower,
                upper_cost: bounds.upper,
                offset_pj: units.offset_pj,
                unit_pj: units.unit_pj,
                parts: bounds.parts,
                open_parts: bounds.open_parts,
            },
            wcnf: options.wants_wcnf.then(|| wcnf::write(&space.instance, units)),
        }
    })
}

#[cfg(test)]
mod tests;
