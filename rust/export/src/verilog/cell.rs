//! A dual-rail cell as a Verilog module.

use renesis_io::identifier::spell;
use renesis_net::{Junction, Network, Tree};
use renesis_tech::{CellModel, Role};

pub struct VerilogCell<'a> {
    /// A plain identifier, though perhaps a keyword.
    pub name: String,
    pub model: CellModel<'a>,
}

impl VerilogCell<'_> {
    /// The line that opens the module. The control pulses come last.
    pub fn header(&self) -> String {
        let pins = self.model.pins();
        let names = |wanted: fn(Role) -> bool| {
            pins.iter()
                .filter(|pin| wanted(pin.role))
                .map(|pin| pin.name.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let groups = [
            ("input", names(|role| matches!(role, Role::PowerClock | Role::Input(_)))),
            ("output", names(|role| matches!(role, Role::Output { .. }))),
            ("input", names(|role| matches!(role, Role::Control(_)))),
        ];
        let groups = groups.iter().filter(|(_, names)| !names.is_empty());
        let ports: Vec<String> =
            groups.map(|(direction, names)| format!("{direction} wire {names}")).collect();
        format!("module {} ({});\n", spell(&self.name), ports.join(", "))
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
