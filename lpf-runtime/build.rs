//! Tells lpf-port's build script where this crate's sources are, wherever Cargo put them.

fn main() {
    // Read at compile time, so that Cargo notices a target directory that came from elsewhere.
    let sources = env!("CARGO_MANIFEST_DIR");
    println!("cargo::metadata=source_dir={sources}");
    println!("cargo::rerun-if-changed=build.rs");
}
