//! A mapped design from which every file can be written.

use renesis_circuit::DeckParams;
use renesis_map::{Certificate, CertifyParams, MapError, Outcome, Params};
use renesis_net::{Design, Interface};
use renesis_report::{Module, Output, OutputError, Run};
use renesis_tech::Family;

/// A design that is mapped and proved. Its files are those that `renesis map` writes, byte for byte.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    run: Run,
    /// The ports of the design, which workloads are about.
    ports: Interface,
}

impl Mapping {
    /// Maps `design`, as [`map_design`](crate::map_design) does.
    pub fn new(design: &Design, family: &Family, params: &Params) -> Result<Mapping, MapError> {
        let outcome = renesis_map::map_design(design, family, params)?;
        Ok(Mapping::of(design, family, params, outcome))
    }

    /// Maps `design`, as [`certify`](crate::certify) does. The report and the page then have the bounds.
    pub fn certified(
        design: &Design,
        family: &Family,
        params: &Params,
        certifying: &CertifyParams,
    ) -> Result<Mapping, MapError> {
        let (outcome, certificate) = renesis_map::certify_design(design, family, params, certifying)?;
        let mut mapping = Mapping::of(design, family, params, outcome);
        mapping.run.certificate = Some(certificate);
        Ok(mapping)
    }

    fn of(design: &Design, family: &Family, params: &Params, outcome: Outcome) -> Mapping {
        let run = Run::new(family.clone(), params.clone(), DeckParams::default());
        let mut mapping = Mapping { run, ports: design.interface.clone() };
        mapping.run.modules.push(Module::new(&design.interface.module, design.clone(), outcome));
        mapping.with_deck_params(DeckParams::default())
    }

    /// Sets the process, the timing and the vectors of the files, and chooses the clamps for that process. Unless
    /// `params` has drives of its own, the vectors follow those that the design was mapped for.
    #[must_use]
    pub fn with_deck_params(mut self, params: DeckParams) -> Mapping {
        let mut module = self.run.modules.remove(0);
        module.set_drives(params.drives.as_deref().or(self.run.params.drives.as_deref()), &self.ports);
        (self.run.deck_params, module.heat) = (params, None);
        self.run.clamp(&mut module);
        self.run.modules.push(module);
        self
    }

    /// Runs the circuit at `rate_hz` vectors a second in the built-in solver, so that the report and the page have
    /// its heat and its rivals. Without a `clock_loss`, that of the usual generator for a large block is taken.
    pub fn at_rate(self, rate_hz: f64, clock_loss: Option<f64>) -> Result<Mapping, OutputError> {
        let mut params = self.run.deck_params.clone();
        (params.rate_hz, params.ramp_s, params.process) = (Some(rate_hz), None, params.process.routed());
        let Mapping { mut run, ports } = self.with_deck_params(params);
        run.clock_loss = clock_loss.map(|share| share.clamp(0.0, 1.0));
        let module = &run.modules[0];
        run.modules[0].heat = run.heat(module).map_err(OutputError::predicting(&module.name))?;
        Ok(Mapping { run, ports })
    }

    pub fn outcome(&self) -> &Outcome {
        &self.run.modules[0].outcome
    }

    /// `None` unless it came from [`Mapping::certified`].
    pub fn certificate(&self) -> Option<&Certificate> {
        self.run.certificate.as_ref()
    }

    /// The content of that file.
    pub fn text(&self, output: Output) -> Result<String, OutputError> {
        Ok(renesis_report::render(&self.run, output)?.concat())
    }
}
