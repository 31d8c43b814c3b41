//! The options that say what becomes of registers, and what is told of those that are not built.

use std::collections::{BTreeMap, BTreeSet};

use clap::Args;
use renesis_io::{ASYNCHRONOUS, OTHER_CLOCK, Sequential};
use renesis_map::{Params, why_no_state};
use renesis_net::{StateMode, Storage};
use renesis_tech::Family;

use crate::error::Error;
use crate::summary::name_list;
use crate::values::one_of;

const MODES: [(&str, StateMode); 3] =
    [("cut", StateMode::Cut), ("boundary", StateMode::Boundary), ("pipeline", StateMode::Pipeline)];

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Registers")]
pub struct StateOptions {
    /// What becomes of them: cut leaves them out; boundary keeps flip-flops and ports, behind cells that turn levels
    /// into pulses and back; pipeline holds the state in the adiabatic gates [default: cut, or boundary with a rate]
    #[arg(long, value_name = "MODE", value_parser = one_of(&MODES))]
    pub state: Option<StateMode>,

    /// Take asynchronous resets as synchronous, so that their flip-flops can be built too
    #[arg(long)]
    pub sync_resets: bool,
}

/// A design's registers, as the mapper is to treat them.
#[derive(Clone, Debug, Default)]
pub struct Registers {
    pub storage: Storage,
    /// Those that are cut, and in no `Design`.
    pub outside: usize,
    /// What stays conventional: why, and its name.
    pub staying: Vec<(String, String)>,
}

impl StateOptions {
    /// The mode that is asked for a design, whether or not its family can build that.
    pub fn wanted(&self, has_registers: bool, has_rate: bool) -> StateMode {
        self.state.unwrap_or(if has_registers && has_rate { StateMode::Boundary } else { StateMode::Cut })
    }

    /// Refuses a mode that was named and that the family cannot build. A default that it cannot build gives way.
    pub fn mode(
        &self,
        has_registers: bool,
        has_rate: bool,
        family: &Family,
        params: &Params,
    ) -> Result<StateMode, Error> {
        let mode = self.wanted(has_registers, has_rate);
        match why_no_state(family, params.clocking, mode) {
            Some(reason) if self.state.is_some() => Err(Error::Usage(format!(
                "family `{}` cannot build the state as {mode}: {reason}",
                family.name
            ))),
            Some(_) => Ok(StateMode::Cut),
            None => Ok(mode),
        }
    }

    pub fn registers(&self, source: &Sequential) -> Registers {
        let ((storage, reasons), design) = (source.storage(self.sync_resets), &source.design);
        let name =
            |&register: &usize| design.interface.inputs[design.registers[register].state_input].clone();
        let staying = reasons.into_iter().map(str::to_owned).zip(storage.staying.iter().map(name)).collect();
        Registers { storage, outside: 0, staying }
    }
}

impl Registers {
    /// A phrase for each kind of thing that stays.
    pub fn left_out(&self) -> Vec<String> {
        let mut kinds = BTreeMap::<&str, BTreeSet<&str>>::new();
        self.staying.iter().for_each(|(reason, name)| _ = kinds.entry(reason).or_default().insert(name));
        kinds.into_iter().map(|(reason, names)| format!("{} ({reason})", name_list(names))).collect()
    }

    /// What to tell of a design with so many `registers` under `mode`. `dashes` begin an option.
    pub fn warning(&self, registers: usize, mode: StateMode, dashes: &str) -> Option<String> {
        let count = registers + self.outside;
        if mode == StateMode::Cut {
            return (count > 0).then(|| {
                format!(
                    "the flip-flops ({count}) are cut into ports, and only the logic between them is mapped. They will not \
                     work as wired to its pulses: use {dashes}state boundary or {dashes}state pipeline for a whole circuit"
                )
            });
        }
        let is_asynchronous = self.staying.iter().any(|(reason, _)| reason == ASYNCHRONOUS);
        let hint = if is_asynchronous {
            format!("; {dashes}sync-resets takes asynchronous resets as synchronous")
        } else {
            String::new()
        };
        let hint = match self.staying.iter().any(|(reason, _)| reason == OTHER_CLOCK) {
            true => {
                hint + "; the edges of other clocks must come with that of the system clock, so no path may take half a cycle"
            }
            false => hint,
        };
        (!self.staying.is_empty()).then(|| {
            format!(
                "these stay behind boundary cells, and are not built: {}{hint}",
                self.left_out().join("; ")
            )
        })
    }
}
