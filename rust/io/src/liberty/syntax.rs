//! The groups and attributes of a Liberty file, without the tables that make up most of it.
//!
//! Vendors' files stray from the standard, so a `;` is optional and a value need not be quoted.

use crate::error::{Fault, Offset, Result};
use crate::source::offset;

#[derive(Default)]
pub struct Group<'a> {
    pub kind: &'a str,
    /// The text between its brackets.
    pub arguments: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
    pub groups: Vec<Group<'a>>,
}

impl<'a> Group<'a> {
    /// The value without its quotes, or the arguments of a complex attribute.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().rfind(|(key, _)| *key == name).map(|&(_, value)| value)
    }

    pub fn all(&self, kind: &'static str) -> impl Iterator<Item = &Group<'a>> {
        self.groups.iter().filter(move |group| group.kind == kind)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        words(self.arguments)
    }
}

/// The entries of a list, quoted or not, between commas or blanks.
pub fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split(|letter: char| letter.is_whitespace() || ",\"\\".contains(letter))
        .filter(|word| !word.is_empty())
}

/// Whether a group of this `kind` tells anything of logic. That also bounds the depth of the tree.
fn matters(parent: &str, kind: &str) -> bool {
    match parent {
        "" => kind == "library",
        "library" => matches!(kind, "cell" | "type"),
        "cell" => matches!(
            kind,
            "pin"
                | "bus"
                | "bundle"
                | "pg_pin"
                | "type"
                | "ff"
                | "latch"
                | "ff_bank"
                | "latch_bank"
                | "statetable"
        ),
        "bus" | "bundle" => matches!(kind, "pin" | "timing"),
        "pin" => kind == "timing",
        _ => false,
    }
}

/// Whether `text` begins as a library does.
pub fn opens_library(text: &str) -> bool {
    let mut scanner = Scanner { text, rest: text };
    scanner.skip_blanks().is_ok()
        && scanner.name() == "library"
        && scanner.skip_blanks().is_ok()
        && scanner.rest.starts_with('(')
}

/// The libraries in `text`.
pub fn parse(text: &str) -> Result<Vec<Group<'_>>> {
    let mut scanner = Scanner { text, rest: text };
    let (mut open, mut outer) = (Group::default(), Vec::new());
    // The groups that are open inside one that does not matter, itself included.
    let mut skipped = 0usize;
    loop {
        scanner.skip_blanks()?;
        let at = scanner.at();
        if scanner.rest.is_empty() {
            if outer.is_empty() && skipped == 0 {
                return Ok(open.groups);
            }
            let cause = format!("the file ends inside this `{}` group: a `}}` is missing", open.kind);
            return Err(Fault::at(if outer.is_empty() { at } else { offset(text, open.kind) }, cause));
        } else if scanner.accept(';') {
            continue;
        } else if scanner.accept('}') {
            if skipped > 0 {
                skipped -= 1;
            } else {
                let parent = outer.pop().ok_or_else(|| Fault::at(at, "this `}` closes no group"))?;
                let closed = std::mem::replace(&mut open, parent);
                open.groups.push(closed);
            }
            continue;
        }
        let (name, value, opens_group) = scanner.statement()?;
        if !opens_group {
            open.attributes.extend((skipped == 0).then_some((name, value)));
        } else if skipped == 0 && matters(open.kind, name) {
            let group = Group { kind: name, arguments: value, ..Group::default() };
            outer.push(std::mem::replace(&mut open, group));
        } else {
            skipped += 1;
        }
    }
}

fn is_name_letter(letter: char) -> bool {
    !letter.is_whitespace() && !"(){}:;\"\\/,".contains(letter)
}

/// The length of the backslash and line end that `text` starts with, if it does.
fn continuation(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('\\')?.trim_start_matches([' ', '\t']).strip_prefix('\n')?;
    Some(text.len() - rest.len())
}

struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    fn at(&self) -> Offset {
        offset(self.text, self.rest)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn accept(&mut self, letter: char) -> bool {
        self.rest.strip_prefix(letter).map(|rest| self.rest = rest).is_some()
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            let length = if self.rest.starts_with("//") {
                self.rest.find('\n').unwrap_or(self.rest.len())
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                comment.find("*/").ok_or_else(|| Fault::at(self.at(), "this comment is never closed"))? + 4
            } else if let Some(length) = continuation(self.rest) {
                length
            } else {
                return Ok(());
            };
            self.take(length);
        }
    }

    fn name(&mut self) -> &'a str {
        self.take(self.rest.find(|letter| !is_name_letter(letter)).unwrap_or(self.rest.len()))
    }

    /// A name, its value or arguments, and whether it opens a group.
    fn statement(&mut self) -> Result<(&'a str, &'a str, bool)> {
        let (at, name) = (self.at(), self.name());
        self.skip_blanks()?;
        if !name.is_empty() && self.accept(':') {
            self.skip_blanks()?;
            let value = if self.rest.starts_with('"') { self.string()? } else { self.bare_value() };
            Ok((name, value, false))
        } else if !name.is_empty() && self.rest.starts_with('(') {
            let arguments = self.arguments()?;
            self.skip_blanks()?;
            Ok((name, arguments, self.accept('{')))
        } else {
            Err(Fault::at(at, "syntax error: `NAME : VALUE` or `NAME (...)` expected"))
        }
    }

    /// What stands between the quotes.
    fn string(&mut self) -> Result<&'a str> {
        let (bytes, mut end) = (self.rest.as_bytes(), 1);
        while let Some(&byte) = bytes.get(end) {
            if byte == b'"' {
                return Ok(&self.take(end + 1)[1..end]);
            }
            end += if byte == b'\\' { 2 } else { 1 };
        }
        Err(Fault::at(self.at(), "this string is never closed"))
    }

    /// Up to the end of the line, the group or the statement, or up to the next attribute.
    fn bare_value(&mut self) -> &'a str {
        let (mut end, mut last_word) = (0, 0);
        let mut in_index = false;
        loop {
            let rest = &self.rest[end..];
            end += match rest.chars().next() {
                None | Some(';' | '\n' | '}') => break,
                Some('/') if rest.starts_with("/*") || rest.starts_with("//") => break,
                Some(':') if last_word > 0 && !in_index => return self.take(last_word).trim_end(),
                Some(letter) => {
                    in_index = letter == '[' || in_index && letter != ']';
                    if is_name_letter(letter) && self.rest[..end].ends_with([' ', '\t']) {
                        last_word = end;
                    }
                    continuation(rest).unwrap_or(letter.len_utf8())
                }
            };
        }
        self.take(end).trim_end()
    }

    fn arguments(&mut self) -> Result<&'a str> {
        let (at, start) = (self.at(), self.rest);
        let mut depth = 0usize;
        loop {
            self.skip_blanks()?;
            match self.rest.chars().next() {
                None | Some('{' | '}' | ';') => return Err(Fault::at(at, "this bracket is never closed")),
                Some('"') => _ = self.string()?,
                Some(letter) => {
                    self.take(letter.len_utf8());
                    depth = depth + usize::from(letter == '(') - usize::from(letter == ')');
                    if depth == 0 {
                        return Ok(&start[1..start.len() - self.rest.len() - 1]);
                    }
                }
            }
        }
    }
}
