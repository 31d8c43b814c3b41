//! Plain text that the pages share with the summaries on the terminal.

mod numbers;
pub mod sweep;

pub use self::numbers::{SCALES, format_seconds, si, three_digits};
