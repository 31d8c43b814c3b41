//! Runs a deck in the real ngspice, and holds what it prints to the documented form.

use std::process::Command;

#[derive(Debug)]
pub struct Sample {
    pub vector: usize,
    pub output: String,
    pub rails_v: [f64; 2],
}

#[derive(Debug)]
pub struct Run {
    pub passed: bool,
    pub samples: Vec<Sample>,
    pub energy_j: Option<f64>,
    /// Everything that ngspice printed.
    pub log: String,
}

pub fn run(deck: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("deck.sp"), deck).unwrap();
    let done = Command::new("ngspice").args(["-b", "deck.sp"]).current_dir(&folder).output();
    let done = done.expect("these tests need ngspice");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1, "the deck wrote a file");

    let printed = String::from_utf8_lossy(&done.stdout);
    let log = format!("{printed}{}", String::from_utf8_lossy(&done.stderr));
    let (mut samples, mut energy_j, mut verdicts) = (Vec::new(), None, Vec::new());
    for line in printed.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["sample", vector, output, on_true, on_false] => samples.push(Sample {
                vector: vector.parse().unwrap(),
                output: output.to_owned(),
                rails_v: [on_true, on_false].map(|volts| volts.parse().unwrap()),
            }),
            ["energy", joules] => energy_j = Some(joules.parse().unwrap()),
            [verdict @ ("PASS" | "FAIL")] => verdicts.push(verdict),
            _ => {}
        }
    }
    let passed = match (&verdicts[..], done.status.code()) {
        (["PASS"], Some(0)) => true,
        (["FAIL"], Some(1)) => false,
        other => panic!("verdict and status were {other:?}\n{log}"),
    };
    assert!(!passed || !(log.contains("Warning") || log.contains("Error")), "{log}");
    Run { passed, samples, energy_j, log }
}
