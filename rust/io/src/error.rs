//! What went wrong in a file, and where.

use std::fmt::Write;

/// A byte offset into the decoded text of a file.
pub(crate) type Offset = u32;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// Characters shown on either side of the place, since a netlist may have very long lines.
const CONTEXT: usize = 60;
const LONGEST_CAUSE: usize = 600;

/// Why a file was refused. It displays as `file:line:column: cause`, followed by that line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct ReadError(String);

/// A [`ReadError`] that does not yet know its file.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    at: Option<Offset>,
    cause: String,
    related: Option<(&'static str, Offset)>,
}

impl Fault {
    pub fn at(at: Offset, cause: impl Into<String>) -> Fault {
        Fault { at: Some(at), ..Fault::anywhere(cause) }
    }

    pub fn anywhere(cause: impl Into<String>) -> Fault {
        Fault { at: None, cause: cause.into(), related: None }
    }

    /// Adds "(`what` is on line N)".
    pub fn see(self, what: &'static str, at: Offset) -> Fault {
        Fault { related: Some((what, at)), ..self }
    }

    pub fn locate(self, origin: &str, text: &str) -> ReadError {
        let mut cause = printable(self.cause.chars().take(LONGEST_CAUSE));
        if self.cause.chars().count() > LONGEST_CAUSE {
            cause.push_str("...");
        }
        if let Some((what, at)) = self.related {
            let _ = write!(cause, " ({what} is on line {})", split_line(text, at).0);
        }
        let Some(at) = self.at else { return ReadError(format!("{origin}: {cause}")) };
        let (line, before, after) = split_line(text, at);
        let column = before.chars().count();
        let hidden = column.saturating_sub(CONTEXT);
        let before = if hidden > 0 { "..." } else { "" }.to_owned() + &printable(before.chars().skip(hidden));
        let rest = if after.chars().count() > CONTEXT { "..." } else { "" };
        let after = printable(after.chars().take(CONTEXT));
        let (margin, indent) = (" ".repeat(line.to_string().len()), " ".repeat(before.chars().count()));
        let place = format!("{origin}:{line}:{}", column + 1);
        ReadError(format!("{place}: {cause}\n  {line} | {before}{after}{rest}\n  {margin} | {indent}^"))
    }
}

/// The number of the line that holds `at`, and its text before and after that place.
fn split_line(text: &str, at: Offset) -> (usize, &str, &str) {
    let boundary = (0..=text.len().min(at as usize)).rfind(|&at| text.is_char_boundary(at));
    let (before, after) = text.split_at(boundary.unwrap_or(0));
    let line = before.matches('\n').count() + 1;
    (line, before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""))
}

/// Keeps a file's control characters away from the terminal.
fn printable(letters: impl Iterator<Item = char>) -> String {
    let shown = |letter: char| match letter {
        '\t' => ' ',
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    letters.map(shown).collect()
}
