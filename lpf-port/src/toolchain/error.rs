//! What can go wrong around a compiler.

use std::io;
use std::path::{Path, PathBuf};

const WHAT_TO_INSTALL: &str = "install gfortran or flang (Debian and Ubuntu: `apt install gfortran`, \
    or `apt install flang-22 lld-22`), or name one with --fc or FC";

/// A failure to find a compiler, or to build with it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ToolchainError {
    /// No compiler was named, and none is on `PATH`.
    #[error("no Fortran compiler was found on PATH\nhelp: {WHAT_TO_INSTALL}")]
    NoCompiler,
    /// The named compiler does not start.
    #[error("cannot start the Fortran compiler `{0}`: {1}\nhelp: {WHAT_TO_INSTALL}")]
    MissingCompiler(String, io::Error),
    /// The named compiler is neither gfortran nor LLVM's flang.
    #[error("`{0}` is neither gfortran nor LLVM's flang\nhelp: {WHAT_TO_INSTALL}")]
    UnsupportedCompiler(String),
    /// The archiver does not start.
    #[error(
        "cannot start the archiver `{0}`: {1}\nhelp: install binutils, or name an archiver with AR"
    )]
    MissingArchiver(String, io::Error),
    /// The user has no cache directory.
    #[error("there is no cache directory to build the runtime in\nhelp: set LPF_CACHE_DIR")]
    NoCache,
    /// The templates did not render.
    #[error(transparent)]
    Templates(#[from] fortran_templates::Error),
    /// A tool failed on the runtime's own code.
    #[error("cannot build the runtime's {part}:\n{log}")]
    Runtime {
        /// The source file, or the library.
        part: String,
        /// What the tool printed.
        log: String,
    },
    /// The compiler refused the user's program.
    #[error("cannot {step}:\n{log}")]
    Program {
        /// What was tried, such as `compile solver.f90`.
        step: String,
        /// What the compiler printed.
        log: String,
    },
    /// No order compiles these files, named in a list.
    #[error("no order compiles these files, because modules use each other in a cycle: {0}")]
    ModuleCycle(String),
    /// A file or directory could not be read or written.
    #[error("{}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
}

/// For `map_err`: names the path of an I/O error.
pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> ToolchainError {
    move |error| ToolchainError::Io(path.to_owned(), error)
}
