//! Sorts edits by logical line, and applies them to its text.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use super::fragment::Code;
use super::{Edit, EditError, Side};
use crate::source::{LineKind, SourceFile, Span, is_blank};

/// The changes of each logical line that has some, by its index.
pub(super) type ChangesByLine<'a> = BTreeMap<usize, Changes<'a>>;

/// Everything that happens to one logical line.
#[derive(Clone, Default)]
pub(super) struct Changes<'a> {
    splices: Vec<Splice<'a>>,
    wrapped: Vec<Span>,
    pub before: Vec<Inserted<'a>>,
    pub after: Vec<Inserted<'a>>,
    pub removed: bool,
    pub quoted: bool,
    /// The pieces that move up to the physical line of the piece before them, in order.
    pub joined: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Inserted<'a> {
    pub text: Cow<'a, str>,
    /// The index of the logical line whose indentation it takes.
    pub indent_like: usize,
    /// How many columns deeper than that line it stands.
    pub depth: usize,
}

impl Inserted<'_> {
    /// Its logical text, if it is a directive.
    pub fn directive(&self) -> Option<&str> {
        self.text.strip_prefix("!$")
    }
}

/// Text that takes the place of a span, which is empty for the halves of a wrap.
#[derive(Clone)]
struct Splice<'a> {
    span: Span,
    text: &'a str,
    role: Role,
}

/// Orders the splices at one offset: wraps close from the inside and open from the outside.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Closes {
        start: Reverse<u32>,
        edit: usize,
    },
    Opens {
        end: Reverse<u32>,
        edit: Reverse<usize>,
    },
    Replaces,
}

pub(super) fn by_line<'a>(
    file: &SourceFile,
    edits: &'a [Edit],
) -> Result<ChangesByLine<'a>, EditError> {
    let mut lines = ChangesByLine::new();
    for (index, edit) in edits.iter().enumerate() {
        let (Edit::Replace { span, .. }
        | Edit::Wrap { span, .. }
        | Edit::Insert { line: span, .. }
        | Edit::Remove { line: span }
        | Edit::Quote { line: span }) = *edit;
        lines
            .entry(line_holding(file, span)?)
            .or_default()
            .add(file, edit, index)?;
    }
    for (&line, changes) in &mut lines {
        changes.sort_and_check()?;
        changes.split_statements(file, line)?;
    }
    Ok(lines)
}

fn line_holding(file: &SourceFile, span: Span) -> Result<usize, EditError> {
    let index = file.line_index(span);
    let is_within = file
        .lines()
        .get(index)
        .is_some_and(|line| line.span.contains(span));
    if is_within && file.logical_text().get(span.range()).is_some() {
        Ok(index)
    } else {
        Err(EditError::new(
            span,
            "an edit does not lie within one logical line",
        ))
    }
}

fn single_line(text: &str, span: Span) -> Result<&str, EditError> {
    if text.contains(['\n', '\r']) {
        return Err(EditError::new(span, "the text of an edit holds a line end"));
    }
    Ok(text)
}

/// A statement without the indentation of the continuation lines that it was joined from.
fn squeezed(text: &str, file: &SourceFile) -> String {
    let code = Code::new(text.trim().to_owned(), file);
    let is_surplus = |at: usize| !code.inside[at] && code.text[at..].starts_with("  ");
    code.text
        .char_indices()
        .filter(|&(at, _)| !is_surplus(at))
        .map(|(_, character)| character)
        .collect()
}

impl<'a> Changes<'a> {
    fn add(&mut self, file: &SourceFile, edit: &'a Edit, index: usize) -> Result<(), EditError> {
        match *edit {
            Edit::Replace { span, .. } | Edit::Wrap { span, .. } if span.start == span.end => {
                return Err(EditError::new(span, "an edit has an empty span"));
            }
            Edit::Replace { span, ref text } => {
                self.splices.push(Splice {
                    span,
                    text,
                    role: Role::Replaces,
                });
            }
            Edit::Wrap {
                span,
                ref before,
                ref after,
            } => {
                let opens = Role::Opens {
                    end: Reverse(span.end),
                    edit: Reverse(index),
                };
                let closes = Role::Closes {
                    start: Reverse(span.start),
                    edit: index,
                };
                for (at, text, role) in [(span.start, before, opens), (span.end, after, closes)] {
                    self.splices.push(Splice {
                        span: Span::new(at, at),
                        text,
                        role,
                    });
                }
                self.wrapped.push(span);
            }
            Edit::Insert {
                line,
                side,
                indent_like,
                ref text,
            } => {
                let indented = single_line(text, line)?;
                let text = indented.trim_start_matches(is_blank);
                if text.is_empty() {
                    return Err(EditError::new(line, "an inserted statement is empty"));
                }
                let inserted = Inserted {
                    text: text.into(),
                    indent_like: line_holding(file, indent_like)?,
                    depth: indented.len() - text.len(),
                };
                match side {
                    Side::Before => self.before.push(inserted),
                    Side::After => self.after.push(inserted),
                }
            }
            Edit::Remove { .. } => self.removed = true,
            Edit::Quote { .. } => self.quoted = true,
        }
        Ok(())
    }

