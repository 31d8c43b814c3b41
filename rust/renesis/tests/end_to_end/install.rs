//! Installing, from the checkout and from the archive, and what a new user can do afterwards.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use crate::sandbox::{Run, Sandbox, c_library, plugin, repository};

/// Runs the project's Makefile on the command, the plugin and the C library under test, which it leaves in `build`.
fn make(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    let build = sandbox.path("build");
    if fs::create_dir(&build).is_ok() {
        symlink(env!("CARGO_BIN_EXE_renesis"), build.join("renesis")).unwrap();
        symlink(plugin(), build.join("renesis.so")).unwrap();
        symlink(c_library().join("librenesis.so"), build.join("librenesis.so")).unwrap();
        symlink(plugin().with_file_name("yosys-version"), build.join("yosys-version")).unwrap();
    }
    let mut make = user_command(sandbox, "make");
    make.arg("-C").arg(repository()).args(["--old-file", "all"]).arg(format!("BUILD={}", build.display()));
    Run::of(make.args(arguments))
}

/// A command whose PATH starts with the sandbox's own Yosys and Renesis, and that inherits no settings.
fn user_command(sandbox: &Sandbox, program: &str) -> Command {
    let [yosys, renesis] = ["yosys/bin", "prefix/bin"].map(|folder| sandbox.path(folder));
    let path = format!("{}:{}:{}", yosys.display(), renesis.display(), std::env::var("PATH").unwrap());
    let mut command = sandbox.command(program);
    command.env_clear().env("PATH", path).env("HOME", sandbox.path(""));
    command
}

fn shell(sandbox: &Sandbox, script: &str) -> Run {
    Run::of(user_command(sandbox, "bash").args(["-euc", script]))
}

/// As `shell`, but with an empty folder over the checkout, where the system allows a private mount.
pub fn shell_without_checkout(sandbox: &Sandbox, script: &str) -> Run {
    let hidden = |script: &str| {
        let script = format!("mount -t tmpfs none \"$0\"; test ! -e \"$0/Makefile\"; {script}");
        let mut unshare = user_command(sandbox, "unshare");
        unshare.args(["--map-root-user", "--mount", "bash", "-euc", &script]);
        Run::of(unshare.arg(repository().canonicalize().unwrap()))
    };
    if hidden("true").status == Some(0) {
        return hidden(script);
    }
    eprintln!("no private mounts here: the checkout stays in reach");
    shell(sandbox, script)
}

/// A sandbox with a copy of Yosys, which takes `yosys/share/yosys/plugins` for its plugin folder.
fn with_own_yosys() -> Sandbox {
    let sandbox = Sandbox::with(&["alu.v"]);
    let script = r#"mkdir -p yosys/bin yosys/share/yosys
        yosys=$(realpath "$(command -v yosys)")
        cp "$yosys" yosys/bin; ln -s "$yosys-abc" yosys/bin
        find "$(yosys-config --datdir)/" -mindepth 1 -maxdepth 1 ! -name plugins -exec ln -s {} yosys/share/yosys ';'"#;
    shell(&sandbox, script).succeeds();
    sandbox
}

/// A sandbox with the unpacked archive in `archive`.
fn with_archive() -> Sandbox {
    let sandbox = with_own_yosys();
    make(&sandbox, &["dist"]).succeeds();
    shell(&sandbox, "tar -xf build/renesis-*.tar.gz; mv renesis-* archive; rm -r build").succeeds();
    sandbox
}

/// A new user's machine: Renesis is in `prefix`, and the archive is gone.
pub fn installed_from_archive() -> Sandbox {
    let sandbox = with_archive();
    shell(&sandbox, "archive/install.sh PREFIX=prefix; rm -r archive").succeeds();
    sandbox
}

fn files_in(sandbox: &Sandbox, folder: &str) -> String {
    shell(sandbox, &format!("find {folder} ! -type d")).succeeds()
}

#[test]
fn the_archive_gives_a_command_and_a_plugin_that_loads_by_either_name() {
    let sandbox = installed_from_archive();
    for name in ["renesis", "renesis.so"] {
        let script =
            format!("yosys -m {name} -p 'read_verilog alu.v; renesis -family ecrl -report {name}.json'");
        shell_without_checkout(&sandbox, &script).succeeds();
        assert_eq!(sandbox.json(&format!("{name}.json"))["verification"], "proved");
    }
    let script =
        "renesis map prefix/share/doc/renesis/examples/adder4.v --family pfal --spice out.sp --vectors 2";
    shell_without_checkout(&sandbox, script).succeeds();
    sandbox.deck_passes("out.sp", 2 * 5);
}

#[test]
fn the_examples_of_the_c_library_work_against_an_installation() {
    let sandbox = installed_from_archive();
    let script = r#"export PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig LD_LIBRARY_PATH=$PWD/prefix/lib
        cp -r prefix/share/doc/renesis/examples .
        test "renesis $(pkg-config --modversion renesis)" = "$(renesis --version)"
        cc -std=c99 -pedantic -Wall -Wextra -Werror examples/library/nand.c $(pkg-config --cflags --libs renesis) -o nand
        ./nand >nand.v 2>summary
        python3 examples/library/bill.py examples/adder4.v --family pfal >bill
        renesis map examples/adder4.v --family pfal --report adder4.json"#;
    shell_without_checkout(&sandbox, script).succeeds();
    assert!(sandbox.read("summary").starts_with("nand: ecrl"));
    sandbox.write("gold.v", "module \\nand (input a, b, output y); assign y = ~(a & b); endmodule");
    sandbox.prove("nand", "read_verilog gold.v", "read_verilog nand.v");
    let total_pj = &sandbox.json("adder4.json")["energy"]["total_pj"];
    assert_eq!(sandbox.read("bill"), format!("{total_pj} pJ, proved\n"));

    let run = shell(&sandbox, "LD_LIBRARY_PATH=prefix/lib python3 examples/library/bill.py alu.v --cap 1");
    assert!(run.status == Some(1) && run.stderr.starts_with("error: invalid value '1'"), "{}", run.stderr);
}

