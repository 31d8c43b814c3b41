//! Reads model files into one text, following `.include` and `.lib` as ngspice does.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::card::{self, Card};
use super::description::Include;
use super::fnv1a;
use super::locate;

pub struct Reader<'a> {
    folders: &'a [PathBuf],
    /// A library names its own sections many times over.
    texts: BTreeMap<PathBuf, Rc<str>>,
    compiled: Vec<PathBuf>,
    /// The files and sections that are being read, outermost first.
    open: Vec<(PathBuf, Option<String>)>,
    output: String,
}

impl Reader<'_> {
    pub fn new(folders: &[PathBuf]) -> Reader<'_> {
        Reader {
            folders,
            texts: BTreeMap::new(),
            compiled: Vec::new(),
            open: Vec::new(),
            output: String::new(),
        }
    }

    /// Lines that load the `osdi` files, then `lines`, then the `includes`. They refer to no other file.
    pub fn models(&mut self, osdi: &[PathBuf], lines: &str, includes: &[Include]) -> Result<String, String> {
        if !osdi.is_empty() {
            self.output.push_str(".control\n");
            osdi.iter().try_for_each(|file| self.load_compiled(file, None))?;
            self.output.push_str(".endc\n");
        }
        self.copy(lines, None, None)?;
        for Include { file, section } in includes {
            self.include(file, section.as_deref(), None)?;
        }
        Ok(std::mem::take(&mut self.output))
    }

    pub fn into_files(self) -> impl Iterator<Item = PathBuf> {
        self.texts.into_keys().chain(self.compiled)
    }

    /// `parent` is the model file that asks for `file`.
    fn find(&self, file: &Path, parent: Option<&Path>) -> Result<PathBuf, String> {
        let sibling = parent.map(|parent| parent.with_file_name(""));
        let of_ngspice =
            [PathBuf::new()].into_iter().chain(std::env::var_os("NGSPICE_INPUT_DIR").map(Into::into));
        let folders: Vec<PathBuf> =
            sibling.into_iter().chain(self.folders.to_vec()).chain(of_ngspice).collect();
        let file = locate::expand(file, &folders)?;
        locate::find(&folders, &file).ok_or_else(|| format!("there is no file {}", file.display()))
    }

    fn include(&mut self, file: &Path, section: Option<&str>, parent: Option<&Path>) -> Result<(), String> {
        let path = self.find(file, parent)?;
        match (self.copy_file(&path, section)?, section) {
            (false, Some(section)) => Err(format!("{} has no section `{section}`", path.display())),
            _ => Ok(()),
        }
    }

    /// Whether the file has that section.
    fn copy_file(&mut self, path: &Path, section: Option<&str>) -> Result<bool, String> {
        let canonical =
            path.canonicalize().map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
        let key = (canonical, section.map(str::to_lowercase));
        if self.open.contains(&key) {
            return Err(format!("{} includes itself", path.display()));
        }
        if !self.texts.contains_key(&key.0) {
            let text = renesis_file::load(&key.0).map(|bytes| renesis_file::decode(&bytes));
            let text = text.map_err(|cause| format!("{}: {cause}", key.0.display()))?;
            self.texts.insert(key.0.clone(), text.into());
        }
        let text = Rc::clone(&self.texts[&key.0]);
        self.open.push(key);
        let found = self.copy(&text, section, Some(path))?;
        self.open.pop();
        Ok(found)
    }

    /// Copies the lines in the section `wanted`, or those outside every section. Returns whether it was there.
    fn copy(&mut self, text: &str, wanted: Option<&str>, file: Option<&Path>) -> Result<bool, String> {
        let origin = || file.map_or("field `models`".to_owned(), |file| file.display().to_string());
        let at = |number: usize| move |problem| format!("{}:{number}: {problem}", origin());
        let (mut active, mut found, mut passed_over) = (wanted.is_none(), wanted.is_none(), Vec::new());
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            let card = match Card::of(line) {
                // PSpice and LTspice include a whole file so.
                Card::Section(name)
                    if name.contains(['.', '/']) && self.find(Path::new(name), file).is_ok() =>
                {
                    Card::Include(name, None)
                }
                card => card,
            };
            match card {
                Card::Section(name) => {
                    active = wanted.is_some_and(|wanted| wanted.eq_ignore_ascii_case(name));
                    found |= active;
                }
                Card::EndOfSection => active = wanted.is_none(),
                Card::Include(name, None) if !active => passed_over.push((name, number)),
                _ if !active => {}
                Card::Nothing => {}
                Card::Nameless => return Err(at(number)("this line names no file".to_owned())),
                Card::Include(name, section) => {
                    self.include(Path::new(name), section, file).map_err(at(number))?
                }
                Card::Osdi(names) => {
                    let load = |name| self.load_compiled(Path::new(name), file);
                    names.into_iter().try_for_each(load).map_err(at(number))?;
                }
                Card::Options => self.output.extend([&card::without_random_seed(line), "\n"]),
                Card::Other => self.output.extend([line, "\n"]),
            }
        }
        // ngspice looks for a section after it has put the included files in.
        for (name, number) in passed_over {
            if let Some(Ok(path)) = (!found).then(|| self.find(Path::new(name), file)) {
                found = self.copy_file(&path, wanted).map_err(at(number))?;
            }
        }
        Ok(found)
    }

    /// Machine code cannot go into a deck. Its checksum does, so that no log outlives a change of the model.
    fn load_compiled(&mut self, file: &Path, parent: Option<&Path>) -> Result<(), String> {
        let found = self.find(file, parent)?;
        let unreadable = |cause| format!("cannot read {}: {cause}", found.display());
        let (path, bytes) =
            (found.canonicalize().map_err(unreadable)?, std::fs::read(&found).map_err(unreadable)?);
        let name =
            path.to_str().filter(|name| !name.contains(|c: char| c.is_control() || "'\"`$;".contains(c)));
        let name =
            name.ok_or_else(|| format!("ngspice cannot load a file from the path {}", path.display()))?;
        let quote = if name.contains(' ') { "'" } else { "" };
        self.output += &format!("* checksum {:016x}\npre_osdi {quote}{name}{quote}\n", fnv1a(&bytes));
        self.compiled.push(path);
        Ok(())
    }
}
