//! From a path to clean text: the one place that loads, decompresses and decodes bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

/// Decoding at most doubles the length, so every place in the text fits 32 bits.
const MAX_BYTES: u64 = 1 << 30;
/// A compressed file may grow to this size, or by this factor, which netlists stay far below.
const FREE_INFLATION: u64 = 1 << 25;
const MAX_INFLATION: u64 = 200;

/// The content of a file, gzipped or not. The path `-` is standard input. An error is a whole cause.
pub fn load(path: &Path) -> Result<Vec<u8>, String> {
    let read = if path == Path::new("-") { read_all(io::stdin()) } else { read_file(path) };
    let bytes = read.map_err(|cause| format!("cannot read the file: {cause}"))?;
    unpack(bytes)
}

/// As [`load`], for content that is in memory.
pub fn load_bytes(bytes: &[u8]) -> Result<Vec<u8>, String> {
    check_size(bytes.len() as u64).map_err(|cause| format!("cannot read the file: {cause}"))?;
    unpack(bytes.to_vec())
}

fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if !is_compressed(&bytes) {
        return Ok(bytes);
    }
    let most = FREE_INFLATION.max(MAX_INFLATION * bytes.len() as u64);
    let refusal = |cause| format!("cannot decompress the file: {cause}");
    let plain = read_all(MultiGzDecoder::new(&bytes[..]).take(most + 1)).map_err(refusal)?;
    if plain.len() as u64 > most {
        let cause = format!("it grows beyond the limit of {MAX_INFLATION} times its size; unpack it first");
        return Err(refusal(io::Error::other(cause)));
    }
    Ok(plain)
}

pub fn is_compressed(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b])
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    check_size(file.metadata()?.len())?;
    read_all(file)
}

/// A pipe does not tell its size beforehand.
fn read_all(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    check_size(reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(bytes)
}

fn check_size(bytes: u64) -> io::Result<()> {
    if bytes > MAX_BYTES { Err(io::Error::other("it is larger than the limit of 1 GiB")) } else { Ok(()) }
}

/// The text of a file, with no byte-order mark and with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> String {
    let mut text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => utf8_or_latin1(rest),
    };
    // DOS ends a text file with a control character.
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf8_or_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
