//! One call of the pass: the modules that it maps share cells, and their files are written together.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use renesis_cli::{Failure, Flow, Host};
use renesis_io::StandardCells;
use renesis_net::{CellId, Clocking, Design, Mapped};
use renesis_tech::{Family, Schedule, Wave};
use rustc_hash::FxHashSet;

use crate::cell_names::CellModules;
use crate::movable::movable_gates;
use crate::ports::{self, Namespace};
use crate::records::{Before, ControlBus, Figure, Finish, Rewrite, Source};
use crate::region::Region;
use crate::wording::listed;
use crate::{arguments, doubts, dual_rail};

pub struct Session {
    pub flow: Flow,
    pub library: StandardCells,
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
        let region = Region::new(source, &self.library, &movable);
        let mapped_nets: Vec<u32> = movable.iter().map(|&gate| source.gates[gate].output).collect();
        if let Some(complaint) = doubts::unknown_cells(source, &mapped_nets, !self.library.files().is_empty())
        {
            self.unknown_cells.get_or_insert_with(|| complaint.clone());
            self.warnings.push(complaint);
        }
        // A design that is only wires stays as it is, but still gets its files.
        if region.outputs.is_empty() || movable.is_empty() && !source.alone {
            return Ok(Rewrite::default());
        }
        let verilog_is_module = region.is_whole_module
            && ports::survive_in_interface(source)
            && self.module_names.has_room_below(&source.name);
        let boundary_name =
            if verilog_is_module { source.name.clone() } else { self.logic_name(&source.name) };

        let ports = ports::of_region(source, &region);
        let design = Design::new(ports::interface(boundary_name.clone(), &ports), region.logic);
        let family = self.flow.family().clone();
        if self.flow.has_workload() {
            self.warnings.extend(doubts::recoded_state(source, &region.inputs));
            let aliases = region.inputs.iter().map(|&net| source.nets[net as usize].aliases.clone());
            self.flow.set_aliases(aliases.collect());
        }
        let mapped = self.flow.map(&source.name, &design, source.counted)?;
        let phases = family.phases(mapped.clocking, mapped.levels());
        self.has_moved_gates |= !movable.is_empty();

        let mut new_modules = Vec::new();
        let cells = self.cell_modules.assign(
            &source.name,
            mapped,
            &family,
            &mut self.module_names,
            &mut new_modules,
        )?;
        let fixed_names =
            (0..cells.len() as u32).map(CellId).filter(|&cell| mapped.cell_name(cell).is_some());
        self.library_cells.extend(fixed_names.map(|cell| mapped.cell_identifier(cell)));
        let dual_rail_name = self.module_names.claim(&format!("{}_dual_rail", source.name));
        new_modules.push(dual_rail::network(
            &dual_rail_name,
            &ports,
            mapped,
            &family,
            &cells,
            &region.outputs,
        ));
        let controls = dual_rail::control_buses(&family);
        let mut boundary = dual_rail::boundary(&boundary_name, &ports, &dual_rail_name, &controls, phases);
        if !ports.iter().all(|port| ports::is_portable(&port.name)) {
            boundary.ports.iter_mut().for_each(|port| port.name.clear());
        }
        Ok(Rewrite {
            changes_module: !movable.is_empty(),
            replaces_body: region.is_whole_module,
            verilog_is_module,
            removed_gates: movable.iter().map(|&gate| gate as u32).collect(),
            dead_nets: region.dead_nets,
            ties: region.ties,
            new_modules,
            boundary,
            boundary_nets: [region.inputs, region.outputs].concat(),
            phases,
            waveforms: waveforms(mapped, &family),
            controls: if self.is_onward { control_buses(mapped, &family) } else { Vec::new() },
        })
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

/// Retractile modules of any depth nest on one bus. Pipelines share one only if their pulses are alike.
fn waveforms(mapped: &Mapped, family: &Family) -> String {
    let mut clocks = renesis_circuit::waveforms(mapped, family);
    clocks.retain(|clock| clock.is_power_clock);
    match clocks.first() {
        Some(clock) if mapped.clocking != Clocking::Retractile => {
            format!("{}-phase (high for {} of {} ramp times)", clocks.len(), clock.hold, clock.period)
        }
        _ => "nested".to_owned(),
    }
}

fn control_buses(mapped: &Mapped, family: &Family) -> Vec<ControlBus> {
    let schedule = Schedule::new(family, mapped.clocking, mapped.levels());
    let shapes = schedule.controls().map(|(_, waves)| match waves[0] {
        Wave::Clock(pulse, _) => format!("(from {:.2}, high for {} ramp times)", pulse.start, pulse.hold),
        _ => "steady".to_owned(),
    });
    dual_rail::control_buses(family)
        .into_iter()
        .zip(shapes)
        .map(|(name, waveforms)| ControlBus { name, waveforms })
        .collect()
}
