//! OpenSTA, Yosys and Icarus take the hand-off files.

use std::collections::{BTreeMap, BTreeSet};

use crate::sandbox::{FAMILIES, Run, Sandbox};

const FILES: &str = "--verilog out.v --structural bare.v --liberty out.lib --sdc out.sdc --testbench bench.v";

fn map(sandbox: &Sandbox, arguments: &str) {
    sandbox.renesis(&format!("map {arguments} --effort low {FILES}")).succeeds();
}

fn pass(sandbox: &Sandbox, prepare: &str, options: &str) {
    sandbox
        .yosys(&format!("{prepare}; renesis {options} -effort low {}", FILES.replace("--", "-")))
        .succeeds();
}

/// The report of a run without errors or warnings.
#[track_caller]
fn time(sandbox: &Sandbox, netlist: &str, sdc: &str, module: &str) -> String {
    let script = format!(
        "read_liberty out.lib\nread_verilog {netlist}\nlink_design {{{module}}}\nread_sdc {sdc}\n\
         report_checks -path_delay min_max\n"
    );
    sandbox.write("timing.tcl", &script);
    let run = Run::of(sandbox.command("sta").args(["-no_splash", "-exit", "timing.tcl"]));
    let log = run.stderr.clone() + &run.succeeds();
    assert!(!log.contains("Error") && !log.contains("Warning") && log.contains("slack"), "{log}");
    log
}

fn simulate(sandbox: &Sandbox, files: [&str; 2]) -> Run {
    let compiled =
        Run::of(sandbox.command("iverilog").args(["-s", "renesis_testbench", "-o", "sim"]).args(files));
    assert_eq!(compiled.stderr, "");
    Run::of(sandbox.command("vvp").arg("sim"))
}

#[track_caller]
fn passes(sandbox: &Sandbox) -> String {
    let log = simulate(sandbox, ["bench.v", "out.v"]).succeeds();
    assert_eq!(log.lines().last(), Some("PASS"));
    log
}

#[track_caller]
fn fails(sandbox: &Sandbox, files: [&str; 2]) -> String {
    let Run { status, stdout, .. } = simulate(sandbox, files);
    assert!(
        status == Some(1) && stdout.lines().any(|line| line == "FAIL") && !stdout.contains("PASS"),
        "{stdout}"
    );
    stdout
}

#[test]
fn every_family_meets_its_timing_and_passes_its_testbench() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in FAMILIES {
        let check = || {
            let log = time(&sandbox, "out.v", "out.sdc", "adder4_dual_rail");
            assert!(log.contains("/y_") && !log.contains("VIOLATED"), "{family}: {log}");
            assert!(passes(&sandbox).contains("0 of 160 samples"));
        };
        map(&sandbox, &format!("adder4.v --family {family} --cap 3"));
        check();
        pass(&sandbox, "read_verilog adder4.v; synth -flatten -top adder4", &format!("-family {family}"));
        check();
    }
}

#[test]
fn a_ramp_that_is_too_fast_violates_the_timing() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    map(&sandbox, "adder4.v --family ecrl --ramp 10p");
    assert!(time(&sandbox, "bare.v", "out.sdc", "adder4_dual_rail").contains("VIOLATED"));
}

#[test]
fn the_constraints_mean_the_same_after_a_library_in_other_units() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    map(&sandbox, "adder4.v --family ecrl --ramp 1n");
    let alone = time(&sandbox, "bare.v", "out.sdc", "adder4_dual_rail");
    let (script, ours) = (sandbox.read("timing.tcl"), sandbox.read("out.lib"));
    let header = ours[..ours.find("  cell (").unwrap()].replace("renesis_ecrl", "kit");
    for (time_unit, load_unit) in [("1ns", "1, pf"), ("1ps", "1, ff"), ("100ps", "10, ff")] {
        sandbox.write("kit.lib", &(header.replace("1ns", time_unit).replace("1, ff", load_unit) + "}\n"));
        sandbox.write("timing.tcl", &format!("read_liberty kit.lib\n{script}"));
        let run = Run::of(sandbox.command("sta").args(["-no_splash", "-exit", "timing.tcl"]));
        assert_eq!(run.stderr.clone() + &run.succeeds(), alone);
    }
}

#[test]
fn the_constraints_need_only_standard_commands() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    map(&sandbox, "adder4.v --family cal");
    // A plain Tcl interpreter that knows these commands of SDC, and no others.
    sandbox.write(
        "plain.tcl",
        "set plain [interp create]
         foreach command {set_units create_clock set_clock_transition set_input_delay set_output_delay
                          set_input_transition set_load get_ports get_clocks all_outputs} {
           $plain alias $command list
         }
         puts [$plain eval {source out.sdc; list sourced}]\n",
    );
    let log = Run::of(sandbox.command("sta").args(["-no_splash", "-exit", "plain.tcl"])).succeeds();
    assert_eq!(log.trim(), "sourced");
}

