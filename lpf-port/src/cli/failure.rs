//! Why a command stopped, and the exit status that says so.

use std::io;
use std::process::ExitCode;

use lpf_port::compare::CompareError;
use lpf_port::toolchain::ToolchainError;

use super::terminal;
use crate::files::FileError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(
        "the sources cannot be {0}, so nothing was written\nhelp: `lpf-port explain CODE` says more about each error"
    )]
    Unportable(&'static str),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Toolchain(#[from] ToolchainError),
    #[error(transparent)]
    Compare(#[from] CompareError),
    #[error("cannot write to standard output: {0}")]
    Output(io::Error),
    #[error(
        "cannot start the program: {0}\nhelp: set TMPDIR to a directory whose files may be executed"
    )]
    Start(io::Error),
    #[error("cannot start threads: {0}")]
    Threads(String),
    #[error("internal fault {0}\nhelp: this is a bug in lpf-port; please report it with the input")]
    Internal(String),
}

impl Failure {
    pub fn status(&self) -> u8 {
        match self {
            // The reader has all that it wants, as `head` does.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Self::Unportable(_)
            | Self::Toolchain(ToolchainError::Program { .. } | ToolchainError::ModuleCycle(_)) => 1,
            Self::Compare(error) if error.is_of_source() => 1,
            _ => 2,
        }
    }

    pub fn report(&self) -> ExitCode {
        if self.status() != 0 {
            terminal::error(self);
        }
        ExitCode::from(self.status())
    }
}
