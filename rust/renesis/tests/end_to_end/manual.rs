//! The manual's commands run, and its links lead somewhere.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::sandbox::{Run, Sandbox};

/// These build the product and start this suite. Continuous integration runs them on a clean checkout.
const BOOTSTRAP: [&str; 4] =
    ["scripts/demo.sh", "scripts/test.sh", "scripts/install-tools.sh ngspice", "make"];

fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The pages whose `sh` blocks all run as written, in order, in a checkout with `build` on the `PATH`.
const PAGES_WITH_EXAMPLES: &str = "analysis cells certify command decks entropy formats generator handoff heat html passes \
    pitm records standard-cells state sweeps workloads yosys";

fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(checkout(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    fenced.filter(|(label, _)| *label == language).map(|(_, body)| body.to_owned()).collect()
}

fn commands(page: &str) -> Vec<String> {
    let script = blocks(page, "sh").concat();
    script.lines().map(|line| line.split(" #").next().unwrap().trim().to_owned()).collect()
}

fn built_checkout() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    fs::create_dir(sandbox.path("build")).unwrap();
    for folder in ["examples", "tests"] {
        symlink(checkout(folder), sandbox.path(folder)).unwrap();
    }
    symlink(env!("CARGO_BIN_EXE_renesis"), sandbox.path("build/renesis")).unwrap();
    symlink(sandbox.yosys_command().get_args().last().unwrap(), sandbox.path("build/renesis.so")).unwrap();
    sandbox
}

#[test]
fn every_command_of_the_readme_and_of_getting_started_runs() {
    let by_ci =
        [".ci/run", "scripts/demo.sh"].map(|script| fs::read_to_string(checkout(script)).unwrap()).concat();
    for page in ["README.md", "docs/getting-started.md"] {
        let sandbox = built_checkout();
        let (bootstrap, others): (Vec<String>, _) =
            commands(page).into_iter().partition(|line| BOOTSTRAP.contains(&&line[..]));
        assert!(
            bootstrap.iter().all(|command| by_ci.lines().any(|line| line.starts_with(command))),
            "{bootstrap:?}"
        );
        let logs: String =
            others.iter().map(|line| Run::of(sandbox.command("sh").args(["-c", line])).succeeds()).collect();
        assert!(logs.contains("proved") && logs.lines().any(|line| line.trim() == "PASS"), "{page}");
        // Only the first sample: the others hold digits that depend on the version of ngspice.
        if let Some(summary) = blocks(page, "text").first() {
            assert!(logs.contains(summary.trim_end_matches("...\n")), "{page} shows another summary: {logs}");
        }
    }
}

#[test]
fn every_example_of_the_other_pages_runs() {
    for page in PAGES_WITH_EXAMPLES.split(' ') {
        let examples = blocks(&format!("docs/{page}.md"), "sh");
        assert!(!examples.is_empty(), "{page}");
        let script = format!("PATH=$PWD/build:$PATH\n{}", examples.concat());
        let sandbox = built_checkout();
        Run::of(sandbox.command("sh").args(["-exc", &script])).succeeds();
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = fs::read_dir(checkout("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in
        pages.chain([checkout("README.md")]).filter(|path| path.extension().is_some_and(|kind| kind == "md"))
    {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?}: {link}");
            let slug = |heading: &str| {
                heading
                    .trim()
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
            };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .filter_map(|line| line.strip_prefix('#'))
                    .any(|line| slug(line.trim_start_matches('#')) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{page:?}: {link}");
        }
    }
}
