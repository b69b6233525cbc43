//! The runtime as a shared library.
//!
//! A linker prefers `liblpf.so` to `liblpf.a` in the same directory, and the program would then
//! neither start without a search path nor inline the operators. So `lib` holds the library only
//! under the name that the loader asks for, and the linker's names have a folder of their own.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use super::error::at;
use super::runtime::LIBRARY_FILE;
use super::{Compiler, Result, ToolchainError, linking};

/// Apple's linker takes other flags, and makes no ELF.
pub(super) const IS_SUPPORTED: bool = !cfg!(target_vendor = "apple");

pub(super) const SONAME: &str = concat!("liblpf.so.", env!("CARGO_PKG_VERSION_MAJOR"));

/// The folder of the linker's names, beside the library.
pub(super) const FOLDER: &str = "lpf-shared";

/// Links the static library in `from` as a shared one in `to`.
///
/// Nothing is hidden: flang's runtime is static, and a program must share the library's copy of
/// it, or derived-type output would not find the program's units.
pub(super) fn link(compiler: &Compiler, from: &Path, to: &Path) -> Result<()> {
    let mut command = compiler.command();
    command
        .args(["-shared", "-fno-lto", "-o"])
        .arg(to.join(SONAME))
        .arg(format!("-Wl,-soname,{SONAME},-z,defs,--gc-sections,-S"))
        .arg("-Wl,--whole-archive")
        .arg(from.join(LIBRARY_FILE))
        .arg("-Wl,--no-whole-archive")
        .args(linking::SYSTEM_LIBRARIES.split_whitespace());
    let part = "shared library".into();
    let failure = compiler.failure_of(&mut command)?;
    failure.map_or(Ok(()), |log| Err(ToolchainError::Runtime { part, log }))
}

/// Gives the shared library in `libraries` the names that a linker looks for.
pub(super) fn add_linker_names(libraries: &Path) -> Result<()> {
    let folder = libraries.join(FOLDER);
    fs::create_dir_all(&folder).map_err(at(&folder))?;
    let staging = tempfile::tempdir_in(&folder).map_err(at(&folder))?;
    for name in ["liblpf.so", "liblpf_blas.so"] {
        let (staged, link) = (staging.path().join(name), folder.join(name));
        symlink(Path::new("..").join(SONAME), &staged)
            .and_then(|()| fs::rename(&staged, &link))
            .map_err(at(&link))?;
    }
    Ok(())
}
