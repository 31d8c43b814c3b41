//! `--rate`, the operating point and the built-in engine, held against ngspice.

use std::fs;

use serde_json::Value;

use crate::sandbox::{FAMILIES, Run, Sandbox, assert_near, number, repository};

/// Maps with `options`, and returns the heat once ngspice has borne it out.
#[track_caller]
fn confirmed(sandbox: &Sandbox, options: &str) -> Value {
    sandbox
        .renesis_with_kits(&format!("map {options} --vectors 4 --spice deck.sp --report r.json"))
        .succeeds();
    let (heat, (energy_j, passes)) = (sandbox.json("r.json")["heat"].clone(), sandbox.judge("deck.sp"));
    assert_eq!(heat["works"], passes, "{options}");
    assert_eq!(number(&heat["margin_v"]) > 0.0, passes, "{options}");
    assert_near(number(&heat["energy_j"]), energy_j, 0.12);
    heat
}

/// One parity that many gates read, beside a signal of their own.
fn crowded() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    let readers = (0..12).map(|n| format!("g r{n} ph1 POS=S(+p,+x{n}) NEG=P(-p,-x{n})\n"));
    let [inputs, outputs] =
        [|n| format!(" x{n}"), |n| format!(" y{n}=+r{n}")].map(|name| (0..12).map(name).collect::<String>());
    let parity = "g p ph0 NET=N(C:1:+a,C:2:-a,1:T:-b,1:F:+b,2:T:+b,2:F:-b)\n";
    let head =
        format!(".family tgate\n.clocking retractile\n.inputs a b{inputs}\n.outputs{outputs}\n{parity}");
    sandbox.write("bare.tgn", &(head + &readers.collect::<String>()));
    sandbox.write(
        "crowded.v",
        "module crowded (input [5:0] a, input [11:0] x, output [11:0] y); assign y = x & {12{^a}}; endmodule",
    );
    sandbox
}

#[test]
fn the_heat_is_that_of_the_deck_in_every_family() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    for family in FAMILIES {
        let heat = confirmed(&sandbox, &format!("full_adder.bench --family {family} --rate 1M"));
        let causes = heat["by_cause"].as_object().unwrap().values().map(number).sum();
        assert_near(causes, number(&heat["energy_j"]), 1e-9);
        assert_near(number(&heat["energy_j"]) + number(&heat["generator_j"]), number(&heat["total_j"]), 1e-9);
        assert_eq!(number(&heat["sharp_j"]) > 0.0, ["spgal", "cal"].contains(&family), "{family}");
    }
}

#[test]
fn corners_temperatures_supplies_and_wires_reach_the_deck_and_the_solver() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let heat_j =
        |more: &str| number(&confirmed(&sandbox, &format!("full_adder.bench --rate 5M {more}"))["energy_j"]);
    let usual_j = heat_j("--models sky130");
    assert!(heat_j("--models sky130 --wire-ff 1") < 0.9 * usual_j);
    assert!(heat_j("--models sky130 --corner ss --celsius 85 --supply 1.6") > 1.1 * usual_j);
    assert!((heat_j("--celsius 125") / heat_j("") - 1.0).abs() > 0.02);
}

#[test]
fn a_rate_is_what_the_deck_really_takes() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in ["tgate", "cal", "s2lal"] {
        let stop_s = |vectors: u32| {
            sandbox
                .renesis(&format!(
                    "map adder4.v --family {family} --rate 250k --vectors {vectors} --spice d.sp"
                ))
                .succeeds();
            let deck = sandbox.read("d.sp");
            let line = deck.lines().find(|line| line.starts_with(".tran")).unwrap();
            line.split(' ').nth(2).unwrap().parse::<f64>().unwrap()
        };
        assert_near(stop_s(3) - stop_s(1), 2.0 / 250e3, 1e-5);
    }
}

