//! What an output path really names, once links and devices are taken into account.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::error::Error;

/// The kernel's own limit on a chain of symbolic links.
const MAX_LINKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// A regular file, present or not, by its canonical path. It is replaced in one step.
    File(PathBuf),
    Stdout,
    Stderr,
    /// A device, a pipe or an inherited descriptor, which can only be written in place.
    Stream,
}

#[derive(Clone, Debug)]
pub struct Destination {
    /// As the user gave it.
    pub path: PathBuf,
    pub target: Target,
}

impl Destination {
    /// Fails if `path` is plainly unwritable. Changes nothing.
    pub fn resolve(path: &Path) -> Result<Destination, Error> {
        Ok(Destination { path: path.to_owned(), target: target_of(path).map_err(Error::writing(path))? })
    }

    /// Refuses two outputs in one file, and an output that would replace one of `inputs` or a kit's library.
    pub fn check_distinct<'a>(
        destinations: impl IntoIterator<Item = &'a Destination>,
        inputs: &[PathBuf],
    ) -> Result<(), Error> {
        let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        let mut taken = std::collections::HashSet::new();
        for Destination { path, target } in destinations {
            let Target::File(file) = target else { continue };
            let path = path.display();
            if inputs.contains(file) {
                return Err(Error::Usage(format!("{path} is an input of this run; write to another file")));
            }
            // Yosys's own passes take their library as `-liberty`, so that slip is easy to make.
            if renesis_io::library_head(file)
                .is_some_and(|head| !head.starts_with(renesis_export::LIBERTY_HEAD))
            {
                return Err(Error::Usage(format!(
                    "{path} is a Liberty library that Renesis did not write, and stays as it is; \
                     the option that reads a library is `lib`"
                )));
            }
            if !taken.insert(file) {
                return Err(Error::Usage(format!("{path} is named for two outputs; give each its own file")));
            }
        }
        Ok(())
    }
}

fn target_of(path: &Path) -> io::Result<Target> {
    if path == Path::new("-") {
        return Ok(Target::Stdout);
    }
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        // Replacing the file behind a redirection would cut the shell's descriptor loose from it.
        Ok(found) if is_open_as(&found, io::stdout().as_fd()) => Ok(Target::Stdout),
        Ok(found) if is_open_as(&found, io::stderr().as_fd()) => Ok(Target::Stderr),
        Ok(found) if !found.is_file() || path.starts_with("/dev/fd") => Ok(Target::Stream),
        Ok(_) => {
            // A rename would ignore the file's own write protection.
            OpenOptions::new().write(true).open(path)?;
            path.canonicalize().map(Target::File)
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => future_file(path).map(Target::File),
        Err(error) => Err(error),
    }
}

fn is_open_as(file: &Metadata, descriptor: BorrowedFd) -> bool {
    let open = descriptor.try_clone_to_owned().and_then(|owned| File::from(owned).metadata());
    open.is_ok_and(|open| (open.dev(), open.ino()) == (file.dev(), file.ino()))
}

/// The canonical path of a file that does not exist yet, behind any dangling links.
fn future_file(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    let names_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) if !names_folder => Ok(folder.canonicalize()?.join(name)),
        _ => Err(io::ErrorKind::NotFound.into()),
    }
}
