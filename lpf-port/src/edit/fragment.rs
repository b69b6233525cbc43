//! Shares an edited statement out among its physical lines.

use std::ops::Range;

use super::EditError;
use super::breaks::{self, is_operator, is_word};
use super::changes::Changes;
use super::style::Style;
use crate::source::literal::inside_literals;
use crate::source::{Form, LineKind, SourceFile, Span, is_blank};

/// The text of a statement, and where its literals are.
pub(super) struct Code {
    pub text: String,
    /// For each offset, the end included, whether a cut there divides a literal.
    pub inside: Vec<bool>,
}

impl Code {
    pub fn new(text: String, file: &SourceFile) -> Self {
        Self {
            inside: inside_literals(&text, file.decoded().encoding),
            text,
        }
    }

    /// The range without the blanks at its ends that belong to no literal.
    pub fn trim(&self, Range { mut start, mut end }: Range<usize>) -> Range<usize> {
        let is_spacing = |at: usize| !self.inside[at] && is_blank(self.text.as_bytes()[at].into());
        while start < end && is_spacing(start) {
            start += 1;
        }
        while start < end && is_spacing(end - 1) {
            end -= 1;
        }
        start..end
    }

    /// What a line break from `end` to `start` must preserve.
    pub fn joint(&self, end: usize, start: usize) -> Joint {
        let sides = self.text[..end]
            .chars()
            .next_back()
            .zip(self.text[start..].chars().next());
        let both = |is: fn(char) -> bool| sides.is_some_and(|(left, right)| is(left) && is(right));
        match (end == start, both(is_word)) {
            (true, _) if self.inside[start] => Joint::Literal,
            (true, words) if words || both(is_operator) => Joint::Token,
            (false, true) => Joint::Blank,
            _ => Joint::Loose,
        }
    }
}

/// What a line break stands between.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    /// Tokens that may have blanks between them.
    Loose,
    /// Words, which free form must keep apart.
    Blank,
    /// Parts of a token, which free form must keep together.
    Token,
    /// Parts of a literal.
    Literal,
}

/// What one piece of a statement has become.
pub(super) struct Fragment {
    pub piece: usize,
    /// The last of the pieces that are joined to it, or else that piece.
    pub last: usize,
    pub range: Range<usize>,
    /// The break before it, unless it is the first.
    pub before: Option<Joint>,
    /// The break after it, unless it is the last.
    pub after: Option<Joint>,
    /// Whether its physical line has to be written anew.
    pub changed: bool,
}

/// An edited logical line. Pieces that have no text left have no fragment.
pub(super) struct Statement {
    pub code: Code,
    pub fragments: Vec<Fragment>,
}

impl Statement {
    pub fn new(
        file: &SourceFile,
        line: usize,
        changes: &Changes,
        style: &Style,
    ) -> Result<Self, EditError> {
        let logical = file.lines()[line];
        let indices = file.pieces_of(line);
        let runs = changes.runs(indices.clone());
        let span = |run: &Range<usize>| {
            file.pieces()[run.start]
                .span
                .to(file.pieces()[run.end - 1].span)
        };
        let ends: Vec<_> = runs.iter().map(|run| span(run).end).collect();
        let (text, stretches) = changes.edited(file, logical.span, &ends);
        let mut statement = Self {
            code: Code::new(text, file),
            fragments: Vec::new(),
        };
        let is_verbatim = logical.kind == LineKind::Preprocessor;
        for (run, stretch) in runs.iter().zip(stretches) {
            let range = if is_verbatim {
                stretch
            } else {
                statement.code.trim(stretch)
            };
            if !range.is_empty() || (is_verbatim && !statement.code.text.is_empty()) {
                let changed =
                    run.len() > 1 || statement.code.text[range.clone()] != *file.text(span(run));
                statement.fragments.push(Fragment {
                    piece: run.start,
                    last: run.end - 1,
                    range,
                    before: None,
                    after: None,
                    changed,
                });
            }
        }
        if !is_verbatim {
            statement.link(file, indices);
            if file.form() == Form::Fixed {
                statement.reflow_literals(style);
            }
        }
        if let (Some(label), []) = (logical.label, &statement.fragments[..]) {
            let message = format!("this statement cannot be removed, as it carries label {label}");
            return Err(EditError::new(logical.span, message));
        }
        if logical.interrupted && !changes.removed {
            let has_text = |span: Span| span.start < span.end;
            let with_text = runs.iter().filter(|run| has_text(span(run))).count();
            if statement.fragments.len() < with_text
                || ends.iter().any(|&end| changes.replaces_across(end))
            {
                let message = "this edit would move code between lines that not every build \
                               compiles; write the statement out in full in each branch";
                return Err(EditError::new(logical.span, message));
            }
        }
        Ok(statement)
    }

    pub fn fragment(&self, piece: usize) -> Option<&Fragment> {
        let found = self
            .fragments
            .binary_search_by_key(&piece, |fragment| fragment.piece);
        found.ok().map(|index| &self.fragments[index])
    }

    /// Finds the joints, and the lines whose marks no longer suit their neighbours.
    fn link(&mut self, file: &SourceFile, pieces: Range<usize>) {
        if let Some(first) = self.fragments.first_mut() {
            first.changed |= first.piece != pieces.start;
        }
        if let Some(last) = self.fragments.last_mut() {
            last.changed |= last.last + 1 != pieces.end;
        }
        for index in 1..self.fragments.len() {
            let [left, right] = &mut self.fragments[index - 1..=index] else {
                continue;
            };
            let joint = self.code.joint(left.range.end, right.range.start);
            (left.after, right.before) = (Some(joint), Some(joint));
            let touched =
                file.pieces()[left.last].span.end == file.pieces()[right.piece].span.start;
            let is_new =
                left.last + 1 != right.piece || touched != (left.range.end == right.range.start);
            let matters =
                joint == Joint::Literal || (file.form() == Form::Free && joint != Joint::Loose);
            if is_new && matters {
                (left.changed, right.changed) = (true, true);
            }
        }
    }

    /// A continued fixed-form literal must reach the last column. Where moving its start cannot
    /// achieve that, it takes in the next line.
    fn reflow_literals(&mut self, style: &Style) {
        let mut kept: Vec<Fragment> = Vec::with_capacity(self.fragments.len());
        for fragment in std::mem::take(&mut self.fragments) {
            match kept.last_mut() {
                Some(open) if open.changed && open.after == Some(Joint::Literal) => {
                    let start = breaks::last_token(&self.code, open.range.clone());
                    let width = style.encoding.width(&self.code.text[start..open.range.end]);
                    if width == style.field() || (width < style.field() && !self.code.inside[start])
                    {
                        kept.push(fragment);
                    } else {
                        (open.range.end, open.after) = (fragment.range.end, fragment.after);
                    }
                }
                _ => kept.push(fragment),
            }
        }
        self.fragments = kept;
    }
}
