//! Reads what ngspice printed for a trial.

/// The line that a trial prints first, before its fingerprint.
pub const FINGERPRINT_WORD: &str = "deck";
const MAX_CAUSE_LINES: usize = 3;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// Per vector, net, from all sources.
    pub energy_j: f64,
    /// Per vector, out of the clocks and the inputs, whatever came back.
    pub charge_c: f64,
    pub samples: usize,
    pub wrong: Vec<WrongSample>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WrongSample {
    pub vector: usize,
    /// As the deck prints it.
    pub output: String,
    pub rails_v: [f64; 2],
    pub expected: bool,
}

/// Why a trial gave no measurement.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    #[error("the simulation did not converge: {0}")]
    NotConverged(String),
    #[error("ngspice did not finish within the time limit")]
    TimedOut,
    #[error("ngspice could not run the deck: {0}")]
    Refused(String),
}

/// Judges the standard output and error of a run of the deck with this `fingerprint`.
pub fn read(fingerprint: &str, printed: &str, complaints: &str) -> Result<Measurement, Failure> {
    let (mut ours, mut verdict, mut energy_j, mut charge_c) = (false, None, None, None);
    let (mut samples, mut wrong) = (0, Vec::new());
    let number = |word: &str| word.parse().ok().filter(|number: &f64| number.is_finite());
    for line in printed.split(['\n', '\r']) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [FINGERPRINT_WORD, word] => ours = word == fingerprint,
            ["sample", ..] => samples += 1,
            ["wrong", vector, output, on_true, on_false, expected] => wrong.push(WrongSample {
                vector: vector.parse().unwrap_or_default(),
                output: output.to_owned(),
                rails_v: [on_true, on_false].map(|volts| volts.parse().unwrap_or(f64::NAN)),
                expected: expected == "1",
            }),
            ["energy", joules] => energy_j = number(joules),
            ["charge", coulombs] => charge_c = number(coulombs),
            [word @ ("PASS" | "FAIL")] => verdict = Some(word == "PASS"),
            _ => {}
        }
    }
    if let (true, Some(energy_j), Some(charge_c)) =
        (ours && verdict == Some(wrong.is_empty()), energy_j, charge_c)
    {
        return Ok(Measurement { energy_j, charge_c, samples, wrong });
    }
    let lines = || {
        complaints.split(['\n', '\r']).chain(printed.lines()).map(str::trim).filter(|line| !line.is_empty())
    };
    let mentions = |line: &str, words: &[&str]| words.iter().any(|word| line.to_lowercase().contains(word));
    if let Some(line) =
        lines().find(|line| ours && mentions(line, &["timestep too small", "iteration limit"]))
    {
        return Err(Failure::NotConverged(one_line([line])));
    }
    if lines().any(|line| line.starts_with("osdi: no such command")) {
        return Err(Failure::Refused("it was built without OSDI, which these models need".to_owned()));
    }
    let cause = lines().skip_while(|line| !mentions(line, &["error", "unknown", "can't", "undefined"]));
    let cause = one_line(cause.take(MAX_CAUSE_LINES));
    Err(Failure::Refused(if cause.is_empty() { "it stopped without a result".to_owned() } else { cause }))
}

fn one_line<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOG: &str = "deck abc\nsample 0 y 0.5 0.1\nwrong 0 y 0.5 0.1 1\ncharge 2E-14\nenergy 1E-15\nFAIL\n";

    #[test]
    fn only_a_whole_log_of_the_same_deck_counts() {
        let measured = read("abc", LOG, "").unwrap();
        assert_eq!((measured.energy_j, measured.samples, measured.wrong.len()), (1e-15, 1, 1));
        assert!(read("abd", LOG, "").is_err());
        assert!(read("abc", LOG.trim_end_matches("FAIL\n"), "").is_err());
    }
}
