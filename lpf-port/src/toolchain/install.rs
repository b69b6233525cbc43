//! Installing the runtime in a prefix.

use std::path::Path;
use std::{fs, path};

use super::error::at;
use super::package::{self, File};
use super::program::scratch_folder;
use super::{Result, Runtime, shared_library};

/// The BLAS shares its state with the types, so both are in `liblpf`. This archive without members
/// lets `-llpf_blas` link.
const BLAS_LIBRARY: (&str, &str) = ("lib/liblpf_blas.a", "!<arch>\n");

impl Runtime {
    /// Puts the modules and headers in `prefix/include`, and the libraries, the pkg-config files
    /// and the CMake package in `prefix/lib`.
    pub fn install(&self, prefix: &Path) -> Result<Self> {
        let prefix = path::absolute(prefix).map_err(at(prefix))?;
        let mut installed = self.clone();
        installed.modules = prefix.join("include");
        installed.libraries = prefix.join("lib");

        let staged = scratch_folder()?;
        let staged = staged.path();
        let mut files = package::of_runtime(self)?;
        files.push((BLAS_LIBRARY.0.into(), BLAS_LIBRARY.1.into()));
        for header in fortran_templates::headers()? {
            files.push((format!("include/{}", header.name), header.text));
        }
        write_files(&files, staged)?;
        if shared_library::IS_SUPPORTED {
            shared_library::link(self.compiler(), &self.libraries, &staged.join("lib"))?;
        }

        copy_files(&self.modules, &installed.modules)?;
        copy_files(&self.libraries, &installed.libraries)?;
        copy_files(staged, &prefix)?;
        if shared_library::IS_SUPPORTED {
            shared_library::add_linker_names(&installed.libraries)?;
        }
        Ok(installed)
    }
}

pub(super) fn write_files(files: &[File], root: &Path) -> Result<()> {
    files.iter().try_for_each(|(name, text)| {
        let path = root.join(name);
        fs::create_dir_all(path.parent().unwrap_or(root))
            .and_then(|()| fs::write(&path, text))
            .map_err(at(&path))
    })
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
