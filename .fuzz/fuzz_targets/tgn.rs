#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| renesis_fuzz::mapped_network(text));
