//! Support for the compile-and-run tests. Whatever goes wrong here fails the test.
//!
//! ```no_run
//! for compiler in lpf_tests::compilers() {
//!     let mut build = lpf_tests::Build::new(compiler);
//!     build.source("one.f90", "use lpf_bf16\nprint '(f3.1)', real(bf16(1))\nend\n");
//!     assert_eq!(build.flags(["-O2"]).run(), "1.0\n");
//! }
//! ```

mod build;
mod inputs;
mod workspace;

use std::process::Command;
use std::sync::OnceLock;

pub use build::Build;
pub use inputs::{PROGRAMS, input, read, sample};
pub use lpf_port::toolchain::{Compiler, Family};
pub use workspace::{
    arpack_source, cache_directory, lpf_port, lpf_port_path, netlib_source, repository,
};

/// gfortran and flang.
pub fn compilers() -> [&'static Compiler; 2] {
    [gfortran(), flang()]
}

/// The gfortran on `PATH`.
pub fn gfortran() -> &'static Compiler {
    static FOUND: OnceLock<Compiler> = OnceLock::new();
    FOUND.get_or_init(|| find(Family::Gfortran))
}

/// The flang on `PATH`.
pub fn flang() -> &'static Compiler {
    static FOUND: OnceLock<Compiler> = OnceLock::new();
    FOUND.get_or_init(|| find(Family::Flang))
}

fn find(family: Family) -> Compiler {
    Compiler::of_family(family).unwrap_or_else(|error| panic!("the tests need {family:?}: {error}"))
}

/// Runs a command that must succeed, and gives its standard output.
#[track_caller]
pub fn stdout_of(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success(),
        "{command:?}: {}\n{stdout}{stderr}",
        output.status
    );
    stdout
}
