fn main() {
    // `make` gives the file this name.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,librenesis.so");
    // Worker threads end a moment after their run, so `dlclose` must not take their code away.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    println!("cargo::rerun-if-changed=build.rs");
}
