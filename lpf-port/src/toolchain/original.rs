//! Building the sources of a port as they were, without the runtime's types.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::entry::{RUST_ARCHIVE, archive};
use super::error::at;
use super::program::{
    EXECUTABLE, Recipe, anchor_paths, command, compile, finish, missing_routines,
    name_missing_routines, scratch_folder,
};
use super::{Compiler, Family, Program, Result, ToolchainError, blas_shim, linking};
use crate::source::Rows;
use crate::{Options, Origin, PortedFile};

/// What gfortran needs for old code that a port mends in passing.
const LENIENT: [&str; 4] = [
    "-std=legacy",
    "-fallow-invalid-boz",
    "-fno-range-check",
    "-ffree-line-length-none",
];

impl Program {
    /// Compiles and links the originals of `files`, as [`Self::build`] does their ports.
    pub(crate) fn build_original(
        compiler: &Compiler,
        files: &[PortedFile],
        options: &Options,
        flags: &[String],
    ) -> Result<Self> {
        let files = files.iter().filter(|file| file.origin != Origin::Interface);
        let files: Vec<_> = files.map(untouched).collect();
        let program = Self {
            scratch: scratch_folder()?,
            origins: Default::default(),
        };
        let scratch = program.scratch.path();
        let is_gfortran = compiler.family() == Family::Gfortran;
        let mut recipe = Recipe {
            compiler,
            flags: vec![linking::NO_CONTRACTION.into()],
            subject: "the original",
            is_traced: false,
        };
        if is_gfortran {
            recipe.flags.push("-fallow-argument-mismatch".into());
        }
        let compiled = match compile(&recipe, &files, options, flags, scratch) {
            Err(error @ ToolchainError::Program { .. }) if is_gfortran => {
                recipe.flags.extend(LENIENT.map(Into::into));
                compile(&recipe, &files, options, flags, scratch).map_err(|_| error)?
            }
            outcome => outcome?,
        };
        link(&recipe, &compiled.objects, flags, scratch).map_err(name_missing_routines)?;
        Ok(program)
    }
}

/// The file with its original in the place of its port, and blank lines for what is not reached.
fn untouched(file: &PortedFile) -> PortedFile {
    let rows = Rows::decode(&file.original).filter(|_| !file.unreached.is_empty());
    let reached = rows.and_then(|rows| {
        rows.rewrite(|row| match file.unreached.contains(&row) {
            true => Some(String::new()),
            false => Some(rows.get(row).to_owned()),
        })
    });
    PortedFile {
        ported: reached.unwrap_or_else(|| file.original.clone()),
        ..file.clone()
    }
}

/// Only the BLAS that the linker misses is supplied, so the user's own comes first.
fn link(recipe: &Recipe, objects: &[PathBuf], flags: &[String], scratch: &Path) -> Result<()> {
    let mut supplied = BTreeMap::new();
    // lld names only so many symbols at a time.
    loop {
        let mut link = command(recipe, scratch);
        link.args(objects).args(anchor_paths(flags));
        if !supplied.is_empty() {
            let shim: String = supplied.values().map(String::as_str).collect();
            link.arg(build_blas(recipe, &shim, scratch)?)
                .args(linking::SYSTEM_LIBRARIES.split_whitespace());
        }
        let step = "link the original".into();
        let outcome = finish(recipe, link.args(["-o", EXECUTABLE]), step);
        let known = supplied.len();
        if let Err(ToolchainError::Program { log, .. }) = &outcome {
            let define = |name: &str| Some((name.to_owned(), blas_shim::definition(name)?));
            supplied.extend(missing_routines(log).into_iter().filter_map(define));
        }
        if supplied.len() == known {
            return outcome;
        }
    }
}

/// Gives the library to link with.
fn build_blas(recipe: &Recipe, shim: &str, scratch: &Path) -> Result<PathBuf> {
    let (source, object, library) = ("blas.f90", "blas.o", "blas.a");
    for (name, bytes) in [(source, shim.as_bytes()), (library, RUST_ARCHIVE)] {
        let path = scratch.join(name);
        fs::write(&path, bytes).map_err(at(&path))?;
    }
    let mut compile = command(recipe, scratch);
    compile.args(["-fPIC", "-c", source, "-o", object]);
    finish(recipe, &mut compile, "supply the original's BLAS".into())?;
    let library = scratch.join(library);
    archive(&library, &[], [scratch.join(object)].into_iter())?;
    Ok(library)
}
