//! The schemas in `docs/` are those of the reports' types, and real reports fit them.

use std::fs;

use renesis_report::json::schemas;
use serde_json::Value;

use crate::sandbox::{Run, Sandbox, repository};

/// Also insists that the schema names every field, which the schema itself leaves open for later releases.
const VALIDATE: &str = "
import json, sys, jsonschema
schema = json.load(open(sys.argv[1]))
jsonschema.Draft202012Validator.check_schema(schema)
for node in [schema, *schema['$defs'].values()]:
    node['unevaluatedProperties'] = False
for path in sys.argv[2:]:
    jsonschema.validate(json.load(open(path)), schema)";

/// Runs each of `commands` with `--report`, and checks those reports and `others`. The first must also fail
/// once `field` is renamed.
fn check(sandbox: &Sandbox, schema: &str, commands: &[&str], others: &[&str], field: &str) {
    let mut reports: Vec<String> = (0..commands.len()).map(|number| format!("{number}.json")).collect();
    for (command, report) in commands.iter().zip(&reports) {
        sandbox.renesis(&format!("{command} --report {report}")).succeeds();
    }
    reports.extend(others.iter().map(|&other| other.to_owned()));
    let validate = |reports: &[String]| {
        let mut python = sandbox.command("python3");
        python.env("PYTHONPATH", repository().join("build/solvers")).args(["-c", VALIDATE]);
        Run::of(python.arg(repository().join(format!("docs/{schema}.schema.json"))).args(reports))
    };
    validate(&reports).succeeds();
    sandbox.write("wrong.json", &sandbox.read(&reports[0]).replace(&format!("\"{field}\""), "\"other\""));
    assert!(validate(&["wrong.json".to_owned()]).stderr.contains("ValidationError"));
}

fn with_workload() -> Sandbox {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.write("w.saif", include_str!("../../../../tests/workload/verilator.saif"));
    sandbox
}

#[test]
fn the_schema_files_are_current() {
    for (name, text) in schemas::files() {
        let path = repository().join("docs").join(name);
        if std::env::var_os("RENESIS_UPDATE_SCHEMAS").is_some() {
            fs::write(&path, &text).unwrap();
        }
        let is_current = fs::read_to_string(path).is_ok_and(|committed| committed == text);
        assert!(is_current, "docs/{name} is stale; run this test with RENESIS_UPDATE_SCHEMAS=1");
    }
}

#[test]
fn every_field_has_a_description() {
    for (name, text) in schemas::files() {
        let schema: Value = serde_json::from_str(&text).unwrap();
        let mut open = vec![&schema];
        while let Some(node) = open.pop() {
            for (field, own) in node["properties"].as_object().into_iter().flatten() {
                let target = own["$ref"].as_str().and_then(|path| schema.pointer(&path[1..]));
                let is_described = [own].into_iter().chain(target).any(|own| own["description"].is_string());
                assert!(is_described || own.get("const").is_some(), "{name}: {field}");
            }
            open.extend(node.as_object().into_iter().flat_map(|fields| fields.values()));
            open.extend(node.as_array().into_iter().flatten());
        }
    }
}

#[test]
fn the_reports_of_mappings_fit() {
    let sandbox = with_workload();
    sandbox.write("t.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    sandbox.write("empty.v", "module empty; endmodule");
    sandbox.yosys("read_verilog adder4.v; synth; renesis -report pass.json").succeeds();
    sandbox.yosys("read_verilog empty.v; renesis -report empty.json").succeeds();
    assert_eq!(sandbox.json("empty.json")["verification"], "nothing was mapped");
    let commands = [
        "certify adder4.v --family ecrl",
        "map adder4.v --passes all --saif w.saif --cover activity --spice d.sp --tgn m.tgn --rate 1M",
        "map t.bench --state pipeline",
        "map t.bench --rate 1M --vectors 2",
        "check m.tgn --spec adder4.v",
    ];
    check(&sandbox, "report", &commands, &["pass.json", "empty.json"], "lower_pj");
}

#[test]
fn the_report_of_compare_fits() {
    check(
        &with_workload(),
        "compare",
        &["compare adder4.v --effort low", "compare adder4.v --family ecrl,pal --rate 1M"],
        &[],
        "gates",
    );
}

#[test]
fn the_reports_of_simulate_fit() {
    let commands = [
        "simulate full_adder.bench --vectors 2 --ramp 10n,30n,100n",
        "simulate full_adder.bench --engine builtin",
        "simulate full_adder.bench --keep decks --no-run",
    ];
    check(&Sandbox::with(&["full_adder.bench"]), "simulate", &commands, &[], "residue_j");
}

#[test]
fn the_reports_of_analyze_fit() {
    let commands = [
        "analyze adder4.v --tags joint --vsim a=3 --justify a=1 --entropy --observability --saif w.saif",
        "analyze adder4.v --tags analytic",
        "analyze adder4.v --samples 64 --write-stimulus vectors",
        "analyze adder4.v --stimulus vectors",
    ];
    check(&with_workload(), "analyze", &commands, &[], "tv_budget");
}

#[test]
fn the_reports_of_pitm_fit() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("t.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    check(&sandbox, "pitm", &["pitm t.bench", "pitm t.bench --max-states 1 --cycles 64"], &[], "residual");
}
