//! What Cargo knows: the built binary, the target directory and third-party sources.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;

use crate::stdout_of;

/// The root of this checkout.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("a workspace above this crate")
}

/// The cache of built runtimes that all tests share, under the target directory.
pub fn cache_directory() -> PathBuf {
    let test = env::current_exe().expect("the test's own path");
    let profile = test
        .ancestors()
        .nth(2)
        .expect("a test in target/PROFILE/deps");
    profile.join("lpf-cache")
}

/// The `lpf-port` binary, brought up to date first.
pub fn lpf_port_path() -> &'static Path {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    BINARY.get_or_init(|| {
        // The selection that the tests are built with, so that their work is reused.
        let mut build = cargo("build");
        build.args(["--workspace", "--no-default-features"]);
        build.args(["--bin", "lpf-port", "--message-format=json"]);
        let log = stdout_of(&mut build);
        let messages = log
            .lines()
            .filter_map(|line| serde_json::from_str::<Value>(line).ok());
        let mut binaries = messages.filter(|message| message["target"]["kind"][0] == "bin");
        let binary = binaries.find_map(|message| message["executable"].as_str().map(PathBuf::from));
        binary.expect("Cargo names the binary")
    })
}

/// A command that runs `lpf-port` with the shared cache, without colour and without the user's `FC`.
pub fn lpf_port() -> Command {
    let mut command = Command::new(lpf_port_path());
    command
        .env("LPF_CACHE_DIR", cache_directory())
        .env("NO_COLOR", "1")
        .env_remove("FC");
    command
}

/// LAPACK's source tree, with `BLAS/SRC`, `SRC` and `INSTALL`.
pub fn netlib_source() -> PathBuf {
    source_of("netlib-src")
}

/// ARPACK's source tree, with `SRC`, `UTIL` and `EXAMPLES`.
pub fn arpack_source() -> PathBuf {
    source_of("arpack-ng-sys")
}

fn source_of(name: &str) -> PathBuf {
    static METADATA: OnceLock<Value> = OnceLock::new();
    let metadata = METADATA.get_or_init(|| {
        let text = stdout_of(cargo("metadata").arg("--format-version=1"));
        serde_json::from_str(&text).expect("JSON from Cargo")
    });
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let package = packages.find(|package| package["name"] == name);
    let manifest = package.and_then(|package| package["manifest_path"].as_str());
    Path::new(manifest.unwrap_or_else(|| panic!("{name} is no dependency")))
        .with_file_name("source")
}

fn cargo(subcommand: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(repository())
        .args([subcommand, "--locked"]);
    cargo
}
