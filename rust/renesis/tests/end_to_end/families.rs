//! Family records, and the table that compares them.

use crate::sandbox::{FAMILIES, Sandbox};

#[test]
fn the_listing_names_all_eight() {
    let listing = Sandbox::with(&[]).renesis("families").succeeds();
    let names: Vec<&str> = listing.lines().skip(1).map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(names, FAMILIES);
}

#[test]
fn an_edited_record_loads_and_a_bad_field_is_named() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let record = sandbox.renesis("families tgate_sl6").succeeds();
    let input_pj = |family: &str| {
        sandbox.renesis(&format!("map adder4.v --family {family} --report r.json")).succeeds();
        sandbox.json("r.json")["energy"]["input_pj"].as_f64().unwrap()
    };
    sandbox.write("mine.toml", &record.replace("switch_ff = 1.7", "switch_ff = 3.4"));
    assert!((input_pj("mine.toml") / input_pj("tgate_sl6") - 2.0).abs() < 1e-6);
    for (old, new, named) in [("cap = ", "cap = 9", "`cap` is 9"), ("residue", "residual", "`residual`")] {
        sandbox.write("mine.toml", &record.replace(old, new));
        let run = sandbox.renesis("map adder4.v --family mine.toml");
        assert!(run.status == Some(1) && run.stderr.contains(named), "{}", run.stderr);
    }
}

#[test]
fn each_row_of_the_comparison_is_what_map_reports() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let table = sandbox.renesis("compare adder4.v --report all.json").succeeds();
    let all = sandbox.json("all.json");
    for (row, family) in all["families"].as_array().unwrap().iter().zip(FAMILIES) {
        sandbox
            .renesis(&format!("map adder4.v --family {family} --report one.json --spice one.sp"))
            .succeeds();
        let one = sandbox.json("one.json");
        assert_eq!(
            (&row["name"], &row["energy"], &row["built"]),
            (&one["family"], &one["energy"], &one["built"])
        );
        assert_eq!(one["built"]["transistors"], one["modules"][0]["deck"]["transistors"], "{family}");
        assert!(table.lines().any(|line| line.starts_with(family)));
    }
    let total = |row: &serde_json::Value| row["energy"]["total_pj"].as_f64().unwrap();
    let [nor, or_inverter] = [0, 1].map(|index| total(&all["baselines"][index]));
    assert!(total(&all["families"][0]) < or_inverter && or_inverter < nor);
}

#[test]
fn the_baselines_of_one_nand_are_as_counted_by_hand() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("nand.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)\n");
    sandbox.renesis("compare nand.bench --family tgate --report r.json").succeeds();
    // A NOR of two inverted inputs, inverted again; and one OR.
    let devices = [0, 1].map(|index| sandbox.json("r.json")["baselines"][index]["devices"].clone());
    assert_eq!(devices, [4 + 3 * 2, 4]);
}

#[test]
fn the_adder_fails_in_ecrl_without_its_relay_buffers() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.renesis("map adder4.v --family ecrl --clocking unbalanced --spice out.sp").succeeds();
    let run = crate::sandbox::Run::of(sandbox.command("ngspice").args(["-b", "out.sp"]));
    assert!(run.status == Some(1) && run.stdout.lines().any(|line| line.trim() == "FAIL"), "{}", run.stdout);
}
