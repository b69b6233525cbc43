//! Sources for the library's `convert` and `revert`.

use std::fs;
use std::path::Path;

use lpf_port::Input;

use crate::repository;

/// The samples that are whole programs and need no library.
pub const PROGRAMS: [&str; 6] = [
    "input_output.f90",
    "mixed_kinds.f90",
    "openmp.f90",
    "working_precision.f90",
    "legacy/implicit_common.f",
    "legacy/storage.f",
];

/// A source from memory.
pub fn input(name: &str, text: impl Into<Vec<u8>>) -> Input {
    Input {
        path: name.into(),
        bytes: text.into(),
    }
}

/// A source from a file.
#[track_caller]
pub fn read(path: impl AsRef<Path>) -> Input {
    let path = path.as_ref().to_owned();
    let bytes = fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    Input { path, bytes }
}

/// A source from `corpus/`.
#[track_caller]
pub fn sample(name: &str) -> Input {
    read(repository().join("corpus").join(name))
}
