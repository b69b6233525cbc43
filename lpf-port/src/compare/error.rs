//! Why there is no comparison.

use std::io;
use std::path::{Path, PathBuf};

use crate::toolchain::ToolchainError;

/// A failure of the whole comparison. That of one format is a row of the report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CompareError {
    /// The sources have errors, which the observer has been given.
    #[error(
        "the sources cannot be ported, so nothing was compared\nhelp: `lpf-port explain CODE` says more about each error"
    )]
    Unportable,
    /// The original gave nothing to compare with.
    #[error("{0}")]
    Original(String),
    /// The request cannot be followed.
    #[error("{0}")]
    Usage(String),
    /// The original or the runtime could not be built.
    #[error(transparent)]
    Toolchain(#[from] ToolchainError),
    /// A program was built, but does not start.
    #[error(
        "cannot run the program: {0}\nhelp: set TMPDIR to a directory whose files may be executed"
    )]
    Start(io::Error),
    /// A file or directory could not be read or written.
    #[error("{}: {}", .0.display(), .1)]
    Io(PathBuf, io::Error),
    /// The observer asked to stop.
    #[error("the comparison was interrupted")]
    Interrupted,
}

impl CompareError {
    /// Whether the program is at fault, rather than the request or the machine.
    pub fn is_of_source(&self) -> bool {
        matches!(
            self,
            Self::Unportable
                | Self::Original(_)
                | Self::Toolchain(ToolchainError::Program { .. } | ToolchainError::ModuleCycle(_))
        )
    }
}

/// For `map_err`: names the path of an I/O error.
pub(super) fn at(path: &Path) -> impl FnOnce(io::Error) -> CompareError {
    move |error| CompareError::Io(path.to_owned(), error)
}
