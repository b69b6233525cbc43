//! Breaks code into lines that fit.

use std::ops::Range;

use super::breaks::{self, Break};
use super::fragment::{Code, Joint};
use super::margin::{self, Margins};
use super::style::Style;
use crate::source::{Form, is_blank};

/// What a break costs if it leaves the line half empty and still needs another break.
const WASTEFUL: usize = 40;
/// What a break costs if the code after it moves no further left.
const POINTLESS: usize = 60;

/// A line up to the end of its code, and of its `&` unless it is the last.
#[derive(PartialEq)]
pub(super) struct Line {
    pub text: String,
    /// The columns that macro expansion may add.
    pub growth: usize,
}

/// Running totals up to an offset.
#[derive(Clone, Copy, Default)]
struct Totals {
    columns: usize,
    growth: usize,
    macros: usize,
}

/// A stretch of a statement that is to be written.
pub(super) struct Wrapper<'a> {
    style: &'a Style,
    code: &'a Code,
    range: Range<usize>,
    after: Option<Joint>,
    totals: Vec<Totals>,
}

impl<'a> Wrapper<'a> {
    /// `after` is the joint to the rest of the statement.
    pub fn new(
        style: &'a Style,
        code: &'a Code,
        range: Range<usize>,
        after: Option<Joint>,
    ) -> Self {
        let text = &code.text[range.clone()];
        let mut totals = Vec::with_capacity(text.len() + 1);
        let mut total = Totals::default();
        for (at, character) in text.char_indices() {
            totals.extend(std::iter::repeat_n(total, character.len_utf8()));
            total.columns += style.encoding.char_width(character);
            if let Some(growth) = style
                .growth_at(text, at)
                .filter(|_| !code.inside[range.start + at])
            {
                total.growth += growth;
                total.macros += 1;
            }
        }
        totals.push(total);
        Self {
            style,
            code,
            range,
            after,
            totals,
        }
    }

    /// The code on one line, if it fits there after `margin`.
    pub fn on_one_line(&self, margin: &str, start: usize) -> Option<Line> {
        let mut text = self.separated(margin, start);
        let rest = start..self.range.end;
        let used = self.style.columns(&text);
        if !self.fits(used, rest.clone(), self.reserve(self.after)) {
            return None;
        }
        let Totals {
            columns,
            growth,
            macros,
        } = self.measure(rest.clone());
        if self.style.form == Form::Free || self.after != Some(Joint::Literal) {
            text.push_str(&self.code.text[rest]);
            return Some(Line { text, growth });
        }
        // The literal goes on in the next line, so it has to end in the last column.
        if macros > 0 {
            return None;
        }
        let literal = breaks::last_token(self.code, rest.clone());
        text.push_str(&self.code.text[start..literal]);
        text.push_str(&" ".repeat(self.style.limit - used - columns));
        text.push_str(self.code.text[literal..rest.end].trim_end_matches(' '));
        Some(Line { text, growth })
    }

    pub fn lines(&self, margins: &Margins) -> Vec<Line> {
        let mut start = self.range.start;
        if let Some(line) = self.on_one_line(&margins.first, start) {
            return vec![line];
        }
        let breaks = breaks::breaks(self.code, self.range.clone());
        let mut margin = margins.first.clone();
        let mut lines = Vec::new();
        loop {
            let ahead = &breaks[breaks.partition_point(|place| place.end <= start)..];
            self.make_room(&mut margin, start, ahead.first());
            if let Some(line) = self.on_one_line(&margin, start) {
                lines.push(line);
                return lines;
            }
            let mut text = self.separated(&margin, start);
            let best = self.best_break(self.style.columns(&text), start, ahead, margins);
            let (end, next, mark) = match best {
                Some(place) => (place.end, place.start, " &"),
                None => {
                    let end = self.cut(&mut text, start, ahead.first());
                    (end, end, "&")
                }
            };
            text.push_str(&self.code.text[start..end]);
            if self.style.form == Form::Free {
                text.push_str(mark);
            }
            lines.push(Line {
                text,
                growth: self.measure(start..end).growth,
            });
            margin.clone_from(if best.is_some() {
                &margins.continued
            } else {
                &margins.glued
            });
            start = next;
            if start == self.range.end {
                return lines;
            }
        }
    }

