//! Reads model files into one text, following `.include` and `.lib`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::description::Include;
use super::locate;

pub struct Reader<'a> {
    folders: &'a [PathBuf],
    /// A library names its own sections many times over.
    texts: BTreeMap<PathBuf, Rc<str>>,
    /// The files and sections that are being read, outermost first.
    open: Vec<(PathBuf, Option<String>)>,
    output: String,
}

impl Reader<'_> {
    pub fn new(folders: &[PathBuf]) -> Reader<'_> {
        Reader { folders, texts: BTreeMap::new(), open: Vec::new(), output: String::new() }
    }

    /// `lines`, then the `includes`, with no reference to a file left.
    pub fn models(&mut self, lines: &str, includes: &[Include]) -> Result<String, String> {
        self.copy(lines, None, None)?;
        for Include { file, section } in includes {
            self.include(file, section.as_deref(), None)?;
        }
        Ok(std::mem::take(&mut self.output))
    }

    pub fn into_files(self) -> impl Iterator<Item = PathBuf> {
        self.texts.into_keys()
    }

    /// `parent` is the model file that asks for `file`.
    fn include(&mut self, file: &Path, section: Option<&str>, parent: Option<&Path>) -> Result<(), String> {
        let sibling = parent.map(|parent| parent.with_file_name("").join(file)).filter(|path| path.is_file());
        let path = sibling.or_else(|| locate::find(self.folders, file));
        let path = path.ok_or_else(|| format!("there is no file {}", file.display()))?;
        let unreadable = |cause| format!("cannot read {}: {cause}", path.display());
        let key = (path.canonicalize().map_err(unreadable)?, section.map(str::to_lowercase));
        if self.open.contains(&key) {
            return Err(format!("{} includes itself", path.display()));
        }
        if !self.texts.contains_key(&key.0) {
            let bytes = std::fs::read(&path).map_err(unreadable)?;
            self.texts.insert(key.0.clone(), String::from_utf8_lossy(&bytes).into());
        }
        let text = Rc::clone(&self.texts[&key.0]);
        self.open.push(key);
        self.copy(&text, section, Some(&path))?;
        self.open.pop();
        Ok(())
    }

    /// Copies the lines in the section `wanted`, or those outside every section.
    fn copy(&mut self, text: &str, wanted: Option<&str>, file: Option<&Path>) -> Result<(), String> {
        let origin = || file.map_or("field `models`".to_owned(), |file| file.display().to_string());
        let (mut active, mut found) = (wanted.is_none(), wanted.is_none());
        for (line, number) in text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..) {
            let located = |problem| format!("{}:{number}: {problem}", origin());
            let words = if line.starts_with('.') { words(line) } else { Vec::new() };
            let keyword = words.first().map(|word| word.to_lowercase()).unwrap_or_default();
            match (keyword.as_str(), &words[..]) {
                (".lib", [_, name]) => {
                    active = wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case(name));
                    found |= active;
                }
                (".endl", _) => active = wanted.is_none(),
                _ if !active || line.is_empty() || line.starts_with('*') => {}
                (".end", _) => {}
                (".lib", [_, name, section, ..]) => {
                    self.include(Path::new(name), Some(section), file).map_err(located)?;
                }
                (".include" | ".inc", [_, name, ..]) => {
                    self.include(Path::new(name), None, file).map_err(located)?;
                }
                _ => self.output.extend([line, "\n"]),
            }
        }
        match wanted {
            Some(section) if !found => Err(format!("{} has no section `{section}`", origin())),
            _ => Ok(()),
        }
    }
}

/// The words of a line up to its comment. Quotes keep a word together.
fn words(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while !line.is_empty() && !line.starts_with(['$', ';', '*']) {
        let (word, rest) = match line.chars().next() {
            Some(quote @ ('"' | '\'')) => line[1..].split_once(quote).unwrap_or((&line[1..], "")),
            _ => line.split_once(char::is_whitespace).unwrap_or((line, "")),
        };
        words.push(word);
        line = rest.trim_start();
    }
    words
}
