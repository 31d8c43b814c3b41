//! The Rust library writes what the command writes, and needs nothing of the command.

use std::process::Command;

use renesis::{CertifyParams, DeckParams, Design, Family, Mapping, Output, OutputError, Params, ReadOptions};

use crate::sandbox::{Run, Sandbox, repository};

fn adder(sandbox: &Sandbox) -> Design {
    renesis::read_design(&sandbox.path("adder4.v"), &ReadOptions::default()).unwrap()
}

#[test]
fn a_mapping_has_every_file_of_the_command() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for name in ["tgate", "cal", "s2lal"] {
        let (family, mut deck) = (Family::load(name).unwrap(), DeckParams::default());
        (deck.vectors, deck.ramp_s) = (3, Some(1e-6));
        let mapping =
            Mapping::new(&adder(&sandbox), &family, &Params::new(&family)).unwrap().with_deck_params(deck);
        for &output in
            Output::ALL.iter().filter(|&&output| !matches!(output, Output::Rival | Output::Controller))
        {
            let kind = output.name();
            sandbox
                .renesis(&format!("map adder4.v --family {name} --vectors 3 --ramp 1u --{kind} {kind}"))
                .succeeds();
            assert_eq!(mapping.text(output).unwrap(), sandbox.read(kind), "{name} {kind}");
        }
    }
}

#[test]
fn a_mapping_at_a_rate_has_the_heat_and_the_rival_of_the_command() {
    let (sandbox, family) = (Sandbox::with(&["adder4.v"]), Family::load("ecrl").unwrap());
    let mut deck = DeckParams::default();
    deck.vectors = 3;
    let mapping =
        Mapping::new(&adder(&sandbox), &family, &Params::new(&family)).unwrap().with_deck_params(deck);
    assert!(matches!(mapping.text(Output::Rival), Err(OutputError::NoRival { .. })));
    let mapping = mapping.at_rate(1e6, Some(0.1)).unwrap();
    let files = "--report report --rival rival --spice spice --tgn tgn --html html";
    sandbox
        .renesis(&format!("map adder4.v --family ecrl --vectors 3 --rate 1M --clock-loss 0.1 {files}"))
        .succeeds();
    for output in [Output::Rival, Output::Spice, Output::Tgn, Output::Html] {
        assert_eq!(mapping.text(output).unwrap(), sandbox.read(output.name()));
    }
    let report: serde_json::Value = serde_json::from_str(&mapping.text(Output::Report).unwrap()).unwrap();
    assert_eq!(report["heat"], sandbox.json("report")["heat"]);
}

#[test]
fn the_library_builds_registers_as_the_command_does() {
    let (sandbox, family) = (Sandbox::with(&[]), Family::load("ecrl").unwrap());
    sandbox.write("t.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    let design = renesis::read_design(&sandbox.path("t.bench"), &ReadOptions::default()).unwrap();
    for mode in [renesis::StateMode::Boundary, renesis::StateMode::Pipeline] {
        let mut params = Params::new(&family);
        params.state = mode;
        sandbox
            .renesis(&format!("map t.bench --family ecrl --state {mode} --spice spice --verilog verilog"))
            .succeeds();
        let mapping = Mapping::new(&design, &family, &params).unwrap();
        assert_eq!(mapping.text(Output::Verilog).unwrap(), sandbox.read("verilog"));
        let (outcome, source) = (mapping.outcome(), mapping.outcome().machine.as_ref().unwrap());
        let deck = renesis::deck(&outcome.mapped, &source.logic, &family, &DeckParams::default()).unwrap();
        assert_eq!(deck.text, sandbox.read("spice"));
    }
}

#[test]
fn a_certified_mapping_has_its_bounds_in_the_report_and_on_the_page() {
    let (sandbox, family) = (Sandbox::with(&["adder4.v"]), Family::load("tgate").unwrap());
    sandbox.renesis("certify adder4.v --report report --html html").succeeds();
    let mapping =
        Mapping::certified(&adder(&sandbox), &family, &Params::new(&family), &CertifyParams::default())
            .unwrap();
    assert!(mapping.certificate().unwrap().exact);
    for output in [Output::Report, Output::Html] {
        assert_eq!(mapping.text(output).unwrap(), sandbox.read(output.name()));
    }
}

#[test]
fn an_impossible_ramp_fails_only_the_files_that_have_one() {
    let (sandbox, family) = (Sandbox::with(&["adder4.v"]), Family::load("ecrl").unwrap());
    let mut deck = DeckParams::default();
    deck.ramp_s = Some(f64::NAN);
    let mapping =
        Mapping::new(&adder(&sandbox), &family, &Params::new(&family)).unwrap().with_deck_params(deck);
    let fails = |output: &Output| matches!(mapping.text(*output), Err(OutputError::Deck { .. }));
    let failed: Vec<Output> = Output::ALL.iter().copied().filter(fails).collect();
    assert_eq!(failed, [Output::Spice, Output::Sdc, Output::Testbench]);
}

#[test]
fn clap_comes_only_with_the_command() {
    let tree = |features: &[&str]| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args("tree --offline --package renesis --edges normal,build --prefix none".split(' '));
        Run::of(cargo.args(features).current_dir(repository())).succeeds()
    };
    let (library, command) = (tree(&["--no-default-features"]), tree(&[]));
    let has = |tree: &str, name: &str| tree.lines().any(|line| line.starts_with(name));
    assert!(has(&library, "renesis-report"));
    for name in ["clap", "indicatif", "mimalloc", "renesis-cli"] {
        assert!(has(&command, name) && !has(&library, name), "{name}");
    }
}
