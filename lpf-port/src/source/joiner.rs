//! Joins the code of physical lines into logical lines; what both source forms share.

use std::ops::Range;

use super::literal::Scanner;
use super::{Form, LineKind, LogicalLine, MAX_FILE_BYTES, Piece, Span, Text, is_blank};

/// An error at a range of the decoded text.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub message: String,
    pub source: Range<usize>,
}

impl Fault {
    pub fn new(message: impl Into<String>, source: Range<usize>) -> Self {
        Self {
            message: message.into(),
            source,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CommentPlace {
    pub source: Span,
    pub line: usize,
    pub trailing: bool,
    row: usize,
}

/// Code that is followed by text beyond the last column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overhang {
    pub row: usize,
    /// The offset of the first character beyond the last column.
    pub start: usize,
}

/// The logical lines of a file.
#[derive(Clone, Debug, Default)]
pub(super) struct Joined {
    pub limit: usize,
    pub logical: String,
    pub lines: Vec<LogicalLine>,
    pub pieces: Vec<Piece>,
    pub comments: Vec<CommentPlace>,
    pub overhangs: Vec<Overhang>,
    /// Not fatal at once, because another line length may close the literal.
    pub unterminated: Option<Fault>,
}

impl Joined {
    /// Accepts this reading of the file, and gives each comment its line.
    pub fn complete(mut self) -> Result<Self, Fault> {
        if let Some(fault) = self.unterminated {
            return Err(fault);
        }
        let mut places: Vec<_> = self.pieces.iter().map(|p| (p.row, p.line)).collect();
        places.sort();
        let mut next = 0;
        for comment in &mut self.comments {
            next += places[next..]
                .iter()
                .take_while(|(row, _)| *row <= comment.row)
                .count();
            let on = places[..next].last().filter(|(row, _)| *row == comment.row);
            comment.trailing = on.is_some();
            comment.line = on
                .or(places.get(next))
                .map_or(self.lines.len(), |place| place.1);
        }
        Ok(self)
    }
}

/// What ended the code of a physical line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    End,
    Comment,
    /// A free-form continuation mark, at this offset.
    Ampersand(usize),
}

/// The logical line that is being joined.
struct Open {
    line: LogicalLine,
    first_piece: usize,
    scanner: Scanner,
    literal_start: usize,
}

pub(super) struct Joiner<'a> {
    text: &'a Text,
    form: Form,
    joined: Joined,
    open: Option<Open>,
    /// The rows of preprocessor lines that wait for the open line to end.
    waiting: Vec<Range<usize>>,
}

impl<'a> Joiner<'a> {
    pub fn new(text: &'a Text, form: Form, limit: usize) -> Self {
        let joined = Joined {
            limit,
            ..Joined::default()
        };
        Self {
            text,
            form,
            joined,
            open: None,
            waiting: Vec::new(),
        }
    }

    pub fn open_kind(&self) -> Option<LineKind> {
        self.open.as_ref().map(|open| open.line.kind)
    }

    pub fn in_literal(&self) -> bool {
        self.open
            .as_ref()
            .is_some_and(|open| open.scanner.in_literal())
    }

    /// Ends the open logical line and starts another.
    pub fn begin(&mut self, kind: LineKind, label: Option<u32>) -> Result<(), Fault> {
        self.end_line()?;
        let start = self.offset();
        self.open = Some(Open {
            line: LogicalLine {
                kind,
                label,
                span: Span::new(start, start),
                interrupted: false,
            },
            first_piece: self.joined.pieces.len(),
            scanner: Scanner::default(),
            literal_start: 0,
        });
        Ok(())
    }

    /// Announces a continuation line of the given kind.
    pub fn resume(&mut self, kind: LineKind) {
        if let Some(open) = &mut self.open {
            open.line.interrupted |= kind != open.line.kind || !self.waiting.is_empty();
        }
    }

    /// Keeps the next code apart from the text so far, if that ends in such a character.
    pub fn separate_after(&mut self, ends_token: impl Fn(char) -> bool) {
        let started = self
            .open
            .as_ref()
            .is_some_and(|open| open.line.span.start < self.offset());
        if started && !self.in_literal() && self.joined.logical.ends_with(ends_token) {
            self.joined.logical.push(' ');
        }
    }

