//! Finds the line breaks that an earlier edit made, so that undoing it takes them out again.

use std::ops::Range;

use super::breaks::{self, is_word};
use super::changes::{Changes, ChangesByLine};
use super::fragment::{Code, Fragment, Joint, Statement};
use super::margin::{self, Margins};
use super::spacing::Spacing;
use super::style::Style;
use super::tail::Tail;
use super::wrap::Wrapper;
use crate::source::{Form, SourceFile, Span, is_blank};

/// Adds to the changes the joining of every run of lines that is what the wrapper makes of one
/// line, and that fits on one line once it is edited.
pub(super) fn plan(file: &SourceFile, changes: &mut ChangesByLine, style: &Style) {
    let spacing = Spacing::new(file);
    for (&line, changes) in changes {
        let is_continued = file.pieces_of(line).len() > 1 && margin::is_statement(file, line);
        if is_continued && changes.rewrites() && !changes.removed {
            Continued::new(file, style, &spacing, line).rejoin(changes);
        }
    }
}

/// Quotes each statement whose own line break the changes make look like one of the wrapper's.
/// Undoing them would take that break out.
pub(super) fn protect(file: &SourceFile, changes: &mut ChangesByLine, style: &Style) {
    let spacing = Spacing::new(file);
    for (&line, changes) in changes {
        let is_continued = file.pieces_of(line).len() > 1 && margin::is_statement(file, line);
        if is_continued && changes.rewrites() && !changes.removed && !changes.quoted {
            let continued = Continued::new(file, style, &spacing, line);
            changes.quoted = continued.has_misleading_break(changes) == Some(true);
        }
    }
}

/// A statement on several physical lines, before its edits.
struct Continued<'a> {
    file: &'a SourceFile,
    style: &'a Style,
    spacing: &'a Spacing<'a>,
    line: usize,
    span: Span,
    code: Code,
}

impl<'a> Continued<'a> {
    fn new(file: &'a SourceFile, style: &'a Style, spacing: &'a Spacing<'a>, line: usize) -> Self {
        let span = file.lines()[line].span;
        Self {
            file,
            style,
            spacing,
            line,
            span,
            code: Code::new(file.text(span).to_owned(), file),
        }
    }

    fn rejoin(&self, changes: &mut Changes) {
        let pieces = self.file.pieces_of(self.line);
        let Ok(edited) = Statement::new(self.file, self.line, changes, self.style) else {
            return;
        };
        let width = |piece| {
            let text = |fragment: &Fragment| &edited.code.text[fragment.range.clone()];
            let visible = |text: &str| text.chars().filter(|&c| !is_blank(c)).count();
            edited.fragment(piece).map(text).map_or(0, visible)
        };
        let mut first = pieces.start;
        while first < pieces.end {
            let mut total = width(first);
            let within_reach = (first + 1..pieces.end).take_while(|&piece| {
                total += width(piece);
                total <= self.style.limit
                    && self.follows_directly(piece)
                    && !self.spacing.is_habitual(piece - 1)
            });
            let ends: Vec<_> = within_reach.map(|last| last + 1).collect();
            let joined = |end| Some((end, self.joined(first..end, changes)?));
            if let Some((end, joined)) = ends.into_iter().rev().find_map(joined) {
                (first, *changes) = (end, joined);
            } else {
                if edited.fragment(first).is_some_and(|own| own.changed) {
                    self.drop_padding(first..first + 1, changes);
                }
                first += 1;
            }
        }
    }

