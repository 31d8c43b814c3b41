//! The functions that C++ calls. Whatever can fail runs under [`guard`].

use cxx::{CxxString, CxxVector};
use renesis_cli::{Failure, guard};
use renesis_net::StateMode;

use crate::records::{Before, Finish, LibraryCell, Rewrite, Source};
use crate::session::Session;

#[cxx::bridge(namespace = "renesis")]
mod ffi {
    extern "C++" {
        include!("renesis-ffi/src/records.rs.h");

        type Before = crate::records::Before;
        type Finish = crate::records::Finish;
        type LibraryCell = crate::records::LibraryCell;
        type Rewrite = crate::records::Rewrite;
        type Source = crate::records::Source;
    }

    extern "Rust" {
        type Session;

        /// The text of `help renesis`.
        fn help_text() -> Result<String>;
        /// How many values follow `word`, or -1 if it is no option.
        fn option_arity(word: &CxxString) -> Result<i32>;
        /// The input pins of a cell type, a letter each; empty if it is no gate.
        fn gate_pins(kind: &CxxString) -> &'static str;

        /// Takes all modules of the design, parents first, and returns warnings.
        fn mark_hazards(modules: &mut [Source]) -> Result<Vec<String>>;

        /// `modules` are the names in use, and `sources` the files that no output may replace.
        fn start(
            options: &CxxVector<CxxString>,
            modules: &CxxVector<CxxString>,
            sources: &CxxVector<CxxString>,
            before: &Before,
        ) -> Result<Box<Session>>;
        fn has_library(session: &Session) -> bool;
        fn has_cell(session: &Session, name: &CxxString) -> bool;
        fn library_cell(session: &Session, name: &CxxString) -> Result<LibraryCell>;
        /// Whether a pin that no library declares for its cell is a supply.
        fn is_supply(session: &Session, pin: &CxxString) -> bool;
        /// Whether the Verilog of the mapped logic has this cell, which an earlier call also left.
        fn defines_cell(session: &Session, name: &CxxString) -> bool;
        fn clocking(session: &Session) -> &'static str;
        /// Settles what becomes of registers, and says whether they are built.
        fn builds_state(session: &mut Session, has_registers: bool) -> Result<bool>;
        fn takes_resets_as_synchronous(session: &Session) -> bool;
        fn writes_verilog(session: &Session) -> bool;
        fn map_module(session: &mut Session, source: &Source) -> Result<Rewrite>;
        fn take_warnings(session: &mut Session) -> Vec<String>;
        /// Writes all files or none. `surroundings` ends the Verilog file.
        fn write_files(session: &Session, surroundings: &CxxString) -> Result<Finish>;
    }
}

fn help_text() -> Result<String, Failure> {
    guard(|| Ok(crate::help::text()))
}

fn option_arity(word: &CxxString) -> Result<i32, Failure> {
    guard(|| Ok(crate::arguments::takes_value(word.as_bytes()).map_or(-1, i32::from)))
}

fn gate_pins(kind: &CxxString) -> &'static str {
    kind.to_str().ok().and_then(crate::gate::pins).unwrap_or_default()
}

fn mark_hazards(modules: &mut [Source]) -> Result<Vec<String>, Failure> {
    guard(|| Ok(crate::hazards::mark(modules)))
}

fn start(
    options: &CxxVector<CxxString>,
    modules: &CxxVector<CxxString>,
    sources: &CxxVector<CxxString>,
    before: &Before,
) -> Result<Box<Session>, Failure> {
    let [options, modules, sources] =
        [options, modules, sources].map(|words| words.iter().map(CxxString::as_bytes).collect::<Vec<_>>());
    guard(|| Session::new(&options, &modules, &sources, before).map(Box::new))
}

fn has_library(session: &Session) -> bool {
    !session.library.files().is_empty()
}

fn has_cell(session: &Session, name: &CxxString) -> bool {
    session.library.has(&name.to_string_lossy())
}

fn library_cell(session: &Session, name: &CxxString) -> Result<LibraryCell, Failure> {
    guard(|| {
        Ok(crate::library::describe(session.library.get(&name.to_string_lossy()).ok_or("no such cell")??))
    })
}

fn is_supply(session: &Session, pin: &CxxString) -> bool {
    session.library.is_supply(&pin.to_string_lossy())
}

fn defines_cell(session: &Session, name: &CxxString) -> bool {
    session.defines_cell(&name.to_string_lossy())
}

fn clocking(session: &Session) -> &'static str {
    session.flow.clocking().name()
}

fn builds_state(session: &mut Session, has_registers: bool) -> Result<bool, Failure> {
    guard(|| {
        session.mode = session.flow.state_mode(has_registers)?;
        Ok(session.mode != StateMode::Cut)
    })
}

fn takes_resets_as_synchronous(session: &Session) -> bool {
    session.flow.takes_resets_as_synchronous()
}

fn writes_verilog(session: &Session) -> bool {
    session.flow.writes_verilog()
}

fn map_module(session: &mut Session, source: &Source) -> Result<Rewrite, Failure> {
    guard(|| session.map(source))
}

fn take_warnings(session: &mut Session) -> Vec<String> {
    session.take_warnings()
}

fn write_files(session: &Session, surroundings: &CxxString) -> Result<Finish, Failure> {
    guard(|| session.write(&surroundings.to_string_lossy()))
}
