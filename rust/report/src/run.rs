//! Everything that the files of a mapping are made from.

use renesis_circuit::{Deck, DeckParams, built};
use renesis_map::{Certificate, Outcome, Params};
use renesis_net::{Design, Drive, Mapped};
use renesis_tech::Family;

use crate::json::mapping::{DeckFigures, Figures, ModuleReport, Report};
use crate::json::workload::Workload;

/// The modules that were mapped with one set of options.
#[derive(Clone, Debug)]
pub struct Run {
    pub family: Family,
    pub params: Params,
    /// Its drives are not used: each module has its own.
    pub deck_params: DeckParams,
    pub modules: Vec<Module>,
    pub certificate: Option<Certificate>,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    /// How often it counts in the totals.
    pub instances: u64,
    pub source: Design,
    pub outcome: Outcome,
    /// What the vectors of its tests are drawn from.
    pub drives: Option<Vec<Drive>>,
    /// The recording behind those drives.
    pub workload: Option<Workload>,
    /// A deck that was made at once. Only then does the report describe it.
    pub deck: Option<Deck>,
}

impl Module {
    pub fn new(name: &str, source: Design, outcome: Outcome) -> Module {
        Module {
            name: name.to_owned(),
            instances: 1,
            source,
            outcome,
            drives: None,
            workload: None,
            deck: None,
        }
    }
}

impl Run {
    pub fn new(family: Family, params: Params, deck_params: DeckParams) -> Run {
        Run { family, params, deck_params, modules: Vec::new(), certificate: None }
    }

    pub fn networks(&self) -> Vec<&Mapped> {
        self.modules.iter().map(|module| &module.outcome.mapped).collect()
    }

    pub fn report(&self) -> Report<'_> {
        let modules = self.modules.iter().map(|module| {
            let mapped = &module.outcome.mapped;
            let built = built(mapped, &self.family, &self.deck_params.process);
            ModuleReport {
                name: &module.name,
                instances: module.instances,
                inputs: mapped.input_count(),
                outputs: mapped.outputs.len(),
                figures: Figures::new(&module.outcome, &self.family, &built),
                workload: module.workload.as_ref(),
                deck: module.deck.as_ref().map(DeckFigures::new),
            }
        });
        Report::new(&self.family, &self.params, self.certificate.as_ref(), modules.collect())
    }
}