#[test]
fn the_generator_takes_its_share_and_all_sharp_pulses() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let heat = |more: &str| {
        sandbox
            .renesis(&format!("map full_adder.bench --family spgal --rate 1M --report r.json {more}"))
            .succeeds();
        sandbox.json("r.json")["heat"].clone()
    };
    let usual = heat("");
    let [circulated_j, sharp_j] = ["circulated_j", "sharp_j"].map(|field| number(&usual[field]));
    let loss = number(&usual["clock_loss"]);
    assert!((0.02..0.06).contains(&loss), "{loss}");
    assert_near(number(&usual["generator_j"]), loss * (circulated_j - sharp_j) + sharp_j, 1e-9);
    assert_eq!(heat("--clock-loss 0")["total_j"], usual["energy_j"]);
}

#[test]
fn the_rival_draws_level_at_the_break_even_loss_and_ngspice_confirms_it() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let heat = |more: &str| {
        let options = "--models sky130 --rate 1M --vectors 6 --rival rival.sp --report r.json";
        sandbox.renesis_with_kits(&format!("map adder4.v {options} {more}")).succeeds();
        sandbox.json("r.json")["heat"].clone()
    };
    let level = heat(&format!("--clock-loss {}", heat("")["break_even_loss"]));
    let (lowest_j, (judged_j, passes)) = (number(&level["cmos"]["energy_j"]), sandbox.judge("rival.sp"));
    assert_near(number(&level["total_j"]), lowest_j, 1e-6);
    assert!(passes && number(&level["cmos"]["supply_v"]) < 0.7);
    assert_near(lowest_j, judged_j, 0.1);
    assert!(number(&level["cmos_nominal"]["energy_j"]) > 5.0 * lowest_j);
}

#[test]
fn clamps_need_no_ngspice_and_are_in_every_file() {
    let sandbox = crowded();
    let bare = sandbox
        .renesis_with_kits("simulate bare.tgn --models sky130 --engine builtin --ramp 50n --wire-ff 0");
    assert!(bare.stderr.contains("would give it 1"), "{}", bare.stderr);

    let kinds = ["verilog", "liberty", "spice", "testbench", "structural", "dot", "tgn"];
    let files: String = kinds.map(|kind| format!(" --{kind} {kind}")).concat();
    let mut command =
        sandbox.renesis_command(&format!("map crowded.v --models sky130 --vectors 4 --report r.json{files}"));
    // No PATH, so no ngspice.
    Run::of(command.env("PYTHONPATH", repository().join("build/models")).env("PATH", "")).succeeds();
    assert!(number(&sandbox.json("r.json")["built"]["clamps"]) >= 1.0);
    kinds.iter().for_each(|kind| assert!(sandbox.read(kind).contains("clamp"), "{kind}"));
    assert!(sandbox.judge("spice").1);

    let transistors = |name: &str| {
        sandbox.renesis_with_kits(&format!(
            "simulate {name} --engine builtin --ramp 50n --vectors 8 --report s.json"
        ));
        number(&sandbox.json("s.json")["transistors"])
    };
    let saved = sandbox.read("tgn");
    sandbox.write("with.tgn", &saved);
    sandbox.write("without.tgn", &saved.replace(".clamps", "# .clamps"));
    assert_eq!(
        transistors("with.tgn") - transistors("without.tgn"),
        2.0 * number(&sandbox.json("r.json")["built"]["clamps"])
    );
    sandbox.renesis("map crowded.v --report r.json").succeeds();
    assert_eq!(sandbox.json("r.json")["built"]["clamps"], 0);
}

