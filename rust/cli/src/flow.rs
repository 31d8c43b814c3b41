//! One run of the mapper, from options to files: map each module, then write everything at once.

use std::path::{Path, PathBuf};

use renesis_circuit::built;
use renesis_io::Sequential;
use renesis_map::{Certificate, Outcome, Params, Verification, why_no_state};
use renesis_net::{Clocking, Design, Drive, Mapped, StateMode};
use renesis_report::wording::format_seconds;
use renesis_report::{Module, Output, OutputError, Run, is_per_module, render};
use renesis_tech::Family;

use crate::bench::device_warnings;
use crate::destination::{Destination, Target};
use crate::error::Error;
use crate::options::MapOptions;
use crate::searcher::{Searcher, cut_short_warning};
use crate::staging::{self, Written};
use crate::state::Registers;
use crate::workload::{Applied, Workload};
use crate::{module_files, summary};

/// Who runs the flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Command,
    /// More than one module may come, so a workload need not fit each.
    Yosys,
    /// The terminal is the caller's, who may ask for any text afterwards.
    Library,
}

pub struct Flow {
    options: MapOptions,
    host: Host,
    run: Run,
    searcher: Searcher,
    workload: Option<Workload>,
    /// Files that no output may replace.
    inputs: Vec<PathBuf>,
    aliases: Vec<Vec<String>>,
    warnings: Vec<String>,
}

impl Flow {
    /// Checks the options and the output paths, so that a long run does not fail at its end.
    pub fn new(options: MapOptions, mut inputs: Vec<PathBuf>, host: Host) -> Result<Flow, Error> {
        let (family, params) = options.circuit.resolve(&options.search)?;
        inputs.extend(options.circuit.files(&family));
        let mut deck_params = options.timing.heat.deck_params(&options.devices)?;
        deck_params.ramp_s = options.timing.ramp;
        deck_params.generator = options.generator.resolve(&family, params.clocking)?;
        inputs.extend_from_slice(deck_params.process.files());
        inputs.extend(options.workload.files());
        inputs.extend(options.search.files());

        let mut warnings = Vec::new();
        if params.clocking == Clocking::Unbalanced {
            warnings.push("unbalanced clocking is for comparison only: the circuit will not work".to_owned());
        }
        let for_other_tools =
            [Output::Spice, Output::Structural, Output::Liberty, Output::Sdc, Output::Testbench];
        if (options.timing.ramp.is_some() || options.timing.heat.test.vectors.is_some())
            && deck_params.rate_hz.is_none()
            && !options.outputs.has_any(&for_other_tools)
            && host != Host::Library
        {
            warnings.push("the vectors and the ramp have no effect, as no SPICE deck is written".to_owned());
        }
        warnings.extend(device_warnings(&family, &deck_params.process));
        let mut searcher = Searcher::new(&options.search)?;
        searcher.shows_progress = host != Host::Library;
        let workload = options.workload.load()?;
        let run = Run { clock_loss: options.timing.heat.clock_loss, ..Run::new(family, params, deck_params) };
        let flow = Flow { options, host, run, searcher, workload, inputs, aliases: Vec::new(), warnings };
        flow.state_mode(false)?;
        flow.check_destinations(None)?;
        Ok(flow)
    }

    /// What becomes of the registers, in a design that has some or not.
    pub fn state_mode(&self, has_registers: bool) -> Result<StateMode, Error> {
        self.options.state.mode(
            has_registers,
            self.run.deck_params.rate_hz.is_some(),
            &self.run.family,
            &self.run.params,
        )
    }

    pub fn takes_resets_as_synchronous(&self) -> bool {
        self.options.state.sync_resets
    }

