//! Flip-flops and latches in Verilog and as Yosys's cells.

mod common;

use common::{assert_same_function, read, run};
use renesis_io::{ReadOptions, read_design};

fn module(body: &str) -> String {
    format!("module m (input clk, a, b, input [1:0] d, output reg q);\n{body}\nendmodule")
}

#[test]
fn blocks_that_compute_are_refused() {
    for body in [
        "always @(posedge clk) q <= ~a;",
        "always @(posedge clk) q <= a & b;",
        "always @(posedge clk) q <= d[a];",
        "always @(posedge clk) q = a;",
        "always @(posedge clk) if (a && b) q <= 1;",
        "always @(posedge clk) if (d) q <= 1;",
        "always @(posedge clk) case (d) 0: q <= a; endcase",
        "always @* q = a;",
        "always @(*) if (a) q = b; else q = clk;",
        "always @* begin q = 0; if (a) q = b; end",
        "always @(a or b) q = a;",
        "always_comb q = a;",
        "always #5 q = a;",
        "initial q = a;",
        "initial $display(a);",
    ] {
        let message = read("m.v", module(body)).expect_err(body).to_string();
        assert!(message.contains("m.v:2:") && message.contains("behavioural code"), "{message}");
        assert!(message.contains("use the Yosys plugin"), "{message}");
    }
}

#[test]
fn a_later_copy_overrides_an_earlier_one() {
    let body = "initial q = 1; always @(posedge clk) begin if (a) q <= d[0]; if (b) q <= d[1]; end";
    let found = read("m.v", module(body)).unwrap();
    let cut = "module m (input clk, a, b, input [1:0] d, input q, output y, z);
        assign y = q, z = b ? d[1] : a ? d[0] : q; endmodule";
    assert_same_function(&found, &read("m.v", cut).unwrap(), body);
    assert_eq!(found.registers[0].initial, Some(true));
}

#[test]
fn each_storage_cell_is_what_yosys_says_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let kinds = "DFF_N DFF_PN1 DFFE_NN DFFE_PN0N SDFF_PN1 SDFFE_NP0N SDFFCE_PN1P DFFSR_PNP DFFSRE_NPNN ALDFF_PN \
        ALDFFE_PPN DLATCH_N";
    for kind in kinds.split_whitespace() {
        let family = kind.split('_').next().unwrap();
        let pins = match (family, kind.len() - family.len() - 1) {
            ("DLATCH", _) => "E",
            ("DFF", 1) => "C",
            ("DFFE", 2) => "C E",
            ("DFF" | "SDFF", _) => "C R",
            ("DFFSR", _) => "C S R",
            ("DFFSRE", _) => "C S R E",
            ("ALDFF", _) => "C L AD",
            ("ALDFFE", _) => "C L AD E",
            _ => "C R E",
        };
        let connections: Vec<String> = pins.split(' ').map(|pin| format!("{pin}={pin}")).collect();
        let source = format!(
            ".model m\n.inputs D {pins}\n.outputs y\n.subckt $_{kind}_ D=D Q=y {}\n.end\n",
            connections.join(" ")
        );
        std::fs::write(folder.path().join("cell.blif"), source).unwrap();
        let script = "read_blif cell.blif; write_verilog block.v; write_verilog -noexpr cell.v";
        run(folder.path(), "yosys", &["-q", "-p", script]);
        let [cell, block, instance] = ["cell.blif", "block.v", "cell.v"]
            .map(|name| read_design(&folder.path().join(name), &ReadOptions::default()).unwrap());
        // Yosys sorts the ports by name.
        let by_name = |design: &renesis_net::Design| {
            let column = |name: &String| {
                let position = cell.interface.inputs.iter().position(|input| input == name).unwrap();
                (0..128).map(|row: u128| (row >> position & 1) << row).sum::<u128>()
            };
            [0, 64].map(|shift| {
                let inputs: Vec<u64> =
                    design.interface.inputs.iter().map(|name| (column(name) >> shift) as u64).collect();
                design.logic.evaluate(&inputs)
            })
        };
        assert_eq!(by_name(&cell), by_name(&block), "{kind}");
        assert_eq!(by_name(&instance), by_name(&block), "{kind}");
    }
}
