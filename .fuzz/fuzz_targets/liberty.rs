#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| renesis_fuzz::liberty(bytes));
