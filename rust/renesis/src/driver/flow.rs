//! One run of the mapper, from options to files: map each module, then write everything at once.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::destination::{Destination, Target};
use super::report::{DeckFigures, Figures, ModuleReport, Report};
use super::searcher::{Searcher, cut_short_warning};
use super::time::format_seconds;
use super::workload::{Applied, Workload};
use super::{Error, MapOptions, Written, staging, summary};
use crate::{Clocking, DeckParams, Design, Drive, Family, Mapped, Outcome, Params};

/// Keeps the file of a module with a long derived name within what file systems allow.
const MAX_TAG_LENGTH: usize = 80;

pub struct Flow {
    options: MapOptions,
    family: Family,
    params: Params,
    deck_params: DeckParams,
    searcher: Searcher,
    workload: Option<Workload>,
    /// Files that no output may replace.
    inputs: Vec<PathBuf>,
    /// Whether more than one module may come, so that a workload need not fit each.
    takes_hierarchy: bool,
    aliases: Vec<Vec<String>>,
    modules: Vec<MappedModule>,
    warnings: Vec<String>,
}

pub(super) struct MappedModule {
    pub name: String,
    pub instances: u64,
    pub outcome: Outcome,
    /// Kept only for the outputs that need it.
    pub source: Option<Design>,
    workload: Option<Applied>,
    deck: Option<(String, DeckFigures)>,
}

/// Everything that an output can be made from.
pub(super) struct Finished<'a> {
    pub flow: &'a Flow,
    pub modules: &'a [MappedModule],
    pub report: &'a Report<'a>,
    pub deck_params: &'a DeckParams,
}

/// What a subcommand adds to the outputs of a mapping.
#[derive(Default)]
pub(super) struct Extras {
    pub fields: serde_json::Map<String, serde_json::Value>,
    pub files: Vec<(Destination, String)>,
    pub summary: Vec<String>,
}

impl Flow {
    /// Checks the options and the output paths, so that a long run does not fail at its end.
    pub fn new(options: MapOptions, mut inputs: Vec<PathBuf>) -> Result<Flow, Error> {
        let (family, params) = options.circuit.resolve(&options.search)?;
        if options.circuit.family != family.name {
            inputs.push(options.circuit.family.clone().into());
        }
        let deck_params = options.stimulus.deck_params()?;
        inputs.extend_from_slice(deck_params.process.files());
        inputs.extend(options.workload.files());
        inputs.extend(options.search.files());
        let outputs = &options.outputs;

        let mut warnings = Vec::new();
        if params.clocking == Clocking::Unbalanced {
            warnings.push("unbalanced clocking is for comparison only: the circuit will not work".to_owned());
        }
        if outputs.spice.is_none()
            && options.handoff.paths().is_empty()
            && options.stimulus.vectors_or_ramp_given()
        {
            warnings.push("the vectors and the ramp have no effect, as no SPICE deck is written".to_owned());
        }
        warnings.extend(super::options::missing_devices(&family, &deck_params.process));
        let searcher = Searcher::new(&options.search)?;
        let workload = options.workload.load()?;
        let flow = Flow {
            options,
            family,
            params,
            deck_params,
            searcher,
            workload,
            inputs,
            takes_hierarchy: true,
            aliases: Vec::new(),
            modules: Vec::new(),
            warnings,
        };
        flow.check_destinations(None)?;
        Ok(flow)
    }

    /// As [`Flow::new`], for the one design in `sources`.
    pub fn of_file(options: MapOptions, sources: Vec<PathBuf>) -> Result<Flow, Error> {
        Ok(Flow { takes_hierarchy: false, ..Flow::new(options, sources)? })
    }

