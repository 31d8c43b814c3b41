//! What the readers share: names, flip-flops, messages and scale.

mod common;

use std::fmt::Write;

use common::{assert_same_function, read, read_with, run};
use renesis_io::{Format, ReadOptions, read_design};
use renesis_net::{Node, Register};

#[test]
fn a_message_shows_the_place() {
    let message = read("f.bench", "INPUT(µ)\nOUTPUT(y)\nµ2 = NADN(µ)\n").unwrap_err().to_string();
    assert!(
        message.ends_with("f.bench:3:6: unknown gate `NADN`\n  3 | µ2 = NADN(µ)\n    |      ^"),
        "{message}"
    );
    let missing = read_design("missing.v".as_ref(), &ReadOptions::default()).unwrap_err().to_string();
    assert!(missing.starts_with("missing.v: cannot read the file: No such file"), "{missing}");
    assert!(read("f.txt", "hello").unwrap_err().to_string().contains("tells the format"));
}

#[test]
fn structure_and_inner_names_are_kept() {
    let source = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NOT(t)\nt = XOR(a, b)\ndead = AND(a, nothing)\n";
    let design = read_with("f.v", source, &ReadOptions { top: None, format: Some(Format::Bench) }).unwrap();
    assert!(matches!(design.logic.nodes()[3..], [Node::Xor(..)]));
    assert_eq!(design.nets, [("t".to_owned(), !design.logic.outputs()[0])]);
}

#[test]
fn flip_flops_are_cut_throughout_the_hierarchy() {
    let source = ".model top\n.inputs a\n.outputs q_next\n.latch a q 1\n.subckt delay d=q q=q_next\n.end\n\
        .model delay\n.inputs d\n.outputs q\n.latch d q re clock\n.end\n";
    let design = read("f.blif", source).unwrap();
    assert_eq!(design.interface.inputs, ["a", "q", "delay_0.q"]);
    assert_eq!(design.interface.outputs, ["q_next", "q_next_1", "delay_0.q_next"]);
    let register = |port, initial| Register { state_input: port, next_output: port, initial };
    assert_eq!(design.registers, [register(1, Some(true)), register(2, None)]);
    assert_eq!(design.logic.evaluate(&[1, 2, 4]), [4, 1, 2]);
}

#[test]
fn what_abc_writes_reads_back() {
    let source = ".model m\n.inputs a b c\n.outputs y\n.latch n q 0\n.names a b q n\n1-0 1\n011 1\n\
        .names a c q y\n10- 0\n-11 0\n.end\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.blif"), source).unwrap();
    let script = "read m.blif; write_bench luts.bench; strash; write_bench -l gates.bench; write_aiger m.aig; \
        comb; write_verilog m.v; collapse; write_pla m.pla";
    run(folder.path(), "berkeley-abc", &["-c", script]);
    for name in ["luts.bench", "gates.bench", "m.aig", "m.v", "m.pla"] {
        let found = read_design(&folder.path().join(name), &ReadOptions::default()).unwrap();
        assert_same_function(&found, &read("m.blif", source).unwrap(), name);
    }
}

#[test]
fn a_pla_may_wrap_its_cubes_or_list_its_off_set() {
    let design = read("f.pla", ".i 2\n.o 1\n.type r\n1\n0\n0\n").unwrap();
    assert_eq!(design.logic.evaluate(&[0b1010, 0b1100]), [!0b0010]);
}

#[test]
fn a_clash_is_found_in_a_large_truth_table() {
    let mut table = ".i 16\n.o 1\n.type fr\n".to_owned();
    (0..1 << 16).for_each(|row: u32| writeln!(table, "{row:016b} {}", row.count_ones() % 2).unwrap());
    assert!(read("f.pla", &table).is_ok());
    let message = read("f.pla", table + "000000000000000- 0\n").unwrap_err().to_string();
    assert!(message.contains("the other cube is on line 5"), "{message}");
}