#[test]
fn an_unbalanced_pipeline_fails() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in FAMILIES {
        map(&sandbox, &format!("adder4.v --family {family} --cap 2 --clocking unbalanced"));
        fails(&sandbox, ["bench.v", "out.v"]);
    }
}

#[test]
fn a_damaged_netlist_fails() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in FAMILIES {
        map(&sandbox, &format!("adder4.v --family {family} --cap 3"));
        let netlist = sandbox.read("bare.v");
        let bus = if family == "cal" { "(renesis_ctl" } else { "(renesis_phi" };
        let wrong_phase = netlist.replacen(&format!("{bus}[1])"), &format!("{bus}[0])"), 1);
        let swapped = netlist.replace(".y_t(n0_t), .y_f(n0_f)", ".y_t(n0_f), .y_f(n0_t)");
        // The model of a gate without a latch lets its clock rise too early.
        for damaged in [wrong_phase, swapped].into_iter().skip(usize::from(family == "tgate")) {
            sandbox.write("damaged.v", &damaged);
            fails(&sandbox, ["bench.v", "damaged.v"]);
        }
    }
    assert!(fails(&sandbox, ["out.v", "bench.v"]).contains("before the netlist"));
}

#[test]
fn the_pass_hands_off_each_module_of_a_design() {
    let sandbox = Sandbox::with(&["counter.v", "hierarchy.v"]);
    pass(&sandbox, "read_verilog counter.v; synth", "-family spgal -vectors 100");
    time(&sandbox, "bare.v", "out.sdc", "counter_logic_dual_rail");
    // The next state, and the Gray code but for its top bit, which is a wire.
    let outputs = 4 + 3;
    let log = passes(&sandbox);
    assert!(log.contains(&format!(" 0 of {} samples", 100 * outputs)), "{log}");

    pass(&sandbox, "read_verilog hierarchy.v; synth -top top", "");
    let constraints: Vec<String> =
        sandbox.listing().into_iter().filter(|file| file.ends_with(".sdc")).collect();
    assert!(constraints.len() > 1);
    for file in &constraints {
        let text = sandbox.read(file);
        let module = text.split(' ').find(|word| word.ends_with("_dual_rail")).unwrap();
        time(&sandbox, "bare.v", file, &module.trim_start_matches('\\').replace('\\', "\\\\"));
    }
    assert_eq!(passes(&sandbox).matches("samples wrong").count(), constraints.len());
}

#[test]
fn the_functions_in_the_library_make_up_the_source() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.write("parity.v", "module parity (input [11:0] a, output y); assign y = ^a; endmodule");
    for (top, options) in [("adder4", "--family cal"), ("parity", "--family ecrl --cap 12")] {
        map(&sandbox, &format!("{top}.v {options}"));
        let gate = "read_liberty out.lib; read_verilog -DRENESIS_EXTERNAL_CELLS out.v";
        sandbox.prove(top, &format!("read_verilog {top}.v"), gate);
        time(&sandbox, "out.v", "out.sdc", &format!("{top}_dual_rail"));
    }
}

#[test]
fn pin_capacitances_follow_the_family_record() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("and.v", "module m (input a, b, output y); assign y = a & b; endmodule");
    let record = sandbox.renesis("families ecrl").succeeds();
    sandbox.write("mine.toml", &record.replace("switch_ff = 0.85", "switch_ff = 2.5"));
    map(&sandbox, "and.v --family mine.toml");
    let library = sandbox.read("out.lib");
    assert!(library.contains("Pin capacitances come from the family record"));
    assert_eq!(library.matches("direction : input;\n      capacitance : 2.5;").count(), 4, "{library}");
}

