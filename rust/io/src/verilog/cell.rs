//! A dual-rail cell as a Verilog module, and the name that it has in every file.

use renesis_net::{CellId, Family, Junction, Mapped, Network, Pin, Topology, Tree};

use super::identifier::spell;

/// The library's name for `cell`, or else `MODULE_cellN`. Verilog, Liberty and SPICE share only plain
/// identifiers, so any other byte of the module's name becomes `_` and two hexadecimal digits.
pub fn cell_identifier(mapped: &Mapped, cell: CellId) -> String {
    if let Some(name) = mapped.cell_name(cell) {
        return name.to_owned();
    }
    let plain = |(position, byte): (usize, u8)| {
        let stays = byte.is_ascii_alphabetic() || byte == b'_' || byte.is_ascii_digit() && position > 0;
        if stays { char::from(byte).to_string() } else { format!("_{byte:02X}") }
    };
    format!("{}_cell{}", mapped.interface.module.bytes().enumerate().map(plain).collect::<String>(), cell.0)
}

pub(super) fn has_control(family: &Family) -> bool {
    matches!(family.topology, Topology::Cal | Topology::Spgal)
}

pub struct VerilogCell<'a> {
    /// A plain identifier, though perhaps a keyword.
    pub name: String,
    pub network: &'a Network,
    /// Whether it has the pin `ctl`, for an enable or a discharge pulse.
    pub has_control: bool,
}

impl VerilogCell<'_> {
    /// The name of the input that controls a switch.
    pub fn pin_name(pin: Pin) -> String {
        control(pin)
    }

    /// The line that opens the module.
    pub fn header(&self) -> String {
        let inputs: String =
            (0..self.network.input_count()).map(|pin| format!(", a{pin}_t, a{pin}_f")).collect();
        let control = if self.has_control { ", input wire ctl" } else { "" };
        format!("module {} (input wire phi{inputs}, output wire y_t, y_f{control});\n", spell(&self.name))
    }

    /// Lines that drive the wires `ends` with whether the true and the false network conduct. Each
    /// assignment follows `prefix`.
    pub fn logic(&self, prefix: &str, ends: [&str; 2]) -> String {
        let assign = |wire: &str, value: String| format!("  {prefix}assign {wire} = {value};\n");
        let graph = match self.network {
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
                Junction::COMMON => control(edge.pin),
                from => format!("{} & {}", wire(from), control(edge.pin)),
            });
        }
        let inner = (Junction::FIRST_INNER..terms.len() as u32).map(Junction);
        let wires = inner.clone().map(|junction| format!("  wire {};\n", wire(junction)));
        let drive =
            |junction: Junction| assign(&wire(junction), join(&terms[junction.index()], " | ", "1'b0"));
        wires.chain(inner.chain([Junction::TRUE, Junction::FALSE]).map(drive)).collect()
    }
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
