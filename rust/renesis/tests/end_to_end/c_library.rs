//! The C library, called from `tests/c/caller.c`. Its examples run in `install`.

use std::fs;

use renesis::Output;

use crate::sandbox::{Run, Sandbox, c_library, repository};

fn with_caller(files: &[&str]) -> Sandbox {
    let (sandbox, folder) = (Sandbox::with(files), c_library());
    let mut cc = sandbox.command("cc");
    cc.args("-Wall -Wextra -Werror -pthread -o caller".split(' ')).arg(repository().join("tests/c/caller.c"));
    Run::of(cc.arg("-I").arg(folder.join("include")).arg("-L").arg(folder).arg("-lrenesis")).succeeds();
    sandbox
}

/// Asserts that the caller succeeds, and that nothing is printed.
#[track_caller]
fn call(sandbox: &Sandbox, arguments: &str) {
    let mut caller = sandbox.command(sandbox.path("caller"));
    let run = Run::of(caller.args(arguments.split_whitespace()).env("LD_LIBRARY_PATH", c_library()));
    assert_eq!(run.stderr, "");
    assert_eq!(run.succeeds(), "");
}

#[test]
fn every_text_is_what_the_command_writes() {
    let sandbox = with_caller(&["adder4.v"]);
    sandbox.write("w.saif", include_str!("../../../../tests/workload/verilator.saif"));
    let options = "--family cal --saif w.saif --vectors 3 --rate 10G";
    call(&sandbox, &format!("adder4.v adder4.v {options}"));
    for kind in Output::ALL
        .iter()
        .filter(|&&output| !matches!(output, Output::Rival | Output::Controller))
        .map(|output| output.name())
    {
        let run = sandbox.renesis(&format!("map adder4.v {options} --{kind} {kind}"));
        assert_eq!(sandbox.read(&format!("c.{kind}")), sandbox.read(kind), "{kind}");
        match kind {
            "spice" => assert_eq!(sandbox.read("c.warnings"), run.stderr.replace("warning: ", "")),
            _ => assert_eq!(format!("{}wrote {kind}\n", sandbox.read("c.summary")), run.stdout),
        }
    }
    assert!(sandbox.read("c.warnings").contains("is predicted to FAIL"));
}

#[test]
fn it_reads_what_the_command_reads() {
    let sandbox = with_caller(&["adder4.v", "library_habits.v", "library_habits.lib"]);
    sandbox.renesis("convert adder4.v packed.aig.gz").succeeds();
    sandbox.write("two.txt", "module p(input a, output y); not(y, a); endmodule\nmodule q(input a, b, output y); or(y, a, b); endmodule");
    sandbox.write("state.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    for (file, options) in [
        ("packed.aig.gz", ""),
        ("two.txt", "--format verilog --top q"),
        ("library_habits.v", "--lib library_habits.lib --effort low"),
        ("state.bench", ""),
    ] {
        call(&sandbox, &format!("{file} absent/{file} {options}"));
        let run = sandbox.renesis(&format!("map {file} {options} --tgn tgn"));
        assert_eq!(sandbox.read("c.tgn"), sandbox.read("tgn"), "{file}");
        assert_eq!(sandbox.read("c.warnings"), run.stderr.replace("warning: ", ""), "{file}");
    }
}

#[test]
fn an_output_option_writes_its_file() {
    let sandbox = with_caller(&["adder4.v"]);
    call(&sandbox, "adder4.v adder4.v --spice out.sp --report out.json --vectors 2");
    assert_eq!(sandbox.read("out.sp"), sandbox.read("c.spice"));
    assert_eq!(sandbox.read("out.json"), sandbox.read("c.report"));
    assert!(sandbox.listing().iter().all(|name| !name.starts_with('.')));
    sandbox.deck_passes("c.spice", 2 * 5);
}

#[test]
fn misuse_gives_errors_and_leaves_no_file() {
    let sandbox = with_caller(&[]);
    call(&sandbox, "misuse");
    assert_eq!(sandbox.listing(), ["caller"]);
}

#[test]
fn it_exports_its_four_functions_and_needs_no_cpp() {
    let sandbox = Sandbox::with(&[]);
    let inspect = |tool: &str, flags: &[&str]| {
        Run::of(sandbox.command(tool).args(flags).arg(c_library().join("librenesis.so"))).succeeds()
    };
    let symbols = inspect("nm", &["--dynamic", "--defined-only"]);
    let names: Vec<&str> = symbols.lines().filter_map(|line| line.split(' ').next_back()).collect();
    assert_eq!(names, ["renesis_error", "renesis_free", "renesis_map", "renesis_text"]);
    let needs = inspect("ldd", &["-r"]);
    assert!(
        needs.contains("libc.so") && !needs.contains("libstdc++") && !needs.contains("undefined"),
        "{needs}"
    );
}

#[test]
fn the_manual_shows_the_examples_as_they_ship() {
    let [page, c, python] = ["docs/library.md", "examples/library/nand.c", "examples/library/bill.py"]
        .map(|file| fs::read_to_string(repository().join(file)).unwrap());
    assert!(page.contains(&format!("```c\n{c}```")) && page.contains(&format!("```python\n{python}```")));
}