    fn has_misleading_break(&self, changes: &Changes) -> Option<bool> {
        let statement =
            |changes: &Changes| Statement::new(self.file, self.line, changes, self.style).ok();
        let lines = |statement: &Statement, piece| {
            let fragment = statement.fragment(piece)?;
            Some(
                self.wrapper(statement, fragment)
                    .lines(&self.margins(fragment)),
            )
        };
        let edited = statement(changes)?;
        let misleads = |below: usize| {
            let above = below - 1;
            (edited.fragment(above)?.changed || edited.fragment(below)?.changed).then_some(())?;
            // Undoing leaves these breaks in any case.
            let has_comment = Tail::of(self.file, self.style, above, above).has_comment();
            (!has_comment && !self.spacing.is_habitual(above)).then_some(())?;
            let joined = |mut changes: Changes| {
                self.join(above..below + 1, &mut changes);
                lines(&statement(&changes)?, above)
            };
            let mut written = lines(&edited, above)?;
            written.extend(lines(&edited, below)?);
            Some(joined(changes.clone())? == written && joined(Changes::default())?.len() == 1)
        };
        let mut pieces = self.file.pieces_of(self.line).skip(1);
        Some(pieces.any(|piece| self.follows_directly(piece) && misleads(piece) == Some(true)))
    }

    /// Whether a piece has code, and stands on the line below code that ends outside a literal.
    fn follows_directly(&self, piece: usize) -> bool {
        let [above, own] = [piece - 1, piece].map(|piece| &self.file.pieces()[piece]);
        above.row + 1 == own.row
            && [above, own].iter().all(|p| p.span.start < p.span.end)
            && !self.code.inside[self.offset(own.span.start)]
    }

    fn offset(&self, at: u32) -> usize {
        (at - self.span.start) as usize
    }

    /// The changes with a run of pieces joined, if the wrapper broke it and it now fits.
    fn joined<'c>(&self, run: Range<usize>, changes: &Changes<'c>) -> Option<Changes<'c>> {
        let mut unedited = Changes::default();
        self.join(run.clone(), &mut unedited);
        let whole = Statement::new(self.file, self.line, &unedited, self.style).ok()?;
        let fragment = whole.fragment(run.start)?;
        let lines = self
            .wrapper(&whole, fragment)
            .lines(&self.margins(fragment));
        let tail = Tail::of(self.file, self.style, run.start, run.end - 1);
        let rows = self.file.pieces()[run.clone()].iter();
        let rows = rows.map(|piece| self.file.decoded().row(piece.row));
        if !rows.eq(&tail.finish(self.style, lines, fragment.after)) {
            return None;
        }

        let mut changes = changes.clone();
        self.drop_padding(run.clone(), &mut changes);
        self.join(run.clone(), &mut changes);
        let edited = Statement::new(self.file, self.line, &changes, self.style).ok()?;
        let fragment = edited.fragment(run.start)?;
        self.wrapper(&edited, fragment)
            .on_one_line(&self.margins(fragment).first, fragment.range.start)
            .map(|_| changes)
    }

    fn wrapper<'s>(&'s self, statement: &'s Statement, fragment: &Fragment) -> Wrapper<'s> {
        let range = fragment.range.clone();
        Wrapper::new(self.style, &statement.code, range, fragment.after)
    }

    fn margins(&self, fragment: &Fragment) -> Margins {
        Margins::of(self.file, self.style, fragment)
    }

    fn join(&self, run: Range<usize>, changes: &mut Changes) {
        for piece in run.skip(1) {
            let [above, own] = [piece - 1, piece].map(|piece| self.file.pieces()[piece].span);
            let gap = self.offset(above.end)..self.offset(own.start);
            let blanks = self.spacing.lost_at(self.line, &self.code, gap);
            changes.respace(Span::new(above.end, own.start), blanks);
            changes.joined.push(piece);
        }
    }

    /// Takes out the blanks that push a continued fixed-form literal to the last column. The
    /// wrapper puts back as many as the edited line needs.
    fn drop_padding(&self, run: Range<usize>, changes: &mut Changes) {
        let pieces = self.file.pieces();
        let start = self.offset(pieces[run.start].span.start);
        let end = self.offset(pieces[run.end - 1].span.end);
        let is_continued =
            end < self.code.text.len() && self.code.joint(end, end) == Joint::Literal;
        if self.style.form == Form::Free || !is_continued {
            return;
        }
        let literal = breaks::last_token(&self.code, start..end);
        let before = self.code.trim(start..literal);
        if !before.is_empty() && !self.code.text[before.clone()].ends_with(is_word) {
            let at = |offset: usize| self.span.start + offset as u32;
            changes.respace(Span::new(at(before.end), at(literal)), "");
        }
    }
}