    fn best_break<'b>(
        &self,
        used: usize,
        start: usize,
        ahead: &'b [Break],
        margins: &Margins,
    ) -> Option<&'b Break> {
        let indent = self.style.columns(&margins.continued);
        let reserve = self.reserve(Some(Joint::Loose));
        let fitting = ahead.partition_point(|place| self.fits(used, start..place.end, reserve));
        let cost = |place: &&Break| {
            let head = self.measure(start..place.end).columns;
            let ends_there = self.fits(
                indent,
                place.start..self.range.end,
                self.reserve(self.after),
            );
            let is_short = 2 * head < self.style.limit.saturating_sub(used);
            place.cost
                + WASTEFUL * usize::from(is_short && !ends_there)
                + POINTLESS * usize::from(used + head <= indent)
        };
        ahead[..fitting].iter().rev().min_by_key(cost)
    }

    /// Gives up indentation where that keeps the first token whole.
    fn make_room(&self, margin: &mut String, start: usize, next: Option<&Break>) {
        let marks = margin.trim_end_matches(is_blank).len();
        let least = match self.style.form {
            Form::Fixed => marks.max(margin::code_start(margin)),
            Form::Free => marks + 1,
        };
        let (end, after) = next.map_or((self.range.end, self.after), |b| {
            (b.end, Some(Joint::Loose))
        });
        let Totals {
            columns, growth, ..
        } = self.measure(start..end);
        let used = self.style.columns(margin);
        let excess =
            (used + columns + growth + self.reserve(after)).saturating_sub(self.style.limit);
        if excess <= margin.len().saturating_sub(least) {
            margin.truncate(margin.len() - excess);
        } else if used > self.style.limit * 3 / 4 {
            margin.truncate(least);
            if self.style.form == Form::Free && !margin.trim_start().is_empty() {
                *margin = margin.trim_start().to_owned();
            }
        }
    }

    /// Where to cut a token that is longer than a line. In fixed form the cut is at the limit.
    fn cut(&self, margin: &mut String, start: usize, next: Option<&Break>) -> usize {
        let text = &self.code.text[start..next.map_or(self.range.end, |place| place.end)];
        let used = self.style.columns(margin) + self.reserve(Some(Joint::Token));
        let room = self
            .style
            .limit
            .saturating_sub(used + self.measure(start..start + text.len()).growth);
        let last = text.char_indices().next_back().map_or(0, |(at, _)| at);
        let mut length = self.style.encoding.fitting(text, room).min(last);
        let splits_quotes =
            |at: usize| matches!(text.as_bytes()[at - 1..=at], [b'\'', b'\''] | [b'"', b'"']);
        while self.style.form == Form::Free && length > 1 && splits_quotes(length) {
            length -= 1;
        }
        if length == 0 {
            length = text.chars().next().map_or(0, char::len_utf8);
        }
        if self.style.form == Form::Fixed && !self.code.inside[start] {
            // A character of several bytes may not straddle the limit.
            let width = self.style.encoding.width(&text[..length]);
            margin.push_str(&" ".repeat(room.saturating_sub(width)));
        }
        start + length
    }

    /// The margin, with a blank if the preprocessor would take its mark for part of the macro.
    fn separated(&self, margin: &str, start: usize) -> String {
        let starts_with_macro =
            !self.code.inside[start] && self.style.growth_at(&self.code.text[start..], 0).is_some();
        let is_joined = starts_with_macro && margin.ends_with(breaks::is_word);
        format!("{margin}{}", if is_joined { " " } else { "" })
    }

    fn fits(&self, used: usize, range: Range<usize>, reserve: usize) -> bool {
        // The preprocessor works line by line: after the end of a continued literal, it would
        // take the macro for part of a new one.
        let starts_in_literal = self.code.inside[range.start];
        let Totals {
            columns,
            growth,
            macros,
        } = self.measure(range);
        used + columns + growth + reserve <= self.style.limit && !(starts_in_literal && macros > 0)
    }

    /// The columns that the mark for a joint takes at the end of a line.
    fn reserve(&self, joint: Option<Joint>) -> usize {
        match (self.style.form, joint) {
            (Form::Free, Some(Joint::Literal | Joint::Token)) => "&".len(),
            (Form::Free, Some(Joint::Loose | Joint::Blank)) => " &".len(),
            (Form::Fixed, _) | (_, None) => 0,
        }
    }

    fn measure(&self, range: Range<usize>) -> Totals {
        let [from, to] = [range.start, range.end].map(|at| self.totals[at - self.range.start]);
        Totals {
            columns: to.columns - from.columns,
            growth: to.growth - from.growth,
            macros: to.macros - from.macros,
        }
    }
}
