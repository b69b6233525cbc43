//! Tells lpf-port's build script where this crate's sources are, wherever Cargo put them.

fn main() {
    let sources = std::env::var("CARGO_MANIFEST_DIR").expect("Cargo sets CARGO_MANIFEST_DIR");
    println!("cargo::metadata=source_dir={sources}");
    println!("cargo::rerun-if-changed=build.rs");
}
