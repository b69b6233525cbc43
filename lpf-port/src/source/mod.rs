//! Bytes to logical lines, with a map back to the bytes.

mod encoding;
mod excerpt;
pub(crate) mod fixed;
mod form;
mod free;
mod joiner;
pub(crate) mod line_length;
pub(crate) mod literal;
mod masked;
mod physical;
mod row_map;
mod span;
mod spliced;

use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) use encoding::Encoding;
pub use excerpt::Excerpt;
pub use form::Form;
pub(crate) use form::extension_asks_for_preprocessor;
use joiner::{Fault, Joined};
pub(crate) use masked::{Directive, Hidden, Rows};
pub(crate) use physical::{Text, is_blank};
pub(crate) use row_map::RowMap;
pub use span::Span;
pub(crate) use spliced::Splicer;

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// What the user says about a file, overriding what its name and content suggest.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The source form.
    pub form: Option<Form>,
    /// The last column of fixed-form code. Free form only takes values above 132.
    pub line_length: Option<usize>,
}

/// Why a file cannot be read as Fortran.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    /// The cause and the way forward, without the file's name.
    pub message: String,
    /// The place, unless the whole file is at fault.
    pub excerpt: Option<Excerpt>,
}

impl ReadError {
    fn of_file(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            excerpt: None,
        }
    }
}

/// What a logical line holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    /// An ordinary statement.
    Statement,
    /// A statement that only some builds compile: behind `!$`, or `D` in column 1.
    Conditional,
    /// An OpenMP or OpenACC directive, from `omp` or `acc` on.
    Directive,
    /// A line for the C preprocessor, from `#` on.
    Preprocessor,
}

/// One statement, directive or preprocessor line, with its continuation lines joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LogicalLine {
    /// What it holds.
    pub kind: LineKind,
    /// The statement label.
    pub label: Option<u32>,
    /// Its text, without blanks at either end.
    pub span: Span,
    /// Whether its text depends on the build: preprocessor lines stand among its continuation
    /// lines (they follow it as logical lines), or only some of its lines are conditional.
    pub interrupted: bool,
}

/// The part of a logical line that stands on one physical line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    /// The index of the logical line.
    pub line: usize,
    /// The index of the physical line.
    pub row: usize,
    /// Its logical text, which ends in padding where a fixed-form literal is continued.
    pub span: Span,
    /// Where it stands in the decoded text.
    pub source: Span,
}

/// A comment, and the logical line that it belongs to.
#[derive(Clone, Copy)]
pub struct Comment<'a> {
    /// What follows the comment character, up to the end of the physical line.
    pub text: &'a str,
    /// The index of the logical line that it is on or within, or else precedes. After the last
    /// logical line, this is the number of lines.
    pub line: usize,
    /// Whether code precedes it on its physical line.
    pub trailing: bool,
    decoded: &'a Text,
    source: Span,
    included: Option<&'a Path>,
}

impl Comment<'_> {
    /// The comment in its physical line.
    pub fn excerpt(&self) -> Excerpt {
        Excerpt {
            included: self.included.map(Path::to_owned),
            ..Excerpt::new(self.decoded, self.source.range())
        }
    }
}

/// A Fortran file: its bytes, and the logical lines that they spell.
#[derive(Clone, Debug)]
pub struct SourceFile {
    path: PathBuf,
    bytes: Vec<u8>,
    decoded: Text,
    form: Form,
    joined: Joined,
    splicing: Option<Box<spliced::Splicing>>,
}

impl SourceFile {
    /// Reads `bytes`. The `path` only suggests the form; nothing is opened.
    pub fn read(path: &Path, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self, ReadError> {
        if bytes.len() > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(ReadError::of_file(format!(
                "the file is larger than the limit of {limit} MiB; split it"
            )));
        }
        line_length::check(options.line_length).map_err(ReadError::of_file)?;
        let (text, encoding) = Encoding::decode(&bytes).map_err(ReadError::of_file)?;
        let decoded = Text::new(text, encoding);
        let form = options.form.or_else(|| Form::of_path(path));
        let form = form.unwrap_or_else(|| Form::of_content(&decoded));
        let joined = match (form, options.line_length) {
            (Form::Free, given) => free::join(&decoded, given),
            (Form::Fixed, Some(limit)) => fixed::join(&decoded, limit),
            (Form::Fixed, None) => line_length::detect_and_join(&decoded),
        };
        let joined = joined
            .and_then(Joined::complete)
            .map_err(|Fault { message, source }| ReadError {
                message,
                excerpt: Some(Excerpt::new(&decoded, source)),
            })?;
        Ok(Self {
            path: path.to_owned(),
            bytes,
            decoded,
            form,
            joined,
            splicing: None,
        })
    }

