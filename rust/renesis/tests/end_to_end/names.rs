//! A user's names stay text in every file, through the command and through the pass.

use std::collections::BTreeSet;

use crate::sandbox::{Run, Sandbox};

/// Supplies, commands, comments, keywords, our own names, and pairs that a careless escape would merge.
const INPUTS: &str = r#"0 gnd vdd VDD a A a_t a_f a[0] a%5B0%5D .end .control *star $x a;b a"b 'q' {v} a\b
    a=b a,b +p -p module phi g0 g0_t größe grüße <b>&amp; /*c */ //c (*k*) _*star"#;
const OUTPUTS: &str = r#"y Y y_t time PASS FAIL .endc ";quit $&n !! y|z >stray y"z → ← *y"#;
const MODULES: [&str; 3] = [".include", "*sub", "../a;b\"$x"];

/// Each output is its own function of a few inputs, so two names that merged would change the trace.
fn logic(module: &str, extra: &str) -> String {
    let [inputs, outputs] = [INPUTS, OUTPUTS].map(|names| names.split_whitespace().collect::<Vec<_>>());
    let declare = |direction: &str, names: &[&str]| {
        names.iter().map(|name| format!("{direction} \\{name} ")).collect::<Vec<_>>().join(", ")
    };
    let mut text =
        format!("module \\{module} ({}, {});\n", declare("input", &inputs), declare("output", &outputs));
    for (index, output) in outputs.iter().enumerate() {
        let [a, b, c] = [0, 1, 2].map(|pin| inputs[(3 * index + pin) % inputs.len()]);
        text += &format!("assign \\{output} = \\{a} & ~\\{b} ^ \\{c} ;\n");
    }
    text + extra + "endmodule\n"
}

fn widths() -> [usize; 2] {
    [INPUTS, OUTPUTS].map(|names| names.split_whitespace().count())
}

/// The ports of such a module, by position.
fn connections(outputs: &str) -> String {
    let bits =
        |bus: &str, width| (0..width).map(|bit| format!("{bus}[{bit}]")).collect::<Vec<_>>().join(", ");
    format!("{}, {}", bits("x", widths()[0]), bits(outputs, widths()[1]))
}

fn trace(sandbox: &Sandbox, file: &str, instance: &str) -> String {
    let [inputs, outputs] = widths();
    let bench = format!(
        "module bench; reg [{inputs}-1:0] x; wire [{outputs}-1:0] y; {instance};
         initial repeat (64) begin x = {{$random, $random}}; #1 $display(\"%b\", y); end endmodule"
    );
    sandbox.write("bench.v", &bench);
    Run::of(sandbox.command("iverilog").args(["-o", "sim", "bench.v", file])).succeeds();
    let trace = Run::of(sandbox.command("vvp").arg("sim")).succeeds();
    assert!(trace.lines().count() == 64 && !trace.contains(['x', 'z']), "{trace}");
    trace
}

fn decode(word: &str) -> String {
    let mut pieces = word.split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    String::from_utf8(bytes).unwrap()
}

fn assert_names_survive(sandbox: &Sandbox, module: &str) {
    let network = sandbox.read("out.tgn");
    for (key, names) in [(".inputs ", INPUTS), (".outputs ", OUTPUTS)] {
        let words = network.lines().find_map(|line| line.strip_prefix(key)).unwrap().split(' ');
        let found: Vec<String> = words.map(|word| decode(word.split('=').next().unwrap())).collect();
        assert_eq!(found, names.split_whitespace().collect::<Vec<_>>());
    }
    assert_eq!(sandbox.json("out.json")["modules"][0]["name"], module);

    let listing = sandbox.listing();
    let log = Run::of(sandbox.command("ngspice").args(["-b", "out.sp"])).succeeds();
    assert_eq!((log.lines().filter(|line| line.trim() == "PASS").count(), sandbox.listing()), (1, listing));
    let samples = log.lines().filter_map(|line| line.strip_prefix("sample "));
    let sampled: BTreeSet<String> = samples.map(|line| decode(line.split(' ').nth(1).unwrap())).collect();
    assert_eq!(sampled, OUTPUTS.split_whitespace().map(str::to_owned).collect());
}

#[test]
fn hostile_names_reach_every_file() {
    let options = "-family ecrl -vectors 2 -tgn out.tgn -spice out.sp -report out.json -verilog out.v";
    for (module, through_yosys) in
        [(MODULES[0], false), (MODULES[2], false), (MODULES[0], true), (MODULES[2], true)]
    {
        let sandbox = Sandbox::with(&[]);
        sandbox.write("in.v", &logic(module, ""));
        if through_yosys {
            sandbox.yosys(&format!("read_verilog in.v; renesis {options}; check -assert")).succeeds();
        } else {
            sandbox.renesis(&format!("map in.v {}", options.replace('-', "--"))).succeeds();
        }
        assert_names_survive(&sandbox, module);
        let instance = |clocks: &str| format!("\\{module} dut ({}{clocks})", connections("y"));
        assert_eq!(trace(&sandbox, "out.v", &instance(", 4'b0")), trace(&sandbox, "in.v", &instance("")));
        sandbox.yosys("read_verilog out.v; hierarchy -check -auto-top; check -assert").succeeds();
    }
}

#[test]
fn hostile_names_survive_in_a_hierarchy() {
    let sandbox = Sandbox::with(&[]);
    let [inputs, outputs] = widths();
    // The kept wire makes one module more than its logic.
    let modules = MODULES.iter().zip(["", "", "(* keep *) wire \\*k = \\0 | \\gnd ;\n"]);
    let mut text: String = modules.map(|(module, extra)| logic(module, extra)).collect();
    text += &format!("module top (input [{inputs}-1:0] x, output [{outputs}-1:0] y);\n");
    for (index, module) in MODULES.iter().enumerate() {
        let result = format!("r{index}");
        text +=
            &format!("wire [{outputs}-1:0] {result}; \\{module} \\{module} ({});\n", connections(&result));
    }
    sandbox.write("in.v", &(text + "assign y = r0 ^ r1 << 1 ^ r2 >> 1;\nendmodule\n"));
    let options = "-family ecrl -verilog out.v -tgn out.tgn -report out.json";
    let script = format!(
        "read_verilog in.v; hierarchy -top top; renesis {options}; check -assert; write_verilog all.v"
    );
    sandbox.yosys(&script).succeeds();
    assert_eq!(sandbox.listing().iter().filter(|name| name.ends_with(".tgn")).count(), 4);
    let report = sandbox.json("out.json");
    let names = report["modules"].as_array().unwrap().iter().map(|module| module["name"].as_str().unwrap());
    assert_eq!(names.collect::<BTreeSet<_>>(), MODULES.into_iter().chain(["top"]).collect());
    assert_eq!(trace(&sandbox, "out.v", "top dut (x, y, 4'b0)"), trace(&sandbox, "in.v", "top dut (x, y)"));
    for file in ["out.v", "all.v"] {
        sandbox.yosys(&format!("read_verilog {file}; hierarchy -check -top top; check -assert")).succeeds();
    }
}