    /// Adds the code in `range` to the open line, and starts a new one at each `;`.
    pub fn code(&mut self, row: usize, mut range: Range<usize>) -> Result<Stop, Fault> {
        loop {
            let end = self.piece(row, range.clone());
            let rest = &self.text.as_str()[end..range.end];
            match rest.bytes().next() {
                Some(b';') => {
                    self.begin(self.open_kind().unwrap_or(LineKind::Statement), None)?;
                    range.start = end + 1;
                }
                Some(b'&') => {
                    if let Some(at) = rest.find('!') {
                        self.comment(row, end + at);
                    }
                    return Ok(Stop::Ampersand(end));
                }
                Some(_) => {
                    self.comment(row, end);
                    return Ok(Stop::Comment);
                }
                None => return Ok(Stop::End),
            }
        }
    }

    /// Adds one piece, and returns the offset at which its code stops.
    fn piece(&mut self, row: usize, Range { mut start, end }: Range<usize>) -> usize {
        let text = self.text.as_str();
        let offset = self.offset();
        let Some(open) = &mut self.open else {
            return end;
        };
        let is_directive = open.line.kind == LineKind::Directive;
        if open.line.span.start == offset {
            let mut code = text[start..end].trim_start_matches(is_blank);
            if let (None, Some((label, rest))) = (open.line.label, split_label(code)) {
                (open.line.label, code) = (Some(label), rest);
            }
            start = end - code.len();
        }
        let mut content: Option<Range<usize>> = None;
        let mut stop = end;
        for (index, character) in text[start..end].char_indices() {
            let at = start + index;
            let in_literal = open.scanner.in_literal();
            let stops = match character {
                '!' => !in_literal,
                ';' => !in_literal && !is_directive,
                '&' if self.form == Form::Free => {
                    let rest = text[at + 1..end].trim_start_matches(is_blank);
                    rest.is_empty() || (!in_literal && rest.starts_with('!'))
                }
                _ => false,
            };
            if stops {
                stop = at;
                break;
            }
            if in_literal || !is_blank(character) {
                content.get_or_insert(at..at).end = at + character.len_utf8();
                open.scanner.feed(character, self.text.encoding);
                if !in_literal {
                    open.literal_start = at;
                }
            }
        }
        self.push_piece(row, start..stop, content.unwrap_or(stop..stop));
        stop
    }

    fn push_piece(&mut self, row: usize, written: Range<usize>, content: Range<usize>) {
        let start = self.offset() + (content.start - written.start) as u32;
        self.joined.logical.push_str(&self.text.as_str()[written]);
        self.joined.pieces.push(Piece {
            line: self.joined.lines.len(),
            row,
            span: Span::new(start, start + content.len() as u32),
            source: Span::new(content.start as u32, content.end as u32),
        });
    }

    /// Gives an open literal the blanks that a short fixed-form line leaves out.
    pub fn pad_literal(&mut self, columns: usize) -> Result<(), Fault> {
        let (Some(open), Some(piece)) = (&mut self.open, self.joined.pieces.last_mut()) else {
            return Ok(());
        };
        if !open.scanner.in_literal() {
            return Ok(());
        }
        if self.joined.logical.len() > 4 * MAX_FILE_BYTES {
            let message = "the continued character constants of this file are too long";
            return Err(Fault::new(message, piece.source.range()));
        }
        for _ in 0..open
            .scanner
            .hollerith_left()
            .map_or(columns, |left| left.min(columns))
        {
            open.scanner.feed(' ', self.text.encoding);
            self.joined.logical.push(' ');
            piece.span.end += 1;
        }
        Ok(())
    }

    pub fn comment(&mut self, row: usize, start: usize) {
        let source = Span::new(start as u32, self.text.rows[row].end as u32);
        self.joined.comments.push(CommentPlace {
            source,
            line: 0,
            trailing: false,
            row,
        });
    }

    pub fn overhang(&mut self, row: usize, start: usize) {
        self.joined.overhangs.push(Overhang { row, start });
    }

