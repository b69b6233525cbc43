//! The bodies of code that make the round trip: to bf16, and back to real32.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use lpf_port::Input;
use lpf_tests::{PROGRAMS, netlib_source, read, repository, sample};

use crate::support::{convert, revert, stem, to};

/// What the files `SRC/s*` need, the modules first.
const LAPACK_HELPERS: [&str; 16] = [
    "SRC/la_constants.f90",
    "SRC/la_xisnan.F90",
    "SRC/chla_transtype.f",
    "SRC/ieeeck.f",
    "SRC/ilaenv.f",
    "SRC/ilaenv2stage.f",
    "SRC/ilaprec.f",
    "SRC/ilaslc.f",
    "SRC/ilaslr.f",
    "SRC/ilatrans.f",
    "SRC/ilauplo.f",
    "SRC/iparam2stage.F",
    "SRC/iparmq.f",
    "SRC/lsamen.f",
    "INSTALL/slamch.f",
    "INSTALL/sroundup_lwork.f",
];

/// The same files at three stages.
#[derive(Default)]
pub struct Trip {
    pub original: Vec<Input>,
    pub ported: Vec<Input>,
    pub reverted: Vec<Input>,
}

impl Trip {
    pub fn of(original: Vec<Input>) -> Self {
        Self::through("bf16", original)
    }

    pub fn through(target: &str, original: Vec<Input>) -> Self {
        let ported = convert(&original, &to(target));
        let reverted = revert(&ported, "real32");
        assert_eq!(reverted.len(), original.len());
        Self {
            original,
            ported,
            reverted,
        }
    }

    /// The reverted files that are not their originals, byte for byte.
    pub fn differing(&self) -> impl Iterator<Item = &Input> {
        let pairs = self.reverted.iter().zip(&self.original);
        pairs.filter_map(|(reverted, original)| {
            (reverted.bytes != original.bytes).then_some(reverted)
        })
    }
}

fn sources_in(directory: impl AsRef<Path>) -> Vec<Input> {
    let entries = fs::read_dir(directory).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        extension == "f" || extension == "f90"
    });
    paths.sort();
    paths.into_iter().map(read).collect()
}

pub fn reference_blas() -> Vec<Input> {
    sources_in(netlib_source().join("BLAS/SRC"))
}

/// The files of a library that a program names outside comment lines, directly or not.
fn reached(program: &Input, mut library: Vec<Input>) -> Vec<Input> {
    let mut names = HashSet::new();
    let mut pending = vec![program];
    while let Some(file) = pending.pop() {
        let text = String::from_utf8_lossy(&file.bytes).to_lowercase();
        let code = text.lines().filter(|line| !line.starts_with(['*', '!']));
        let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let words: HashSet<_> = words.collect();
        let named = library.iter().filter(|file| words.contains(stem(file)));
        pending.extend(named.filter(|file| names.insert(file.path.clone())));
    }
    library.retain(|file| names.contains(&file.path));
    library
}

/// The routines of the reference BLAS that a program reaches.
pub fn blas_for(program: &Input) -> Vec<Input> {
    reached(program, reference_blas())
}

/// The fixtures that are ported from real32.
pub static FIXTURES: LazyLock<Vec<Trip>> = LazyLock::new(|| {
    let mut files = sources_in(repository().join("lpf-port/tests/fixtures/ported"));
    files.retain(|file| !stem(file).starts_with("real64"));
    files.into_iter().map(|file| Trip::of(vec![file])).collect()
});

pub static SAMPLES: LazyLock<Vec<Trip>> = LazyLock::new(|| {
    let names = PROGRAMS.into_iter().chain(["saxpy.f90"]);
    names.map(|name| Trip::of(vec![sample(name)])).collect()
});

/// All of BLAS, then the program that calls each real routine.
pub static BLAS: LazyLock<Trip> = LazyLock::new(|| {
    let files = reference_blas().into_iter();
    Trip::of(files.chain([sample("blas_sweep.f90")]).collect())
});

/// The single-precision files, without those that need XBLAS.
fn lapack() -> Vec<Input> {
    let helpers = LAPACK_HELPERS.map(|name| read(netlib_source().join(name)));
    let mut routines = sources_in(netlib_source().join("SRC"));
    let needs_xblas = |name: &str| name.contains("rfsx") || name.ends_with("svxx");
    routines.retain(|file| stem(file).starts_with('s') && !needs_xblas(stem(file)));
    helpers.into_iter().chain(routines).collect()
}

/// LAPACK, then the program that calls its drivers.
pub static LAPACK: LazyLock<Trip> =
    LazyLock::new(|| Trip::of([lapack(), vec![sample("lapack_sweep.f90")]].concat()));

/// What six drivers reach of LAPACK, then the program that calls them.
pub static DRIVERS: LazyLock<Trip> = LazyLock::new(|| {
    let program = sample("lapack_drivers.f90");
    Trip::of([reached(&program, lapack()), vec![program]].concat())
});
