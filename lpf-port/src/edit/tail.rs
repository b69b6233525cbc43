//! What stands after the code of a line: `;`, `&`, a comment and a card number.

use std::ops::RangeInclusive;

use super::fragment::Joint;
use super::margin;
use super::style::Style;
use super::wrap::Line;
use crate::source::line_length::ends_in_card_number;
use crate::source::{Form, Piece, SourceFile, is_blank};

/// How many lines on either side can show the column of a comment or `&`.
const NEIGHBOURS: usize = 8;

/// Something that follows the code, and where it stood.
#[derive(Clone, Copy)]
struct Placed<'a> {
    text: &'a str,
    /// The columns before it.
    column: usize,
    /// The blanks before it.
    gap: &'a str,
    /// The column from which an earlier edit seems to have pushed it.
    pushed_from: Option<usize>,
}

/// The end of a physical line. The default is that of a new line.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail<'a> {
    semicolon: bool,
    ampersand: Option<Placed<'a>>,
    comment: Option<Placed<'a>>,
    /// Whatever stands beyond the last column of fixed form.
    card: &'a str,
    /// The blanks at the end of a line that has neither comment nor card number.
    blanks: &'a str,
}

impl<'a> Tail<'a> {
    /// The tail of a physical line that ends in the pieces from `first` to `last`.
    pub fn of(file: &'a SourceFile, style: &Style, first: usize, last: usize) -> Self {
        let mut tail = Self::after(file, style, &file.pieces()[last]);
        if first != last {
            tail.card = Self::after(file, style, &file.pieces()[first]).card;
        }
        if style.undoes {
            let aligned = |mark| Self::aligned_column(file, style, first..=last, mark);
            if let Some(ampersand) = tail.ampersand.as_mut().filter(|mark| mark.gap == " ") {
                ampersand.pushed_from = aligned(|tail| tail.ampersand);
            }
            if let Some(comment) = tail.comment.as_mut().filter(|mark| mark.gap == " ") {
                comment.pushed_from = aligned(|tail| tail.comment);
            }
        }
        tail
    }

    /// The column in which the lines around some pieces have a mark aligned.
    fn aligned_column(
        file: &'a SourceFile,
        style: &Style,
        own: RangeInclusive<usize>,
        mark: fn(Self) -> Option<Placed<'a>>,
    ) -> Option<usize> {
        let pieces = file.pieces();
        let (first, last) = own.into_inner();
        let nearest = |from: usize, others: &mut dyn Iterator<Item = &Piece>| {
            let distances = others.zip(1..=NEIGHBOURS);
            distances
                .take_while(|(other, distance)| other.row.abs_diff(pieces[from].row) == *distance)
                .filter(|(other, _)| margin::is_statement(file, other.line))
                .filter_map(|(other, distance)| {
                    Some((distance, mark(Self::after(file, style, other))?))
                })
                .find(|(_, placed)| placed.is_aligned())
                .map(|(distance, placed)| (distance, placed.column))
        };
        let above = nearest(first, &mut pieces[..first].iter().rev());
        let below = nearest(last, &mut pieces[last + 1..].iter());
        let own = mark(Self::after(file, style, &pieces[last]))?.column;
        let columns = above.into_iter().chain(below);
        columns
            .filter(|&(_, column)| column <= own)
            .min()
            .map(|(_, column)| column)
    }

    fn after(file: &'a SourceFile, style: &Style, last: &Piece) -> Self {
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
                pushed_from: None,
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
            blanks: if comment.is_none() {
                margin::trailing_blanks(&row[code_end..])
            } else {
                ""
            },
        }
    }

    pub fn has_comment(&self) -> bool {
        self.comment.is_some()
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
            } else if is_last && self.card.is_empty() && after != Some(Joint::Literal) {
                text.push_str(self.blanks);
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
    fn is_aligned(&self) -> bool {
        self.gap.len() > 1 && !self.gap.contains('\t')
    }

    /// Keeps the column of what was aligned, and the gap of what was not.
    fn append(&self, style: &Style, line: &mut String, room: usize) {
        let latest = room.saturating_sub(style.encoding.width(self.text));
        if let Some(column) = self
            .pushed_from
            .or(self.is_aligned().then_some(self.column))
        {
            line.push(' ');
            style.pad(line, column.min(latest));
        } else if style.columns(line) + self.gap.len() <= latest {
            line.push_str(self.gap);
        } else {
            line.push(' ');
        }
        line.push_str(self.text);
    }
}
