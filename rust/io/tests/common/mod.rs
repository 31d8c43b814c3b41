//! Shared by the tests of this crate. Each of them uses only a part.
#![allow(dead_code)]

use std::path::Path;
use std::process::Command;

use renesis_io::{ReadError, ReadOptions, read_design};
use renesis_net::Design;

/// Reads `content` from a file called `name`.
pub fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Design, ReadError> {
    read_with(name, content, &ReadOptions::default())
}

pub fn read_with(name: &str, content: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Design, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    read_design(&folder.path().join(name), options)
}

/// Compares two designs port by port, on 4096 random vectors.
pub fn assert_same_function(found: &Design, expected: &Design, what: &str) {
    assert_eq!(found.logic.input_count(), expected.logic.input_count(), "{what}");
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..64 {
        let inputs: Vec<u64> = (0..found.logic.input_count()).map(|_| random.u64(..)).collect();
        assert_eq!(found.logic.evaluate(&inputs), expected.logic.evaluate(&inputs), "{what}");
    }
}

/// Runs a program in `folder`, requires it to succeed, and returns what it printed.
pub fn run(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|cause| panic!("the tests need {program}: {cause}"));
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{program} {arguments:?} failed:\n{printed}");
    printed
}

/// `bytes` with a few stretches deleted, repeated elsewhere or overwritten.
pub fn damage(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let [start, elsewhere] = [(); 2].map(|()| random.usize(..=bytes.len()));
        let stretch = start..bytes.len().min(start + random.usize(..6));
        match random.u8(..4) {
            0 => drop(bytes.drain(stretch)),
            1 => drop(bytes.splice(elsewhere..elsewhere, bytes[stretch].to_vec())),
            2 => drop(bytes.splice(stretch, [random.u8(..)])),
            _ => drop(bytes.splice(stretch, random.choice(*b"0129-~'\"`\\(){}[]:,;=#% \n"))),
        }
    }
    bytes
}
