//! Outputs that are links, streams or existing files.

use std::fs::{self, OpenOptions, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::sandbox::{Run, Sandbox};

fn adder() -> Sandbox {
    Sandbox::with(&["full_adder.bench"])
}

#[test]
fn a_report_on_standard_output_is_all_that_is_there() {
    for name in ["-", "/dev/stdout"] {
        let run = adder().renesis(&format!("map full_adder.bench --report {name}"));
        assert!(run.stderr.contains("pJ"), "the summary moves to standard error");
        let report: serde_json::Value = serde_json::from_str(&run.succeeds()).unwrap();
        assert_eq!(report["verification"], "proved");
    }
}

#[test]
fn standard_output_that_appends_to_a_file_keeps_its_contents() {
    let sandbox = adder();
    sandbox.write("log", "earlier\n");
    let log = OpenOptions::new().append(true).open(sandbox.path("log")).unwrap();
    Run::of(sandbox.renesis_command("map full_adder.bench --tgn /dev/stdout").stdout(log)).succeeds();
    let log = sandbox.read("log");
    assert!(log.starts_with("earlier\n") && log.contains(".family tgate"), "{log}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = adder();
    for options in ["--report r.json", "--report r.json --tgn -", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.renesis_command(&format!("map full_adder.bench {options}"));
        Run::of(command.stdout(writer.try_clone().unwrap()).stderr(writer)).succeeds();
        assert_eq!(sandbox.json("r.json")["schema"], 1);
    }
}

#[test]
fn links_are_written_through() {
    let sandbox = adder();
    sandbox.write("present", "before");
    for (target, link) in [("present", "a"), ("absent", "b"), ("full_adder.bench", "source")] {
        symlink(target, sandbox.path(link)).unwrap();
    }
    assert_eq!(sandbox.renesis("map full_adder.bench --tgn a --report present").status, Some(2));
    assert_eq!(sandbox.renesis("map full_adder.bench --tgn source").status, Some(2));
    sandbox.renesis("map full_adder.bench --tgn a --report b").succeeds();
    assert!(sandbox.path("a").is_symlink() && sandbox.path("b").is_symlink());
    assert!(sandbox.read("present").contains(".family"));
    assert_eq!(sandbox.json("absent")["schema"], 1);
}

#[test]
fn files_get_ordinary_permissions_and_keep_their_own() {
    let sandbox = adder();
    let mode = |file| fs::metadata(sandbox.path(file)).unwrap().permissions().mode() & 0o777;
    sandbox.write("ordinary", "");
    sandbox.write("private", "");
    fs::set_permissions(sandbox.path("private"), Permissions::from_mode(0o640)).unwrap();
    sandbox.renesis("map full_adder.bench --tgn new --report private").succeeds();
    assert_eq!((mode("new"), mode("private")), (mode("ordinary"), 0o640));
    assert_eq!(sandbox.listing(), ["full_adder.bench", "new", "ordinary", "private"]);
}
