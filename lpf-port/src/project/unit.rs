//! What a compiler is started on: one file, with all that it includes.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;

use crate::diagnostic::Diagnostic;
use crate::source::{Hidden, Span};

/// A preprocessor conditional: the identity of its file, and the index of its first line.
pub type ConditionalId = (PathBuf, usize);

/// A conditional whose branches are all ported.
#[derive(Clone, Debug)]
pub struct OpenConditional {
    pub rows: Range<usize>,
    /// Where each branch begins.
    pub branches: Vec<usize>,
    /// The branch that the given macros select.
    pub active: Option<usize>,
}

/// One branch of an open conditional.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    pub conditional: ConditionalId,
    pub index: usize,
    pub is_active: bool,
}

/// How a compiler finds an included file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup {
    /// By its place relative to the includer.
    Beside,
    /// In an include directory, since nothing of that name is beside the includer.
    Directory,
    /// In an include directory only, as for `#include <name>`.
    DirectoryOnly,
}

/// A file that a source includes, directly or not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inclusion {
    /// The path of its [`PortedFile`](crate::PortedFile).
    pub file: PathBuf,
    /// Where it was found, which may be another name of that file.
    pub found: PathBuf,
    /// Where, relative to the source's directory, a compiler would look first.
    pub place: PathBuf,
    /// How it was found.
    pub lookup: Lookup,
}

/// The unit's own file, or one inclusion of another.
#[derive(Debug, Default)]
pub struct Part {
    pub path: PathBuf,
    /// The same for all names of the file.
    pub identity: PathBuf,
    /// The file's content, where the text that is read differs from it.
    pub original: Option<Vec<u8>>,
    pub hidden: Hidden,
    pub inclusion: Option<Inclusion>,
    /// The part that includes it, and the line there that does so.
    pub includer: Option<(usize, Span)>,
    /// What the `#include` on each line brings: a part, or nothing for a guarded repetition.
    pub included: HashMap<usize, Option<usize>>,
    pub conditionals: Vec<OpenConditional>,
    /// The most characters that a use of each macro adds to its line.
    pub growth: HashMap<String, usize>,
    /// The branches around the line that includes it.
    pub around: Vec<Branch>,
}

impl Part {
    pub fn id_of(&self, conditional: &OpenConditional) -> ConditionalId {
        (self.identity.clone(), conditional.rows.start)
    }

    /// The branches of open conditionals in which a line stands, outermost first.
    pub fn branches_at(&self, row: usize) -> Vec<Branch> {
        let around = self
            .conditionals
            .iter()
            .filter(|open| open.rows.contains(&row));
        let own = around.map(|open| {
            let index = open.branches.partition_point(|&start| start <= row) - 1;
            Branch {
                conditional: self.id_of(open),
                index,
                is_active: open.active == Some(index),
            }
        });
        self.around.iter().cloned().chain(own).collect()
    }
}

/// A use of a macro whose value may differ from build to build.
#[derive(Clone, Debug)]
pub struct VariableMacro {
    pub name: String,
    /// The line of the spliced text that uses it.
    pub line: Span,
    /// Whether each of its definitions is an integer or character constant.
    pub is_literal: bool,
    pub value: String,
    /// The open conditionals that define it. With none, it comes from the options.
    pub conditionals: Vec<ConditionalId>,
}

/// All that is known of a unit, apart from its statements.
#[derive(Debug, Default)]
pub struct Unit {
    pub parts: Vec<Part>,
    pub macro_uses: Vec<VariableMacro>,
    pub diagnostics: Vec<Diagnostic>,
    /// Conditionals whose branches cannot share one port.
    pub conflicts: Vec<ConditionalId>,
    /// Conditionals whose branches give one named constant different values.
    pub redefinitions: Vec<ConditionalId>,
    /// Conditionals that interrupt a statement.
    pub interruptions: Vec<ConditionalId>,
    /// For a file of a library, its place among the files that are taken from libraries.
    pub library_place: Option<PathBuf>,
}
