//! A scratch folder in which to run the command and the outside tools.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;
use std::time::Duration;

use assert_cmd::cargo::cargo_bin;
use tempfile::TempDir;

pub const FAMILIES: [&str; 8] = ["tgate", "ecrl", "pfal", "cal", "pal", "spgal", "2lal", "s2lal"];

/// Far beyond any run here. A command that hangs then fails its own test, and not the whole suite.
const PATIENCE: Duration = Duration::from_secs(600);

pub struct Sandbox(TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let program = command.get_program().to_owned();
        command.output().unwrap_or_else(|error| panic!("cannot run {program:?}: {error}")).into()
    }

    /// Asserts success, and returns the standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        let last_lines: Vec<&str> = self.stdout.lines().rev().take(40).collect();
        let tail: Vec<&str> = last_lines.into_iter().rev().collect();
        assert_eq!(self.status, Some(0), "{}\n{}", tail.join("\n"), self.stderr);
        self.stdout
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        Run { status: output.status.code(), stdout, stderr }
    }
}

impl Sandbox {
    /// A folder with copies of these examples and RTL fixtures.
    pub fn with(files: &[&str]) -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        for file in files {
            let places =
                ["examples", "tests/rtl", "tests/field"].map(|folder| repository().join(folder).join(file));
            let source = places.iter().find(|place| place.exists()).expect("the fixture exists");
            fs::copy(source, sandbox.path(file)).unwrap();
        }
        sandbox
    }

    pub fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::write(self.path(file), text).unwrap();
    }

    #[track_caller]
    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    #[track_caller]
    pub fn json(&self, file: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(file)).unwrap()
    }

    /// All names in the folder, hidden ones too, in order.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("HOME", self.0.path());
        command
    }

    pub fn renesis_command(&self, arguments: &str) -> Command {
        let mut command = self.command(cargo_bin!("renesis"));
        command.args(arguments.split_whitespace());
        command
    }

    pub fn renesis(&self, arguments: &str) -> Run {
        self.renesis_fed(arguments, Vec::new())
    }

    /// As [`Sandbox::renesis`], with `input` in a pipe to its standard input.
    pub fn renesis_fed(&self, arguments: &str, input: Vec<u8>) -> Run {
        let mut command = assert_cmd::Command::from_std(self.renesis_command(arguments));
        command.write_stdin(input).timeout(PATIENCE).output().expect("the command starts").into()
    }

    pub fn yosys_command(&self) -> Command {
        let mut command = self.command("yosys");
        command.env_remove("HOME").arg("-m").arg(plugin());
        command
    }

    pub fn yosys(&self, script: &str) -> Run {
        Run::of(self.yosys_command().args(["-p", script]))
    }

    /// Has Yosys prove that the module `top` is the same function after the scripts `gold` and `gate`.
    /// Flip-flops are matched by name, and proved by induction.
    #[track_caller]
    pub fn prove(&self, top: &str, gold: &str, gate: &str) {
        let flat = format!("hierarchy -top {top}; proc -norom; flatten; memory; async2sync; setundef -zero");
        self.yosys(&format!(
            "{gold}; {flat}; opt_clean; rename {top} gold; design -stash gold; \
             {gate}; {flat}; delete -port {top}/renesis_phi; opt_clean; rename {top} gate; \
             design -copy-from gold gold; equiv_make gold gate equiv; hierarchy -top equiv; \
             select -assert-min 1 t:$equiv; equiv_simple; equiv_induct; equiv_status -assert"
        ))
        .succeeds();
    }

    /// As [`Sandbox::renesis`], with the real devices that scripts/install-models.sh installs. All tests share
    /// one cache of their tables.
    pub fn renesis_with_kits(&self, arguments: &str) -> Run {
        let mut command = self.renesis_command(arguments);
        command.env("PYTHONPATH", repository().join("build/models")).env_remove("PDK_ROOT");
        Run::of(command.env("RENESIS_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("devices")))
    }

    /// The energy that ngspice gives `deck`, and whether it prints PASS.
    #[track_caller]
    pub fn judge(&self, deck: &str) -> (f64, bool) {
        let log = Run::of(self.command("ngspice").args(["-b", deck])).stdout;
        let energy_j = log.lines().find_map(|line| line.strip_prefix("energy ")?.parse().ok());
        (energy_j.unwrap_or_else(|| panic!("no energy in {log}")), log.lines().any(|line| line == "PASS"))
    }

    /// Asserts that ngspice runs `deck` to PASS, with this many samples.
    #[track_caller]
    pub fn deck_passes(&self, deck: &str, samples: usize) {
        let log = Run::of(self.command("ngspice").args(["-b", deck])).succeeds();
        assert!(log.lines().any(|line| line.trim() == "PASS"), "{log}");
        assert_eq!(log.lines().filter(|line| line.starts_with("sample ")).count(), samples);
    }
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A real library and real designs, which `scripts/install-for-tests.sh` installs.
pub struct ThirdParty {
    /// The Liberty file of the OSU 0.18 µm cells.
    pub osu_liberty: PathBuf,
    /// `picorv32.v`.
    pub picorv32: PathBuf,
    /// The folder of SERV's Verilog files.
    pub serv_rtl: PathBuf,
}

pub fn third_party() -> ThirdParty {
    let designs = repository().join("build/designs");
    let [osu_liberty, picorv32, serv_rtl] = [
        PathBuf::from("/usr/share/qflow/tech/osu018/osu018_stdcells.lib"),
        designs.join("pythondata_cpu_picorv32/verilog/picorv32.v"),
        designs.join("pythondata_cpu_serv/verilog/rtl"),
    ]
    .map(|path| {
        path.canonicalize()
            .unwrap_or_else(|_| panic!("{} is missing; run scripts/install-for-tests.sh", path.display()))
    });
    ThirdParty { osu_liberty, picorv32, serv_rtl }
}

/// Builds the plugin with the project's Makefile, in the profile whose crates the tests have just compiled,
/// for the Yosys on the PATH.
pub fn plugin() -> &'static Path {
    static PLUGIN: OnceLock<PathBuf> = OnceLock::new();
    PLUGIN.get_or_init(|| {
        let banner = Run::of(Command::new("yosys").arg("-V")).succeeds();
        let version = banner.split_whitespace().nth(1).expect("Yosys names its version");
        make("plugin", version).join("renesis.so")
    })
}

/// Builds the C library likewise. The folder has `librenesis.so` and `include/renesis.h`.
pub fn c_library() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| make("library", "c"))
}

/// Returns the build folder, which is its own for each `variant`.
fn make(target: &str, variant: &str) -> PathBuf {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
    let build = scratch.join(format!("{target}-{profile}-{variant}"));
    // Some runners give each test a process of its own.
    let mut make = Command::new("flock");
    make.arg(scratch).args(["make", "-j2", target, "CXXFLAGS=-O0"]).arg(format!("PROFILE={profile}"));
    make.arg(format!("BUILD={}", build.display())).env("CARGO_TARGET_DIR", scratch.parent().unwrap());
    Run::of(make.current_dir(repository()).env_remove("MAKEFLAGS")).succeeds();
    build
}

pub fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found:e} is not within {share} of {expected:e}");
}
