fn main() {
    cxx_build::bridge("src/bridge.rs").compile("renesis-bridge");
    println!("cargo::rerun-if-changed=src/bridge.rs");
}
