//! Runs that are stopped, cannot write, or are short of memory.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::sandbox::{Run, Sandbox, plugin};

const RENESIS: &str = env!("CARGO_BIN_EXE_renesis");
const SIGNALS: [i32; 3] = [libc::SIGTERM, libc::SIGINT, libc::SIGHUP];

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// With the default action for each signal, whatever the tests have inherited.
fn start(sandbox: &Sandbox, program: &str) -> Command {
    let mut command = sandbox.command("env");
    command.args(["--default-signal", program]).stdout(Stdio::null());
    command
}

fn send(child: &Child, signal: i32) {
    Run::of(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id()))).succeeds();
}

#[track_caller]
fn stop(mut child: Child, signal: i32) {
    send(&child, signal);
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
}

fn is_running(process: &str) -> bool {
    fs::read_to_string(format!("/proc/{}/stat", process.trim())).is_ok_and(|status| !status.contains(") Z "))
}

fn has_staged_file(sandbox: &Sandbox) -> bool {
    sandbox.listing().iter().any(|name| name.starts_with(".renesis-"))
}

/// With a named pipe that nobody reads.
fn with_pipe() -> Sandbox {
    let sandbox = Sandbox::with(&["adder4.v"]);
    Run::of(sandbox.command("mkfifo").arg("pipe")).succeeds();
    sandbox
}

/// A long sweep whose `ngspice` is a script around the real one, and the process of the real one.
fn sweep(sandbox: &Sandbox, launch: &str) -> (Child, String) {
    let (path, note) = (std::env::var("PATH").unwrap(), sandbox.path("process"));
    let script = format!(
        "#!/bin/sh\nPATH='{path}'\n{launch} sh -c 'echo $$ >{}; exec ngspice \"$@\"' - \"$@\"\nexit\n",
        note.display()
    );
    sandbox.write("ngspice", &script);
    fs::set_permissions(sandbox.path("ngspice"), Permissions::from_mode(0o755)).unwrap();
    sandbox.write("process", "");
    let mut command = start(sandbox, RENESIS);
    command.args("simulate adder4.v --steps 100000 --threads 1 --timeout 100 --report r.json".split(' '));
    command.env("PATH", format!("{}:{path}", sandbox.path("").display())).env("TMPDIR", sandbox.path(""));
    let child = command.spawn().unwrap();
    wait_until(|| sandbox.read("process").ends_with('\n'));
    (child, sandbox.read("process"))
}

#[test]
fn a_stopped_sweep_leaves_no_ngspice_and_no_folder() {
    for signal in SIGNALS {
        let sandbox = Sandbox::with(&["adder4.v"]);
        let (child, ngspice) = sweep(&sandbox, "");
        assert!(is_running(&ngspice) && has_staged_file(&sandbox));
        stop(child, signal);
        wait_until(|| !is_running(&ngspice));
        assert_eq!(sandbox.listing(), ["adder4.v", "ngspice", "process"]);
    }
}

#[test]
fn a_killed_sweep_takes_its_ngspice_with_it() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let (child, ngspice) = sweep(&sandbox, "exec");
    stop(child, libc::SIGKILL);
    wait_until(|| !is_running(&ngspice));
}

#[test]
fn a_run_that_is_stopped_at_a_pipe_leaves_no_staged_file() {
    let sandbox = with_pipe();
    for signal in SIGNALS {
        let [mut command, mut pass] = [RENESIS, "yosys"].map(|program| start(&sandbox, program));
        command.args("map adder4.v --report r.json --tgn pipe".split(' '));
        pass.arg("-m")
            .arg(plugin())
            .args(["-p", "read_verilog adder4.v; synth -flatten; renesis -report r.json -tgn pipe"]);
        for mut run in [command, pass] {
            let child = run.env_remove("HOME").spawn().unwrap();
            wait_until(|| has_staged_file(&sandbox));
            stop(child, signal);
            assert_eq!(sandbox.listing(), ["adder4.v", "pipe"]);
        }
    }
}

