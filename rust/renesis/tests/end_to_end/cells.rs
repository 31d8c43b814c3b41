//! Mapping onto a fixed library of cells.

use std::collections::BTreeSet;

use crate::command::multiplier;
use crate::sandbox::{FAMILIES, Sandbox};

const BASIC: &str = include_str!("../../../../techlib/cells/basic.cells");

/// The leaf modules of a netlist.
fn cells_of(verilog: &str) -> BTreeSet<&str> {
    let modules = verilog.lines().filter_map(|line| line.strip_prefix("module ")?.split([' ', '(']).next());
    modules.filter(|name| !["top", "top_dual_rail"].contains(name)).collect()
}

#[test]
fn every_family_maps_onto_the_basic_cells_alone() {
    let sandbox = multiplier();
    for (family, options) in FAMILIES
        .into_iter()
        .zip(["--effort high", "--cap 2", "--cover activity", "--passes all"].into_iter().cycle())
    {
        sandbox
            .renesis(&format!("map gates.v --cells basic --family {family} --verilog out.v {options}"))
            .succeeds();
        sandbox.prove("top", "read_verilog rtl.v", "read_verilog out.v");
        let netlist = sandbox.read("out.v");
        let used = cells_of(&netlist);
        assert!(
            used.len() > 1 && used.iter().all(|cell| BASIC.contains(&format!("g {cell} "))),
            "{family}: {used:?}"
        );
    }
}

#[test]
fn one_nand_is_library_enough() {
    let sandbox = multiplier();
    sandbox.write("one.cells", ".library 1\n.inputs a b\ng my_nand ph0 POS=P(-a,-b) NEG=S(+a,+b)\n");
    sandbox.renesis("map gates.v --cells one.cells --family ecrl --verilog out.v").succeeds();
    sandbox.prove("top", "read_verilog rtl.v", "read_verilog out.v");
    assert_eq!(cells_of(&sandbox.read("out.v")), BTreeSet::from(["dr_buf", "my_nand"]));
    assert!(sandbox.renesis("certify gates.v --cells one.cells").stderr.contains("needs a two-input XOR"));
}

#[test]
fn a_certificate_keeps_to_the_library() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.renesis("certify adder4.v --cells basic --effort low --verilog out.v --report r.json").succeeds();
    assert!(sandbox.json("r.json")["exact"] == true && !sandbox.read("out.v").contains("adder4_cell"));
}

#[test]
fn the_pass_instantiates_library_cells_whose_deck_works() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let script =
        "read_verilog adder4.v; synth -flatten; renesis -cells basic -family ecrl -vectors 8 -spice d.sp";
    sandbox
        .yosys(&format!("{script}; select -assert-min 4 t:dr_*; select -assert-none t:renesis_cell*"))
        .succeeds();
    sandbox.deck_passes("d.sp", 40);
}

#[test]
fn a_bad_library_is_refused_by_line() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let and = "g and2 ph0 POS=S(+a,+b) NEG=P(-a,-b)\n";
    for (cells, cause) in [
        (
            format!("{and}g clash ph0 POS=S(+a,+b) NEG=-a\n"),
            "c:4: cell `clash` does not join exactly one rail",
        ),
        (format!("{and}g AND2 ph0 POS=S(+a,+b,+c) NEG=P(-a,-b,-c)\n"), "c:4: cell `AND2` has the name"),
        (and.replace("and2", "a.b"), "c:3: cell `a.b` needs a name"),
        (and.replace("+b", "+z"), "c:3:"),
        (format!("{and}g deep ph0 POS=S(+a,+and2) NEG=P(-a,-and2)\n"), "c:4: cell `deep` reads another"),
        (String::new(), "no two-input AND"),
    ] {
        sandbox.write("c", &format!(".library 1\n.inputs a b c\n{cells}"));
        let run = sandbox.renesis("map adder4.v --cells c --verilog out.v");
        assert!(run.status == Some(1) && run.stderr.contains(cause), "{cause}: {}", run.stderr);
        assert!(!sandbox.path("out.v").exists());
    }
}

#[test]
fn no_subcommand_writes_over_its_library() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let library = ".library 1\n.inputs a b\ng and2 ph0 POS=S(+a,+b) NEG=P(-a,-b)\n";
    sandbox.write("c", library);
    for subcommand in ["map", "certify", "compare", "simulate", "analyze"] {
        let run = sandbox.renesis(&format!("{subcommand} full_adder.bench --cells c --report c"));
        assert!(
            run.status == Some(2) && run.stderr.contains("c is an input"),
            "{subcommand}: {}",
            run.stderr
        );
        assert_eq!(sandbox.read("c"), library);
    }
}

#[test]
fn a_module_with_the_name_of_a_cell_is_refused() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("d.v", "module dr_and2 (input a, b, output y); assign y = a & b; endmodule");
    let command = sandbox.renesis("map d.v --cells basic --verilog out.v");
    for run in [command, sandbox.yosys("read_verilog d.v; renesis -cells basic -verilog out.v")] {
        assert_eq!(run.status, Some(1));
        assert!(run.stderr.contains("basic: cell `dr_and2` has the name of a module"), "{}", run.stderr);
    }
    assert_eq!(sandbox.listing(), ["d.v"]);
}

#[test]
fn the_cells_of_an_earlier_call_of_the_pass_are_no_clash() {
    let sandbox = Sandbox::with(&[]);
    let module = |name| format!("module {name} (input a, b, output y); assign y = a & b; endmodule\n");
    sandbox.write("d.v", &(module("first") + &module("second")));
    sandbox
        .yosys(
            "read_verilog d.v; renesis -cells basic first; renesis -cells basic; \
             select -assert-count 1 second_dual_rail/t:dr_and2*",
        )
        .succeeds();
}
