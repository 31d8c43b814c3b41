//! The cells as a Liberty library. To a timer each is a register: its rails follow its power clock,
//! and its inputs are checked against that clock.

use std::fmt::{self, Write};

use renesis_net::{Clocking, Graph, Junction, Pin};
use renesis_tech::{CellModel, Family, Process, Role, StorageCell};

use crate::rounded;
use crate::verilog::{VerilogCell, VerilogFile};

/// How every library that Renesis has written begins.
pub const LIBERTY_HEAD: &str = "/* Dual-rail adiabatic cells written by Renesis.";
/// The part of a ramp between the slew thresholds.
pub const SLEW_SHARE: f64 = 0.8;
/// Every table is linear, so two points on each axis give it exactly, also outside them.
const SLEWS_NS: [f64; 2] = [0.0, 1000.0];
const LOADS_FF: [f64; 2] = [0.0, 1000.0];
/// A shared network can have exponentially many paths. A junction with a longer formula gets a pin.
const MAX_FORMULA_BYTES: usize = 2000;

/// The cells of `netlist`, timed for `clocking` on `process`.
pub fn liberty(netlist: &VerilogFile, clocking: Clocking, process: &Process) -> String {
    let mut out = String::new();
    let written = Library { family: netlist.family(), clocking, process }.write(&mut out, netlist);
    written.expect("a string takes any text");
    out
}

struct Library<'a> {
    family: &'a Family,
    clocking: Clocking,
    process: &'a Process,
}

impl Library<'_> {
    fn write(&self, out: &mut String, netlist: &VerilogFile) -> fmt::Result {
        let Family { name, bill, .. } = self.family;
        let [slews, loads] = [SLEWS_NS, LOADS_FF].map(row);
        writeln!(
            out,
            r#"{LIBERTY_HEAD} Nothing here is characterised.
   Pin capacitances come from the family record {name}: {switch_ff} fF for each switch.
   A delay is the load times {kohm} kilohms for each switch in series, the estimate of the process {process}.
   An area is a count of switches. */
library (renesis_{name}) {{
  comment : "Pin capacitances come from the family record {name}; delays are RC estimates";
  delay_model : table_lookup;
  time_unit : "1ns";
  voltage_unit : "1V";
  current_unit : "1mA";
  pulling_resistance_unit : "1kohm";
  leakage_power_unit : "1nW";
  capacitive_load_unit (1, ff);
  nom_process : 1;
  nom_temperature : {celsius};
  nom_voltage : {supply_v};"#,
            switch_ff = rounded(f64::from(bill.multiplier) * bill.switch_ff),
            kohm = self.process.for_family(self.family).estimates.on_kohm,
            process = self.process.name(),
            supply_v = self.process.supply_v(),
            celsius = self.process.celsius(),
        )?;
        let margin = 50.0 * SLEW_SHARE;
        for (threshold, offset) in
            [("input", 0.0), ("output", 0.0), ("slew_lower", -margin), ("slew_upper", margin)]
        {
            for edge in ["rise", "fall"] {
                writeln!(out, "  {threshold}_threshold_pct_{edge} : {};", 50.0 + offset)?;
            }
        }
        writeln!(
            out,
            "  lu_table_template (drive) {{
    variable_1 : input_net_transition;
    variable_2 : total_output_net_capacitance;
    index_1 ({slews});
    index_2 ({loads});
  }}
  lu_table_template (check) {{
    variable_1 : related_pin_transition;
    variable_2 : constrained_pin_transition;
    index_1 ({slews});
    index_2 ({slews});
  }}"
        )?;
        netlist.cells().iter().try_for_each(|cell| self.cell(out, cell))?;
        netlist.storage_cells().iter().try_for_each(|&cell| self.storage_cell(out, cell))?;
        writeln!(out, "}}")
    }

    fn cell(&self, out: &mut String, VerilogCell { name, model, .. }: &VerilogCell) -> fmt::Result {
        writeln!(out, "\n  cell ({name}) {{\n    area : {};", model.network.switch_count())?;
        let graph = model.network.to_graph();
        let mut formulas = Formulas { known: vec![None; graph.junction_count()], graph, pins: Vec::new() };
        let functions = [Junction::TRUE, Junction::FALSE].map(|rail| formulas.of(rail));
        // In some families a rail waits for the other rail's network, so both take the longer one.
        let (checks, arcs) = (self.checks(), arcs(model.series_kohm(self.process)));
        for pin in model.pins() {
            let (direction, rest) = match pin.role {
                Role::Input(_) => ("input", checks.clone()),
                Role::Output { positive } => {
                    for (name, function) in formulas.pins.drain(..) {
                        write_pin(
                            out,
                            &name,
                            "internal",
                            0.0,
                            &format!("      function : \"{function}\";\n"),
                        )?;
                    }
                    ("output", format!("      function : \"{}\";\n{arcs}", functions[usize::from(!positive)]))
                }
                _ => ("input", "      clock : true;\n".to_owned()),
            };
            write_pin(out, &pin.name, direction, model.billed_ff(pin.role), &rest)?;
        }
        writeln!(out, "  }}")
    }

    /// An inverter or a latch follows its inputs at once. A register is checked against its first clock, and follows its last.
    fn storage_cell(&self, out: &mut String, storage: StorageCell) -> fmt::Result {
        let (cell, kohm) = (storage.transistors(), 2.0 * self.process.estimates.on_kohm);
        writeln!(out, "\n  cell ({}) {{\n    area : {};", storage.name(), cell.fets().len())?;
        let follows = |pin: &str, sense: &str, edges: &[&str]| {
            let tables = edges
                .iter()
                .flat_map(|edge| [format!("cell_{edge} (drive)"), format!("{edge}_transition (drive)")]);
            let tables: String =
                tables.map(|group| table(&group, LOADS_FF, |_, load_ff| kohm * load_ff / 1e3)).collect();
            format!(
                "      timing () {{\n        related_pin : \"{pin}\";\n        timing_sense : {sense}_unate;\n{tables}      }}\n"
            )
        };
        for (pin, load_ff) in storage.pins().iter().zip(cell.loads_ff(cell.ports(), self.process)) {
            let (direction, rest) = match (pin.role, storage) {
                (Role::Input(_), StorageCell::Register) => {
                    let setup = table("rise_constraint (check)", SLEWS_NS, |slew, _| slew / SLEW_SHARE / 2.0);
                    ("input", timing("setup_rising", &setup).replace("\"phi\"", "\"phi_m\""))
                }
                (Role::Input(_), _) => ("input", String::new()),
                (Role::Output { .. }, StorageCell::Inverter) => (
                    "output",
                    format!(
                        "      function : \"!a0_t\";\n{}",
                        follows("a0_t", "negative", &["rise", "fall"])
                    ),
                ),
                (Role::Output { .. }, StorageCell::Latch) => {
                    let arcs =
                        follows("a0_t", "positive", &["rise"]) + &follows("a0_f", "negative", &["fall"]);
                    ("output", format!("      function : \"a0_t\";\n{arcs}"))
                }
                (Role::Output { positive }, StorageCell::Register) => (
                    "output",
                    format!("      function : \"a0_{}\";\n{}", if positive { 't' } else { 'f' }, arcs(kohm)),
                ),
                _ => ("input", "      clock : true;\n".to_owned()),
            };
            write_pin(out, &pin.name, direction, load_ff, &rest)?;
        }
        writeln!(out, "  }}")
    }

    /// An input is past half its swing before the clock starts to rise. It stays so until the latch has
    /// the value, or, in a retractile circuit, until the clock is down again.
    fn checks(&self) -> String {
        let half_ramp = |slew: f64, _| slew / SLEW_SHARE / 2.0;
        // The input of a triangular clock falls while that clock rises.
        let hold =
            |slew, other| if self.family.topology.inputs_fall_early() { 0.0 } else { half_ramp(slew, other) };
        let hold_type = if self.clocking == Clocking::Retractile { "hold_falling" } else { "hold_rising" };
        timing("setup_rising", &table("rise_constraint (check)", SLEWS_NS, half_ramp))
            + &timing(hold_type, &table("fall_constraint (check)", SLEWS_NS, hold))
    }
}

