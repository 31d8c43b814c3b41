//! Topologies that only a record describes, and the one cell model behind every file.

use std::fs;

use crate::sandbox::{Run, Sandbox, repository};

const KINDS: [&str; 10] =
    ["tgn", "verilog", "spice", "report", "structural", "liberty", "sdc", "testbench", "html", "dot"];

/// Writes every kind of output for `design` in `record`, and has an outside tool judge each that it can.
fn assert_works(design: &str, top: &str, outputs: usize, record: &str) {
    let sandbox = Sandbox::with(&[design]);
    sandbox.write("mine.toml", record);
    let files: String = KINDS.iter().map(|kind| format!(" --{kind} o.{kind}")).collect();
    sandbox.renesis(&format!("map {design} --family mine.toml --vectors 8{files}")).succeeds();
    assert_eq!(sandbox.json("o.report")["verification"], "proved");
    sandbox.deck_passes("o.spice", 8 * outputs);
    Run::of(sandbox.command("iverilog").args(["-o", "sim", "o.testbench", "o.verilog"])).succeeds();
    assert!(Run::of(sandbox.command("vvp").arg("sim")).succeeds().contains("\nPASS"), "{record}");
    let script = format!(
        "read_liberty o.liberty\nread_verilog o.structural\nlink_design {top}_dual_rail\nread_sdc o.sdc\nreport_worst_slack\n"
    );
    sandbox.write("sta.tcl", &script);
    let timing = Run::of(sandbox.command("sta").args(["-no_splash", "-exit", "sta.tcl"])).succeeds();
    assert!(timing.starts_with("worst slack ") && !timing.contains('-'), "{record}: {timing}");
    assert!(sandbox.read("o.html").contains("Transistor schematic"));
    sandbox.renesis(&format!("check o.tgn --spec {design} --family mine.toml")).succeeds();
}

fn text(path: &str) -> String {
    fs::read_to_string(repository().join(path)).unwrap()
}

#[test]
fn the_example_topology_works_in_every_file() {
    assert_works("adder4.v", "adder4", 5, &text("examples/2n2n2p.toml"));
}

#[test]
fn so_does_each_part_of_the_record_format() {
    for entry in fs::read_dir(repository().join("tests/families")).unwrap() {
        assert_works(
            "full_adder.bench",
            "full_adder",
            2,
            &fs::read_to_string(entry.unwrap().path()).unwrap(),
        );
    }
}

#[test]
fn so_do_the_records_of_the_manual() {
    let page = text("docs/records.md");
    let tables: Vec<&str> = page.split("```").filter_map(|block| block.strip_prefix("toml\n")).collect();
    let head = tables[0].split("[topology]").next().unwrap();
    for record in [tables[0].to_owned(), format!("{head}{}", tables[1])] {
        assert_works("full_adder.bench", "full_adder", 2, &record);
    }
}

#[test]
fn cells_have_their_controls_inside_yosys() {
    let sandbox = Sandbox::with(&["two_calls.v"]);
    sandbox.write("footed.toml", &text("tests/families/footed.toml"));
    let read = "read_verilog two_calls.v; hierarchy -top top";
    for (family, pins) in [("cal", 1), ("spgal", 1), ("ecrl", 0), ("footed.toml", 2)] {
        let mapped = format!("{read}; renesis -family {family}; check -assert");
        let checks = format!(
            "select -assert-count {pins} renesis_cell0*/i:ctl*; select -assert-none top/i:renesis_ctl*"
        );
        sandbox.prove("top", read, &format!("{mapped}; {checks}"));
        // As black boxes they are the real circuit, so the pulses come from the top.
        sandbox
            .yosys(&format!(
                "{read}; renesis -family {family} -blackbox -liberty o.lib -verilog o.v; flatten; opt_clean; \
                 select -assert-count {} top/i:renesis_ctl* %co1 top/c:* %i; write_verilog -noattr flat.v; \
                 design -reset; read_liberty -lib o.lib; read_verilog flat.v; hierarchy -check -top top; \
                 design -reset; read_verilog o.v; hierarchy -check -top top",
                2 * pins.min(1)
            ))
            .succeeds();
    }
}

#[test]
fn liberty_has_the_supply_of_the_process() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    sandbox.write(
        "mine.toml",
        &text("techlib/processes/generic.toml").replace("supply_v = 1.1", "supply_v = 1.8"),
    );
    sandbox.renesis("map full_adder.bench --models mine.toml --liberty o.lib").succeeds();
    assert!(sandbox.read("o.lib").contains("nom_voltage : 1.8;"));
}
