//! Writes mapped networks as one self-contained structural Verilog file.

use std::fmt::{self, Write};

use renesis_net::{Binding, Direction, Family, Junction, Mapped, Network, Pin, Rail, Tree};

use super::identifier::{legalise, spell};
use super::port::{Port, ports};
use crate::names::UniqueNames;

const CLOCKS: &str = "renesis_phi";

/// For each network: its cells, the module `NAME_dual_rail` that wires them, and the module `NAME`
/// around that, which has the source's own ports.
pub fn write_verilog(networks: &[&Mapped], family: &Family) -> String {
    let mut modules = UniqueNames::default();
    let tops = legalise(networks.iter().map(|mapped| mapped.interface.module.as_str()), &mut modules);
    let mut out = format!(
        "// Dual-rail adiabatic netlist written by Renesis for the family {}.\n\
         // Each cell's body is its logic function; the power clock `phi` does not enter it.\n",
        family.name
    );
    for (mapped, top) in networks.iter().zip(tops) {
        Writer::new(mapped, family, top, &mut modules).write(&mut out).expect("a string takes any text");
    }
    out
}

struct Writer<'a> {
    mapped: &'a Mapped,
    phases: u32,
    top: String,
    dual_rail: String,
    cells: Vec<String>,
    ports: Vec<Port<'a>>,
    /// The instance of the dual-rail module.
    core: String,
    /// The false and the true rail of each signal.
    rails: Vec<[String; 2]>,
}

impl<'a> Writer<'a> {
    fn new(mapped: &'a Mapped, family: &Family, top: String, modules: &mut UniqueNames) -> Self {
        let mut module = |suffix: &str| spell(&modules.claim(&format!("{top}_{suffix}"))).into_owned();
        let dual_rail = module("dual_rail");
        let cells = (0..mapped.cells().len()).map(|cell| module(&format!("cell{cell}"))).collect();
        // Distinct stems give distinct rails, and no other name in the dual-rail module ends as a rail does.
        let mut stems = UniqueNames::default();
        stems.reserve(CLOCKS);
        let ports = ports(&mapped.interface, &mut stems);
        let inputs = ports.iter().filter(|port| port.direction == Direction::Input).flat_map(Port::rails);
        let gates = (0..mapped.gates().len()).map(|gate| stems.claim(&format!("n{gate}")));
        let rails = inputs.chain(gates.map(|stem| [format!("{stem}_f"), format!("{stem}_t")])).collect();
        let (core, phases) = (stems.claim("renesis_core"), family.phases(mapped.clocking, mapped.levels()));
        Writer { mapped, phases, top: spell(&top).into_owned(), dual_rail, cells, ports, core, rails }
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        for (name, network) in self.cells.iter().zip(self.mapped.cells()) {
            write_cell(out, name, network)?;
        }
        self.write_dual_rail(out)?;
        self.write_top(out)
    }

    fn rail(&self, rail: Rail) -> &str {
        &self.rails[rail.signal.index()][usize::from(rail.positive)]
    }

    fn write_header(&self, out: &mut String, module: &str, suffixes: &[&str]) -> fmt::Result {
        writeln!(out, "\nmodule {module} (")?;
        for port in &self.ports {
            suffixes.iter().try_for_each(|suffix| writeln!(out, "  {},", port.declaration(suffix)))?;
        }
        writeln!(out, "  input wire [{}:0] {CLOCKS}\n);", self.phases - 1)
    }

    fn write_dual_rail(&self, out: &mut String) -> fmt::Result {
        self.write_header(out, &self.dual_rail, &["_t", "_f"])?;
        let gate_rails = &self.rails[self.mapped.input_count()..];
        gate_rails.iter().try_for_each(|[low, high]| writeln!(out, "  wire {high}, {low};"))?;
        for (index, (gate, [low, high])) in self.mapped.gates().iter().zip(gate_rails).enumerate() {
            let (cell, phase) = (&self.cells[gate.cell.0 as usize], (gate.level - 1) % self.phases);
            write!(out, "  {cell} g{index} (.phi({CLOCKS}[{phase}])")?;
            for (pin, &fanin) in gate.fanins.iter().enumerate() {
                write!(out, ", .a{pin}_t({}), .a{pin}_f({})", self.rail(fanin), self.rail(!fanin))?;
            }
            writeln!(out, ", .y_t({high}), .y_f({low}));")?;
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
        writeln!(out, "endmodule")
    }

    fn write_top(&self, out: &mut String) -> fmt::Result {
        self.write_header(out, &self.top, &[""])?;
        writeln!(out, "  {} {} (", self.dual_rail, self.core)?;
        for port in &self.ports {
            let [name, high, low] = ["", "_t", "_f"].map(|suffix| port.spelt(suffix));
            let complement =
                if port.direction == Direction::Input { format!("~{name}") } else { String::new() };
            writeln!(out, "    .{high}({name}), .{low}({complement}),")?;
        }
        writeln!(out, "    .{CLOCKS}({CLOCKS})\n  );\nendmodule")
    }
}

fn write_cell(out: &mut String, name: &str, network: &Network) -> fmt::Result {
    write!(out, "\nmodule {name} (input wire phi")?;
    (0..network.input_count()).try_for_each(|pin| write!(out, ", a{pin}_t, a{pin}_f"))?;
    writeln!(out, ", output wire y_t, y_f);")?;
    match network {
        Network::Trees { pos, neg } => {
            writeln!(out, "  assign y_t = {};\n  assign y_f = {};", expression(pos), expression(neg))?;
        }
        Network::Shared(graph) => {
            let wire = |junction: Junction| match junction {
                Junction::TRUE => "y_t".to_owned(),
                Junction::FALSE => "y_f".to_owned(),
                inner => format!("j{}", inner.0 - Junction::FIRST_INNER),
            };
            let mut terms = vec![Vec::new(); graph.junction_count()];
            for edge in &graph.edges {
                terms[edge.to.index()].push(match edge.from {
                    Junction::COMMON => control(edge.pin),
                    from => format!("{} & {}", wire(from), control(edge.pin)),
                });
            }
            let inner = (Junction::FIRST_INNER..terms.len() as u32).map(Junction);
            inner.clone().try_for_each(|junction| writeln!(out, "  wire {};", wire(junction)))?;
            for junction in inner.chain([Junction::TRUE, Junction::FALSE]) {
                writeln!(
                    out,
                    "  assign {} = {};",
                    wire(junction),
                    join(&terms[junction.index()], " | ", "1'b0")
                )?;
            }
        }
    }
    writeln!(out, "endmodule")
}

fn control(pin: Pin) -> String {
    format!("a{}_{}", pin.index, if pin.positive { 't' } else { 'f' })
}

fn expression(tree: &Tree) -> String {
    let operand = |part: &Tree| match part {
        Tree::Switch(pin) => control(*pin),
        _ => format!("({})", expression(part)),
    };
    match tree {
        Tree::Switch(pin) => control(*pin),
        Tree::Series(parts) => join(&parts.iter().map(operand).collect::<Vec<_>>(), " & ", "1'b1"),
        Tree::Parallel(parts) => join(&parts.iter().map(operand).collect::<Vec<_>>(), " | ", "1'b0"),
    }
}

fn join(operands: &[String], operator: &str, if_none: &str) -> String {
    if operands.is_empty() { if_none.to_owned() } else { operands.join(operator) }
}
