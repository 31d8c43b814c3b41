//! Writes mapped networks as one self-contained structural Verilog file.

mod cell;

use std::fmt::{self, Write};

use renesis_io::UniqueNames;
use renesis_io::identifier::{legalise, spell};
use renesis_io::port::{Port, ports};
use renesis_net::{Binding, CellId, Direction, Mapped, Rail};
use renesis_tech::{CellModel, CellPin, Family, Role};
use rustc_hash::FxHashSet;

pub use cell::VerilogCell;

const CLOCKS: &str = "renesis_phi";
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
    cells: Vec<VerilogCell<'a>>,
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
        let tops = legalise(networks.iter().map(|mapped| mapped.interface.module.as_str()), &mut names);
        let (mut cells, mut writers, mut defined) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (mapped, top) in networks.iter().zip(tops) {
            let dual_rail = names.claim(&format!("{top}_dual_rail"));
            let mut types = Vec::new();
            for (id, model) in ids(mapped).zip(CellModel::all(mapped, family)) {
                let name = mapped.cell_identifier(id);
                let name = if mapped.cell_name(id).is_some() { name } else { names.claim(&name) };
                types.push((spell(&name).into_owned(), model.pins()));
                if defined.insert(name.clone()) {
                    cells.push(VerilogCell { name, model });
                }
            }
            writers.push(Writer::new(mapped, family, [&top, &dual_rail], types));
        }
        VerilogFile { family, names, cells, library_cells, writers }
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

    /// The direction and the width of each pair of rail ports of that module, in their order.
    pub(crate) fn port_widths(&self, position: usize) -> Vec<(Direction, usize)> {
        self.writers[position].ports.iter().map(|port| (port.direction, port.bit_names().len())).collect()
    }

    /// The stem of each such pair in `direction`, not yet escaped, and whether the rails are buses.
    pub(crate) fn port_stems(&self, position: usize, direction: Direction) -> Vec<(&str, bool)> {
        let ports = self.writers[position].ports.iter().filter(|port| port.direction == direction);
        ports.map(|port| (port.name.as_str(), port.bus.is_some())).collect()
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
        for cell in &self.cells {
            let text = format!("{}{}endmodule", cell.header(), cell.logic(RTL, ["y_t", "y_f"]));
            if self.library_cells.contains(cell.name.as_str()) {
                // Blocks that were mapped apart share these. Another cell of the same name still clashes.
                let guard = format!("RENESIS_CELL_{}_{:08X}", cell.name, checksum(&text));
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

struct Writer<'a> {
    mapped: &'a Mapped,
    phases: u32,
    /// The bus of each control pulse.
    controls: Vec<String>,
    top: String,
    dual_rail: String,
    /// The name and the pins of each cell.
    cells: Vec<(String, Vec<CellPin>)>,
    ports: Vec<Port<'a>>,
    /// The instance of the dual-rail module.
    core: String,
    /// The false and the true rail of each signal.
    rails: Vec<[String; 2]>,
}

impl<'a> Writer<'a> {
    fn new(
        mapped: &'a Mapped,
        family: &Family,
        modules: [&str; 2],
        cells: Vec<(String, Vec<CellPin>)>,
    ) -> Self {
        let [top, dual_rail] = modules.map(|name| spell(name).into_owned());
        // Distinct stems give distinct rails, and no other name in the dual-rail module ends as a rail does.
        let mut stems = UniqueNames::default();
        stems.reserve(CLOCKS);
        let ports = ports(&mapped.interface, &mut stems);
        let inputs = ports.iter().filter(|port| port.direction == Direction::Input).flat_map(Port::rails);
        let gates = (0..mapped.gates().len()).map(|gate| stems.claim(&format!("n{gate}")));
        let rails = inputs.chain(gates.map(|stem| [format!("{stem}_f"), format!("{stem}_t")])).collect();
        let (core, phases) = (stems.claim("renesis_core"), family.phases(mapped.clocking, mapped.levels()));
        let controls = family.topology.control_names().map(|name| format!("renesis_{name}")).collect();
        Writer { mapped, phases, controls, top, dual_rail, cells, ports, core, rails }
    }

    fn rail(&self, rail: Rail) -> &str {
        &self.rails[rail.signal.index()][usize::from(rail.positive)]
    }

    fn write_header(
        &self,
        out: &mut String,
        module: &str,
        suffixes: &[&str],
        clocks: &[&str],
    ) -> fmt::Result {
        writeln!(out, "\nmodule {module} (")?;
        for port in &self.ports {
            suffixes.iter().try_for_each(|suffix| writeln!(out, "  {},", port.declaration(suffix)))?;
        }
        let clocks: Vec<String> =
            clocks.iter().map(|bus| format!("  input wire [{}:0] {bus}", self.phases - 1)).collect();
        writeln!(out, "{}\n);", clocks.join(",\n"))
    }

    fn write_dual_rail(&self, out: &mut String) -> fmt::Result {
        let clocks: Vec<&str> =
            [CLOCKS].into_iter().chain(self.controls.iter().map(String::as_str)).collect();
        self.write_header(out, &self.dual_rail, &["_t", "_f"], &clocks)?;
        let gate_rails = &self.rails[self.mapped.input_count()..];
        gate_rails.iter().try_for_each(|[low, high]| writeln!(out, "  wire {high}, {low};"))?;
        for (index, (gate, own_rails)) in self.mapped.gates().iter().zip(gate_rails).enumerate() {
            let ((cell, pins), phase) = (&self.cells[gate.cell.0 as usize], (gate.level - 1) % self.phases);
            write!(out, "  {cell} g{index} (")?;
            for (position, CellPin { name, role, .. }) in pins.iter().enumerate() {
                let separator = if position == 0 { "" } else { ", " };
                match *role {
                    Role::Input(pin) => write!(out, "{separator}.{name}({})", self.rail(gate.control(pin)))?,
                    Role::Output { positive } => {
                        write!(out, "{separator}.{name}({})", own_rails[usize::from(positive)])?
                    }
                    _ => write!(out, "{separator}.{name}(renesis_{name}[{phase}])")?,
                }
            }
            writeln!(out, ");")?;
        }
        let outputs =
            self.ports.iter().filter(|port| port.direction == Direction::Output).flat_map(Port::rails);
        for ([low, high], binding) in outputs.zip(&self.mapped.outputs) {
            let (true_rail, false_rail) = match *binding {
                Binding::Constant(true) => ("1'b1", "1'b0"),
                Binding::Constant(false) => ("1'b0", "1'b1"),
                Binding::Rail(rail) => (self.rail(rail), self.rail(!rail)),
            };
            writeln!(out, "  assign {high} = {true_rail};\n  assign {low} = {false_rail};")?;
        }
        writeln!(out, "endmodule{}", self.resume())
    }

    /// [`VerilogFile::RESUME`], if a name calls for it.
    fn resume(&self) -> &'static str {
        let mut names = self.ports.iter().map(|port| &port.name).chain([&self.top]);
        let opens = |name: &String| ["\"", "/*", "(*"].iter().any(|opener| name.contains(opener));
        if names.any(opens) { VerilogFile::RESUME } else { "" }
    }

    fn write_top(&self, out: &mut String) -> fmt::Result {
        let resume = self.resume();
        self.write_header(out, &self.top, &[""], &[CLOCKS])?;
        writeln!(out, "  {} {} (", self.dual_rail, self.core)?;
        for port in &self.ports {
            let [name, high, low] = ["", "_t", "_f"].map(|suffix| port.spelt(suffix));
            match port.direction {
                Direction::Input => writeln!(out, "    .{high}({name}),{resume}\n    {RTL}.{low}(~{name}),")?,
                Direction::Output => writeln!(out, "    .{high}({name}), .{low}(),")?,
            }
        }
        for bus in &self.controls {
            writeln!(out, "    .{bus}({}'b0),", self.phases)?;
        }
        writeln!(out, "    .{CLOCKS}({CLOCKS})\n  );\nendmodule{resume}")
    }
}