    /// The path that the file was read under.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file as it was given.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The source form.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The last column that may hold code.
    pub fn line_length(&self) -> usize {
        self.joined.limit
    }

    /// Whether the extension asks for the C preprocessor, or the file has lines for it.
    pub fn is_preprocessed(&self) -> bool {
        form::extension_asks_for_preprocessor(&self.path)
            || self
                .lines()
                .iter()
                .any(|line| line.kind == LineKind::Preprocessor)
    }

    /// All logical lines, each followed by a newline.
    pub fn logical_text(&self) -> &str {
        &self.joined.logical
    }

    /// The logical text of a span.
    pub fn text(&self, span: Span) -> &str {
        &self.joined.logical[span.range()]
    }

    /// The logical lines, in order.
    pub fn lines(&self) -> &[LogicalLine] {
        &self.joined.lines
    }

    /// The logical line in which a span starts. The file must have one.
    pub fn line_of(&self, span: Span) -> &LogicalLine {
        &self.lines()[self.line_index(span)]
    }

    /// The index of the logical line in which a span starts.
    pub fn line_index(&self, span: Span) -> usize {
        self.lines()
            .partition_point(|line| line.span.start <= span.start)
            .saturating_sub(1)
    }

    /// The physical lines that hold a span.
    pub fn excerpt(&self, span: Span) -> Excerpt {
        let origin = self.origin(span);
        let part = self.part(origin.part);
        Excerpt {
            included: (origin.part > 0).then(|| part.path.clone()),
            ..Excerpt::new(&part.decoded, part.source_range(origin.span))
        }
    }

    /// The comments, in order.
    pub fn comments(&self) -> impl Iterator<Item = Comment<'_>> {
        let mut comments: Vec<_> = self.own_comments().collect();
        if let Some(splicing) = &self.splicing {
            for (index, part) in splicing.parts.iter().enumerate() {
                comments.extend(part.own_comments().map(|comment| Comment {
                    line: splicing.line_indices[index][comment.line],
                    included: (index > 0).then_some(&part.path),
                    ..comment
                }));
            }
            comments.sort_by_key(|comment| comment.line);
        }
        comments.into_iter()
    }

    fn own_comments(&self) -> impl Iterator<Item = Comment<'_>> {
        self.joined.comments.iter().map(|comment| Comment {
            text: &self.decoded.as_str()[comment.source.range()][1..],
            line: comment.line,
            trailing: comment.trailing,
            decoded: &self.decoded,
            source: comment.source,
            included: None,
        })
    }

    pub(crate) fn decoded(&self) -> &Text {
        &self.decoded
    }

    /// All pieces, in logical order.
    pub(crate) fn pieces(&self) -> &[Piece] {
        &self.joined.pieces
    }

    /// The indices of one logical line's pieces.
    pub(crate) fn pieces_of(&self, line: usize) -> Range<usize> {
        let pieces = self.pieces();
        pieces.partition_point(|p| p.line < line)..pieces.partition_point(|p| p.line <= line)
    }

    fn source_range(&self, span: Span) -> Range<usize> {
        let pieces = self.pieces();
        let locate = |index: usize, offset: u32| {
            pieces.get(index).or(pieces.last()).map_or(0, |piece| {
                let within = offset.saturating_sub(piece.span.start);
                piece
                    .source
                    .start
                    .saturating_add(within)
                    .min(piece.source.end) as usize
            })
        };
        let line_end = self
            .lines()
            .get(self.line_index(span))
            .map_or(0, |line| line.span.end);
        let first = pieces.partition_point(|p| p.span.end <= span.start && p.span.end < line_end);
        let last = pieces
            .partition_point(|p| p.span.start < span.end)
            .saturating_sub(1);
        let start = locate(first, span.start);
        start..locate(last, span.end).max(start)
    }
}

#[cfg(test)]
pub(crate) mod tests;
