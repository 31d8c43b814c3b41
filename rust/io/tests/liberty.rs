//! Netlists of standard cells, against plain Verilog for the same circuit.

mod common;

use std::path::{Path, PathBuf};

use common::{assert_same_function, damage, read};
use renesis_io::{ReadError, ReadOptions, StandardCells, parse_design};
use renesis_net::Design;

fn field(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/field").join(name)
}

fn with_cells(name: &str, netlist: &str) -> Result<Design, ReadError> {
    let library = StandardCells::read(&["storage.lib", "library_habits.lib"].map(field)).unwrap();
    parse_design(netlist.as_bytes(), name.as_ref(), &ReadOptions::default(), &library)
}

fn module(body: &str) -> String {
    format!("module m(input a, b, c, d, e, f, output y, z);\n{body}\nendmodule\n")
}

#[test]
fn the_habits_of_vendors_mean_what_they_should() {
    let found = with_cells("n.v", &std::fs::read_to_string(field("library_habits.v")).unwrap()).unwrap();
    let expected = read("e.blif", std::fs::read(field("library_habits.expect.blif")).unwrap()).unwrap();
    assert_same_function(&found, &expected, "habits");
}

#[test]
fn cells_equal_their_plain_verilog() {
    for (cells, plain) in [
        ("HALF u(.A(a), .B(b), .S(y), .C(z));", "assign {z, y} = a + b;"),
        ("MASK u(.I({a, b}), .EN(c), .Z({y, z}));", "assign y = a & c, z = b ^ c;"),
        (
            "NAND u(.A(a), .B(b), .Y(y), .VPWR(p), .VGND(g)); TIE t(.HI(z)); FILL f0(.VPWR(p)); TAP t0(); \
             TAP t1(.KAPWR(p), .vss(g)); DIODE d0(.DIODE(a)); KEEPER k(.Z(y)); RAM unused(.CK(a), .Q(n));",
            "assign y = ~(a & b), z = 1;",
        ),
        (
            "SCAN u(.CKN(a), .D(b), .SE(c), .SI(d), .RN(e), .SN(f), .QN(z), .Q(y));",
            "reg q; assign y = q, z = ~q; wire n = c ? d : b; \
             always @(negedge a, negedge e, negedge f) if (f == 0) q <= 1; else if (1'b1 != e) q <= 0; else q <= n;",
        ),
        (
            "TABLE u(.CK(a), .D(b), .RN(c), .Q(y)); LATCH v(.G(d), .D(e), .Q(z));",
            "reg p, q; assign y = p, z = q; always @(posedge a, negedge c) if (!c) p <= 0; else p <= b; \
             always @* if (d) q = e;",
        ),
        (
            "BANK u(.CK(a), .D1(b), .D2(c), .Q1(y), .Q2(z));",
            "reg p, q; assign y = p, z = q; always @(posedge a) p <= b; always @(posedge a) q <= c;",
        ),
        (
            "GATE u(.CLK(a), .EN(b), .GCLK(y)); assign z = 0;",
            "reg q; wire n = a ? q : b; always @* if (!a) q = n; assign y = a & q, z = 0;",
        ),
    ] {
        let found = with_cells("n.v", &module(cells)).unwrap_or_else(|error| panic!("{error}"));
        assert_same_function(&found, &read("e.v", module(plain)).unwrap(), cells);
    }
}

#[test]
fn a_state_is_named_after_the_net_that_shows_it() {
    let states = |body: &str| with_cells("n.v", &module(body)).unwrap().interface.inputs.split_off(6);
    let pins = ".CKN(a), .D(b), .SE(c), .SI(d), .RN(e), .SN(f)";
    assert_eq!(states(&format!("SCAN u({pins}, .QN(y), .Q(z));")), ["z"]);
    assert_eq!(states(&format!("SCAN u({pins}, .QN(y)); assign z = 0;")), ["u.DS0000"]);
    assert_eq!(states("BANK u(.CK(a), .D1(b), .D2(c), .Q1(y), .Q2(z));"), ["y", "z"]);
}

#[test]
fn the_library_wins_over_a_stub_which_still_orders_the_pins() {
    let stubs =
        "module NAND(Y, VPWR, A, B); input A, B; inout VPWR; output Y; endmodule module BUF(X, A); endmodule";
    let verilog = with_cells("n.v", &(module("NAND u(y, p, a, b); assign z = 1;") + stubs)).unwrap();
    let blif = ".model m\n.inputs a b c d e f\n.outputs y z\n.gate NAND A=a B=b Y=y VPWR=p\n.gate _const1_ z=z\n\
                .subckt TAP\n.end\n.model NAND\n.inputs A B\n.outputs Y\n.blackbox\n.end\n";
    let expected = read("e.v", module("assign y = ~(a & b), z = 1;")).unwrap();
    assert_same_function(&verilog, &expected, "Verilog");
    assert_same_function(&with_cells("n.blif", blif).unwrap(), &expected, "BLIF");
}

#[test]
fn what_cannot_become_logic_is_named() {
    for (body, cause) in [
        ("TBUF u(.A(a), .TE(b), .Z(y));", "`u.Z` is a pin of cell `TBUF` that can float"),
        ("RAM u(.CK(a), .A({b, c}), .Q({y, n}));", "`u.Q[1]` is a pin of cell `RAM`"),
        ("BROKEN u(.A(a), .Y(y));", "`GHOST` is neither a pin nor a state"),
        ("NAND u(y, a, b);", "connect them by name"),
        ("NAND u(.A(a), .C(b), .Y(y));", "has no port `C`"),
        ("NAND u(.A(a), .Y(y));", "`u.B` is used but never driven"),
        ("NOR u(.A(a), .Y(y));", "no library given with --lib has it"),
    ] {
        let message = with_cells("n.v", &module(&format!("{body} assign z = 0;"))).unwrap_err().to_string();
        assert!(message.starts_with("n.v:2:") && message.contains(cause), "{message}");
    }
    let message = read("n.v", module("NAND u(.A(a), .B(b), .Y(y));")).unwrap_err().to_string();
    assert!(message.contains("give its Liberty library with --lib"), "{message}");
}

#[test]
fn a_faulty_library_is_refused_at_its_place() {
    for (text, cause) in [
        ("module m; endmodule", "k.lib: this is no Liberty library"),
        ("library (k) {\n  cell (C) {\n", "k.lib:2:3: the file ends inside this `cell` group"),
        ("library (k) { }\n}", "k.lib:2:1: this `}` closes no group"),
        ("library (k) {\n comment : \"open }", "k.lib:2:12: this string is never closed"),
        ("library (k) {\n cell (C { } }", "k.lib:2:7: this bracket is never closed"),
    ] {
        let message =
            StandardCells::default().add(text.as_bytes(), "k.lib".as_ref()).unwrap_err().to_string();
        assert!(message.starts_with(cause), "{message}");
    }
}

#[test]
fn damaged_libraries_are_read_or_refused_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let netlist =
        module("SCAN u(.CKN(a), .Q(y)); GATE g(.GCLK(z)); MASK k(.I(a)); BANK r(.CK(a)); TABLE t(.D(a));");
    for name in ["storage.lib", "library_habits.lib"] {
        let bytes = std::fs::read(field(name)).unwrap();
        for _ in 0..1500 {
            let mut library = StandardCells::default();
            let read = library.add(&damage(&bytes, &mut random), "k.lib".as_ref()).and_then(|()| {
                parse_design(netlist.as_bytes(), "k.v".as_ref(), &ReadOptions::default(), &library)
            });
            assert!(read.err().is_none_or(|error| error.to_string().starts_with("k.")));
        }
    }
}
