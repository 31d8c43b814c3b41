//! Words that ngspice reads back as they were meant.

use std::fmt::{self, Display, Formatter, Write};

/// A user's name as one inert word: every byte outside letters, digits and `_.[]` is percent-encoded,
/// and the empty name is a lone `%`.
pub struct Label<'a>(pub &'a str);

impl Display for Label<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return out.write_char('%');
        }
        self.0.bytes().try_for_each(|byte| {
            if byte.is_ascii_alphanumeric() || b"_.[]".contains(&byte) {
                out.write_char(byte.into())
            } else {
                write!(out, "%{byte:02X}")
            }
        })
    }
}

/// A quantity to twelve digits, which hides the noise of binary arithmetic.
#[derive(Clone, Copy)]
pub struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let rounded: f64 = format!("{:.11e}", self.0).parse().map_err(|_| fmt::Error)?;
        if rounded == 0.0 || (0.01..1e6).contains(&rounded) {
            write!(out, "{rounded}")
        } else {
            write!(out, "{rounded:e}")
        }
    }
}
