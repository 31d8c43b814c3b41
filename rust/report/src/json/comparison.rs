//! The JSON report of `compare`.

use renesis_circuit::{Process, built};
use renesis_map::{Effort, Outcome};
use renesis_net::Clocking;
use renesis_tech::Family;
use schemars::JsonSchema;
use serde::Serialize;

use super::common::Version;
use super::heat::{HeatFigures, RivalFigures};
use super::mapping::Figures;

/// One design in several families.
#[derive(Serialize, JsonSchema)]
pub struct Comparison<'a> {
    pub schema: Version<1>,
    /// The module.
    pub design: &'a str,
    /// How hard each search tried.
    pub effort: Effort,
    /// Whether the time limit ended any search early.
    pub cut_short: bool,
    /// In the order in which they were asked for.
    pub families: Vec<Row<'a>>,
    /// The source, translated gate by gate into `tgate`.
    pub baselines: Vec<Row<'a>>,
    /// Only with a rate: the families and static CMOS by their totals. Circuits that fail come last.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    pub ranking: Vec<Rank<'a>>,
}

#[derive(Serialize, JsonSchema)]
pub struct Rank<'a> {
    /// A family, or `cmos` at its lowest supply, or `cmos_nominal`.
    pub name: &'a str,
    /// From the supply, per vector.
    pub total_j: f64,
    /// The heat alone.
    pub energy_j: f64,
    /// Its supply.
    pub supply_v: f64,
    /// In its circuit.
    pub transistors: u64,
    /// Whether its outputs are right.
    pub works: bool,
    /// The least distance of an output rail from its limit; null for static CMOS.
    pub margin_v: Option<f64>,
}

impl<'a> Rank<'a> {
    /// Of those `families` that have heat, and of the rivals that they share.
    pub fn all(families: &[Row<'a>]) -> Vec<Rank<'a>> {
        let heats = || families.iter().filter_map(Row::heat);
        let own = heats().map(|(name, transistors, heat)| {
            let HeatFigures { total_j, energy_j, supply_v, works, margin_v, .. } = *heat;
            Rank { name, total_j, energy_j, supply_v, transistors, works, margin_v }
        });
        let rivals = heats()
            .take(1)
            .flat_map(|(_, _, heat)| [("cmos", heat.cmos), ("cmos_nominal", heat.cmos_nominal)]);
        let rivals = rivals.filter_map(|(name, rival)| {
            let RivalFigures { energy_j, supply_v, transistors, .. } = rival?;
            Some(Rank {
                name,
                total_j: energy_j,
                energy_j,
                supply_v,
                transistors,
                works: true,
                margin_v: None,
            })
        });
        let mut ranks: Vec<Rank> = own.chain(rivals).collect();
        ranks.sort_by(|one, other| other.works.cmp(&one.works).then(one.total_j.total_cmp(&other.total_j)));
        ranks
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Row<'a> {
    Mapped {
        /// The family or the baseline.
        name: &'a str,
        /// How the power clocks sequence the gates.
        clocking: Clocking,
        #[serde(flatten)]
        figures: Box<Figures<'a>>,
    },
    Refused {
        /// The family or the baseline.
        name: &'a str,
        /// Why it has no network.
        error: &'a str,
    },
}

impl<'a> Row<'a> {
    pub fn new(
        name: &'a str,
        result: &'a Result<Outcome, String>,
        family: &Family,
        process: &Process,
        heat: Option<HeatFigures>,
    ) -> Self {
        match result {
            Ok(outcome) => {
                let figures = Figures::new(outcome, family, &built(&outcome.mapped, family, process));
                Row::Mapped {
                    name,
                    clocking: outcome.mapped.clocking,
                    figures: Box::new(Figures { heat, ..figures }),
                }
            }
            Err(error) => Row::Refused { name, error },
        }
    }

    /// With the row's name and its transistors.
    pub fn heat(&self) -> Option<(&'a str, u64, &HeatFigures)> {
        let Row::Mapped { name, figures, .. } = self else { return None };
        Some((name, figures.built.transistors, figures.heat.as_ref()?))
    }
}
