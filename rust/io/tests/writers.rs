//! `.tgn` both ways, and the Verilog output against Yosys and Icarus.

mod common;

use common::{assert_same_function, map_plainly, read, run};
use renesis_io::{ReadOptions, parse_tgn, read_design, write_tgn, write_verilog};
use renesis_net::{Clocking, Design, Family, Interface, Logic, Mapped};

const EXAMPLE: &str = "\
.family ecrl
.clocking unbalanced
.inputs a n0 b%20%C2%B5%3D
.outputs y=+n0_1 a=-n1 k=0 %=+a
g n0_1 ph0 POS=S(+a,P(+n0,-b%20%C2%B5%3D)) NEG=P(-a,S(-n0,+b%20%C2%B5%3D))
g n1 ph1 NET=N(C:1:+a,C:2:-a,1:T:-n0_1,1:F:+n0_1,2:T:+n0_1,2:F:-n0_1)
";

fn ecrl() -> Family {
    Family::load("ecrl").unwrap()
}

#[test]
fn tgn_survives_being_read_and_written() {
    let mapped = parse_tgn(EXAMPLE, "out/example.tgn").unwrap();
    assert_eq!(mapped.interface.module, "example");
    assert_eq!(mapped.interface.inputs, ["a", "n0", "b µ="]);
    assert_eq!(mapped.evaluate(&[0xaa, 0xcc, 0xf0]), [0x8a, !0x20, 0, 0xaa]);
    assert_eq!(write_tgn(&mapped, &ecrl()), EXAMPLE);
}

#[test]
fn edges_may_come_in_any_order() {
    let (head, edges) = EXAMPLE.trim_end().strip_suffix(')').unwrap().split_once("N(").unwrap();
    let (mut edges, mut random): (Vec<&str>, _) = (edges.split(',').collect(), fastrand::Rng::with_seed(5));
    for _ in 0..50 {
        random.shuffle(&mut edges);
        let mapped = parse_tgn(&format!("{head}N({})", edges.join(",")), "f.tgn").unwrap();
        assert_eq!(mapped.evaluate(&[0xaa, 0xcc, 0xf0])[1], !0x20);
    }
}

#[test]
fn phases_wrap_around_only_in_a_pipeline() {
    let design = read(
        "m.v",
        "module m (input [6:0] a, output y); assign y = (((((a[0] & a[1]) | a[2]) & a[3]) | a[4]) & a[5]) | a[6]; endmodule",
    );
    for (clocking, expected) in [(Clocking::Unbalanced, "012301"), (Clocking::Retractile, "012345")] {
        let mapped = map_plainly(design.as_ref().unwrap(), clocking);
        let digits = |text: String, before: &str| {
            text.split(before).skip(1).map(|rest| &rest[..1]).collect::<String>()
        };
        assert_eq!(digits(write_tgn(&mapped, &ecrl()), " ph"), expected);
        assert_eq!(digits(write_verilog(&[&mapped], &ecrl()), ".phi(renesis_phi["), expected);
    }
}

#[test]
fn faults_in_tgn_are_named() {
    for (old, new, cause) in [
        ("1:T:-n0_1", "1:T:-n0_1,1:2:+a,2:1:+a", "6:16: the switches form a cycle"),
        ("C:2:-a,", "", "cannot be reached"),
        ("1:T:", "T:1:", "must point away"),
        ("P(+n0,", "P(+n1,", "`n1` is neither an input nor an earlier gate"),
        ("g n1", "g n0", "`n0` has two drivers"),
        (")) NEG", ") NEG", "expected `,` or `)`"),
        ("POS=", &format!("POS={}", "S(".repeat(100_000)), "nested more than"),
        ("ph1", "one", "expected `g NAME phN`"),
        ("unbalanced", "sometimes", "the clocking must be"),
        (".outputs", ".other", "there is no `.outputs` line"),
        ("k=0", "y=0", "listed twice"),
        ("k=0", "%k=0", "not percent-encoded"),
    ] {
        let message = parse_tgn(&EXAMPLE.replace(old, new), "f.tgn").expect_err(cause).to_string();
        assert!(message.starts_with("f.tgn:") && message.contains(cause), "{message}");
    }
    let mut random = fastrand::Rng::with_seed(9);
    for _ in 0..20_000 {
        let damaged = common::damage(EXAMPLE.as_bytes(), &mut random);
        if let Ok(mapped) = parse_tgn(&String::from_utf8_lossy(&damaged), "f.tgn") {
            let written = write_tgn(&mapped, &ecrl());
            assert_eq!(write_tgn(&parse_tgn(&written, "f.tgn").unwrap(), &ecrl()), written);
        }
    }
}