#[test]
fn netlist_library_and_deck_have_the_same_cells_and_pins() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    // In each of `sections`, the first word is the cell.
    let cells = |sections: Vec<&str>| -> BTreeMap<String, BTreeSet<String>> {
        let is_pin =
            |word: &&str| ["phi", "ctl"].contains(word) || word.ends_with("_t") || word.ends_with("_f");
        let cell = |section: &str| {
            let mut words = section.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            (words.next().unwrap().to_owned(), words.filter(is_pin).map(String::from).collect())
        };
        sections.into_iter().map(cell).collect()
    };
    for family in &FAMILIES[..6] {
        map(&sandbox, &format!("adder4.v --family {family} --spice out.sp"));
        let [netlist, library, deck] = ["out.v", "out.lib", "out.sp"].map(|file| sandbox.read(file));
        let modules = netlist.lines().filter(|line| line.contains("wire phi"));
        let expected = cells(modules.filter_map(|line| line.strip_prefix("module ")).collect());
        assert!(expected.len() > 1);
        assert_eq!(cells(library.split("  cell (").skip(1).collect()), expected);
        assert_eq!(cells(deck.lines().filter_map(|line| line.strip_prefix(".subckt ")).collect()), expected);
    }
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::with(&[]);
    let names =
        ["[exit]", "$x", "a{", "}b", "\"q%d", "`define", "a*", "/*", "c;d", "renesis_phi[0]", "e\\f", "µ"];
    let mut source = format!(".model 1[exit]$\"*/m\n.inputs {}\n.outputs", names.join(" "));
    source.extend(names.map(|name| format!(" {name}o")));
    for (name, other) in names.iter().zip(names.iter().cycle().skip(1)) {
        source += &format!("\n.names {name} {other} {name}o\n10 1");
    }
    sandbox.write("odd.blif", &(source + "\n.end\n"));
    map(&sandbox, "odd.blif --family ecrl --spice out.sp --vectors 2");
    assert!(passes(&sandbox).contains("module 1[exit]$\"*/m: 0 of 24"));
    sandbox.deck_passes("out.sp", 24);
    // OpenSTA has its own way to spell such a module.
    sandbox.write("plain.v", &sandbox.read("out.v").replace("\\1[exit]$\"*/m_dual_rail", "plain"));
    time(&sandbox, "plain.v", "out.sdc", "plain");
}

#[test]
fn every_rail_is_constrained_whatever_its_name() {
    let sandbox = Sandbox::with(&[]);
    let marks = (b'!'..=b'~').map(char::from).filter(|mark| !mark.is_ascii_alphanumeric());
    let (mut ports, mut body) = (vec!["input k".to_owned()], String::new());
    for (index, mark) in marks.enumerate() {
        let [scalar, bus, output] = ["s", "b", "y"].map(|stem| format!("\\{mark}{stem}{index}{mark} "));
        ports.push(format!("input {scalar}, input [1:0] {bus}, output {output}"));
        body += &format!("assign {output} = k & {scalar} & ^{bus};\n");
    }
    sandbox.write("m.v", &format!("module m ({});\n{body}endmodule\n", ports.join(", ")));
    map(&sandbox, "m.v --family ecrl");
    time(&sandbox, "bare.v", "out.sdc", "m_dual_rail");
    sandbox.write("timing.tcl", &(sandbox.read("timing.tcl") + "write_sdc back.sdc\n"));
    Run::of(sandbox.command("sta").args(["-no_splash", "-exit", "timing.tcl"])).succeeds();
    let count =
        |command: &str| sandbox.read("back.sdc").lines().filter(|line| line.starts_with(command)).count();
    // Two rails, each with two edges; those of an input have both a least and a greatest delay.
    let (inputs, outputs) = (1 + 3 * (ports.len() - 1), ports.len() - 1);
    assert_eq!(["set_input_delay", "set_output_delay"].map(count), [8 * inputs, 4 * outputs]);
    assert_eq!(["set_input_transition", "set_load"].map(count), [2 * inputs, 2 * outputs]);
}

#[test]
fn a_name_that_opens_a_comment_or_a_string_does_not_hide_the_rest() {
    let sandbox = Sandbox::with(&[]);
    for odd in
        ["x(*y", "(*", "x*)y", "x/*y", "x*/y", "x//y", "x\"y", "x\\", "(*\"", "\"(*", "/*(*", "(*/*", "\"\\"]
    {
        for (module, port) in [(odd, "a"), ("m", odd), (odd, odd)] {
            let source =
                format!(".model {module} #\n.inputs {port} b\n.outputs y\n.names {port} b y\n10 1\n.end\n");
            sandbox.write("odd.blif", &source.replace("\\ #", "\\z #"));
            map(&sandbox, "odd.blif --family ecrl --vectors 4");
            passes(&sandbox);
            // A later file's directives must still be seen.
            sandbox.write("later.v", "`ifdef NEVER\nnonsense\n`endif\n");
            for files in [&["out.v", "later.v"][..], &["bench.v", "bare.v", "later.v"]] {
                let run = Run::of(sandbox.command("iverilog").args(["-o", "sim"]).args(files));
                assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""), "{module} {port} {files:?}");
            }
        }
    }
}

#[test]
fn constants_wires_and_wide_ports_pass() {
    let sandbox = Sandbox::with(&[]);
    for body in [
        "(output y, z); assign y = 1, z = 0;",
        "(input a, b, output y, z); assign y = a, z = ~a;",
        "(input [0:2] a, output [1:-1] y); assign y = {a[0], 1'b1, a[1] & a[2]};",
        "(input [1099:0] a, output [1099:0] y); assign y = ~a;",
    ] {
        sandbox.write("m.v", &format!("module m {body} endmodule"));
        for family in ["tgate", "pal", "cal", "s2lal"] {
            map(&sandbox, &format!("m.v --family {family} --vectors 4"));
            passes(&sandbox);
        }
    }
}
