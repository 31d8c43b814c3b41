//! What must hold for any input: it is read into a sound design, or refused by name.

use std::collections::HashSet;

use renesis_io::{
    Format, Hints, ReadOptions, Recording, RecordingFormat, StandardCells, parse_design, parse_tgn, write_tgn,
};
use renesis_net::Interface;
use renesis_tech::Family;

pub fn netlist(format: Format, bytes: &[u8]) {
    let options = ReadOptions { top: None, format: Some(format) };
    match parse_design(bytes, "input".as_ref(), &options, &StandardCells::default()) {
        Ok(design) => {
            let distinct = |names: &[String]| names.iter().collect::<HashSet<_>>().len();
            assert_eq!(distinct(&design.interface.inputs), design.logic.input_count());
            assert_eq!(distinct(&design.interface.outputs), design.logic.outputs().len());
        }
        Err(error) => assert!(error.to_string().starts_with("input:")),
    }
}

/// A library is read or refused by name, and so is a netlist that uses its cell `C`.
pub fn liberty(bytes: &[u8]) {
    let mut library = StandardCells::default();
    let netlist = b"module m(input a, b, output y); C u(.A(a), .B(b), .Y(y)); endmodule";
    let read = library
        .add(bytes, "input".as_ref())
        .and_then(|()| parse_design(netlist, "input.v".as_ref(), &ReadOptions::default(), &library));
    assert!(read.err().is_none_or(|error| error.to_string().starts_with("input")));
}

/// A network that is read is also written and read again, to the same function.
pub fn mapped_network(text: &str) {
    let Ok(mapped) = parse_tgn(text, "input") else { return };
    let family = Family::load("ecrl").expect("a built-in family");
    let again = parse_tgn(&write_tgn(&mapped, &family), "input").expect("what is written reads back");
    let patterns = (1..=mapped.interface.inputs.len() as u64).map(|n| n.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let inputs: Vec<u64> = patterns.collect();
    assert_eq!(again.evaluate(&inputs), mapped.evaluate(&inputs));
}

/// A recording gives each input of the example adder an admissible drive or none, however its cycles are found.
pub fn workload(format: RecordingFormat, bytes: &[u8]) {
    let inputs = ["a[0]", "a[1]", "b[0]", "cin"].map(String::from).into();
    let design = Interface { inputs, ..Interface::default() };
    let recording = match Recording::parse(bytes, "input".to_owned(), format) {
        Ok(recording) => recording,
        Err(error) => return assert!(error.to_string().starts_with("input:")),
    };
    for period_s in [None, Some(1e-8)] {
        let hints = Hints { period_s, ..Hints::default() };
        match recording.measure(&design, &hints) {
            Ok(None) => {}
            Ok(Some(measured)) => {
                assert_eq!(measured.drives.len(), design.inputs.len());
                for drive in measured.drives.iter().flatten() {
                    assert!(drive.alpha() <= 2.0 * drive.p1().min(1.0 - drive.p1()) + 1e-9);
                }
            }
            Err(error) => assert!(error.to_string().starts_with("input:")),
        }
    }
}
