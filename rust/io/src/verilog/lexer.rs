//! Verilog tokens. Comments, attributes and compiler directives go no further than here.

use rustc_hash::FxHashMap;

use super::MAX_NESTING;
use crate::error::{Fault, Offset, Result};
use crate::source::offset;

/// Macros that use one another can grow exponentially.
const MAX_EXPANDED_BYTES: usize = 1 << 26;

/// Bounds the syntax tree, which takes many times the memory of its text.
const MAX_TOKENS: usize = 1 << 26;

/// Longer ones first.
const SYMBOLS: [&str; 19] = [
    "===", "!==", "<<<", ">>>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "~&", "~|", "~^", "^~", "**",
    "+:", "-:",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a plain identifier or a `$` function.
    Word,
    /// An identifier without its backslash. It is never a keyword.
    Escaped,
    Decimal,
    /// A number from its apostrophe on.
    Based,
    Symbol,
    String,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: Offset,
}

pub struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    /// What follows each macro that is being expanded.
    suspended: Vec<&'a str>,
    expanded_bytes: usize,
    tokens: usize,
    /// The value of the `init` attribute before the last token, by which Yosys gives an initial state.
    pub initial: Option<&'a str>,
    macros: FxHashMap<&'a str, &'a str>,
    conditions: Vec<Condition>,
}

