//! The names, the text and the lines of a source file.

use std::path::Path;

pub use renesis_file::{decode, is_compressed};

use crate::error::{Fault, Offset, Result};

/// What messages call the file.
pub fn origin(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn names_compressed_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The two parts of a file's name, leaving out any `.gz`.
pub fn stem_and_extension(path: &Path) -> (String, String) {
    let path = if names_compressed_file(path) { path.with_extension("") } else { path.to_owned() };
    let stem = path.file_stem().filter(|stem| *stem != "-").unwrap_or("top".as_ref());
    (stem.to_string_lossy().into(), path.extension().unwrap_or_default().to_string_lossy().into())
}

pub fn load(path: &Path) -> Result<Vec<u8>> {
    renesis_file::load(path).map_err(Fault::anywhere)
}

/// The lines that hold anything besides a `#` comment, trimmed and without it.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    let content = text.lines().map(|line| line.split_once('#').map_or(line, |(content, _)| content));
    content.map(str::trim).filter(|line| !line.is_empty())
}

/// Where `part`, a slice of `text`, begins.
pub fn offset(text: &str, part: &str) -> Offset {
    (part.as_ptr() as usize - text.as_ptr() as usize) as Offset
}
