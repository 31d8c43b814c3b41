//! What a sweep runs: a design that is mapped first, or a saved network as it is.

use std::path::{Path, PathBuf};

use renesis_circuit::{DeckParams, choose_clamps};
use renesis_io::Conditions;
use renesis_map::{Effort, Outcome, Params, Verification};
use renesis_net::{Design, Mapped};
use renesis_report::Module;
use renesis_tech::Family;

use crate::bench::{DeviceOptions, TestOptions};
use crate::error::Error;
use crate::options::{CircuitOptions, SearchOptions};
use crate::searcher::{Searcher, cut_short_warning};
use crate::source::{Source, saved_family};
use crate::state::{Registers, StateOptions};

pub struct Origin {
    /// Of a saved network, the function that its switches compute.
    pub design: Design,
    pub family: Family,
    network: Network,
}

enum Network {
    ToBeMapped(Params, Registers),
    Saved { path: PathBuf, mapped: Box<Mapped>, conditions: Conditions },
}

pub struct Subject {
    pub design: Design,
    pub family: Family,
    pub outcome: Outcome,
    pub cap: u8,
    pub effort: Option<Effort>,
}

impl Origin {
    pub fn read(
        source: &Source,
        circuit: &CircuitOptions,
        state: &StateOptions,
        search: &SearchOptions,
        has_rate: bool,
    ) -> Result<Origin, Error> {
        let path = &source.path;
        if !is_saved_network(path) {
            let (read, (family, mut params)) = (source.read_sequential()?, circuit.resolve(search)?);
            params.state = state.mode(!read.design.registers.is_empty(), has_rate, &family, &params)?;
            return Ok(Origin {
                network: Network::ToBeMapped(params, state.registers(&read)),
                design: read.design,
                family,
            });
        }
        let given = [
            ("clocking", circuit.clocking.is_some()),
            ("state", state.state.is_some()),
            ("effort", search.effort != Effort::Default),
            ("cap", circuit.cap.is_some()),
            ("cells", search.cells.is_some()),
            ("passes", search.passes.is_some()),
            ("input-weight", search.input_weight.is_some()),
        ];
        if let Some((option, _)) = given.into_iter().find(|(_, is_given)| *is_given) {
            return Err(Error::Usage(format!(
                "{} is run as it is, so --{option} cannot change it",
                path.display()
            )));
        }
        let (text, name) = (renesis_io::read_text(path)?, path.display().to_string());
        let (mapped, conditions) = (renesis_io::parse_tgn(&text, &name)?, Conditions::parse(&text, &name)?);
        let family = saved_family(path, &mapped, circuit.family.as_deref())?;
        let open = mapped.opened(&[]);
        let design = Design::new(open.interface.clone(), open.to_logic());
        Ok(Origin {
            design,
            family,
            network: Network::Saved { path: path.clone(), mapped: Box::new(mapped), conditions },
        })
    }

    /// Fills the gaps in the options with what the file says, and returns its rate and its ramp.
    pub fn complete(
        &self,
        devices: &mut DeviceOptions,
        test: &mut TestOptions,
    ) -> (Option<f64>, Option<f64>) {
        let Network::Saved { path, conditions: saved, .. } = &self.network else { return (None, None) };
        // A corner and a supply belong to their process.
        if devices.models.as_deref().is_none_or(|given| given == saved.models.as_deref().unwrap_or("generic"))
        {
            devices.corner = devices.corner.or(saved.corner);
            devices.supply = devices.supply.or(saved.supply_v);
        }
        let beside = |name: &String| {
            let moved = path.with_file_name(name);
            let has_moved = name.contains(['/', '.']) && !Path::new(name).exists() && moved.exists();
            if has_moved { moved.to_string_lossy().into_owned() } else { name.clone() }
        };
        devices.models = devices.models.take().or(saved.models.as_ref().map(beside));
        devices.celsius = devices.celsius.or(saved.celsius);
        devices.wire_ff = devices.wire_ff.or(saved.wire_ff);
        test.waveform = test.waveform.or(saved.shape);
        (saved.rate_hz, saved.ramp_s)
    }

    pub fn into_subject(
        self,
        searcher: &Searcher,
        deck_params: &mut DeckParams,
        warnings: &mut Vec<String>,
    ) -> Result<Subject, Error> {
        let Origin { design, family, network } = self;
        let module = design.interface.module.as_str();
        let (outcome, cap, effort) = match network {
            Network::ToBeMapped(mut params, registers) => {
                warnings.extend(registers.warning(design.registers.len(), params.state, "--"));
                params.drives.clone_from(&deck_params.drives);
                let mut outcome = searcher.map(module, &design, &registers.storage, &family, &params)?;
                choose_clamps(&mut outcome.mapped, &family, &deck_params.process);
                (outcome, params.cap, Some(params.effort))
            }
            Network::Saved { path, mapped, .. } => {
                if mapped.clocking != family.topology.clocking() {
                    warnings.push(format!(
                        "family `{}` does not work with {} clocking",
                        family.name, mapped.clocking
                    ));
                }
                let mut clamped = mapped.clone();
                choose_clamps(&mut clamped, &family, &deck_params.process);
                if clamped.clamp_count() > mapped.clamp_count() {
                    let (needed, name) = (clamped.clamp_count(), deck_params.process.name());
                    let has = mapped.clamp_count();
                    warnings.push(format!(
                        "the network has {has} clamps, and mapping for `{name}` would give it {needed}"
                    ));
                }
                let cap = u8::try_from(mapped.series_depth()).unwrap_or(u8::MAX);
                let audit = searcher.pool.install(|| renesis_map::audit(&design.logic, *mapped, &family));
                (audit.map_err(|fault| Error::Check { path, cause: fault.to_string() })?, cap, None)
            }
        };
        if !matches!(outcome.verification, Verification::Proved) {
            warnings.push(format!("the proof is incomplete: {}", outcome.verification));
        }
        warnings.extend(cut_short_warning(outcome.cut_short.then_some(module)));
        let mut tested = Module::new(module, design.clone(), outcome);
        tested.set_drives(deck_params.drives.as_deref(), &design.interface);
        deck_params.drives = tested.drives;
        Ok(Subject { design: tested.source, family, outcome: tested.outcome, cap, effort })
    }
}

fn is_saved_network(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").ends_with(".tgn")
}
