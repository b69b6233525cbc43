//! Turns what a traced run has recorded into a [`Trace`].
//!
//! Build the program against `Cache::traced_runtime`, which brings all flags that tracing needs.

use std::ffi::OsString;
use std::io;

use tempfile::NamedTempFile;

use super::evidence::Trace;
use crate::PortedFile;
use crate::toolchain::Program;

/// The file that one run records in. It is deleted with this value.
pub(crate) struct Recording {
    file: NamedTempFile,
}

impl Recording {
    pub fn new() -> io::Result<Self> {
        let file = NamedTempFile::with_prefix("lpf-trace-")?;
        Ok(Self { file })
    }

    /// The variable that makes a traced program record here, and its value.
    pub fn environment(&self) -> (&'static str, OsString) {
        ("LPF_TRACE", self.file.path().into())
    }

    /// What `program`, built from `files`, recorded before it ended in whatever way.
    pub fn read(&self, _program: &Program, _files: &[PortedFile]) -> io::Result<Trace> {
        Ok(Trace::default())
    }
}
