//! The reverse migration, from `type(T)` back to a native kind.

mod kind;

use std::path::PathBuf;

pub use self::kind::NativeKind;
use crate::options::{Direction, Options, Target};
use crate::port::{Input, Port, Report, rewrite};
use crate::prefix::PrefixPattern;
use crate::source::ReadOptions;

/// The settings of one reverse migration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reversal {
    /// What the types become.
    pub to: NativeKind,
    /// The types to revert. With none, all that the inputs use.
    pub types: Vec<Target>,
    /// The names that lost a precision prefix, beside those of BLAS and LAPACK.
    pub prefixes: Vec<PrefixPattern>,
    /// How the files are read.
    pub reading: ReadOptions,
    /// Where included files are looked for, after the includer's directory.
    pub include_directories: Vec<PathBuf>,
    /// The preprocessor's macros, each as `NAME` or `NAME=VALUE`.
    pub macros: Vec<String>,
}

impl Reversal {
    /// The default settings for a kind.
    pub fn new(to: NativeKind) -> Self {
        Self {
            to,
            types: Vec::new(),
            prefixes: Vec::new(),
            reading: ReadOptions::default(),
            include_directories: Vec::new(),
            macros: Vec::new(),
        }
    }

    /// The options of the pass that undoes one type.
    fn options(&self, ported: Target) -> Options {
        Options {
            direction: Direction::Back(self.to.clone()),
            reverted_types: self.types.clone(),
            prefixes: self.prefixes.clone(),
            reading: self.reading.clone(),
            include_directories: self.include_directories.clone(),
            macros: self.macros.clone(),
            ..Options::new(ported)
        }
    }
}

/// Reverts the inputs together. Each [`PortedFile::ported`](crate::PortedFile::ported) of the
/// result is native Fortran.
pub fn revert(inputs: Vec<Input>, reversal: &Reversal) -> Port {
    revert_with_progress(inputs, reversal, &|_| {})
}

/// Like [`revert`], and calls `report` from any thread as the work goes on.
pub fn revert_with_progress(inputs: Vec<Input>, reversal: &Reversal, report: Report<'_>) -> Port {
    let ported = reversal
        .types
        .first()
        .copied()
        .or(
            crate::port::ported_types(&inputs, &reversal.options(Target::Generic))
                .first()
                .copied(),
        )
        .unwrap_or(Target::Generic);
    rewrite(&inputs, &reversal.options(ported), report)
}
