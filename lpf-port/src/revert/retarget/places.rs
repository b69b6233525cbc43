//! Finds a statement again in another version of its file.

use std::collections::HashSet;

use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices};

use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::port::PortedFile;
use crate::revert::sheet::{Sheet, is_in_name};
use crate::source::{Excerpt, Span};

/// How the logical lines of one version answer to those of another.
pub struct Alignment<'s> {
    old: &'s Sheet,
    new: &'s Sheet,
    steps: Vec<DiffOp>,
}

/// The names and numbers of a logical line, in lower case.
pub fn words(sheet: &Sheet, line: usize) -> Vec<String> {
    let text = sheet.source.text(sheet.source.lines()[line].span);
    let words = text
        .split(|c| !is_in_name(c))
        .filter(|word| !word.is_empty());
    words.map(str::to_ascii_lowercase).collect()
}

/// The logical line that a diagnostic points at.
pub fn line_of(sheet: &Sheet, diagnostic: &Diagnostic) -> Option<usize> {
    let row = diagnostic.excerpt.as_ref()?.line - 1;
    let line = sheet.line_below(row).checked_sub(1)?;
    sheet.rows_of(line).contains(&row).then_some(line)
}

impl<'s> Alignment<'s> {
    pub fn new(old: &'s Sheet, new: &'s Sheet) -> Self {
        let steps = capture_diff_slices(Algorithm::Myers, &old.codes, &new.codes);
        Self { old, new, steps }
    }

    /// The new line that is the same as an old one.
    pub fn same(&self, line: usize) -> Option<usize> {
        let step = self
            .step(line)
            .filter(|step| step.tag() == DiffTag::Equal)?;
        Some(step.new_range().start + line - step.old_range().start)
    }

    fn step(&self, line: usize) -> Option<&DiffOp> {
        self.steps
            .iter()
            .find(|step| step.old_range().contains(&line))
    }

    /// The same line, or else the one that is most like it among those that took its place.
    pub fn nearest(&self, line: usize) -> Option<usize> {
        let step = self.step(line)?;
        let candidates = step.new_range();
        let expected = candidates.start + line - step.old_range().start;
        let own: HashSet<_> = words(self.old, line).into_iter().collect();
        let distance = |&other: &usize| {
            let theirs: HashSet<_> = words(self.new, other).into_iter().collect();
            (own.difference(&theirs).count(), other.abs_diff(expected))
        };
        let beside = || {
            candidates
                .start
                .min(self.new.codes.len().checked_sub(1)?)
                .into()
        };
        self.same(line)
            .or_else(|| candidates.clone().min_by_key(distance))
            .or_else(beside)
    }

    /// The new place of a diagnostic: the text that it marks, or else the whole statement.
    pub fn excerpt(&self, diagnostic: &Diagnostic) -> Option<Excerpt> {
        let line = self.nearest(line_of(self.old, diagnostic)?)?;
        let (source, excerpt) = (&self.new.source, diagnostic.excerpt.as_ref()?);
        let (whole, marked) = (
            source.lines()[line].span,
            &excerpt.text[excerpt.range.clone()],
        );
        let start = source
            .text(whole)
            .find(marked)
            .map(|at| whole.start + at as u32);
        Some(
            source.excerpt(
                start.map_or(whole, |start| Span::new(start, start + marked.len() as u32)),
            ),
        )
    }
}

/// Moves the diagnostics about one file from its version `old` to its version `new`.
pub fn relocate(
    diagnostics: &mut [Diagnostic],
    file: &PortedFile,
    old: &[u8],
    new: &[u8],
    options: &Options,
) {
    let own: Vec<_> = diagnostics
        .iter_mut()
        .filter(|it| it.path == file.path)
        .collect();
    if own.is_empty() || old == new {
        return;
    }
    let [Some(old), Some(new)] =
        [old, new].map(|bytes| Sheet::read(&file.path, bytes, file.form, options))
    else {
        return;
    };
    let alignment = Alignment::new(&old, &new);
    for diagnostic in own {
        let same_row = || {
            let excerpt = diagnostic.excerpt.as_deref()?;
            let rows = (0..new.rows.count()).filter(|&row| new.rows.get(row) == excerpt.text);
            let row = rows.min_by_key(|row| row.abs_diff(excerpt.line))?;
            Some(Excerpt {
                line: row + 1,
                ..excerpt.clone()
            })
        };
        diagnostic.excerpt = alignment
            .excerpt(diagnostic)
            .or_else(same_row)
            .map(Box::new);
    }
}
