//! Writing several outputs so that either all files change or none does.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tempfile::{Builder, TempPath};

use super::Error;
use super::destination::{Destination, Target};

const TEMPORARY_PREFIX: &str = ".renesis-";

/// What a finished run has to tell.
#[derive(Debug)]
pub struct Written {
    pub summary: String,
    /// Whether an output went to standard output, which the summary should then leave alone.
    pub used_stdout: bool,
}

/// Stages every file beside its place, writes the streams, which cannot be taken back, and then renames.
pub fn write_all(outputs: &[(Destination, impl AsRef<[u8]>)], summary: String) -> Result<Written, Error> {
    let mut staged = Vec::new();
    for (Destination { path, target }, text) in outputs {
        if let Target::File(file) = target {
            staged.push((path, file, stage(file, text.as_ref()).map_err(Error::writing(path))?));
        }
    }
    for (destination, text) in outputs {
        write_stream(destination, text.as_ref()).map_err(Error::writing(&destination.path))?;
    }
    let mut replaced = Vec::new();
    for (path, file, new) in staged {
        let undo = Undo::prepare(file);
        if let Err(failure) = new.persist(file) {
            replaced.into_iter().for_each(Undo::apply);
            return Err(Error::writing(path)(failure.error));
        }
        replaced.push(undo);
    }
    let used_stdout = outputs.iter().any(|(destination, _)| destination.target == Target::Stdout);
    Ok(Written { summary, used_stdout })
}

fn folder_of(file: &Path) -> &Path {
    file.parent().expect("a canonical file path has a folder")
}

fn stage(file: &Path, content: &[u8]) -> io::Result<TempPath> {
    // Opened as any new file is, so that the umask applies and an error does not name the temporary.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut staged = Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder_of(file), create)?;
    if let Ok(old) = fs::metadata(file) {
        staged.as_file().set_permissions(Permissions::from_mode(old.permissions().mode() & 0o777))?;
    }
    staged.as_file_mut().write_all(content)?;
    Ok(staged.into_temp_path())
}

fn write_stream(destination: &Destination, content: &[u8]) -> io::Result<()> {
    let mut stream: Box<dyn Write> = match destination.target {
        Target::File(_) => return Ok(()),
        Target::Stdout => Box::new(io::stdout()),
        Target::Stderr => Box::new(io::stderr()),
        Target::Stream => Box::new(OpenOptions::new().append(true).open(&destination.path)?),
    };
    match stream.write_all(content).and_then(|()| stream.flush()) {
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
        match Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .make_in(folder_of(file), |link| fs::hard_link(file, link))
        {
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