#[test]
fn a_staged_installation_stays_in_its_folder_and_is_removed_whole() {
    let sandbox = with_own_yosys();
    let prefix = sandbox.path("my tools");
    let places =
        [format!("DESTDIR={}", sandbox.path("stage").display()), format!("PREFIX={}", prefix.display())];
    let make = |target| make(&sandbox, &[target, &places[0], &places[1]]);
    make("install").succeeds();
    make("install").succeeds();
    assert!(!prefix.exists() && !sandbox.path("yosys/share/yosys/plugins").exists());

    let staged = |path: &Path| sandbox.path("stage").join(path.strip_prefix("/").unwrap());
    for file in [
        "bin/renesis",
        "include/renesis.h",
        "include/renesis.mk",
        "lib/librenesis.so",
        "lib/pkgconfig/renesis.pc",
        "lib/renesis/renesis.so",
        "share/man/man1/renesis-map.1",
        "share/bash-completion/completions/renesis",
        "share/zsh/site-functions/_renesis",
        "share/fish/vendor_completions.d/renesis.fish",
        "share/doc/renesis/LICENSE",
        "share/doc/renesis/docs/install.md",
        "share/doc/renesis/examples/flow/Makefile",
    ] {
        assert!(staged(&prefix).join(file).metadata().is_ok_and(|file| file.len() > 0), "{file}");
    }
    let link = staged(&sandbox.path("yosys/share/yosys/plugins/renesis.so"));
    assert_eq!(link.read_link().unwrap(), prefix.join("lib/renesis/renesis.so"));

    fs::write(staged(&prefix).join("bin/other"), "").unwrap();
    make("uninstall").succeeds();
    let left = files_in(&sandbox, "stage");
    assert!(left.lines().count() == 1 && left.ends_with("bin/other\n"), "{left}");
    assert!(make("uninstall").stderr.contains("Renesis is not installed in"));
}

#[test]
fn removing_one_installation_spares_the_links_of_a_later_one() {
    let sandbox = with_archive();
    let script = "archive/install.sh PREFIX=old; archive/install.sh 'PREFIX=~/prefix'
        archive/install.sh --uninstall PREFIX=old; yosys -m renesis.so -h renesis";
    assert!(shell(&sandbox, script).succeeds().contains("renesis [options] [selection]"));
    assert_eq!(files_in(&sandbox, "old"), "");
}

#[test]
fn a_plugin_that_cannot_be_linked_draws_a_warning() {
    let sandbox = with_archive();
    for (prepare, warning) in [
        ("export YOSYS=absent", "there is no absent"),
        ("touch yosys/share/yosys/plugins", "Load the plugin by its path"),
        ("echo 0.9 >archive/lib/renesis/yosys-version", "the plugin is for Yosys 0.9, not"),
    ] {
        let run = shell(&sandbox, &format!("{prepare}; archive/install.sh PREFIX=prefix; renesis families"));
        assert!(run.stderr.contains(warning), "{}", run.stderr);
        assert!(run.succeeds().contains("ecrl"));
        assert!(!sandbox.read("prefix/lib/renesis/manifest").contains("plugins"));
    }
}

#[test]
fn the_man_pages_have_every_option() {
    let sandbox = Sandbox::with(&[]);
    sandbox.renesis("man-pages man1").succeeds();
    let overview = sandbox.read("man1/renesis.1").replace("\\-", "-");
    for subcommand in ["map", "simulate", "compare", "check", "analyze"] {
        assert!(overview.contains(&format!("renesis-{subcommand}(1)")));
        let page = sandbox.read(&format!("man1/renesis-{subcommand}.1")).replace("\\-", "-");
        let help = sandbox.renesis(&format!("{subcommand} --help")).succeeds();
        let options = help.lines().filter_map(|line| line.split_whitespace().next());
        let options: Vec<&str> = options.filter(|word| word.starts_with("--")).collect();
        assert!(!options.is_empty() && options.iter().all(|option| page.contains(option)), "{page}");
    }
    let run = sandbox.renesis("man-pages man1/renesis.1");
    assert!(run.status == Some(1) && run.stderr.contains("cannot write man1/renesis.1"), "{}", run.stderr);
}

#[test]
fn bash_completes_subcommands_options_and_values() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("completions", &sandbox.renesis("completions bash").succeeds());
    for (words, completed) in [("sim", "simulate"), ("map --fam", "--family"), ("map --effort h", "high")] {
        let script = format!(
            r#"set +eu; . ./completions; COMP_WORDS=(renesis {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _renesis renesis "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[*]}}""#
        );
        assert_eq!(shell(&sandbox, &script).succeeds().trim(), completed);
    }
}