    /// Takes a `#` line or a C comment that starts at `row`, and returns the row after it.
    pub fn preprocessor_text(&mut self, row: usize) -> Result<Option<usize>, Fault> {
        let text = self.text;
        let content = |row| text.row(row).trim_matches(is_blank);
        let mut rows = row..text.rows.len();
        if content(row).starts_with('#') {
            let last = rows.find(|&row| !content(row).ends_with('\\'));
            let next = last.map_or(text.rows.len(), |last| last + 1);
            self.waiting.push(row..next);
            return Ok(Some(next));
        }
        if !content(row).starts_with("/*") || self.in_literal() {
            return Ok(None);
        }
        match rows.find_map(|row| Some((row, content(row).split_once("*/")?.1))) {
            Some((last, "")) => Ok(Some(last + 1)),
            _ => Err(Fault::new(
                "this C comment does not end at the end of a line; make it a Fortran comment",
                text.rows[row].start..text.rows[row].end,
            )),
        }
    }

    /// Ends the open logical line, if there is one.
    pub fn end_line(&mut self) -> Result<(), Fault> {
        if let Some(open) = self.open.take() {
            self.close(open)?;
        }
        for rows in std::mem::take(&mut self.waiting) {
            self.push_preprocessor_line(rows);
        }
        Ok(())
    }

    fn close(&mut self, open: Open) -> Result<(), Fault> {
        let pieces = &mut self.joined.pieces[open.first_piece..];
        let Some(last) = pieces
            .iter()
            .rfind(|piece| piece.span.start < piece.span.end)
        else {
            if let (Some(label), Some(piece)) = (open.line.label, pieces.first()) {
                let row = self.text.rows[piece.row];
                let message = format!("label {label} has no statement; add CONTINUE");
                return Err(Fault::new(message, row.start..row.end));
            }
            self.joined.pieces.truncate(open.first_piece);
            return Ok(());
        };
        let end = last.span.end;
        for piece in pieces {
            piece.span = Span::new(piece.span.start.min(end), piece.span.end.min(end));
        }
        // Behind a sentinel there may be prose, which most builds never see.
        if open.scanner.in_literal() && open.line.kind == LineKind::Statement {
            let message = match open.scanner.hollerith_left() {
                Some(_) => "this Hollerith constant is shorter than its count",
                None => "this character constant has no closing quote",
            };
            let row_end = self.text.rows[self.text.row_at(open.literal_start)].end;
            let fault = Fault::new(message, open.literal_start..row_end);
            self.joined.unterminated.get_or_insert(fault);
        }
        self.push_line(LogicalLine {
            span: Span::new(open.line.span.start, end),
            ..open.line
        });
        Ok(())
    }

    fn push_preprocessor_line(&mut self, rows: Range<usize>) {
        let start = self.offset();
        for row in rows.clone() {
            let whole = self.text.row(row);
            let line = whole.trim_end_matches(is_blank);
            let line = line.strip_suffix('\\').unwrap_or(line);
            let end = self.text.rows[row].start + line.len();
            let code = if row == rows.start {
                line.trim_start_matches(is_blank)
            } else {
                line
            };
            self.push_piece(row, end - code.len()..end, end - code.len()..end);
        }
        let end = self.joined.logical.trim_end_matches(is_blank).len() as u32;
        for piece in self.joined.pieces.iter_mut().rev().take(rows.len()) {
            piece.span = Span::new(piece.span.start.min(end), piece.span.end.min(end));
        }
        let (kind, span) = (LineKind::Preprocessor, Span::new(start, end));
        self.push_line(LogicalLine {
            kind,
            label: None,
            span,
            interrupted: false,
        });
    }

    fn push_line(&mut self, line: LogicalLine) {
        self.joined.logical.truncate(line.span.end as usize);
        self.joined.logical.push('\n');
        self.joined.lines.push(line);
    }

    pub fn finish(mut self) -> Result<Joined, Fault> {
        self.end_line()?;
        Ok(self.joined)
    }

    fn offset(&self) -> u32 {
        self.joined.logical.len() as u32
    }
}

/// Splits the label from the start of a statement.
fn split_label(code: &str) -> Option<(u32, &str)> {
    let rest = code.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &code[..code.len() - rest.len()];
    if digits.len() > 5 || rest.starts_with(|c| !is_blank(c) && c != '&') {
        return None;
    }
    Some((digits.parse().ok()?, rest.trim_start_matches(is_blank)))
}

/// Whether the text after a sentinel's `$` starts with the name of a directive family.
pub(super) fn names_directive(text: &str) -> bool {
    text.get(..3)
        .is_some_and(|n| n.eq_ignore_ascii_case("omp") || n.eq_ignore_ascii_case("acc"))
}
