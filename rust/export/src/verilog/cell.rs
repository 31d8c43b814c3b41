//! A dual-rail cell as a Verilog module.

use renesis_io::identifier::spell;
use renesis_net::{Junction, Network, Tree};
use renesis_tech::{CellModel, CellPin, Role, StorageCell};

pub struct VerilogCell<'a> {
    /// A plain identifier, though perhaps a keyword.
    pub name: String,
    pub model: CellModel<'a>,
    /// Whether it is on a loop, where its logic function alone would not simulate.
    pub is_in_ring: bool,
    /// Whether it is in a circuit with registers.
    pub is_in_machine: bool,
}

impl VerilogCell<'_> {
    pub fn header(&self) -> String {
        header(&self.name, &self.model.pins())
    }

    /// Its body for tools that know nothing of pulses. Each line that is no declaration follows `prefix`.
    pub fn plain_body(&self, prefix: &str) -> String {
        if !self.is_in_ring {
            return self.logic(prefix, ["y_t", "y_f"]);
        }
        format!(
            "  wire on_t, on_f;\n{}  {prefix}reg [1:0] rails = 2'b01;\n  {prefix}always @(posedge phi) rails <= {{on_t, on_f}};\n  \
             {prefix}assign {{y_t, y_f}} = rails;\n",
            self.logic(prefix, ["on_t", "on_f"])
        )
    }

    /// Lines that drive the wires `ends` with whether the true and the false network conduct. Each
    /// assignment follows `prefix`.
    pub fn logic(&self, prefix: &str, ends: [&str; 2]) -> String {
        let assign = |wire: &str, value: String| format!("  {prefix}assign {wire} = {value};\n");
        let graph = match self.model.network {
            Network::Trees { pos, neg } => {
                return assign(ends[0], expression(pos)) + &assign(ends[1], expression(neg));
            }
            Network::Shared(graph) => graph,
        };
        let wire = |junction: Junction| match junction {
            Junction::TRUE => ends[0].to_owned(),
            Junction::FALSE => ends[1].to_owned(),
            inner => format!("j{}", inner.0 - Junction::FIRST_INNER),
        };
        let mut terms = vec![Vec::new(); graph.junction_count()];
        for edge in &graph.edges {
            terms[edge.to.index()].push(match edge.from {
                Junction::COMMON => CellModel::input_name(edge.pin),
                from => format!("{} & {}", wire(from), CellModel::input_name(edge.pin)),
            });
        }
        let inner = (Junction::FIRST_INNER..terms.len() as u32).map(Junction);
        let wires = inner.clone().map(|junction| format!("  wire {};\n", wire(junction)));
        let drive =
            |junction: Junction| assign(&wire(junction), join(&terms[junction.index()], " | ", "1'b0"));
        wires.chain(inner.chain([Junction::TRUE, Junction::FALSE]).map(drive)).collect()
    }
}

/// The line that opens the module. The control pulses come last.
pub fn header(name: &str, pins: &[CellPin]) -> String {
    let names = |wanted: fn(Role) -> bool| {
        pins.iter().filter(|pin| wanted(pin.role)).map(|pin| pin.name.as_str()).collect::<Vec<_>>().join(", ")
    };
    let groups = [
        ("input", names(|role| matches!(role, Role::PowerClock | Role::Input(_)))),
        ("output", names(|role| matches!(role, Role::Output { .. }))),
        ("input", names(|role| matches!(role, Role::Control(_)))),
    ];
    let groups = groups.iter().filter(|(_, names)| !names.is_empty());
    let ports: Vec<String> = groups.map(|(direction, names)| format!("{direction} wire {names}")).collect();
    format!("module {} ({});\n", spell(name), ports.join(", "))
}

/// As [`VerilogCell::plain_body`].
pub fn plain_storage_body(cell: StorageCell, prefix: &str) -> String {
    let lines: &[&str] = match cell {
        StorageCell::Inverter => &["assign y_f = ~a0_t;"],
        StorageCell::Latch => &["assign y_t = a0_t;"],
        StorageCell::Register => &[
            "reg m = 0, x = 0, y = 0;",
            "always @(posedge phi_m) m <= a0_t;",
            "always @(posedge phi_x) x <= m;",
            "always @(posedge phi) y <= x;",
            "assign {y_t, y_f} = {y, ~y};",
        ],
    };
    lines.iter().map(|line| format!("  {prefix}{line}\n")).collect()
}

fn expression(tree: &Tree) -> String {
    let operand = |part: &Tree| match part {
        Tree::Switch(pin) => CellModel::input_name(*pin),
        _ => format!("({})", expression(part)),
    };
    match tree {
        Tree::Switch(pin) => CellModel::input_name(*pin),
        Tree::Series(parts) => join(&parts.iter().map(operand).collect::<Vec<_>>(), " & ", "1'b1"),
        Tree::Parallel(parts) => join(&parts.iter().map(operand).collect::<Vec<_>>(), " | ", "1'b0"),
    }
}

fn join(operands: &[String], operator: &str, if_none: &str) -> String {
    if operands.is_empty() { if_none.to_owned() } else { operands.join(operator) }
}
