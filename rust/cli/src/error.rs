//! Everything that can stop a run.

use std::io;
use std::path::{Path, PathBuf};

use renesis_circuit::{DeckError, ProcessError};
use renesis_io::ReadError;
use renesis_map::{CellsError, MapError};
use renesis_report::OutputError;
use renesis_tech::FamilyError;

/// Each displays as a whole message.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Options that are each well formed, but ask for something impossible.
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Family(#[from] FamilyError),
    #[error(transparent)]
    Process(#[from] ProcessError),
    #[error(transparent)]
    Cells(#[from] CellsError),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("module `{module}`: {cause}")]
    Map { module: String, cause: MapError },
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("module `{}`: {cause}", module.escape_debug())]
    Analysis { module: String, cause: String },
    #[error("{}: {cause}", path.display())]
    Check { path: PathBuf, cause: String },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error(transparent)]
    Sweep(#[from] renesis_circuit::measure::FolderError),
    /// A line for each deck that failed or gave a wrong output.
    #[error("{}", .0.join("\nerror: "))]
    Simulation(Vec<String>),
    #[error("cannot start the worker threads: {0}")]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

impl Error {
    /// 2 for bad usage, 1 for bad input or a failed check.
    pub fn exit_status(&self) -> u8 {
        match self {
            Error::Usage(_)
            | Error::Family(FamilyError::Unknown { .. })
            | Error::Process(ProcessError::Unknown { .. })
            | Error::Output(OutputError::Deck {
                cause: DeckError::Ramp { .. } | DeckError::Rate { .. } | DeckError::Vectors { .. },
                ..
            }) => 2,
            _ => 1,
        }
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Write { path: path.to_owned(), cause }
    }
}
