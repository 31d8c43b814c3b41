//! Behavioural cells that hold a value only for as long as the family's circuit does.

use renesis_tech::{Holding, Terminal, Topology};

use crate::testbench::STEPS_PER_TICK;
use crate::verilog::VerilogCell;

/// A module with the name and the ports of `cell`. A rail is x if the cell evaluated without its inputs.
pub fn write(cell: &VerilogCell) -> String {
    let present: String =
        (0..cell.model.network.input_count()).map(|pin| format!(" & (a{pin}_t ^ a{pin}_f)")).collect();
    format!(
        "\n{}  wire on_t, on_f;\n{}  wire valid = ((on_t ^ on_f){present}) === 1'b1;\n  \
         wire [1:0] value = valid ? {{on_t, on_f}} : 2'bxx;\n{}endmodule\n",
        cell.header(),
        cell.logic("", ["on_t", "on_f"]),
        behaviour(cell.model.family.topology)
    )
}

fn behaviour(topology: Topology) -> String {
    let name = |control| topology.terminal_name(Terminal::Control(control));
    // A latch looks a step after its clock, so that it never races with a rail on the same clock.
    let (state, pulse) = match topology.holding() {
        Holding::Unlatched => {
            return "  // Without a latch, an input that leaves before the clock strands charge on the rails.
  reg stranded = 0;
  always @(negedge valid) if (phi === 1'b1) stranded = 1;
  assign {y_t, y_f} = !phi ? 2'b00 : stranded ? 2'bxx : value;
"
            .to_owned();
        }
        Holding::Enabled { control } => (
            "  reg [1:0] kept;\n".to_owned(),
            format!("if ({}) #1 kept = value;\n    rails <= kept;\n    @(negedge phi)", name(control)),
        ),
        Holding::Discharged { control } => (
            format!("  reg empty = 0;\n  always @(posedge {}) empty = 1;\n", name(control)),
            format!(
                "#1 rails <= empty && !{} ? value : 2'bxx;\n    empty = 0;\n    @(negedge phi)",
                name(control)
            ),
        ),
        Holding::Brief => (String::new(), format!("#1 rails <= value;\n    #{}", STEPS_PER_TICK * 3 / 2)),
        Holding::Latched => (String::new(), "#1 rails <= value;\n    @(negedge phi)".to_owned()),
    };
    format!(
        "{state}  reg [1:0] rails = 0;\n  assign {{y_t, y_f}} = rails;\n  \
         always @(posedge phi) begin\n    {pulse} rails <= 0;\n  end\n"
    )
}
