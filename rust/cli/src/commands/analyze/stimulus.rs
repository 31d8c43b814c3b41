//! Vector files: a line of bits for each cycle, first input first, and an empty line between runs.

use std::path::Path;

use renesis_analysis::tags::Sampling;
use renesis_net::Drive;

use crate::error::Error;

const MAX_BYTES: usize = 1 << 28;

pub fn read(path: &Path, inputs: usize) -> Result<Vec<Vec<Vec<bool>>>, Error> {
    let fail = |cause: String| Error::Check { path: path.to_owned(), cause };
    let text = std::fs::read_to_string(path).map_err(|cause| fail(cause.to_string()))?;
    let (mut runs, mut run) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines().chain([""])) {
        if line.trim().is_empty() {
            runs.push(std::mem::take(&mut run));
        }
        let code = line.split_once("//").map_or(line, |(code, _)| code);
        let bit = |letter: char| match letter {
            '0' | '1' => Ok(letter == '1'),
            _ => Err(fail(format!("line {number}: expected 0 or 1, found {letter:?}"))),
        };
        let letters = code.chars().filter(|&letter| letter != '_' && !letter.is_whitespace());
        let vector = letters.map(bit).collect::<Result<Vec<bool>, Error>>()?;
        match vector.len() {
            0 => {}
            bits if bits == inputs => run.push(vector),
            bits => {
                return Err(fail(format!("line {number}: {bits} bits, but the design has {inputs} inputs")));
            }
        }
    }
    if runs.iter().all(|run| run.len() < 2) {
        return Err(fail("a toggle rate needs two vectors on consecutive lines".to_owned()));
    }
    Ok(runs)
}

/// The vectors that `sampling` draws: a run of two for each sample.
pub fn text(drives: &[Drive], sampling: Sampling) -> Result<String, Error> {
    let most = MAX_BYTES / (2 * drives.len() + 3);
    if sampling.samples > most {
        return Err(Error::Usage(format!(
            "the stimulus would exceed 256 MiB; give --samples {most} or fewer"
        )));
    }
    let mut text = String::new();
    for batch in 0..sampling.batch_count() {
        let cycles = sampling.cycles(drives, batch);
        for lane in 0..sampling.lanes(batch).count_ones() {
            for words in &cycles {
                text.extend(words.iter().map(|word| if word >> lane & 1 == 1 { '1' } else { '0' }));
                text.push('\n');
            }
            text.push('\n');
        }
    }
    Ok(text)
}