#[test]
fn yosys_proves_the_verilog_against_its_source() {
    let source = r"module \alu.0 (input [2:0] a, output [0:3] sum, input [1:-1] n0, input \wire , \x[1] , a_t,
            output [5:5] one, output low, \y//z );
        assign sum = a + n0, one = 1, low = ~\wire , \y//z = \x[1] & a_t | \wire ;
        endmodule";
    let mapped = map_plainly(&read("alu.v", source).unwrap(), Clocking::Unbalanced);
    let written = write_verilog(&[&mapped], &ecrl());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("source.v"), source).unwrap();
    std::fs::write(folder.path().join("mapped.v"), &written).unwrap();
    run(folder.path(), "iverilog", &["-Wall", "-o", "compiled", "mapped.v"]);
    let script = "read_verilog source.v; rename alu.0 gold; read_verilog mapped.v; hierarchy -check; flatten; \
        delete -port alu.0/renesis_phi; miter -equiv -flatten -make_assert gold alu.0 miter; \
        sat -verify -prove-asserts miter";
    run(folder.path(), "yosys", &["-q", "-p", script]);

    // The top module leaves the false rails open, so they are checked here.
    let options = ReadOptions { top: Some("alu.0_dual_rail".into()), format: None };
    let dual = common::read_with("mapped.v", &written, &options).unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    let inputs: Vec<u64> = mapped.interface.inputs.iter().map(|_| random.u64(..)).collect();
    let rails = |values: &[u64], widths: &[usize]| -> Vec<u64> {
        let mut values = values.iter().copied();
        let ports = widths.iter().map(|&width| values.by_ref().take(width).collect::<Vec<_>>());
        ports.flat_map(|port| [port.clone(), port.iter().map(|value| !value).collect()].concat()).collect()
    };
    let found = dual.logic.evaluate(&[rails(&inputs, &[3, 3, 1, 1, 1]), vec![0; 4]].concat());
    assert_eq!(found, rails(&mapped.evaluate(&inputs), &[4, 1, 1, 1]));
}

#[test]
fn any_names_stay_legal_and_distinct() {
    let names = "a b|a_b|a\tb||_|µ|module|logic|renesis_phi|renesis_core|n0|n0_t|g0|1|$x|\\|`define|\"|/*|*/|(*|a;b|//";
    let names: Vec<String> = names.split('|').map(String::from).collect();
    let mut logic = Logic::new(names.len());
    for index in 0..names.len() {
        let output = logic.and(logic.input(index), !logic.input((index + 1) % names.len()));
        logic.push_output(output);
    }
    let interface = Interface { inputs: names.clone(), outputs: names, ..Interface::default() };
    let design =
        |module: &str| Design::new(Interface { module: module.into(), ..interface.clone() }, logic.clone());
    let networks = ["m", "m_dual_rail", "m_cell0", "m", "", "wire"]
        .map(|module| map_plainly(&design(module), Clocking::Unbalanced));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("all.v"),
        write_verilog(&networks.iter().collect::<Vec<&Mapped>>(), &ecrl()),
    )
    .unwrap();
    run(folder.path(), "iverilog", &["-g2012", "-o", "compiled", "all.v"]);
    let script = "read_verilog -sv all.v; hierarchy -check -top m; flatten; delete -port m/renesis_phi; \
        opt_clean -purge; write_verilog flat.v";
    run(folder.path(), "yosys", &["-q", "-p", script]);
    let found = read_design(&folder.path().join("flat.v"), &ReadOptions::default()).unwrap();
    assert_same_function(&found, &design("m"), "names");
    assert_eq!(parse_tgn(&write_tgn(&networks[0], &ecrl()), "m.tgn").unwrap(), networks[0]);
}