fn write_pin(out: &mut String, name: &str, direction: &str, load_ff: f64, rest: &str) -> fmt::Result {
    let load_ff = rounded(load_ff);
    writeln!(
        out,
        "    pin ({name}) {{\n      direction : {direction};\n      capacitance : {load_ff};\n{rest}    }}"
    )
}

/// Behind a resistance, a slow ramp keeps its slope and lags by the time constant.
fn arcs(kohm: f64) -> String {
    let lag_ns = |_, load_ff: f64| kohm * load_ff / 1e3;
    let arc = |kind: &str, edge: &str| {
        let delay = table(&format!("cell_{edge} (drive)"), LOADS_FF, lag_ns);
        timing(kind, &(delay + &table(&format!("{edge}_transition (drive)"), LOADS_FF, |slew, _| slew)))
    };
    arc("rising_edge", "rise") + &arc("falling_edge", "fall")
}

fn timing(kind: &str, tables: &str) -> String {
    format!(
        "      timing () {{\n        related_pin : \"phi\";\n        timing_type : {kind};\n{tables}      }}\n"
    )
}

/// A table with a row for each slew of the clock.
fn table(group: &str, columns: [f64; 2], value: impl Fn(f64, f64) -> f64) -> String {
    let rows = SLEWS_NS.map(|slew| row(columns.map(|column| value(slew, column))));
    format!("        {group} {{ values ({}); }}\n", rows.join(", "))
}

fn row([first, second]: [f64; 2]) -> String {
    format!("\"{}, {}\"", rounded(first), rounded(second))
}

/// When each junction of a network is joined to the common one.
struct Formulas {
    graph: Graph,
    known: Vec<Option<String>>,
    /// The internal pins, each with its function.
    pins: Vec<(String, String)>,
}

impl Formulas {
    fn of(&mut self, junction: Junction) -> String {
        if let Some(formula) = &self.known[junction.index()] {
            return formula.clone();
        }
        let edges = self.graph.edges.iter().filter(|edge| edge.to == junction);
        let edges: Vec<(Junction, Pin)> = edges.map(|edge| (edge.from, edge.pin)).collect();
        let term = |(from, pin)| match from {
            Junction::COMMON => CellModel::input_name(pin),
            _ => format!("({} & {})", self.of(from), CellModel::input_name(pin)),
        };
        let terms: Vec<String> = edges.into_iter().map(term).collect();
        let mut formula = match &terms[..] {
            [] => "0".to_owned(),
            [only] => only.clone(),
            _ => format!("({})", terms.join(" | ")),
        };
        if formula.len() > MAX_FORMULA_BYTES && junction.0 >= Junction::FIRST_INNER {
            let name = format!("j{}", junction.0 - Junction::FIRST_INNER);
            self.pins.push((name.clone(), std::mem::replace(&mut formula, name)));
        }
        self.known[junction.index()] = Some(formula.clone());
        formula
    }
}
