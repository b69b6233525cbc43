//! The reverse migration, from `type(T)` back to a native kind.

mod configuration;
mod kind;
mod module_macros;
mod quotes;
pub(crate) mod retarget;
mod sheet;

use std::path::PathBuf;

pub use self::kind::NativeKind;
pub(crate) use self::module_macros::MODULE_OUT_OF_SIGHT;
pub(crate) use self::quotes::CODES;
use crate::diagnostic::Diagnostic;
use crate::options::{Direction, Options, TYPE_MACRO, Target};
use crate::port::{Input, Port, PortedFile, Report, ported_types, rewrite};
use crate::prefix::PrefixPattern;
use crate::source::ReadOptions;
use crate::syntax::split_word;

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
    let (mut reversal, mut warnings) = (reversal.clone(), Vec::new());
    let mut types = ported_types(&inputs, &reversal.options(Target::Generic));
    if types.is_empty() {
        let assumed;
        (assumed, warnings) = module_macros::assume(&inputs, &reversal.reading);
        reversal.macros.splice(0..0, assumed);
        types = ported_types(&inputs, &reversal.options(Target::Generic));
    }
    if !reversal.types.is_empty() {
        types.clone_from(&reversal.types);
    }
    let reversal = &reversal;
    let (&first, others) = types.split_first().unwrap_or((&Target::Generic, &[]));
    let (mut port, mut is_original) = revert_type(&inputs, reversal, first, report);
    for &ported in others {
        if port.has_errors() {
            break;
        }
        let input = |file: &PortedFile| Input {
            path: file.path.clone(),
            bytes: file.ported.clone(),
        };
        let inputs: Vec<_> = port.files.iter().map(input).collect();
        let (next, is_next_original) = revert_type(&inputs, reversal, ported, report);
        port = followed_by(port, next);
        is_original &= is_next_original;
    }
    if is_original {
        port.files
            .iter_mut()
            .for_each(configuration::open_configurations);
    }
    port.diagnostics.append(&mut warnings);
    port.diagnostics.sort_by(|a, b| a.key().cmp(&b.key()));
    port
}

/// Undoes one type: first every statement by the rules, then those with a true quote by that.
/// Also says whether the code has the precision of its original again.
fn revert_type(
    inputs: &[Input],
    reversal: &Reversal,
    ported: Target,
    report: Report<'_>,
) -> (Port, bool) {
    let options = reversal.options(ported);
    let mut port = rewrite(inputs, &options, report);
    if port.files.iter().all(|file| file.ported == file.original) {
        return (port, false);
    }
    let is_original = quotes::restore(inputs, &options, &reversal.to, &mut port, report);
    let is_for_type = |given: &String| split_word(given).0 == TYPE_MACRO;
    let may_have_macros = matches!(reversal.to, NativeKind::Expression(_))
        || !reversal.macros.iter().all(is_for_type);
    if (ported == Target::Generic || !reversal.macros.is_empty()) && !may_have_macros {
        configuration::restore_includes(&mut port.files);
    }
    (port, is_original)
}

/// The outcome of two passes, of which the second read what the first wrote.
fn followed_by(first: Port, mut second: Port) -> Port {
    for file in &mut second.files {
        if let Some(earlier) = first.files.iter().find(|earlier| earlier.path == file.path) {
            file.original.clone_from(&earlier.original);
        }
    }
    // The first pass may have moved the line that both speak of.
    let gist = |it: &Diagnostic| {
        (
            it.code.id,
            it.path.clone(),
            it.excerpt.as_ref().map(|excerpt| excerpt.text.clone()),
        )
    };
    let known: Vec<_> = first.diagnostics.iter().map(gist).collect();
    second.diagnostics.retain(|it| !known.contains(&gist(it)));
    second.diagnostics.extend(first.diagnostics);
    second
}
