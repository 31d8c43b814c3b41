//! One call of the pass: the modules that it maps share cells, and their files are written together.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use renesis_cli::{Failure, Flow, Host, Registers};
use renesis_io::StandardCells;
use renesis_net::{CellId, Design, Mapped, StateMode};
use renesis_tech::StorageCell;
use rustc_hash::FxHashSet;

use crate::cell_names::CellModules;
use crate::machine::{self, Machine};
use crate::movable::movable_gates;
use crate::ports::{self, Namespace};
use crate::records::{Before, Figure, Finish, Port, Rewrite, Source};
use crate::region::Region;
use crate::wording::listed;
use crate::{arguments, doubts, dual_rail, rewrite};

pub struct Session {
    pub flow: Flow,
    pub library: StandardCells,
    pub mode: StateMode,
    /// How many of the flow's inputs are files that Yosys has read.
    source_count: usize,
    module_names: Namespace,
    cell_modules: CellModules,
    /// The cells of a fixed library that this call's Verilog defines.
    library_cells: FxHashSet<String>,
    earlier_networks: Vec<String>,
    /// With `-blackbox` the design becomes the real circuit, so its control pulses need ports.
    is_onward: bool,
    has_moved_gates: bool,
    /// The first complaint about cells that are not understood.
    unknown_cells: Option<String>,
    warnings: Vec<String>,
}

impl Session {
    pub fn new(
        options: &[&[u8]],
        modules: &[&[u8]],
        sources: &[&[u8]],
        before: &Before,
    ) -> Result<Session, Failure> {
        let options = arguments::parse(options)?;
        let inputs =
            sources.iter().map(|path| OsStr::from_bytes(path).into()).chain(options.libraries.lib.clone());
        let flow = Flow::new(options.map, inputs.collect(), Host::Yosys)?;
        let mut module_names = Namespace::default();
        modules.iter().for_each(|name| drop(module_names.claim(&String::from_utf8_lossy(name))));
        Ok(Session {
            flow,
            library: options.libraries.read()?,
            mode: StateMode::Cut,
            source_count: sources.len(),
            module_names,
            cell_modules: CellModules::new(options.blackbox, &before.cells),
            library_cells: FxHashSet::default(),
            earlier_networks: before.networks.clone(),
            is_onward: options.blackbox,
            has_moved_gates: false,
            unknown_cells: None,
            warnings: Vec::new(),
        })
    }

