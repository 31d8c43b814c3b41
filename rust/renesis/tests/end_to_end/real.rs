//! `.real` files, parsed and simulated in both directions against their source.

use std::collections::{HashMap, HashSet};

use renesis::ReadOptions;

use crate::sandbox::Sandbox;

/// Converts `source`, checks the circuit on 64 vectors, and returns the summary.
fn check(sandbox: &Sandbox, source: &str, labels: Option<[&[&str]; 2]>) -> String {
    let summary = sandbox.renesis(&format!("convert {source} out.real")).succeeds();
    let design = renesis_io::read_design(&sandbox.path(source), &ReadOptions::default()).unwrap();
    let text = sandbox.read("out.real");
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    let keywords: Vec<&str> = rows.iter().map(|row| row[0]).filter(|word| word.starts_with('.')).collect();
    assert_eq!(
        keywords.join(" "),
        ".version .numvars .variables .inputs .outputs .constants .garbage .begin .end"
    );
    let [variables, entering, leaving] = [2, 3, 4].map(|row| &rows[row][1..]);
    let [constants, garbage] = [5, 6].map(|row| rows[row][1].as_bytes());
    let line_of: HashMap<&str, usize> = variables.iter().copied().zip(0..).collect();
    let distinct_outputs = leaving.iter().collect::<HashSet<_>>().len();
    let widths = [line_of.len(), entering.len(), distinct_outputs, constants.len(), garbage.len()];
    assert_eq!(widths, [rows[1][1].parse::<usize>().unwrap(); 5], "{text}");
    let apply = |state: &mut Vec<u64>, gate: &Vec<&str>| {
        let lines: Vec<usize> = gate[1..].iter().map(|name| line_of[name]).collect();
        assert_eq!(gate[0], format!("t{}", lines.iter().collect::<HashSet<_>>().len()));
        let (&target, controls) = lines.split_last().unwrap();
        assert!(!controls.contains(&target));
        state[target] ^= controls.iter().fold(!0, |all, &control| all & state[control]);
    };

    let own = [&design.interface.inputs, &design.interface.outputs]
        .map(|names| names.iter().map(String::as_str).collect::<Vec<_>>());
    let [input_labels, output_labels] = labels.unwrap_or([&own[0], &own[1]]);
    let place = |labels: &[&str], label: &str| labels.iter().position(|&other| other == label).unwrap();
    // Every vector of the first six inputs.
    let column = |input: usize| match input {
        0..6 => (0..64).fold(0, |word, row: u64| word | (row >> input & 1) << row),
        _ => (input as u64).pow(3).wrapping_mul(0x9e37_79b9_7f4a_7c15),
    };
    let vectors: Vec<u64> = (0..input_labels.len()).map(column).collect();
    let start = |(&constant, label): (&u8, &&str)| match constant {
        b'-' => vectors[place(input_labels, label)],
        _ => u64::from(constant - b'0').wrapping_neg(),
    };
    let start: Vec<u64> = constants.iter().zip(entering).map(start).collect();
    let (mut state, gates) = (start.clone(), &rows[8..rows.len() - 1]);
    gates.iter().for_each(|gate| apply(&mut state, gate));
    for (label, value) in output_labels.iter().zip(design.logic.evaluate(&vectors)) {
        let line = place(leaving, label);
        assert_eq!((state[line], garbage[line]), (value, b'-'), "{label}\n{text}");
    }
    gates.iter().rev().for_each(|gate| apply(&mut state, gate));
    assert_eq!(state, start);

    let spare = garbage.iter().filter(|&&mark| mark == b'1').count();
    assert_eq!(spare + output_labels.len(), variables.len());
    let summary = summary.split_whitespace().collect::<Vec<_>>().join(" ");
    let counts =
        format!("lines {} constants {} garbage {spare} ", variables.len(), variables.len() - vectors.len());
    assert!(summary.starts_with(&counts), "{summary}");
    summary
}

#[test]
fn random_circuits_run_forward_and_backward() {
    let (sandbox, mut state) = (Sandbox::with(&[]), 1u64);
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    for _ in 0..200 {
        let (inputs, gates) = (1 + below(6), below(40));
        let mut text: String = (0..inputs).map(|n| format!("INPUT(n{n})\n")).collect();
        for n in inputs..inputs + gates {
            let kind = ["AND", "NAND", "NOR", "XOR", "XNOR", "MUX"][below(6)];
            let operands: Vec<String> =
                (0..2 + usize::from(kind == "MUX")).map(|_| format!("n{}", below(n))).collect();
            text += &format!("n{n} = {kind}({})\n", operands.join(", "));
        }
        for n in 0..1 + below(8) {
            text +=
                &format!("OUTPUT(y{n})\ny{n} = {}(n{})\n", ["BUF", "NOT"][below(2)], below(inputs + gates));
        }
        sandbox.write("f.bench", &text);
        check(&sandbox, "f.bench", None);
    }
}

#[test]
fn small_circuits_meet_the_garbage_bound() {
    let sandbox = Sandbox::with(&[]);
    let ports = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\n";
    let cases = [
        ("y = AND(a, b, c)", "lines 4 constants 1 garbage 3 garbage bound 3 (exact) Toffoli gates 1"),
        (
            "p = AND(a, b)\ny = XOR(p, c)",
            "lines 3 constants 0 garbage 2 garbage bound 2 (exact) Toffoli gates 1",
        ),
        (
            "n = NAND(a, b)\np = NAND(a, n)\nq = NAND(b, n)\ny = NAND(p, q)",
            "lines 3 constants 0 garbage 2 garbage bound 2 (exact) Toffoli gates 1",
        ),
    ];
    for (gates, summary) in cases {
        sandbox.write("f.bench", &format!("{ports}{gates}\n"));
        assert_eq!(check(&sandbox, "f.bench", None), summary);
    }
    let piped = sandbox.renesis("convert f.bench - --to real");
    assert!(piped.stdout == sandbox.read("out.real") && piped.stderr.contains("garbage bound"));
}

#[test]
fn awkward_names_stay_distinct() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("f.aag", "aag 4 3 0 2 1\n2\n4\n6\n8\n1\n8 2 4\ni0 a b\ni1 a%20b\ni2 0\no0 g\no1 #\n");
    check(&sandbox, "f.aag", Some([&["a%20b_1", "a%20b", "0_1"], &["g", "%23"]]));
}