#[test]
fn faults_in_aiger_are_placed() {
    for (source, cause) in [
        ("aag 3 1 0 1 2\n2\n4\n4 2 6\n6 2 4\n", ":4:1: combinational loop through literal 4, literal 6"),
        ("aag 3 1 0 1 1\n2\n4\n4 2 6\n", ":4:1: literal 6 is used but never driven"),
        ("aag 2 1 0 1 1\n2\n2\n2 0 0\n", ":4:1: literal 2 has two drivers"),
        ("aag 1 1 0 1 0\n2\n2\no1 y\n", ":4:1: `o1 y` is neither a symbol"),
        ("aag 1 1 0 0 0 0 1\n2\n2\n", ":1:1: constraints"),
        ("aig 2000000000 2000000000 0 0 0\n", ":1:1: the header declares more inputs"),
        ("aig 1 1 0 1 0\r\n2\r\n", ":1:1: this binary file has CRLF"),
    ] {
        let message = read("f.aig", source).expect_err(source).to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_chain_of_a_million_gates_is_read_from_its_far_end() {
    const LENGTH: usize = 1_000_000;
    let mut source = format!("INPUT(n0)\nINPUT(a)\nOUTPUT(n{LENGTH})\n");
    (0..LENGTH).rev().for_each(|gate| writeln!(source, "n{} = NAND(n{gate}, a)", gate + 1).unwrap());
    let design = read("chain.bench", source).unwrap();
    assert_eq!(design.logic.gates().len(), LENGTH);
    assert_eq!(design.logic.evaluate(&[0b1010, 0b1100]), [!0b0100]);
}

#[test]
fn long_and_deep_expressions_do_not_overflow_the_stack() {
    let assign = |value: String| {
        read("m.v", format!("module m (input a, b, output y); assign y = {value}; endmodule"))
    };
    let is_a = |value: String| assert_eq!(assign(value).unwrap().logic.evaluate(&[0b1010, 0b1100]), [0b1010]);
    is_a("b ^ ".repeat(100_000) + "a");
    is_a("b ? a : ".repeat(100_000) + "a");
    // Every precedence at every level makes the deepest tree that the limit allows.
    let level = "0 || 1 && 0 | 0 ^ 1 & 1 == 0 < 0 << 0 + 1 * (";
    is_a(level.repeat(2040) + "a" + &")".repeat(2040) + " ? a : a");
    is_a("(".repeat(2040) + "a" + &" ** 1 * 1 + 0 << 0 > 0 == 1 & 1 ^ 0 | 0 && 1 || 0 ? 1 : 0)".repeat(2040));
    is_a("{".repeat(2040) + "a" + &"}".repeat(2040));
    for opening in ["(", "~", "{", "a[", "a ? "] {
        let message = assign(opening.repeat(100_000)).unwrap_err().to_string();
        assert!(message.contains("nested more than") && message.len() < 500, "{message}");
    }
}

#[test]
fn an_exponential_hierarchy_is_refused_before_it_is_flattened() {
    let mut source = String::new();
    for level in 0..60 {
        let inner = format!(".subckt m{}", level + 1);
        writeln!(source, ".model m{level}\n.inputs a\n.outputs y\n{inner} a=a y=t\n{inner} a=t y=y").unwrap();
    }
    source.push_str(".model m60\n.inputs a\n.outputs y\n.names a y\n0 1\n");
    assert!(read("f.blif", source).unwrap_err().to_string().contains("the limit of"));
}

#[test]
fn isc_records_may_wrap_and_come_in_any_order() {
    let source =
        "9 y XNOR 0 2 >sa0\n3\n2 * wrapped\n3 s from a >sa1\n1 a inpt 1 0\n2 b inpt 1 0\n4 c inpt 0 0\n\x1a";
    let design = read("f.isc", source).unwrap();
    assert_eq!(design.interface.outputs, ["y", "c"]);
    assert_eq!(design.logic.evaluate(&[0b1010, 0b1100, 7]), [!0b0110, 7]);
    for (old, new, cause) in [
        ("from a", "from z", ":4:10: stem z is not defined"),
        ("2 b", "1 b", ":6:1: address 1 is defined twice"),
        ("XNOR", "not", "not takes 1 input, 2 given"),
        ("XNOR", "maj", "unknown gate `maj`"),
        ("0 0\n", "0 99999999999", "expected a fan-in address, but the file ends"),
    ] {
        let message = read("f.isc", source.replace(old, new)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_pla_that_is_ambiguous_or_not_two_valued_is_refused() {
    assert!(read("f.pla", ".i 1\n.o 2\n.phase 11\n1 11\n").is_ok());
    for (line, cause) in [(".phase 10", "or its complement"), (".mv 2 1 3", "two-valued")] {
        let message = read("f.pla", format!(".i 1\n.o 2\n{line}\n1 11\n")).unwrap_err().to_string();
        assert!(message.contains("f.pla:3:1") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_net_may_be_read_before_the_gate_that_implies_it() {
    let source = "module m (input a, b, output y); assign y = ~t; and (t, a, b); endmodule";
    assert_eq!(read("m.v", source).unwrap().logic.evaluate(&[0b1010, 0b1100]), [!0b1000]);
}