#[test]
fn a_failing_circuit_gets_a_warning_with_a_gate_and_a_cure_that_works() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let hurried = "adder4.v --family pfal --rate 400M";
    assert_eq!(confirmed(&sandbox, hurried)["works"], false);
    let run = sandbox.renesis(&format!("map {hurried} --vectors 4"));
    assert!(run.stderr.contains("is predicted to FAIL") && run.stderr.contains("gate `n"), "{}", run.stderr);
    let cure = run.stderr.split("It works at a rate of ").nth(1).unwrap().replace(' ', "");
    assert_eq!(confirmed(&sandbox, &format!("{hurried} --rate {cure}"))["works"], true);
    let pal = sandbox.renesis_with_kits("map adder4.v --family pal --models sky130 --rate 1M --vectors 8");
    assert!(pal.stderr.contains("FAIL in pal on sky130"), "{}", pal.stderr);
}

#[test]
fn a_workload_drives_the_vectors() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    sandbox.write("w.saif", include_str!("../../../../tests/workload/verilator.saif"));
    let [driven, random] = ["--saif w.saif", ""]
        .map(|more| confirmed(&sandbox, &format!("adder4.v --family ecrl --rate 5M {more}")));
    assert_ne!(driven["energy_j"], random["energy_j"]);
    assert_ne!(driven["cmos"]["energy_j"], random["cmos"]["energy_j"]);
}

#[test]
fn the_pass_adds_up_the_heat_of_its_instances() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "two.v",
        "module half (input a, b, output s, c); assign s = a ^ b, c = a & b; endmodule
         module top (input a, b, i, output s, c); wire t, u, v;
           half first (a, b, t, u); half second (t, i, s, v); assign c = u | v; endmodule",
    );
    let log = sandbox.yosys("read_verilog two.v; synth -top top; renesis -rate 2MHz -report r.json -html h.html; scratchpad -get renesis.heat.total_j").succeeds();
    assert!(log.contains("at 2 MHz on generic"));
    let report = sandbox.json("r.json");
    let weighted = |module: &Value| number(&module["instances"]) * number(&module["heat"]["total_j"]);
    assert_near(
        report["modules"].as_array().unwrap().iter().map(weighted).sum(),
        number(&report["heat"]["total_j"]),
        1e-9,
    );

    sandbox.renesis("map two.v --rate 2M --effort low --cap 2 --report r.json").succeeds();
    for heat in [&report["heat"], &sandbox.json("r.json")["heat"]] {
        let parts = heat["by_module"].as_array().unwrap();
        assert!(parts.len() >= 2);
        assert_near(
            parts.iter().map(|part| number(&part["energy_j"])).sum(),
            number(&heat["energy_j"]),
            1e-9,
        );
    }
}

#[test]
fn compare_ranks_the_families_and_both_rivals() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    sandbox.renesis("compare full_adder.bench --family pfal,ecrl,tgate --rate 100M --vectors 8 --report r.json --html h.html").succeeds();
    let report = sandbox.json("r.json");
    let ranks = report["ranking"].as_array().unwrap();
    assert_eq!((ranks.len(), &ranks[0]["name"], &ranks[4]["works"]), (5, &"cmos".into(), &false.into()));
    let working = ranks.iter().filter(|rank| rank["works"] == true).map(|rank| number(&rank["total_j"]));
    assert!(working.is_sorted());
    assert!(sandbox.read("h.html").contains("From the supply at 100 MHz"));
}

#[test]
fn the_page_marks_the_crossings() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    sandbox.renesis("map full_adder.bench --rate 1M --vectors 8 --html h.html").succeeds();
    let page = sandbox.read("h.html");
    assert!(
        page.contains("The total crosses CMOS at the nominal supply at") && page.contains("least margin")
    );
}

