//! The folder of a sweep: `NAME.sp` is a deck, and `NAME.log` and `NAME.err` are what ngspice printed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use renesis_io::leftovers::{Scratch, Supervised};

use super::{Failure, Measurement, Trial, essence, log};

const MAKEFILE: &str = include_str!("Makefile.in");
/// How the first line of a file that we wrote goes on after its comment sign.
const SIGNATURE: &str = " Renesis ";
const POLL: Duration = Duration::from_millis(10);

pub struct Folder(PathBuf);

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FolderError {
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} was not written by Renesis; keep the sweep in another folder", .0.display())]
    Foreign(PathBuf),
    #[error("ngspice is not on the PATH: install it (on Debian, apt-get install ngspice)")]
    NoNgspice,
    #[error("cannot run ngspice: {0}")]
    Ngspice(io::Error),
}

impl Folder {
    /// Writes the decks and their Makefile, and drops the logs of earlier decks of the same names.
    pub fn write(path: &Path, trials: &[Trial]) -> Result<Folder, FolderError> {
        let folder = Folder(path.to_owned());
        let makefile = makefile(trials);
        let decks = trials.iter().map(|trial| (folder.file(trial, "sp"), trial.text.as_str(), Some(trial)));
        let mut changed = Vec::new();
        for (file, text, trial) in decks.chain([(path.join("Makefile"), makefile.as_str(), None)]) {
            match fs::read(&file) {
                // Left alone, it stays older than its log, so make does not run it again.
                Ok(old)
                    if old == text.as_bytes()
                        || trial.is_some_and(|trial| has_run_alike(&file, &old, trial)) => {}
                Ok(old) if !old.get(1..).is_some_and(|line| line.starts_with(SIGNATURE.as_bytes())) => {
                    return Err(FolderError::Foreign(file));
                }
                _ => changed.push((file, text)),
            }
        }
        // A log beside none of our decks is someone else's, unless the deck was merely deleted.
        for trial in trials.iter().filter(|trial| !folder.file(trial, "sp").exists()) {
            let log = folder.file(trial, "log");
            if fs::read(&log).is_ok_and(|text| !String::from_utf8_lossy(&text).contains("renesis deck")) {
                return Err(FolderError::Foreign(log));
            }
        }

        fs::create_dir_all(path).map_err(writing(path))?;
        for (file, text) in changed {
            let (staged, mut open) = Scratch::file_in(path).map_err(writing(&file))?;
            open.write_all(text.as_bytes()).map_err(writing(&file))?;
            fs::rename(staged.path(), &file).map_err(writing(&file))?;
        }
        for trial in trials.iter().filter(|trial| folder.collect(trial).is_none()) {
            // If it stays, it is still never collected.
            drop(fs::remove_file(folder.file(trial, "log")));
        }
        Ok(folder)
    }

    /// The result of an earlier run of this very deck, unless another run might end differently.
    pub fn collect(&self, trial: &Trial) -> Option<Result<Measurement, Failure>> {
        Some(self.read(trial)).filter(|result| matches!(result, Ok(_) | Err(Failure::NotConverged(_))))
    }

    /// Runs ngspice on the deck, for at most `limit`.
    pub fn run(
        &self,
        trial: &Trial,
        limit: Option<Duration>,
    ) -> Result<Result<Measurement, Failure>, FolderError> {
        let [log, err] = ["log", "err"].map(|extension| self.file(trial, extension));
        let (staged, printed) = Scratch::file_in(&self.0).map_err(writing(&log))?;
        let mut command = Command::new("ngspice");
        command.args(&trial.flags).arg("-b").arg(format!("{}.sp", trial.name)).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(printed).stderr(File::create(&err).map_err(writing(&err))?);
        let child = Supervised::spawn(&mut command).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => FolderError::NoNgspice,
            _ => FolderError::Ngspice(cause),
        })?;

        let started = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait().map_err(FolderError::Ngspice)? {
                break status;
            }
            if limit.is_some_and(|limit| started.elapsed() > limit) {
                return Ok(Err(Failure::TimedOut));
            }
            std::thread::sleep(POLL);
        };
        if status.code().is_none() {
            return Ok(Err(Failure::Refused(format!("it was ended by {status}"))));
        }
        fs::rename(staged.path(), &log).map_err(writing(&log))?;
        Ok(self.read(trial))
    }

    fn read(&self, trial: &Trial) -> Result<Measurement, Failure> {
        let [printed, complaints] = ["log", "err"].map(|extension| {
            String::from_utf8_lossy(&fs::read(self.file(trial, extension)).unwrap_or_default()).into_owned()
        });
        log::read(&trial.fingerprint, &printed, &complaints)
    }

    fn file(&self, trial: &Trial, extension: &str) -> PathBuf {
        self.0.join(format!("{}.{extension}", trial.name))
    }
}

/// Whether the deck in `file` has a log, and differs from the `new` one in nothing that would void it.
fn has_run_alike(file: &Path, old: &[u8], new: &Trial) -> bool {
    file.with_extension("log").exists()
        && essence(&String::from_utf8_lossy(old), &new.models) == essence(&new.text, &new.models)
}

fn makefile(trials: &[Trial]) -> String {
    let names: Vec<&str> = trials.iter().map(Trial::name).collect();
    let tasks = names.iter().enumerate().map(|(index, name)| format!("TASK_{index} := {name}.log\n"));
    MAKEFILE
        .replace("@FLAGS@", &trials.first().map_or(String::new(), |trial| trial.flags.join(" ")))
        .replace("@DECKS@", &names.join(" "))
        .replace("@TASKS@", &tasks.collect::<String>())
        .replace("@LAST@", &names.len().saturating_sub(1).to_string())
}

fn writing(path: &Path) -> impl Fn(io::Error) -> FolderError {
    move |cause| FolderError::Write { path: path.to_owned(), cause }
}
