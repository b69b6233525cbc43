//! Span edits and re-wrapping.

mod breaks;
mod changes;
mod fragment;
mod margin;
mod quote;
mod rejoin;
mod spacing;
mod style;
mod tail;
mod verify;
mod wrap;
mod writer;

use crate::source::{RowMap, SourceFile, Span};

/// What starts each comment line that [`Edit::Quote`] writes, after the `!`.
pub const QUOTE_MARKER: &str = "lpf was: ";

/// What re-wrapping must know beyond the file itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// A macro that the preprocessor will expand, and the length of its longest expansion.
    pub macro_growth: Option<(&'static str, usize)>,
}

/// Why edits cannot be applied.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct EditError {
    /// The place in the original file.
    pub span: Span,
    /// The cause.
    pub message: String,
}

impl EditError {
    fn new(span: Span, message: impl Into<String>) -> Self {
        Self {
            span,
            message: message.into(),
        }
    }
}

/// The bytes of the edited file. Lines that no edit touches stay as they are.
///
/// The result is read back before it is returned: it spells the edited statements, or this fails.
pub fn apply(file: &SourceFile, edits: &[Edit], layout: &Layout) -> Result<Vec<u8>, EditError> {
    lay_out(file, edits, layout, false).map(|(bytes, _)| bytes)
}

/// Like [`apply`], and tells where each line came from. Where the edits undo those of an earlier
/// call with the same `layout`, the lines that it broke are joined, and the comments and marks
/// that it pushed aside go back.
pub(crate) fn lay_out(
    file: &SourceFile,
    edits: &[Edit],
    layout: &Layout,
    undoes: bool,
) -> Result<(Vec<u8>, RowMap), EditError> {
    if edits.is_empty() {
        return Ok((file.bytes().to_vec(), RowMap::default()));
    }
    let style = style::Style::of(file, layout, undoes);
    let mut changes = changes::by_line(file, edits)?;
    if undoes {
        rejoin::plan(file, &mut changes, &style);
    } else {
        rejoin::protect(file, &mut changes, &style);
    }
    let (text, rows) = writer::write(file, &changes, &style)?;
    let bytes = file.decoded().encoding.encode(&text).map_err(|character| {
        let message = format!("the file's encoding has no `{character}`; save the file as UTF-8");
        EditError::new(Span::default(), message)
    })?;
    verify::reads_back(file, &changes, &bytes)?;
    Ok((bytes, rows))
}

/// One change to a file. Spans lie within one logical line; where a variant takes a `line`,
/// any span within that logical line names it. A line end in the text of a replacement or a wrap
/// ends the statement there, and the rest becomes a statement of its own, indented further by
/// any blanks that it starts with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Edit {
    /// Replaces the text of a non-empty span. Empty text deletes it.
    Replace {
        /// What goes.
        span: Span,
        /// What comes in its place.
        text: String,
    },
    /// Puts text around a span, and around the edits within it. Of two wraps of the same span,
    /// the later one is the outer.
    Wrap {
        /// What is surrounded.
        span: Span,
        /// Text that is attached to the span's first character.
        before: String,
        /// Text that is attached to the span's last character.
        after: String,
    },
    /// Adds a statement on a line of its own. Statements for one place keep their order.
    Insert {
        /// The logical line beside which it goes. That line keeps its label.
        line: Span,
        /// On which side.
        side: Side,
        /// The logical line whose indentation it takes.
        indent_like: Span,
        /// The statement, without label or continuation marks, or an `!$omp` directive. Blanks
        /// before it indent it further.
        text: String,
    },
    /// Removes a statement, but not the comments in or beside it.
    Remove {
        /// The logical line.
        line: Span,
    },
    /// Repeats a statement's original text above it, in `!lpf was:` comments.
    Quote {
        /// The logical line.
        line: Span,
    },
}

/// Where an inserted statement goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Directly above the line.
    Before,
    /// Directly below the line and its continuation lines.
    After,
}

#[cfg(test)]
mod tests;