#[test]
fn a_saved_network_runs_under_its_own_conditions_on_either_engine() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let heat = confirmed(
        &sandbox,
        "full_adder.bench --family ecrl --supply 1.3 --celsius 60 --wire-ff 6 --rate 4M --tgn m.tgn",
    );
    let sweep = |more: &str| {
        sandbox.renesis(&format!("simulate m.tgn --vectors 4 --report s.json {more}")).succeeds();
        sandbox.json("s.json")
    };
    let (solved, judged) = (sweep("--engine builtin"), sweep(""));
    assert_near(number(&solved["sweep"][0]["energy_j"]), number(&heat["energy_j"]), 1e-6);
    assert_eq!((&judged["supply_v"], &judged["sweep"][0]["vectors_per_s"]), (&1.3.into(), &4e6.into()));
    for path in ["/sweep/0/energy_j", "/sweep/0/charge_c", "/cmos/energy_j"] {
        assert_near(number(solved.pointer(path).unwrap()), number(judged.pointer(path).unwrap()), 0.1);
    }
    let changed = sweep("--engine builtin --supply 1.1 --ramp 20n,200n");
    assert_eq!(
        (&changed["supply_v"], &changed["celsius"], &changed["sweep"][1]["ramp_s"]),
        (&1.1.into(), &60.0.into(), &2e-7.into())
    );
}

#[test]
fn any_number_of_threads_gives_the_same_heat() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "wide.v",
        "module wide (input [99:0] a, b, output [99:0] y); assign y = a & b ^ {a[98:0], b[0]}; endmodule",
    );
    let reports = [1, 3].map(|threads| {
        sandbox
            .renesis(&format!(
                "map wide.v --effort low --cap 2 --rate 1M --vectors 2 --threads {threads} --report -"
            ))
            .succeeds()
    });
    assert_eq!(reports[0], reports[1]);
}

#[test]
fn only_real_devices_need_ngspice_and_only_until_their_tables_are_cached() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let run = |more: &str, path: &str| {
        let mut command = sandbox.renesis_command(&format!(
            "simulate full_adder.bench --engine builtin --ramp 50n --vectors 2 {more}"
        ));
        command.env("PYTHONPATH", repository().join("build/models")).env_remove("PDK_ROOT");
        Run::of(command.env("RENESIS_CACHE", "cache").env("PATH", path))
    };
    let (path, kit) = (std::env::var("PATH").unwrap(), "--models gf180mcu");
    run("", "").succeeds();
    assert!(run(kit, "").stderr.contains("from ngspice, which is not on the PATH"));
    let first = run(kit, &path).succeeds();
    assert_eq!(run(kit, "").succeeds(), first);

    let table = fs::read_dir(sandbox.path("cache")).unwrap().next().unwrap().unwrap().path();
    let mut bytes = fs::read(&table).unwrap();
    bytes[5000] ^= 1;
    fs::write(&table, bytes).unwrap();
    assert_eq!(run(kit, "").status, Some(1));
    assert_eq!(run(kit, &path).succeeds(), first);
}

#[test]
fn what_cannot_be_meant_is_refused() {
    let sandbox = crowded();
    sandbox.write("hot.tgn", &(sandbox.read("bare.tgn") + ".celsius 900\n"));
    for (command, cause) in [
        ("map crowded.v --rate 1M --ramp 10n", "cannot be used with"),
        ("map crowded.v --clock-loss 0.1", "--rate"),
        ("map crowded.v --rival r.sp", "--rate"),
        ("map crowded.v --rate 1M --clock-loss 6", "from 0 to 1"),
        ("map crowded.v --rate 1", "that rate needs ramps of"),
        ("map crowded.v --rate 50G --rival r.sp", "no static CMOS meets the rate"),
        ("map crowded.v --corner ss", "there is no corner `ss`"),
        ("map crowded.v --supply -1", "from 0.1 to 20"),
        ("simulate bare.tgn --cap 3", "is run as it is"),
        ("simulate bare.tgn --engine builtin --keep decks", "about ngspice"),
        ("simulate hot.tgn", "hot.tgn:18:1: `.celsius` takes one number from -200 to 300"),
    ] {
        let run = sandbox.renesis(command);
        assert!(matches!(run.status, Some(1 | 2)) && run.stderr.contains(cause), "{command}: {}", run.stderr);
    }
    assert_eq!(sandbox.listing(), ["bare.tgn", "crowded.v", "hot.tgn"]);
}
