//! The Verilog reader against Icarus and Yosys.

mod common;

use std::fmt::Write;

use common::{assert_same_function, read, read_with, run};
use fastrand::Rng;
use renesis_io::{ReadOptions, read_design};

const OPERANDS: &str = "input [4:0] a, input signed [3:0] b, input signed [0:5] c, input [9:2] d";
const OPERAND_BITS: usize = 23;

fn random_expression(random: &mut Rng, depth: u32) -> String {
    let mut pick = |choices: &'static str| random.choice(choices.split(' ').collect::<Vec<_>>()).unwrap();
    let leaf = pick(
        "a b c d b c a[3] c[1:3] d[7:4] d[3+:2] c[4-:3] c[2+:2] d[8-:4] a[b[1:0]] c[a[1:0]+:2] d[a[1:0]+4-:3] \
         3'd5 4'shB 8'hC3 2'sb10 6'o52",
    );
    let unary = pick("~ ! - + & | ^ ~& ~| ~^ $signed $unsigned");
    let [first, second] = [(); 2].map(|()| pick("+ - * & | ^ ~^ && || == != < <= > >= << >> <<< >>>"));
    let (divide, shape) = (pick("/ %"), random.u8(..9));
    if depth == 0 {
        return leaf.to_owned();
    }
    let [x, y, z] = [(); 3].map(|()| {
        let depth = random.u32(..depth);
        random_expression(random, depth)
    });
    match shape {
        0 => format!("({unary}({x}))"),
        1 => format!("({x} ? {y} : {z})"),
        2 => format!("{{{x}, {{2{{{y}}}}}}}"),
        3 => format!("({x} {divide} ({y} | 2'sd1))"),
        4 | 5 => format!("({x} {first} {y} {second} {z})"),
        _ => format!("({x} {first} {y})"),
    }
}

