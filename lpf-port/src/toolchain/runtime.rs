//! A built runtime, and the flags that use it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use fortran_templates::Source;

use super::{Compiler, Family, linking};

pub(super) const LIBRARY_FILE: &str = "liblpf.a";

/// Which of the runtime's modules to build. Those that they use are always built too.
#[derive(Clone, Debug)]
pub enum Modules {
    /// Every module of every format.
    All,
    /// What one program needs.
    Only {
        /// The name of a format, such as `bf16`.
        format: String,
        /// Further modules; names that are not the runtime's are ignored.
        used: Vec<String>,
    },
}

impl Modules {
    pub(super) fn includes(&self, source: &Source) -> bool {
        match self {
            Self::All => true,
            Self::Only { format, used } => {
                let module = source.name.trim_end_matches(".f90");
                module.strip_prefix("lpf_") == Some(format)
                    || used.iter().any(|name| name.eq_ignore_ascii_case(module))
            }
        }
    }
}

/// The runtime's modules and library, built for one compiler.
#[derive(Clone, Debug)]
pub struct Runtime {
    compiler: Compiler,
    pub(super) modules: PathBuf,
    pub(super) libraries: PathBuf,
    probed: String,
    pub(super) is_traced: bool,
}

impl Runtime {
    pub(super) fn new(
        compiler: Compiler,
        modules: PathBuf,
        libraries: PathBuf,
        probed: String,
        is_traced: bool,
    ) -> Self {
        Self {
            compiler,
            modules,
            libraries,
            probed,
            is_traced,
        }
    }

    /// The compiler that this runtime was built with.
    pub fn compiler(&self) -> &Compiler {
        &self.compiler
    }

    /// The arguments that compile and link a program against this runtime.
    pub fn flags(&self) -> Vec<OsString> {
        let mut flags = vec![with_path("-I", &self.modules)];
        flags.extend(self.compiler_flags(&self.libraries));
        flags.extend([with_path("-L", &self.libraries), "-llpf".into()]);
        flags.extend(
            linking::SYSTEM_LIBRARIES
                .split_whitespace()
                .map(OsString::from),
        );
        flags
    }

    /// Those of the flags that only this compiler takes, for a library in `libraries`.
    pub(super) fn compiler_flags(&self, libraries: &Path) -> Vec<OsString> {
        let mut flags = vec![linking::NO_CONTRACTION.into()];
        flags.extend(self.probed.split_whitespace().map(OsString::from));
        if self.compiler.family() == Family::Gfortran {
            flags.push(with_path("-B", libraries));
            flags.push(format!("-specs={}", linking::SPECS_FILE).into());
        }
        flags
    }
}

fn with_path(flag: &str, path: &Path) -> OsString {
    OsString::from_iter([flag.as_ref(), path.as_os_str()])
}
