//! The user's files: finding the inputs, and putting the ports in place without losing anything.

mod batch;
mod build_tree;
mod diff;
mod inputs;
mod mirror;
mod resolve;

use std::collections::HashSet;
use std::fs::Permissions;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use lpf_port::{Lookup, Origin, PortedFile};
use walkdir::WalkDir;

use batch::{Batch, Contents};
pub use build_tree::BuildTree;
pub use diff::unified_diff;
pub use inputs::Inputs;
pub use mirror::Mirror;

type Result<T> = std::result::Result<T, FileError>;

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read {0}: {1}")]
    Read(PathBuf, io::Error),
    #[error("cannot write {0}: {1}")]
    Write(PathBuf, io::Error),
    #[error("{0} holds no Fortran files\nhelp: name files with other extensions one by one")]
    NoSources(PathBuf),
    #[error(
        "writing {output} would overwrite the input {input}\nhelp: choose another output, or pass --in-place"
    )]
    OverwritesInput { output: PathBuf, input: PathBuf },
    #[error("writing {output} would overwrite the input {input}\nhelp: choose another name")]
    IsInput { output: PathBuf, input: PathBuf },
    #[error(
        "{output} would be written inside the input directory {input}\nhelp: choose an output outside it, or pass --in-place"
    )]
    InsideInput { output: PathBuf, input: PathBuf },
    #[error(
        "{first} and {second} would both be written to {output}\nhelp: name a directory that holds both"
    )]
    Collision {
        first: PathBuf,
        second: PathBuf,
        output: PathBuf,
    },
    #[error(
        "the port of {include} has no place where {source_file} would find it instead of the original\nhelp: port a directory that holds both, to another directory"
    )]
    NoPlace {
        include: PathBuf,
        source_file: PathBuf,
    },
    #[error(
        "the port also needs one of {0}, which has no place here\nhelp: write it to a directory, with -o DIR/"
    )]
    NeedsDirectory(PathBuf),
    #[error("{cause}\n{path} could not be put back; its original is in {backup}")]
    NotRestored {
        cause: Box<FileError>,
        path: PathBuf,
        backup: PathBuf,
    },
}

fn reading(path: &Path) -> impl FnOnce(io::Error) -> FileError {
    move |error| FileError::Read(path.to_owned(), error)
}

fn writing(path: &Path) -> impl FnOnce(io::Error) -> FileError {
    move |error| FileError::Write(path.to_owned(), error)
}

fn refuse_any<'a>(mut files: impl Iterator<Item = &'a PortedFile>) -> Result<()> {
    files.next().map_or(Ok(()), |file| {
        Err(FileError::NeedsDirectory(file.path.clone()))
    })
}

fn is_needed(file: &&PortedFile) -> bool {
    matches!(file.origin, Origin::Library(_)) || file.ported != file.original
}

/// Checks that the first file is all there is to a port.
pub fn check_self_contained(files: &[PortedFile]) -> Result<()> {
    refuse_any(files.iter().skip(1).filter(is_needed))
}

/// Checks that a port changes only the user's own files: the inputs, and the includes beside them.
pub fn check_own(inputs: &Inputs, files: &[PortedFile]) -> Result<()> {
    let includes = files.iter().flat_map(|file| &file.includes);
    let beside = includes
        .filter(|include| include.lookup == Lookup::Beside)
        .map(|include| &include.file);
    let paths = inputs.entries.iter().map(|entry| &entry.path).chain(beside);
    let own: HashSet<_> = paths.map(|path| mirror::identity(path)).collect();
    refuse_any(
        files
            .iter()
            .filter(is_needed)
            .filter(|file| !own.contains(&mirror::identity(&file.path))),
    )
}

/// Refuses to write to a file that is, or lies within, one of `inputs`, by any name.
pub fn check_apart(output: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Some(identity) = mirror::identity(output).filter(|_| output.is_file()) else {
        return Ok(());
    };
    let entries = inputs
        .iter()
        .map(|path| WalkDir::new(path).follow_links(true));
    let mut files = entries.flatten().flatten();
    match files.find(|entry| mirror::identity(entry.path()) == Some(identity)) {
        Some(entry) => Err(FileError::IsInput {
            output: output.to_owned(),
            input: entry.into_path(),
        }),
        None => Ok(()),
    }
}

/// Writes a file that appears whole or not at all.
pub fn write_whole(output: &Path, bytes: &[u8]) -> Result<()> {
    // A new file takes its permissions from this one, which has those of the user's mask.
    let usual = Permissions::from_mode(0o666);
    let model = tempfile::Builder::new().permissions(usual).tempfile();
    let model = model.map_err(writing(&std::env::temp_dir()))?;
    let mut batch = Batch::default();
    batch.stage(output, model.path(), Contents::Bytes(bytes))?;
    batch.commit()
}

/// Replaces each original by its port: all of them, or none.
pub fn overwrite(files: &[&PortedFile]) -> Result<()> {
    let mut batch = Batch::default();
    for file in files {
        batch.stage(&file.path, &file.path, Contents::Bytes(&file.ported))?;
    }
    batch.commit()
}
