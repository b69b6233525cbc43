//! What stands after the code of a line: `;`, `&`, a comment and a card number.

use super::fragment::Joint;
use super::margin;
use super::style::Style;
use super::wrap::Line;
use crate::source::line_length::ends_in_card_number;
use crate::source::{Form, Piece, SourceFile, is_blank};

/// Something that follows the code, and where it stood.
#[derive(Clone, Copy)]
struct Placed<'a> {
    text: &'a str,
    /// The columns before it.
    column: usize,
    /// The blanks before it.
    gap: &'a str,
}

/// The end of a physical line. The default is that of a new line.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail<'a> {
    semicolon: bool,
    ampersand: Option<Placed<'a>>,
    comment: Option<Placed<'a>>,
    /// Whatever stands beyond the last column of fixed form.
    card: &'a str,
}

impl<'a> Tail<'a> {
    /// The tail after the last piece of a physical line.
    pub fn of(file: &'a SourceFile, style: &Style, last: &Piece) -> Self {
        let row = file.decoded().row(last.row);
        let code_end = last.source.end as usize - file.decoded().rows[last.row].start;
        let mut end = row.len();
        if style.form == Form::Fixed {
            let start = margin::code_start(row);
            end = (start + style.encoding.fitting(&row[start..], style.field())).max(code_end);
        }
        let mut card = row[end..].trim_end_matches(is_blank);
        let mut comment = row[code_end..end].find('!').map(|at| code_end + at);
        let marks = &row[code_end..comment.unwrap_or(end)];
        let beyond = card.trim_start_matches(is_blank);
        let is_card_number = style.numbered && ends_in_card_number(&format!("{:72}{card}", ""));
        if comment.is_some() && !is_card_number {
            (end, card) = (row.len(), "");
        } else if beyond.starts_with('!') || (style.intersection && beyond.starts_with('&')) {
            comment = card.find('!').map(|at| end + at);
            (end, card) = (row.len(), "");
        }
        let place = |at: usize, text| {
            let gap = &row[code_end + row[code_end..at].trim_end_matches(is_blank).len()..at];
            Placed {
                text,
                column: style.columns(&row[..at]),
                gap,
            }
        };
        Self {
            semicolon: marks.contains(';'),
            ampersand: marks.find('&').map(|at| place(code_end + at, "&")),
            comment: comment.map(|at| match card {
                "" => place(at, &row[at..end]),
                _ => place(at, row[at..end].trim_end_matches(is_blank)),
            }),
            card,
        }
    }

    /// The line that is left when all code has gone.
    pub fn without_code(&self, style: &Style) -> Option<String> {
        let comment = self.comment?;
        let mut line = " ".repeat(comment.column) + comment.text;
        if !self.card.is_empty() {
            style.pad(&mut line, style.limit);
            line.push_str(self.card);
        }
        Some(line)
    }

    /// Ends the lines of some code. The card number goes on the first, the comment on the last.
    pub fn finish(&self, style: &Style, lines: Vec<Line>, after: Option<Joint>) -> Vec<String> {
        let count = lines.len();
        let mut finished = Vec::with_capacity(count);
        for (index, Line { mut text, growth }) in lines.into_iter().enumerate() {
            let is_last = index + 1 == count;
            let card = if index == 0 { self.card } else { "" };
            if is_last {
                self.add_marks(style, &mut text, style.limit.saturating_sub(growth), after);
            }
            if style.intersection && card.is_empty() && (!is_last || after.is_some()) {
                style.pad(&mut text, style.limit);
                text.push('&');
            }
            if let Some(comment) = self.comment.filter(|_| is_last) {
                let width = style.encoding.width(comment.text);
                let room = if card.is_empty() {
                    usize::MAX
                } else {
                    style.limit
                };
                if after == Some(Joint::Literal) || style.columns(&text) + 1 + width > room {
                    finished.insert(0, " ".repeat(comment.column) + comment.text);
                } else {
                    comment.append(style, &mut text, room);
                }
            }
            if !card.is_empty() {
                style.pad(&mut text, style.limit);
                text.push_str(card);
            }
            finished.push(text);
        }
        finished
    }

    fn add_marks(&self, style: &Style, line: &mut String, room: usize, after: Option<Joint>) {
        match (style.form, after, self.ampersand) {
            (_, None, _) if self.semicolon && style.columns(line) < room => line.push(';'),
            (Form::Fixed, ..) | (_, None, _) => {}
            (_, Some(Joint::Literal | Joint::Token), _) => line.push('&'),
            (_, Some(joint), Some(mark)) if joint == Joint::Loose || !mark.gap.is_empty() => {
                mark.append(style, line, room);
            }
            _ => line.push_str(" &"),
        }
    }
}

impl Placed<'_> {
    /// Keeps the column of what was aligned, and the gap of what was not.
    fn append(&self, style: &Style, line: &mut String, room: usize) {
        let latest = room.saturating_sub(style.encoding.width(self.text));
        if self.gap.len() > 1 && !self.gap.contains('\t') {
            line.push(' ');
            style.pad(line, self.column.min(latest));
        } else if style.columns(line) + self.gap.len() <= latest {
            line.push_str(self.gap);
        } else {
            line.push(' ');
        }
        line.push_str(self.text);
    }
}