#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    let sandbox = with_pipe();
    let mut command = start(&sandbox, "nohup");
    let mut child =
        command.arg(RENESIS).args("map adder4.v --report r.json --tgn pipe".split(' ')).spawn().unwrap();
    wait_until(|| has_staged_file(&sandbox));
    send(&child, libc::SIGHUP);
    assert!(Run::of(sandbox.command("timeout").args(["60", "cat", "pipe"])).succeeds().contains(".family"));
    assert!(child.wait().unwrap().success() && sandbox.path("r.json").exists());
}

#[test]
fn the_pass_gives_the_signals_back() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    // The C library catches a signal of its own, above 32, once there are threads.
    sandbox.write("caught.sh", "grep SigCgt /proc/$(cat yosys)/status | tail -c 9 >>caught");
    let script = "read_verilog adder4.v; synth -flatten; exec -- sh caught.sh; renesis -report r.json; exec -- sh caught.sh";
    let mut shell = sandbox.command("sh");
    Run::of(shell.args(["-c", "echo $$ >yosys; exec yosys -m \"$0\" -p \"$1\""]).arg(plugin()).arg(script))
        .succeeds();
    let caught = sandbox.read("caught");
    assert!(matches!(caught.lines().collect::<Vec<_>>()[..], [before, after] if before == after), "{caught}");
}

/// The command and the pass under `ulimit`, with options that begin with one dash.
fn limited(sandbox: &Sandbox, limit: &str, options: &str) -> [Run; 2] {
    let shell = || {
        let mut shell = sandbox.command("sh");
        shell.env_remove("HOME").arg("-c").arg(format!("ulimit {limit}; exec \"$0\" \"$@\""));
        shell
    };
    let script = format!("read_verilog adder4.v; proc; flatten; renesis {options}");
    [
        Run::of(shell().args([RENESIS, "map", "adder4.v"]).args(options.replace('-', "--").split(' '))),
        Run::of(shell().args(["yosys", "-m"]).arg(plugin()).args(["-p", &script])),
    ]
}

#[test]
fn a_limit_on_file_size_is_an_error_and_leaves_no_file() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for run in limited(&sandbox, "-f 4", "-tgn m.tgn -spice d.sp") {
        assert!(run.status == Some(1) && run.stderr.contains("cannot write d.sp"), "{}", run.stderr);
    }
    assert_eq!(sandbox.listing(), ["adder4.v"]);
}

#[test]
fn many_threads_map_within_a_limit_on_memory() {
    for limit in ["-v 4000000", "-v 1000000", "-d 1000000"] {
        for run in limited(&Sandbox::with(&["adder4.v"]), limit, "-threads 64") {
            assert!(run.succeeds().contains("proved"), "{limit}");
        }
    }
}

#[test]
fn whatever_cannot_be_printed_is_an_error() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let full = || File::options().write(true).open("/dev/full").unwrap();
    for arguments in
        ["families", "families ecrl", "completions bash", "--help", "--version", "map -h", "map adder4.v"]
    {
        let run = Run::of(sandbox.renesis_command(arguments).stdout(full()));
        assert!(
            run.status == Some(1) && run.stderr.contains("cannot write to standard output"),
            "{arguments}"
        );
    }
    assert_eq!(Run::of(sandbox.renesis_command("map adder4.v --tgn -").stderr(full())).status, Some(1));
}

#[test]
fn every_output_named_gz_gets_gzip_once() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let kinds = ["tgn", "verilog", "spice", "report", "liberty", "sdc", "html"];
    for suffix in ["", ".gz"] {
        let outputs = kinds.map(|kind| format!("--{kind} out.{kind}{suffix}")).join(" ");
        sandbox.renesis(&format!("map adder4.v {outputs}")).succeeds();
        sandbox.renesis(&format!("convert adder4.v out.blif{suffix}")).succeeds();
    }
    for kind in kinds.into_iter().chain(["blif"]) {
        let unpacked = Run::of(sandbox.command("gzip").args(["-dc", &format!("out.{kind}.gz")])).succeeds();
        assert_eq!(unpacked, sandbox.read(&format!("out.{kind}")), "{kind}");
    }
    sandbox.renesis("check out.tgn.gz --spec out.blif.gz").succeeds();
}
