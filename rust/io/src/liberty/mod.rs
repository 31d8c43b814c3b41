//! Liberty libraries, as far as they say what a standard cell does.
//!
//! `syntax` reads the groups, `pins` a cell's pins, and `cell` its behaviour, through `formula` and
//! `statetable`. `module` makes that a module for the netlist readers.

mod cell;
mod formula;
mod module;
mod pins;
mod statetable;
mod syntax;

use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use renesis_net::{Lit, Logic};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Fault, ReadError};
use crate::source;

/// Enough to get past a licence at the head of a library.
const HEAD_BYTES: u64 = 1 << 20;

/// Netlists connect these even where the library lists no supply, or not the cell at all.
const USUAL_SUPPLIES: [&str; 14] =
    ["VDD", "VSS", "VCC", "GND", "VPWR", "VGND", "VPB", "VNB", "VNW", "VPW", "VBP", "VBN", "VPP", "VBB"];

fn is_usual_supply(pin: &str) -> bool {
    USUAL_SUPPLIES.iter().any(|supply| supply.eq_ignore_ascii_case(pin))
}

/// The standard cells that a netlist may use, from Liberty libraries. The default has none.
#[derive(Default)]
pub struct StandardCells {
    /// A cell that cannot be understood is harmless until it is used.
    cells: FxHashMap<String, Result<StandardCell, (usize, Fault)>>,
    supplies: FxHashSet<String>,
    paths: Vec<PathBuf>,
    /// The text of each file that has such a cell, to show the place.
    texts: FxHashMap<usize, String>,
}

impl StandardCells {
    /// Reads libraries, gzipped or not. Of several cells with one name, the first counts.
    pub fn read(paths: &[impl AsRef<Path>]) -> Result<StandardCells, ReadError> {
        let mut cells = StandardCells::default();
        for path in paths.iter().map(AsRef::as_ref) {
            let bytes = source::load(path).map_err(|fault| fault.locate(&source::origin(path), ""))?;
            cells.add(&bytes, path)?;
        }
        Ok(cells)
    }

    /// Adds a library that is in memory.
    #[doc(hidden)]
    pub fn add(&mut self, bytes: &[u8], path: &Path) -> Result<(), ReadError> {
        let (text, file) = (source::decode(bytes), self.paths.len());
        let locate = |fault: Fault| fault.locate(&source::origin(path), &text);
        if !syntax::opens_library(&text) {
            return Err(locate(Fault::anywhere(
                "this is no Liberty library: it does not begin with `library (`",
            )));
        }
        let mut is_sound = true;
        for library in syntax::parse(&text).map_err(locate)? {
            for group in library.all("cell") {
                let Some(name) = group.names().next() else { continue };
                self.supplies.extend(group.all("pg_pin").flat_map(|pin| pin.names()).map(str::to_owned));
                let build = || cell::build(&text, &library, group).map_err(|fault| (file, fault));
                is_sound &= self.cells.entry(name.to_owned()).or_insert_with(build).is_ok();
            }
        }
        self.paths.push(path.to_owned());
        self.texts.extend((!is_sound).then_some((file, text)));
        Ok(())
    }

    /// The files that were read.
    pub fn files(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Whether any of the libraries has a cell of this name.
    pub fn has(&self, name: &str) -> bool {
        self.cells.contains_key(name)
    }

    #[doc(hidden)]
    pub fn get(&self, name: &str) -> Option<Result<&StandardCell, ReadError>> {
        let locate = |(file, fault): &(usize, Fault)| {
            fault.clone().locate(&source::origin(&self.paths[*file]), &self.texts[file])
        };
        self.cells.get(name).map(|cell| cell.as_ref().map_err(locate))
    }

    /// Whether a pin that no library declares for its cell is a supply. Without a library none is.
    #[doc(hidden)]
    pub fn is_supply(&self, pin: &str) -> bool {
        !self.paths.is_empty() && (is_usual_supply(pin) || self.supplies.contains(pin))
    }
}

/// The beginning of the file at `path`, if it is a Liberty library.
pub fn library_head(path: &Path) -> Option<String> {
    let head = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        // What came before an error is enough.
        let _ = reader.take(HEAD_BYTES).read_to_end(&mut bytes);
        bytes
    };
    let mut bytes = head(&mut std::fs::File::open(path).ok()?);
    if source::is_compressed(&bytes) {
        bytes = head(&mut MultiGzDecoder::new(&bytes[..]));
    }
    Some(source::decode(&bytes)).filter(|text| syntax::opens_library(text))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PinRole {
    Input,
    Output,
    Inout,
    Supply,
    Internal,
}

pub struct CellPin {
    pub name: String,
    pub role: PinRole,
    /// Of an output, in the cell's logic, if the library gives it.
    function: Option<Lit>,
    /// It can be left undriven.
    pub floats: bool,
    /// The pins that it follows with no storage between them.
    pub follows: Vec<usize>,
    /// It acts at once: a clock, a latch enable, or an asynchronous set or reset.
    pub is_timing: bool,
}

/// What an instance connects: a pin, or a bus with its right-hand bit first.
pub struct CellPort {
    pub name: String,
    pub pins: Vec<usize>,
}

struct State {
    name: String,
    present: Lit,
    /// With the asynchronous controls folded in.
    next: Lit,
    clock: Lit,
    level: bool,
    /// When an asynchronous control is active.
    forced: Lit,
}

pub struct StandardCell {
    pub pins: Vec<CellPin>,
    pub ports: Vec<CellPort>,
    /// Its inputs are the pins, and then the states.
    logic: Logic,
    states: Vec<State>,
    stores: bool,
}

impl StandardCell {
    /// Whether each output is a function of the inputs alone. That also holds for a filler or a diode.
    pub fn is_combinational(&self) -> bool {
        let is_read = |pin| self.pins.iter().any(|output| output.follows.contains(&pin));
        let is_plain = |(index, pin): (usize, &CellPin)| match pin.role {
            PinRole::Output => pin.function.is_some() && !pin.floats,
            // A clock that no function reads times something that the library does not tell.
            PinRole::Input => !pin.is_timing || is_read(index),
            PinRole::Inout => false,
            PinRole::Supply | PinRole::Internal => true,
        };
        !self.stores && self.pins.iter().enumerate().all(is_plain)
    }

    /// Adds the function of `output`, a pin of a combinational cell, given the pins that it follows.
    pub fn build(&self, logic: &mut Logic, output: usize, followed: &[Lit]) -> Lit {
        let pin = &self.pins[output];
        let mut images = vec![Lit::FALSE; self.logic.gates().start];
        pin.follows.iter().zip(followed).for_each(|(&input, &value)| images[input + 1] = value);
        for &gate in &self.logic.nodes()[self.logic.gates()] {
            images.push(logic.copy_gate(gate, &images));
        }
        pin.function.unwrap_or_default().translate(&images)
    }
}
