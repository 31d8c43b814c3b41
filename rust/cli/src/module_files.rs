//! The names of the files of a format that holds one network, when a run has several.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Keeps the file of a module with a long derived name within what file systems allow.
const MAX_TAG_LENGTH: usize = 80;

/// A file beside `path` for each of `modules`.
pub fn beside<'a>(path: &Path, modules: impl Iterator<Item = &'a str>) -> Vec<PathBuf> {
    let mut tags = HashSet::new();
    modules.map(|module| tagged(path, &unique_tag(module, &mut tags))).collect()
}

/// A module's name as part of a file name, distinct from those `taken` even where case is folded.
fn unique_tag(module: &str, taken: &mut HashSet<String>) -> String {
    let words = module.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut base = words.collect::<Vec<_>>().join("_");
    base.truncate(MAX_TAG_LENGTH);
    let mut candidates = std::iter::once(base.clone()).chain((2..).map(|number| format!("{base}_{number}")));
    candidates.find(|tag| taken.insert(tag.to_lowercase())).expect("the candidates never end")
}

/// `out.sp` becomes `out.TAG.sp`, and `out.sp.gz` becomes `out.TAG.sp.gz`.
fn tagged(path: &Path, tag: &str) -> PathBuf {
    if let Some(packing) = path.extension().filter(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut name = tagged(&path.with_extension(""), tag).into_os_string();
        name.extend([".".as_ref(), packing]);
        return name.into();
    }
    let mut extension = OsString::from(tag);
    if let Some(old) = path.extension() {
        extension.push(".");
        extension.push(old);
    }
    path.with_extension(extension)
}
