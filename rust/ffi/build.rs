const BRIDGES: [&str; 2] = ["src/records.rs", "src/bridge.rs"];

fn main() {
    cxx_build::bridges(BRIDGES).compile("renesis-bridge");
    BRIDGES.iter().for_each(|file| println!("cargo::rerun-if-changed={file}"));
}
