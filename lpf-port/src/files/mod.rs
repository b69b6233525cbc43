//! The user's files: finding the inputs, and putting the ports in place without losing anything.

mod batch;
mod diff;
mod inputs;
mod mirror;
mod resolve;

use std::io;
use std::path::{Path, PathBuf};

use lpf_port::PortedFile;

use batch::{Batch, Contents};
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

/// Replaces each original by its port: all of them, or none.
pub fn overwrite(files: &[&PortedFile]) -> Result<()> {
    let mut batch = Batch::default();
    for file in files {
        batch.stage(&file.path, &file.path, Contents::Bytes(&file.ported))?;
    }
    batch.commit()
}
