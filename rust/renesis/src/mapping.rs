//! A mapped design from which every file can be written.

use renesis_circuit::DeckParams;
use renesis_map::{Certificate, CertifyParams, MapError, Outcome, Params};
use renesis_net::Design;
use renesis_report::{Module, Output, OutputError, Run};
use renesis_tech::Family;

/// A design that is mapped and proved. Its files are those that `renesis map` writes, byte for byte.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    run: Run,
}

impl Mapping {
    /// Maps `design`, as [`map`](crate::map) does.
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
        let mut mapping = Mapping { run };
        mapping.run.modules.push(Module::new(&design.interface.module, design.clone(), outcome));
        mapping.with_deck_params(DeckParams::default())
    }

    /// Sets the process, the ramp and the vectors of the files. Unless `params` has drives of its own, the
    /// vectors follow those that the design was mapped for.
    #[must_use]
    pub fn with_deck_params(mut self, params: DeckParams) -> Mapping {
        self.run.modules[0].drives = params.drives.clone().or_else(|| self.run.params.drives.clone());
        self.run.deck_params = params;
        self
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