/// An open `` `ifdef ``.
struct Condition {
    at: Offset,
    active: bool,
    /// No later branch may become active.
    settled: bool,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        let (suspended, macros, conditions) = Default::default();
        Lexer { text, rest: text, suspended, expanded_bytes: 0, tokens: 0, initial: None, macros, conditions }
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        self.initial = None;
        loop {
            let token = self.raw_token()?;
            self.tokens += 1;
            if self.tokens > MAX_TOKENS {
                return Err(Fault::at(
                    token.at,
                    format!("the file exceeds the limit of {MAX_TOKENS} tokens"),
                ));
            }
            match (token.kind, token.text, self.conditions.last()) {
                (Kind::Symbol, "`", _) => self.directive(token.at)?,
                (Kind::End, _, Some(open)) => return Err(Fault::at(open.at, "this condition has no `endif")),
                _ if self.is_active() => return Ok(token),
                _ => {}
            }
        }
    }

    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.active)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    /// The end of the run of wanted bytes that starts at `from`.
    fn run(&self, from: usize, wanted: impl Fn(u8) -> bool) -> usize {
        from + self.rest.bytes().skip(from).take_while(|&byte| wanted(byte)).count()
    }

    fn take_word(&mut self) -> &'a str {
        self.take(self.run(0, |byte| byte == b' ' || byte == b'\t'));
        self.take(self.run(0, is_word_byte))
    }

    fn take_line(&mut self) -> &'a str {
        self.take(self.rest.find('\n').unwrap_or(self.rest.len()))
    }

    /// The end of the string whose opening quote is at `from`. An unclosed one ends with its line.
    fn string_end(&self, from: usize) -> usize {
        let (bytes, mut end) = (self.rest.as_bytes(), from + 1);
        while end < bytes.len() && !matches!(bytes[end], b'"' | b'\n') {
            end += if bytes[end] == b'\\' { 2 } else { 1 };
        }
        bytes.len().min(end + 1)
    }

    fn attribute_end(&self) -> Option<usize> {
        let mut end = 2;
        loop {
            match self.rest.as_bytes()[end..] {
                [] => return None,
                [b'*', b')', ..] => return Some(end + 2),
                [b'"', ..] => end = self.string_end(end),
                _ => end += 1,
            }
        }
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            let at = offset(self.text, self.rest);
            let unclosed = |what| Fault::at(at, format!("this {what} is never closed"));
            match self.rest.as_bytes() {
                [b'/', b'/', ..] => self.take_line(),
                [b'/', b'*', ..] => {
                    self.take(self.rest[2..].find("*/").ok_or_else(|| unclosed("comment"))? + 4)
                }
                [b'(', b'*', ..] if !self.rest[2..].trim_start().starts_with(')') => {
                    let attribute = self.take(self.attribute_end().ok_or_else(|| unclosed("attribute"))?);
                    let value = attribute.strip_prefix("(* init = ").and_then(|rest| rest.strip_suffix("*)"));
                    self.initial = value.map(str::trim).or(self.initial);
                    attribute
                }
                [b'\\', b'\n', ..] => self.take(2),
                [] if !self.suspended.is_empty() => {
                    std::mem::replace(&mut self.rest, self.suspended.pop().unwrap_or_default())
                }
                _ => return Ok(()),
            };
        }
    }

    fn raw_token(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        let at = offset(self.text, self.rest);
        let (kind, length) = match self.rest.chars().next() {
            None => return Ok(Token { kind: Kind::End, text: "", at: self.text.trim_end().len() as Offset }),
            Some('a'..='z' | 'A'..='Z' | '_' | '$') => (Kind::Word, self.run(0, is_word_byte)),
            Some('0'..='9') => {
                (Kind::Decimal, self.run(0, |byte| byte.is_ascii_digit() || b"_.".contains(&byte)))
            }
            Some('\\') => {
                self.take(1);
                (Kind::Escaped, self.run(0, |byte| !byte.is_ascii_whitespace()))
            }
            Some('\'') => {
                let base = self.run(1, |byte| b"sS".contains(&byte));
                let has_base = self.rest[base..].starts_with(['b', 'o', 'd', 'h', 'B', 'O', 'D', 'H']);
                let digits =
                    if has_base { self.run(base + 1, |byte| byte == b' ' || byte == b'\t') } else { base };
                (Kind::Based, self.run(digits, |byte| is_word_byte(byte) || byte == b'?'))
            }
            Some('"') => (Kind::String, self.string_end(0)),
            Some('(' | ')' | ',' | ';' | '.' | '[' | ']') => (Kind::Symbol, 1),
            Some(other) => {
                let symbol = SYMBOLS.iter().find(|symbol| self.rest.starts_with(**symbol));
                (Kind::Symbol, symbol.map_or(other.len_utf8(), |symbol| symbol.len()))
            }
        };
        Ok(Token { kind, text: self.take(length), at })
    }

    fn directive(&mut self, at: Offset) -> Result<()> {
        let unopened = || Fault::at(at, "no `ifdef is open here");
        match self.take_word() {
            name @ ("ifdef" | "ifndef") => {
                let (enclosing, subject) = (self.is_active(), self.take_word());
                let active = enclosing && self.macros.contains_key(subject) == (name == "ifdef");
                self.conditions.push(Condition { at, active, settled: active || !enclosing });
            }
            name @ ("else" | "elsif") => {
                let subject = (name == "elsif").then(|| self.take_word());
                let holds = subject.is_none_or(|subject| self.macros.contains_key(subject));
                let condition = self.conditions.last_mut().ok_or_else(unopened)?;
                condition.active = holds && !condition.settled;
                condition.settled |= holds;
            }
            "endif" => _ = self.conditions.pop().ok_or_else(unopened)?,
            _ if !self.is_active() => {}
            "define" => self.define(at)?,
            "undef" => {
                let name = self.take_word();
                self.macros.remove(name);
            }
            "timescale" | "default_nettype" | "line" | "pragma" | "begin_keywords" => _ = self.take_line(),
            "celldefine" | "endcelldefine" | "resetall" | "end_keywords" => {}
            "include" => return Err(super::parser::needs_yosys(at, "`include")),
            name => self.expand(name, at)?,
        }
        Ok(())
    }

    fn define(&mut self, at: Offset) -> Result<()> {
        let name = self.take_word();
        if self.rest.starts_with('(') {
            return Err(super::parser::needs_yosys(at, "a macro with arguments"));
        }
        let last_line = self.rest.match_indices('\n').find(|&(end, _)| !self.rest[..end].ends_with('\\'));
        let body = self.take(last_line.map_or(self.rest.len(), |(end, _)| end));
        self.macros.insert(name, body);
        Ok(())
    }

    fn expand(&mut self, name: &str, at: Offset) -> Result<()> {
        let body =
            *self.macros.get(name).ok_or_else(|| Fault::at(at, format!("macro `{name}` is not defined")))?;
        self.expanded_bytes += body.len();
        if self.suspended.len() == MAX_NESTING || self.expanded_bytes > MAX_EXPANDED_BYTES {
            return Err(Fault::at(
                at,
                format!("macro `{name}` uses itself, or expands beyond the limit of 64 MiB"),
            ));
        }
        self.suspended.push(std::mem::replace(&mut self.rest, body));
        Ok(())
    }
}
