//! Behavioural cells that hold a value only for as long as the family's circuit does.

use renesis_tech::{Holding, StorageCell, Terminal, Topology};

use crate::testbench::STEPS_PER_TICK;
use crate::verilog::{VerilogCell, header};

/// A real latch always falls to one side. An x in its place would never leave a loop.
const POWER_UP: &str = "  // In its first pulse, a gate without inputs takes any value.
  reg [1:0] stray;
  initial begin
    stray = $random & 1 ? 2'b10 : 2'b01;
    @(posedge phi) @(negedge phi) stray = 2'bxx;
  end
";
const SHORT_CIRCUIT: &str = "  // An input that changes while the clock is up shorts the firing rail.
  always @(value) #2 if (phi === 1'b1 && valid && rails !== 2'b00 && value !== rails) rails <= 2'bxx;
";

pub fn write_storage(cell: StorageCell) -> String {
    let body = match cell {
        StorageCell::Inverter => "  assign y_f = ~a0_t;\n".to_owned(),
        StorageCell::Latch => "  reg held = 0;
  assign y_t = held;
  always @(a0_t, a0_f) #1 if ({a0_t, a0_f} !== 2'b00) held = (a0_t ^ a0_f) === 1'b1 ? a0_t : 1'bx;
"
        .to_owned(),
        StorageCell::Register => {
            let stage = |own: &str, input: &str, clock: &str, otherwise: &str| {
                format!(
                    "  always @(posedge {clock}) begin\n    #1 {own} <= (^{input}) === 1'b1 ? {input} : {otherwise};\n    \
                     @(negedge {clock}) {own} <= 0;\n  end\n"
                )
            };
            let stages = [
                stage("m", "{a0_t, a0_f}", "phi_m", "2'bxx"),
                stage("x", "m", "phi_x", "2'bxx"),
                stage("y", "x", "phi", "stray"),
            ];
            format!(
                "  reg [1:0] m = 0, x = 0, y = 0;\n  assign {{y_t, y_f}} = y;\n{POWER_UP}{}",
                stages.concat()
            )
        }
    };
    format!("\n{}{body}endmodule\n", header(cell.name(), &cell.pins()))
}

/// A module with the name and the ports of `cell`. A rail is x if the cell evaluated without its inputs.
pub fn write(cell: &VerilogCell) -> String {
    let present: String =
        (0..cell.model.network.input_count()).map(|pin| format!(" & (a{pin}_t ^ a{pin}_f)")).collect();
    let (start, otherwise) = if cell.is_in_ring { (POWER_UP, "stray") } else { ("", "2'bxx") };
    let is_latched = cell.model.family.topology.holding() != Holding::Unlatched;
    let guard = if cell.is_in_machine && is_latched { SHORT_CIRCUIT } else { "" };
    format!(
        "\n{}  wire on_t, on_f;\n{}  wire valid = ((on_t ^ on_f){present}) === 1'b1;\n{start}  \
         wire [1:0] value = valid ? {{on_t, on_f}} : {otherwise};\n{}{guard}endmodule\n",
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
