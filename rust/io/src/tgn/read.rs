//! Loads a `.tgn` file, in any encoding that a netlist may have.

use std::path::Path;

use renesis_net::Mapped;

use crate::{ReadError, parse_tgn, source};

/// The path `-` is standard input.
pub fn read_tgn(path: &Path) -> Result<Mapped, ReadError> {
    let origin = source::origin(path);
    let bytes = source::load(path).map_err(|fault| fault.locate(&origin, ""))?;
    parse_tgn(&source::decode(&bytes), &origin)
}
