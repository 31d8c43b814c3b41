//! One call of the pass: the modules that it maps share cells, and their files are written together.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use renesis::driver::Flow;
use renesis_net::{CellId, Design, Network};
use rustc_hash::FxHashMap;

use crate::bridge::{Rewrite, Source};
use crate::guard::Failure;
use crate::movable::movable_gates;
use crate::ports::{self, Namespace};
use crate::region::Region;
use crate::{arguments, dual_rail};

pub struct Session {
    pub flow: Flow,
    module_names: Namespace,
    cell_names: FxHashMap<Network, String>,
    warnings: Vec<String>,
}

impl Session {
    pub fn new(options: &[&[u8]], modules: &[&[u8]], sources: &[&[u8]]) -> Result<Session, Failure> {
        let sources = sources.iter().map(|path| OsStr::from_bytes(path).into()).collect();
        let flow = Flow::new(arguments::parse(options)?, sources)?;
        let mut module_names = Namespace::default();
        modules.iter().for_each(|name| drop(module_names.claim(&String::from_utf8_lossy(name))));
        Ok(Session { flow, module_names, cell_names: FxHashMap::default(), warnings: Vec::new() })
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        self.warnings.drain(..).chain(self.flow.take_warnings()).collect()
    }

    pub fn map(&mut self, source: &Source) -> Result<Rewrite, Failure> {
        self.flow.check_name(&source.name)?;
        let movable = movable_gates(source, &mut self.warnings);
        let region = Region::new(source, &movable);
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
        let mapped = self.flow.map(&source.name, &design, source.instances)?;
        let phases = family.phases(mapped.clocking, mapped.levels());

        let (mut new_modules, mut cells) = (Vec::new(), Vec::new());
        for (network, cell) in mapped.cells().iter().zip(0..) {
            let number = self.cell_names.len();
            let name = self.cell_names.entry(network.clone()).or_insert_with(|| {
                let name = self.module_names.claim(
                    &mapped.cell_name(CellId(cell)).map_or(format!("renesis_cell{number}"), str::to_owned),
                );
                new_modules.push(dual_rail::cell(&name, network));
                name
            });
            cells.push(name.clone());
        }
        let dual_rail_name = self.module_names.claim(&format!("{}_dual_rail", source.name));
        new_modules.push(dual_rail::network(&dual_rail_name, &ports, mapped, &cells, phases));
        let mut boundary = dual_rail::boundary(&boundary_name, &ports, &dual_rail_name, phases);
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
        })
    }

    pub fn write(&self, surroundings: &str) -> Result<String, Failure> {
        let written =
            self.flow.write(|networks, family| renesis::write_verilog(networks, family) + surroundings)?;
        Ok(written.summary)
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
