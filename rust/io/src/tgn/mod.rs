//! The `.tgn` text form of a mapped network.

mod conditions;
mod parse;
mod read;
mod write;

pub use conditions::Conditions;
pub use parse::parse_tgn;
pub use read::{read_text, read_tgn};
pub use write::{write_tgn, write_tgn_for};

/// Stands for the empty name, which would otherwise leave no word.
const EMPTY_NAME: &str = "%";

fn encode(name: &str) -> String {
    let mut word = String::from(if name.is_empty() { EMPTY_NAME } else { "" });
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || b"_.$[]".contains(&byte) {
            word.push(byte.into());
        } else {
            word.push_str(&format!("%{byte:02X}"));
        }
    }
    word
}

fn decode(word: &str) -> Option<String> {
    if word == EMPTY_NAME {
        return Some(String::new());
    }
    let mut pieces = word.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let (code, rest) = piece.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(code, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}
