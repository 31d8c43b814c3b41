//! Writes mapped networks as one self-contained structural Verilog file.

mod cell;
mod writer;

use std::fmt::{self, Write};

use renesis_io::UniqueNames;
use renesis_io::identifier::{legalise, spell};
use renesis_net::{CellId, Mapped};
use renesis_tech::{CellModel, Family, StorageCell};
use rustc_hash::FxHashSet;

pub use cell::{VerilogCell, header};
pub use writer::PortShape;
use writer::Writer;

/// An empty macro. OpenSTA reads no expressions, but skips every line that starts with a backtick.
const RTL: &str = "`RENESIS_RTL ";

/// For each network: its cells, the module `NAME_dual_rail` that wires them, and the module `NAME`
/// around that, which has the source's own ports.
pub fn write_verilog(networks: &[&Mapped], family: &Family) -> String {
    let mut out = String::new();
    VerilogFile::new(networks, family).write(&mut out).expect("a string takes any text");
    out
}

/// The modules of the file under their final names, for the files that must agree with it.
pub struct VerilogFile<'a> {
    family: &'a Family,
    names: UniqueNames,
    tops: Vec<String>,
    cells: Vec<VerilogCell<'a>>,
    storage_cells: Vec<StorageCell>,
    library_cells: FxHashSet<String>,
    writers: Vec<Writer<'a>>,
}

impl<'a> VerilogFile<'a> {
    /// Icarus's preprocessor opens a string, a comment or an attribute even inside an escaped name, and then
    /// sees no directive, in later files too. This comment closes any of them.
    pub(crate) const RESUME: &'static str = " // */ // *) // \"";

    pub fn new(networks: &[&'a Mapped], family: &'a Family) -> VerilogFile<'a> {
        let ids = |mapped: &Mapped| (0..mapped.cells().len() as u32).map(CellId);
        let mut names = UniqueNames::default();
        // The names of a library are fixed, so they choose first.
        let fixed_names = |mapped: &'a Mapped| {
            ids(mapped).filter(|&id| mapped.cell_name(id).is_some()).map(|id| mapped.cell_identifier(id))
        };
        let library_cells: FxHashSet<String> = networks.iter().copied().flat_map(fixed_names).collect();
        for name in &library_cells {
            names.reserve(name);
        }
        let mut storage_cells: Vec<StorageCell> =
            networks.iter().flat_map(|mapped| StorageCell::used_by(mapped)).collect();
        storage_cells.sort_unstable();
        storage_cells.dedup();
        storage_cells.iter().for_each(|cell| _ = names.reserve(cell.name()));
        let tops = legalise(networks.iter().map(|mapped| mapped.interface.module.as_str()), &mut names);
        let (mut cells, mut writers, mut defined) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (mapped, top) in networks.iter().zip(&tops) {
            let dual_rail = names.claim(&format!("{top}_dual_rail"));
            let mut types = Vec::new();
            for (id, model) in ids(mapped).zip(CellModel::all(mapped, family)) {
                let name = mapped.cell_identifier(id);
                let name = if mapped.cell_name(id).is_some() { name } else { names.claim(&name) };
                types.push((spell(&name).into_owned(), model.pins()));
                if defined.insert(name.clone()) {
                    cells.push(VerilogCell {
                        name,
                        model,
                        is_in_ring: mapped.is_ring(),
                        is_in_machine: mapped.state().is_some(),
                    });
                }
            }
            writers.push(Writer::new(mapped, family, [top, &dual_rail], types));
        }
        VerilogFile { family, names, tops, cells, storage_cells, library_cells, writers }
    }

    pub(crate) fn family(&self) -> &'a Family {
        self.family
    }

    /// Each cell once.
    pub(crate) fn cells(&self) -> &[VerilogCell<'a>] {
        &self.cells
    }

    /// How the dual-rail module of the network at `position` is written.
    pub(crate) fn dual_rail(&self, position: usize) -> &str {
        &self.writers[position].dual_rail
    }

    pub(crate) fn storage_cells(&self) -> &[StorageCell] {
        &self.storage_cells
    }

    /// The ports of that module, in their order, without the clocks.
    pub(crate) fn ports(&self, position: usize) -> Vec<PortShape<'_>> {
        self.writers[position].shapes()
    }

    /// A name for one more module, after that of the network at `position`.
    pub(crate) fn claim_beside(&mut self, position: usize, suffix: &str) -> String {
        self.names.claim(&format!("{}_{suffix}", self.tops[position]))
    }

    /// A name for one more module: the plain identifier `wanted`, with a suffix if it is taken.
    pub(crate) fn claim_module(&mut self, wanted: &str) -> String {
        self.names.claim(wanted)
    }

    /// The dual-rail modules alone: wires and instances, without cell bodies or directives.
    pub fn structural(&self) -> String {
        let mut out = self.title();
        let written = self.writers.iter().try_for_each(|writer| writer.write_dual_rail(&mut out));
        written.expect("a string takes any text");
        out
    }

    fn title(&self) -> String {
        format!("// Dual-rail adiabatic netlist written by Renesis for the family {}.\n", self.family.name)
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        writeln!(
            out,
            "{}// Each cell's body is its logic function; the power clock `phi` does not enter it.\n\
             // Define RENESIS_EXTERNAL_CELLS to take the cells from elsewhere.\n\
             // The empty macro RENESIS_RTL marks the lines that OpenSTA must skip.{}\n\
             `define RENESIS_RTL\n\n`ifndef RENESIS_EXTERNAL_CELLS",
            self.title(),
            self.writers.iter().map(Writer::resume).max().unwrap_or_default()
        )?;
        if self.cells.iter().any(|cell| cell.is_in_ring) {
            writeln!(
                out,
                "// Here the gates hold the state, so each takes its value as its power clock rises."
            )?;
        }
        let gates = self.cells.iter().map(|cell| (cell.name.as_str(), cell.header() + &cell.plain_body(RTL)));
        let others = self.storage_cells.iter().map(|&cell| {
            (cell.name(), header(cell.name(), &cell.pins()) + &cell::plain_storage_body(cell, RTL))
        });
        for (name, text) in gates.chain(others) {
            let text = text + "endmodule";
            if self.library_cells.contains(name) || self.storage_cells.iter().any(|cell| cell.name() == name)
            {
                // Blocks that were mapped apart share these. Another cell of the same name still clashes.
                let guard = format!("RENESIS_CELL_{name}_{:08X}", checksum(&text));
                writeln!(out, "\n`ifndef {guard}\n`define {guard}\n{text}\n`endif")?;
            } else {
                writeln!(out, "\n{text}")?;
            }
        }
        writeln!(out, "\n`endif")?;
        for writer in &self.writers {
            writer.write_dual_rail(out)?;
            writer.write_top(out)?;
        }
        Ok(())
    }
}

fn checksum(text: &str) -> u32 {
    let mut sum = flate2::Crc::new();
    sum.update(text.as_bytes());
    sum.sum()
}
