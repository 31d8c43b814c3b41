//! The Verilog output against Yosys and Icarus.

use std::path::Path;
use std::process::Command;

use renesis_export::write_verilog;
use renesis_io::{ReadOptions, parse_design, parse_tgn, read_design, write_tgn};
use renesis_net::{
    Binding, Clocking, Design, Edge, Graph, Interface, Junction, Lit, Logic, Mapped, Network, Node, Pin,
    Rail, Signal, Tree,
};
use renesis_tech::Family;

fn ecrl() -> Family {
    Family::load("ecrl").unwrap()
}

fn read(verilog: &str) -> Design {
    parse_design(verilog.as_bytes(), "m.v".as_ref(), &ReadOptions::default(), &Default::default()).unwrap()
}

fn run(folder: &Path, program: &str, arguments: &[&str]) {
    let output = Command::new(program).args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{program} failed: {output:?}");
}

/// A gate per node: two trees for an AND, and a shared graph for an XOR.
fn map_plainly(design: &Design, clocking: Clocking) -> Mapped {
    let pin = |index, positive| Pin { index, positive };
    let and = Network::with_complement(Tree::series([0, 1].map(|index| Tree::Switch(pin(index, true)))));
    let edge = |(from, to, index, positive)| Edge {
        from: Junction(from),
        to: Junction(to),
        pin: pin(index, positive),
    };
    let edges = [
        (0, 3, 0, true),
        (0, 4, 0, false),
        (3, 1, 1, false),
        (3, 2, 1, true),
        (4, 1, 1, true),
        (4, 2, 1, false),
    ];
    let xor = Network::Shared(Graph { edges: edges.map(edge).to_vec() });
    let rail = |lit: Lit| Rail { signal: Signal(lit.node() as u32 - 1), positive: !lit.is_complemented() };
    let mut mapped = Mapped::new(design.interface.clone(), "ecrl", clocking);
    for node in design.logic.nodes() {
        if let Some(fanins) = node.fanins() {
            mapped.push_gate(if matches!(node, Node::And(..)) { &and } else { &xor }, &fanins.map(rail));
        }
    }
    let bind = |&lit: &Lit| {
        if lit.is_constant() { Binding::Constant(lit == Lit::TRUE) } else { Binding::Rail(rail(lit)) }
    };
    mapped.outputs = design.logic.outputs().iter().map(bind).collect();
    mapped
}

#[test]
fn phases_wrap_around_only_in_a_pipeline() {
    let design = read(
        "module m (input [6:0] a, output y); assign y = (((((a[0] & a[1]) | a[2]) & a[3]) | a[4]) & a[5]) | a[6]; endmodule",
    );
    for (clocking, expected) in [(Clocking::Unbalanced, "012301"), (Clocking::Retractile, "012345")] {
        let mapped = map_plainly(&design, clocking);
        let digits = |text: String, before: &str| {
            text.split(before).skip(1).map(|rest| &rest[..1]).collect::<String>()
        };
        assert_eq!(digits(write_tgn(&mapped, &ecrl()), " ph"), expected);
        assert_eq!(digits(write_verilog(&[&mapped], &ecrl()), ".phi(renesis_phi["), expected);
    }
}

#[test]
fn yosys_proves_the_verilog_against_its_source() {
    let source = r"module \alu.0 (input [2:0] a, output [0:3] sum, input [1:-1] n0, input \wire , \x[1] , a_t,
            output [5:5] one, output low, \y//z );
        assign sum = a + n0, one = 1, low = ~\wire , \y//z = \x[1] & a_t | \wire ;
        endmodule";
    let mapped = map_plainly(&read(source), Clocking::Unbalanced);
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
    let dual = parse_design(written.as_bytes(), "mapped.v".as_ref(), &options, &Default::default()).unwrap();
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
    let mut random = fastrand::Rng::with_seed(1);
    let inputs: Vec<u64> = (0..logic.input_count()).map(|_| random.u64(..)).collect();
    assert_eq!(found.logic.evaluate(&inputs), logic.evaluate(&inputs));
    assert_eq!(parse_tgn(&write_tgn(&networks[0], &ecrl()), "m.tgn").unwrap(), networks[0]);
}
