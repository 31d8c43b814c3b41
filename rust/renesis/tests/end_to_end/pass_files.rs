//! The files and the text that the pass writes.

use crate::sandbox::{FAMILIES, Sandbox};

#[test]
fn the_written_verilog_proves_against_the_source() {
    for file in [
        "const_feedthrough.v",
        "escaped_names.v",
        "port_shapes.v",
        "enable_ff.v",
        "clashing_names.v",
        "hierarchy.v",
        "no_logic.v",
    ] {
        let sandbox = Sandbox::with(&[file]);
        let source = format!("read_verilog {file}; synth -noabc -top top");
        sandbox.yosys(&format!("{source}; renesis -family pfal -verilog out.v")).succeeds();
        sandbox.prove("top", &source, "read_verilog out.v");
    }
}

#[test]
fn decks_pass_in_ngspice() {
    let sandbox = Sandbox::with(&["counter.v"]);
    for family in FAMILIES {
        let options = format!("-family {family} -spice out.sp -vectors 6 -report r.json");
        sandbox.yosys(&format!("read_verilog counter.v; synth; renesis {options}")).succeeds();
        let outputs = sandbox.json("r.json")["modules"][0]["outputs"].as_u64().unwrap();
        sandbox.deck_passes("out.sp", 6 * outputs as usize);
    }
}

#[test]
fn a_network_bears_the_names_of_the_ports() {
    let sandbox = Sandbox::with(&["const_feedthrough.v", "port_shapes.v"]);
    let ports = |file: &str| {
        sandbox.yosys(&format!("read_verilog {file}; synth; renesis -tgn out.tgn")).succeeds();
        let text = sandbox.read("out.tgn");
        [".inputs ", ".outputs "].map(|key| {
            let words = text.lines().find_map(|line| line.strip_prefix(key)).unwrap().split(' ');
            words.map(|word| word.split('=').next().unwrap()).collect::<Vec<_>>().join(" ")
        })
    };
    assert_eq!(ports("const_feedthrough.v"), ["a b unused", "lo hi thru inv y"]);
    assert_eq!(
        ports("port_shapes.v"),
        ["a[3] a[4] a[5] b[7] c[1] c[0]", "up[2] up[1] up[0] low[%2D1] low[0] low[1]"]
    );
}

#[test]
fn each_module_gets_its_own_network_and_entry() {
    let sandbox = Sandbox::with(&["hierarchy.v"]);
    sandbox.yosys("read_verilog hierarchy.v; synth -top top; renesis -tgn o.tgn -report r.json").succeeds();
    assert_eq!(sandbox.listing().iter().filter(|name| name.ends_with(".tgn")).count(), 3);
    assert!(sandbox.read("o.tgn").contains(".outputs y="));
    let report = sandbox.json("r.json");
    let modules = report["modules"].as_array().unwrap();
    assert_eq!((modules.len(), &modules[0]["name"]), (3, &"top".into()));
    let sum: f64 = modules.iter().map(|module| module["energy"]["total_pj"].as_f64().unwrap()).sum();
    assert!((report["energy"]["total_pj"].as_f64().unwrap() - sum).abs() < 1e-8);
}

#[test]
fn totals_count_every_instance() {
    let sandbox = Sandbox::with(&["repeated_instance.v"]);
    let log =
        sandbox.yosys("read_verilog repeated_instance.v; synth -top top; renesis -report r.json").succeeds();
    assert!(log.contains("1 power-clock cycle"), "{log}");
    let report = sandbox.json("r.json");
    assert_eq!(report["modules"][0]["instances"], 3);
    assert_eq!(report["devices"], 3 * report["modules"][0]["devices"].as_u64().unwrap());
}

#[test]
fn any_thread_count_gives_the_same_design_and_files() {
    let sandbox = Sandbox::with(&["counter.v"]);
    let [one, two] = [1, 2].map(|threads| {
        let options =
            format!("-family ecrl -threads {threads} -verilog o.v -spice o.sp -report \"o 1.json\"");
        sandbox.yosys(&format!("read_verilog counter.v; renesis {options}; write_rtlil o.il")).succeeds();
        ["o.v", "o.sp", "o 1.json", "o.il"].map(|file| sandbox.read(file))
    });
    assert!(one == two);
}

#[test]
fn the_manual_entry_has_every_option_of_the_command() {
    let sandbox = Sandbox::with(&[]);
    let manual = sandbox.yosys("help renesis").succeeds();
    let help = sandbox.renesis("map --help").succeeds();
    let shared = help.split_once("Circuit:").unwrap().1;
    let options: Vec<&str> = shared.split_whitespace().filter(|word| word.starts_with("--")).collect();
    assert!(options.len() >= 11, "{help}");
    for option in options {
        let is_entry =
            |line: &str| line.starts_with("    -") && line[4..].split(' ').next() == Some(&option[1..]);
        assert!(manual.lines().any(is_entry), "{option} is missing from {manual}");
    }
    assert!(manual.contains("renesis [options] [selection]") && manual.contains("renesis_phi"));
}
