//! Writing several outputs so that either all files change or none does.

use std::borrow::Cow;
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use renesis_io::leftovers::{PREFIX, Scratch, uninterrupted};
use tempfile::{Builder, TempPath};

use crate::destination::{Destination, Target};
use crate::error::Error;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// What a finished run has to tell.
#[derive(Debug)]
pub struct Written {
    pub summary: String,
    /// Whether an output went to standard output, which the summary should then leave alone.
    pub used_stdout: bool,
    /// The regular files, as the user named them.
    pub files: Vec<std::path::PathBuf>,
}

/// Stages every file beside its place, writes the streams, which cannot be taken back, and then renames.
pub fn write_all(outputs: &[(Destination, impl AsRef<[u8]>)], summary: String) -> Result<Written, Error> {
    let mut staged = Vec::new();
    for (Destination { path, target }, text) in outputs {
        if let Target::File(file) = target {
            staged.push((
                path,
                file,
                stage(file, &packed(path, text.as_ref())).map_err(Error::writing(path))?,
            ));
        }
    }
    for (destination, text) in outputs {
        write_stream(destination, text.as_ref()).map_err(Error::writing(&destination.path))?;
    }
    uninterrupted(|| rename_all(&staged))?;
    let used_stdout = outputs.iter().any(|(destination, _)| destination.target == Target::Stdout);
    let files = outputs.iter().filter(|(destination, _)| matches!(destination.target, Target::File(_)));
    Ok(Written {
        summary,
        used_stdout,
        files: files.map(|(destination, _)| destination.path.clone()).collect(),
    })
}

/// As [`write_all`], for files that are given by their paths.
pub fn write_files(files: Vec<(PathBuf, Vec<u8>)>) -> Result<(), Error> {
    let outputs = files.into_iter().map(|(path, content)| Ok((Destination::resolve(&path)?, content)));
    write_all(&outputs.collect::<Result<Vec<_>, Error>>()?, String::new()).map(drop)
}

/// A name that ends in `.gz` gets gzip. `convert` has done that already.
fn packed<'a>(path: &Path, content: &'a [u8]) -> Cow<'a, [u8]> {
    let wants_gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    if !wants_gzip || content.starts_with(&GZIP_MAGIC) {
        return content.into();
    }
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).and_then(|()| encoder.finish()).expect("a vector takes any bytes").into()
}

fn rename_all(staged: &[(&PathBuf, &PathBuf, Scratch)]) -> Result<(), Error> {
    let mut replaced = Vec::new();
    for (path, file, new) in staged {
        let undo = Undo::prepare(file);
        if let Err(cause) = fs::rename(new.path(), file) {
            replaced.into_iter().for_each(Undo::apply);
            return Err(Error::writing(path)(cause));
        }
        replaced.push(undo);
    }
    Ok(())
}

fn folder_of(file: &Path) -> &Path {
    file.parent().expect("a canonical file path has a folder")
}

fn stage(file: &Path, content: &[u8]) -> io::Result<Scratch> {
    let (staged, mut open) = Scratch::file_in(folder_of(file))?;
    if let Ok(old) = fs::metadata(file) {
        open.set_permissions(Permissions::from_mode(old.permissions().mode() & 0o777))?;
    }
    open.write_all(content)?;
    Ok(staged)
}

fn write_stream(Destination { path, target }: &Destination, content: &[u8]) -> io::Result<()> {
    match target {
        Target::File(_) => Ok(()),
        Target::Stdout => write_to(io::stdout(), &packed(path, content)),
        Target::Stderr => write_to(io::stderr(), &packed(path, content)),
        Target::Stream => write_to(OpenOptions::new().append(true).open(path)?, &packed(path, content)),
    }
}

/// Writes to the descriptor itself, since Rust's standard streams hide some failures.
pub fn write_to(stream: impl AsFd, content: &[u8]) -> io::Result<()> {
    match File::from(stream.as_fd().try_clone_to_owned()?).write_all(content) {
        // A reader such as `head` has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// How to take back one rename if a later one fails.
enum Undo<'a> {
    Remove(&'a Path),
    Restore(&'a Path, TempPath),
    /// The file system has no hard links to hold the old file by.
    Impossible,
}

impl Undo<'_> {
    fn prepare(file: &Path) -> Undo<'_> {
        match Builder::new().prefix(PREFIX).make_in(folder_of(file), |link| fs::hard_link(file, link)) {
            Ok(old) => Undo::Restore(file, old.into_temp_path()),
            Err(_) if !file.exists() => Undo::Remove(file),
            Err(_) => Undo::Impossible,
        }
    }

    /// Best effort: the error to report is the one that made this necessary.
    fn apply(self) {
        match self {
            Undo::Remove(file) => drop(fs::remove_file(file)),
            Undo::Restore(file, old) => drop(old.persist(file)),
            Undo::Impossible => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_rename_takes_back_the_earlier_ones() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new, blocked] = ["old", "new", "blocked"].map(|name| folder.path().join(name));
        fs::write(&old, "before").unwrap();
        let outputs = [&old, &new, &blocked].map(|path| (Destination::resolve(path).unwrap(), "after"));
        fs::create_dir(&blocked).unwrap();
        assert!(write_all(&outputs, String::new()).unwrap_err().to_string().contains("blocked"));
        assert_eq!(fs::read_to_string(&old).unwrap(), "before");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