    pub fn defines_cell(&self, name: &str) -> bool {
        self.library_cells.contains(name)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).chain(self.flow.take_warnings()).collect()
    }

    pub fn map(&mut self, source: &Source) -> Result<Rewrite, Failure> {
        self.flow.check_name(&source.name)?;
        self.warnings.extend(doubts::wiring(source));
        let movable = movable_gates(source, &self.library, &mut self.warnings);
        let mapped_nets: Vec<u32> = movable.iter().map(|&gate| source.gates[gate].output).collect();
        if let Some(complaint) = doubts::unknown_cells(source, &mapped_nets, !self.library.files().is_empty())
        {
            self.unknown_cells.get_or_insert_with(|| complaint.clone());
            self.warnings.push(complaint);
        }
        if self.mode == StateMode::Cut {
            self.map_logic(source, &movable)
        } else {
            self.map_machine(source, &movable)
        }
    }

    fn map_logic(&mut self, source: &Source, movable: &[usize]) -> Result<Rewrite, Failure> {
        let region = Region::new(source, &self.library, movable);
        // A design that is only wires stays as it is, but still gets its files.
        if region.outputs.is_empty() || movable.is_empty() && !source.alone {
            return Ok(Rewrite::default());
        }
        let (name, verilog_is_module) = self.boundary_name(source, region.is_whole_module);
        let ports = ports::of_region(source, &region);
        let design = Design::new(ports::interface(name, &ports), region.logic);
        let registers = Registers { outside: machine::storage_count(source), ..Registers::default() };
        let rewrite = self
            .map_design(source, &design, &registers, &region.inputs, |_| (ports, region.outputs.clone()))?;
        self.has_moved_gates |= !movable.is_empty();
        Ok(Rewrite {
            changes_module: !movable.is_empty(),
            replaces_body: region.is_whole_module,
            verilog_is_module,
            removed_gates: movable.iter().map(|&gate| gate as u32).collect(),
            dead_nets: region.dead_nets,
            ties: region.ties,
            boundary_nets: [region.inputs, region.outputs].concat(),
            ..rewrite
        })
    }

    fn map_machine(&mut self, source: &Source, movable: &[usize]) -> Result<Rewrite, Failure> {
        let (mut machine, is_pipeline) =
            (Machine::new(source, &self.library, movable, self.mode), self.mode == StateMode::Pipeline);
        if movable.is_empty() && machine.built.is_empty() || machine.outputs.is_empty() {
            return Ok(Rewrite::default());
        }
        if is_pipeline && source.ports.iter().any(|port| port.port.name == machine::RESET) {
            let (name, reset) = (&source.name, machine::RESET);
            return Err(format!(
                "module `{name}` already has a port `{reset}`, which a pipeline needs for itself"
            )
            .into());
        }
        self.warnings.extend(machine.reentry(source, &self.library, movable));
        let verilog_is_module;
        (machine.design.interface.module, verilog_is_module) =
            self.boundary_name(source, machine.is_whole_module);
        let Machine {
            design,
            registers,
            mut inputs,
            mut outputs,
            built,
            mut is_driven,
            dead_nets,
            is_whole_module,
        } = machine;
        let design_inputs = machine::bits(&inputs);
        if is_pipeline {
            inputs.truncate(inputs.len() - built.len());
            outputs.truncate(outputs.len() - built.len());
        }
        let (mut nets, output_nets, mut reset_bit) = (machine::bits(&inputs), machine::bits(&outputs), -1);
        let rewrite = self.map_design(source, &design, &registers, &design_inputs, |mapped| {
            if let Some(reset) = mapped.state().and_then(|state| state.reset) {
                inputs.push((Port::scalar(machine::RESET, false), Vec::new()));
                nets.push(0);
                reset_bit = reset as i32;
            }
            (inputs.into_iter().chain(outputs).map(|(port, _)| port).collect(), output_nets.clone())
        })?;
        nets.extend(
            output_nets.iter().map(|&net| if std::mem::take(&mut is_driven[net as usize]) { net } else { 0 }),
        );
        self.has_moved_gates = true;
        Ok(Rewrite {
            changes_module: true,
            replaces_body: is_whole_module,
            verilog_is_module,
            removed_gates: movable.iter().map(|&gate| gate as u32).collect(),
            removed_flip_flops: built.into_iter().filter(|_| is_pipeline).map(|flop| flop as u32).collect(),
            dead_nets,
            boundary_nets: nets,
            reset_bit,
            ..rewrite
        })
    }

    /// The name of the mapped logic in the Verilog file, and whether that is the module itself.
    fn boundary_name(&mut self, source: &Source, is_whole_module: bool) -> (String, bool) {
        let is_module = is_whole_module
            && ports::survive_in_interface(source)
            && self.module_names.has_room_below(&source.name);
        (if is_module { source.name.clone() } else { self.logic_name(&source.name) }, is_module)
    }

    /// Maps `design`, whose inputs are on `input_nets`, and makes the new modules. `edge` gives the ports of the
    /// mapped network, and the nets on its outputs.
    fn map_design(
        &mut self,
        source: &Source,
        design: &Design,
        registers: &Registers,
        input_nets: &[u32],
        edge: impl FnOnce(&Mapped) -> (Vec<Port>, Vec<u32>),
    ) -> Result<Rewrite, Failure> {
        let family = self.flow.family().clone();
        if self.flow.has_workload() {
            self.warnings.extend(doubts::recoded_state(source, input_nets));
            self.flow.set_aliases(
                input_nets.iter().map(|&net| source.nets[net as usize].aliases.clone()).collect(),
            );
        }
        let mapped = self.flow.map(&source.name, design, registers, self.mode, source.counted)?;
        let (mut new_modules, names) = (Vec::new(), &mut self.module_names);
        let cells = self.cell_modules.assign(&source.name, mapped, &family, names, &mut new_modules)?;
        let fixed_names =
            (0..cells.len() as u32).map(CellId).filter(|&cell| mapped.cell_name(cell).is_some());
        self.library_cells.extend(fixed_names.map(|cell| mapped.cell_identifier(cell)));
        self.library_cells
            .extend(StorageCell::used_by(mapped).into_iter().map(|cell| cell.name().to_owned()));
        let ((ports, output_nets), name) = (edge(mapped), names.claim(&format!("{}_dual_rail", source.name)));
        let network = dual_rail::Network { name: &name, ports: &ports, mapped, family: &family };
        new_modules.push(network.module(&cells, &output_nets));
        Ok(Rewrite { new_modules, ..rewrite::around(&network, &design.interface.module, self.is_onward) })
    }

    pub fn write(&self, surroundings: &str) -> Result<Finish, Failure> {
        let mut warnings = Vec::new();
        if !self.has_moved_gates {
            if let (Some(complaint), true) = (&self.unknown_cells, self.earlier_networks.is_empty()) {
                return Err(format!("nothing was mapped: {complaint}").into());
            }
            warnings.push("nothing was mapped: the selection has no logic that can move".to_owned());
        }
        if !self.earlier_networks.is_empty() && self.flow.writes_networks() {
            warnings.push(format!(
                "an earlier call made {}; the report and all files but the Verilog netlist leave that logic out",
                listed(self.earlier_networks.iter().map(String::as_str))
            ));
        }
        let written = self.flow.write(surroundings)?;
        let texts =
            |paths: &[PathBuf]| paths.iter().map(|path| path.to_string_lossy().into_owned()).collect();
        Ok(Finish {
            summary: written.summary,
            warnings,
            figures: self
                .flow
                .run()
                .report()
                .headline()
                .into_iter()
                .map(|(name, value)| Figure { name, value })
                .collect(),
            files_read: texts(&self.flow.inputs()[self.source_count..]),
            files_written: texts(&written.files),
        })
    }

    /// A name for the mapped logic of `module` in the Verilog file.
    fn logic_name(&mut self, module: &str) -> String {
        let wanted = ports::portable(module) + "_logic";
        loop {
            let name = self.module_names.claim(&wanted);
            if self.module_names.has_room_below(&name) {
                return name;
            }
        }
    }
}
