//! A built runtime, and the flags that use it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, path};

use fortran_templates::Source;

use super::error::at;
use super::{Compiler, Family, Result, linking};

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
    modules: PathBuf,
    libraries: PathBuf,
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
        let with_path =
            |flag: &str, path: &Path| OsString::from_iter([flag.as_ref(), path.as_os_str()]);
        let mut flags = vec![
            with_path("-I", &self.modules),
            linking::NO_CONTRACTION.into(),
        ];
        flags.extend(self.probed.split_whitespace().map(OsString::from));
        if self.compiler.family() == Family::Gfortran {
            flags.push(with_path("-B", &self.libraries));
            flags.push(format!("-specs={}", linking::SPECS_FILE).into());
        }
        flags.extend([with_path("-L", &self.libraries), "-llpf".into()]);
        flags.extend(
            linking::SYSTEM_LIBRARIES
                .split_whitespace()
                .map(OsString::from),
        );
        flags
    }

    /// Copies the modules to `prefix/include` and the library to `prefix/lib`.
    pub fn install(&self, prefix: &Path) -> Result<Self> {
        let prefix = path::absolute(prefix).map_err(at(prefix))?;
        let installed = Self {
            modules: prefix.join("include"),
            libraries: prefix.join("lib"),
            ..self.clone()
        };
        copy_files(&self.modules, &installed.modules)?;
        copy_files(&self.libraries, &installed.libraries)?;
        Ok(installed)
    }
}

/// Each file appears whole, so a build that is using an earlier installation goes on working.
pub(super) fn copy_files(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to).map_err(at(to))?;
    for entry in fs::read_dir(from).map_err(at(from))? {
        let entry = entry.map_err(at(from))?;
        let destination = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_files(&entry.path(), &destination)?;
            continue;
        }
        let staged = tempfile::NamedTempFile::new_in(to).map_err(at(to))?;
        fs::copy(entry.path(), &staged).map_err(at(&destination))?;
        staged
            .persist(&destination)
            .map_err(|failure| at(&destination)(failure.error))?;
    }
    Ok(())
}
