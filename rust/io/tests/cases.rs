//! Holds the readers to every row of `tests/cases/INDEX.tsv`.

mod common;

use std::io::Write;
use std::path::{Path, PathBuf};

use common::{assert_same_function, read, run};
use flate2::write::GzEncoder;
use renesis_io::{ReadOptions, read_design};

struct Case {
    path: PathBuf,
    name: String,
    expected: String,
    message_holds: String,
}

fn cases(kind: &str) -> Vec<Case> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases");
    let index = std::fs::read_to_string(root.join("INDEX.tsv")).unwrap();
    let case = |row: &str| {
        let fields: Vec<&str> = row.strip_prefix(kind)?.strip_prefix('/')?.split('\t').collect();
        let (name, expected) = (fields[0].to_owned(), fields[2].to_owned());
        Some(Case { path: root.join(kind).join(&name), name, expected, message_holds: fields[3..].concat() })
    };
    let cases: Vec<Case> = index.lines().filter_map(case).collect();
    let files = std::fs::read_dir(root.join(kind)).unwrap().map(|file| file.unwrap().file_name());
    let sources = files.filter(|name| !name.to_string_lossy().ends_with(".expect.blif"));
    assert_eq!(cases.len(), sources.count(), "every file has a row");
    cases
}

#[test]
fn good_files_give_the_expected_ports_and_function() {
    let folder = tempfile::tempdir().unwrap();
    // ABC reads the expectations, so that our BLIF reader is not its own judge.
    let mut script = String::new();
    for Case { path, name, .. } in cases("good") {
        std::fs::copy(path.with_extension("expect.blif"), folder.path().join(format!("{name}.blif")))
            .unwrap();
        script += &format!("read {name}.blif; strash; write_aiger -s {name}.aig; ");
    }
    run(folder.path(), "berkeley-abc", &["-c", &script]);
    for case in cases("good") {
        let found =
            read_design(&case.path, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}"));
        let expected = folder.path().join(format!("{}.aig", case.name));
        let expected = read_design(&expected, &ReadOptions::default()).unwrap();
        assert_same_function(&found, &expected, &case.name);
        assert_eq!(!found.registers.is_empty(), case.expected.contains("flip-flops cut"), "{}", case.name);
        if !case.expected.contains("by position") {
            assert_eq!(found.interface.inputs, expected.interface.inputs, "{}", case.name);
            assert_eq!(found.interface.outputs, expected.interface.outputs, "{}", case.name);
        }
    }
}

#[test]
fn bad_files_are_refused_at_the_right_line() {
    for case in cases("bad") {
        let message = read_design(&case.path, &ReadOptions::default()).expect_err(&case.name).to_string();
        let place = message.strip_prefix(&format!("{}:", case.path.display())).unwrap();
        assert!(!case.message_holds.is_empty() && place.contains(&case.message_holds), "{message}");
        let allowed = case.expected.split([';', ':']).nth(1).unwrap();
        match place.split(':').next().unwrap().parse::<usize>() {
            Err(_) => assert_eq!(allowed, " no line", "{message}"),
            Ok(line) => {
                assert!(allowed.split(' ').any(|word| word.parse() == Ok(line)), "{message}");
                let text = std::fs::read_to_string(&case.path).unwrap();
                assert!(message.contains(text.lines().nth(line - 1).unwrap()), "{message}");
            }
        }
    }
}

#[test]
fn encodings_and_file_names_make_no_difference() {
    for case in cases("good") {
        let bytes = std::fs::read(&case.path).unwrap();
        let clean = read(&case.name, &bytes).unwrap();
        let mut compressed = GzEncoder::new(Vec::new(), Default::default());
        compressed.write_all(&bytes).unwrap();
        let mut variants = vec![
            (format!("{}.gz", case.name), compressed.finish().unwrap()),
            (case.name.to_uppercase(), bytes.clone()),
            ("no_extension".to_owned(), bytes.clone()),
        ];
        if !case.name.ends_with(".aig") {
            let text = String::from_utf8(bytes).unwrap().replace(['\u{feff}', '\r'], "");
            let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            let comment = match case.name.rsplit('.').next() {
                Some("v") => "\n// ",
                Some("aag") => "c\n",
                Some("isc") => "\n* ",
                _ => "\n# ",
            };
            let encodings = [
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                [text.as_bytes(), comment.as_bytes(), b"2 \xb5s"].concat(),
                marked.into_bytes(),
            ];
            variants.extend(encodings.map(|bytes| (case.name.clone(), bytes)));
        }
        for (name, bytes) in variants {
            let found = read(&name, bytes).unwrap_or_else(|error| panic!("{}: {error}", case.name));
            assert_eq!(found.interface.outputs, clean.interface.outputs, "{}", case.name);
            assert_same_function(&found, &clean, &case.name);
        }
    }
}

#[test]
fn damaged_files_are_read_or_refused_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(7);
    for case in cases("good").into_iter().chain(cases("bad")) {
        let bytes = std::fs::read(&case.path).unwrap();
        for _ in 0..60 {
            if let Err(error) = read(&case.name, common::damage(&bytes, &mut random)) {
                assert!(error.to_string().contains(&case.name), "{error}");
            }
        }
    }
}
