//! `lpf-port lapack install`. Each library is built once, for all tests.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, PoisonError};
use std::{env, fs};

use lpf_tests::{Build, Compiler, flang, gfortran, lpf_port, netlib_source, stdout_of};

/// Optimising would cost minutes, and must not change a bit.
pub const QUICK: [&str; 2] = ["-O0", "-fno-lto"];

pub fn compiler() -> &'static Compiler {
    match env::var("LAPACK_FC").as_deref() {
        Ok("flang") => flang(),
        Ok("gfortran") | Err(_) => gfortran(),
        Ok(other) => panic!("LAPACK_FC is gfortran or flang, not {other}"),
    }
}

/// A folder under the target directory.
pub fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("lapack-{:?}-{name}", compiler().family()))
}

/// The prefix that holds the library of a format.
pub fn installed(format: &str) -> PathBuf {
    static DONE: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let prefix = folder("prefix");
    let mut done = DONE.lock().unwrap_or_else(PoisonError::into_inner);
    if done.is_empty() && prefix.exists() {
        fs::remove_dir_all(&prefix).unwrap();
    }
    if !done.iter().any(|known| known == format) {
        let mut command = lpf_port();
        command.args(["lapack", "install"]).arg(netlib_source());
        command.args(["--to", format, "--prefix"]).arg(&prefix);
        command.args([
            "--fc",
            &compiler().to_string(),
            "--fflags",
            &QUICK.join(" "),
        ]);
        assert!(stdout_of(&mut command).contains(&format!("-llpf_lapack_{format} -I")));
        done.push(format.into());
    }
    prefix
}

/// A build against the libraries of these formats.
pub fn against(formats: &[&str]) -> Build {
    let mut build = Build::native(compiler());
    build.flags(
        formats
            .iter()
            .map(|format| format!("-llpf_lapack_{format}")),
    );
    let prefixes: Vec<_> = formats.iter().map(|format| installed(format)).collect();
    build.flags(["-I".into(), prefixes[0].join("include")]);
    build.flags(["-L".into(), prefixes[0].join("lib")]);
    build.flags(["-llpf", "-lm"]).flags(QUICK);
    build
}

#[test]
fn every_routine_compiles_and_finds_what_it_calls() {
    let files = fs::read_dir(netlib_source().join("SRC")).unwrap();
    let names = files.map(|entry| entry.unwrap().path().file_stem().unwrap().to_owned());
    let (need_xblas, routines): (Vec<_>, Vec<_>) = names
        .filter_map(|name| Some(name.to_str()?.strip_prefix('s')?.to_owned()))
        .partition(|stem| stem.contains("rfsx") || stem.ends_with("svxx"));
    assert_eq!((routines.len(), need_xblas.len()), (495, 12));
    for format in ["bf16", "fp16", "fp32"] {
        let library = installed(format).join(format!("lib/liblpf_lapack_{format}.a"));
        let symbols = |option: &str| -> HashSet<String> {
            let listing = stdout_of(Command::new("nm").args(["-g", option]).arg(&library));
            let names = listing.lines().filter_map(|line| line.rsplit_once(' '));
            names.map(|(_, name)| name.to_owned()).collect()
        };
        let (defined, called) = (symbols("--defined-only"), symbols("--undefined-only"));
        for stem in &routines {
            // These two say more than one precision.
            let prefix = if stem == "csum1" || stem == "lag2d" {
                "s"
            } else {
                ""
            };
            assert!(
                defined.contains(&format!("{format}_{prefix}{stem}_")),
                "{stem} in {format}"
            );
        }
        let is_external = |name: &&String| name.ends_with('_') && !name.starts_with('_');
        let missing: Vec<_> = called.difference(&defined).filter(is_external).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}

#[test]
fn a_wrong_tree_or_type_installs_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let prefix = scratch.path().join("prefix");
    for (tree, format, complaint) in [
        (scratch.path().to_owned(), "bf16", "no LAPACK source tree"),
        (netlib_source(), "generic", "one type of at most 32 bits"),
    ] {
        let mut command = lpf_port();
        command
            .args(["lapack", "install", "--to", format])
            .arg(tree);
        let output = command.arg("--prefix").arg(&prefix).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(complaint));
        assert!(!prefix.exists());
    }
}
