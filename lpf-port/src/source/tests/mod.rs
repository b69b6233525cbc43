mod examples;
pub(crate) mod generate;
mod properties;

use std::path::Path;

use super::{ReadError, ReadOptions, SourceFile};

pub(crate) fn try_read(name: &str, bytes: impl AsRef<[u8]>) -> Result<SourceFile, ReadError> {
    SourceFile::read(
        Path::new(name),
        bytes.as_ref().to_vec(),
        &ReadOptions::default(),
    )
}

pub(crate) fn read(name: &str, bytes: impl AsRef<[u8]>) -> SourceFile {
    try_read(name, bytes).unwrap()
}
