//! Loads a `.tgn` file, in any encoding that a netlist may have.

use std::path::Path;

use renesis_net::Mapped;

use crate::{ReadError, parse_tgn, source};

/// The path `-` is standard input.
pub fn read_tgn(path: &Path) -> Result<Mapped, ReadError> {
    parse_tgn(&read_text(path)?, &source::origin(path))
}

/// The text of a file, unpacked and decoded as that of a netlist is.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let bytes = source::load(path).map_err(|fault| fault.locate(&source::origin(path), ""))?;
    Ok(source::decode(&bytes))
}