    fn sort_and_check(&mut self) -> Result<(), EditError> {
        let overlap = |span| Err(EditError::new(span, "two edits overlap"));
        self.splices
            .sort_by_key(|splice| (splice.span.start, splice.role));
        if let Some(pair) = self
            .splices
            .windows(2)
            .find(|p| p[1].span.start < p[0].span.end)
        {
            return overlap(pair[0].span);
        }
        self.wrapped
            .sort_by_key(|span| (span.start, Reverse(span.end)));
        let mut enclosing: Vec<Span> = Vec::new();
        for &span in &self.wrapped {
            while enclosing.pop_if(|outer| outer.end <= span.start).is_some() {}
            if enclosing.last().is_some_and(|outer| !outer.contains(span)) {
                return overlap(span);
            }
            enclosing.push(span);
        }
        Ok(())
    }

    /// Turns what follows the first line end in the edits' text into inserted statements.
    fn split_statements(&mut self, file: &SourceFile, line: usize) -> Result<(), EditError> {
        let mut splices = self.splices.iter().enumerate();
        let first =
            splices.find_map(|(index, splice)| Some((index, splice.text.split_once('\n')?.0)));
        let Some((first, head)) = first.filter(|_| !self.removed) else {
            return Ok(());
        };
        let logical = file.lines()[line];
        if logical.kind != LineKind::Statement {
            return Err(EditError::new(
                logical.span,
                "a conditional statement cannot be split",
            ));
        }
        let (text, _) = self.edited(file, logical.span, &[logical.span.end]);
        let statements = text.split('\n').skip(1).map(|text| Inserted {
            text: squeezed(text, file).into(),
            indent_like: line,
            depth: text.len() - text.trim_start().len(),
        });
        self.after.splice(0..0, statements);
        self.splices.truncate(first + 1);
        let last = &mut self.splices[first];
        (last.span.end, last.text) = (logical.span.end, head);
        if last.span.start < last.span.end {
            last.role = Role::Replaces;
        }
        Ok(())
    }

    /// Replaces the blanks between two tokens, unless an edit does.
    pub fn respace(&mut self, span: Span, text: &'a str) {
        let overlaps = |other: &Splice| other.span.start < span.end && span.start < other.span.end;
        if span.start < span.end && !self.splices.iter().any(overlaps) {
            let at = self
                .splices
                .partition_point(|other| other.span.start <= span.start);
            let role = Role::Replaces;
            self.splices.insert(at, Splice { span, text, role });
        }
    }

    /// The pieces of a logical line, in the runs that share a physical line after the changes.
    pub fn runs(&self, pieces: Range<usize>) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::with_capacity(pieces.len());
        for piece in pieces {
            match runs.last_mut() {
                Some(run) if self.joins(piece) => run.end += 1,
                _ => runs.push(piece..piece + 1),
            }
        }
        runs
    }

    pub fn joins(&self, piece: usize) -> bool {
        self.joined.binary_search(&piece).is_ok()
    }

    /// Whether the line's own text changes.
    pub fn rewrites(&self) -> bool {
        self.removed || !self.splices.is_empty()
    }

    /// Whether a replacement starts before `offset` and ends after it.
    pub fn replaces_across(&self, offset: u32) -> bool {
        self.splices
            .iter()
            .any(|splice| splice.span.start < offset && offset < splice.span.end)
    }

    /// The edited text of `line`, and what has become of the stretches that end at `ends`. A
    /// replacement goes to the stretch in which it starts.
    pub fn edited(
        &self,
        file: &SourceFile,
        line: Span,
        ends: &[u32],
    ) -> (String, Vec<Range<usize>>) {
        let mut text = String::new();
        if self.removed {
            return (text, vec![0..0; ends.len()]);
        }
        let mut stretches = Vec::with_capacity(ends.len());
        let mut splices = self.splices.iter().peekable();
        let mut copied = line.start;
        for &end in ends {
            let start = text.len();
            let belongs = |splice: &&Splice| match splice.role {
                Role::Closes { .. } => splice.span.start <= end,
                Role::Opens { .. } | Role::Replaces => splice.span.start < end,
            };
            while let Some(splice) = splices.next_if(belongs) {
                text.push_str(file.text(Span::new(copied, splice.span.start)));
                text.push_str(splice.text);
                copied = splice.span.end;
            }
            if copied < end {
                text.push_str(file.text(Span::new(copied, end)));
                copied = end;
            }
            stretches.push(start..text.len());
        }
        (text, stretches)
    }
}
