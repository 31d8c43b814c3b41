//! Plain text that the pages share with the summaries on the terminal.

pub mod generator;
pub mod heat;
mod numbers;
pub mod state;
pub mod sweep;

pub use self::numbers::{SCALES, format_hertz, format_seconds, si, three_digits};
