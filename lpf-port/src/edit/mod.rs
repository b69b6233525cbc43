//! Span edits, re-wrapping and safe writes.

use crate::source::Span;

/// One change to a file. Spans lie within one logical line; where a variant takes a `line`,
/// any span within that logical line names it.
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
        /// The statement, without label or continuation marks.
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
