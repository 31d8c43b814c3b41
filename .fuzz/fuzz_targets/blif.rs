#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| renesis_fuzz::netlist(renesis_io::Format::Blif, bytes));