#[test]
fn random_expressions_agree_with_icarus() {
    let mut random = Rng::with_seed(3);
    let assignments: Vec<(usize, String)> =
        (0..1000).map(|_| (random.usize(1..14), random_expression(&mut random, 3))).collect();
    let vectors: Vec<u64> = (0..OPERAND_BITS).map(|_| random.u64(..)).collect();
    let total: usize = assignments.iter().map(|(width, _)| width).sum();
    let (mut source, mut low) = (format!("module dut ({OPERANDS}, output [{total}-1:0] y);\n"), 0);
    for (width, expression) in &assignments {
        writeln!(source, "  assign y[{low} +: {width}] = {expression};").unwrap();
        low += width;
    }
    source.push_str("endmodule\n");
    let mut bench = format!("module bench; reg [22:0] x; wire [{total}-1:0] y;\n");
    bench.push_str("dut dut (x[4:0], x[8:5], x[14:9], x[22:15], y); initial begin\n");
    for vector in 0..64 {
        let value = vectors.iter().rev().fold(0, |value, input| value << 1 | input >> vector & 1);
        writeln!(bench, "x = {value}; #1 $display(\"%b\", y);").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.v"), format!("{source}{bench}end endmodule\n")).unwrap();
    run(folder.path(), "iverilog", &["-o", "all", "all.v"]);
    let printed = run(folder.path(), "vvp", &["all"]);
    assert_eq!(printed.lines().count(), 64);

    let outputs = read("dut.v", source).unwrap().logic.evaluate(&vectors);
    for (vector, line) in printed.lines().enumerate() {
        let mut pairs = line.chars().rev().zip(&outputs);
        for (width, expression) in &assignments {
            for (expected, found) in pairs.by_ref().take(*width) {
                assert_eq!(
                    expected.to_digit(2),
                    Some((found >> vector & 1) as u32),
                    "{width} bits of {expression}"
                );
            }
        }
    }
}

const DATAPATH: &str = "
`define LANES 2
`ifndef LANES
  this is skipped
`elsif LANES
  `define LAST (`LANES - 1)
`else
  so is this
`endif
module add #(parameter W = 2, parameter [3:0] BIAS = 0) (input [W-1:0] p, q, output [W:0] s);
  assign #1 s = p + q + BIAS;
endmodule
module swap (input [1:0] p, input flip, output signed [1:0] s);
  assign s = flip ? {p[0], p[1]} : p;
  specify (flip *> s) = 1.5; endspecify
endmodule
module datapath (y, a, z, b, pick, n, wide);
  parameter integer N = 2 ** 2;
  localparam S = $clog2(N), HALF = N / 2;
  input [N-1:0] a, b;
  input [S-1:0] pick;
  output [N:0] y;
  output [0:N+HALF] z;
  output [`LANES*2-1:0] n;
  output [4:0] wide;
  wire [3:0] m;
  supply1 high;
  add #(.W(N), .BIAS(19)) big (.p(a), .q(b), .s(y));
  add #(HALF) little (a[HALF-1:0], pick, z[0:HALF]);
  assign z[HALF+1:N+HALF] = {a[pick], b[pick[0] +: 2] >> a[0], high & a < b};
  swap lanes [`LAST:0] (.p(a), .flip(b[0]), .s(m));
  assign n = ~(m & b);
  swap extended (b[1:0], a[3], wide[3:0]);
  not (wide[4], spare, a[2]);
endmodule
";

#[test]
fn a_hierarchy_and_what_yosys_writes_of_it_agree_with_yosys() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("source.v"), DATAPATH).unwrap();
    let script = "read_verilog source.v; hierarchy -top datapath; proc; write_verilog words.v; \
        synth -top datapath; write_verilog gates.v; write_blif hierarchy.blif; \
        abc -g AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT,MUX,NMUX,AOI3,OAI3,AOI4,OAI4; \
        write_verilog -noexpr cells.v; write_blif -icells -conn -cname -attr cells.blif; \
        flatten; abc -lut 4; write_verilog luts.v; techmap; aigmap; write_aiger expect.aig";
    run(folder.path(), "yosys", &["-q", "-p", script]);
    let load = |name: &str| {
        read_design(&folder.path().join(name), &ReadOptions::default())
            .unwrap_or_else(|error| panic!("{error}"))
    };
    let (expected, source) = (load("expect.aig"), load("source.v"));
    for name in ["source.v", "words.v", "gates.v", "cells.v", "luts.v", "hierarchy.blif", "cells.blif"] {
        let found = load(name);
        assert_same_function(&found, &expected, name);
        assert_eq!(found.interface.outputs, source.interface.outputs, "{name}");
    }
    assert!(source.nets.iter().any(|(name, _)| name == "lanes[1].s[0]"));
}

#[test]
fn an_array_of_gates_splits_vectors_and_shares_scalars() {
    let source =
        "module m (input [1:0] a, input b, output [1:0] y); nand #(1, 2) g [1:0] (y, a, b, 1); endmodule";
    assert_eq!(read("m.v", source).unwrap().logic.evaluate(&[0xaa, 0xcc, 0xf0]), [!0xa0, !0xc0]);
}

#[test]
fn a_chosen_top_ignores_the_modules_outside_it() {
    let source = "module a (input x, output y); assign y = ~x; endmodule
        module bench; reg x; initial $display(\"endmodule\"); endmodule";
    let top = |name: &str| read_with("f.v", source, &ReadOptions { top: Some(name.into()), format: None });
    assert_eq!(top("a").unwrap().logic.evaluate(&[1]), [!1]);
    assert!(top("bench").unwrap_err().to_string().contains("Yosys plugin"));
    assert!(top("c").unwrap_err().to_string().contains("no module `c`; the file defines a, bench"));
}

#[test]
fn mistakes_are_named() {
    let inner = "endmodule module inner (input p, output q); assign q = p;";
    for (body, cause) in [
        ("assign y = a[4];", "index 4 is outside `a[3:0]`"),
        ("assign y = a[0:1];", "against the direction"),
        ("assign y = ghost;", "`ghost` is not declared"),
        ("and (y, a[0], ghost);", "`ghost` is used but never driven"),
        ("and (y, a, a[0]);", "4 bits, 1 expected"),
        ("assign a[0] = 0;", "`a[0]` has two drivers"),
        ("assign y = 1'bz;", "high-impedance"),
        ("assign y = 2'b12;", "`2` is not a digit in base 2"),
        ("assign y = a / 0;", "division by zero"),
        ("assign ~y = a;", "can be driven"),
        ("wire [a:0] t;", "expected a constant"),
        ("wire [1:0] a;", "declared twice"),
        ("input b;", "`b` is not in the module's port list"),
        ("assign y = {2000000{a}};", "wider than the limit"),
        ("/* open", "never closed"),
        ("`define A `A\n`A", "uses itself"),
        ("m again (a, y);", "module `m` contains itself"),
        ("endmodule module other;", "choose one with --top: m, other"),
        (&format!("inner u (.r(y)); {inner}"), "has no port `r`"),
        (&format!("inner u (.q(y)); {inner}"), "`u.p` is used but never driven"),
        (&format!("inner u (y, y); {inner}"), "loop through `y`, `u.q`, `u.p`"),
        (&format!("inner #(3) u (a[0], y); {inner}"), "has no parameter number 1"),
    ] {
        let source = format!("module m (input [3:0] a, output y);\n{body}\nendmodule\n");
        let message = read("m.v", source).expect_err(body).to_string();
        assert!(message.contains("m.v:2:") && message.contains(cause), "{body}: {message}");
    }
}
