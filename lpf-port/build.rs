//! Builds lpf-runtime as an optimised static library for the binary to embed, so that an
//! installed lpf-port needs neither its sources nor Rust.
//!
//! Stable Cargo cannot depend on a static library, hence the nested build.

use std::collections::HashSet;
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SHIM_MANIFEST: &str = r#"
[package]
name = "lpf-embedded"
version = "0.0.0"
edition = "2024"

[workspace]

[lib]
path = "lib.rs"
crate-type = ["staticlib"]

[profile.embedded]
inherits = "release"
opt-level = 3
lto = "fat"
codegen-units = 1
debug = false
panic = "unwind"

[dependencies.lpf-runtime]
"#;

#[derive(Default)]
struct Library {
    archive: Vec<u8>,
    /// Linker flags for the system libraries that the archive needs.
    system_libraries: String,
}

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // Clippy never links the binary, so it need not wait for the library.
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    let library = match env::var_os("CLIPPY_ARGS") {
        Some(_) => Library::default(),
        None => build(&shim_directory(&out))?,
    };
    let mut digest = DefaultHasher::new();
    library.archive.hash(&mut digest);
    println!("cargo::rustc-env=LPF_ARCHIVE_DIGEST={:x}", digest.finish());
    println!(
        "cargo::rustc-env=LPF_SYSTEM_LIBRARIES={}",
        library.system_libraries
    );
    let archive = out.join("runtime.a");
    fs::write(&archive, library.archive)?;
    // The standard library's debug information only costs space, so a missing or foreign `strip`
    // is no error.
    let _ = Command::new("strip").arg("-S").arg(archive).output();
    Ok(())
}

/// `OUT_DIR` changes with the features of unrelated crates; its siblings can share one build.
fn shim_directory(out: &Path) -> PathBuf {
    let shared = out.ancestors().nth(2).filter(|dir| dir.ends_with("build"));
    shared.unwrap_or(out).join("lpf-embedded")
}

fn build(shim: &Path) -> Result<Library> {
    let runtime = env::var("DEP_LPF_SOURCE_DIR")?;
    println!("cargo::rerun-if-changed={runtime}/src");
    println!("cargo::rerun-if-changed={runtime}/Cargo.toml");
    fs::create_dir_all(shim)?;
    let quoted = runtime.replace('\\', "\\\\").replace('"', "\\\"");
    write_if_changed(
        &shim.join("Cargo.toml"),
        &format!("{SHIM_MANIFEST}path = \"{quoted}\"\n"),
    )?;
    write_if_changed(&shim.join("lib.rs"), "extern crate lpf_runtime;\n")?;
    pin_dependencies(shim)?;

    let target = env::var("TARGET")?;
    let needed = shim.join(format!("{target}.libs"));
    stdout_of(
        cargo(shim, "rustc")?
            .args(["--profile", "embedded", "--target-dir"])
            .arg(shim.join("target"))
            .args([
                "--",
                &format!("--print=native-static-libs={}", needed.display()),
            ]),
    )?;
    let built = shim.join(format!("target/{target}/embedded/liblpf_embedded.a"));
    // The compiler driver adds these itself, in the variant that suits a static or a shared link.
    let implied = ["-lc", "-lgcc", "-lgcc_s", "-lunwind"];
    let needed = fs::read_to_string(needed)?;
    let needed: Vec<_> = needed
        .split_whitespace()
        .filter(|flag| !implied.contains(flag))
        .collect();
    Ok(Library {
        archive: without_builtins(&built, &target)?,
        system_libraries: needed.join(" "),
    })
}

/// Uses the versions of the enclosing lock file, unless the outer build ignored it, as
/// `cargo install` does, and so never downloaded them.
fn pin_dependencies(shim: &Path) -> Result<()> {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut locks = package.ancestors().map(|dir| dir.join("Cargo.lock"));
    if let Some(lock) = locks.find(|lock| lock.is_file()) {
        println!("cargo::rerun-if-changed={}", lock.display());
        fs::write(shim.join("Cargo.lock"), fs::read(lock)?)?;
        if stdout_of(&mut cargo(shim, "tree")?).is_err() {
            fs::remove_file(shim.join("Cargo.lock"))?;
        }
    }
    Ok(())
}

/// A Cargo command on the shim, free of the outer build's wrappers, flags and features.
fn cargo(shim: &Path, subcommand: &str) -> Result<Command> {
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args([subcommand, "--offline", "--target", &env::var("TARGET")?]);
    cargo.arg("--manifest-path").arg(shim.join("Cargo.toml"));
    cargo
        .env("RUSTC_WORKSPACE_WRAPPER", "")
        .env("CARGO_ENCODED_RUSTFLAGS", "");
    // Sharing the outer build's directory would wait for its lock for ever.
    cargo.env("CARGO_BUILD_BUILD_DIR", shim.join("target"));
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("CARGO_FEATURE_") || text.starts_with("CARGO_CFG_") {
            cargo.env_remove(&name);
        }
    }
    Ok(cargo)
}

/// Drops Rust's compiler builtins. They are most of the archive, and their `cbrt`, `fmod` and
/// `__powisf2` would replace the system's in the user's own Fortran.
fn without_builtins(library: &Path, target: &str) -> Result<Vec<u8>> {
    let mut rustc = Command::new(env::var("RUSTC")?);
    let sysroot = stdout_of(rustc.args(["--print=target-libdir", "--target", target]))?;
    let mut builtins = HashSet::new();
    for entry in fs::read_dir(sysroot.trim_end())? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with("libcompiler_builtins-") && name.ends_with(".rlib") {
            builtins.extend(
                members(&entry.path())?
                    .into_iter()
                    .map(|member| member.name),
            );
        }
    }
    let mut kept = members(library)?;
    kept.retain(|member| !builtins.contains(&member.name));
    let mut archive = ar::Builder::new(Vec::new());
    for (index, member) in kept.iter().enumerate() {
        let name = format!("rust{index}.o").into_bytes();
        let mut header = ar::Header::new(name, member.bytes.len() as u64);
        header.set_mode(0o644);
        archive.append(&header, member.bytes.as_slice())?;
    }
    Ok(archive.into_inner()?)
}

struct Member {
    name: Vec<u8>,
    bytes: Vec<u8>,
}

fn members(archive: &Path) -> Result<Vec<Member>> {
    let mut archive = ar::Archive::new(fs::File::open(archive)?);
    let mut members = Vec::new();
    while let Some(entry) = archive.next_entry() {
        let mut entry = entry?;
        let name = entry.header().identifier().to_vec();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes)?;
        members.push(Member { name, bytes });
    }
    Ok(members)
}

/// Cargo rebuilds on a new modification time alone.
fn write_if_changed(path: &Path, text: &str) -> Result<()> {
    if fs::read(path).ok().as_deref() != Some(text.as_bytes()) {
        fs::write(path, text)?;
    }
    Ok(())
}

fn stdout_of(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err(format!("{} failed", command.get_program().display()).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