    /// Refuses outputs, `others` among them, that would replace each other or an input.
    pub(crate) fn check_destinations<'a>(
        &self,
        others: impl IntoIterator<Item = &'a Destination>,
    ) -> Result<(), Error> {
        let paths = self.options.outputs.files().into_iter().map(|(_, path)| path);
        let destinations = paths.map(Destination::resolve).collect::<Result<Vec<_>, _>>()?;
        if self.host == Host::Library
            && let Some(printed) =
                destinations.iter().find(|own| matches!(own.target, Target::Stdout | Target::Stderr))
        {
            let path = printed.path.display();
            return Err(Error::Usage(format!(
                "cannot write {path}: the library prints nothing; ask it for the text"
            )));
        }
        let others: Vec<&Destination> = others.into_iter().collect();
        Destination::check_distinct(destinations.iter().chain(others), &self.inputs)
    }

    pub fn family(&self) -> &Family {
        &self.run.family
    }

    pub fn clocking(&self) -> Clocking {
        self.run.params.clocking
    }

    pub fn writes_verilog(&self) -> bool {
        self.options.outputs.has_any(&[Output::Verilog])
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
        self.options.outputs.files().iter().any(|&(output, _)| output != Output::Verilog)
    }

    /// Other names under which a workload may have each input of the design that is mapped next.
    pub fn set_aliases(&mut self, aliases: Vec<Vec<String>>) {
        self.aliases = aliases;
    }

    /// The warnings that have arisen since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Maps and proves a design from a file.
    pub fn map_source(&mut self, source: &Sequential) -> Result<&Mapped, Error> {
        let (design, registers) = (&source.design, self.options.state.registers(source));
        self.map(
            &design.interface.module,
            design,
            &registers,
            self.state_mode(!design.registers.is_empty())?,
            1,
        )
    }

    /// Maps and proves `design`, the logic of `module`, which counts `instances` times in the totals.
    pub fn map(
        &mut self,
        module: &str,
        design: &Design,
        registers: &Registers,
        mode: StateMode,
        instances: u64,
    ) -> Result<&Mapped, Error> {
        self.run.params.state = mode;
        let warning = registers.warning(
            design.registers.len(),
            mode,
            if self.host == Host::Yosys { "-" } else { "--" },
        );
        let warning = warning
            .map(|words| words + &self.why_cut().filter(|_| mode == StateMode::Cut).unwrap_or_default());
        self.warnings.extend(warning.map(|words| {
            if self.host == Host::Yosys { format!("module `{module}`: {words}") } else { words }
        }));
        self.map_by(module, design, instances, |searcher, family, params| {
            searcher.map(module, design, &registers.storage, family, params)
        })?;
        let mapped = self.run.modules.last_mut().expect("it was just mapped");
        mapped.cut_registers += registers.outside;
        mapped.left_out = if mode == StateMode::Cut { Vec::new() } else { registers.left_out() };
        Ok(&mapped.outcome.mapped)
    }

    /// What to add to the advice to build the registers, in a family that cannot follow all of it.
    fn why_cut(&self) -> Option<String> {
        let refused = |mode| why_no_state(&self.run.family, self.run.params.clocking, mode).is_some();
        let which = if refused(StateMode::Pipeline) { "neither" } else { "only the second" };
        refused(StateMode::Boundary)
            .then(|| format!(", of which `{}` as it is clocked can do {which}", self.run.family.name))
    }

    pub(crate) fn map_by(
        &mut self,
        module: &str,
        design: &Design,
        instances: u64,
        search: impl FnOnce(&Searcher, &Family, &Params) -> Result<Outcome, Error>,
    ) -> Result<&Mapped, Error> {
        self.check_name(module)?;
        let workload = self.apply_workload(module, design)?;
        let outcome = search(&self.searcher, &self.run.family, &self.run.params)?;
        self.warnings.extend(cut_short_warning(outcome.cut_short.then_some(module)));
        if !matches!(outcome.verification, Verification::Proved) {
            let done = &outcome.verification;
            self.warnings.push(format!("the proof of module `{module}` is incomplete: {done}"));
        }
        let mut mapped = Module { instances, ..Module::new(module, design.clone(), outcome) };
        let (drives, report) = workload.map(|Applied { drives, report }| (drives, report)).unzip();
        mapped.set_drives(drives.as_deref(), &design.interface);
        mapped.workload = report;
        self.run.clamp(&mut mapped);
        self.predict(&mut mapped)?;
        self.prepare_deck(&mut mapped)?;
        self.run.modules.push(mapped);
        Ok(&self.run.modules[self.run.modules.len() - 1].outcome.mapped)
    }

    /// Every file that is written holds modules and cells in one name space, and the library's names are fixed.
    pub fn check_name(&self, module: &str) -> Result<(), Error> {
        let (Some(cells), Some(library)) = (&self.run.params.cells, &self.options.search.cells) else {
            return Ok(());
        };
        if cells.names().all(|name| name != module) {
            return Ok(());
        }
        let cause = format!("cell `{module}` has the name of a module of the design; rename one of them");
        Err(Error::Check { path: library.into(), cause })
    }

    /// Sets the drives of the search for this module.
    fn apply_workload(&mut self, module: &str, design: &Design) -> Result<Option<Applied>, Error> {
        let Some(workload) = &self.workload else { return Ok(None) };
        let applied =
            workload.try_apply(&design.interface, &std::mem::take(&mut self.aliases), &mut self.warnings)?;
        self.run.params.drives = Some(match &applied {
            Some(applied) => applied.drives.clone(),
            None if self.host == Host::Yosys => {
                self.warnings.push(format!(
                    "the workload has no input of module `{module}`, so all count as fair coins"
                ));
                vec![Drive::UNIFORM; design.logic.input_count()]
            }
            None => return Err(workload.mismatch(&design.interface.inputs)),
        });
        Ok(applied)
    }

    /// Makes the deck at once if it is to be written, so that a refusal does not wait for the other modules.
    fn prepare_deck(&mut self, module: &mut Module) -> Result<(), Error> {
        let (family, deck_params, mapped) =
            (&self.run.family, &self.run.deck_params_of(module), &module.outcome.mapped);
        if self.options.outputs.has_any(&[Output::Spice]) {
            let made = self.run.deck(module);
            module.deck =
                Some(made.map_err(|cause| OutputError::Deck { module: module.name.clone(), cause })?);
        }
        let has_deck = module.deck.is_some() || self.host == Host::Library;
        let Some(ramp_s) = deck_params.ramp_s.filter(|_| has_deck) else { return Ok(()) };
        let safe_ramp_s = built(mapped, family, &deck_params.process).safe_ramp_s;
        // The margin lets a user type the safe ramp as it was printed.
        if ramp_s < safe_ramp_s * 0.995 {
            let (asked, safe) = (format_seconds(ramp_s), format_seconds(safe_ramp_s));
            self.warnings.push(format!(
                "a ramp of {asked} is faster than the {safe} that is safe for module `{}`: \
                 the deck may print FAIL",
                module.name
            ));
        }
        Ok(())
    }

    fn predict(&mut self, module: &mut Module) -> Result<(), Error> {
        let (run, Module { name, source, outcome, .. }) = (&self.run, &*module);
        let solve = || {
            let heat = run.heat(module).map_err(OutputError::predicting(name))?;
            let warning =
                heat.as_ref().and_then(|heat| heat.warning(name, &outcome.mapped, source, &run.family));
            Ok::<_, Error>((heat, warning))
        };
        let (heat, warning) = self.searcher.solve(solve)?;
        self.warnings.extend(warning);
        module.heat = heat;
        Ok(())
    }

    pub(crate) fn set_certificate(&mut self, certificate: Certificate) {
        self.run.certificate = Some(certificate);
    }

    /// What has been mapped so far.
    pub fn run(&self) -> &Run {
        &self.run
    }

    /// Ends the worker threads. Also returns how many there were.
    pub fn into_run(self) -> (Run, usize) {
        (self.run, self.searcher.pool.current_num_threads())
    }

    /// Writes every output that was asked for, or none. `surroundings` ends the Verilog netlist.
    pub fn write(&self, surroundings: &str) -> Result<Written, Error> {
        self.write_with(surroundings, Vec::new())
    }

    /// As [`Flow::write`], with a subcommand's own `files` too.
    pub(crate) fn write_with(
        &self,
        surroundings: &str,
        mut files: Vec<(Destination, String)>,
    ) -> Result<Written, Error> {
        let modules = &self.run.modules;
        if let (Some(workload), Some(first)) = (&self.workload, modules.first())
            && modules.iter().all(|module| module.workload.is_none())
        {
            return Err(workload.mismatch(&first.outcome.mapped.interface.inputs));
        }
        for (output, path) in self.options.outputs.files() {
            let (destinations, run) = (self.destinations(output, path)?, &self.run);
            let mut texts = self.searcher.solve(|| render(run, output))?;
            if output == Output::Verilog {
                texts[0] += surroundings;
            }
            files.extend(destinations.into_iter().zip(texts));
        }
        let destinations = || files.iter().map(|(destination, _)| destination);
        Destination::check_distinct(destinations(), &self.inputs)?;
        let paths = destinations().map(|destination| destination.path.as_path());
        staging::write_all(&files, summary::render(&self.run.report(), paths))
    }

    /// `path`, and in a format that holds one network a file beside it for each module after the first.
    fn destinations(&self, output: Output, path: &Path) -> Result<Vec<Destination>, Error> {
        let (first, modules) = (Destination::resolve(path)?, &self.run.modules);
        let refuse = |reason: &str| Err(Error::Usage(format!("cannot write {}: {reason}", path.display())));
        if modules.is_empty() && (is_per_module(output) || output == Output::Testbench) {
            return refuse("there is no logic to map");
        }
        if !is_per_module(output) {
            return Ok(vec![first]);
        }
        if modules.len() > 1 && !matches!(first.target, Target::File(_)) {
            return refuse("each mapped module needs a file of its own; name a file, or flatten the design");
        }
        let others = module_files::beside(path, modules[1..].iter().map(|module| module.name.as_str()));
        [Ok(first)].into_iter().chain(others.iter().map(|path| Destination::resolve(path))).collect()
    }
}
