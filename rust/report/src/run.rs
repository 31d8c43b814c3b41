//! Everything that the files of a mapping are made from.

use renesis_circuit::{
    Deck, DeckError, DeckParams, Forecast, PredictError, Timing, built, choose_clamps, deck,
};
use renesis_map::{Certificate, Outcome, Params};
use renesis_net::{Design, Drive, Interface, Mapped};
use renesis_tech::Family;

use crate::heat::{Heat, contest};
use crate::json::heat::HeatFigures;
use crate::json::mapping::{DeckFigures, Figures, ModuleReport, Report};
use crate::json::state::StateFigures;
use crate::json::workload::Workload;

/// The modules that were mapped with one set of options.
#[derive(Clone, Debug)]
pub struct Run {
    pub family: Family,
    pub params: Params,
    /// Its drives are not used: each module has its own.
    pub deck_params: DeckParams,
    /// The share that the generator loses; by default that of the usual one.
    pub clock_loss: Option<f64>,
    pub modules: Vec<Module>,
    pub certificate: Option<Certificate>,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    /// How often it counts in the totals.
    pub instances: u64,
    /// What its tests are checked against: where registers were built, with the ports of the network.
    pub source: Design,
    /// The registers that it cuts, and what stays conventional around it.
    pub cut_registers: usize,
    pub left_out: Vec<String>,
    pub outcome: Outcome,
    /// What the vectors of its tests are drawn from.
    pub drives: Option<Vec<Drive>>,
    /// The recording behind those drives.
    pub workload: Option<Workload>,
    /// A deck that was made at once. Only then does the report describe it.
    pub deck: Option<Deck>,
    pub heat: Option<Heat>,
}

impl Module {
    pub fn new(name: &str, source: Design, outcome: Outcome) -> Module {
        Module {
            name: name.to_owned(),
            instances: 1,
            cut_registers: source.registers.len(),
            left_out: Vec::new(),
            source: outcome.machine.clone().unwrap_or(source),
            outcome,
            drives: None,
            workload: None,
            deck: None,
            heat: None,
        }
    }

    /// `drives` are those of the inputs of `design`, which was mapped.
    pub fn set_drives(&mut self, drives: Option<&[Drive]>, design: &Interface) {
        let carried = |drives: &[Drive]| match self.outcome.machine {
            Some(_) => Drive::carried(drives, design, &self.source.interface),
            None => drives.to_vec(),
        };
        self.drives = drives.map(carried);
    }
}

impl Run {
    pub fn new(family: Family, params: Params, deck_params: DeckParams) -> Run {
        Run { family, params, deck_params, clock_loss: None, modules: Vec::new(), certificate: None }
    }

    /// With the vectors of `module`.
    pub fn deck_params_of(&self, module: &Module) -> DeckParams {
        let mut params = self.deck_params.clone();
        params.drives.clone_from(&module.drives);
        params
    }

    /// Gives `module` the clamps that the process needs.
    pub fn clamp(&self, module: &mut Module) {
        choose_clamps(&mut module.outcome.mapped, &self.family, &self.deck_params.process);
    }

    /// Solves `module` and its rivals, if the run has a rate.
    pub fn heat(&self, module: &Module) -> Result<Option<Heat>, PredictError> {
        let (params, Module { source, outcome, .. }) = (self.deck_params_of(module), module);
        let Some(rate_hz) = params.rate_hz else { return Ok(None) };
        let forecast =
            Forecast::thorough(&outcome.mapped, &source.logic, &self.family, &params, self.clock_loss)?;
        let contest = contest(source, &outcome.mapped, &self.family, &params);
        let rivals = contest.rivals(rate_hz)?;
        Ok(Some(Heat { rate_hz, params, clock_loss: self.clock_loss, forecast, contest, rivals }))
    }

    /// The deck of `module`.
    pub fn deck(&self, module: &Module) -> Result<Deck, DeckError> {
        let with_generator =
            module.heat.as_ref().and_then(|heat| heat.forecast.generator.as_ref()?.deck.as_ref());
        match module.deck.as_ref().or(with_generator) {
            Some(made) => Ok(made.clone()),
            None => {
                deck(&module.outcome.mapped, &module.source.logic, &self.family, &self.deck_params_of(module))
            }
        }
    }

    pub fn networks(&self) -> Vec<&Mapped> {
        self.modules.iter().map(|module| &module.outcome.mapped).collect()
    }

    pub fn report(&self) -> Report<'_> {
        let modules = self.modules.iter().map(|module| {
            let mapped = &module.outcome.mapped;
            let built = built(mapped, &self.family, &self.deck_params.process);
            let heat =
                module.heat.as_ref().map(|heat| HeatFigures::new(&module.name, heat, mapped, &module.source));
            let timing =
                mapped.state().and_then(|_| Timing::new(mapped, &self.family, &self.deck_params).ok());
            let state = StateFigures::new(mapped, timing, module.cut_registers, &module.left_out);
            ModuleReport {
                name: &module.name,
                instances: module.instances,
                inputs: mapped.port_count(),
                outputs: mapped.outputs.len(),
                figures: Figures { state, heat, ..Figures::new(&module.outcome, &self.family, &built) },
                workload: module.workload.as_ref(),
                deck: module.deck.as_ref().map(DeckFigures::new),
            }
        });
        Report::new(&self.family, &self.params, self.certificate.as_ref(), modules.collect())
    }
}
