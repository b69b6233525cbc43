//! Building a port as a static library, and installing it beside the runtime.

use std::fs;
use std::path::Path;

use super::entry::archive;
use super::error::at;
use super::install::{copy_files, write_files};
use super::program::{Recipe, compile, scratch_folder};
use super::{Result, Runtime, linking, package};
use crate::{Options, PortedFile};

/// The file that a program must be able to replace, and that therefore gets an object of its own.
const ERROR_HANDLER: &str = "xerbla";

impl Runtime {
    /// Compiles a port that was made with `options` into `prefix/lib/libNAME.a`, and puts its
    /// modules in `prefix/include`. pkg-config and CMake find it beside the runtime.
    /// `flags` follow those that the runtime is compiled with.
    pub fn install_library(
        &self,
        name: &str,
        files: Vec<PortedFile>,
        options: &Options,
        flags: &[String],
        prefix: &Path,
    ) -> Result<()> {
        let scratch = scratch_folder()?;
        let scratch = scratch.path();
        let mut own = linking::module_flags(self.compiler().family());
        own.extend(linking::INLINABLE);
        let own = own.into_iter().map(String::from);
        let flags: Vec<_> = own.chain(flags.iter().cloned()).collect();

        let modules: Vec<_> = files
            .iter()
            .flat_map(|file| file.provides.clone())
            .collect();
        let (handler, others): (Vec<_>, Vec<_>) = files
            .into_iter()
            .partition(|file| file.path.file_stem() == Some(ERROR_HANDLER.as_ref()));
        let recipe = Recipe::of_port(self);
        let mut objects = compile(&recipe, &others, options, &flags, scratch)?.objects;
        objects.extend(compile(&recipe, &handler, options, &flags, scratch)?.objects);

        let staged = scratch.join("installed");
        let (include, lib) = (staged.join("include"), staged.join("lib"));
        for folder in [&include, &lib] {
            fs::create_dir_all(folder).map_err(at(folder))?;
        }
        for file in modules.iter().map(|module| format!("{module}.mod")) {
            fs::rename(scratch.join(&file), include.join(&file)).map_err(at(file.as_ref()))?;
        }
        let objects = objects.iter().map(|object| scratch.join(object));
        archive(&lib.join(format!("lib{name}.a")), &[], objects)?;
        write_files(&package::of_library(name, self.compiler())?, &staged)?;
        copy_files(&staged, prefix)
    }
}
