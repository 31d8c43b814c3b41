//! Tags, four-valued simulation, justification and observability.

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

const C17: &str = "module c17(input N1, N2, N3, N6, N7, output N22, N23);
  wire N10, N11, N16, N19;
  nand (N10, N1, N3); nand (N11, N3, N6); nand (N16, N2, N11);
  nand (N19, N11, N7); nand (N22, N10, N16); nand (N23, N16, N19);
endmodule\n";

const ADDER: &str = "module add(input [3:0] a, input [0:3] b, output [4:0] s); assign s = a + b; endmodule\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("c17.v", C17);
    sandbox.write("add.v", ADDER);
    sandbox
}

#[track_caller]
fn report(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.renesis(&format!("analyze {arguments} --report report.json")).succeeds();
    sandbox.json("report.json")
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn only_the_joint_mode_sees_the_reconvergence_of_c17() {
    let sandbox = sandbox();
    let modes = ["", "--tags joint", "--joint-states 31", "--tags analytic"];
    let [default, joint, swept, analytic] = modes.map(|mode| report(&sandbox, &format!("c17.v {mode}")));
    assert!(default == joint && joint["tags"] == swept["tags"]);
    assert_eq!(joint["tag_method"]["tv_budget"], 0.0);
    for (net, assumed) in [("N22", 0.53125), ("N23", 0.609375)] {
        let (joint, analytic) = (&joint["tags"][net], &analytic["tags"][net]);
        assert_eq!((number(&joint["p1"]), number(&joint["alpha"])), (0.5625, 2.0 * 0.5625 * 0.4375));
        assert_eq!(number(&analytic["p1"]), assumed);
        assert!(joint["kind"] == "exact" && analytic["kind"] == "bounded");
        assert!(number(&analytic["p1_error"]) >= (assumed - 0.5625).abs());
    }
    assert_eq!(analytic["tags"]["N16"]["kind"], "exact");
}

/// The value of each one-bit net at times 0 to `cycles` - 1.
fn waveforms(vcd: &str, cycles: usize) -> HashMap<String, Vec<bool>> {
    let (mut names, mut waves, mut time) = (Vec::new(), HashMap::<&str, Vec<bool>>::new(), 0);
    for line in vcd.lines() {
        if let ["$var", _, "1", code, name, ..] = line.split_whitespace().collect::<Vec<_>>()[..] {
            names.push((name, code));
        } else if let Some(now) = line.strip_prefix('#') {
            time = now.parse().unwrap();
        } else if let Some(code) = line.strip_prefix(['0', '1']) {
            waves.entry(code).or_insert_with(|| vec![false; cycles])[time..].fill(line.starts_with('1'));
        }
    }
    names.into_iter().map(|(name, code)| (name.to_owned(), waves[code].clone())).collect()
}

#[test]
fn sampled_tags_are_those_of_a_dump_from_icarus() {
    let sandbox = sandbox();
    let sampled = report(&sandbox, "c17.v --tags sampled --samples 500 --seed 7 --write-stimulus pairs.txt");
    sandbox.write("one_run.txt", &sandbox.read("pairs.txt").replace("\n\n", "\n"));
    let [pairs, one_run] =
        ["pairs", "one_run"].map(|file| report(&sandbox, &format!("c17.v --stimulus {file}.txt")));
    sandbox.write(
        "bench.v",
        r#"module bench; reg [4:0] vectors [0:999]; reg [4:0] v; integer i;
           c17 dut(v[4], v[3], v[2], v[1], v[0], , );
           initial begin
             $readmemb("pairs.txt", vectors); $dumpfile("dump.vcd"); $dumpvars(1, dut);
             for (i = 0; i < 1000; i = i + 1) begin v = vectors[i]; #1; end
           end endmodule"#,
    );
    Run::of(sandbox.command("iverilog").args(["-o", "bench", "bench.v", "c17.v"])).succeeds();
    Run::of(sandbox.command("vvp").arg("bench")).succeeds();
    let waves = waveforms(&sandbox.read("dump.vcd"), 1000);
    assert_eq!((waves.len(), sampled["tags"].as_object().unwrap().len()), (11, 11));
    for (net, wave) in waves {
        let p1 = wave.iter().filter(|&&bit| bit).count() as f64 / 1000.0;
        let in_pairs = wave.chunks(2).filter(|pair| pair[0] != pair[1]).count() as f64 / 500.0;
        let in_run = wave.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64 / 999.0;
        for (report, alpha) in [(&sampled, in_pairs), (&pairs, in_pairs), (&one_run, in_run)] {
            let tag = &report["tags"][&net];
            assert!((number(&tag["p1"]) - p1).abs() + (number(&tag["alpha"]) - alpha).abs() < 1e-12, "{net}");
        }
    }
}

#[test]
fn samples_depend_on_the_seed_and_not_on_the_threads() {
    let sandbox = sandbox();
    let run =
        |options| report(&sandbox, &format!("add.v --tags sampled --observability --effort low {options}"));
    let [one, three, reseeded] = ["--threads 1", "--threads 3", "--seed 2"].map(run);
    assert_eq!(one, three);
    assert_ne!(one["tags"], reseeded["tags"]);
}

#[test]
fn buses_are_simulated_and_justified_by_name() {
    let sandbox = sandbox();
    let sum = |inputs: &str| {
        let values = &report(&sandbox, &format!("add.v --vsim {inputs}"))["vsim"]["values"];
        [4, 3, 2, 1, 0].map(|bit| &values[format!("s[{bit}]")].as_str().unwrap()[..1]).concat()
    };
    assert_eq!(sum("a=13,b=0x5"), "10010");
    assert_eq!(sum("a=0b010t --vsim b=1"), "001tt");
    assert_eq!(sum("a=0bn000,b=1"), "nn001");
    assert_eq!(sum("a=0"), "0tttt");

    let justify =
        |targets: &str| report(&sandbox, &format!("add.v --justify {targets}"))["justification"].take();
    let found = justify("s=30");
    assert_eq!((&found["count"], &found["cubes"]), (&json!("1"), &json!(["11111111"])));
    assert!(justify("s=31")["count"] == "0" && justify("s=n")["count"] == "0");
    assert_eq!(justify("s[4]=1,a=3")["count"], "3");
    let carries = justify("s[4]=1 --cubes 2");
    assert!(carries["count"] == "120" && carries["complete"] == false);
    assert_eq!(carries["cubes"].as_array().unwrap().len(), 2);
}

#[test]
fn an_and_gate_hides_each_input_half_of_the_time() {
    let sandbox = sandbox();
    sandbox.write("gates.v", "module g(input a, b, output y); assign y = a & b; endmodule");
    let found = &report(&sandbox, "gates.v --observability")["observability"];
    let expected = 0.5 * (1.0 - number(&found["t2_pj"]) / number(&found["total_pj"]));
    let share = &found["total"]["unobserved"];
    assert!((number(&share["value"]) - expected).abs() < 4.0 * number(&share["standard_error"]), "{found}");
    assert!(found["total"]["local"] == *share && found["t2"]["unobserved"]["value"] == 0.0);
    assert_eq!(found["worst"].as_array().unwrap().len(), 2);
}

#[test]
fn bad_requests_are_explained_and_write_nothing() {
    let sandbox = sandbox();
    sandbox.write("short.txt", "00000000\n0101\n");
    sandbox.write("single.txt", "00000000\n");
    let before = sandbox.listing();
    for (arguments, status, message) in [
        ("--tags guess", 2, "analytic, joint, sampled"),
        ("--samples 0", 2, "from 2 to"),
        ("--tags joint --write-stimulus v.txt", 2, "only --tags sampled"),
        ("--write-stimulus r.json", 2, "two outputs"),
        ("--write-stimulus add.v", 2, "is an input"),
        ("--write-stimulus v.txt --vsim c=1", 2, "`c=1`: the design has no net"),
        ("--vsim a", 2, "expected NAME=VALUE"),
        ("--vsim a=16", 2, "does not fit in 4 bits"),
        ("--vsim a=0xg", 2, "expected 0, 1, t, n"),
        ("--vsim s=1", 2, "`s[0]` is no input"),
        ("--justify a=1,a[0]=0", 2, "another value"),
        ("--cubes 3", 2, "--justify"),
        ("--stimulus short.txt", 1, "line 2: 4 bits, but the design has 8 inputs"),
        ("--stimulus single.txt", 1, "needs two vectors"),
        ("--stimulus absent.txt", 1, "absent.txt"),
    ] {
        let run = sandbox.renesis(&format!("analyze add.v --report r.json {arguments}"));
        assert!(run.status == Some(status) && run.stderr.contains(message), "{arguments}: {}", run.stderr);
    }
    assert_eq!(sandbox.listing(), before);
}