    /// Refuses outputs, `others` among them, that would replace each other or an input.
    pub(super) fn check_destinations<'a>(
        &self,
        others: impl IntoIterator<Item = &'a Destination>,
    ) -> Result<(), Error> {
        let outputs = &self.options.outputs;
        let paths = [&outputs.tgn, &outputs.verilog, &outputs.spice, &outputs.report].into_iter().flatten();
        let paths = paths.chain(self.options.handoff.paths()).chain(self.options.views.paths());
        let destinations = paths.map(|path| Destination::resolve(path)).collect::<Result<Vec<_>, _>>()?;
        let others: Vec<&Destination> = others.into_iter().collect();
        Destination::check_distinct(destinations.iter().chain(others), &self.inputs)
    }

    pub fn family(&self) -> &Family {
        &self.family
    }

    pub fn clocking(&self) -> Clocking {
        self.params.clocking
    }

    pub fn writes_verilog(&self) -> bool {
        self.options.outputs.verilog.is_some()
    }

    /// The files that the run reads.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    pub fn has_workload(&self) -> bool {
        self.workload.is_some()
    }

    /// Whether a file other than the Verilog netlist is written, which then has only this run's networks.
    pub fn writes_networks(&self) -> bool {
        let outputs = &self.options.outputs;
        [&outputs.tgn, &outputs.spice, &outputs.report].iter().any(|path| path.is_some())
            || !(self.options.handoff.paths().is_empty() && self.options.views.paths().is_empty())
    }

    /// Other names under which a workload may have each input of the design that is mapped next.
    pub fn set_aliases(&mut self, aliases: Vec<Vec<String>>) {
        self.aliases = aliases;
    }

    /// The warnings that have arisen since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Maps and proves `design`, the logic of `module`, which counts `instances` times in the totals.
    pub fn map(&mut self, module: &str, design: &Design, instances: u64) -> Result<&Mapped, Error> {
        self.map_by(module, design, instances, |searcher, family, params| {
            searcher.map(module, design, family, params)
        })
    }

    pub(super) fn map_by(
        &mut self,
        module: &str,
        design: &Design,
        instances: u64,
        search: impl FnOnce(&Searcher, &Family, &Params) -> Result<Outcome, Error>,
    ) -> Result<&Mapped, Error> {
        self.check_name(module)?;
        let workload = self.apply_workload(module, design)?;
        let outcome = search(&self.searcher, &self.family, &self.params)?;
        self.warnings.extend(cut_short_warning(outcome.cut_short.then_some(module)));
        if !matches!(outcome.verification, crate::Verification::Proved) {
            let done = &outcome.verification;
            self.warnings.push(format!("the proof of module `{module}` is incomplete: {done}"));
        }
        let wants_deck = self.options.outputs.spice.is_some();
        let deck = wants_deck.then(|| self.deck(module, design, &outcome.mapped)).transpose()?;
        let needs_source =
            !(self.options.handoff.paths().is_empty() && self.options.views.paths().is_empty());
        let source = needs_source.then(|| design.clone());
        self.modules.push(MappedModule {
            source,
            name: module.to_owned(),
            instances,
            outcome,
            workload,
            deck,
        });
        Ok(&self.modules[self.modules.len() - 1].outcome.mapped)
    }

    /// Every file that is written holds modules and cells in one name space, and the library's names are fixed.
    pub fn check_name(&self, module: &str) -> Result<(), Error> {
        let (Some(cells), Some(library)) = (&self.params.cells, &self.options.search.cells) else {
            return Ok(());
        };
        if cells.names().all(|name| name != module) {
            return Ok(());
        }
        let cause = format!("cell `{module}` has the name of a module of the design; rename one of them");
        Err(Error::Check { path: library.into(), cause })
    }

    /// Sets the drives of the search and of the deck for this module.
    fn apply_workload(&mut self, module: &str, design: &Design) -> Result<Option<Applied>, Error> {
        let Some(workload) = &self.workload else { return Ok(None) };
        let applied =
            workload.try_apply(&design.interface, &std::mem::take(&mut self.aliases), &mut self.warnings)?;
        self.params.drives = Some(match &applied {
            Some(applied) => applied.drives.clone(),
            None if self.takes_hierarchy => {
                self.warnings.push(format!(
                    "the workload has no input of module `{module}`, so all count as fair coins"
                ));
                vec![Drive::UNIFORM; design.logic.input_count()]
            }
            None => return Err(workload.mismatch(&design.interface.inputs)),
        });
        self.deck_params.drives.clone_from(&self.params.drives);
        Ok(applied)
    }

    fn networks(&self) -> Vec<&Mapped> {
        self.modules.iter().map(|module| &module.outcome.mapped).collect()
    }

    fn report(&self) -> Report<'_> {
        let modules = self.modules.iter().map(|module| {
            let mapped = &module.outcome.mapped;
            let built = renesis_circuit::built(mapped, &self.family, &self.deck_params.process);
            ModuleReport {
                name: &module.name,
                instances: module.instances,
                inputs: mapped.input_count(),
                outputs: mapped.outputs.len(),
                figures: Figures::new(&module.outcome, &self.family, &built),
                workload: module.workload.as_ref(),
                deck: module.deck.as_ref().map(|(_, figures)| *figures),
            }
        });
        Report::new(&self.family, &self.params, modules.collect())
    }

    /// The totals of the report as text, each under its path there, such as `energy.total_pj`.
    pub fn headline(&self) -> Vec<(String, String)> {
        self.report().headline()
    }

    /// Writes every output that was asked for, or none. `verilog` makes the text of the netlist.
    pub fn write(&self, verilog: impl FnOnce(&[&Mapped], &Family) -> String) -> Result<Written, Error> {
        self.write_with(verilog, Extras::default())
    }

    pub(super) fn write_with(
        &self,
        verilog: impl FnOnce(&[&Mapped], &Family) -> String,
        extras: Extras,
    ) -> Result<Written, Error> {
        if let (Some(workload), Some(first)) = (&self.workload, self.modules.first())
            && self.modules.iter().all(|module| module.workload.is_none())
        {
            return Err(workload.mismatch(&first.outcome.mapped.interface.inputs));
        }
        let mut report = self.report();
        report.extras = extras.fields;

        let paths = &self.options.outputs;
        let mut outputs = extras.files;
        if let Some(path) = &paths.tgn {
            let texts = self.networks().into_iter().map(|mapped| crate::write_tgn(mapped, &self.family));
            outputs.extend(self.one_per_module(path)?.into_iter().zip(texts));
        }
        if let Some(path) = &paths.verilog {
            outputs.push((Destination::resolve(path)?, verilog(&self.networks(), &self.family)));
        }
        if let Some(path) = &paths.spice {
            let texts = self.modules.iter().flat_map(|module| &module.deck).map(|(text, _)| text.clone());
            outputs.extend(self.one_per_module(path)?.into_iter().zip(texts));
        }
        if let Some(path) = &paths.report {
            outputs.push((Destination::resolve(path)?, report.to_json()));
        }
        let finished =
            Finished { flow: self, modules: &self.modules, report: &report, deck_params: &self.deck_params };
        outputs.extend(self.options.handoff.render(&finished)?);
        outputs.extend(self.options.views.render(&finished)?);
        let destinations = || outputs.iter().map(|(destination, _)| destination);
        Destination::check_distinct(destinations(), &self.inputs)?;
        let paths = destinations().map(|destination| destination.path.as_path());
        staging::write_all(&outputs, summary::render(&report, extras.summary, paths))
    }

    fn deck(
        &mut self,
        module: &str,
        design: &Design,
        mapped: &Mapped,
    ) -> Result<(String, DeckFigures), Error> {
        let deck = crate::deck(mapped, &design.logic, &self.family, &self.deck_params)
            .map_err(|cause| Error::Deck { module: module.to_owned(), cause })?;
        // The margin lets a user type the safe ramp as it was printed.
        if deck.ramp_s < deck.safe_ramp_s * 0.995 {
            let (asked, safe) = (format_seconds(deck.ramp_s), format_seconds(deck.safe_ramp_s));
            self.warnings.push(format!(
                "a ramp of {asked} is faster than the {safe} that is safe for module `{module}`: \
                 the deck may print FAIL"
            ));
        }
        let figures = DeckFigures::new(&deck);
        Ok((deck.text, figures))
    }

    /// For a format that holds one network: `path` for the first module, and a file beside it for each other.
    pub(super) fn one_per_module(&self, path: &Path) -> Result<Vec<Destination>, Error> {
        let first = Destination::resolve(path)?;
        let refuse = |reason: &str| Err(Error::Usage(format!("cannot write {}: {reason}", path.display())));
        if self.modules.is_empty() {
            return refuse("there is no logic to map");
        }
        if self.modules.len() > 1 && !matches!(first.target, Target::File(_)) {
            return refuse("each mapped module needs a file of its own; name a file, or flatten the design");
        }
        let (mut destinations, mut tags) = (vec![first], HashSet::new());
        for module in &self.modules[1..] {
            let tag = unique_tag(&module.name, &mut tags);
            destinations.push(Destination::resolve(&tagged(path, &tag))?);
        }
        Ok(destinations)
    }
}

/// A module's name as part of a file name, distinct from those `taken` even where case is folded.
fn unique_tag(module: &str, taken: &mut HashSet<String>) -> String {
    let words = module.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut base = words.collect::<Vec<_>>().join("_");
    base.truncate(MAX_TAG_LENGTH);
    let mut candidates = std::iter::once(base.clone()).chain((2..).map(|number| format!("{base}_{number}")));
    candidates.find(|tag| taken.insert(tag.to_lowercase())).expect("the candidates never end")
}

/// `out.sp` becomes `out.TAG.sp`, and `out.sp.gz` becomes `out.TAG.sp.gz`.
fn tagged(path: &Path, tag: &str) -> PathBuf {
    if let Some(packing) = path.extension().filter(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut name = tagged(&path.with_extension(""), tag).into_os_string();
        name.extend([".".as_ref(), packing]);
        return name.into();
    }
    let mut extension = OsString::from(tag);
    if let Some(old) = path.extension() {
        extension.push(".");
        extension.push(old);
    }
    path.with_extension(extension)
}
